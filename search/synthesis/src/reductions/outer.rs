//! Reductions that undo an outermost operator, row by row.

use forthwith_flow::{Expr, Law, Operator, Routine};

use super::{N, Reduced};
use crate::algebra::{content, plus, times};
use crate::goal::Goal;
use crate::prior::bits;
use crate::repertoire::Repertoire;
use crate::table::pick;

/// So many different values of this size must be in a function's image before that is taken for more than chance.
const LEAST_TELLING: usize = 4;
const TELLING: i32 = 10;
const LONGEST_SIGN_PERIOD: i32 = 8;
const MOST_FACTORS: usize = 3;

fn is_telling(target: &[i32]) -> bool {
    let mut large: Vec<i32> = target.iter().copied().filter(|&value| value >= TELLING).collect();
    large.sort_unstable();
    large.dedup();
    large.len() >= LEAST_TELLING
}

/// Values that are whole steps apart are a multiple of simpler ones, plus a constant.
pub(super) fn steps(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let first = i64::from(goal.target[0]);
    let least = goal.target.iter().copied().min().map_or(0, i64::from);
    let most = goal.target.iter().copied().max().map_or(0, i64::from);
    let step = content(goal.target.iter().map(|&value| i64::from(value) - first));
    // Two values are best told apart as 0 and 1.
    let base = if most - least == step { least } else { first.rem_euclid(step) };
    if step == 1 && base == 0 {
        return Vec::new();
    }
    let target = goal.target.iter().map(|&value| ((i64::from(value) - base) / step) as i32).collect();
    vec![Reduced::new(goal.table.clone(), target, move |inner| plus(times(inner, step), base))]
}

/// Signs that never change, or that repeat with a variable or with the difference of two.
pub(super) fn signs(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    if goal.target.iter().all(|&value| value >= 0) {
        return Vec::new();
    }
    let count = goal.table.variables().len();
    let of_two = [Expr::Var(0) - Expr::Var(1), Expr::Var(0) + Expr::Var(1)].into_iter().filter(|_| count == 2);
    let indices = Expr::vars(count).into_iter().take(2).chain(of_two);
    let indices: Vec<_> = indices.filter_map(|index| Some((goal.table.values(&index)?, index))).collect();
    let pattern = |period: i32, places: &[i32]| {
        let mut signs = vec![0; period as usize];
        for (&place, value) in places.iter().zip(&goal.target).filter(|(_, value)| **value != 0) {
            let sign = &mut signs[if period == 1 { 0 } else { usize::try_from(place).ok()? % period as usize }];
            (*sign != -value.signum()).then(|| *sign = value.signum())?;
        }
        Some(signs.into_iter().map(|sign| sign | 1).collect::<Vec<i32>>())
    };
    let with_period =
        |period| indices.iter().find_map(|(places, index)| Some((pattern(period, places)?, index.clone())));
    let Some((signs, index)) = (1..=LONGEST_SIGN_PERIOD).find_map(with_period) else { return Vec::new() };
    let target = goal.target.iter().map(|value| value.wrapping_abs()).collect();
    let wrap = move |inner: Expr| {
        let place = index.clone() % Expr::Const(signs.len() as i32);
        match signs[..] {
            [sign] => times(inner, sign.into()),
            [even, _] => times(inner * (Expr::Const(1) - place * Expr::Const(2)), even.into()),
            _ => inner * Routine::Table(signs.clone()).of([place]),
        }
    };
    vec![Reduced::new(goal.table.clone(), target, wrap)]
}

/// Values that are all primes, or squares, or powers of one base, and so on, perhaps but for one.
pub(super) fn inverse(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    if !is_telling(&goal.target) {
        return Vec::new();
    }
    let rising = Operator::ALL.iter().filter(|operator| operator.obeys(Law::Rises)).map(|operator| operator.of([N]));
    let powers = [2, 3, 5, 10].map(|base| Operator::Pow.of([Expr::Const(base), N]));
    let mut reduced = Vec::new();
    for function in rising.chain(powers).filter(|function| repertoire.allows_genes_of(function)) {
        for offset in [0, -1, 1] {
            let undone = goal.target.iter().rev().map(|value| preimage(&function, value.checked_sub(offset)?));
            if let Some(mut target) = undone.collect::<Option<Vec<i32>>>() {
                target.reverse();
                let function = function.clone();
                let wrap = move |inner: Expr| function.replace(&N, &inner).plus(offset);
                reduced.push(Reduced::new(goal.table.clone(), target, wrap).doubted(bits(offset.unsigned_abs())));
            }
        }
    }
    reduced
}

/// The greatest operand that gives a value, by bisection.
fn preimage(function: &Expr, value: i32) -> Option<i32> {
    /// The root of the largest cell.
    const MOST: i32 = 46_340;
    let at = |operand: i32| function.value(&[operand], &mut 0);
    let mut low = 0;
    let mut high = MOST.min(value.saturating_add(2));
    while low < high {
        let middle = (low + high + 1) / 2;
        if at(middle).is_some_and(|image| image <= value) { low = middle } else { high = middle - 1 }
    }
    [low, 0].into_iter().find(|&operand| at(operand) == Some(value))
}

/// Values that lack the higher decimal digits were written in a lower base.
pub(super) fn rebase(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    if !repertoire.allows(Operator::Rebase) || !is_telling(&goal.target) || goal.target.iter().any(|&value| value < 0) {
        return Vec::new();
    }
    let digits = |&value: &i32| std::iter::successors(Some(value), |rest| Some(rest / 10).filter(|&rest| rest > 0));
    let base = 1 + goal.target.iter().flat_map(digits).map(|rest| rest % 10).max().unwrap_or(9);
    let undone = goal.target.iter().map(|&value| Operator::Rebase.value(&[value, 10, base]));
    let Some(target) = undone.collect::<Option<Vec<i32>>>().filter(|_| base < 10) else { return Vec::new() };
    let wrap = move |inner| Operator::Rebase.of([inner, Expr::Const(base), Expr::Const(10)]);
    vec![Reduced::new(goal.table.clone(), target, wrap)]
}

/// Values that are all multiples of a simple term of one variable, or of two.
pub(super) fn factor(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let terms_of = |x: &Expr| {
        let shifted = [0, 1, -1, 2].map(|offset| x.clone().plus(offset));
        let odd = [1, -1].map(|offset| (x.clone() * Expr::Const(2)).plus(offset));
        let powers = [2, 3].map(|base| [0, 2].map(|at| Operator::Pow.of([Expr::Const(base), shifted[at].clone()])));
        let factorial = Operator::Factorial.of([x.clone()]);
        [factorial].into_iter().chain(powers.into_iter().flatten()).chain(shifted).chain(odd)
    };
    let divided = |factor: Expr| {
        let mut rows = Vec::new();
        let mut target = Vec::new();
        for (row, &value) in goal.target.iter().enumerate().rev() {
            match goal.table.value(&factor, row)? {
                // Such a row says nothing of the other factor.
                0 => (value == 0).then_some(())?,
                divisor => {
                    target.push(value.checked_div(divisor).filter(|quotient| quotient * divisor == value)?);
                    rows.push(row);
                }
            }
        }
        rows.reverse();
        target.reverse();
        (target != pick(&goal.target, &rows) && repertoire.allows_genes_of(&factor))
            .then(|| Reduced::new(goal.table.select(&rows), target, move |inner| inner * factor.clone()))
    };
    let of_two = |x: &Expr, y: &Expr| [Operator::Binomial, Operator::Pow].map(|gene| gene.of([x.clone(), y.clone()]));
    let joint = match goal.table.variables() {
        [x, y] => [of_two(&x.expr, &y.expr), of_two(&y.expr, &x.expr)].concat(),
        _ => Vec::new(),
    };
    let terms = joint.into_iter().chain(goal.table.variables().iter().flat_map(|leaf| terms_of(&leaf.expr)));
    terms.filter_map(divided).take(MOST_FACTORS).collect()
}

/// The values are quotients by the index, or by the number after it, as averages and counts of orbits are.
pub(super) fn multiples(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(index) = goal.table.natural_variable() else { return Vec::new() };
    let by_index_plus = |offset: i32| {
        let rows: Vec<usize> = (0..goal.target.len()).filter(|&row| index.values[row] != -offset).collect();
        let multiple = |&row: &usize| goal.target[row].checked_mul(index.values[row].checked_add(offset)?);
        let target = rows.iter().map(multiple).collect::<Option<_>>()?;
        let at_zero = index.values.iter().position(|&n| n == -offset).map(|row| Expr::Const(goal.target[row]));
        let wrap = move |inner: Expr| {
            let quotient = inner / N.plus(offset);
            at_zero.clone().map_or(quotient.clone(), |term| Expr::select(N, quotient, term))
        };
        Some(Reduced::new(goal.table.select(&rows), target, wrap).doubted(bits(offset as u32)))
    };
    [0, 1].into_iter().filter_map(by_index_plus).collect()
}
