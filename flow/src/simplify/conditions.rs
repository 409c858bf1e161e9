//! Conditions, as other languages write them, seen in simplified expressions.
//!
//! | Condition | Expression |
//! |---|---|
//! | `a != b`, `a <= b`, `a >= b` | `is_zero` of the opposite comparison |
//! | `p and q` | `q` if `p`, else 0 |
//! | `p or q` | 1 if `p`, else `q` |

use crate::Expr::{self, Const};
use crate::Operator::{self, Eq, Gt, IsZero, Lt};

/// One of the three comparisons, or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relation {
    pub operator: Operator,
    pub holds: bool,
}

impl Relation {
    pub fn sign(self) -> &'static str {
        match (self.operator, self.holds) {
            (Lt, false) => ">=",
            (Gt, false) => "<=",
            (_, false) => "!=",
            (operator, true) => operator.sign().unwrap_or_default(),
        }
    }
}

/// An expression that is 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition<'a> {
    Compare(&'a Expr, Relation, &'a Expr),
    /// The second is evaluated only if the first holds.
    Both(&'a Expr, &'a Expr),
    /// The second is evaluated only if the first fails.
    Either(&'a Expr, &'a Expr),
}

impl Expr {
    pub(crate) fn condition(&self) -> Option<Condition<'_>> {
        let (comparison, holds) = self.under(IsZero).map_or((self, true), |inner| (inner, false));
        if let Some((operator @ (Eq | Lt | Gt), [a, b])) = comparison.applied() {
            return Some(Condition::Compare(a, Relation { operator, holds }, b));
        }
        let Expr::Select(operands) = self else { return None };
        match &**operands {
            [first, second, Const(0)] if second.is_test() => Some(Condition::Both(first, second)),
            [first, Const(1), second] if second.is_test() => Some(Condition::Either(first, second)),
            _ => None,
        }
    }

    /// Whether it is a [`Condition`].
    pub(crate) fn is_test(&self) -> bool {
        self.condition().is_some()
    }

    /// The test and the two values of a choice that is no [`Condition`].
    pub(crate) fn choice(&self) -> Option<&[Expr; 3]> {
        if let (Expr::Select(operands), false) = (self, self.is_test()) { Some(operands) } else { None }
    }

    pub(crate) fn has_choice(&self) -> bool {
        self.parts().any(|part| part.choice().is_some())
    }

    /// The test that the value is not zero, or else a constant.
    pub(crate) fn truth(&self) -> Expr {
        self.negated().negated()
    }

    /// The test that the value is zero, or else a constant.
    pub(crate) fn negated(&self) -> Expr {
        match (self, self.condition()) {
            (Const(constant), _) => Const((*constant == 0).into()),
            (_, Some(Condition::Compare(a, Relation { operator, holds: false }, b))) => {
                operator.of([a.clone(), b.clone()])
            }
            (_, Some(Condition::Compare(..))) => IsZero.of([self.clone()]),
            (_, Some(Condition::Both(p, q))) => Expr::select(p.negated(), Const(1), q.negated()),
            (_, Some(Condition::Either(p, q))) => Expr::select(p.negated(), q.negated(), Const(0)),
            (_, None) => Eq.of([self.clone(), Const(0)]),
        }
    }

    /// The operators and operands that a reader sees.
    pub(crate) fn nodes(&self) -> usize {
        match self.condition() {
            Some(Condition::Compare(a, _, b) | Condition::Both(a, b) | Condition::Either(a, b)) => {
                1 + a.nodes() + b.nodes()
            }
            None => 1 + self.operands().iter().map(Expr::nodes).sum::<usize>(),
        }
    }
}
