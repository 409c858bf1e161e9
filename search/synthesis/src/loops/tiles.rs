//! The order in which a shape's candidates are tried. It takes no list to know that, only counting.
//!
//! A shape has an axis for each of its choices: its endings, a helper, a block of starts, and each hole. An axis is
//! a list, cheapest first, cut into levels that double in length. A tile is one level of each axis, and tiles are
//! tried by the sum of their levels, so a late term is tried only with early others.

use std::ops::Range;

use super::folds::Folds;
use super::shapes::{Form, Helpers, Piece, Shape};
use super::terms::{Role, Terms};
use crate::repertoire::Repertoire;

/// The work of one job, in nanoseconds.
const JOB: u64 = 500_000;
/// The work of an update on a block of starts; of an orbit; of a test on it; of a helper's first calls.
const FOLD: u64 = 1100;
const ORBIT: u64 = 2200;
const TEST: u64 = 140;
const HELPER: u64 = 20_000;
/// A shape waits until its budget would pay for a part of its lists.
const SETUP: u64 = 50_000;

/// The most entries of each kind of list. Each is a power of two, or zero.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    terms: u64,
    blocks: u64,
    /// The genes with one operand, and two.
    genes: [u64; 2],
    /// The user's programs with one input, two, and three.
    given: [u64; 3],
}

impl Limits {
    /// A dozen lists of terms and twice as many of starts may be held at once, though few reach their limit.
    pub fn new(memory: u64, repertoire: &Repertoire) -> Limits {
        let most = |bytes: u64| 1 << (memory / bytes).clamp(1, 1 << 26).ilog2();
        let covering = |count: usize| if count == 0 { 0 } else { count.next_power_of_two() as u64 };
        let given = |inputs: u8| repertoire.given.iter().filter(|given| given.inputs == inputs).count();
        Limits {
            terms: most(10 * Terms::BYTES),
            blocks: most(24 * Folds::BYTES_A_BLOCK),
            genes: [1, 2].map(|operands| covering(repertoire.genes(operands).len())),
            given: [1, 2, 3].map(given).map(covering),
        }
    }
}

struct Axis {
    /// The length of the first level.
    first: u64,
    /// What a level adds to a tile's sum. At 2, all levels get the same work; at more, the early ones get most.
    slope: u32,
    limit: u64,
}

pub(super) const ENDINGS: usize = 0;
pub(super) const HELPERS: usize = 1;
pub(super) const STARTS: usize = 2;
pub(super) const FIRST_HOLE: usize = 3;

/// Some entries of each axis, in the order above.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    /// Each has a power of two for its length.
    pub(super) ranges: Vec<Range<u64>>,
    work: u64,
    /// The microseconds of this tile and all before it.
    pub reach: u64,
}

impl Tile {
    fn size(&self) -> u64 {
        self.ranges.iter().fold(1, |size, range| size.saturating_mul(range.end - range.start))
    }

    /// How many jobs it is cut into.
    pub fn jobs(&self) -> u64 {
        (self.work / JOB).next_power_of_two().min(self.size())
    }

    /// The microseconds of one job.
    pub fn work_a_job(&self) -> u64 {
        self.work / self.jobs() / 1000
    }

    /// The candidates of one of the tile's jobs, for [`Tile::ranks`].
    pub(super) fn candidates(&self, job: u64) -> Range<u64> {
        let length = self.size() / self.jobs();
        job * length..(job + 1) * length
    }

    /// A candidate's rank on each axis. The last changes fastest.
    #[inline]
    pub(super) fn ranks(&self, mut candidate: u64, ranks: &mut [usize]) {
        for (rank, range) in ranks[..self.ranges.len()].iter_mut().zip(&self.ranges).rev() {
            let length = range.end - range.start;
            *rank = (range.start + (candidate & (length - 1))) as usize;
            candidate >>= length.trailing_zeros();
        }
    }
}

/// The shape's tiles, in order, as far as a budget in microseconds reaches.
pub(crate) fn tiles(shape: &Shape, limits: &Limits, budget: u64) -> Vec<Tile> {
    let axes = axes(shape, limits);
    let most: u32 = axes.iter().map(|axis| axis.slope * (axis.limit / axis.first).max(1).ilog2()).sum();
    let mut spent = SETUP;
    let mut tiles = Vec::new();
    for sum in (0..=most).filter(|_| axes.iter().all(|axis| axis.limit > 0)) {
        for ranges in with_sum(&axes, sum) {
            let work = work(shape, &ranges);
            spent = spent.saturating_add(work);
            let reach = spent / 1000;
            if reach > budget {
                return tiles;
            }
            tiles.push(Tile { ranges, work, reach });
        }
    }
    tiles
}

/// The axis of the first hole that only an orbit's test has, or else the number of axes.
pub(super) fn first_test_axis(shape: &Shape) -> usize {
    let hole = match shape.form {
        Form::Orbit { test: [Piece::Hole(hole), ..], .. } => *hole,
        _ => shape.holes.len(),
    };
    FIRST_HOLE + hole
}

fn axes(shape: &Shape, limits: &Limits) -> Vec<Axis> {
    let helpers = match shape.helpers {
        None => Axis { first: 1, slope: 2, limit: 1 },
        Some(Helpers::Genes(inputs)) => Axis { first: 2, slope: 2, limit: limits.genes[usize::from(inputs) - 1] },
        Some(Helpers::Given(inputs)) => Axis { first: 1, slope: 1, limit: limits.given[usize::from(inputs) - 1] },
    };
    let starts = match shape.form {
        Form::Fold { .. } => Axis { first: 1, slope: 3, limit: limits.blocks },
        Form::Orbit { steps, .. } => {
            Axis { first: 1, slope: if steps.len() == 1 { 4 } else { 3 }, limit: limits.blocks }
        }
    };
    let hole = |axis: usize| {
        // The first tests of an orbit cost less than the orbit.
        let (first, slope) = match shape.holes[axis - FIRST_HOLE].role {
            // These lists hold little junk, so their first entries are by far the likeliest.
            Role::Fork => (2, 3),
            Role::Descent => (4, 4),
            _ if shape.holes.len() == 1 || axis == first_test_axis(shape) => (16, 2),
            _ => (4, 2),
        };
        Axis { first, slope, limit: limits.terms }
    };
    let holes = (FIRST_HOLE..FIRST_HOLE + shape.holes.len()).map(hole);
    [Axis { first: 1, slope: 8, limit: 2 }, helpers, starts].into_iter().chain(holes).collect()
}

fn with_sum(axes: &[Axis], sum: u32) -> Vec<Vec<Range<u64>>> {
    let Some((last, earlier)) = axes.split_last() else { return vec![Vec::new(); usize::from(sum == 0)] };
    let mut tiles = Vec::new();
    let least = if earlier.is_empty() { sum / last.slope } else { 0 };
    for level in
        (least..=sum / last.slope).take_while(|&level| level < 40 && last.first << level <= last.limit.max(last.first))
    {
        let range = if level == 0 { 0 } else { last.first << (level - 1) }..last.first << level;
        for mut ranges in with_sum(earlier, sum - level * last.slope) {
            ranges.push(range.clone());
            tiles.push(ranges);
        }
    }
    tiles
}

fn work(shape: &Shape, ranges: &[Range<u64>]) -> u64 {
    let count = |ranges: &[Range<u64>]| ranges.iter().fold(1_u64, |n, range| n.saturating_mul(range.end - range.start));
    let all = count(ranges);
    let calls = u64::from(shape.helpers.is_some());
    let work = match shape.form {
        Form::Fold { .. } => all.saturating_mul(FOLD),
        Form::Orbit { .. } => {
            count(&ranges[..first_test_axis(shape)]).saturating_mul(ORBIT).saturating_add(all.saturating_mul(TEST))
        }
    };
    work.saturating_mul(1 + calls + ranges[ENDINGS].start).saturating_add(calls * HELPER * count(&ranges[..=HELPERS]))
}
