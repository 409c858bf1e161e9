//! The schedule of `auto`: the structured search leads, and the full search takes a share of the work.
//!
//! All work is in rough microseconds of one core, estimated from counts.

use forthwith_full::Mode;
use forthwith_language::Listing;
use forthwith_shrink::{Effort, Shrink, differs};
use forthwith_spine::{Context, Findings, Found, Plan, Problem, Stage, Tally};
use forthwith_synthesis::Synthesis;
use serde::{Deserialize, Serialize};

use super::enumeration::Enumeration;
use super::rivals::Rivals;
use crate::doubt::{self, MOST_SUSPECTS};

/// What a length may cost before the structured search has begun.
const HEAD_START: u64 = 4_000;
/// Beyond that, the full search gets this fraction of the structured search's work for finding, and for histograms.
const FINDING_SHARE: u64 = 8;
const COUNTING_SHARE: u64 = 100;
/// After a solution it gets this fraction, to show that none is shorter.
const PROVING_SHARE: u64 = 3;
/// What one more length may cost when the structured search has ended unsolved.
const LAST_LENGTH: u64 = 40_000_000;
/// After a solution: what it may cost to show that it is shortest, and else to try for a much shorter one.
const PROOF: u64 = 1_500_000;
const GLANCE: u64 = 100_000;
/// After a program that passes all but a few suspects, the least further work for one that passes those too.
const SECOND_LOOK: u64 = 4_000_000;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
enum Turn {
    #[default]
    Enumeration,
    Structured,
    NearMiss,
    Rivals,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Auto {
    turn: Turn,
    enumeration: Option<Enumeration>,
    pub synthesis: Synthesis,
    near_miss: Option<NearMiss>,
    rivals: Rivals,
    /// Whether the shortest program that fits is another function than the answer, so that no more are enumerated.
    is_misled: bool,
}

/// A program that passes all but a few suspect items, which is shrunk on the rest as if it were a solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct NearMiss {
    problem: Problem,
    findings: Findings,
    shrink: Shrink,
    /// The structured search's work at which a search that ends by itself settles for this program.
    enough: u64,
}

impl Auto {
    fn enumerate(&mut self, mode: Mode, budget: u64, context: &mut Context) -> Option<Stage> {
        self.turn = Turn::Enumeration;
        self.enumeration.as_mut()?.next(mode, budget, context)
    }

    fn structure(&mut self, context: &mut Context) -> Option<Stage> {
        self.turn = Turn::Structured;
        self.synthesis.next(context)
    }

    fn count(&mut self, context: &mut Context) -> Option<Stage> {
        self.enumerate(Mode::Count, HEAD_START + self.synthesis.spent() / COUNTING_SHARE, context)
    }

    fn look_for_solution(&mut self, context: &mut Context) -> Option<Stage> {
        // Only a description can be held to the terms that no cell holds.
        if !context.options.large_terms.is_empty() {
            return self.structure(context);
        }
        if !context.options.whole_domain
            && let Some(stage) = self.shrink_near_miss(context)
        {
            return Some(stage);
        }
        if !context.options.open_ended
            && self.near_miss.as_ref().is_some_and(|near| self.synthesis.spent() > near.enough)
        {
            return None;
        }
        let share = (self.synthesis.spent() / FINDING_SHARE).saturating_sub(self.enumeration.as_ref()?.spent);
        self.count(context)
            .or_else(|| self.enumerate(Mode::Find, HEAD_START + share, context))
            .or_else(|| self.structure(context))
            .or_else(|| self.enumerate(Mode::Find, last_length(context), context))
    }

    fn shrink_near_miss(&mut self, context: &mut Context) -> Option<Stage> {
        let (best, Problem { items, steps, .. }) = (context.findings.top.first()?, context.problem);
        let is_new = self.near_miss.as_ref().is_none_or(|near| near.problem.items.len() < best.passed as usize);
        if is_new
            && best.passed as usize + MOST_SUSPECTS >= items.len()
            && !doubt::suspects(&best.listing, items, *steps).is_empty()
        {
            let interpreter = best.listing.interpreter(*steps);
            let problem =
                context.problem.with_items(items.iter().filter(|item| interpreter.passes(item)).cloned().collect());
            let mut findings = Findings::new(problem.items.len(), 1);
            findings.extend([Found::measure(best.listing.clone(), &problem.items, *steps)]);
            let enough = 2 * self.synthesis.spent() + SECOND_LOOK;
            self.near_miss = Some(NearMiss { problem, findings, shrink: Shrink::new(Effort::Short), enough });
        }
        self.turn = Turn::NearMiss;
        let NearMiss { problem, findings, shrink, .. } = self.near_miss.as_mut()?;
        shrink.next(&mut Context { problem, options: context.options, findings })
    }

    fn look_for_shorter(&mut self, context: &mut Context) -> Option<Stage> {
        context.findings.solution()?;
        if let Some(stage) = self.structure(context) {
            return Some(stage);
        }
        if self.is_misled {
            return None;
        }
        let (enumeration, extra) = (self.enumeration.as_mut()?, self.synthesis.spent() / PROVING_SHARE);
        enumeration.cover_solution(context);
        if !context.findings.is_shortest() {
            let solution = context.findings.solution()?;
            let budget = if !context.options.allows_length(solution) {
                last_length(context)
            } else if enumeration.cost_below(solution.length(), context) <= PROOF + extra {
                PROOF + extra
            } else {
                GLANCE + extra / 4
            };
            if let Some(stage) = self.count(context).or_else(|| self.enumerate(Mode::Find, budget, context)) {
                return Some(stage);
            }
        }
        if context.options.whole_domain {
            return self.synthesis.go_on(context).then(|| self.structure(context))?;
        }
        self.turn = Turn::Rivals;
        self.rivals.next(&self.enumeration.as_ref()?.problem, context)
    }

    /// Among all programs of a length, one may fit the items by chance. It must not replace a surer answer.
    fn keep_meaning(&mut self, before: &Listing, solver: Option<String>, context: &mut Context) {
        let is_unlike = |best: &Listing| {
            best != before && self.synthesis.is_surer_than(best.length()) && differs(before, best, context.problem)
        };
        if !context.options.whole_domain && context.findings.solution().is_some_and(is_unlike) {
            context.findings.withdraw(context.options, |best, other| other == before && is_unlike(best));
            context.findings.solver = solver;
            self.is_misled = true;
        }
    }
}

/// What a length may cost when nothing else is left to try.
fn last_length(context: &Context) -> u64 {
    if context.options.open_ended { u64::MAX } else { LAST_LENGTH }
}

impl Plan for Auto {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        self.enumeration.get_or_insert_with(|| Enumeration::new(context));
        // Choosing a stage may itself turn up a solution, such as the empty program.
        let unsolved = context.findings.solution().is_none();
        unsolved.then(|| self.look_for_solution(context)).flatten().or_else(|| self.look_for_shorter(context))
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let before = context.findings.solution().cloned();
        let solver = context.findings.solver.clone();
        match (self.turn, &mut self.enumeration, &mut self.near_miss) {
            (Turn::Enumeration, Some(enumeration), ..) => enumeration.absorb(context, stage, tally),
            (Turn::Structured, ..) => self.synthesis.absorb(context, stage, tally),
            (Turn::NearMiss, .., Some(NearMiss { problem, findings, shrink, .. })) => {
                shrink.absorb(&mut Context { problem, options: context.options, findings }, stage, tally);
                let Problem { items, steps, .. } = context.problem;
                context.findings.extend(findings.solution().map(|best| Found::measure(best.clone(), items, *steps)));
            }
            _ => self.rivals.absorb(context, stage, tally),
        }
        if let (Turn::Enumeration | Turn::Rivals, Some(before)) = (self.turn, before) {
            self.keep_meaning(&before, solver, context);
        }
    }
}
