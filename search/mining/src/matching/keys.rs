//! Keys: hashes that a candidate and a sequence share when one can be made of the other.

use forthwith_flow::Expr;
use forthwith_spine::integers::gcd;
use forthwith_synthesis::bulk::affine;

fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn differences(values: &[i32]) -> impl Iterator<Item = i64> {
    values.windows(2).map(|pair| i64::from(pair[1]) - i64::from(pair[0]))
}

/// The greatest common divisor of the differences, with the sign of the first. `None` for a constant.
fn unit(values: &[i32]) -> Option<i64> {
    let first = differences(values).find(|&difference| difference != 0)?;
    let mut common = first.unsigned_abs();
    for difference in differences(values) {
        if common == 1 {
            break;
        }
        common = gcd(difference.unsigned_abs(), common);
    }
    Some(common as i64 * first.signum())
}

/// It is the same for all values that a linear map makes of these.
pub(super) fn of_values(values: &[i32]) -> Option<u64> {
    let unit = unit(values)?;
    let scaled = |difference: i64| if unit.abs() == 1 { difference * unit } else { difference / unit };
    Some(differences(values).map(|difference| scaled(difference) as u64).fold(values.len() as u64, mix))
}

/// The linear map of an expression that turns its values into others, if they have the same key.
pub(super) fn mapped(expr: &Expr, from: &[i32], to: &[i32]) -> Option<Expr> {
    (of_values(from) == of_values(to)).then_some(())?;
    let [ours, theirs] = [unit(from)?, unit(to)?];
    let common = gcd(ours.unsigned_abs(), theirs.unsigned_abs()) as i64 * ours.signum();
    let [divisor, factor] = [ours / common, theirs / common];
    let offset = divisor.checked_mul(to[0].into())?.checked_sub(factor.checked_mul(from[0].into())?)?;
    affine(expr.clone(), factor, offset, divisor)
}

/// The key of a set of some of the first rows, each a bit, and of its complement. `None` if either is too small to
/// tell a test by.
pub(super) fn of_set(members: u128, rows: usize) -> Option<u64> {
    const LEAST: usize = 5;
    let set = if members & 1 == 0 { members } else { !members } & ((1 << rows) - 1);
    let hash = [set as u64, (set >> 64) as u64].into_iter().fold(rows as u64, mix);
    (LEAST..=rows - LEAST).contains(&(set.count_ones() as usize)).then_some(mix(hash, 0))
}

/// The key of a list's first members, if it has so many.
pub(super) fn of_first(mut members: impl Iterator<Item = i32>, count: usize) -> Option<u64> {
    (0..count).try_fold(0, |hash, _| Some(mix(hash, members.next()? as u64)))
}
