//! What an expression can do for any variables: fault, wrap, and take which values.

use std::ops::RangeInclusive;

use crate::Expr::{self, Const};
use crate::Operator::*;
use crate::{Law, Width};

type Bounds = RangeInclusive<i128>;

impl Width {
    /// The bounds that say nothing. Exact integers get those of 64 bits, which lie beyond every constant.
    fn any(self) -> Bounds {
        let end = 1 << (self.bits().unwrap_or(64) - 1);
        -end..=end - 1
    }

    /// Whether the bounds are worth knowing: a cell holds them, and so does a constant.
    fn holds(self, bounds: &Bounds) -> bool {
        let known = if self == Width::Bits16 { self.any() } else { Width::Bits32.any() };
        known.contains(bounds.start()) && known.contains(bounds.end())
    }
}

impl Expr {
    /// Whether this is a division that could fault.
    pub(crate) fn is_risky_division(&self) -> bool {
        matches!(self.applied(), Some((Div | Rem, [_, divisor])) if !matches!(divisor, Const(..-1 | 1..)))
    }

    /// Whether it holds such a division, outside routines.
    pub(crate) fn can_fault(&self) -> bool {
        self.is_risky_division() || self.operands().iter().any(Expr::can_fault)
    }

    /// Whether the outermost operation could pass the width.
    pub(crate) fn wraps(&self, width: Width) -> bool {
        let can_grow = matches!(self.operator(), Some(Neg | Abs | Add | Sub | Mul));
        can_grow && width != Width::Exact && !width.holds(&self.unwrapped_bounds(width))
    }

    /// A range that holds the value, or else that of the whole width.
    pub(crate) fn bounds(&self, width: Width) -> Bounds {
        Some(self.unwrapped_bounds(width)).filter(|bounds| width.holds(bounds)).unwrap_or(width.any())
    }

    fn unwrapped_bounds(&self, width: Width) -> Bounds {
        let (operator, operands) = match self {
            Const(value) => return i128::from(*value)..=i128::from(*value),
            _ if self.is_test() => return 0..=1,
            Expr::Apply(operator, _) if operator.obeys(Law::Flag) => return 0..=1,
            Expr::Apply(operator, operands) if !operands.is_empty() => (operator, operands),
            _ => return width.any(),
        };
        let a = operands[0].bounds(width);
        let (a_low, a_high) = a.clone().into_inner();
        let (b_low, b_high) = operands.get(1).map_or(width.any(), |b| b.bounds(width)).into_inner();
        let corners = |combine: fn(i128, i128) -> i128| {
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
            Min => corners(i128::min),
            Max => corners(i128::max),
            Div if !self.is_risky_division() && width.holds(&a) => {
                // An explanation may round down.
                *corners(num_integer::div_floor).start()..=*corners(|a, b| a / b).end()
            }
            Rem if !self.is_risky_division() => 1 - b_low.abs()..=b_low.abs() - 1,
            And if b_low >= 0 => 0..=b_high,
            And if a_low >= 0 => 0..=a_high,
            _ => width.any(),
        }
    }
}
