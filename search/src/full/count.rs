//! Counting: the exact score of every program, and the best spelling of the best behaviours.

use std::ops::{ControlFlow, Range};

use forthwith_forth::Program;
use rustc_hash::FxHashMap;

use super::classes::Class;
use super::tail::{Bench, Tail};
use super::walk::{Candidate, Judge, Walk};
use super::{Mode, Ready};
use crate::tally::keep_best;
use crate::vector::{BLOCK, Machine, Run, Scorer, ones};
use crate::{Partial, Stage, Stop, Tally};

pub(super) struct Counter<'a> {
    ready: &'a Ready,
    stage: &'a Stage,
    stop: &'a Stop,
    machine: Box<Machine>,
    bench: Bench,
    tally: Tally,
    best: Best<'a>,
    /// The least so far, where the stage stops at one.
    solution: Option<Program>,
    /// For each class of the tail at hand.
    scores: Vec<u32>,
    /// Likewise, where the stage has weights.
    merits: Vec<u64>,
}

impl<'a> Counter<'a> {
    pub fn new(ready: &'a Ready, stage: &'a Stage, stop: &'a Stop) -> Counter<'a> {
        let (items, steps) = (&stage.problem.items, stage.problem.steps);
        let item_passes = vec![0; if ready.length.mode == Mode::Rank { items.len() } else { 0 }];
        let scorer = Scorer::new(ready.backend, items, steps, stop);
        Counter {
            ready,
            stage,
            stop,
            machine: Machine::new(ready.backend),
            bench: Bench::new(ready.backend, steps),
            tally: Tally { histogram: vec![0; items.len() + 1], item_passes, ..Tally::default() },
            best: Best { stage, scorer, floor: stage.floor, last: None, partials: FxHashMap::default() },
            solution: None,
            scores: Vec::new(),
            merits: Vec::new(),
        }
    }

    pub fn run(mut self, range: Range<u64>) -> Tally {
        let mut walk = Walk::new(&self.ready.numbering);
        for number in range {
            if walk.number(number, &mut self).is_break() {
                break;
            }
            if let Some(solution) = self.solution {
                return Tally::solved(number, vec![self.stage.measure(solution)], self.stage.top);
            }
        }
        let programs = self.tally.histogram.iter().copied().fold(0, u64::saturating_add);
        Tally { programs, top: self.best.list(), ..self.tally }
    }

    /// Runs the candidate on every block, and leaves each class's score and merit. False if all fail every item.
    fn score(&mut self, candidate: &Candidate, tail: &Tail) -> bool {
        let mut any_ended = false;
        for (index, block) in self.ready.blocks.iter().enumerate() {
            let run = Run {
                proofs: self.ready.length.rules.proofs,
                ..Run::new(&candidate.code, block, self.stage.problem.steps, self.stop)
            };
            let ended = self.machine.run(&run).ended;
            if ended == 0 || self.stop.is_set() {
                continue;
            }
            let passes = self.bench.apply(tail, &self.machine, block, ended);
            if !std::mem::replace(&mut any_ended, true) {
                self.scores.clear();
                self.scores.resize(passes.len(), 0);
                self.merits.clear();
            }
            let scores = &mut self.scores;
            self.ready.backend.vectorised(
                #[inline(always)]
                || scores.iter_mut().zip(passes).for_each(|(score, passes)| *score += passes.count_ones()),
            );
            if let Some(weights) = self.stage.weights.get(index * BLOCK..).filter(|weights| !weights.is_empty()) {
                self.merits.resize(passes.len(), 0);
                for (merit, &passes) in self.merits.iter_mut().zip(passes) {
                    *merit += ones(passes).map(|lane| u64::from(weights[lane])).sum::<u64>();
                }
            }
            if let Some(sums) = self.tally.item_passes.get_mut(index * BLOCK..).filter(|sums| !sums.is_empty()) {
                for (class, &passes) in tail.classes.iter().zip(passes) {
                    ones(passes).for_each(|lane| add(&mut sums[lane], candidate.count, class.count));
                }
            }
        }
        any_ended
    }
}

/// A length that could overflow is refused.
#[inline]
fn add(sum: &mut u64, candidates: u64, tails: u64) {
    *sum = sum.wrapping_add(candidates.wrapping_mul(tails));
}

impl Judge for Counter<'_> {
    fn judge(&mut self, candidate: &Candidate, tail: &Tail) -> ControlFlow<()> {
        if self.score(candidate, tail) {
            let (histogram, mut highest) = (&mut self.tally.histogram[..], 0);
            for (class, &score) in tail.classes.iter().zip(&self.scores) {
                add(&mut histogram[score as usize], candidate.count, class.count);
                highest = highest.max(score);
            }
            if self.stage.stops_at_solution && highest as usize == self.stage.problem.items.len() {
                let solving = tail.classes.iter().zip(&self.scores).filter(|&(_, &score)| score == highest);
                self.solution = solving.map(|(class, _)| candidate.program(class)).chain(self.solution.take()).min();
            }
            if u64::from(highest) >= self.best.floor || !self.merits.is_empty() {
                for (index, (class, &score)) in tail.classes.iter().zip(&self.scores).enumerate() {
                    self.best.offer(candidate, class, self.merits.get(index).copied().unwrap_or(score.into()));
                }
            }
        } else {
            add(&mut self.tally.histogram[0], candidate.count, tail.programs);
            if self.best.floor == 0 {
                tail.classes.iter().for_each(|class| self.best.offer(candidate, class, 0));
            }
        }
        if self.stop.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// The list of partial programs, as it grows.
struct Best<'a> {
    stage: &'a Stage,
    scorer: Scorer,
    /// The least merit that can still enter.
    floor: u64,
    /// The last of the list, when it was last cut to its length.
    last: Option<Partial>,
    /// By behaviour.
    partials: FxHashMap<u64, Partial>,
}

impl Best<'_> {
    #[inline]
    fn offer(&mut self, candidate: &Candidate, tail: &Class, merit: u64) {
        if merit >= self.floor {
            self.insert(candidate, tail, merit);
        }
    }

    fn insert(&mut self, candidate: &Candidate, tail: &Class, merit: u64) {
        let program = candidate.program(tail);
        if self.last.as_ref().is_some_and(|last| merit == last.merit && program > last.program) {
            return;
        }
        let passed = self.scorer.score(&self.stage.problem.vocabulary.genome.flatten(&program));
        let partial = Partial { program, passed, merit, behaviour: self.scorer.behaviour() };
        if self.partials.get(&partial.behaviour).is_none_or(|known| partial < *known) {
            self.partials.insert(partial.behaviour, partial);
        }
        if self.partials.len() >= 2 * self.stage.top {
            let list = self.list();
            self.last = list.last().cloned();
            self.floor = self.last.as_ref().map_or(self.floor, |last| last.merit);
            self.partials.extend(list.into_iter().map(|partial| (partial.behaviour, partial)));
        }
    }

    /// Takes the list out.
    fn list(&mut self) -> Vec<Partial> {
        let mut list = self.partials.drain().map(|(_, partial)| partial).collect();
        keep_best(&mut list, self.stage.top);
        list
    }
}
