//! The sieve: finding's way with the last bytes of programs without jumps. Its lanes hold heads, not items, so a
//! tail is applied to a block of heads at once, on one item. Most heads reach that item's output with no tail.

use forthwith_vector::{BLOCK, Block, Row, ones};

use super::probe::Probe;
use super::tail::{Bench, Tail};

pub(super) struct Sieve {
    /// For each item of the probe, largest output first: its lane there, and a block that has it in every lane.
    items: Vec<(usize, Block)>,
    /// The lanes that hold a head.
    heads: u64,
    /// For each class of the tail, the heads with which it has passed every item so far.
    passes: Vec<u64>,
}

impl Sieve {
    pub fn new(probe: &Probe) -> Sieve {
        let block = |lane: usize| {
            let outputs = probe.block.outputs.iter().map(|row| Row([row.0[lane]; BLOCK])).collect();
            (lane, Block { width: BLOCK, inputs: Vec::new(), outputs })
        };
        let mut items: Vec<(usize, Block)> = (0..probe.block.width).map(block).collect();
        // Small values are reached by chance.
        let size = |block: &Block| block.outputs.iter().map(|row| u64::from(row.0[0].unsigned_abs())).sum::<u64>();
        items.sort_by_key(|(_, block)| std::cmp::Reverse(size(block)));
        Sieve { items, heads: 0, passes: Vec::new() }
    }

    /// Takes in the stack that a head leaves on the probe.
    pub fn put(&mut self, head: usize, stack: &[Row]) {
        self.heads |= 1 << head;
        for (lane, block) in &mut self.items {
            block.inputs.resize(stack.len(), Row::ZERO);
            block.inputs.iter_mut().zip(stack).for_each(|(heads, cell)| heads.0[head] = cell.0[*lane]);
        }
    }

    /// Empties the sieve, and returns the heads that may be a solution with some class of the tail.
    pub fn sift(&mut self, bench: &mut Bench, tail: &Tail) -> u64 {
        let mut heads = std::mem::take(&mut self.heads);
        self.passes.clear();
        self.passes.resize(tail.classes.len(), heads);
        for (_, block) in &mut self.items {
            // A few heads are judged sooner one by one.
            if heads.count_ones() <= 2 {
                break;
            }
            block.width = ones(heads).last().map_or(BLOCK, |last| last + 1);
            let passes = bench.apply(tail, (&block.inputs, &Row::ZERO), block, heads);
            self.passes.iter_mut().zip(passes).for_each(|(so_far, passes)| *so_far &= passes);
            heads = self.passes.iter().fold(0, |heads, passes| heads | passes);
        }
        heads
    }
}
