//! Solves for the constants around one entry: a line, a truncated line, a remainder, a mask,
//! a threshold or bounds.

use forthwith_flow::{Expr, Operator};
use forthwith_spine::integers::gcd;

use super::modular;
use super::quotient::Lines;
use crate::algebra::{masked, sum};
use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::linear::WRAP;
use crate::prior::cheapest_within;

const LEAST_WITH_ANY_MODULUS: usize = 200;

/// Fits the target to each entry.
pub(super) fn fit(hunt: &mut Hunt, bank: &Bank) {
    let entries = bank.len();
    let (target, first) = (hunt.target, hunt.probes[0]);
    let varying = target.iter().fold(0, |bits, &t| bits | (t ^ target[0]));
    if varying == 0 {
        hunt.offer(Expr::Const(target[0]));
        return;
    }
    let (mut lines, least, ones) =
        (Lines::new(hunt, 8 + entries / 256), modular::least_modulus(hunt), vec![1; target.len()]);
    let (low, high) = (hunt.extremes().0 as i32, hunt.extremes().1 as i32);
    let is_two_valued = hunt.is_two_valued();
    for entry in 0..entries {
        if !hunt.affords(bank.price(entry)) {
            return;
        }
        let values = bank.values(entry);
        if hunt.holds(|row| Some((values[row] ^ values[first]) & varying ^ target[first])) {
            offer_masks(hunt, values, varying, bank.expr(entry));
        }
        if hunt.holds(|row| Some(values[row].clamp(low, high))) {
            let bound = |op: Operator, expr: Expr, limit: i32| op.of([expr, Expr::Const(limit)]);
            hunt.offer(bound(Operator::Min, bound(Operator::Max, bank.expr(entry), low), high));
            hunt.offer(bound(Operator::Max, bank.expr(entry), low));
            hunt.offer(bound(Operator::Min, bank.expr(entry), high));
        }
        if !bank.is_essential(entry) {
            continue;
        }
        if is_two_valued {
            threshold(hunt, values, low, high, || bank.expr(entry));
        }
        // An unknown modulus is dear to look for, so the later entries are tried only with wrapping.
        let least = if entry < LEAST_WITH_ANY_MODULUS + entries / 8 { least } else { WRAP };
        if let Some(multiple) = multiple_of_modulus(hunt, values, least) {
            let spell = |weights: &[i64]| sum([(weights[1], bank.expr(entry))], weights[0]);
            modular::solve(hunt, &[&ones, values], multiple, &spell);
        }
        if let Some(lines) = &mut lines {
            lines.fit(hunt, values, bank.price(entry), || bank.expr(entry));
        }
    }
}

/// A target of two values, `low` and `high`, may tell whether the entry is beyond a constant.
fn threshold(hunt: &mut Hunt, values: &[i32], low: i32, high: i32, expr: impl Fn() -> Expr) -> Option<()> {
    // The least and the greatest value where the target is low, and where it is high.
    let mut spans = [(i64::MAX, i64::MIN); 2];
    for &row in &hunt.probes {
        let span = &mut spans[usize::from(hunt.target[row] == high)];
        *span = (span.0.min(values[row].into()), span.1.max(values[row].into()));
        (spans[0].1 < spans[1].0 || spans[1].1 < spans[0].0).then_some(())?;
    }
    let (gap, below, above) = if spans[0].1 < spans[1].0 {
        ((spans[0].1, spans[1].0), low, high)
    } else {
        ((spans[1].1, spans[0].0), high, low)
    };
    for (operator, shift, then, otherwise) in [(Operator::Gt, 0, above, below), (Operator::Lt, 1, below, above)] {
        let test = operator.of([expr(), Expr::Const(cheapest_within(gap.0 + shift, gap.1 - 1 + shift)?)]);
        hunt.offer(sum([(i64::from(then) - i64::from(otherwise), test)], otherwise.into()));
    }
    Some(())
}

/// Three points of a line modulo `m` span an area that is a multiple of `m`.
fn multiple_of_modulus(hunt: &Hunt, values: &[i32], least: i128) -> Option<i128> {
    let from_first = |column: &[i32], row: usize| i128::from(column[row]) - i128::from(column[hunt.probes[0]]);
    let (second, mut multiple, mut wraps) = (hunt.probes[1], 0, true);
    let (run, rise) = (from_first(values, second), from_first(hunt.target, second));
    if run == 0 {
        return None;
    }
    for &row in &hunt.probes[2..] {
        let area = (run * from_first(hunt.target, row) - rise * from_first(values, row)).unsigned_abs();
        wraps &= area as u32 == 0;
        if !wraps && least == WRAP {
            return None;
        }
        multiple = gcd(u64::try_from(area).unwrap_or(0), multiple);
        if !wraps && (1..=least).contains(&multiple.into()) {
            return None;
        }
    }
    Some(if wraps { WRAP } else { multiple.into() })
}

/// Each bit of the target that varies follows the same bit of the entry.
fn offer_masks(hunt: &mut Hunt, values: &[i32], varying: i32, expr: Expr) {
    let (value, t) = (values[0], hunt.target[0]);
    let still = !values.iter().fold(0, |bits, &other| bits | (other ^ value));
    // Bits that never vary may be kept or not; the high ones are kept, or dropped, all together.
    let idle = still & !(value ^ t);
    let high = (-1_i64 << (32 - (!idle).leading_zeros())) as i32;
    for kept in [varying, varying | high, varying | idle] {
        let with = |operator: Operator, expr: Expr, bits: i32| {
            if bits == 0 { expr } else { operator.of([expr, Expr::Const(bits)]) }
        };
        hunt.offer(with(Operator::Xor, masked(expr.clone(), kept), value & kept ^ t));
        hunt.offer(with(Operator::Or, expr.clone(), !kept));
        hunt.offer(with(Operator::Xor, expr.clone(), value ^ t));
    }
}
