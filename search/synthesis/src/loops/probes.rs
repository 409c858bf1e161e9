//! The few small, telling items on which candidates are tried first.

use forthwith_vector::Row;

use super::term::{A, INPUT, Inputs, MAX_INPUTS, SLOTS};

/// An item with one output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Example {
    pub inputs: Inputs,
    pub output: i32,
}

impl Example {
    /// How far a loop would have to count through its inputs.
    pub fn magnitude(&self) -> u32 {
        self.inputs.iter().map(|input| input.unsigned_abs()).max().unwrap_or(0)
    }

    /// The slots of a term, with this value in the first register.
    pub fn slots(&self, register: i32) -> [i32; SLOTS] {
        let mut slots = [0; SLOTS];
        slots[usize::from(A)] = register;
        slots[usize::from(INPUT)..].copy_from_slice(&self.inputs);
        slots
    }

    /// Whether an input is one of those for which a function is often defined apart.
    fn is_edge(&self, inputs: usize) -> bool {
        self.inputs[..inputs].iter().any(|input| input.unsigned_abs() <= 1)
    }
}

pub(super) const PROBES: usize = 16;
/// Drivers are told apart on the probes and on as many other items.
pub(super) const WITNESSES: usize = 2 * PROBES;
/// Every loop may take this many turns on a probe, and none more than that many.
const LEAST_TURNS: u32 = 32;
const MOST_TURNS: u32 = 250;
/// So many probes are taken however large they are.
const LEAST_PROBES: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Probes {
    /// The probes, best first, and then the other witnesses. Items repeat where there are too few.
    pub witnesses: [Example; WITNESSES],
    /// The most turns of a loop on a probe.
    pub turns: usize,
    /// How many probes it takes to refute nearly all junk: 8, or all.
    pub telling: usize,
    /// The step limit on any item.
    pub steps: u32,
}

impl Probes {
    /// Chooses among at least one example.
    pub fn choose(examples: &[Example], inputs: usize, steps: u32) -> Probes {
        let (mut rest, mut probes) = (examples.to_vec(), Vec::<Example>::new());
        let mut largest = LEAST_TURNS + 8;
        while probes.len() < PROBES {
            let repeats = |example: &Example| probes.iter().filter(|probe| probe.output == example.output).count();
            let fits = |example: &Example| probes.len() < LEAST_PROBES || example.magnitude() <= largest;
            let ranked = rest.iter().enumerate().filter(|(_, example)| fits(example));
            let best = ranked.min_by_key(|(_, example)| dullness(example, inputs) + 12 * repeats(example) as u32);
            let Some((index, _)) = best else { break };
            probes.push(rest.remove(index));
            largest = probes.iter().map(Example::magnitude).fold(largest, u32::max);
        }
        rest.sort_by_key(Example::magnitude);
        rest.extend(rest.is_empty().then_some(probes[0]));
        // The smallest, where loops fault, and then an even spread.
        let other = |n: usize| rest[if n < 6 { n % rest.len() } else { (n - 5) * (rest.len() - 1) / (PROBES - 6) }];
        let counts = probes.iter().flat_map(|probe| [probe.magnitude(), probe.output.unsigned_abs().min(LEAST_TURNS)]);
        let is_new = |&n: &usize| probes[..n].iter().all(|earlier| earlier.output != probes[n].output);
        Probes {
            witnesses: std::array::from_fn(|n| if n < PROBES { probes[n % probes.len()] } else { other(n - PROBES) }),
            turns: (counts.filter(|&count| count <= MOST_TURNS).fold(0, u32::max) + 4).max(LEAST_TURNS) as usize,
            telling: if (0..probes.len().min(8)).filter(is_new).count() >= 4 { 8 } else { PROBES },
            steps,
        }
    }

    /// A register that steers a loop and goes beyond this on a probe could only end it by wrapping around.
    pub fn bound(&self) -> i32 {
        let bound =
            |probe: &Example| probe.magnitude().saturating_pow(3).max(probe.output.unsigned_abs().saturating_mul(256));
        self.witnesses[..PROBES].iter().map(bound).fold(1 << 14, u32::max).try_into().unwrap_or(i32::MAX)
    }

    /// Fills the slots of the inputs, for lanes that each belong to some witness.
    pub fn load(&self, slots: &mut [Row], witness: impl Fn(usize) -> usize) {
        for (input, row) in (0..MAX_INPUTS).zip(&mut slots[usize::from(INPUT)..SLOTS]) {
            row.0 = std::array::from_fn(|lane| self.witnesses[witness(lane)].inputs[input]);
        }
    }
}

/// Small items are quick, but the smallest say little: many loops never turn on them, or leave an input.
fn dullness(example: &Example, inputs: usize) -> u32 {
    let (magnitude, output) = (example.magnitude(), example.output.unsigned_abs());
    let size = if magnitude < 64 { magnitude } else { 8 * magnitude.ilog2() + 16 };
    let echoes = example.inputs[..inputs].contains(&example.output);
    let turns = if (LEAST_TURNS..=MOST_TURNS).contains(&output) { 12 } else { 0 };
    size + turns + 16 * u32::from(example.is_edge(inputs)) + 6 * u32::from(echoes) + 4 * u32::from(magnitude < 4)
}
