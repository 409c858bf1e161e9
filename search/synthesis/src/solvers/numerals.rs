//! Statistics of a variable's digits in every base up to 16, comparisons of two of them, and conjunctions of those.
//!
//! A bank pays for each base and digit as for any constant, so it meets these late, and pairs of them never.

use forthwith_flow::{Expr, Operator};

use super::banks::with_simple_tests;
use super::conjunction::Conjunction;
use super::predicate::bounds;
use super::shadow::Shadow;
use super::{Job, Site, listed, once_if};
use crate::enumerate::Leaf;
use crate::goal::{Goal, Kind};
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::Repertoire;

const BASES: std::ops::RangeInclusive<i32> = 2..=16;
/// The genes of a number and a base. The first few can be compared across bases.
const STATISTICS: [Operator; 11] = {
    use Operator::*;
    [
        DigitSum,
        DigitRuns,
        DistinctDigits,
        LeadingDigit,
        DigitCount,
        DigitProduct,
        Reverse,
        Valuation,
        LargestDigit,
        SmallestDigit,
        SortDigits,
    ]
};
const ACROSS_BASES: usize = 4;
/// Blocks of two digits are counted in the number, and in these neighbours of it.
const NEIGHBOURS: [i32; 3] = [0, 1, -1];

pub(super) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    once_if(goal.table.natural_variable().is_some() && repertoire.allows(Operator::DigitSum))
}

/// The second step is for conjunctions.
pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    listed(&[900, 2_500][..1 + usize::from(site.goal.kind == Kind::Flags)], step)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    if job.step == 0 { shadows(hunt) } else { conjunctions(hunt) }
}

fn column(hunt: &Hunt, operator: Operator, parameters: &[i32]) -> Option<Leaf> {
    let number = &hunt.table.leaves[0];
    let mut operands = [&[0], parameters].concat();
    let value = |&n: &i32| {
        operands[0] = n;
        operator.value(&operands)
    };
    let values = number.values.iter().map(value).collect::<Option<_>>()?;
    Some(Leaf { values, expr: applied(operator, number.expr.clone(), parameters) })
}

fn applied(operator: Operator, number: Expr, parameters: &[i32]) -> Expr {
    operator.of(Vec::from_iter([number].into_iter().chain(parameters.iter().map(|&value| Expr::Const(value)))))
}

/// The statistics in one base, in their order, and then the count of each digit, the last digit and the number itself.
fn columns(hunt: &Hunt, base: i32) -> Vec<Option<Leaf>> {
    let statistics = STATISTICS.iter().map(|&statistic| column(hunt, statistic, &[base]));
    let counts = (0..base).map(|digit| column(hunt, Operator::Occurrences, &[digit, base]));
    statistics.chain(counts).chain([column(hunt, Operator::Rem, &[base]), Some(hunt.table.leaves[0].clone())]).collect()
}

fn shadows(hunt: &mut Hunt) {
    let Some(shadow) = Shadow::on(hunt, &hunt.probes) else { return };
    let number = &hunt.table.leaves[0];
    let mut across = vec![Vec::new(); ACROSS_BASES];
    for base in BASES {
        let columns = columns(hunt, base);
        across.iter_mut().zip(&columns).for_each(|(alike, own)| alike.extend(own.clone()));
        let columns: Vec<Leaf> = columns.into_iter().flatten().collect();
        for column in &columns {
            if let Some(casting) = shadow.cast_by(|_, row| Some(column.values[row])) {
                hunt.offer(casting.of(column.expr.clone()));
            }
        }
        for block in 0..base * base {
            let count = |_, row: usize| Operator::BlockCount.value(&[number.values[row], block, base]);
            if let Some(casting) = shadow.cast_by(count) {
                hunt.offer(casting.of(applied(Operator::BlockCount, number.expr.clone(), &[block, base])));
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

fn conjunctions(hunt: &mut Hunt) {
    with_simple_tests(hunt, |hunt, conjunctions| {
        for base in BASES {
            let columns: Vec<Leaf> = columns(hunt, base).into_iter().flatten().collect();
            for conjunction in conjunctions.iter_mut() {
                consider_statistics(conjunction, hunt, &columns);
                consider_blocks(conjunction, hunt, base);
            }
        }
    });
}

fn consider_statistics(conjunction: &mut Conjunction<Expr>, hunt: &Hunt, columns: &[Leaf]) {
    let priced = |test: Expr| (hunt.price(&test), test);
    for (at, Leaf { expr, values }) in columns.iter().enumerate() {
        conjunction.consider_column(hunt, |row| Some(values[row]), || expr.clone());
        // Larger values follow the size of the number, which says nothing of the rows that come after.
        if values.iter().all(|value| value < BASES.end()) {
            for (operator, bound) in bounds(values, &conjunction.wanted) {
                let holds = |row: usize| operator.value(&[values[row], bound]) == Some(1);
                conjunction.consider(holds, || priced(operator.of([expr.clone(), Expr::Const(bound)])));
            }
        }
        for other in &columns[..at] {
            let is_equal = || priced(Operator::Eq.of([other.expr.clone(), expr.clone()]));
            conjunction.consider(|row| values[row] == other.values[row], is_equal);
        }
    }
}

/// A block that every wanted number has, and that their neighbours have or lack.
fn consider_blocks(conjunction: &mut Conjunction<Expr>, hunt: &Hunt, base: i32) {
    let number = &hunt.table.leaves[0];
    for block in 0..base * base {
        let count = |row: usize, offset: i32| {
            Operator::BlockCount.value(&[number.values[row].checked_add(offset)?, block, base])
        };
        if conjunction.wanted.iter().all(|&row| count(row, 0) > Some(0)) {
            for offset in NEIGHBOURS {
                let expr = || applied(Operator::BlockCount, number.expr.clone().plus(offset), &[block, base]);
                conjunction.consider_column(hunt, |row| count(row, offset), expr);
            }
        }
    }
}
