//! Expressions over 32-bit values.

use std::ops::RangeInclusive;

use crate::Word;

/// A variable's number. A function's inputs have the first numbers.
pub(super) type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Neg,
    Not,
    Abs,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Min,
    Max,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// Of two tests. The second runs only if the first holds.
    Both,
    /// Of two tests. The second runs only if the first fails.
    Either,
    /// A test and two values, of which only the chosen one runs.
    Select,
}

use Operator::*;

impl Operator {
    /// Whether it yields a truth, which as a value is 1 or 0.
    pub(super) fn is_test(self) -> bool {
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge | Both | Either)
    }

    /// Whether operands after the first may not run.
    pub(super) fn is_lazy(self) -> bool {
        matches!(self, Both | Either | Select)
    }

    /// The operator that gives the same with its two operands exchanged.
    pub(super) fn mirrored(self) -> Option<Operator> {
        match self {
            Add | Mul | And | Or | Xor | Min | Max | Eq | Ne => Some(self),
            Lt => Some(Gt),
            Gt => Some(Lt),
            Le => Some(Ge),
            Ge => Some(Le),
            _ => None,
        }
    }

    /// `None` for a fault.
    pub(super) fn value(self, operands: &[i32]) -> Option<i32> {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        Some(match self {
            Neg => a.wrapping_neg(),
            Not => !a,
            Abs => a.wrapping_abs(),
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            Div => Word::Div.binary(a, b)?,
            Rem => Word::Rem.binary(a, b)?,
            And | Both => a & b,
            Or | Either => a | b,
            Xor => a ^ b,
            Min => a.min(b),
            Max => a.max(b),
            Eq => (a == b).into(),
            Ne => (a != b).into(),
            Lt => (a < b).into(),
            Le => (a <= b).into(),
            Gt => (a > b).into(),
            Ge => (a >= b).into(),
            Select if a != 0 => operands[1],
            Select => b,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expr {
    Const(i32),
    Var(Var),
    Apply(Operator, Vec<Expr>),
}

const ANY: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;

impl Expr {
    pub(super) fn operator(&self) -> Option<Operator> {
        if let Expr::Apply(operator, _) = self { Some(*operator) } else { None }
    }

    pub(super) fn operands(&self) -> &[Expr] {
        if let Expr::Apply(_, operands) = self { operands } else { &[] }
    }

    pub(super) fn is_atom(&self) -> bool {
        self.operator().is_none()
    }

    pub(super) fn is_test(&self) -> bool {
        self.operator().is_some_and(Operator::is_test)
    }

    /// The expression and all that are inside it.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|part| open.extend(part.operands().iter().rev())))
    }

    pub(super) fn size(&self) -> usize {
        1 + self.operands().iter().map(Expr::size).sum::<usize>()
    }

    /// Each use of a variable.
    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.parts().filter_map(|part| if let Expr::Var(var) = part { Some(*var) } else { None })
    }

    pub(super) fn reads(&self, var: Var) -> bool {
        *self == Expr::Var(var) || self.operands().iter().any(|operand| operand.reads(var))
    }

    /// Whether the variable is read whichever way the tests go.
    pub(super) fn always_reads(&self, var: Var) -> bool {
        let eager =
            if self.operator().is_some_and(Operator::is_lazy) { &self.operands()[..1] } else { self.operands() };
        *self == Expr::Var(var) || eager.iter().any(|operand| operand.always_reads(var))
    }

    pub(super) fn has_select(&self) -> bool {
        self.parts().any(|part| part.operator() == Some(Select))
    }

    /// Whether this is a division that could fault.
    pub(super) fn is_risky_division(&self) -> bool {
        matches!(self, Expr::Apply(Div | Rem, operands) if !matches!(operands[1], Expr::Const(..-1 | 1..)))
    }

    pub(super) fn can_fault(&self) -> bool {
        self.is_risky_division() || self.operands().iter().any(Expr::can_fault)
    }

    /// Whether the outermost operation could pass 32 bits.
    pub(super) fn wraps(&self) -> bool {
        !fits(&self.unwrapped_bounds())
    }

    /// A range that holds the value.
    pub(super) fn bounds(&self) -> RangeInclusive<i64> {
        Some(self.unwrapped_bounds()).filter(fits).unwrap_or(ANY)
    }

    fn unwrapped_bounds(&self) -> RangeInclusive<i64> {
        let (operator, operands) = match self {
            Expr::Const(value) => return i64::from(*value)..=i64::from(*value),
            Expr::Var(_) => return ANY,
            Expr::Apply(operator, _) if operator.is_test() => return 0..=1,
            Expr::Apply(operator, operands) => (operator, operands),
        };
        let (a_low, a_high) = operands[0].bounds().into_inner();
        let (b_low, b_high) = operands.get(1).map_or(ANY, Expr::bounds).into_inner();
        let corners = |combine: fn(i64, i64) -> i64| {
            let mut corners =
                [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)].map(|(a, b)| combine(a, b));
            corners.sort_unstable();
            corners[0]..=corners[3]
        };
        match operator {
            Neg => -a_high..=-a_low,
            Not => !a_high..=!a_low,
            Abs => 0..=a_high.max(-a_low),
            Add => corners(|a, b| a + b),
            Sub => corners(|a, b| a - b),
            Mul => corners(|a, b| a * b),
            Min => corners(i64::min),
            Max => corners(i64::max),
            Div if !self.is_risky_division() => corners(|a, b| a / b),
            Rem if !self.is_risky_division() => 1 - b_low.abs()..=b_low.abs() - 1,
            And if b_low >= 0 => 0..=b_high,
            And if a_low >= 0 => 0..=a_high,
            _ => ANY,
        }
    }
}

fn fits(bounds: &RangeInclusive<i64>) -> bool {
    ANY.contains(bounds.start()) && ANY.contains(bounds.end())
}
