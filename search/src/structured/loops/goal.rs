//! A goal: the function that a view leaves to find. Candidates that pass its probes are checked here.

use std::sync::Arc;

use super::grammar::Grammar;
use super::probes::{Example, PROBES, Probes};
use super::routine::{Helper, Routine};
use super::screen::{Candidate, Screen};
use super::shapes::{STEPS, TESTS};
use super::sieve::Sieve;
use super::stock::{Ground, Stock};
use super::term::{self, A};
use super::views::View;
use crate::flow::{self, Expr, Flow, compile};
use crate::problem::Problem;
use crate::structured::finder::Finder;
use crate::structured::judge::judge_program;
use crate::vector::ones;
use crate::{Partial, Stage, Stop};

/// So many fits of one number are kept, and the smallest so many of them compiled.
const MOST_FITS: usize = 12;
const MOST_COMPILED: usize = 3;
/// The fuel on a probe, where the sweep has seen the loop end soon or never got to it.
const PROBE_FUEL: u32 = 6000;
/// One number gives up after this much fuel has gone to long loops. Where the small items follow a simple
/// rule and only large ones break it, a great many loops get that far; and a slow fit is seldom the only one.
const MOST_SPENT_FUEL: u64 = 300_000;
/// Loops that never end on a large item are common beside one that fits, so their fuel counts for less.
const ENDLESS_DISCOUNT: u64 = 4;
/// The turns on the least input. A view's outer loop that starts beyond that input would never end.
const FIRST_TURNS: u32 = 1000;
const FEW_EXAMPLES: usize = 6;
/// The shrinker seldom saves more than this, so a fit that is so much longer than the best solution is not run.
const MOST_SAVED_BYTES: usize = 4;
/// The finder's effort on the branch that sets edge cases apart.
const EDGE_EFFORT: u8 = 2;

/// The problem's items, which must have one output.
pub(super) fn examples(problem: &Problem) -> Vec<Example> {
    let items = problem.items.iter();
    items.map(|item| Example { inputs: Routine::inputs(&item.inputs), output: item.outputs[0] }).collect()
}

pub(super) struct Goal {
    view: View,
    /// The probes, and then all examples, smallest first.
    examples: Vec<Example>,
    pub ground: Ground,
}

impl Goal {
    /// `None` when stopped.
    pub fn new(view: View, mut examples: Vec<Example>, grammar: Grammar, steps: u32, stock: &Stock) -> Option<Goal> {
        let probes = Probes::choose(&examples, grammar.inputs, steps);
        let flags = examples.iter().all(|example| matches!(example.output, 0 | 1));
        let sieve = stock.cached((&grammar, &probes, flags), Sieve::BYTES, || {
            let endings = stock.terms(&grammar, if flags { TESTS } else { STEPS }, Sieve::CANDIDATES)?;
            Some(Sieve::new(&probes, &endings, flags))
        })?;
        examples.sort_by_key(Example::magnitude);
        examples.splice(..0, probes.witnesses[..PROBES].iter().copied());
        Some(Goal { view, examples, ground: Ground { grammar, probes, sieve } })
    }

    /// The goal as an expression with no loop, if the finder has one at this effort.
    pub fn expression(&self, problem: &Problem, effort: u8, stop: &Stop) -> Option<Flow> {
        let inputs = self.ground.grammar.inputs;
        let expr = find(&self.examples[PROBES..], inputs, None, (problem, effort, stop))?;
        Some(Flow::of(inputs, vec![expr]))
    }

    /// The solutions of the stage's problem that the smallest of these fits give. `rival` is the length of the best
    /// solution so far.
    pub fn solutions(&self, mut fits: Vec<Flow>, rival: Option<usize>, stage: &Stage, stop: &Stop) -> Vec<Partial> {
        let (problem, mut whole) = (&stage.problem, examples(&stage.problem));
        whole.sort_by_key(|example| example.inputs[0]);
        let first = &whole[0];
        // The compiled program is run on all items, so a few are enough to choose among a view's flows.
        let begins_well = |flow: &Flow| {
            flow.evaluate(&first.inputs[..1], FIRST_TURNS) == Some(vec![first.output])
                && whole.iter().take(FEW_EXAMPLES).all(|example| value(flow, example, problem) == Some(example.output))
        };
        let complete = |fit: Flow| match self.view {
            View::Whole => Some(fit),
            View::WithoutEdges => with_edges(fit, &whole, problem, stop),
            view => {
                let mut flows = view.flows(fit, first);
                let last = flows.pop();
                flows.into_iter().find(begins_well).or(last)
            }
        };
        fits.sort_by_cached_key(Flow::size);
        let flows = fits.into_iter().take(MOST_COMPILED).filter_map(complete);
        let programs = flows.filter_map(|flow| compile(&flow, &problem.vocabulary));
        let short = programs.filter(|program| rival.is_none_or(|rival| program.len() <= rival + MOST_SAVED_BYTES));
        // To measure a loop that counts up to huge inputs would take the step limit on each of them.
        let passing = short.filter(|program| {
            let interpreter = problem.interpreter(program);
            problem.items.iter().all(|item| !stop.is_set() && interpreter.passes(item))
        });
        passing.filter_map(|program| judge_program(stage, program, self.view.shown_bits())).collect()
    }
}

fn value(flow: &Flow, example: &Example, problem: &Problem) -> Option<i32> {
    // A turn of a loop takes several steps.
    flow.evaluate(&example.inputs[..flow.inputs], problem.steps / 4)?.pop()
}

/// The outputs as an expression of the inputs and perhaps one more column.
fn find(examples: &[Example], inputs: usize, more: Option<Vec<i32>>, how: (&Problem, u8, &Stop)) -> Option<Expr> {
    let (problem, effort, stop) = how;
    let column = |input: usize| examples.iter().map(|example| example.inputs[input]).collect();
    let columns: Vec<Vec<i32>> = (0..inputs).map(column).chain(more).collect();
    let outputs: Vec<i32> = examples.iter().map(|example| example.output).collect();
    Finder::new(&columns, &problem.vocabulary, effort, stop)?.find(&outputs, stop)
}

/// A flow for all examples, from one that fits all but some edge cases.
fn with_edges(fit: Flow, examples: &[Example], problem: &Problem, stop: &Stop) -> Option<Flow> {
    // Where the loop faults, no expression should find a use for its value.
    let values = examples.iter().map(|example| value(&fit, example, problem).unwrap_or(0x5bd1_e995)).collect();
    let (inputs, routine) = (fit.inputs, Arc::new(flow::Routine::Flow(fit)));
    let call = Expr::Call(routine, (0..inputs as u8).map(Expr::Var).collect());
    let expr = find(examples, inputs, Some(values), (problem, EDGE_EFFORT, stop))?;
    let column = |var| if usize::from(var) == inputs { call.clone() } else { Expr::Var(var) };
    Some(Flow::of(inputs, vec![expr.substitute(&column)]))
}

/// Keeps the candidates that fit every example of a goal.
pub(super) struct Checker<'a> {
    goal: &'a Goal,
    steps: u32,
    /// A longer candidate cannot beat the best solution so far.
    most_bytes: usize,
    stop: &'a Stop,
    helper: Option<&'a Helper>,
    /// The example that refuted the last candidate. It is tried first, since the next is often much the same.
    refuter: usize,
    spent: u64,
    pub fits: Vec<Flow>,
}

impl<'a> Checker<'a> {
    pub fn new(goal: &'a Goal, steps: u32, rival: Option<usize>, stop: &'a Stop) -> Checker<'a> {
        let overhead = if goal.view.has_outer_loop() { 10 } else { 0 };
        let most_bytes = rival.map_or(usize::MAX, |length| length.saturating_sub(overhead + 1));
        Checker { goal, steps, most_bytes, stop, helper: None, refuter: 0, spent: 0, fits: Vec::new() }
    }
}

impl<'a> Screen<'a> for Checker<'a> {
    fn set_helper(&mut self, helper: &'a Helper) {
        self.helper = Some(helper);
    }

    fn take(&mut self, Candidate { mut endings, routine, .. }: Candidate) {
        if self.fits.len() >= MOST_FITS || self.spent > MOST_SPENT_FUEL || self.stop.is_set() {
            return;
        }
        let (mut routine, Goal { examples, ground, .. }) = (routine(), self.goal);
        if routine.least_bytes(self.helper) > self.most_bytes {
            return;
        }
        for index in [self.refuter].into_iter().chain(0..examples.len()) {
            let example = &examples[index];
            let full = if index < PROBES { self.steps.min(PROBE_FUEL) } else { self.steps };
            let mut fuel = full;
            let value = routine.run(&example.inputs, self.helper, &mut fuel);
            let slots = example.slots(value.unwrap_or(0));
            let gives = |ending: usize| term::value(&ground.sieve.endings[ending], &slots, &mut |_| None);
            let fitting = ones(endings).filter(|&ending| value.is_some() && gives(ending) == Some(example.output));
            endings = fitting.fold(0, |endings, ending| endings | 1 << ending);
            let burnt = u64::from((full - fuel).saturating_sub(PROBE_FUEL));
            self.spent += if value.is_some() { burnt } else { burnt / ENDLESS_DISCOUNT };
            if endings == 0 {
                // One that burnt all of its fuel would slow the next candidates down.
                if value.is_some() {
                    self.refuter = index;
                }
                return;
            }
        }
        routine.result = term::substitute(&ground.sieve.endings[endings.trailing_zeros() as usize], A, &routine.result);
        self.fits.push(routine.flow(ground.grammar.inputs, self.helper));
    }
}
