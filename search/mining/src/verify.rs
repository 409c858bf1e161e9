//! From a description that was chosen on the earlier terms to an explanation that gives them all, and a program.

use forthwith_flow::exact::Exact;
use forthwith_flow::{Explainer, Expr, Flow, compile};
use forthwith_language::{Item, Listing};
use forthwith_synthesis::bulk::{STEPS, vocabulary};
use serde::{Deserialize, Serialize};

use crate::finds::Find;
use crate::sequence::Sequence;

/// An explanation that takes more on its last term, as [`Exact`] counts it, is too slow to check on all.
const TERM_WORK: u64 = 60_000;
/// A program is run on one term after another until it has taken so many steps.
const PROGRAM_STEPS: u64 = 200_000;
/// It must give so many terms, or all that fit in a cell.
const LEAST_PROGRAM_TERMS: usize = 5;

/// A sequence that is explained. It serialises to a line of `mine --json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explained {
    pub name: String,
    /// The index of the first term: as it was given, or else the one that the explanation needs.
    pub offset: i32,
    pub program: String,
    pub explanation: Wording,
    /// The program's bytes.
    pub length: usize,
    /// How many terms are listed. The explanation gives them all.
    pub terms: usize,
    /// How many of the first terms the program was run on, and gives. It has 32 bits, and may overflow after them.
    pub program_terms: usize,
    /// The parts of the search that found it.
    pub solver: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wording {
    pub formula: String,
    /// A file that needs only the standard library. Its last function is the answer.
    pub python: String,
    pub genes: Vec<String>,
}

/// A quick look at the later terms: whether a description gives the first of them, and the last.
pub(crate) fn foresees(sequence: &Sequence, offset: i32, expr: &Expr) -> bool {
    [sequence.earlier(), sequence.len() - 1].into_iter().all(|place| {
        let index = i64::from(offset) + place as i64;
        Exact::new(TERM_WORK).value(expr, &[index.into()]) == Some(sequence.term(place))
    })
}

/// `None` unless the explanation, in the arithmetic of its Python, gives every term.
pub(crate) fn explain(sequence: &Sequence, Find { expr, offset, parts, .. }: &Find) -> Option<Explained> {
    let outputs = std::slice::from_ref(expr);
    let program = Listing::from(compile(&Flow::of(1, outputs.to_vec()), &vocabulary())?);
    let program_terms = program_terms(&program, sequence, *offset)?;

    let item = |(&term, index): (&i32, i32)| Item { inputs: vec![index], outputs: vec![term], line: 0 };
    let items: Vec<Item> = sequence.cells.iter().zip(*offset..).map(item).collect();
    let large = items.len()..sequence.len();
    let asked: Vec<Vec<i32>> = large.clone().map(|place| vec![offset + place as i32]).collect();
    let explanation = Explainer::new(&sequence.name, &items).sequence(true).asking(&asked).description(outputs)?;
    let terms = large.map(|place| Some(vec![sequence.term(place).to_string()]));
    explanation.values.into_iter().eq(terms).then_some(())?;
    let explained = Explained {
        name: sequence.name.clone(),
        offset: *offset,
        program: program.text(&sequence.name),
        explanation: Wording { formula: explanation.formula, python: explanation.python, genes: explanation.genes },
        length: program.length(),
        terms: sequence.len(),
        program_terms,
        solver: parts.clone(),
    };
    Listing::parse(&explained.program).is_ok_and(|read| read.1 == program).then_some(explained)
}

/// `None` if they are too few.
fn program_terms(program: &Listing, sequence: &Sequence, offset: i32) -> Option<usize> {
    let interpreter = program.interpreter(STEPS);
    let least = LEAST_PROGRAM_TERMS.min(sequence.cells.len());
    let mut steps = 0;
    let gives = |&(place, &term): &(usize, &i32)| {
        let index = offset.wrapping_add(place as i32);
        (place < least || steps < PROGRAM_STEPS)
            && interpreter.trace(&[index], |_, _| steps += 1).is_ok_and(|stack| *stack == [term])
    };
    Some(sequence.cells.iter().enumerate().take_while(gives).count()).filter(|&given| given >= least)
}

impl Explained {
    /// Runs its program again, with the plain interpreter.
    pub(crate) fn is_true_of(&self, sequence: &Sequence) -> bool {
        let given = |(_, program)| program_terms(&program, sequence, self.offset);
        (&self.name, self.terms) == (&sequence.name, sequence.len())
            && sequence.offset.is_none_or(|offset| offset == self.offset)
            && Listing::parse(&self.program).ok().and_then(given) == Some(self.program_terms)
    }
}
