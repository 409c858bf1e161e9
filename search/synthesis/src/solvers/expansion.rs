//! The digits of a fraction, by rational reconstruction: the fraction is a convergent of the digits' own value.

use forthwith_flow::Expr::Const;
use forthwith_flow::Operator::PowMod;

use super::{Job, once_if};
use crate::algebra::times;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const MOST_BASE: i32 = 16;
/// So many digits fit in 128 bits, in any base.
const DIGITS: usize = 30;
/// The largest whose residues can be multiplied within a cell.
const MOST_DENOMINATOR: u128 = 46_340;
/// A numerator of one is sought by starting so many places later.
const MOST_SHIFT: u32 = 2;

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let are_digits = goal.target.iter().all(|digit| (0..MOST_BASE).contains(digit));
    let is_sequence = goal.table.is_sequence() && goal.table.natural_variable().is_some();
    once_if(are_digits && is_sequence && repertoire.allows(PowMod))
}

pub(super) fn run(hunt: &mut Hunt, _: Job) {
    let index = &hunt.table.leaves[0];
    let least_base = (hunt.extremes().1 as i32 + 1).max(2);
    for base in [least_base].into_iter().chain((least_base < 10).then_some(10)) {
        let digits = &hunt.target[..hunt.target.len().min(DIGITS)];
        let value = digits.iter().fold(0, |value, &digit| value * base as u128 + digit as u128);
        let (numerator, denominator) = last_convergent(value, (base as u128).pow(digits.len() as u32));
        let shift = (0..=MOST_SHIFT).find(|&shift| i64::from(base).pow(shift) % denominator == numerator);
        let place = index.expr.clone().plus(shift.unwrap_or(0) as i32 - index.values[0]);
        let modulus = || Const(denominator as i32);
        let power = PowMod.of([Const(base), place, modulus()]);
        let rest = if shift.is_some() { power } else { times(power, numerator) % modulus() };
        hunt.offer(rest * Const(base) / modulus());
    }
}

/// The last convergent of a fraction whose denominator is small enough.
fn last_convergent(mut numerator: u128, mut denominator: u128) -> (i64, i64) {
    let mut before = (0, 1);
    let mut last = (1_u128, 0_u128);
    while let Some(term) = numerator.checked_div(denominator) {
        let below = term.saturating_mul(last.1).saturating_add(before.1);
        if below > MOST_DENOMINATOR {
            break;
        }
        (before, last) = (last, (term * last.0 + before.0, below));
        (numerator, denominator) = (denominator, numerator % denominator);
    }
    (last.0 as i64, last.1 as i64)
}
