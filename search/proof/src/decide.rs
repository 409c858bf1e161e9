//! The ways to a verdict that need no sweep, cheapest first.

use std::ops::RangeInclusive;

use forthwith_language::Stop;
use forthwith_standard::Primitive;

use crate::blast::{Blaster, Sought};
use crate::pair::Agreement;
use crate::paths::{Limits, Many, contrast};
use crate::symbols::Symbols;
use crate::trials::Trials;
use crate::{Method, Pair, Verdict};

/// The first trials are small, since a small counterexample is easy to follow by hand.
const SMALL_TRIALS: i64 = 48;
const TRIAL_STEPS: u32 = 10_000;
/// Trials take about a twentieth of the work, within these counts.
const MICROS_PER_TRIAL: u64 = 200;
const MOST_TRIALS: u64 = 20_000;
const TRIAL_STEPS_PER_MICRO: u64 = 5;
const LONG_STEPS_PER_MICRO: u64 = 50;
/// How far loops are unrolled, in turn. The last is enough for a loop over the bits of any cell.
const TURNS: [usize; 4] = [4, 17, 34, 66];
const SYMBOLIC_STEPS: u64 = 40_000;

impl Pair {
    /// Tries some inputs, then algebra, then the SAT solver. The work is in rough microseconds of one core, and is
    /// counted, not timed.
    pub fn decide(&self, micros: u64, stop: &Stop) -> Verdict {
        if self.programs[0].is_same_as(&self.programs[1]) {
            return Verdict::Equal(Method::SameCode);
        }
        if let Some(inputs) = self.refute(micros) {
            return Verdict::Different(inputs);
        }
        let jumps = self.programs[0].instructions().any(|each| each.target().is_some());
        if jumps && self.agrees_in_stretches(micros, stop) {
            return Verdict::Equal(Method::Stretches);
        }
        match self.solve(micros, stop) {
            unknown @ Verdict::Unknown(_) if jumps => {
                self.refute_by_long_runs(micros).map_or(unknown, Verdict::Different)
            }
            verdict => verdict,
        }
    }

    /// Doubles one input, or all, for as long as the runs end. So a loop is tried as far as the step limit lets it go,
    /// where a formula for it may overflow, at a few times the cost of the longest run.
    fn refute_by_long_runs(&self, micros: u64) -> Option<Vec<i64>> {
        let mut referee = self.referee();
        for (sign, grown) in [1, -1].into_iter().flat_map(|sign| (0..=self.ranges.len()).map(move |cell| (sign, cell)))
        {
            for power in 4..62 {
                let input = |(cell, range): (usize, &RangeInclusive<i64>)| {
                    let value = if grown == cell || grown == self.ranges.len() { sign * ((1 << power) + 1) } else { 3 };
                    i64::clamp(value, *range.start(), *range.end())
                };
                let inputs: Vec<i64> = self.ranges.iter().enumerate().map(input).collect();
                match referee.compare(&inputs, self.steps) {
                    Agreement::Different => return Some(inputs),
                    Agreement::Same if referee.steps_taken < micros.saturating_mul(LONG_STEPS_PER_MICRO) => {}
                    Agreement::Same => return None,
                    Agreement::Undecided(_) => break,
                }
            }
        }
        None
    }

    pub(crate) fn refute(&self, micros: u64) -> Option<Vec<i64>> {
        let mut trials = Trials::new(&self.ranges, &self.programs);
        let mut referee = self.referee();
        for number in 0..SMALL_TRIALS + MOST_TRIALS.min(micros / MICROS_PER_TRIAL) as i64 {
            let inputs = if number < SMALL_TRIALS { trials.small((number + 3) / 4) } else { trials.mixed() };
            if referee.compare(&inputs, TRIAL_STEPS.min(self.steps)) == Agreement::Different {
                return Some(inputs);
            }
            if referee.steps_taken > micros.saturating_mul(TRIAL_STEPS_PER_MICRO) {
                break;
            }
        }
        None
    }

    /// Algebra and the SAT solver alone.
    pub(crate) fn solve(&self, micros: u64, stop: &Stop) -> Verdict {
        let unknown = |reason: &str| Verdict::Unknown(reason.into());
        let bits = self.machine.width.bits();
        if bits.is_none() && self.programs.iter().any(|code| code.uses(needs_a_width)) {
            return unknown("a word on unsigned or double numbers has no meaning for every exact integer");
        }
        let mut reason = String::new();
        for turns in TURNS {
            let mut symbols = Symbols::new(self.machine);
            let inputs = symbols.inputs(self.ranges.len());
            let contrast = contrast(self, &mut symbols, &inputs, Limits { steps: SYMBOLIC_STEPS, turns });
            let always_ends = symbols.is_zero(&contrast.unfinished);
            if always_ends && symbols.is_zero(&contrast.differs) {
                return Verdict::Equal(Method::Algebra);
            }
            let Some(bits) = bits else {
                return unknown("algebra does not settle it, and the SAT solver needs cells with a width");
            };
            let mut blaster = Blaster::new(bits, &self.ranges, stop);
            let share = if always_ends { micros } else { micros / TURNS.len() as u64 };
            let has_no_difference = match blaster.seek(&symbols, contrast.differs, share) {
                Sought::Found(inputs) => {
                    let verdict = self.referee().verdict_on(&inputs);
                    return verdict.unwrap_or_else(|| unknown("the interpreter does not confirm the solver's input"));
                }
                Sought::Never => true,
                Sought::TooHard => false,
            };
            if !has_no_difference {
                let too_hard = "the arithmetic is too hard for the SAT solver";
                return if reason.is_empty() { unknown(too_hard) } else { Verdict::Unknown(reason) };
            }
            if matches!(blaster.seek(&symbols, contrast.unfinished, share), Sought::Never) {
                return Verdict::Equal(Method::Solver);
            }
            reason = format!("a loop or a recursion may go on past {turns} turns, which is as far as it was unrolled");
        }
        Verdict::Unknown(reason)
    }

    /// Whether the programs have the same jumps and calls, with equal code between them. That needs no bound on loops.
    pub(crate) fn agrees_in_stretches(&self, micros: u64, stop: &Stop) -> bool {
        let Some(stretches) = self.programs[0].stretches_beside(&self.programs[1], self.ranges.len()) else {
            return false;
        };
        let share = micros / 4 / stretches.len().max(1) as u64;
        stretches.into_iter().all(|programs| {
            // A stretch that reached deeper than its twin could underflow alone.
            let [ours, theirs] = programs.each_ref().map(|code| code.effect().map(|effect| effect.inputs));
            let is_deep_enough = Pair::inputs_of(&self.programs).is_some_and(|needed| needed <= self.ranges.len());
            let Some(inputs) = ours.max(theirs).filter(|_| is_deep_enough || ours == theirs) else { return false };
            let pair = Pair::new(programs, self.machine, inputs);
            pair.refute(share).is_none() && matches!(pair.solve(share, stop), Verdict::Equal(_))
        })
    }
}

fn needs_a_width(word: Primitive) -> bool {
    use Primitive::*;
    matches!(word, UnsignedProduct | UnsignedDivMod | FlooredDivMod | SymmetricDivRem)
}
