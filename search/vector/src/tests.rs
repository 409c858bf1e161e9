//! Every back end, held to the plain interpreter on seeded random programs.

use forthwith_language::{Interpreter, Item, Op, Stop, Word, depths};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Backend, Scorer};
use crate::Behaviour;

/// A valid program, and its number of outputs.
fn program(random: &mut impl Rng, inputs: usize, loops: bool) -> (Vec<Op>, usize) {
    loop {
        let (length, mut depth) = (random.random_range(1..=11), inputs);
        let mut ops = Vec::new();
        while ops.len() < length {
            let word = *[*Word::STATIC.choose(random).unwrap(), Word::If, Word::Dup, Word::Const]
                .get(random.random_range(0..9usize).saturating_sub(5))
                .unwrap();
            if word.takes() <= depth {
                depth = depth - word.takes() + word.leaves();
                ops.push(match word {
                    Word::Goto => Op::Goto(random.random_range(0..=length)),
                    Word::If => Op::If(random.random_range(0..=length)),
                    Word::Const => Op::Const(random.random_range(-9..=9)),
                    word => Op::Word(word),
                });
            }
        }
        let looping = ops.iter().enumerate().any(|(index, op)| op.target().is_some_and(|target| target <= index));
        if let (true, Ok(depths)) = (looping == loops, depths(&ops, inputs)) {
            return (ops, depths[length]);
        }
    }
}

fn value(random: &mut impl Rng) -> i32 {
    match random.random_range(0..8) {
        0 => i32::MIN.wrapping_add(random.random_range(-2..=1)),
        1 => i32::MAX.wrapping_add(random.random_range(-300..=300)),
        2 => random.random(),
        3 | 4 => random.random_range(-700..=700),
        _ => random.random_range(-3..=8),
    }
}

fn agree_with_the_plain_interpreter(programs: usize, loops: bool, most_items: usize, most_steps: u32) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(most_steps.into());
    for _ in 0..programs {
        let (inputs, steps) =
            (random.random_range(0..=5usize).min(random.random_range(1..=5)), random.random_range(1..=most_steps));
        let (ops, outputs) = program(&mut random, inputs, loops);
        let (plain, mut behaviour) = (Interpreter::new(ops.clone(), steps), Behaviour::default());
        let (mut items, mut passes) = (Vec::new(), Vec::new());
        for line in 0..random.random_range(1..=most_items) as u32 {
            let inputs: Vec<i32> = (0..inputs).map(|_| value(&mut random)).collect();
            let stack = plain.run(&inputs).ok();
            behaviour.record(stack.as_deref());
            let outputs = stack.filter(|_| random.random_bool(0.7)).map_or(vec![0; outputs], |stack| stack.to_vec());
            passes.push(stack.as_deref() == Some(&outputs));
            items.push(Item { inputs, outputs, line });
        }
        for backend in Backend::available() {
            let mut scorer = Scorer::new(backend, &items, steps, &Stop::default());
            let score = scorer.score(&ops) as usize;
            let found: Vec<bool> =
                (0..items.len()).map(|item| scorer.passes()[item / 64] >> (item % 64) & 1 == 1).collect();
            assert_eq!(found, passes, "{ops:?} in {steps} steps on {}: {items:?}", backend.name());
            assert_eq!(score, passes.iter().filter(|&&passes| passes).count());
            assert_eq!(scorer.behaviour(), behaviour.0, "{ops:?} in {steps} steps on {}: {items:?}", backend.name());
        }
    }
}

#[test]
fn words_branches_and_faults_agree() {
    agree_with_the_plain_interpreter(4000, false, 140, 20);
}

#[test]
fn loops_agree_at_a_tight_step_limit() {
    agree_with_the_plain_interpreter(4000, true, 70, 150);
}

#[test]
fn proofs_and_skipped_laps_agree() {
    agree_with_the_plain_interpreter(6000, true, 6, 12_000);
}
