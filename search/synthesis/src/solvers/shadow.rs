//! Whether a target is the shadow of a column: a line in it, its remainder, or a test of one value.
//!
//! The column is computed a row at a time, and nearly always refuted by the third. So a solver can try far more
//! columns than a bank could hold.

use forthwith_flow::Expr;
use forthwith_spine::integers::gcd;

use super::conjunction::{equals, not};
use crate::algebra::{over, sum};
use crate::hunt::Hunt;

/// A target with values from zero to below this may be a remainder.
const MOST_MODULUS: i32 = 100;

pub(super) struct Shadow {
    /// Some rows with their targets. The first two differ.
    rows: Vec<(usize, i32)>,
    modulus: Option<i32>,
    /// For flags: the one that is rarer.
    rare_flag: Option<i32>,
}

/// How a column gives the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Casting {
    /// `(rise * column + offset) / run`
    Line {
        rise: i64,
        offset: i64,
        run: i64,
    },
    Remainder(i32),
    /// The target is this flag exactly where the column has this value.
    Equal {
        flag: i32,
        value: i32,
    },
    NotZero,
}

impl Shadow {
    /// The shadow on these rows, in this order. `None` if the first two have one target.
    pub fn on(hunt: &Hunt, rows: &[usize]) -> Option<Shadow> {
        let (least, most) = hunt.extremes();
        let ones = hunt.target.iter().filter(|&&t| t == 1).count();
        let rows: Vec<_> = rows.iter().map(|&row| (row, hunt.target[row])).collect();
        (rows.len() > 2 && rows[0].1 != rows[1].1).then(|| Shadow {
            rows,
            modulus: (least >= 0 && most < MOST_MODULUS.into()).then(|| most as i32 + 1),
            rare_flag: ((least, most) == (0, 1)).then(|| (2 * ones <= hunt.target.len()).into()),
        })
    }

    /// `column` is given a place among the rows, and the row there.
    #[inline(always)]
    pub fn cast_by(&self, mut column: impl FnMut(usize, usize) -> Option<i32>) -> Option<Casting> {
        let [(first_row, first_target), (second_row, second_target), ..] = self.rows[..] else { return None };
        let first = column(0, first_row)?;
        let second = column(1, second_row).filter(|&second| second != first)?;
        let run = i64::from(second) - i64::from(first);
        let rise = i64::from(second_target) - i64::from(first_target);
        let leaves = |value: i32, target: i32| self.modulus.is_some_and(|modulus| value % modulus == target);
        let rare_value = if self.rare_flag == Some(first_target) { first } else { second };

        let mut is_line = true;
        let mut is_remainder = leaves(first, first_target) && leaves(second, second_target);
        let mut is_equal = self.rare_flag.is_some();
        let mut is_not_zero = is_equal && (if first_target == 0 { first } else { second }) == 0;
        for (place, &(row, target)) in self.rows.iter().enumerate().skip(2) {
            let value = column(place, row)?;
            let along = (i64::from(value) - i64::from(first)).wrapping_mul(rise);
            is_line &= along == (i64::from(target) - i64::from(first_target)).wrapping_mul(run);
            is_remainder = is_remainder && leaves(value, target);
            is_equal &= (value == rare_value) == (self.rare_flag == Some(target));
            is_not_zero &= (value != 0) == (target != 0);
            (is_line | is_remainder | is_equal | is_not_zero).then_some(())?;
        }
        Some(if is_line {
            let common = gcd(rise.unsigned_abs(), run.unsigned_abs()) as i64 * run.signum();
            let offset = i64::from(first_target)
                .wrapping_mul(run / common)
                .wrapping_sub(i64::from(first).wrapping_mul(rise / common));
            Casting::Line { rise: rise / common, offset, run: run / common }
        } else if is_remainder {
            Casting::Remainder(self.modulus?)
        } else if is_not_zero {
            Casting::NotZero
        } else {
            Casting::Equal { flag: self.rare_flag?, value: rare_value }
        })
    }
}

impl Casting {
    pub fn of(self, column: Expr) -> Expr {
        match self {
            Casting::Line { rise, offset, run } => over(sum([(rise, column)], offset), run),
            Casting::Remainder(modulus) => column % Expr::Const(modulus),
            Casting::NotZero => not(not(column)),
            Casting::Equal { flag, value } => {
                let is_equal = equals(column, value);
                if flag == 1 { is_equal } else { not(is_equal) }
            }
        }
    }
}
