mod gforth;
mod paper;
mod reading;
mod source;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{BigInt, Code, Fault, Machine};

fn seeded(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

fn run(code: &Code, machine: Machine, inputs: &[i64]) -> Result<Vec<i64>, Fault> {
    let inputs: Vec<BigInt> = inputs.iter().map(|&input| input.into()).collect();
    Ok(code.run(machine, &inputs, 100_000)?.into_iter().map(|cell| cell.try_into().unwrap()).collect())
}

/// Cells of every size.
fn cells(random: &mut impl Rng, count: usize, bits: u32) -> Vec<i64> {
    let mut cell = || match random.random_range(0..8) {
        0 => i64::MIN >> (64 - bits),
        1..4 => random.random_range(-4..8),
        _ => random.random::<i64>() >> random.random_range(64 - bits..64),
    };
    (0..count).map(|_| cell()).collect()
}
