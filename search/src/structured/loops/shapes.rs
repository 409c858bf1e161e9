//! The shapes of loops: patterns with holes for terms, and the share of the search that each gets.

use std::sync::LazyLock;

use forthwith_forth::Word;

use super::grammar::{INPUTS, Uses, uses};
use super::routine::Order;
use super::term::{A, B, C, D, K, MAX_OPERANDS, Slot, Term, Token};
use super::terms::{Kind, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Piece {
    Hole(usize),
    Is(Token),
}

/// A term with holes, in postfix.
pub(super) type Pattern = &'static [Piece];

pub(super) fn fill(pattern: Pattern, holes: &[&[Token]], term: &mut Term) {
    term.clear();
    for piece in pattern {
        match *piece {
            Piece::Hole(hole) => term.extend_from_slice(holes[hole]),
            Piece::Is(token) => term.push(token),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// A driver in `a`, and an update for each accumulator from `b` on. These start anywhere, or else `b` at zero.
    Fold { updates: &'static [Pattern], from_zero: bool },
    /// A step for each register from `a` on, and a test. The test's holes come last.
    Orbit { steps: &'static [Pattern], test: Pattern, order: Order },
    /// No loop but the helper's.
    Formula,
}

/// Where helpers come from, and how many inputs they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Helpers {
    Library(u8),
    Given(u8),
}

#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub form: Form,
    pub holes: Vec<Kind>,
    pub helpers: Option<Helpers>,
    /// In percent of the work, roughly.
    pub share: u64,
}

const FIRST: Piece = Piece::Hole(0);
const SECOND: Piece = Piece::Hole(1);
const THIRD: Piece = Piece::Hole(2);
const ADD: Piece = Piece::Is(Token::Binary(Word::Add));
const MUL: Piece = Piece::Is(Token::Binary(Word::Mul));
const DIV: Piece = Piece::Is(Token::Binary(Word::Div));
const MIN: Piece = Piece::Is(Token::Min);
const MAX: Piece = Piece::Is(Token::Max);
const SELECT: Piece = Piece::Is(Token::Select);
const ZERO: Piece = Piece::Is(Token::Const(0));

const fn slot(slot: Slot) -> Piece {
    Piece::Is(Token::Slot(slot))
}

/// `b = g`
const UPDATE: Form = Form::Fold { updates: &[&[FIRST]], from_zero: false };
/// `b += h`
const SUM: Form = Form::Fold { updates: &[&[slot(B), FIRST, ADD]], from_zero: true };
/// `b = max(b, h)`
const LARGEST: Form = Form::Fold { updates: &[&[slot(B), FIRST, MAX]], from_zero: true };
/// `b = min(b, h)`
const SMALLEST: Form = Form::Fold { updates: &[&[slot(B), FIRST, MIN]], from_zero: false };
/// `b = b * g / h`, a product of ratios.
const RATIOS: Form = Form::Fold { updates: &[&[slot(B), FIRST, MUL, SECOND, DIV]], from_zero: false };
/// `b = b * g + h`, a polynomial from its highest term down.
const HORNER: Form = Form::Fold { updates: &[&[slot(B), FIRST, MUL, SECOND, ADD]], from_zero: true };
/// `b, c = b + c * h, c * g`, a polynomial from its lowest term up.
const SERIES: Form =
    Form::Fold { updates: &[&[slot(C), FIRST, MUL, slot(B), ADD], &[slot(C), SECOND, MUL]], from_zero: false };
/// `if p: b += 1`
const COUNT: Form =
    Form::Fold { updates: &[&[FIRST, slot(B), Piece::Is(Token::Unary(Word::Inc)), slot(B), SELECT]], from_zero: true };
/// `if p: b += h`
const GUARDED_SUM: Form = Form::Fold { updates: &[&[FIRST, slot(B), SECOND, ADD, slot(B), SELECT]], from_zero: true };
/// `if p: b = g`
const GUARDED: Form = Form::Fold { updates: &[&[FIRST, SECOND, slot(B), SELECT]], from_zero: false };
/// `if p: b = g else: b = h`
const BRANCHING: Form = Form::Fold { updates: &[&[FIRST, SECOND, THIRD, SELECT]], from_zero: false };
/// `b, c = g, h`
const COUPLED: Form = Form::Fold { updates: &[&[FIRST], &[SECOND]], from_zero: false };
/// `if p: b = g else: c = h`
const EITHER: Form =
    Form::Fold { updates: &[&[FIRST, SECOND, slot(B), SELECT], &[FIRST, slot(C), THIRD, SELECT]], from_zero: false };
/// `b, c = c, g`
const SHIFT: Form = Form::Fold { updates: &[&[slot(C)], &[FIRST]], from_zero: false };
/// `b, c, d = c, d, g`
const LONG_SHIFT: Form = Form::Fold { updates: &[&[slot(C)], &[slot(D)], &[FIRST]], from_zero: false };
/// `while p: a = f`
const WHILE: Form = Form::Orbit { steps: &[&[FIRST]], test: &[SECOND], order: Order::While };
/// `do: a = f while p`
const DO: Form = Form::Orbit { steps: &[&[FIRST]], test: &[SECOND], order: Order::Do };
/// `while p and q: a = f`, which is a loop with an early exit.
const TWO_EXITS: Form = Form::Orbit { steps: &[&[FIRST]], test: &[SECOND, THIRD, ZERO, SELECT], order: Order::While };
/// `while q: if p: a = f else: a = g`
const FORKING: Form =
    Form::Orbit { steps: &[&[FIRST, SECOND, THIRD, SELECT]], test: &[Piece::Hole(3)], order: Order::While };
/// The same, with the largest value so far in `b`.
const FORKING_PEAK: Form = Form::Orbit {
    steps: &[&[FIRST, SECOND, THIRD, SELECT], &[slot(A), slot(B), MAX]],
    test: &[Piece::Hole(3)],
    order: Order::While,
};
/// `while p: a, b = f, g`
const PAIR: Form = Form::Orbit { steps: &[&[FIRST], &[SECOND]], test: &[THIRD], order: Order::While };
/// `while p: a, b = b, g`
const SHIFTING_PAIR: Form = Form::Orbit { steps: &[&[slot(B)], &[FIRST]], test: &[SECOND], order: Order::While };
/// `while q: if p: a = f else: b = g`
const EITHER_OF_PAIR: Form = Form::Orbit {
    steps: &[&[FIRST, SECOND, slot(A), SELECT], &[FIRST, slot(B), THIRD, SELECT]],
    test: &[Piece::Hole(3)],
    order: Order::While,
};

const ONE: Uses = uses(A) | INPUTS;
const TWO: Uses = ONE | uses(B);
const DRIVEN: Uses = ONE | uses(K);
const FOLDED: Uses = DRIVEN | uses(B);

const fn terms(scope: Uses, needs: Uses) -> Kind {
    Kind { scope, needs, role: Role::Value, calls: 0, nested: false }
}

const fn tests(scope: Uses, needs: Uses) -> Kind {
    Kind { role: Role::Test, ..terms(scope, needs) }
}

/// What registers start at.
pub(super) const STARTS: Kind = terms(INPUTS, 0);
/// The steps and tests of one register. They serve as endings too.
pub(super) const STEPS: Kind = terms(ONE, uses(A));
pub(super) const TESTS: Kind = tests(ONE, uses(A));
const ADDENDS: Kind = terms(DRIVEN, 0);
const GUARDS: Kind = tests(DRIVEN, uses(A));
const UPDATES: Kind = terms(FOLDED, uses(B));
const OF_PAIR: Kind = terms(uses(A) | uses(B), 0);
const TESTS_OF_TWO: Kind = tests(TWO, 0);

fn shape(share: u64, form: Form, holes: &[Kind]) -> Shape {
    Shape { form, holes: holes.to_vec(), helpers: None, share }
}

/// The shapes of the search.
pub(super) static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let (three, alone) = (FOLDED | uses(C), terms(uses(A), uses(A)));
    let (fork, descent) = (|kind| Kind { role: Role::Fork, ..kind }, Kind { role: Role::Descent, ..alone });
    let mut shapes = vec![
        shape(8, WHILE, &[STEPS, TESTS]),
        shape(2, DO, &[STEPS, TESTS]),
        shape(12, UPDATE, &[UPDATES]),
        shape(4, RATIOS, &[ADDENDS, ADDENDS]),
        shape(2, HORNER, &[ADDENDS, ADDENDS]),
        shape(3, SERIES, &[ADDENDS, ADDENDS]),
        shape(1, LARGEST, &[ADDENDS]),
        shape(1, SMALLEST, &[ADDENDS]),
        shape(4, SUM, &[ADDENDS]),
        shape(4, COUNT, &[GUARDS]),
        shape(5, GUARDED_SUM, &[GUARDS, ADDENDS]),
        shape(3, SHIFTING_PAIR, &[terms(TWO, uses(A)), TESTS_OF_TWO]),
        shape(3, PAIR, &[OF_PAIR, OF_PAIR, TESTS_OF_TWO]),
        shape(4, PAIR, &[terms(TWO, uses(A)), terms(TWO, uses(B)), TESTS_OF_TWO]),
        shape(4, SHIFT, &[terms(three, uses(B))]),
        shape(5, GUARDED, &[tests(FOLDED, 0), terms(FOLDED, 0)]),
        shape(5, COUPLED, &[terms(three, uses(C)), terms(three, 0)]),
        shape(5, FORKING, &[fork(alone), alone, descent, TESTS]),
        shape(2, FORKING_PEAK, &[fork(alone), alone, descent, TESTS]),
        shape(1, FORKING, &[fork(STEPS), STEPS, STEPS, TESTS]),
        shape(2, TWO_EXITS, &[STEPS, TESTS, TESTS]),
        shape(2, BRANCHING, &[fork(GUARDS), UPDATES, UPDATES]),
        shape(2, EITHER, &[fork(GUARDS), terms(three, uses(B)), terms(three, uses(C))]),
        shape(2, EITHER_OF_PAIR, &[fork(TESTS_OF_TWO), terms(TWO, uses(A)), terms(TWO, uses(B)), TESTS_OF_TWO]),
        shape(1, LONG_SHIFT, &[terms(three | uses(D), uses(B))]),
    ];
    let given = (1..=MAX_OPERANDS as u8).map(Helpers::Given);
    for helpers in given.chain([1, 2].map(Helpers::Library)) {
        let (Helpers::Library(calls) | Helpers::Given(calls)) = helpers;
        let calling = |kind: Kind| Kind { calls, ..kind };
        let nesting = |kind: Kind| Kind { calls, nested: true, ..kind };
        let composed = [
            shape(3, Form::Formula, &[nesting(STARTS)]),
            shape(2, COUNT, &[calling(GUARDS)]),
            shape(1, GUARDED_SUM, &[calling(GUARDS), ADDENDS]),
            shape(1, COUNT, &[nesting(GUARDS)]),
            shape(1, SUM, &[nesting(ADDENDS)]),
            shape(1, UPDATE, &[calling(UPDATES)]),
            shape(2, WHILE, &[calling(STEPS), TESTS]),
            shape(2, WHILE, &[STEPS, calling(TESTS)]),
        ];
        shapes.extend(composed.map(|shape| Shape { helpers: Some(helpers), ..shape }));
    }
    shapes
});

/// The shapes of the library's loops.
pub(super) static LIBRARY_SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    vec![
        shape(15, WHILE, &[STEPS, TESTS]),
        shape(25, UPDATE, &[UPDATES]),
        shape(5, SUM, &[ADDENDS]),
        shape(3, COUNT, &[GUARDS]),
        shape(10, GUARDED_SUM, &[GUARDS, ADDENDS]),
        shape(10, SHIFTING_PAIR, &[terms(TWO, uses(A)), TESTS_OF_TWO]),
        shape(20, PAIR, &[OF_PAIR, OF_PAIR, TESTS_OF_TWO]),
    ]
});
