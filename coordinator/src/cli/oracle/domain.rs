//! The inputs that may be asked, and which of them to ask.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use forthwith_forth::Listing;
use forthwith_proof::{Coverage, Trials};
use forthwith_standard::{Code, Fixed, Machine, Width};

use super::replies::Inputs;

/// An answer is tried on all of a domain of up to this many inputs.
const SMALL: u64 = 20_000;
/// Of a larger one, it is tried on so many of each kind.
const TRIALS: usize = 1_000;
/// The first search has up to this many of the smallest inputs, and as many others.
const FIRST: u64 = 32;
const COVERAGE_STEPS: u32 = 100_000;

pub struct Domain {
    /// One for each input, all alike.
    ranges: Vec<RangeInclusive<i64>>,
}

fn narrowed(inputs: Vec<i64>) -> Inputs {
    inputs.into_iter().map(|input| input as i32).collect()
}

impl Domain {
    pub fn new(range: &RangeInclusive<i32>, inputs: usize) -> Domain {
        Domain { ranges: vec![i64::from(*range.start())..=i64::from(*range.end()); inputs] }
    }

    fn side(&self) -> u64 {
        self.ranges[0].end().abs_diff(*self.ranges[0].start()) + 1
    }

    /// It saturates.
    pub fn size(&self) -> u64 {
        self.side().saturating_pow(self.ranges.len() as u32)
    }

    /// All inputs whose values are among so many from the least on.
    fn cube(&self, least: i64, side: u64) -> impl Iterator<Item = Inputs> {
        let places = self.ranges.len() as u32;
        let digit = move |number: u64, place: u32| (least + (number / side.pow(place) % side) as i64) as i32;
        (0..side.pow(places)).map(move |number| (0..places).map(|place| digit(number, place)).collect())
    }

    /// Neighbours near zero, on which loops are quick and sequences show, and a spread over all sizes.
    pub fn first(&self) -> BTreeSet<Inputs> {
        let fits = |side: &u64| side.saturating_pow(self.ranges.len() as u32) <= FIRST;
        let side = (1..=self.side().min(FIRST)).rfind(fits).unwrap_or(1);
        let least = 0.clamp(*self.ranges[0].start(), self.ranges[0].end() + 1 - side as i64);
        let mut trials = Trials::new(&self.ranges, &[]);
        let spread = (0..FIRST * self.ranges.len().min(3) as u64).map(|number| match number % 4 {
            0 | 1 => trials.uniform(),
            2 => trials.small(20 + number as i64),
            _ => trials.mixed(),
        });
        self.cube(least, side).chain(spread.map(narrowed)).collect()
    }

    /// Inputs that may refute a program: all of a small domain, and else its edges, both sides of each of the
    /// program's comparisons, and some at random.
    pub fn trials(&self, program: &Listing) -> Vec<Inputs> {
        if self.size() <= SMALL {
            return self.cube(*self.ranges[0].start(), self.side()).collect();
        }
        let code = [Code::from_listing("", program)];
        let cells = Fixed::new(Machine::new(Width::Bits(32))).expect("32 bits are a fixed width");
        let mut inputs = Vec::new();
        for telling in Coverage::within(&code[0], cells, &self.ranges, COVERAGE_STEPS).inputs {
            for (place, step) in (0..telling.len()).flat_map(|place| [-1, 0, 1].map(|step| (place, step))) {
                let mut neighbour = telling.clone();
                neighbour[place] += step;
                inputs.push(neighbour);
            }
        }
        let mut trials = Trials::new(&self.ranges, &code);
        for number in 0..TRIALS {
            inputs.extend([trials.mixed(), trials.uniform(), trials.small(number as i64)]);
        }
        inputs.into_iter().map(narrowed).filter(|inputs| self.contains(inputs)).collect()
    }

    pub fn contains(&self, inputs: &Inputs) -> bool {
        inputs.len() == self.ranges.len() && inputs.iter().all(|&input| self.ranges[0].contains(&input.into()))
    }
}

/// The inputs halfway between two, unless those are neighbours.
pub fn between(a: &Inputs, b: &Inputs) -> Option<Inputs> {
    let middle: Inputs = a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect();
    (middle != *a && middle != *b).then_some(middle)
}

#[test]
fn a_small_domain_is_tried_whole_and_no_input_leaves_its_range() {
    let program = Listing::parse(": F CONST 100 CONST 77 * > ;").unwrap().1;
    assert_eq!(BTreeSet::from_iter(Domain::new(&(-3..=6), 3).trials(&program)).len(), 1_000);
    let large = Domain::new(&(5..=900_000), 1);
    let trials = large.trials(&program);
    assert!([5, 7_699, 7_700, 7_701, 900_000].iter().all(|&input| trials.contains(&vec![input])));
    assert!(large.first().iter().chain(&trials).all(|inputs| large.contains(inputs)));
    assert_eq!(Domain::new(&(i32::MAX..=i32::MAX), 16).first().len(), 1);
}
