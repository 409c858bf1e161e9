//! Which candidates a stage tries, and their numbers. It takes no list to know that, only counting.
//!
//! A shape has an axis for each of its choices: the first endings or the rest, a helper, a block of starts, and a term for each hole. Each axis is
//! a list, lightest first, cut into levels that double in length. A tile is one level of each axis, and tiles are
//! tried by the sum of their levels, so a late term is tried only with early others.

use std::ops::Range;

use super::shapes::{Form, Helpers, Piece, Shape};
use super::terms::Role;

/// The work of one number, in nanoseconds.
const NUMBER: u64 = 500_000;
/// The work of an update on a block of starts; of an orbit; of a test on it; of a formula; of a helper's first calls.
const FOLD: u64 = 1100;
const ORBIT: u64 = 2200;
const TEST: u64 = 140;
const FORMULA: u64 = 100;
const HELPER: u64 = 20_000;
/// A shape waits until its share would pay for a part of its lists, or of the library.
const SETUP: u64 = 50_000;
const LIBRARY_SETUP: u64 = 2_500_000;

/// The most entries of each kind of list. Each is a power of two, or zero.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// 1 for the first endings alone, or 2.
    pub endings: u64,
    pub terms: u64,
    pub blocks: u64,
    pub library: u64,
    /// The given helpers with one input, two, and three.
    pub given: [u64; 3],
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
pub(super) struct Tile {
    /// Each has a power of two for its length.
    pub ranges: Vec<Range<u64>>,
    work: u64,
    /// The budget that reaches it, for a shape with the whole of it.
    pub reach: u64,
}

impl Tile {
    fn size(&self) -> u64 {
        self.ranges.iter().fold(1, |size, range| size.saturating_mul(range.end - range.start))
    }

    pub fn numbers(&self) -> u64 {
        (self.work / NUMBER).next_power_of_two().min(self.size())
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// The candidates of one of the tile's numbers, for [`Tile::ranks`].
    pub fn part(&self, number: u64) -> Range<u64> {
        let length = self.size() / self.numbers();
        number * length..(number + 1) * length
    }

    /// A candidate's rank on each axis. The last changes fastest.
    #[inline]
    pub fn ranks(&self, mut candidate: u64, ranks: &mut [usize]) {
        for (rank, range) in ranks[..self.ranges.len()].iter_mut().zip(&self.ranges).rev() {
            let length = range.end - range.start;
            *rank = (range.start + (candidate & (length - 1))) as usize;
            candidate >>= length.trailing_zeros();
        }
    }
}

/// The shape's tiles that a budget of `to` nanoseconds reaches, and one of `from` does not.
pub(super) fn tiles(shape: &Shape, limits: &Limits, from: u64, to: u64) -> Vec<Tile> {
    let axes = axes(shape, limits);
    let most: u32 = axes.iter().map(|axis| axis.slope * (axis.limit / axis.first).max(1).ilog2()).sum();
    let mut spent = if matches!(shape.helpers, Some(Helpers::Library(_))) { LIBRARY_SETUP } else { SETUP };
    let mut tiles = Vec::new();
    for sum in (0..=most).filter(|_| axes.iter().all(|axis| axis.limit > 0)) {
        for ranges in with_sum(&axes, sum) {
            let work = work(shape, &ranges);
            spent = spent.saturating_add(work);
            let reach = (spent / shape.share).saturating_mul(100);
            if reach > to {
                return tiles;
            }
            tiles.extend((reach > from).then_some(Tile { ranges, work, reach }));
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
        Some(Helpers::Library(_)) => Axis { first: 16, slope: 2, limit: limits.library },
        Some(Helpers::Given(inputs)) => Axis { first: 1, slope: 1, limit: limits.given[usize::from(inputs) - 1] },
    };
    let starts = match shape.form {
        Form::Fold { .. } => Axis { first: 1, slope: 3, limit: limits.blocks },
        Form::Orbit { steps, .. } => {
            Axis { first: 1, slope: if steps.len() == 1 { 4 } else { 3 }, limit: limits.blocks }
        }
        Form::Formula => Axis { first: 1, slope: 2, limit: 1 },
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
    [Axis { first: 1, slope: 8, limit: limits.endings }, helpers, starts].into_iter().chain(holes).collect()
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
    let (all, calls) = (count(ranges), u64::from(shape.helpers.is_some()));
    let work = match shape.form {
        Form::Fold { .. } => all.saturating_mul(FOLD),
        Form::Orbit { .. } => {
            count(&ranges[..first_test_axis(shape)]).saturating_mul(ORBIT).saturating_add(all.saturating_mul(TEST))
        }
        Form::Formula => all.saturating_mul(FORMULA),
    };
    work.saturating_mul(1 + calls + ranges[ENDINGS].start).saturating_add(calls * HELPER * count(&ranges[..=HELPERS]))
}
