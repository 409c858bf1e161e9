//! The schedule of `auto`: the structured search leads, and the full search takes a share of the work.
//!
//! All work is in rough microseconds of one core, estimated from counts.

use forthwith_forth::Op;
use serde::{Deserialize, Serialize};

use super::enumeration::Enumeration;
use super::rivals::Rivals;
use crate::doubt::{self, MOST_SUSPECTS};
use crate::findings::{Findings, Found};
use crate::full::Mode;
use crate::plan::{Context, Plan};
use crate::problem::Problem;
use crate::shrink::{Effort, Shrink};
use crate::structured::Structured;
use crate::{Stage, Tally};

/// What a length may cost before the structured search has begun.
const HEAD_START: u64 = 4_000;
/// Beyond that, the full search gets this fraction of the structured search's work for finding, and for histograms.
const FINDING_SHARE: u64 = 3;
const COUNTING_SHARE: u64 = 100;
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Auto {
    turn: Turn,
    enumeration: Option<Enumeration>,
    /// `None` once it has ended.
    structured: Option<Structured>,
    structured_spent: u64,
    near_miss: Option<NearMiss>,
    rivals: Rivals,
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

impl Default for Auto {
    fn default() -> Auto {
        let (turn, rivals, structured) = (Turn::default(), Rivals::default(), Some(Structured::default()));
        Auto { turn, enumeration: None, structured, structured_spent: 0, near_miss: None, rivals }
    }
}

impl Auto {
    fn enumerate(&mut self, mode: Mode, budget: u64, context: &mut Context) -> Option<Stage> {
        self.turn = Turn::Enumeration;
        self.enumeration.as_mut()?.next(mode, budget, context)
    }

    fn structure(&mut self, context: &mut Context) -> Option<Stage> {
        self.turn = Turn::Structured;
        let stage = self.structured.as_mut()?.next(context);
        if stage.is_none() {
            self.structured = None;
        }
        stage
    }

    fn count(&mut self, context: &mut Context) -> Option<Stage> {
        self.enumerate(Mode::Count, HEAD_START + self.structured_spent / COUNTING_SHARE, context)
    }

    fn look_for_solution(&mut self, context: &mut Context) -> Option<Stage> {
        if let Some(stage) = self.shrink_near_miss(context) {
            return Some(stage);
        }
        if !context.options.open_ended
            && self.near_miss.as_ref().is_some_and(|near| self.structured_spent > near.enough)
        {
            return None;
        }
        let share = (self.structured_spent / FINDING_SHARE).saturating_sub(self.enumeration.as_ref()?.spent);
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
            let enough = 2 * self.structured_spent + SECOND_LOOK;
            self.near_miss = Some(NearMiss { problem, findings, shrink: Shrink::new(Effort::Short), enough });
        }
        self.turn = Turn::NearMiss;
        let NearMiss { problem, findings, shrink, .. } = self.near_miss.as_mut()?;
        shrink.next(&mut Context { problem, options: context.options, findings })
    }

    fn look_for_shorter(&mut self, context: &mut Context) -> Option<Stage> {
        // What is shortest with the enumeration's few constants may be shorter still with another.
        let solution = context.findings.solution()?;
        let has_constant = solution.program.ops().iter().any(|op| matches!(op, Op::Const(_)));
        let other_constants = context.options.constants.is_none() && has_constant && solution.length() > 3;
        if (other_constants || !context.findings.is_shortest())
            && let Some(stage) = self.structure(context)
        {
            return Some(stage);
        }
        let (enumeration, extra) = (self.enumeration.as_mut()?, self.structured_spent / FINDING_SHARE);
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
        self.turn = Turn::Rivals;
        self.rivals.next(&self.enumeration.as_ref()?.problem, context)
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
        match (self.turn, &mut self.enumeration, &mut self.structured, &mut self.near_miss) {
            (Turn::Enumeration, Some(enumeration), ..) => enumeration.absorb(context, stage, tally),
            (Turn::Structured, _, Some(structured), _) => {
                structured.absorb(context, stage, tally);
                self.structured_spent = structured.spent();
            }
            (Turn::NearMiss, .., Some(NearMiss { problem, findings, shrink, .. })) => {
                shrink.absorb(&mut Context { problem, options: context.options, findings }, stage, tally);
                let Problem { items, steps, .. } = context.problem;
                context.findings.extend(findings.solution().map(|best| Found::measure(best.clone(), items, *steps)));
            }
            _ => self.rivals.absorb(context, stage, tally),
        }
    }
}
