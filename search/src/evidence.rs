//! How much the items say, in bits. A program that takes about as many to describe may fit them by chance.

use std::collections::BTreeSet;

use forthwith_forth::Item;
use rustc_hash::FxHashMap;

use crate::integers::bit_length;

/// The evidence of all outputs, and the number of distinct items that it comes from.
pub(crate) fn evidence_of<'a>(items: impl IntoIterator<Item = &'a Item>) -> (u32, usize) {
    let mut inputs = BTreeSet::new();
    let items: Vec<&Item> = items.into_iter().filter(|item| inputs.insert(&item.inputs)).collect();
    let column = |output: usize| items.iter().map(|item| item.outputs[output]).collect::<Vec<_>>();
    let is_sequence = is_sequence(items.iter().map(|item| &item.inputs[..]));
    let outputs = items.iter().map(|item| item.outputs.len()).min().unwrap_or(0);
    ((0..outputs).map(|output| evidence(&column(output), is_sequence)).sum(), items.len())
}

/// Whether each row has one input, which is one more than that of the row before.
pub(crate) fn is_sequence<'a>(inputs: impl Iterator<Item = &'a [i32]>) -> bool {
    inputs.is_sorted_by(|a, b| matches!((a, b), (&&[a], &&[b]) if a.checked_add(1) == Some(b)))
}

/// The bits that it takes to write a column down without a program. A sequence is wanted for what comes after its
/// rows, and a term that follows from the one before is no evidence for that.
pub(crate) fn evidence(column: &[i32], is_sequence: bool) -> u32 {
    let values = column.iter().map(|&value| i64::from(value));
    let differences = values.clone().zip([0].into_iter().chain(values.clone())).map(|(value, before)| value - before);
    code_length(values).min(if is_sequence { code_length(differences) } else { u32::MAX })
}

/// A new value is written in full, and a repeated one by its frequency.
fn code_length(values: impl Iterator<Item = i64>) -> u32 {
    let mut counts = FxHashMap::<i64, u32>::default();
    let bits = values.zip(2..).map(|(value, seen)| {
        let count = counts.entry(value).or_default();
        *count += 1;
        if *count > 1 { log2(seen) - log2(*count) } else { (bit_length(value) + 2) << 8 }
    });
    bits.sum::<u32>() >> 8
}

/// The bits that it takes to choose some of the rows.
pub(crate) fn choice_bits(rows: usize, chosen: usize) -> u32 {
    (0..chosen as u32).map(|before| log2(rows as u32 - before) - log2(before + 1)).sum::<u32>() >> 8
}

/// Roughly, in 256ths. Floating-point logarithms may differ between machines.
fn log2(n: u32) -> u32 {
    (n.ilog2() << 8) + ((u64::from(n) << 8 >> n.ilog2()) as u32 & 255)
}
