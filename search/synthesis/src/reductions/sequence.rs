//! Reductions that look at the terms before each term, or at where a sequence begins.

use std::collections::BTreeMap;

use forthwith_flow::exact::BigInt;
use forthwith_flow::{Domain, Expr, Flow, Fold, Operator, Recurrence, Routine};

use super::{N, Reduced, bound_after, first_run, rows_of, terms};
use crate::algebra::times;
use crate::goal::Goal;
use crate::prior::bits;
use crate::repertoire::Repertoire;
use crate::table::Rows;

const LONGEST_HEAD: usize = 3;
/// A fold may be shorter, and serve more inputs, from one of these indices than from the first that is given.
const NATURAL_STARTS: [i32; 3] = [1, 0, 2];

/// The first few terms are exceptions.
pub(super) fn head(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal).filter(|(_, run)| run.len() == goal.target.len()) else {
        return Vec::new();
    };
    let without = |length: usize| {
        let (table, target) = rows_of((first..).map(|n| [n]).zip(run.iter().copied()).skip(length));
        let head = run[..length].to_vec();
        let is_early = Operator::Lt.of([N, Expr::Const(first + length as i32)]);
        let early = match head[..] {
            [term, ..] if head.iter().all(|&other| other == term) => Expr::Const(term),
            _ => Routine::Table(head).of([N.plus(-first)]),
        };
        let ways = move |rest: Expr| vec![rest.clone(), Expr::select(is_early.clone(), early.clone(), rest)];
        Reduced::with_ways(table, target, ways).doubted(bits(length as u32 - 1))
    };
    (1..=LONGEST_HEAD.min(run.len() / 5)).map(without).collect()
}

/// The index counts from elsewhere.
pub(super) fn shift(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal) else { return Vec::new() };
    let first = terms.keys().next().copied().unwrap_or(0);
    let from = |(start, doubt): (i32, u32)| {
        let (table, target) = rows_of(terms.iter().map(|(&n, &term)| ([n - first + start], term)));
        Reduced::new(table, target, move |inner| inner.replace(&N, &N.plus(start - first))).doubted(bits(doubt))
    };
    [(0, 0), (1, 0), (2, 1), (3, 2)].into_iter().filter(|&(start, _)| start != first).map(from).collect()
}

/// Each term is the one before, plus something.
pub(super) fn differences(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal) else { return Vec::new() };
    let neighbours = terms.iter().filter_map(|(&n, &term)| Some((n, term, *terms.get(&(n - 1))?)));
    let rows = neighbours.map(|(n, term, before)| Some(([n], term.checked_sub(before)?))).collect();
    Vec::from_iter(Option::and_then(rows, |rows| folded(goal, Operator::Add, rows)))
}

/// Each term is the one before, times something.
pub(super) fn quotients(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let rows = factors(goal, repertoire, |_, _| Some(BigInt::ZERO));
    Vec::from_iter(rows.and_then(|rows| folded(goal, Operator::Mul, rows)))
}

/// Each term is the one before, times something, plus the one before that. So are the numerators of a continued
/// fraction's convergents, and their denominators.
pub(super) fn convergents(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal).filter(|(_, run)| run.len() > 2) else { return Vec::new() };
    let rows = factors(goal, repertoire, |terms, n| terms.get(&(n - 2)).cloned());
    let reduced = |(table, target)| {
        Reduced::new(table, target, move |factor| recurrence(first, &run[..2], factor * Expr::Var(1) + Expr::Var(2)))
    };
    Vec::from_iter(rows.map(rows_of).map(reduced))
}

/// What each term, less something that is `added`, is a multiple of the one before. The factors are often small where
/// the terms pass 32 bits, so those of a task count too.
fn factors(
    goal: &Goal,
    repertoire: &Repertoire,
    added: impl Fn(&BTreeMap<i32, BigInt>, i32) -> Option<BigInt>,
) -> Option<Vec<([i32; 1], i32)>> {
    let large = repertoire.large.0.iter().filter(|(n, _)| goal.is_task && n.unsigned_abs() < 1 << 30).cloned();
    let terms: BTreeMap<i32, BigInt> =
        terms(goal)?.into_iter().map(|(n, term)| (n, term.into())).chain(large).collect();
    let mut rows = Vec::new();
    for (&n, term) in &terms {
        let Some((before, added)) = terms.get(&(n - 1)).zip(added(&terms, n)) else { continue };
        let product = term - added;
        let factor = product.checked_div(before).filter(|factor| factor * before == product)?;
        rows.extend(i32::try_from(factor).map(|factor| ([n], factor)));
    }
    rows.truncate(Rows::MOST);
    Some(rows)
}

/// The goal of these rows, which a sum or a product joins.
fn folded(goal: &Goal, join: Operator, rows: Vec<([i32; 1], i32)>) -> Option<Reduced> {
    let (first, term) = terms(goal)?.pop_first()?;
    let (table, target) = rows_of(rows);
    let ways = move |inner: Expr| {
        let from = |start: i32| {
            let domain = Domain::Range(Expr::Const(start), N);
            Routine::Fold(Fold { inputs: 1, join, domain, body: bound_after(1, &inner) }).of([N])
        };
        let surest =
            if join == Operator::Add { from(first + 1).plus(term) } else { times(from(first + 1), term.into()) };
        NATURAL_STARTS.map(from).into_iter().chain([surest]).collect()
    };
    Some(Reduced::with_ways(table, target, ways))
}

/// Each term is any function of its index and of the one or two terms before.
pub(super) fn earlier(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal).filter(|(_, run)| run.len() > 2) else { return Vec::new() };
    let index = |at: usize| first + at as i32;
    let one = rows_of((1..run.len()).map(|at| ([index(at), run[at - 1]], run[at])));
    let two = rows_of((2..run.len()).map(|at| ([index(at), run[at - 1], run[at - 2]], run[at])));
    let of_order = |((table, target), order): (_, usize)| {
        let initial = run[..order].to_vec();
        Reduced::new(table, target, move |next| recurrence(first, &initial, next)).doubted(bits(order as u32 - 1))
    };
    [(one, 1), (two, 2)].map(of_order).into()
}

fn recurrence(first: i32, initial: &[i32], next: Expr) -> Expr {
    Routine::Recurrence(Recurrence { first, initial: initial.to_vec(), next, code: None }).of([N])
}

/// The terms are the differences of a simpler sequence.
pub(super) fn partial_sums(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some((first, run)) = first_run(goal) else { return Vec::new() };
    let sums = run.iter().scan(0_i32, |sum, &term| {
        *sum = sum.checked_add(term)?;
        Some(*sum)
    });
    // The sum of the terms before each index, which is zero for the first.
    let (table, target) = rows_of((first..).map(|n| [n]).zip([0].into_iter().chain(sums)));
    let wrap = |sum: Expr| {
        let routine = Routine::Flow(Flow::of(1, vec![sum]));
        routine.clone().of([N.plus(1)]) - routine.of([N])
    };
    vec![Reduced::new(table, target, wrap)]
}
