//! The size and cost of a length, cheaply. Only exactly rounded arithmetic is used, so all machines agree.

use forthwith_language::Word;
use forthwith_spine::Problem;

use super::alphabet::{Alphabet, DEPTHS};
use super::{MAX_LENGTH, Mode};

/// About the share of a program's bytes that a jump can go to: most have another depth, or are an operand.
const TARGET_SHARE: f64 = 0.2;
/// How many times more skeletons each byte brings, with no word for jumps, one, or both. They are nearly all of the
/// work where the words are few.
const SKELETON_GROWTH: [f64; 3] = [1.0, 5.0, 6.0];
/// The tables take about this many nanoseconds, times the root of those of running.
const TABLES: f64 = 5_000.0;
/// Leaves room in a `u64` for the estimate to be too low.
const MOST_PROGRAMS: f64 = (1u64 << 60) as f64;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The valid programs, within a small factor.
    pub programs: f64,
    /// The work of one core, roughly.
    pub nanoseconds: f64,
    /// The part of it that is not the laying out of jumps, and that workers share.
    pub running: f64,
}

impl Estimate {
    /// The work in microseconds.
    pub fn micros(self) -> u64 {
        (self.nanoseconds / 1e3) as u64
    }

    /// The microseconds that each worker spends on the length's tables, which grow more slowly than its programs.
    pub(super) fn preparing(self) -> u64 {
        ((self.nanoseconds - self.running + TABLES * self.running.sqrt()) / 1e3) as u64
    }

    pub fn is_countable(self) -> bool {
        self.programs <= MOST_PROGRAMS
    }

    /// How many numbers to cut the length into. The longer it takes, the more and the longer they are.
    pub(super) fn numbers(self) -> u64 {
        ((self.running.sqrt() / 2.0).min(self.running / 1e5) as u64).clamp(1, 1 << 32)
    }
}

/// What it takes to search one length.
pub fn estimate(problem: &Problem, length: usize, mode: Mode) -> Estimate {
    if length > MAX_LENGTH {
        return Estimate { programs: f64::INFINITY, nanoseconds: f64::INFINITY, running: f64::INFINITY };
    }
    let alphabet = Alphabet::new(&problem.vocabulary, false);
    let programs = programs(problem, &alphabet, length);
    // The share of programs that merging leaves to run falls as a length grows.
    let runs = programs / programs.sqrt().sqrt().sqrt().max(1.0);
    let (items, steps) = (problem.items.len() as f64, f64::from(problem.steps));
    let each = match mode {
        Mode::Find => 3.0 + steps / 20_000.0,
        Mode::Count => (1.0 + items / 16.0) * (10.0 + steps / 1_000.0),
    };
    let genes = if alphabet.has_opaque_letters() { 30.0 } else { 1.0 };
    let growth = SKELETON_GROWTH[alphabet.jumps.len()];
    let (running, laying_out) = (runs * each * genes, (0..length).fold(10.0, |work, _| work * growth));
    Estimate { programs, nanoseconds: running + laying_out, running }
}

fn programs(problem: &Problem, alphabet: &Alphabet, length: usize) -> f64 {
    let targets = TARGET_SHARE * length as f64;
    let mut ways = vec![[0.0; DEPTHS]; length + 3];
    ways[0][problem.signature().inputs] = 1.0;
    for (byte, depth) in (0..length).flat_map(|byte| (0..DEPTHS).map(move |depth| (byte, depth))) {
        let here = ways[byte][depth];
        for letter in alphabet.letters.iter().filter(|_| here > 0.0) {
            letter.after(depth).into_iter().for_each(|after| ways[byte + letter.op.bytes()][after] += here);
        }
        for &jump in alphabet.jumps.iter().filter(|jump| jump.takes() <= depth) {
            ways[byte + 2][depth - jump.takes()] += here * if jump == Word::If { targets } else { targets / 2.0 };
        }
    }
    ways[length][problem.signature().outputs]
}
