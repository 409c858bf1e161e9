//! Draws the programs of a range of blocks, scores each on every item, and tallies them.

use std::ops::Range;

use forthwith_language::{Op, Program};
use forthwith_spine::{Partial, Runner, Stage, Stop, Tally, keep_best};
use forthwith_vector::Backend;
use rand::SeedableRng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scoring::FamilyScorer;
use super::{Generator, Sampler, Sampling, mix_seed};

pub(super) struct BlockRunner {
    sampler: Sampler,
    backend: Backend,
    lengths: Vec<u8>,
    programs: u64,
    block_programs: u64,
    seed: u64,
    /// The weights of the items.
    weights: Vec<u32>,
}

impl BlockRunner {
    pub fn new(sampling: &Sampling, sampler: Sampler, stage: &Stage, backend: Backend) -> BlockRunner {
        let Sampling { programs, seed, .. } = *sampling;
        let weights =
            (0..stage.problem.items.len()).map(|item| stage.weights.get(item).copied().unwrap_or(1)).collect();
        let (lengths, block_programs) = (sampling.lengths.clone(), sampling.block_programs());
        BlockRunner { sampler, backend, lengths, programs, block_programs, seed, weights }
    }
}

impl Runner for BlockRunner {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let items = &stage.problem.items;
        let mut scorer = FamilyScorer::new(self.backend, &stage.problem, &self.sampler.source.alphabet, stop);
        let (mut histogram, mut counters) = (vec![0; items.len() + 1], vec![0; 2 * self.lengths.len()]);
        let (mut passes, mut list) = (Passes::new(&self.weights), List::new(stage));
        let mut seen = FxHashSet::default();
        for block in range {
            let turn = (block % self.lengths.len() as u64) as usize;
            let length = usize::from(self.lengths[turn]);
            let mut generator = Generator::seed_from_u64(mix_seed(self.seed, block));
            let programs = self.block_programs.min(self.programs - block * self.block_programs);
            seen.clear();
            self.sampler.draw(length, programs, &mut generator, |drawn| {
                if drawn.independent {
                    counters[2 * turn] += 1;
                    counters[2 * turn + 1] += u64::from(!seen.insert(fingerprint(drawn.ops)));
                }
                let (passed, merit) = passes.add(scorer.passes(drawn));
                histogram[passed as usize] += 1;
                if merit >= list.floor {
                    list.offer(drawn.ops, length, passed, merit, scorer.behaviour(drawn));
                }
            });
            if stop.is_set() {
                return None;
            }
            if stage.stops_at_solution && histogram[items.len()] > 0 {
                let solutions = list.best.into_values().filter(|partial| stage.is_solution(partial));
                return Some(Tally::solved(block, solutions.collect(), stage.top));
            }
        }
        let (programs, item_passes) = (histogram.iter().sum(), passes.by_item(items.len()));
        Some(Tally { programs, histogram, item_passes, counters, top: list.sorted(), solved_at: None })
    }
}

/// Counts and weighs the items that programs pass, eight items at a time.
struct Passes {
    /// For each eight items and each subset of them: its weight, and how many programs passed just that subset.
    subsets: Vec<[(u64, u64); 256]>,
}

impl Passes {
    fn new(weights: &[u32]) -> Passes {
        let subsets = |weights: &[u32]| {
            let weight = |subset: usize| {
                weights.iter().zip(0..).map(|(&weight, bit)| u64::from(weight) * (subset >> bit & 1) as u64).sum()
            };
            std::array::from_fn(|subset| (weight(subset), 0))
        };
        Passes { subsets: weights.chunks(8).map(subsets).collect() }
    }

    /// Counts one program, and returns its score and its merit.
    #[inline]
    fn add(&mut self, passes: &[u64]) -> (u32, u64) {
        let mut merit = 0;
        for (eights, bits) in self.subsets.chunks_mut(8).zip(passes) {
            for (subsets, subset) in eights.iter_mut().zip(bits.to_le_bytes()) {
                let (weight, count) = &mut subsets[usize::from(subset)];
                merit += *weight;
                *count += 1;
            }
        }
        (passes.iter().map(|bits| bits.count_ones()).sum(), merit)
    }

    fn by_item(&self, items: usize) -> Vec<u64> {
        let count = |item: usize| {
            let subsets = self.subsets[item / 8].iter().enumerate();
            subsets.filter(|(subset, _)| subset >> (item % 8) & 1 == 1).map(|(_, entry)| entry.1).sum()
        };
        (0..items).map(count).collect()
    }
}

/// The best program of each behaviour that may still end among the best.
struct List {
    best: FxHashMap<u64, Partial>,
    floor: u64,
    top: usize,
}

impl List {
    fn new(stage: &Stage) -> List {
        List { best: FxHashMap::default(), floor: stage.floor, top: stage.top }
    }

    fn offer(&mut self, ops: &[Op], length: usize, passed: u32, merit: u64, behaviour: u64) {
        let known = self.best.get(&behaviour);
        if known.is_some_and(|known| known.program.len() < length) {
            return;
        }
        let Some(program) = Program::assemble(ops) else { return };
        if known.is_none_or(|known| program < known.program) {
            self.best.insert(behaviour, Partial { program, passed, merit, behaviour });
        }
        if self.best.len() > 2 * self.top {
            let kept = self.sorted();
            self.floor = kept.last().map_or(self.floor, |worst| worst.merit);
            self.best.extend(kept.into_iter().map(|partial| (partial.behaviour, partial)));
        }
    }

    /// Takes out the best, in order.
    fn sorted(&mut self) -> Vec<Partial> {
        let mut partials = self.best.drain().map(|entry| entry.1).collect();
        keep_best(&mut partials, self.top);
        partials
    }
}

/// A hash that is the same on every machine, since it decides a count.
fn fingerprint(ops: &[Op]) -> u64 {
    let code = |op: &Op| match *op {
        Op::Word(word) => word as u64,
        Op::Const(value) => 0x100 | u64::from(value as u8),
        Op::Call(gene) => 0x200 | u64::from(gene),
        Op::If(target) => 0x300 | target as u64,
        Op::Goto(target) => 0x400 | target as u64,
    };
    ops.iter().fold(1, |hash, op| (hash.rotate_left(23) ^ code(op)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
