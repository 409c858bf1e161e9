//! The scheduler's beam: which of the states with equally much left to do get their turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cells::Cells;
use forthwith_language::Stop;

/// How widely to search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beam<'a> {
    /// The most states that are expanded in a group.
    pub width: usize,
    /// How many bytes worse than its group's best a state may look.
    pub slack: u32,
    pub stop: &'a Stop,
}

/// The states with one number of operations left.
#[derive(Default)]
pub(super) struct Group {
    /// A state's [`rank`], its index and its expected total.
    pub queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    /// The lowest expected total.
    pub best: Option<u32>,
    /// The lowest ranks of all that were queued, as many as the beam is wide.
    lowest: BinaryHeap<u32>,
}

/// The estimate charges nothing for copying a value too early, and such states would flood the beam. So a cell on
/// the stack counts as a quarter of a byte.
fn rank(total: u32, cells: Cells) -> u32 {
    4 * total + cells.len() as u32
}

impl Group {
    /// Whether a state with this expected total would have its turn.
    pub fn has_room(&mut self, total: u32, cells: Cells, beam: Beam) -> bool {
        let best = *self.best.insert(self.best.map_or(total, |best| best.min(total)));
        total <= best + beam.slack && (self.lowest.len() < beam.width || self.lowest.peek() > Some(&rank(total, cells)))
    }

    pub fn push(&mut self, total: u32, cells: Cells, state: usize, beam: Beam) {
        self.queue.push(Reverse((rank(total, cells), state as u32, total)));
        self.lowest.push(rank(total, cells));
        if self.lowest.len() > beam.width {
            self.lowest.pop();
        }
    }
}
