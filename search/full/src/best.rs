//! The list of partial programs, as counting grows it.

use std::cmp::Reverse;

use forthwith_language::Program;
use forthwith_spine::{Partial, Stage, keep_best};
use forthwith_vector::{Fingerprint, Scorer};
use rustc_hash::FxHashMap;

/// A program with its merit. The better of two is the lesser, as with [`Partial`].
type Entry = (Reverse<u64>, Program);

pub(super) struct Best {
    top: usize,
    /// The least merit that can still enter.
    pub floor: u64,
    /// The last of the list, when it was last cut to its length.
    last: Option<Entry>,
    /// By the fingerprint of their behaviour.
    entries: FxHashMap<Fingerprint, Entry>,
}

impl Best {
    pub fn new(stage: &Stage) -> Best {
        Best { top: stage.top, floor: stage.floor, last: None, entries: FxHashMap::default() }
    }

    /// Whether a program of this merit that starts with these bytes may be good enough, whatever it does.
    #[inline]
    pub fn has_room(&self, merit: u64, start: &[u8]) -> bool {
        self.last.as_ref().is_none_or(|(worst, last)| merit > worst.0 || merit == worst.0 && start <= last.as_bytes())
    }

    /// Takes a program that starts with these bytes. It is spelt out only if no lesser one behaves alike.
    #[inline]
    pub fn offer(&mut self, behaviour: Fingerprint, merit: u64, start: &[u8], program: impl FnOnce() -> Program) {
        let known = self.entries.get(&behaviour).map(|(_, known)| known);
        if known.is_some_and(|known| known.as_bytes() < start) {
            return;
        }
        let program = program();
        if known.is_none_or(|known| program < *known) {
            self.entries.insert(behaviour, (Reverse(merit), program));
        }
        if self.entries.len() >= 2 * self.top {
            self.cut();
        }
    }

    fn cut(&mut self) {
        let mut entries: Vec<&Entry> = self.entries.values().collect();
        if entries.len() >= self.top {
            let last = (*entries.select_nth_unstable(self.top - 1).1).clone();
            self.entries.retain(|_, entry| *entry <= last);
            self.floor = last.0.0;
            self.last = Some(last);
        }
    }

    /// The list, best first. The scorer has the stage's items.
    pub fn list(mut self, stage: &Stage, scorer: &mut Scorer) -> Vec<Partial> {
        self.cut();
        let measure = |(Reverse(merit), program): Entry| {
            let passed = scorer.score(&stage.problem.vocabulary.genome.flatten(&program));
            Partial { program, passed, merit, behaviour: scorer.behaviour() }
        };
        let mut list = self.entries.into_values().map(measure).collect();
        keep_best(&mut list, self.top);
        list
    }
}
