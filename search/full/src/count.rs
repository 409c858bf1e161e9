//! Counting: the exact score of every program.

use std::ops::{ControlFlow, Range};

use forthwith_language::Program;
use forthwith_spine::{Stage, Stop, Tally};
use forthwith_vector::{BLOCK, Block, Fingerprint, Machine, Run, Scorer, ones};

use super::best::Best;
use super::tail::{Bench, Tail};
use super::terms::Gate;
use super::walk::{Candidate, Judge, Walk};
use super::{Ready, unless_stopped};

pub(super) struct Counter<'a> {
    ready: &'a Ready,
    stage: &'a Stage,
    stop: &'a Stop,
    machine: Box<Machine>,
    bench: Bench,
    tally: Tally,
    best: Best,
    /// The least so far, where the stage stops at one.
    solution: Option<Program>,
    /// For each class of the tail at hand.
    scores: Vec<u32>,
    /// Likewise, where the stage has weights.
    merits: Vec<u64>,
    /// Those of the classes that may enter the list, with their merits and behaviours.
    offers: Vec<(usize, u64, Fingerprint)>,
}

impl<'a> Counter<'a> {
    pub fn new(ready: &'a Ready, stage: &'a Stage, stop: &'a Stop) -> Counter<'a> {
        let tally = Tally { histogram: vec![0; stage.problem.items.len() + 1], ..Tally::default() };
        let (machine, bench) = (Machine::new(ready.backend), Bench::new(ready.backend, stage.problem.steps));
        let (solution, scores, merits, offers) = Default::default();
        Counter { ready, stage, stop, machine, bench, tally, best: Best::new(stage), solution, scores, merits, offers }
    }

    pub fn run(mut self, range: Range<u64>) -> Tally {
        let (mut walk, stage) = (Walk::new(&self.ready.numbering), self.stage);
        for number in range {
            if walk.number(number, &mut self).is_break() {
                return Tally::default();
            }
            if let Some(solution) = self.solution {
                return Tally::solved(number, vec![stage.measure(solution)], stage.top);
            }
        }
        let programs = self.tally.histogram.iter().copied().fold(0, u64::saturating_add);
        let mut scorer = Scorer::new(self.ready.backend, &stage.problem.items, stage.problem.steps, self.stop);
        Tally { programs, top: self.best.list(stage, &mut scorer), ..self.tally }
    }

    /// The lanes of a block in which the candidate reaches its tail.
    #[inline]
    fn ended(&mut self, candidate: &Candidate, block: &Block) -> u64 {
        let proofs = self.ready.length.rules.proofs;
        if proofs && candidate.gate == Gate::Shut || self.stop.is_set() {
            return 0;
        }
        self.machine.run(&Run { proofs, ..Run::new(&candidate.code, block, self.stage.problem.steps, self.stop) }).ended
    }

    /// Leaves each class's score and merit, unless all fail every item and cannot enter the list.
    fn score(&mut self, candidate: &Candidate, tail: &Tail) -> bool {
        self.scores.clear();
        self.merits.clear();
        for (index, block) in self.ready.items.blocks.iter().enumerate() {
            let ended = self.ended(candidate, block);
            if ended == 0 && self.best.floor > 0 {
                continue;
            }
            let (passes, scores) = (self.bench.apply(tail, self.machine.state(), block, ended), &mut self.scores);
            self.ready.backend.vectorised(
                #[inline(always)]
                || add_scores(scores, passes),
            );
            if let Some(weights @ [_, ..]) = self.stage.weights.get(index * BLOCK..) {
                self.merits.resize(passes.len(), 0);
                for (merit, &passes) in self.merits.iter_mut().zip(passes) {
                    *merit += ones(passes).map(|lane| u64::from(weights[lane])).sum::<u64>();
                }
            }
        }
        !self.scores.is_empty()
    }

    /// Offers the list those classes of the tail that have the merit for it.
    fn offer(&mut self, candidate: &Candidate, tail: &Tail) {
        let merit = |class: usize| self.merits.get(class).copied().unwrap_or(self.scores[class].into());
        let merits = (0..self.scores.len()).map(|class| (class, merit(class), Fingerprint::default()));
        self.offers.clear();
        self.offers.extend(merits.filter(|&(_, merit, _)| merit >= self.best.floor));
        if self.offers.is_empty() {
            return;
        }
        let (start, blocks) = (candidate.start(), &self.ready.items.blocks);
        self.offers.retain(|&(_, merit, _)| self.best.has_room(merit, start.as_slice()));
        for block in blocks {
            // With one block, the bench still holds it.
            if blocks.len() > 1 && !self.offers.is_empty() {
                let ended = self.ended(candidate, block);
                self.bench.apply(tail, self.machine.state(), block, ended);
            }
            for (class, _, behaviour) in &mut self.offers {
                *behaviour = self.bench.fingerprint(*behaviour, tail, *class, self.machine.state().1, block);
            }
        }
        for &(class, merit, behaviour) in &self.offers {
            self.best.offer(behaviour, merit, start.as_slice(), || candidate.program(&tail.classes[class]));
        }
    }
}

#[inline(always)]
fn add_scores(scores: &mut Vec<u32>, passes: &[u64]) {
    scores.resize(passes.len(), 0);
    for (score, passes) in scores.iter_mut().zip(passes) {
        *score += passes.count_ones();
    }
}

/// A length that could overflow is refused.
#[inline]
fn add(sum: &mut u64, candidates: u64, tails: u64) {
    *sum = sum.wrapping_add(candidates.wrapping_mul(tails));
}

impl Judge for Counter<'_> {
    fn judge(&mut self, candidate: &Candidate, tail: &Tail) -> ControlFlow<()> {
        if !self.score(candidate, tail) {
            add(&mut self.tally.histogram[0], candidate.count, tail.programs);
            return unless_stopped(self.stop);
        }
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
            self.offer(candidate, tail);
        }
        unless_stopped(self.stop)
    }
}
