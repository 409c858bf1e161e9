//! Inputs that often tell two programs apart: small ones, edge values, and those near a program's own numbers.

use std::ops::RangeInclusive;

use forthwith_standard::{Code, Instruction};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// An endless stream of inputs, which is the same every time.
pub struct Trials<'a> {
    ranges: &'a [RangeInclusive<i64>],
    numbers: Vec<i64>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Trials<'a> {
    pub fn new(ranges: &'a [RangeInclusive<i64>], programs: &[Code]) -> Trials<'a> {
        let literal = |each| if let Instruction::Literal(value) = each { Some(value as i64) } else { None };
        let numbers = programs.iter().flat_map(Code::instructions).filter_map(literal).chain([0]).collect();
        Trials { ranges, numbers, random: Xoshiro256PlusPlus::seed_from_u64(1) }
    }

    /// Inputs of which each is as likely as any other.
    pub fn uniform(&mut self) -> Vec<i64> {
        self.ranges.iter().map(|range| self.random.random_range(range.clone())).collect()
    }

    /// Inputs that are at most this far from zero, where their ranges allow.
    pub fn small(&mut self, most: i64) -> Vec<i64> {
        let near_zero = |range: &RangeInclusive<i64>| {
            let centre = 0.clamp(*range.start(), *range.end());
            centre.saturating_add(self.random.random_range(-most..=most)).clamp(*range.start(), *range.end())
        };
        self.ranges.iter().map(near_zero).collect()
    }

    /// Inputs of all kinds.
    pub fn mixed(&mut self) -> Vec<i64> {
        let mut inputs: Vec<i64> = Vec::new();
        for range in self.ranges {
            let random = &mut self.random;
            let centre = match (random.random_range(0..8), inputs.last()) {
                (0, _) => *range.start(),
                (1, _) => *range.end(),
                (2, _) => self.numbers[random.random_range(0..self.numbers.len())],
                (3, Some(&before)) => before,
                (3 | 4, _) => random.random_range(-4..=12),
                (5, _) => 1 << random.random_range(0..range.end().max(&2).ilog2()),
                _ => random.random_range(range.clone()) >> random.random_range(0..=range.end().max(&1).ilog2()),
            };
            let value = centre.saturating_add(random.random_range(-1..=1));
            inputs.push(value.clamp(*range.start(), *range.end()));
        }
        inputs
    }
}
