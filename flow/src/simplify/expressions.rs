//! Building expressions in their plainest form. No rule here adds a fault of division, or loses one.
//!
//! In that form there is no `inc`, `dec`, `square` or test of a sign, a constant comes second, and the first operand of
//! a choice is a condition.

use forthwith_language::Word;
use num_traits::ToPrimitive;

use super::{Algebra, Condition, identity};
use crate::Expr::{self, Apply, Const};
use crate::Operator::{self, *};
use crate::evaluate::Arithmetic;
use crate::exact::{BigInt, Exact};
use crate::lift::Terms;
use crate::{Law, Origin, Var, Width};

/// The work that a gene may take on constant operands.
const FOLDING_WORK: u64 = 1_000;

/// Simplifies for integers of this width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simplifier(pub Width);

impl Terms for Simplifier {
    type Term = Expr;

    fn constant(&mut self, constant: i32) -> Expr {
        Const(self.0.wrap(constant.into()) as i32)
    }

    fn as_constant(&self, term: &Expr) -> Option<i32> {
        if let Const(constant) = term { Some(*constant) } else { None }
    }

    fn unary(&mut self, word: Word, a: Expr) -> Option<Expr> {
        Some(self.apply(Operator::of_word(word)?, [a]))
    }

    fn binary(&mut self, word: Word, a: Expr, b: Expr) -> Option<Expr> {
        Some(self.apply(Operator::of_word(word)?, [a, b]))
    }
}

impl Algebra for Simplifier {
    fn fold(&self, word: Word, a: i32, b: i32) -> Option<i32> {
        self.value(Operator::of_word(word)?, &[a, b])
    }

    fn negation_of(&self, term: &Expr) -> Option<Expr> {
        term.under(Neg).cloned()
    }

    fn may_drop(&self, term: &Expr) -> bool {
        !term.can_fault()
    }
}

/// The operator that gives the same with its two operands exchanged.
fn mirrored(operator: Operator) -> Option<Operator> {
    match operator {
        Lt => Some(Gt),
        Gt => Some(Lt),
        _ => operator.obeys(Law::Commutes).then_some(operator),
    }
}

impl Simplifier {
    /// The operator on operands that are simplified already.
    pub fn apply(mut self, operator: Operator, operands: impl Into<Vec<Expr>>) -> Expr {
        let operands = operands.into();
        let constants: Option<Vec<i32>> = operands.iter().map(|operand| self.as_constant(operand)).collect();
        if let Some(value) = constants.as_ref().and_then(|constants| self.value(operator, constants)) {
            return Const(value);
        }
        let plainer = match (&operands[..], operator.origin()) {
            ([a], _) => self.of_one(operator, a),
            _ if constants.is_some() => None,
            ([a @ Const(_), b], _) if let Some(mirrored) = mirrored(operator) => {
                Some(self.apply(mirrored, [b.clone(), a.clone()]))
            }
            ([a, b], Origin::Word(word)) if let Some(plainer) = identity(&mut self, word, a, b) => Some(plainer),
            ([a, b], _) if matches!(operator, Eq | Lt | Gt) => self.comparison(operator, a, b),
            ([a, b], _) => self.of_two(operator, a, b),
            _ => None,
        };
        plainer.unwrap_or(Apply(operator, operands))
    }

    /// The test that a simplified value is not zero, or else a constant.
    pub fn truth(self, value: Expr) -> Expr {
        self.apply(Eq, [value, Const(0)]).negated()
    }

    /// A choice among operands that are simplified already.
    pub fn select(self, condition: Expr, yes: Expr, no: Expr) -> Expr {
        let test = self.truth(condition);
        match (&test, &yes, &no) {
            (Const(0), ..) => no,
            (Const(_), ..) => yes,
            (_, Const(1), Const(0)) => test,
            (_, Const(0), Const(1)) => test.negated(),
            _ if yes == no && !test.can_fault() => yes,
            (_, same, Const(0)) | (_, Const(1), same) if *same == test => test,
            (_, Const(0), other) | (_, other, Const(1)) if other.is_test() => self.select(test.negated(), no, yes),
            _ => self.extreme(&test, &yes, &no).unwrap_or_else(|| Expr::select(test, yes, no)),
        }
    }

    /// The same kind of expression, on other operands that are simplified already.
    pub fn rebuild(self, expr: &Expr, operand: impl FnMut(&Expr) -> Expr) -> Expr {
        match expr.map_operands(operand) {
            Apply(operator, operands) => self.apply(operator, operands),
            Expr::Select(operands) => {
                let [condition, yes, no] = *operands;
                self.select(condition, yes, no)
            }
            other => other,
        }
    }

    /// Any expression in its plainest form, with some variables replaced by simplified expressions.
    pub fn substitute(self, expr: &Expr, value_of: &impl Fn(Var) -> Option<Expr>) -> Expr {
        match expr {
            Expr::Var(var) => value_of(*var).unwrap_or_else(|| expr.clone()),
            _ => self.rebuild(expr, |operand| self.substitute(operand, value_of)),
        }
    }

    fn value(self, operator: Operator, operands: &[i32]) -> Option<i32> {
        let operands: Vec<BigInt> = operands.iter().map(|&operand| operand.into()).collect();
        Exact::new(FOLDING_WORK).width(self.0).apply(operator, &operands)?.to_i32()
    }

    fn of_one(self, operator: Operator, a: &Expr) -> Option<Expr> {
        let with = |operator, a: &Expr, constant| self.apply(operator, [a.clone(), Const(constant)]);
        Some(match (operator, a.applied()) {
            (Inc, _) => with(Add, a, 1),
            (Dec, _) => with(Add, a, -1),
            (IsZero, _) => with(Eq, a, 0),
            (IsPos, _) => with(Gt, a, 0),
            (IsNeg, _) => with(Lt, a, 0),
            (Square, _) => self.apply(Mul, [a.clone(), a.clone()]),
            (Neg, Some((Neg, [x]))) | (Not, Some((Not, [x]))) => x.clone(),
            (Neg, Some((Not, [x]))) => with(Add, x, 1),
            (Not, Some((Neg, [x]))) => with(Add, x, -1),
            (Neg, Some((Sub, [x, y]))) => self.apply(Sub, [y.clone(), x.clone()]),
            (Abs, Some((Neg | Abs, [x]))) => self.apply(Abs, [x.clone()]),
            // C compilers take `~` on a truth for a slip.
            (Not, _) if a.is_test() => self.apply(Sub, [Const(-1), a.clone()]),
            _ => return None,
        })
    }

    fn of_two(self, operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
        let are_tests = || a.is_test() && b.is_test() && !b.can_fault();
        Some(match (operator, a.with_constant(), b) {
            (Add | Mul | And | Or | Xor, Some((inner, x, j)), &Const(k)) if inner == operator => {
                self.apply(operator, [x.clone(), Const(self.value(operator, &[j, k])?)])
            }
            (Min | Max, ..) if a == b => a.clone(),
            (Sub, ..) if *a == Const(0) => self.apply(Neg, [b.clone()]),
            // Two constants that stand together are too large to be one.
            (Add | Mul, _, Apply(inner, operands)) if *inner == operator && b.variables().next().is_some() => {
                operands.iter().fold(a.clone(), |joined, operand| self.apply(operator, [joined, operand.clone()]))
            }
            (Max, ..) if b.under(Neg) == Some(a) => self.apply(Abs, [a.clone()]),
            (Max, ..) if a.under(Neg) == Some(b) => self.apply(Abs, [b.clone()]),
            (And | Mul, ..) if are_tests() => self.select(a.clone(), b.clone(), Const(0)),
            (Or, ..) if are_tests() => self.select(a.clone(), Const(1), b.clone()),
            _ => return None,
        })
    }

    fn comparison(self, operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
        if let Some(known) = self.known_outcome(operator, a, b).filter(|_| !a.can_fault() && !b.can_fault()) {
            return Some(Const(known));
        }
        let &Const(k) = b else { return None };
        if a.is_test() {
            return match [0, 1].map(|truth| operator.value(&[truth, k])) {
                [Some(0), Some(1)] => Some(a.clone()),
                [Some(1), Some(0)] => Some(a.negated()),
                _ => None,
            };
        }
        let (x, y) = match a.applied().filter(|_| operator == Eq)? {
            (Add, [x, Const(j)]) => (x, Const(self.value(Sub, &[k, *j])?)),
            (Sub | Xor, [x, y]) if k == 0 => (x, y.clone()),
            (inverse @ (Neg | Not), [x]) => (x, Const(self.value(inverse, &[k])?)),
            _ => return None,
        };
        Some(self.apply(Eq, [x.clone(), y]))
    }

    /// The outcome of a comparison that can go only one way. Compilers warn of those.
    fn known_outcome(self, operator: Operator, a: &Expr, b: &Expr) -> Option<i32> {
        let (x, y) = a.under(IsZero).zip(b.under(IsZero)).unwrap_or((a, b));
        let is_mirror = x.operator().and_then(mirrored).is_some_and(|mirrored| y.operator() == Some(mirrored))
            && x.operands().iter().eq(y.operands().iter().rev());
        if a == b || is_mirror {
            return operator.value(&[0, 0]);
        }
        let bits_differ = match (a.with_constant(), b) {
            (Some((And, _, mask)), Const(k)) => k & !mask != 0,
            (Some((Or, _, mask)), Const(k)) => mask & !k != 0,
            _ => false,
        };
        let (a_low, a_high) = a.bounds(self.0).into_inner();
        let (b_low, b_high) = b.bounds(self.0).into_inner();
        let may_be_equal = a_low <= b_high && b_low <= a_high && !bits_differ;
        let orders = [(a_low < b_high, -1), (may_be_equal, 0), (a_high > b_low, 1)];
        let mut outcomes =
            orders.into_iter().filter(|(possible, _)| *possible).map(|(_, order)| operator.value(&[order, 0]));
        outcomes.next().filter(|first| outcomes.all(|other| other == *first))?
    }

    /// A choice that is `min`, `max` or `abs`.
    fn extreme(self, test: &Expr, yes: &Expr, no: &Expr) -> Option<Expr> {
        let Condition::Compare(a, relation, b) = test.condition()? else { return None };
        // With the comparison turned into `a < b` or `a <= b`:
        let (if_less, otherwise) = match (relation.operator, relation.holds) {
            (Lt, true) | (Gt, false) => (yes, no),
            (Gt, true) | (Lt, false) => (no, yes),
            _ => return None,
        };
        if (if_less, otherwise) == (a, b) {
            Some(self.apply(Min, [a.clone(), b.clone()]))
        } else if (if_less, otherwise) == (b, a) {
            Some(self.apply(Max, [a.clone(), b.clone()]))
        } else {
            let is_magnitude = *b == Const(0) && otherwise == a && *if_less == self.apply(Neg, [a.clone()]);
            is_magnitude.then(|| self.apply(Abs, [a.clone()]))
        }
    }
}
