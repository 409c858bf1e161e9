//! The language and its readers, through the crate's public items.

mod forth_files;
mod fuzz;
mod genes;
mod interpreter;
mod pasted;
mod tables;
mod tasks;
mod text;
mod validity;
mod workbooks;
mod wrapping;

use forthwith_forth::{Listing, Op, Program, ReadOptions, Reading, Word, read_task};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn listing(text: &str) -> Listing {
    Listing::parse(text).unwrap().1
}

/// The instructions of one definition's body.
fn ops(body: &str) -> Vec<Op> {
    listing(&format!(": F {body} ;")).ops()
}

/// Short programs that may call this many genes. Their jumps land on instructions, but they need not be valid.
fn programs(genes: u8) -> impl Strategy<Value = Program> {
    let op = (0..Word::STATIC.len() + 8 * usize::from(genes), -3i8..4, 0..99usize).prop_map(
        move |(choice, value, target)| match Word::STATIC.get(choice) {
            Some(Word::Const | Word::Roll4 | Word::Pick4) => Op::Const(value),
            Some(Word::If | Word::Roll3) => Op::If(target),
            Some(Word::Goto) => Op::Goto(target),
            Some(&word) => Op::Word(word),
            None => Op::Call(target as u8 % genes),
        },
    );
    prop::collection::vec(op, 0..7).prop_map(|ops| {
        let aimed: Vec<_> = ops.iter().map(|op| op.retarget(|target| target % (ops.len() + 1))).collect();
        Program::assemble(&aimed).unwrap()
    })
}

/// A task's items on one line: `1 2 -> 3; 4 5 -> 9`.
fn items(reading: &Reading) -> String {
    let side = |values: &[i32]| values.iter().map(i32::to_string).collect::<Vec<_>>().join(" ");
    let items = reading.task.items.iter().map(|item| format!("{} -> {}", side(&item.inputs), side(&item.outputs)));
    items.collect::<Vec<_>>().join("; ")
}

fn options(set: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    set(&mut options);
    options
}

/// The items, or the message.
fn outcome(bytes: impl AsRef<[u8]>, name: &str, options: &ReadOptions) -> String {
    read_task(bytes.as_ref(), name, options).map_or_else(|error| error.to_string(), |reading| items(&reading))
}

/// Checks that the outcome for each text starts as given, if it is a message, or is as given, if it is items.
#[track_caller]
fn assert_outcomes<'a>(name: &str, cases: impl IntoIterator<Item = (&'a str, &'a str)>) {
    let check = |(text, expected): (&str, &str)| {
        let found = outcome(text, name, &ReadOptions::default());
        let agrees = if expected.contains(" -> ") { found == expected } else { found.starts_with(expected) };
        (!agrees).then(|| format!("{text:?} as {name:?}\n   gives {found}\n   not   {expected}\n"))
    };
    let failures: String = cases.into_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "\n{failures}");
}

fn notes(bytes: impl AsRef<[u8]>, name: &str) -> Vec<String> {
    read_task(bytes.as_ref(), name, &ReadOptions::default()).unwrap().notes
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}
