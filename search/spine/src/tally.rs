//! What a range of a stage yields. Merging is associative and commutative, so how a space is cut never shows.

use std::cmp::{Ordering, Reverse};

use forthwith_language::Program;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// A program, and how it did on a stage's items. The better of two is the lesser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Partial {
    /// It may call the stage's genes.
    pub program: Program,
    /// Its score: the number of items that it passes.
    pub passed: u32,
    /// The sum of the weights of those items: `passed` again, unless the stage ranks its items.
    pub merit: u64,
    /// A hash of what it leaves, or that it faults, on each item.
    pub behaviour: u64,
}

impl Ord for Partial {
    fn cmp(&self, other: &Partial) -> Ordering {
        (Reverse(self.merit), &self.program, self.passed, self.behaviour).cmp(&(
            Reverse(other.merit),
            &other.program,
            other.passed,
            other.behaviour,
        ))
    }
}

impl PartialOrd for Partial {
    fn partial_cmp(&self, other: &Partial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The result of some of a stage's numbers. A list of counts is empty where the engine does not keep it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// The programs accounted for.
    pub programs: u64,
    /// How many programs pass exactly `k` items, for `k` from 0 to the number of items.
    pub histogram: Vec<u64>,
    /// How many programs pass each item.
    pub item_passes: Vec<u64>,
    /// Further sums, whose meaning is the engine's.
    pub counters: Vec<u64>,
    /// The best programs, best first, one for each behaviour.
    pub top: Vec<Partial>,
    /// In a stage that stops at a solution, the lowest number that has one. Such a tally depends on that number
    /// alone, and in a merge it replaces every other.
    pub solved_at: Option<u64>,
}

impl Tally {
    /// The tally of a range whose first solutions are at `number`.
    #[doc(hidden)]
    pub fn solved(number: u64, mut solutions: Vec<Partial>, top: usize) -> Tally {
        keep_best(&mut solutions, top);
        Tally { top: solutions, solved_at: Some(number), ..Tally::default() }
    }

    /// Adds the tally of other numbers, and keeps `top` programs.
    #[doc(hidden)]
    pub fn merge(&mut self, other: Tally, top: usize) {
        match (self.solved_at, other.solved_at) {
            (None, None) => {}
            (Some(ours), Some(theirs)) if ours <= theirs => return,
            (Some(_), None) => return,
            (_, Some(_)) => return *self = other,
        }
        self.programs = self.programs.saturating_add(other.programs);
        add(&mut self.histogram, &other.histogram);
        add(&mut self.item_passes, &other.item_passes);
        add(&mut self.counters, &other.counters);
        if !other.top.is_empty() {
            self.top.extend(other.top);
            keep_best(&mut self.top, top);
        }
    }
}

fn add(sums: &mut Vec<u64>, more: &[u64]) {
    sums.resize(sums.len().max(more.len()), 0);
    sums.iter_mut().zip(more).for_each(|(sum, &count)| *sum = sum.saturating_add(count));
}

/// Leaves the best spelling of each of the `top` best behaviours, best first.
pub fn keep_best(partials: &mut Vec<Partial>, top: usize) {
    let mut seen = FxHashSet::default();
    partials.sort();
    partials.retain(|partial| seen.insert(partial.behaviour));
    partials.truncate(top);
}
