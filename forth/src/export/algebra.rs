//! Building expressions in their plainest form. No rule here adds a fault or loses one.

use super::expr::Expr::{self, Apply, Const};
use super::expr::Operator::{self, *};
use super::expr::Var;

pub(super) fn apply(operator: Operator, operands: impl Into<Vec<Expr>>) -> Expr {
    let operands = operands.into();
    let values: Option<Vec<i32>> =
        operands.iter().map(|operand| if let Const(k) = operand { Some(*k) } else { None }).collect();
    if let Some(values) = values {
        return operator.value(&values).map_or(Apply(operator, operands), Const);
    }
    let plainer = match &operands[..] {
        [a] => unary(operator, a),
        [a @ Const(_), b] if let Some(mirrored) = operator.mirrored() => Some(apply(mirrored, [b.clone(), a.clone()])),
        [a, b] if operator.is_lazy() => logical(operator, a, b),
        [a, b] if operator.is_test() => comparison(operator, a, b),
        [a, Const(k)] => with_constant(operator, a, *k),
        [a, b] => binary(operator, a, b),
        [test, yes, no] => choice(test, yes, no),
        _ => None,
    };
    plainer.unwrap_or(Apply(operator, operands))
}

impl Expr {
    /// The test that the value is not zero, or else a constant.
    pub(super) fn truth(self) -> Expr {
        apply(Ne, [self, Const(0)])
    }

    /// The test that the value is zero.
    pub(super) fn negated(&self) -> Expr {
        let opposite = match self.operator() {
            Some(Eq) => Ne,
            Some(Ne) => Eq,
            Some(Lt) => Ge,
            Some(Ge) => Lt,
            Some(Gt) => Le,
            Some(Le) => Gt,
            Some(Both) => return Apply(Either, self.operands().iter().map(Expr::negated).collect()),
            Some(Either) => return Apply(Both, self.operands().iter().map(Expr::negated).collect()),
            _ => return apply(Eq, [self.clone(), Const(0)]),
        };
        Apply(opposite, self.operands().into())
    }

    /// The expression with variables replaced, and made plain again.
    pub(super) fn substituted(&self, value_of: &impl Fn(Var) -> Option<Expr>) -> Expr {
        match self {
            Const(_) => self.clone(),
            Expr::Var(var) => value_of(*var).unwrap_or_else(|| self.clone()),
            Apply(operator, operands) => {
                apply(*operator, operands.iter().map(|operand| operand.substituted(value_of)).collect::<Vec<_>>())
            }
        }
    }

    /// The one operand, if this is that unary operator.
    fn under(&self, operator: Operator) -> Option<&Expr> {
        self.operands().first().filter(|_| self.operator() == Some(operator))
    }

    /// The operator and operands of `x OP constant`.
    fn with_constant(&self) -> Option<(Operator, &Expr, i32)> {
        if let [x, Const(k)] = self.operands() { Some((self.operator()?, x, *k)) } else { None }
    }
}

fn unary(operator: Operator, a: &Expr) -> Option<Expr> {
    Some(match (operator, a.operator(), a.operands()) {
        (Neg, Some(Neg), [x]) | (Not, Some(Not), [x]) => x.clone(),
        (Neg, Some(Not), [x]) => apply(Add, [x.clone(), Const(1)]),
        (Not, Some(Neg), [x]) => apply(Add, [x.clone(), Const(-1)]),
        (Neg, Some(Sub), [x, y]) => apply(Sub, [y.clone(), x.clone()]),
        (Abs, Some(Neg | Abs), [x]) => apply(Abs, [x.clone()]),
        // C compilers take `~` on a truth for a slip.
        (Not, ..) if a.is_test() => apply(Sub, [Const(-1), a.clone()]),
        _ => return None,
    })
}

fn with_constant(operator: Operator, a: &Expr, k: i32) -> Option<Expr> {
    Some(match (operator, k, a.with_constant()) {
        (Add | Or | Xor, 0, _) | (Mul | Div, 1, _) | (And, -1, _) => a.clone(),
        (Mul | And, 0, _) | (Rem, 1, _) if !a.can_fault() => Const(0),
        (Or, -1, _) if !a.can_fault() => Const(-1),
        (Mul, -1, _) => apply(Neg, [a.clone()]),
        (Xor, -1, _) => apply(Not, [a.clone()]),
        (Sub, ..) => apply(Add, [a.clone(), Const(k.wrapping_neg())]),
        (Add, ..) if let Some(x) = a.under(Neg) => apply(Sub, [Const(k), x.clone()]),
        (Add | Mul | And | Or | Xor, _, Some((inner, x, j))) if inner == operator => {
            apply(operator, [x.clone(), Const(operator.value(&[j, k])?)])
        }
        _ => return None,
    })
}

fn binary(operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
    Some(match operator {
        Add if a == b => apply(Mul, [a.clone(), Const(2)]),
        And | Or | Min | Max if a == b => a.clone(),
        Sub | Xor if a == b && !a.can_fault() => Const(0),
        Sub if *a == Const(0) => apply(Neg, [b.clone()]),
        Add if let Some(y) = b.under(Neg) => apply(Sub, [a.clone(), y.clone()]),
        Add if let Some(x) = a.under(Neg) => apply(Sub, [b.clone(), x.clone()]),
        Sub if let Some(y) = b.under(Neg) => apply(Add, [a.clone(), y.clone()]),
        Add | Mul if let (true, [x, y]) = (b.operator() == Some(operator), b.operands()) => {
            apply(operator, [apply(operator, [a.clone(), x.clone()]), y.clone()])
        }
        Max if b.under(Neg) == Some(a) => apply(Abs, [a.clone()]),
        Max if a.under(Neg) == Some(b) => apply(Abs, [b.clone()]),
        And | Mul if a.is_test() && b.is_test() && !b.can_fault() => apply(Both, [a.clone(), b.clone()]),
        Or if a.is_test() && b.is_test() && !b.can_fault() => apply(Either, [a.clone(), b.clone()]),
        _ => return None,
    })
}

fn logical(operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
    let deciding = i32::from(operator == Either);
    match (a, b) {
        (Const(k), _) => Some(if *k == deciding { a } else { b }.clone()),
        (_, Const(k)) if *k != deciding => Some(a.clone()),
        (_, Const(_)) if !a.can_fault() => Some(b.clone()),
        _ => (a == b).then(|| a.clone()),
    }
}

fn comparison(operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
    if let Some(known) = known_outcome(operator, a, b).filter(|_| !a.can_fault() && !b.can_fault()) {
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
    Some(match (operator, a.operator()?, a.operands()) {
        (Eq | Ne, Add, [x, Const(j)]) => apply(operator, [x.clone(), Const(k.wrapping_sub(*j))]),
        (Eq | Ne, Sub | Xor, [x, y]) if k == 0 => apply(operator, [x.clone(), y.clone()]),
        (Eq | Ne, Neg, [x]) => apply(operator, [x.clone(), Const(k.wrapping_neg())]),
        (Eq | Ne, Not, [x]) => apply(operator, [x.clone(), Const(!k)]),
        _ => return None,
    })
}

/// The outcome of a comparison that can go only one way. Compilers warn of those.
fn known_outcome(operator: Operator, a: &Expr, b: &Expr) -> Option<i32> {
    let is_mirror = a.operator().is_some_and(|inner| inner.mirrored() == b.operator())
        && a.operands().iter().eq(b.operands().iter().rev());
    if a == b || is_mirror {
        return operator.value(&[0, 0]);
    }
    let bits_differ = match (a.with_constant(), b) {
        (Some((And, _, mask)), Const(k)) => k & !mask != 0,
        (Some((Or, _, mask)), Const(k)) => mask & !k != 0,
        _ => false,
    };
    let ((a_low, a_high), (b_low, b_high)) = (a.bounds().into_inner(), b.bounds().into_inner());
    let orders = [(a_low < b_high, -1), (a_low <= b_high && b_low <= a_high && !bits_differ, 0), (a_high > b_low, 1)];
    let mut outcomes =
        orders.into_iter().filter(|(possible, _)| *possible).map(|(_, order)| operator.value(&[order, 0]));
    outcomes.next().filter(|first| outcomes.all(|other| other == *first))?
}

fn choice(test: &Expr, yes: &Expr, no: &Expr) -> Option<Expr> {
    match (test, yes, no) {
        (Const(k), ..) => return Some(if *k != 0 { yes } else { no }.clone()),
        (_, Const(1), Const(0)) => return Some(test.clone()),
        (_, Const(0), Const(1)) => return Some(test.negated()),
        _ if yes == no && !test.can_fault() => return Some(yes.clone()),
        _ => {}
    }
    // With the comparison turned into `a < b` or `a <= b`:
    let (a, b) = (test.operands().first()?, test.operands().last()?);
    let (if_less, otherwise) = match test.operator()? {
        Lt | Le => (yes, no),
        Gt | Ge => (no, yes),
        _ => return None,
    };
    if (if_less, otherwise) == (a, b) {
        Some(apply(Min, [a.clone(), b.clone()]))
    } else if (if_less, otherwise) == (b, a) {
        Some(apply(Max, [a.clone(), b.clone()]))
    } else {
        (*b == Const(0) && otherwise == a && *if_less == apply(Neg, [a.clone()])).then(|| apply(Abs, [a.clone()]))
    }
}
