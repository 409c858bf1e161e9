//! The plan of the structured search: rounds of growing budgets, then a short effort for a shorter answer.

use forthwith_forth::Listing;
use serde::{Deserialize, Serialize};

use super::Expressions;
use super::judge::is_trusted;
use crate::doubt::MOST_SUSPECTS;
use crate::findings::Found;
use crate::overflow::overflows_sooner;
use crate::plan::{Context, Plan};
use crate::problem::Problem;
use crate::shrink::{Effort, Shrink};
use crate::stage::Space;
use crate::{Options, Stage, Tally};

/// The rounds of a search that ends by itself, and of one that does not.
const ROUNDS: u8 = 7;
const OPEN_ENDED_ROUNDS: u8 = 16;
/// Nearly every expression falls before this round, so from here on a loop is the likelier answer.
const LOOPS_FIRST_FROM: u8 = 4;
/// Subsets of the items are searched this many rounds behind the whole.
const SUBSET_LAG: u8 = 3;
/// The items are dealt into four hands, and a subset is two of them, so some subset lacks any two wrong items.
const SUBSETS: [[usize; 2]; 6] = [[0, 2], [1, 3], [0, 1], [2, 3], [0, 3], [1, 2]];
/// With fewer items, half of them pin nothing down.
const LEAST_ITEMS_FOR_SUBSETS: usize = 10;
/// After a solution, the search goes on for this many microseconds, and for a quarter of what it has spent.
const POLISH_MICROS: u64 = 60_000;
/// A long solution is likelier to be contorted, so each byte beyond these buys more.
const LONG_BYTES: usize = 16;
const POLISH_MICROS_A_BYTE: u64 = 25_000;

/// The spaces of one round, cheapest and likeliest first, each with its work in microseconds of one core.
/// `rival` is the length of the best solution so far.
fn steps(round: u8, problem: &Problem, options: &Options, rival: Option<usize>) -> Vec<(Space, u64)> {
    let mut steps = Vec::from_iter(Expressions::space(round, problem, rival));
    steps.extend(super::Recurrences::space(round, problem));
    let loops = super::loops::spaces(round, problem, options, rival);
    let place = if round >= LOOPS_FIRST_FROM { 0 } else { steps.len() };
    steps.splice(place..place, loops);
    steps
}

/// A place in the order of all steps.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Cursor {
    round: u8,
    /// Zero for all items, or else the subset's number from one.
    subset: usize,
    step: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Structured {
    cursor: Cursor,
    spent: u64,
    /// The work of the stage that is out.
    pending: u64,
    /// Once there is a solution: the value of `spent` at which the search for a shorter one ends.
    deadline: Option<u64>,
    /// The last phase.
    shrink: Option<Shrink>,
}

impl Structured {
    /// The work so far, in rough microseconds of one core.
    pub fn spent(&self) -> u64 {
        self.spent + self.shrink.as_ref().map_or(0, Shrink::spent)
    }

    /// The next stage before the shrinker's.
    fn search(&mut self, context: &Context) -> Option<Stage> {
        if let (None, Some(solution)) = (self.deadline, context.findings.solution()) {
            let long = solution.length().min(LONG_BYTES * 3).saturating_sub(LONG_BYTES) as u64;
            self.deadline = Some(self.spent + self.spent / 4 + POLISH_MICROS + long * POLISH_MICROS_A_BYTE);
            // The stage that stopped at the first solution may hold a shorter one.
            self.cursor.step = self.cursor.step.saturating_sub(1);
        }
        let (mut stage, work) = self.advance(context)?;
        if self.deadline.is_some_and(|deadline| self.spent + work > deadline) {
            return None;
        }
        if self.cursor.subset == 0 {
            stage.floor = context.findings.floor();
        }
        stage.stops_at_solution = self.deadline.is_none();
        self.pending = work;
        Some(stage)
    }

    /// The next step's stage and work, which moves the cursor past it.
    fn advance(&mut self, context: &Context) -> Option<(Stage, u64)> {
        let rounds = if context.options.open_ended { OPEN_ENDED_ROUNDS } else { ROUNDS };
        while self.cursor.round < rounds {
            let Cursor { round, subset, step } = self.cursor;
            let (problem, level) = match subset.checked_sub(1) {
                None => (context.problem.clone(), round),
                Some(subset) => (half(context.problem, SUBSETS[subset]), round - SUBSET_LAG),
            };
            let rival = context.findings.solution().map(Listing::length);
            if let Some((space, work)) = steps(level, &problem, context.options, rival).into_iter().nth(step) {
                self.cursor.step += 1;
                return Some((Stage::new(problem, space, context.options), work));
            }
            self.cursor = if round >= SUBSET_LAG && subset < SUBSETS.len() && wants_subsets(context) {
                Cursor { round, subset: subset + 1, step: 0 }
            } else {
                Cursor { round: round + 1, subset: 0, step: 0 }
            };
        }
        None
    }
}

/// Whether it may still be that a simple program passes all items but a few wrong ones.
fn wants_subsets(context: &Context) -> bool {
    let items = context.problem.items.len();
    let explains = |best: &Found| {
        best.passed as usize + MOST_SUSPECTS >= items && is_trusted(context.problem, &best.listing.program)
    };
    items >= LEAST_ITEMS_FOR_SUBSETS && !context.findings.top.first().is_some_and(explains)
}

/// Items are dealt in an order without a short period, so that a hand has odd and even inputs alike.
fn half(problem: &Problem, hands: [usize; 2]) -> Problem {
    let hand = |index: usize| (index + ((index / 4) as u32).wrapping_mul(0x9e37_79b9) as usize / (1 << 30)) % 4;
    let kept = problem.items.iter().enumerate().filter(|(index, _)| hands.contains(&hand(*index)));
    problem.with_items(kept.map(|(_, item)| item.clone()).collect())
}

impl Plan for Structured {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        if self.shrink.is_none()
            && let Some(stage) = self.search(context)
        {
            return Some(stage);
        }
        self.shrink.get_or_insert_with(|| Shrink::new(Effort::Short)).next(context)
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        if let Some(shrink) = &mut self.shrink {
            return shrink.absorb(context, stage, tally);
        }
        let (size, work) = (stage.size().max(1), u128::from(self.pending));
        self.spent += (work * u128::from(tally.solved_at.map_or(size, |number| number + 1)) / u128::from(size)) as u64;
        if self.cursor.subset == 0 {
            context.findings.absorb(stage, tally);
            if tally.top.first().is_some_and(|best| stage.is_solution(best)) {
                context.findings.withdraw(|best, other| overflows_sooner(best, other, &context.problem.items));
            }
            return;
        }
        let (items, steps) = (&context.problem.items, context.problem.steps);
        let solutions = tally
            .top
            .iter()
            .filter(|partial| stage.is_solution(partial) && is_trusted(context.problem, &partial.program));
        let found = solutions.map(|partial| Found::measure(stage.problem.listing(&partial.program), items, steps));
        context.findings.extend(found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Vocabulary;
    use crate::testing::items_of;

    #[test]
    fn some_subset_lacks_any_two_items() {
        let problem = Problem { items: items_of(0..21, |x| x), vocabulary: Vocabulary::with_constants([]), steps: 1 };
        let subsets = SUBSETS.map(|hands| half(&problem, hands).items);
        assert!(subsets.iter().all(|subset| (10..=11).contains(&subset.len())));
        for (a, b) in problem.items.iter().flat_map(|a| problem.items.iter().map(move |b| (a, b))) {
            assert!(subsets.iter().any(|subset| !subset.contains(a) && !subset.contains(b)));
        }
    }
}
