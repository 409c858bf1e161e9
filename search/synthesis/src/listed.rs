//! A sequence as a list of its terms. One that grows fast has few that fit in a cell, and they are all that any program
//! can give. So where its rule overflows on the way to those, the list is the same function.

use forthwith_flow::exact::{BigInt, Exact};
use forthwith_flow::{Expr, Flow, compile};
use forthwith_language::{Op, Program, Word};
use forthwith_spine::Problem;
use forthwith_spine::integers::bit_length;

use crate::round::columns;

const MOST_TERMS: usize = 40;
/// For all terms, as [`Exact`] counts it.
const WORK: u64 = 100_000;
/// What it takes to choose one term.
const BYTES_A_CASE: usize = 6;

/// A program of up to so many bytes for all of a description's terms that fit in a cell, if they are few.
pub(crate) fn program(outputs: &[Expr], problem: &Problem, most_bytes: usize) -> Option<Program> {
    let (table, _) = columns(problem);
    let ([sequence], true) = (outputs, table.is_sequence() && table.variables().len() == 1) else { return None };
    let mut exact = Exact::new(WORK);
    let mut terms: Vec<(i32, i32)> = Vec::new();
    for index in table.row(0)[0]..i32::MAX {
        let Ok(term) = exact.value(sequence, &[BigInt::from(index)])?.try_into() else { break };
        terms.push((index, term));
        (terms.len() <= MOST_TERMS).then_some(())?;
    }
    // A constant takes about a byte for every two bits.
    let bytes = terms.iter().map(|&(_, term)| BYTES_A_CASE + bit_length(term.into()) as usize / 2).sum::<usize>();
    (terms.len() >= table.len() && bytes <= most_bytes).then_some(())?;

    // The compiler would take seconds to arrange so many constants, and gain nothing.
    let constant =
        |value: i32| compile(&Flow::of(0, vec![Expr::Const(value)]), &problem.vocabulary).map(|code| code.ops());
    let word = |word: Word| problem.vocabulary.words.contains(&word).then(|| vec![Op::Word(word)]);
    let mut code = constant(0)?;
    for (index, term) in terms.into_iter().filter(|&(_, term)| term != 0) {
        let case =
            [word(Word::Over)?, constant(index)?, word(Word::Eq)?, constant(term)?, word(Word::Mul)?, word(Word::Add)?];
        code.extend(case.concat());
    }
    code.extend([word(Word::Swap)?, word(Word::Drop)?].concat());
    Program::assemble(&code)
}
