//! The items themselves as a description: a table after a hash, or a sum of cases. Every task has one.

use forthwith_flow::{Expr, Operator, Routine};

use crate::hunt::Hunt;
use crate::solvers::Job;

/// A table has at most this many entries for each row.
const SPARSEST: usize = 4;
/// So many hashes are offered.
const MOST_HASHES: usize = 2;

pub(in crate::solvers) fn run(hunt: &mut Hunt, _: Job) {
    let mut tables = Vec::new();
    for variable in hunt.table.variables() {
        let moduli =
            (2..=SPARSEST * hunt.target.len()).map(|modulus| variable.expr.clone() % Expr::Const(modulus as i32));
        let hashes = [variable.expr.clone()].into_iter().chain(moduli);
        tables.extend(hashes.filter_map(|hash| table(hunt, hash)).take(MOST_HASHES));
    }
    for expr in tables.into_iter().chain([cases(hunt)]) {
        hunt.offer_whole(expr);
    }
}

/// The table that gives each row at its hash, if rows with one hash have one output.
fn table(hunt: &Hunt, hash: Expr) -> Option<Expr> {
    let places = hunt.table.values(&hash)?;
    let least = *places.iter().min()?;
    let size = places.iter().max()?.abs_diff(least) as usize + 1;
    let mut entries = vec![None; (size <= SPARSEST * places.len()).then_some(size)?];
    for (place, &output) in places.iter().zip(hunt.target) {
        (*entries[place.abs_diff(least) as usize].get_or_insert(output) == output).then_some(())?;
    }
    let filler = commonest(hunt.target);
    let entries = entries.into_iter().map(|entry| entry.unwrap_or(filler)).collect();
    Some(Routine::Table(entries).of([hash.plus(least.wrapping_neg())]))
}

/// The commonest output, and a correction for each row that has another.
fn cases(hunt: &Hunt) -> Expr {
    let common = commonest(hunt.target);
    let correction = |row: usize| {
        let is_equal = |(var, &input): (_, &i32)| Operator::Eq.of([Expr::Var(var), Expr::Const(input)]);
        let tests = (0..).zip(hunt.table.row(row)).map(is_equal);
        tests.fold(Expr::Const(hunt.target[row].wrapping_sub(common)), |product, test| test * product)
    };
    let others = (0..hunt.target.len()).filter(|&row| hunt.target[row] != common);
    others.fold(Expr::Const(common), |sum, row| sum + correction(row))
}

fn commonest(values: &[i32]) -> i32 {
    let count = |value: i32| values.iter().filter(|&&other| other == value).count();
    values.iter().copied().max_by_key(|&value| (count(value), !value.unsigned_abs())).unwrap_or(0)
}
