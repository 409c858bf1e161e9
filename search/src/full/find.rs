//! Finding: a solution must pass every item, so one lost item settles a candidate, and a few are tried first.

use std::ops::{ControlFlow, Range};

use forthwith_forth::{Item, Program};
use rustc_hash::FxHashSet;

use super::Ready;
use super::tail::{Bench, Tail};
use super::walk::{Candidate, Judge, Walk};
use crate::vector::{Block, Instruction, Machine, Row, Run};
use crate::{Stage, Stop, Tally};

/// The items of a probe fill one vector on most processors.
const PROBE_ITEMS: usize = 8;
/// The turns that loops are given, run after run, while the items that have ended have not settled a candidate.
const PATIENCE: [u64; 3] = [0, 12, u64::MAX];
/// A tail that costs more than this is not applied until the stacks are known to tell the items apart.
const DEAR_TAIL: usize = 40;

/// A few items, with different outputs where the task has them.
pub(super) struct Probe {
    block: Block,
    /// The pairs of lanes whose outputs differ.
    unlike: Vec<(usize, usize)>,
}

impl Probe {
    pub fn new(items: &[Item]) -> Probe {
        let mut outputs = FxHashSet::default();
        let (firsts, repeats): (Vec<&Item>, Vec<&Item>) = items.iter().partition(|item| outputs.insert(&item.outputs));
        let mut chosen: Vec<Item> = Vec::new();
        for group in [firsts, repeats] {
            let wanted = group.len().min(PROBE_ITEMS - chosen.len());
            chosen.extend((0..wanted).map(|index| group[index * group.len() / wanted].clone()));
        }
        let pairs = (0..chosen.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let unlike = pairs.filter(|&(a, b)| chosen[a].outputs != chosen[b].outputs).collect();
        Probe { block: Block::all(&chosen).swap_remove(0), unlike }
    }

    /// Whether two items that need different outputs have the same stack, so that one of them is lost for good.
    fn is_confused_by(&self, stack: &[Row]) -> bool {
        self.unlike.iter().any(|&(a, b)| stack.iter().all(|cell| cell.0[a] == cell.0[b]))
    }
}

pub(super) struct Finder<'a> {
    ready: &'a Ready,
    stage: &'a Stage,
    stop: &'a Stop,
    machine: Box<Machine>,
    bench: Bench,
    /// The classes of the tail at hand that have passed every item so far.
    survivors: Vec<usize>,
    solution: Option<Program>,
}

impl<'a> Finder<'a> {
    pub fn new(ready: &'a Ready, stage: &'a Stage, stop: &'a Stop) -> Finder<'a> {
        let (machine, bench) = (Machine::new(ready.backend), Bench::new(ready.backend, stage.problem.steps));
        Finder { ready, stage, stop, machine, bench, survivors: Vec::new(), solution: None }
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
        let probe = &self.ready.probe;
        for patience in PATIENCE {
            let Some(ended) = self.ended(code, &probe.block, patience) else { return false };
            let all_ended = ended == probe.block.lanes();
            if all_ended && tail.cost() > DEAR_TAIL && probe.is_confused_by(&self.machine.cells()[..tail.depth]) {
                return false;
            }
            let passes = ended == 0 || self.bench.apply(tail, &self.machine, &probe.block, ended).contains(&ended);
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
        for block in &self.ready.blocks {
            let ended = self.ended(code, block, u64::MAX)?;
            let passes = self.bench.apply(tail, &self.machine, block, ended);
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
        if self.stop.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn rules_out(&mut self, start: &[Instruction], depth: usize) -> bool {
        let probe = &self.ready.probe;
        self.ready.length.rules.probe
            && (self.ended(start, &probe.block, u64::MAX).is_none()
                || probe.is_confused_by(&self.machine.cells()[..depth]))
    }
}
