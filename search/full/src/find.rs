//! Finding: a solution must pass every item, so one lost item settles a candidate, and a few are tried first.

use std::ops::{ControlFlow, Range};

use forthwith_language::Program;
use forthwith_spine::{Stage, Stop, Tally};
use forthwith_vector::{Block, Instruction, Machine, Run};

use super::classes::Class;
use super::sieve::Sieve;
use super::tail::{Bench, Tail};
use super::terms::Gate;
use super::walk::{Candidate, Judge, Walk};
use super::{Ready, unless_stopped};

/// The turns that loops are given, run after run, while the items that have ended have not settled a candidate.
const PATIENCE: [u64; 3] = [0, 12, u64::MAX];
/// A tail that costs more than this is not applied until the stacks are known to tell the items apart.
const DEAR_TAIL: usize = 40;

pub(super) struct Finder<'a> {
    ready: &'a Ready,
    stage: &'a Stage,
    stop: &'a Stop,
    machine: Box<Machine>,
    bench: Bench,
    sieve: Sieve,
    /// The classes of the tail at hand that have passed every item so far.
    survivors: Vec<usize>,
    solution: Option<Program>,
}

impl<'a> Finder<'a> {
    pub fn new(ready: &'a Ready, stage: &'a Stage, stop: &'a Stop) -> Finder<'a> {
        let (machine, bench) = (Machine::new(ready.backend), Bench::new(ready.backend, stage.problem.steps));
        Finder {
            ready,
            stage,
            stop,
            machine,
            bench,
            sieve: Sieve::new(&ready.items.probe),
            survivors: Vec::new(),
            solution: None,
        }
    }

    pub fn run(mut self, range: Range<u64>) -> Tally {
        let mut walk = Walk::new(&self.ready.numbering);
        let last = range.clone().find(|&number| walk.number(number, &mut self).is_break());
        match last.zip(self.solution) {
            Some((number, solution)) => Tally::solved(number, vec![self.stage.measure(solution)], self.stage.top),
            None => Tally { programs: self.ready.numbering.programs(&range), ..Tally::default() },
        }
    }

    /// The lanes that end, unless one fails.
    #[inline]
    fn ended(&mut self, code: &[Instruction], block: &Block, patience: u64) -> Option<u64> {
        let run = Run::new(code, block, self.stage.problem.steps, self.stop);
        let outcome =
            self.machine.run(&Run { patience, all_or_none: true, proofs: self.ready.length.rules.proofs, ..run });
        (outcome.ended | outcome.undecided == block.lanes()).then_some(outcome.ended)
    }

    fn passes_probe(&mut self, code: &[Instruction], tail: &Tail) -> bool {
        let probe = &self.ready.items.probe;
        for patience in PATIENCE {
            let Some(ended) = self.ended(code, &probe.block, patience) else { return false };
            let all_ended = ended == probe.block.lanes();
            if all_ended && tail.cost() > DEAR_TAIL && probe.is_confused_by(&self.machine.cells()[..tail.depth]) {
                return false;
            }
            let passes =
                ended == 0 || self.bench.apply(tail, self.machine.state(), &probe.block, ended).contains(&ended);
            if all_ended || !passes {
                return passes;
            }
        }
        true
    }

    /// The first class of the tail with which the code passes every item.
    fn solving_class(&mut self, code: &[Instruction], tail: &Tail) -> Option<usize> {
        self.survivors.clear();
        self.survivors.extend(0..tail.classes.len());
        for block in &self.ready.items.blocks {
            let ended = self.ended(code, block, u64::MAX)?;
            let passes = self.bench.apply(tail, self.machine.state(), block, ended);
            self.survivors.retain(|&class| passes[class] == ended);
            self.survivors.first().filter(|_| !self.stop.is_set())?;
        }
        self.survivors.iter().copied().min_by_key(|&class| tail.classes[class].spelling)
    }
}

impl Judge for Finder<'_> {
    fn judge(&mut self, candidate: &Candidate, tail: &Tail) -> ControlFlow<()> {
        if (!self.ready.length.rules.probe || self.passes_probe(&candidate.code, tail))
            && let Some(class) = self.solving_class(&candidate.code, tail)
        {
            self.solution = Some(candidate.program(&tail.classes[class]));
            return ControlFlow::Break(());
        }
        unless_stopped(self.stop)
    }

    fn sift(&mut self, start: &mut Candidate, classes: &[Class], tail: Option<&Tail>) -> u64 {
        if !self.ready.length.sifts() {
            return u64::MAX;
        }
        let (probe, mut open) = (&self.ready.items.probe, 0);
        for (index, class) in classes.iter().enumerate() {
            let depth = usize::from(class.depth);
            if !start.with(class, |code| probe.rules_out(&mut self.machine, code, depth, self.stop)) {
                open |= 1 << index;
                if tail.is_some() {
                    self.sieve.put(index, &self.machine.cells()[..depth]);
                }
            }
        }
        tail.map_or(open, |tail| self.sieve.sift(&mut self.bench, tail))
    }

    #[inline]
    fn skips(&self, gate: Gate) -> bool {
        let is_lost = gate == Gate::Shut || gate == Gate::Narrow && self.ready.items.probe.has_unlike_outputs();
        is_lost && self.ready.length.rules.proofs
    }
}
