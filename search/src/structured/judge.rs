//! From a candidate flow to a measured program, unless the items are too little evidence for it.

use forthwith_forth::{Op, Program, Word};

use crate::evidence::evidence_of;
use crate::flow::{Flow, compile};
use crate::integers::bit_length;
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
    judge_program(stage, compile(flow, &stage.problem.vocabulary)?, 0)
}

/// As [`judge`], for a program of which so many bits were no choice, since the items showed them beforehand.
pub(crate) fn judge_program(stage: &Stage, program: Program, shown_bits: u32) -> Option<Partial> {
    let partial = stage.measure(program);
    let distrusted = stage.is_solution(&partial) && doubtful_bits(&stage.problem, &partial.program) > shown_bits;
    (partial.merit >= stage.floor && !distrusted).then_some(partial)
}

/// Whether the items would be evidence enough for this program, if it passed them all.
pub(crate) fn is_trusted(problem: &Problem, program: &Program) -> bool {
    doubtful_bits(problem, program) == 0
}

/// By how much a program's description is too long for the items.
fn doubtful_bits(problem: &Problem, program: &Program) -> u32 {
    let (evidence, rows) = evidence_of(&problem.items);
    description(program).saturating_sub(allowance(evidence, rows))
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
