//! Statistics of a variable's digits in every base up to 16, and comparisons of two of them.
//!
//! A bank pays for each base and digit as for any constant, so it meets these late, and pairs of them never.

use forthwith_flow::{Expr, Operator};

use super::shadow::Shadow;
use super::{Job, once_if};
use crate::enumerate::Leaf;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const BASES: std::ops::RangeInclusive<i32> = 2..=16;
/// The genes of a number and a base. The first few can be compared across bases.
const STATISTICS: [Operator; 8] = {
    use Operator::*;
    [DigitSum, DigitRuns, DistinctDigits, LeadingDigit, DigitCount, DigitProduct, Reverse, Valuation]
};
const ACROSS_BASES: usize = 4;

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let is_natural = matches!(goal.table.variables(), [leaf] if leaf.values.iter().all(|&n| n >= 0));
    once_if(is_natural && repertoire.allows(Operator::DigitSum))
}

pub(super) fn run(hunt: &mut Hunt, _: Job) {
    let Some(shadow) = Shadow::on(hunt, &hunt.probes) else { return };
    let table = hunt.table;
    let number = &table.leaves[0];
    let column = |operator: Operator, parameters: &[i32]| {
        let operands = [number.expr.clone()].into_iter().chain(parameters.iter().map(|&value| Expr::Const(value)));
        let expr = operator.of(Vec::from_iter(operands));
        Some(Leaf { values: table.values(&expr)?, expr })
    };
    let mut across = vec![Vec::new(); ACROSS_BASES];
    for base in BASES {
        let statistics = STATISTICS.map(|statistic| column(statistic, &[base]));
        across.iter_mut().zip(&statistics).for_each(|(columns, own)| columns.extend(own.clone()));
        let counts = (0..base).map(|digit| column(Operator::Occurrences, &[digit, base]));
        let others = [column(Operator::Rem, &[base]), Some(number.clone())];
        let columns: Vec<Leaf> = statistics.into_iter().chain(counts).chain(others).flatten().collect();
        for column in &columns {
            if let Some(casting) = shadow.cast_by(|_, row| Some(column.values[row])) {
                hunt.offer(casting.of(column.expr.clone()));
            }
        }
        pairs(hunt, &shadow, &columns);
    }
    across.iter().for_each(|columns| pairs(hunt, &shadow, columns));
}

fn pairs(hunt: &mut Hunt, shadow: &Shadow, columns: &[Leaf]) {
    use Operator::{Add, Eq, Gt, Lt, Sub};
    let joins: &[Operator] = if hunt.is_two_valued() { &[Eq, Gt, Lt, Sub] } else { &[Sub, Add] };
    for (at, b) in columns.iter().enumerate() {
        for (a, &join) in columns[..at].iter().flat_map(|a| joins.iter().map(move |join| (a, join))) {
            if let Some(casting) = shadow.cast_by(|_, row| join.value(&[a.values[row], b.values[row]])) {
                hunt.offer(casting.of(join.of([a.expr.clone(), b.expr.clone()])));
            }
        }
    }
}
