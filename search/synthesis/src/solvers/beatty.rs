//! Floors of the multiples of a quadratic irrational `(p + sqrt(d)) / q`, or `(p - sqrt(d)) / q`.

use forthwith_flow::{Expr, Operator};

use super::quotient::{Offset, offsets};
use super::{Job, once_if};
use crate::algebra::sum;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const MOST_RADICAND: i32 = 50;
const MOST_DIVISOR: i64 = 8;

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let is_natural = matches!(goal.table.variables(), [leaf] if leaf.values.iter().all(|n| (0..5_000).contains(n)));
    once_if(is_natural && repertoire.allows(Operator::Beatty))
}

pub(super) fn run(hunt: &mut Hunt, _: Job) {
    let leaf = &hunt.table.leaves[0];
    let Some((low, high)) = slopes(&leaf.values, hunt.target) else { return };
    for radicand in (2..=MOST_RADICAND).filter(|radicand| radicand.isqrt().pow(2) != *radicand) {
        for (divisor, sign) in (1..=MOST_DIVISOR).flat_map(|divisor| [(divisor, 1), (divisor, -1)]) {
            let root = sign as f64 * f64::from(radicand).sqrt();
            let whole = (low * divisor as f64 - root).ceil();
            if whole > high * divisor as f64 - root {
                continue;
            }
            for shift in [0, 1, -1] {
                let index = leaf.expr.clone().plus(shift);
                let beatty = Operator::Beatty.of([index.clone(), Expr::Const(radicand)]);
                let spell = |offset: i64| sum([(whole as i64, index.clone()), (sign, beatty.clone())], offset);
                if let Some(values) = hunt.table.values(&spell(0)) {
                    offsets(hunt, &|row| values[row].into(), (1, divisor), Offset::Any, &spell);
                }
            }
        }
    }
}

/// The range of slopes of the lines that pass within one of every row, if it is narrow.
fn slopes(xs: &[i32], target: &[i32]) -> Option<(f64, f64)> {
    let mut low = f64::NEG_INFINITY;
    let mut high = f64::INFINITY;
    for (a, b) in (0..xs.len()).rev().flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| xs[a] != xs[b]) {
        let run = f64::from(xs[a] - xs[b]);
        let slope = (f64::from(target[a]) - f64::from(target[b])) / run;
        low = low.max(slope - 1.0 / run.abs());
        high = high.min(slope + 1.0 / run.abs());
        (low < high).then_some(())?;
    }
    // A whole slope leaves a wide range, and is a polynomial's.
    (high - low < 0.04).then_some((low, high))
}
