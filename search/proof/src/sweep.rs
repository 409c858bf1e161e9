//! Runs two programs on every input. The inputs are numbered, with the top one counting fastest.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use forthwith_language::Stop;
use forthwith_vector::Backend;
use serde::{Deserialize, Serialize};

use crate::lanes::{LANES, Lanes, Row};
use crate::paths::{Limits, Many, contrast};
use crate::trials::Trials;
use crate::{Pair, Verdict};

/// The random inputs from which the cost of a sweep is judged.
const SAMPLES: u64 = 64;
/// What a step takes for one input, in picoseconds: in a lane, in the plain interpreter, and on exact numbers.
const LANE_PICOS: u64 = 150;
const PLAIN_PICOS: u64 = 10_000;
const EXACT_PICOS: u64 = 80_000;
/// Comparing two results takes about as long as this many steps.
const OVERHEAD_STEPS: u64 = 12;
/// Lanes follow this many instructions for each step of the longest sample, and some more. The plain interpreter
/// takes the inputs that need longer.
const LANE_PATIENCE: u64 = 16;
const LEAST_LANE_STEPS: u64 = 4_000;

/// What a sweep costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// For each input.
    pub(crate) picos: u64,
    lane_steps: u64,
}

fn length(range: &RangeInclusive<i64>) -> u128 {
    u128::from(range.end().abs_diff(*range.start())) + 1
}

/// How many inputs there are, if that fits.
pub(crate) fn count(ranges: &[RangeInclusive<i64>]) -> Option<u64> {
    ranges.iter().try_fold(1_u64, |count, range| count.checked_mul(length(range).try_into().ok()?))
}

impl Pair {
    /// What a sweep costs, or the verdict that it would come to on a random input.
    pub(crate) fn cost(&self) -> Result<Cost, Verdict> {
        let mut trials = Trials::new(&self.ranges, &self.programs);
        let mut referee = self.referee();
        let mut longest = 0;
        for _ in 0..SAMPLES {
            let before = referee.steps_taken;
            referee.verdict_on(&trials.uniform()).map_or(Ok(()), Err)?;
            longest = longest.max(referee.steps_taken - before);
        }
        let steps = referee.steps_taken / SAMPLES + OVERHEAD_STEPS;
        let picos = match self.machine.width.bits() {
            None => EXACT_PICOS * steps,
            Some(bits) if bits > 32 || referee.has_seen_endless => PLAIN_PICOS * steps,
            // Lanes wait for the slowest of them.
            Some(_) => LANE_PICOS * (longest + OVERHEAD_STEPS),
        };
        Ok(Cost { picos, lane_steps: LEAST_LANE_STEPS + LANE_PATIENCE * longest })
    }

    pub(crate) fn inputs_at(&self, mut number: u64) -> Vec<i64> {
        let mut inputs = vec![0; self.ranges.len()];
        for (input, range) in inputs.iter_mut().zip(&self.ranges).rev() {
            let length = length(range) as u64;
            *input = range.start().wrapping_add((number % length) as i64);
            number /= length;
        }
        inputs
    }

    /// The verdict of the first of these inputs on which the programs are not seen to agree. `None` if there is no
    /// such input, or when stopped.
    pub(crate) fn sweep(&self, numbers: Range<u64>, cost: Cost, backend: Backend, stop: &Stop) -> Option<Verdict> {
        let mut referee = self.referee();
        let mut judge = |number| referee.verdict_on(&self.inputs_at(number));
        let Some(mut lanes) = Lanes::new(self.machine, backend) else {
            return numbers.take_while(|_| !stop.is_set()).find_map(judge);
        };
        let limits = Limits { steps: cost.lane_steps, turns: usize::MAX };
        numbers.clone().step_by(LANES).take_while(|_| !stop.is_set()).find_map(|first| {
            let inputs = self.rows_from(first, &mut lanes);
            let contrast = contrast(self, &mut lanes, &inputs, limits);
            let doubts = lanes.or(contrast.differs, contrast.unfinished);
            if lanes.is_zero(&doubts) {
                return None;
            }
            let doubtful = (first..numbers.end).zip(&doubts.0).filter(|(_, flag)| **flag != 0);
            doubtful.take_while(|_| !stop.is_set()).find_map(|(number, _)| judge(number))
        })
    }

    /// The inputs from this number on, as a row for each cell.
    fn rows_from(&self, first: u64, lanes: &mut Lanes) -> Vec<Rc<Row>> {
        let mut inputs = self.inputs_at(first);
        let room = inputs.last().zip(self.ranges.last()).map_or(0, |(top, range)| range.end() - top);
        if room >= LANES as i64 - 1 {
            let row = |(cell, &input): (usize, &i64)| {
                let step = i32::from(cell + 1 == inputs.len());
                lanes.row(move |lane| (input as i32).wrapping_add(step.wrapping_mul(lane as i32)))
            };
            return inputs.iter().enumerate().map(row).collect();
        }
        let mut rows = vec![Row([0; LANES]); inputs.len()];
        for lane in 0..LANES {
            rows.iter_mut().zip(&inputs).for_each(|(row, &input)| row.0[lane] = input as i32);
            // Counts on, as an odometer does.
            for (input, range) in inputs.iter_mut().zip(&self.ranges).rev() {
                let carries = *input == *range.end();
                *input = if carries { *range.start() } else { *input + 1 };
                if !carries {
                    break;
                }
            }
        }
        rows.into_iter().map(Rc::new).collect()
    }
}
