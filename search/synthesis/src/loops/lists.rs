//! What the lists of a tile take to build, from counts alone. It decides which worker gets the tile, and no more.

use forthwith_vector::BLOCK;

use super::shapes::{Form, Shape};
use super::terms::{Kind, Role};
use super::tiles::{FIRST_HOLE, STARTS, Tile};

/// The nanoseconds that one entry of a list takes.
const VALUE: u64 = 800;
const TEST: u64 = 2_200;
const DRIVER: u64 = 25_000;
/// A longer list of drivers goes on from a shorter one, so lengths count as alike up to this, and then by fours.
const FEW_DRIVERS: u64 = 256;

#[derive(Clone, Copy, Hash)]
pub(crate) struct List {
    entries: Entries,
    count: u64,
}

#[derive(Clone, Copy, Hash)]
enum Entries {
    Terms(Kind),
    /// Those of a goal, by its number.
    Drivers(usize),
}

impl List {
    /// In microseconds.
    pub fn work(self) -> u64 {
        let each = match self.entries {
            Entries::Terms(Kind { role: Role::Value, .. }) => VALUE,
            Entries::Terms(_) => TEST,
            Entries::Drivers(_) => DRIVER,
        };
        self.count.saturating_mul(each) / 1000
    }
}

impl Shape {
    /// Of the lists that a tile needs on a goal, the one that takes longest.
    pub fn dearest_list(&self, tile: &Tile, goal: usize) -> List {
        let drivers = match self.form {
            Form::Fold { updates, from_zero } => {
                let accumulators = if from_zero { 0 } else { updates.len() };
                let needed = ((tile.ranges[STARTS].end * BLOCK as u64) >> accumulators).max(FEW_DRIVERS);
                1 << needed.ilog2().next_multiple_of(2)
            }
            Form::Orbit { .. } => 0,
        };
        let drivers = List { entries: Entries::Drivers(goal), count: drivers };
        let holes = self.holes.iter().zip(&tile.ranges[FIRST_HOLE..]);
        let terms = holes.map(|(&kind, range)| List { entries: Entries::Terms(kind), count: range.end });
        terms.fold(drivers, |dearest, list| if list.work() > dearest.work() { list } else { dearest })
    }
}
