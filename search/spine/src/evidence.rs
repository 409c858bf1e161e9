//! How much the items say, in bits. A program that takes about as many to describe may fit them by chance.

use std::collections::BTreeSet;

use forthwith_language::Item;
use rustc_hash::FxHashMap;

use crate::integers::bit_length;

/// There are about 16 times as many programs for each further byte.
pub const BITS_A_BYTE: usize = 4;
/// Evidence beyond a program's own size that makes a fit by chance unlikely.
const MARGIN_BITS: usize = 12;
/// The most items that are ever blamed for a program's failure.
pub const MOST_SUSPECTS: usize = 2;
const MOST_PROBES: usize = 400;

/// Whether so few bits of output could be met by chance by some program of this length.
pub fn too_few<'a>(items: impl IntoIterator<Item = &'a Item>, length: usize) -> bool {
    // Even an output that was to be expected rules out some programs.
    let (bits, rows) = evidence_of(items);
    (bits as usize).max(rows) < length * BITS_A_BYTE + MARGIN_BITS
}

/// The evidence of all outputs, and the number of distinct items that it comes from.
pub fn evidence_of<'a>(items: impl IntoIterator<Item = &'a Item>) -> (u32, usize) {
    let mut inputs = BTreeSet::new();
    let items: Vec<&Item> = items.into_iter().filter(|item| inputs.insert(&item.inputs)).collect();
    let column = |output: usize| items.iter().map(|item| item.outputs[output]).collect::<Vec<_>>();
    let is_sequence = is_sequence(items.iter().map(|item| &item.inputs[..]));
    let outputs = items.iter().map(|item| item.outputs.len()).min().unwrap_or(0);
    ((0..outputs).map(|output| evidence(&column(output), is_sequence)).sum(), items.len())
}

/// Inputs that the items lack but that are like theirs, smallest first: each differs from an item in one value,
/// and has no sign that the items lack in that place.
pub fn probes(items: &[Item]) -> Vec<Vec<i32>> {
    let given: BTreeSet<_> = items.iter().map(|item| &item.inputs).collect();
    let mut probes = BTreeSet::new();
    for place in 0..items[0].inputs.len() {
        let values = || items.iter().map(|item| item.inputs[place]);
        let (least, most) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        let like = |value: &i32| (least < 0 || *value >= least) && (most > 0 || *value <= most);
        for item in items {
            let x = item.inputs[place];
            let near = [1, -1, 2, 3, 5].map(|step| x.saturating_add(step));
            for value in near.into_iter().chain([x.saturating_mul(2), x.saturating_mul(3)]).filter(like) {
                let mut inputs = item.inputs.clone();
                inputs[place] = value;
                if !given.contains(&inputs) {
                    probes.insert((inputs.iter().map(|value| u64::from(value.unsigned_abs())).sum::<u64>(), inputs));
                }
            }
        }
    }
    let stride = probes.len().div_ceil(MOST_PROBES).max(1);
    probes.into_iter().step_by(stride).map(|(_, inputs)| inputs).collect()
}

/// Whether each row has one input, which is one more than that of the row before.
pub fn is_sequence<'a>(inputs: impl Iterator<Item = &'a [i32]>) -> bool {
    inputs.is_sorted_by(|a, b| matches!((a, b), (&&[a], &&[b]) if a.checked_add(1) == Some(b)))
}

/// The bits that it takes to write a column down without a program. A sequence is wanted for what comes after its
/// rows, and a term that follows from the one before is no evidence for that, unless every one does: a line.
pub fn evidence(column: &[i32], is_sequence: bool) -> u32 {
    let values = column.iter().map(|&value| i64::from(value));
    let differences = values.clone().zip([0].into_iter().chain(values.clone())).map(|(value, before)| value - before);
    let is_line = differences.clone().skip(1).is_sorted_by(|a, b| a == b);
    code_length(values).min(if is_sequence && !is_line { code_length(differences) } else { u32::MAX })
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
pub fn choice_bits(rows: usize, chosen: usize) -> u32 {
    (0..chosen as u32).map(|before| log2(rows as u32 - before) - log2(before + 1)).sum::<u32>() >> 8
}

/// Roughly, in 256ths. Floating-point logarithms may differ between machines.
pub fn log2(n: u32) -> u32 {
    (n.ilog2() << 8) + ((u64::from(n) << 8 >> n.ilog2()) as u32 & 255)
}
