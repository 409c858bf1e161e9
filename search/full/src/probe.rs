//! The items of a length, laid out in lanes, and the few of them that finding tries first.

use forthwith_language::Item;
use forthwith_spine::Stop;
use forthwith_vector::{Block, Instruction, Machine, NARROW, Row, Run};
use rustc_hash::FxHashSet;

pub(super) struct Items {
    pub blocks: Vec<Block>,
    pub probe: Probe,
}

impl Items {
    pub fn new(items: &[Item]) -> Items {
        Items { blocks: Block::all(items), probe: Probe::new(items) }
    }
}

/// A few items, with different outputs where the task has them.
pub(super) struct Probe {
    pub block: Block,
    /// The pairs of lanes whose outputs differ.
    unlike: Vec<(u8, u8)>,
}

impl Probe {
    fn new(items: &[Item]) -> Probe {
        let mut outputs = FxHashSet::default();
        let (firsts, repeats): (Vec<&Item>, Vec<&Item>) = items.iter().partition(|item| outputs.insert(&item.outputs));
        let mut chosen: Vec<Item> = Vec::new();
        for group in [firsts, repeats] {
            let wanted = group.len().min(NARROW - chosen.len());
            chosen.extend((0..wanted).map(|index| group[index * group.len() / wanted].clone()));
        }
        let pairs = (0..chosen.len()).rev().flat_map(|b| (0..b).rev().map(move |a| (a, b)));
        let unlike = pairs.filter(|&(a, b)| chosen[a].outputs != chosen[b].outputs).map(|(a, b)| (a as u8, b as u8));
        Probe { unlike: unlike.collect(), block: Block::all(&chosen).swap_remove(0) }
    }

    /// Whether no one output is right for all items.
    pub fn has_unlike_outputs(&self) -> bool {
        !self.unlike.is_empty()
    }

    /// Whether two items that need different outputs have the same stack, so that one of them is lost for good.
    pub fn is_confused_by(&self, stack: &[Row]) -> bool {
        self.unlike.iter().any(|&(a, b)| stack.iter().all(|cell| cell.0[usize::from(a)] == cell.0[usize::from(b)]))
    }

    /// Whether no solution starts with this code, which leaves so many cells and has no jumps.
    pub fn rules_out(&self, machine: &mut Machine, start: &[Instruction], depth: usize, stop: &Stop) -> bool {
        let ended = machine.run(&Run::straight(start, &self.block, stop)).ended;
        ended != self.block.lanes() || self.is_confused_by(&machine.cells()[..depth])
    }
}
