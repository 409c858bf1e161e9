//! A rising list as those values of a quadratic that pass a test, such as the primes of the form `2*k*k + 29`.

use forthwith_flow::{Candidates, Expr, primes};

use super::selection::{Rising, sampled, select};
use super::{N, Reduced, rows_of};
use crate::algebra::{content, over, polynomial};
use crate::enumerate::Leaf;
use crate::goal::Goal;
use crate::prior::bits;
use crate::repertoire::Repertoire;

/// The largest factor that is tried for making squares of the terms.
const MOST_FACTOR: i64 = 64;
const MOST_CANDIDATES: i64 = 4_000;
/// Fewer terms are squares by chance.
const LEAST_TERMS: usize = 8;

pub(super) fn image(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(rising) = Rising::of(goal) else { return Vec::new() };
    let Some((quadratic, places)) = quadratic_through(&rising.list) else { return Vec::new() };
    let candidate = |k: i32| {
        let value = quadratic.value(&[k], &mut 0)?;
        Some(([value, k], rising.holds(value)?))
    };
    let Some(rows) = sampled(places.clone().filter_map(candidate)) else { return Vec::new() };
    let first = rising.first;
    let ways = move |test: Expr| {
        let test = test.substitute(&|var| if var == 0 { quadratic.clone() } else { N });
        let from = |start: i32| select(Candidates::From(Expr::Const(start), 1), N.plus(-first), &test, 1);
        let starts = [1, 0].into_iter().filter(|start| start < places.start()).chain([*places.start()]);
        starts.map(|start| quadratic.replace(&N, &from(start))).collect()
    };
    let (table, target) = rows_of(rows.iter().map(|&([value, _], passes)| ([value], passes)));
    let (with_places, same_target) = rows_of(rows);
    vec![
        Reduced::with_ways(table, target, ways.clone()),
        Reduced::with_ways(with_places, same_target, ways).doubted(bits(1)),
    ]
}

/// A quadratic that has every term among its values, and the places from the first term's to the last's.
///
/// Completing the square makes `factor*term + added` a square for every term. The first two such squares differ by a
/// known amount, whose divisors name them.
fn quadratic_through(list: &[i32]) -> Option<(Expr, std::ops::RangeInclusive<i32>)> {
    let span = i64::from(*list.last()?) - i64::from(list[0]);
    (list.len() >= LEAST_TERMS && span >= (list.len() * list.len()) as i64).then_some(())?;
    let with_factor = |factor: i64| {
        let gap = i32::try_from(factor * (i64::from(list[1]) - i64::from(list[0]))).ok()?;
        let pairs = primes::divisors(gap).into_iter().map(|low| (i64::from(low), i64::from(gap / low)));
        let mut first_roots =
            pairs.filter(|(low, high)| low <= high && (high - low) % 2 == 0).map(|(l, h)| (h - l) / 2);
        first_roots.find_map(|root| completed(list, factor, root * root - factor * i64::from(list[0])))
    };
    (1..=MOST_FACTOR).find_map(with_factor)
}

fn completed(list: &[i32], factor: i64, added: i64) -> Option<(Expr, std::ops::RangeInclusive<i32>)> {
    let root = |&term: &i32| {
        let square = factor * i64::from(term) + added;
        square.checked_isqrt().filter(|root| root * root == square)
    };
    let roots: Vec<i64> = list.iter().map(root).collect::<Option<_>>()?;
    // Each root is `step*k + rest`.
    let step = content(roots.iter().map(|root| root - roots[0]));
    let rest = roots[0] % step;
    let coefficients = [rest * rest - added, 2 * step * rest, step * step];
    let is_whole = |k: i64| ((step * k + rest).pow(2) - added) % factor == 0;
    let [first, last] = [roots[0], roots[roots.len() - 1]].map(|root| root / step);
    ((0..3).all(is_whole) && last - first <= MOST_CANDIDATES).then_some(())?;
    let common = content(coefficients.into_iter().chain([factor]));
    coefficients.iter().all(|coefficient| i32::try_from(coefficient / common).is_ok()).then_some(())?;
    let terms = coefficients.iter().enumerate().map(|(power, coefficient)| (coefficient / common, vec![0; power]));
    let numerator = polynomial(terms.collect(), 0, &[Leaf { expr: N, values: Vec::new() }]);
    Some((over(numerator, factor / common), first.try_into().ok()?..=last.try_into().ok()?))
}
