//! What a search has learnt so far, across its stages.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use forthwith_language::{Item, Listing};
use forthwith_vector::Behaviour;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::records::{Heritage, LengthRow, Trial};
use crate::{Options, Stage, Tally};

/// A program that stands alone, and how it did on the search's items.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Found {
    pub listing: Listing,
    pub passed: u32,
    behaviour: u64,
}

impl Found {
    /// Runs a program on the items with the plain interpreter.
    pub fn measure(listing: Listing, items: &[Item], steps: u32) -> Found {
        let mut passed = 0;
        let behaviour = Behaviour::of(&listing.interpreter(steps), items, |_| passed += 1);
        Found { listing, passed, behaviour }
    }
}

/// The most solutions that are remembered.
const MAX_SOLUTIONS: usize = 16;
/// The story of a search with no end keeps its latest trials.
const LONGEST_STORY: usize = 2_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    items: usize,
    capacity: usize,
    /// The merged list: best score first, then shortest when expanded; one program for each behaviour.
    pub top: Vec<Found>,
    /// Programs that pass every item, shortest first. They may differ on other inputs.
    pub solutions: Vec<Listing>,
    /// What found the shortest solution, or the program that was shrunk to it.
    pub solver: Option<String>,
    /// A row for each length whose programs were all counted.
    pub lengths: Vec<LengthRow>,
    /// Every length below this was searched to its end, for the search's own vocabulary.
    pub searched_below: usize,
    /// The words and genes that were tried, in order.
    pub story: Vec<Trial>,
    /// The constants and step limit for which `lengths` and `searched_below` hold, if a plan chose its own.
    pub enumerated_with: Option<(Vec<i8>, u32)>,
    /// The genome and tables of an evolutionary plan.
    pub heritage: Option<Heritage>,
}

/// How often each word, and each pair of neighbours, occurs in a list of programs. Operands are left out.
#[derive(Default)]
pub struct Frequencies {
    pub words: BTreeMap<String, u64>,
    pub pairs: BTreeMap<String, u64>,
}

impl Findings {
    pub fn new(items: usize, capacity: usize) -> Findings {
        let (top, solutions, lengths, story) = Default::default();
        Findings {
            items,
            capacity,
            top,
            solutions,
            solver: None,
            lengths,
            searched_below: 0,
            story,
            enumerated_with: None,
            heritage: None,
        }
    }

    /// The shortest program that passes every item.
    pub fn solution(&self) -> Option<&Listing> {
        self.solutions.first()
    }

    /// Whether there is a solution, and every shorter length was searched to its end.
    pub fn is_shortest(&self) -> bool {
        self.solution().is_some_and(|solution| solution.length() <= self.searched_below)
    }

    /// Forgets the programs that the user would not have. Plans keep them, since they may yet shrink.
    pub fn keep_within(&mut self, options: &Options) {
        self.top.retain(|found| options.allows_length(&found.listing));
        self.solutions.retain(|solution| options.allows_length(solution));
    }

    /// Forgets the shortest solutions for as long as `is_worse` says that another is to be preferred. One that
    /// is too long for the options is never preferred, since the report would drop it.
    pub fn withdraw(&mut self, options: &Options, is_worse: impl Fn(&Listing, &Listing) -> bool) {
        while let [best, others @ ..] = &self.solutions[..]
            && others.iter().any(|other| options.allows_length(other) && is_worse(best, other))
        {
            self.solutions.remove(0);
            // All solutions behave alike, so one stands for them in the list.
            self.top[0].listing = self.solutions[0].clone();
        }
    }

    /// The least score with which a program that is longer than all in the list can still enter it.
    pub fn floor(&self) -> u64 {
        let worst = self.top.last().filter(|_| self.top.len() == self.capacity);
        worst.map_or(1, |worst| (u64::from(worst.passed) + 1).min(self.items as u64))
    }

    /// Adds a trial to the story.
    pub fn tell(&mut self, trial: Trial) {
        self.story.push(trial);
        self.story.drain(..self.story.len().saturating_sub(LONGEST_STORY));
    }

    /// The frequency tables of the merged list.
    pub fn frequencies(&self) -> Frequencies {
        let mut tables = Frequencies::default();
        for Found { listing, .. } in &self.top {
            let spelt: Vec<String> = listing.genome.spell(&listing.program).collect();
            let names: Vec<&str> = spelt.iter().filter_map(|instruction| instruction.split(' ').next()).collect();
            names.iter().for_each(|name| *tables.words.entry(name.to_string()).or_default() += 1);
            names.windows(2).for_each(|pair| *tables.pairs.entry(pair.join(" ")).or_default() += 1);
        }
        tables
    }

    /// These findings, with the programs and histograms that were measured on other items.
    pub fn with_programs_of(self, other: Findings, lengths: Vec<LengthRow>) -> Findings {
        let solver = other.solver.or(self.solver);
        Findings { items: other.items, top: other.top, solutions: other.solutions, solver, lengths, ..self }
    }

    /// Takes in the programs of a stage that had the search's own items.
    pub fn absorb(&mut self, stage: &Stage, tally: &Tally) {
        let found = tally.top.iter().map(|partial| Found {
            listing: stage.problem.listing(&partial.program),
            passed: partial.passed,
            behaviour: partial.behaviour,
        });
        self.extend_by(stage.space.solver(), found);
    }

    /// As [`Findings::extend`]. The solver, if one is named, gets the credit when it brings the shortest solution.
    pub fn extend_by(&mut self, solver: Option<&str>, found: impl IntoIterator<Item = Found>) {
        let before = self.solution().cloned();
        self.extend(found);
        if solver.is_some() && self.solution() != before.as_ref() {
            self.solver = solver.map(String::from);
        }
    }

    /// Takes in programs that were measured on the search's own items.
    pub fn extend(&mut self, found: impl IntoIterator<Item = Found>) {
        for found in found {
            if found.passed as usize == self.items && !self.solutions.contains(&found.listing) {
                self.solutions.push(found.listing.clone());
            }
            self.top.push(found);
        }
        // Of equals the earlier stays ahead: a rewrite that saves nothing is only harder to read. Stages come in one
        // order and their tallies are sorted, so this depends on no worker.
        self.solutions.sort_by_cached_key(Listing::length);
        self.solutions.truncate(MAX_SOLUTIONS);
        self.top.sort_by_cached_key(|found| (Reverse(found.passed), found.listing.length()));
        let mut seen = FxHashSet::default();
        self.top.retain(|found| seen.insert(found.behaviour));
        self.top.truncate(self.capacity);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{items_of, listing};

    #[test]
    fn a_solution_is_withdrawn_only_for_one_within_the_longest_length() {
        let items = items_of(0..9, |x| 2 * x);
        let [short, long] = ["DUP +", "CONST 2 *"].map(listing);
        let reported = |max_len| {
            let options = Options { max_len, ..Options::default() };
            let mut findings = Findings::new(items.len(), options.top);
            findings.extend([&short, &long].map(|solution| Found::measure(solution.clone(), &items, 100)));
            findings.withdraw(&options, |best, _| *best == short);
            findings.keep_within(&options);
            assert_eq!(findings.solution(), findings.top.first().map(|found| &found.listing));
            findings.solution().cloned()
        };
        assert_eq!(reported(Some(2)).as_ref(), Some(&short));
        assert_eq!(reported(Some(3)).as_ref(), Some(&long));
        assert_eq!(reported(None).as_ref(), Some(&long));
    }
}
