//! From a candidate flow to a measured program, unless the items are too little evidence for it.

use std::collections::BTreeSet;

use forthwith_forth::{Item, Op, Program, Word};
use rustc_hash::FxHashMap;

use crate::flow::{Flow, compile};
use crate::problem::Problem;
use crate::{Partial, Stage};

/// The evidence that must be left over when a program is paid for.
const MARGIN_BITS: u32 = 6;
/// A program this short is believed on any evidence: the full search would offer it too.
const FREE_BITS: u32 = 36;
/// Whoever gives only a handful of items wants a guess, and the report warns that it is one.
const HANDFUL: usize = 8;
const FREE_BITS_FOR_A_HANDFUL: u32 = 56;

/// The flow's program as measured on the stage's items. `None` if it cannot be compiled, is below the stage's
/// floor, or passes every item with about as many free choices as the items can pin down.
pub(crate) fn judge(stage: &Stage, flow: &Flow) -> Option<Partial> {
    let partial = stage.measure(compile(flow, &stage.problem.vocabulary)?);
    let distrusted = stage.is_solution(&partial) && !is_trusted(&stage.problem, &partial.program);
    (partial.merit >= stage.floor && !distrusted).then_some(partial)
}

/// Whether the items would be evidence enough for this program, if it passed them all.
pub(crate) fn is_trusted(problem: &Problem, program: &Program) -> bool {
    let mut inputs = BTreeSet::new();
    let items: Vec<&Item> = problem.items.iter().filter(|item| inputs.insert(&item.inputs)).collect();
    let column = |output: usize| items.iter().map(|item| item.outputs[output]).collect::<Vec<_>>();
    let is_sequence = is_sequence(items.iter().map(|item| &item.inputs[..]));
    let evidence = (0..problem.signature().outputs).map(|output| evidence(&column(output), is_sequence)).sum();
    description(program) <= allowance(evidence, items.len())
}

/// The most bits that a description may have.
pub(super) fn allowance(evidence: u32, rows: usize) -> u32 {
    evidence.saturating_sub(MARGIN_BITS).max(if rows <= HANDFUL { FREE_BITS_FOR_A_HANDFUL } else { FREE_BITS })
}

/// The bits of a program's free choices. Once the data flow is chosen, the shuffles add few.
fn description(program: &Program) -> u32 {
    let bits = |op: Op| match op {
        Op::Const(value) => 3 + bit_length(value.into()),
        Op::Call(_) => 5,
        _ if op.word().is_some_and(|word| word.shuffle().is_some() || word == Word::Goto) => 1,
        _ => 3,
    };
    program.ops().into_iter().map(bits).sum()
}

pub(super) fn bit_length(value: i64) -> u32 {
    u64::BITS - value.unsigned_abs().leading_zeros()
}

/// Whether each row has one input, which is one more than that of the row before.
pub(super) fn is_sequence<'a>(inputs: impl Iterator<Item = &'a [i32]>) -> bool {
    inputs.is_sorted_by(|a, b| matches!((a, b), (&&[a], &&[b]) if a.checked_add(1) == Some(b)))
}

/// The bits that it takes to write a column down without a program. A sequence is wanted for what comes after its
/// rows, and a term that follows from the one before is no evidence for that.
pub(super) fn evidence(column: &[i32], is_sequence: bool) -> u32 {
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
pub(super) fn choice_bits(rows: usize, chosen: usize) -> u32 {
    (0..chosen as u32).map(|before| log2(rows as u32 - before) - log2(before + 1)).sum::<u32>() >> 8
}

/// Roughly, in 256ths. Floating-point logarithms may differ between machines.
fn log2(n: u32) -> u32 {
    (n.ilog2() << 8) + ((u64::from(n) << 8 >> n.ilog2()) as u32 & 255)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Vocabulary;
    use crate::testing::{items_of, listing};

    #[test]
    fn a_long_program_needs_outputs_that_are_hard_to_guess() {
        let program = listing("DUP CONST 37 = OVER CONST 11 = OR SWAP CONST 90 = OR").program;
        let trusted = |f: fn(i32) -> i32| {
            let vocabulary = Vocabulary::with_constants([]);
            is_trusted(&Problem { items: items_of(0..100, f), vocabulary, steps: 100 }, &program)
        };
        assert!(!trusted(|x| i32::from([11, 37, 90].contains(&x))));
        assert!(!trusted(|x| x / 40));
        assert!(trusted(|x| x * x % 7 % 2));
    }
}
