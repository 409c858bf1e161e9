//! Reductions to a test: the terms are the numbers that pass it, or the first that does.

use std::collections::BTreeMap;

use forthwith_flow::{Candidates, Expr, Nth, Operator, Routine, primes};

use super::{N, Reduced, bound_after, rows_of, second_search, terms};
use crate::algebra::content;
use crate::evidence;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::bits;
use crate::repertoire::Repertoire;
use crate::table::Rows;

/// An answer that tries more candidates than this would pass the step limit.
const MOST_CANDIDATES: i64 = 30_000;
const LARGEST_PRIME: i32 = 12_000;
/// A test needs this many numbers that pass it, and as many that fail.
const LEAST_OF_A_CLASS: usize = 4;
/// Numbers that fail say little one by one, so only so many are kept for each that passes.
const FAILURES_A_PASS: usize = 3;
const MOST_COUNTEREXAMPLES: usize = 32;
/// The turns of loops that a test may take on one candidate, to be shown wrong there.
const TEST_ROUNDS: u32 = 400;

/// A rising list is the numbers that pass some test.
pub(super) fn nth(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(rising @ Rising { first, list, .. }) = &Rising::of(goal) else { return Vec::new() };
    let first = *first;
    let least = list[0];
    let span = i64::from(list[list.len() - 1]) - i64::from(least);
    let step = content(list.iter().map(|&term| i64::from(term) - i64::from(least)));
    if span / step > MOST_CANDIDATES || span > 1 << 30 {
        return Vec::new();
    }
    let step = step as i32;
    let candidates = (least..=list[list.len() - 1]).step_by(step as usize);
    let candidates: Vec<_> = candidates.filter_map(|k| Some(([k], rising.holds(k)?))).collect();
    let ways = move |test: &Expr| {
        let from = |start: i32| select(Candidates::From(Expr::Const(start), step), N.plus(-first), test, 1);
        let natural = [1, 0, 2].into_iter().filter(|&start| start <= least && (least - start) % step == 0);
        natural.chain([least]).map(from).collect()
    };
    Vec::from_iter(sieved(candidates, ways))
}

/// The goal of a sample of the candidates. A test that fits the sample may let others through, most of all where few
/// pass. The search is then repeated with those as counterexamples.
fn sieved<const VARIABLES: usize>(
    candidates: Vec<([i32; VARIABLES], bool)>,
    ways: impl Fn(&Expr) -> Vec<Expr> + Send + Sync + 'static,
) -> Option<Reduced> {
    let sample = sampled(candidates.iter().copied())?;
    let (table, target) = rows_of(sample.iter().copied());
    let offer = move |test: &Expr, hunt: &mut Hunt| ways(test).into_iter().any(|way| hunt.offer_whole(way));
    let sieve_again = move |test: Expr, hunt: &mut Hunt| {
        (!offer(&test, hunt)).then_some(())?;
        let is_let_through = |row: &[i32]| test.value(row, &mut { TEST_ROUNDS }).is_some_and(|value| value != 0);
        let wrong = candidates.iter().filter(|(row, passes)| !passes && is_let_through(row));
        let mut rows = Vec::from_iter(wrong.map(|&(row, _)| (row, 0)).take(MOST_COUNTEREXAMPLES));
        (!rows.is_empty()).then_some(())?;
        rows.extend(sample.iter().take(Rows::MOST - rows.len()));
        rows.sort_unstable();
        let (table, target) = rows_of(rows);
        let bound = evidence::pays_for(evidence::of_any_order(&target));
        let better = second_search(table, target, bound, hunt.tools)?;
        hunt.crediting(&better.parts, |hunt| _ = offer(&better.expr, hunt));
        Some(())
    };
    Some(Reduced { table, target, doubt: 0, wrap: Box::new(move |test, hunt| _ = sieve_again(test, hunt)) })
}

/// A rising list of primes is those that pass some test, which may read their rank.
pub(super) fn nth_prime(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let is_of_primes = |list: &[i32]| list.iter().all(|&term| term <= LARGEST_PRIME && primes::is_prime(term));
    let rising = Rising::of(goal).filter(|rising| is_of_primes(&rising.list) && repertoire.allows(Operator::NextPrime));
    let Some(rising) = rising else { return Vec::new() };
    let Rising { first, ref list, .. } = rising;
    let ranked = (2..=list[list.len() - 1]).filter(|&k| primes::is_prime(k)).zip(1..);
    let candidates = ranked.skip_while(|&(prime, _)| prime < list[0]);
    let ranked: Vec<_> = candidates.filter_map(|(prime, rank)| Some(([prime, rank], rising.holds(prime)?))).collect();
    let is_listed = Operator::Gt.of([N, Expr::Const(list[0] - 1)]);
    let ways = move |test: &Expr| {
        let tests = [test.clone(), test.clone() * is_listed.clone()];
        tests.map(|test| select(Candidates::Primes, N.plus(-first), &test, 1)).into()
    };
    let plain = sieved(ranked.iter().map(|&([prime, _], passes)| ([prime], passes)).collect(), ways.clone());
    plain.into_iter().chain(sieved(ranked, ways).map(|reduced| reduced.doubted(bits(2)))).collect()
}

/// Terms that rise with their index. Some may be missing.
pub(super) struct Rising {
    pub first: i32,
    indices: Vec<i32>,
    pub list: Vec<i32>,
}

impl Rising {
    pub fn of(goal: &Goal) -> Option<Rising> {
        let (indices, list): (Vec<i32>, Vec<i32>) = terms(goal)?.into_iter().unzip();
        let rises = list.len() >= LEAST_OF_A_CLASS && list.is_sorted_by(|a, b| a < b);
        rises.then(|| Rising { first: indices[0], indices, list })
    }

    /// Whether a number is a term, unless it could be one of those that are missing.
    pub fn holds(&self, number: i32) -> Option<bool> {
        let Err(above) = self.list.binary_search(&number) else { return Some(true) };
        (self.indices.get(above)? - self.indices[above.checked_sub(1)?] == 1).then_some(false)
    }
}

/// Each term is the nearest number to its index, on one side, that passes some test.
pub(super) fn search(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal) else { return Vec::new() };
    let toward = |(step, skip): (i32, i32)| {
        let mut passes = BTreeMap::new();
        for (&n, &term) in &terms {
            let from = n + skip * step;
            let distance = (i64::from(term) - i64::from(from)) * i64::from(step);
            (0..=Rows::MOST as i64).contains(&distance).then_some(())?;
            for k in (0..=distance as i32).map(|turn| from + turn * step) {
                (*passes.entry(k).or_insert(k == term) == (k == term)).then_some(())?;
            }
        }
        let (table, target) = rows_of(sampled(passes.into_iter().map(|(k, passes)| ([k], passes)))?);
        let wrap = move |test| select(Candidates::From(N.plus(skip * step), step), Expr::Const(0), &test, 1);
        Some(Reduced::new(table, target, wrap))
    };
    [(1, 0), (1, 1), (-1, 0), (-1, 1)].into_iter().filter_map(toward).collect()
}

/// Each term is the least number that passes some test of it and the index.
pub(super) fn least(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let Some(terms) = terms(goal) else { return Vec::new() };
    let start = terms.values().copied().min().unwrap_or(0).min(2);
    let tried = terms.values().map(|&term| i64::from(term) - i64::from(start) + 1).sum::<i64>();
    if start < 0 || tried > MOST_CANDIDATES {
        return Vec::new();
    }
    let candidates = terms.iter().flat_map(|(&n, &term)| (start..=term).map(move |k| ([n, k], k == term)));
    let Some(rows) = sampled(candidates) else { return Vec::new() };
    let (table, target) = rows_of(rows);
    let wrap = move |test| select(Candidates::From(Expr::Const(start), 1), Expr::Const(0), &test, 0);
    vec![Reduced::new(table, target, wrap)]
}

/// The candidate that passes a test after others have. The test's variables begin at `first_read`.
pub(super) fn select(candidates: Candidates, skipped: Expr, test: &Expr, first_read: u16) -> Expr {
    let test = match test.applied() {
        Some((Operator::IsZero, [inner])) if let Some((Operator::IsZero, [plain])) = inner.applied() => plain,
        _ => test,
    };
    Routine::Nth(Nth { inputs: 1, candidates, skipped, test: bound_after(first_read, test) }).of([N])
}

/// The candidates as rows: those that pass, and of the others the first and a spread. `None` if either are few.
pub(super) fn sampled<const VARIABLES: usize>(
    candidates: impl Iterator<Item = ([i32; VARIABLES], bool)>,
) -> Option<Vec<([i32; VARIABLES], i32)>> {
    let (mut passes, failures): (Vec<_>, Vec<_>) = candidates.partition(|candidate| candidate.1);
    if passes.len().min(failures.len()) < LEAST_OF_A_CLASS {
        return None;
    }
    passes.truncate(Rows::MOST / (1 + FAILURES_A_PASS));
    let room = FAILURES_A_PASS * passes.len();
    let (first, later) = failures.split_at(failures.len().min(room / 3));
    // An even stride would see only one residue, so each pick is moved a little.
    let stride = later.len().div_ceil(room - first.len()).max(1);
    let spread = later.chunks(stride).enumerate().map(|(at, chunk)| &chunk[at * (at + 1) / 2 % chunk.len()]);
    let mut rows: Vec<_> =
        passes.iter().chain(first).chain(spread).map(|&(row, passes)| (row, passes.into())).collect();
    rows.sort_unstable();
    Some(rows)
}
