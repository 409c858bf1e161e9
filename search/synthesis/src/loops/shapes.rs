//! The shapes of loops: patterns with holes for terms.

use std::sync::LazyLock;

use forthwith_flow::Operator;

use super::grammar::{INPUTS, Uses, uses};
use super::routine::Order;
use super::term::{A, B, C, K, MAX_OPERANDS, Slot, Term, Token};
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
}

/// Where helpers come from, and how many inputs they take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Helpers {
    Genes(u8),
    Given(u8),
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    /// Its row in the prior.
    pub name: &'static str,
    pub(super) form: Form,
    pub(super) holes: Vec<Kind>,
    pub(super) helpers: Option<Helpers>,
}

const FIRST: Piece = Piece::Hole(0);
const SECOND: Piece = Piece::Hole(1);
const THIRD: Piece = Piece::Hole(2);
const ADD: Piece = Piece::Is(Token::Apply(Operator::Add));
const MUL: Piece = Piece::Is(Token::Apply(Operator::Mul));
const MIN: Piece = Piece::Is(Token::Apply(Operator::Min));
const MAX: Piece = Piece::Is(Token::Apply(Operator::Max));
const SELECT: Piece = Piece::Is(Token::Select);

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
/// `b, c = b + c * h, c * g`, a polynomial from its lowest term up.
const SERIES: Form =
    Form::Fold { updates: &[&[slot(C), FIRST, MUL, slot(B), ADD], &[slot(C), SECOND, MUL]], from_zero: false };
/// `if p: b += 1`
const COUNT: Form = Form::Fold {
    updates: &[&[FIRST, slot(B), Piece::Is(Token::Apply(Operator::Inc)), slot(B), SELECT]],
    from_zero: true,
};
/// `if p: b += h`
const GUARDED_SUM: Form = Form::Fold { updates: &[&[FIRST, slot(B), SECOND, ADD, slot(B), SELECT]], from_zero: true };
/// `b, c = g, h`
const COUPLED: Form = Form::Fold { updates: &[&[FIRST], &[SECOND]], from_zero: false };
/// `b, c = c, g`
const SHIFT: Form = Form::Fold { updates: &[&[slot(C)], &[FIRST]], from_zero: false };
/// `while p: a = f`
const WHILE: Form = Form::Orbit { steps: &[&[FIRST]], test: &[SECOND], order: Order::While };
/// `while q: if p: a = f else: a = g`
const FORKING: Form =
    Form::Orbit { steps: &[&[FIRST, SECOND, THIRD, SELECT]], test: &[Piece::Hole(3)], order: Order::While };
/// `while p: a, b = f, g`
const PAIR: Form = Form::Orbit { steps: &[&[FIRST], &[SECOND]], test: &[THIRD], order: Order::While };
/// `while p: a, b = b, g`
const SHIFTING_PAIR: Form = Form::Orbit { steps: &[&[slot(B)], &[FIRST]], test: &[SECOND], order: Order::While };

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
const TESTS_OF_TWO: Kind = tests(TWO, 0);

fn shape(name: &'static str, form: Form, holes: &[Kind]) -> Shape {
    Shape { name, form, holes: holes.to_vec(), helpers: None }
}

/// One that calls a helper is listed once for each kind of helper.
pub(crate) static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| {
    let three = FOLDED | uses(C);
    let alone = terms(uses(A), uses(A));
    let fork = |kind| Kind { role: Role::Fork, ..kind };
    let descent = Kind { role: Role::Descent, ..alone };
    let mut shapes = vec![
        shape("while", WHILE, &[STEPS, TESTS]),
        shape("update", UPDATE, &[UPDATES]),
        shape("series", SERIES, &[ADDENDS, ADDENDS]),
        shape("largest", LARGEST, &[ADDENDS]),
        shape("smallest", SMALLEST, &[ADDENDS]),
        shape("sum", SUM, &[ADDENDS]),
        shape("count", COUNT, &[GUARDS]),
        shape("guarded_sum", GUARDED_SUM, &[GUARDS, ADDENDS]),
        shape("shifting_pair", SHIFTING_PAIR, &[terms(TWO, uses(A)), TESTS_OF_TWO]),
        shape("pair", PAIR, &[terms(TWO, uses(A)), terms(TWO, uses(B)), TESTS_OF_TWO]),
        shape("two_back", SHIFT, &[terms(three, uses(B))]),
        shape("coupled", COUPLED, &[terms(three, uses(C)), terms(three, 0)]),
        shape("descent", FORKING, &[fork(alone), alone, descent, TESTS]),
    ];
    let given = (1..=MAX_OPERANDS as u8).map(Helpers::Given);
    for helpers in given.chain([1, 2].map(Helpers::Genes)) {
        let (Helpers::Genes(calls) | Helpers::Given(calls)) = helpers;
        let calling = |kind: Kind| Kind { calls, ..kind };
        let nesting = |kind: Kind| Kind { calls, nested: true, ..kind };
        let composed = [
            shape("count_calling", COUNT, &[calling(GUARDS)]),
            shape("guarded_sum_calling", GUARDED_SUM, &[calling(GUARDS), ADDENDS]),
            shape("count_nesting", COUNT, &[nesting(GUARDS)]),
            shape("sum_nesting", SUM, &[nesting(ADDENDS)]),
            shape("update_calling", UPDATE, &[calling(UPDATES)]),
            shape("step_calling", WHILE, &[calling(STEPS), TESTS]),
            shape("test_calling", WHILE, &[STEPS, calling(TESTS)]),
        ];
        shapes.extend(composed.map(|shape| Shape { helpers: Some(helpers), ..shape }));
    }
    shapes
});
