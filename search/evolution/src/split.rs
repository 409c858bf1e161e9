//! The plan of `split`, the paper's Genetic-2: a partial program P, a program R for the items that it fails, and
//! a predicate Q that tells the two apart.
//!
//! R is sought before Q, since Q is then free on the items that both programs pass.

use forthwith_language::{Gene, Genome, Item, Listing, Op, Program, Word};
use forthwith_shrink::{Effort, Shrink};
use forthwith_spine::{Context, Found, Plan, Problem, Stage, Tally, Trial};
use serde::{Deserialize, Serialize};

use super::base_step::{ALTERNATING, BaseStep, Defaults, Schedule};
use super::lineage::Lineage;
use super::subtask::{Allowance, AnyStrategy, Subtask};

const DEFAULTS: Defaults = Defaults { full_length: 5, programs: 2_000_000 };
const ALLOWANCE: Allowance = Allowance { work: 1_500_000, splits: 2 };
/// How many partial programs a round tries. The split of a sub-task tries one.
const PARTS: usize = 3;
/// A partial program must pass one in this many items.
const SIGNIFICANT: usize = 5;
/// The word that, run `n` times, copies the top `n` cells.
const COPIERS: [Word; 5] = [Word::Dup, Word::Over, Word::Pick2, Word::Pick3, Word::Pick4];

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Work<P> {
    /// Finding partial programs.
    Parts(Box<BaseStep>),
    Rest {
        part: Listing,
        subtask: Subtask<P>,
    },
    Predicate {
        part: Listing,
        rest: Listing,
        subtask: Subtask<P>,
    },
    Shrink(Box<Shrink>),
    Done,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Split<P> {
    allowance: Allowance,
    work: Option<Work<P>>,
    /// The partial programs still to try, best last.
    parts: Vec<Listing>,
    round: u32,
    /// Whether another round follows when they fail.
    goes_on: bool,
}

impl<P: AnyStrategy> Default for Split<P> {
    fn default() -> Split<P> {
        Split::within(ALLOWANCE)
    }
}

impl<P: AnyStrategy> Split<P> {
    /// A split that may take so much for each of its sub-tasks.
    pub fn within(allowance: Allowance) -> Split<P> {
        Split { allowance, work: None, parts: Vec::new(), round: 0, goes_on: false }
    }

    fn find_parts(&self, context: &Context) -> Work<P> {
        let schedule = Schedule::new(context.options, DEFAULTS, self.round.into()).doubled(self.round);
        Work::Parts(Box::new(BaseStep::new(context, Lineage::new(context), schedule, ALTERNATING)))
    }

    /// Takes the best partial programs that differ in the items that they pass.
    fn choose_parts(&mut self, context: &Context, lineage: &Lineage) {
        let (problem, mut chosen) = (lineage.problem(context), Vec::<&[bool]>::new());
        let wanted = if self.allowance.splits == ALLOWANCE.splits { PARTS } else { 1 };
        for member in
            lineage.members.iter().filter(|member| member.passed() as usize * SIGNIFICANT >= problem.items.len())
        {
            if chosen.len() < wanted && !chosen.contains(&&member.passes[..]) {
                chosen.push(&member.passes);
                self.parts.insert(0, problem.listing(&member.program));
            }
        }
    }

    fn next_part(&mut self, context: &Context) -> Work<P> {
        if context.findings.solution().is_some() {
            return Work::Shrink(Box::new(Shrink::new(Effort::Short)));
        }
        match self.parts.pop() {
            Some(part) => {
                let interpreter = part.interpreter(context.problem.steps);
                let failed = context.problem.items.iter().filter(|item| !interpreter.passes(item)).cloned();
                // Under the job's own step limit it may pass them all.
                let items = Some(failed.collect::<Vec<_>>()).filter(|items| !items.is_empty());
                let items = items.unwrap_or_else(|| context.problem.items.clone());
                Work::Rest { subtask: Subtask::new(context, items, &part, self.allowance), part }
            }
            None if self.goes_on => {
                self.round += 1;
                self.allowance.work = self.allowance.work.saturating_mul(2);
                self.find_parts(context)
            }
            None => Work::Done,
        }
    }

    /// What follows a piece of work that has ended.
    fn after(&mut self, context: &mut Context, work: Work<P>) -> Work<P> {
        match work {
            Work::Parts(step) => {
                self.goes_on = step.invites_another(context);
                self.choose_parts(context, &step.lineage);
            }
            Work::Rest { part, subtask } => {
                let rest = subtask.solution().cloned();
                let items = rest.as_ref().map(|rest| predicate_items(context.problem, &part, rest));
                // An R that passes all that P does needs no predicate.
                match (rest, items) {
                    (Some(rest), Some(items)) if items.iter().any(|item| item.outputs == [1]) => {
                        let subtask = Subtask::new(context, items, &part, Allowance { splits: 0, ..self.allowance });
                        return Work::Predicate { part, rest, subtask };
                    }
                    (rest, _) => conclude(context, &part, rest),
                }
            }
            Work::Predicate { part, rest, subtask } => {
                let joined = subtask.solution().and_then(|predicate| join(context.problem, &part, predicate, &rest));
                conclude(context, &part, joined);
            }
            Work::Shrink(_) | Work::Done => return Work::Done,
        }
        self.next_part(context)
    }
}

/// The items that just one of the programs passes, with the output 1 where that is the partial program.
fn predicate_items(problem: &Problem, part: &Listing, rest: &Listing) -> Vec<Item> {
    let (part, rest) = (part.interpreter(problem.steps), rest.interpreter(problem.steps));
    let decided = problem.items.iter().filter(|item| part.passes(item) != rest.passes(item));
    decided.map(|item| Item { outputs: vec![part.passes(item).into()], ..item.clone() }).collect()
}

/// Copies the inputs for Q, and then runs P or R. `None` when the allowed words cannot say that.
fn join(problem: &Problem, part: &Listing, predicate: &Listing, rest: &Listing) -> Option<Listing> {
    let (inputs, mut genome) = (problem.signature().inputs, Genome::default());
    let mut define = |name: &str, listing: &Listing| {
        genome.push(Gene { name: name.into(), body: listing.expand()? }).ok().map(Op::Call)
    };
    let (part, predicate, rest) = (define("P", part)?, define("Q", predicate)?, define("R", rest)?);
    let mut ops = vec![Op::Word(*COPIERS.get(inputs.checked_sub(1)?)?); inputs];
    ops.extend([predicate, Op::If(inputs + 4), rest, Op::Goto(inputs + 5), part]);
    let allowed = ops.iter().all(|&op| matches!(op, Op::Call(_)) || problem.vocabulary.allows(op));
    Some(Listing { genome, program: Program::assemble(&ops).filter(|_| allowed)? })
}

/// Tells how a partial program fared, and takes in the answer that it led to.
fn conclude(context: &mut Context, part: &Listing, answer: Option<Listing>) {
    let Problem { items, steps, .. } = context.problem;
    let short = |answer: &Listing| context.options.max_len.is_none_or(|longest| answer.length() <= longest);
    let found = answer.filter(short).map(|answer| Found::measure(answer, items, *steps));
    let best_before = part.interpreter(*steps).score(items) as u32;
    let best_after = found.as_ref().map_or(best_before, |found| found.passed);
    let (tried, kept) = (part.text("P").replace('\n', " "), best_after as usize == items.len());
    context.findings.tell(Trial::new(tried, [0.0; 2], [best_before, best_after], kept));
    context.findings.extend_by(Some("split"), found);
}

impl<P: AnyStrategy> Plan for Split<P> {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let mut work = self.work.take().unwrap_or_else(|| self.find_parts(context));
        loop {
            let stage = match &mut work {
                Work::Parts(step) => step.next(context),
                Work::Rest { subtask, .. } | Work::Predicate { subtask, .. } => subtask.next(),
                Work::Shrink(shrink) => shrink.next(context),
                Work::Done => None,
            };
            if stage.is_some() || matches!(work, Work::Done) {
                self.work = Some(work);
                return stage;
            }
            work = self.after(context, work);
        }
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        match &mut self.work {
            Some(Work::Parts(step)) => {
                step.absorb(context, stage, tally);
                step.lineage.bequeath(context);
            }
            Some(Work::Rest { subtask, .. } | Work::Predicate { subtask, .. }) => subtask.absorb(stage, tally),
            Some(Work::Shrink(shrink)) => shrink.absorb(context, stage, tally),
            Some(Work::Done) | None => {}
        }
    }
}
