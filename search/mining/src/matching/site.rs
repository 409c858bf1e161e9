//! Sites: the inputs that candidates are evaluated on, and what their values there can mean for a sequence.

use std::ops::Range;

use forthwith_flow::primes::{self, SIEVED};
use forthwith_flow::{Candidates, Domain, Expr, Fold, Nth, Operator, Recurrence, Routine};
use forthwith_spine::evidence::evidence;

use super::keys;
use crate::sequence::Sequence;

const N: Expr = Expr::Var(0);
/// The first rows are left out of every key: a sequence may begin after them, or treat them as special.
const SKIPPED: usize = 2;
/// A window of terms that says less, in bits, is no key.
const LEAST_EVIDENCE: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// The indices from 1. A candidate is a sequence's terms up to a linear map, in one of its readings.
    Terms,
    /// The same with fewer, for what soon passes 32 bits.
    Growth,
    /// The numbers from 1. A sequence lists those on which a candidate is zero, or is a prime, or the others.
    Numbers,
    /// The same among the primes.
    Primes,
    /// The rows and columns of a triangle, both from this number.
    Triangle(i32),
}

/// A way to read a sequence as the values of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reading {
    /// Its terms, of which the first has this index.
    Terms(u8),
    /// What each term adds to the one before.
    Differences(u8),
    /// What each divisor of its index adds to a term.
    DivisorParts,
}

impl Reading {
    const ALL: [Reading; 8] = {
        use Reading::*;
        [Terms(1), Terms(0), Terms(2), Terms(3), Differences(0), Differences(1), Differences(2), DivisorParts]
    };
    pub const MOST: usize = Reading::ALL.len();

    fn offset(self) -> i32 {
        match self {
            Reading::Terms(offset) | Reading::Differences(offset) => offset.into(),
            Reading::DivisorParts => 1,
        }
    }

    /// The values from the first row that is not skipped, as far as they fit in cells.
    fn values(self, terms: &[i32]) -> Vec<i32> {
        let first = SKIPPED + 1 - self.offset() as usize;
        match self {
            Reading::Terms(_) => terms.iter().copied().skip(first).collect(),
            Reading::Differences(_) => {
                terms.windows(2).skip(first - 1).map_while(|pair| pair[1].checked_sub(pair[0])).collect()
            }
            Reading::DivisorParts => {
                let mut parts: Vec<i64> = terms.iter().map(|&term| term.into()).collect();
                for divisor in 1..=parts.len() {
                    let part = parts[divisor - 1];
                    parts.iter_mut().skip(2 * divisor - 1).step_by(divisor).for_each(|multiple| *multiple -= part);
                }
                parts.into_iter().skip(first).map_while(|part| part.try_into().ok()).collect()
            }
        }
    }

    /// The sequence with this first term, of which an expression gives those values.
    fn sequence(self, values: Expr, first_term: i32) -> Expr {
        match self {
            Reading::Terms(_) => values,
            Reading::Differences(_) => {
                let next = Expr::Var(1) + values;
                Routine::Recurrence(Recurrence { first: self.offset(), initial: vec![first_term], next, code: None })
                    .of([N])
            }
            Reading::DivisorParts => {
                let body = values.substitute(&|_| Expr::Var(1));
                Routine::Fold(Fold { inputs: 1, join: Operator::Add, domain: Domain::Divisors(N), body }).of([N])
            }
        }
    }
}

impl Site {
    pub fn name(self) -> &'static str {
        match self {
            Site::Terms | Site::Growth => "terms",
            Site::Numbers => "tests of numbers",
            Site::Primes => "tests of primes",
            Site::Triangle(_) => "triangles",
        }
    }

    pub fn columns(self) -> Vec<Vec<i32>> {
        let places = || (0..9).flat_map(|row| (0..=row).map(move |column| [row, column]));
        match self {
            Site::Terms => vec![(1..=32).collect()],
            Site::Growth => vec![(1..=10).collect()],
            Site::Numbers => vec![(1..=96).collect()],
            Site::Primes => vec![(2..).filter(|&number| primes::is_prime(number)).take(96).collect()],
            Site::Triangle(first) => (0..2).map(|at| places().map(|place| first + place[at]).collect()).collect(),
        }
    }

    /// How many rows a key has. A sequence is listed under the first that it has the terms for.
    fn widths(self) -> &'static [usize] {
        match self {
            Site::Terms => &[20, 8],
            Site::Growth => &[8],
            Site::Numbers | Site::Primes => &[94, 36],
            Site::Triangle(_) => &[26, 13],
        }
    }

    fn selects(self) -> bool {
        matches!(self, Site::Numbers | Site::Primes)
    }

    fn readings(self) -> &'static [Reading] {
        if matches!(self, Site::Terms | Site::Growth) { &Reading::ALL } else { &Reading::ALL[..1] }
    }

    fn window(width: usize) -> Range<usize> {
        SKIPPED..SKIPPED + width
    }

    /// Gives each key of a candidate with these values.
    pub(super) fn keys(self, values: &[i32], mut give: impl FnMut(u64)) {
        if !self.selects() {
            return self
                .widths()
                .iter()
                .filter_map(|&width| keys::of_values(&values[Site::window(width)]))
                .for_each(give);
        }
        let mut give_set =
            |members: u128| self.widths().iter().filter_map(|&width| keys::of_set(members, width)).for_each(&mut give);
        give_set(set(&values[SKIPPED..], |value| value == 0));
        if values.iter().all(|&value| value < SIEVED) {
            give_set(set(&values[SKIPPED..], primes::is_prime));
        }
    }

    /// The keys under which a sequence is listed. They come from its earlier terms.
    pub(super) fn keys_of(self, sequence: &Sequence) -> Vec<(u64, Reading)> {
        let terms = sequence.earlier_cells();
        let key = |&reading: &Reading| {
            let key =
                if self.selects() { self.set_key(terms) } else { keys::of_values(&self.window_of(terms, reading)?) };
            Some((key?, reading))
        };
        self.readings().iter().filter_map(key).collect()
    }

    fn window_of(self, terms: &[i32], reading: Reading) -> Option<Vec<i32>> {
        let mut values = reading.values(terms);
        values.truncate(*self.widths().iter().find(|&&width| width <= values.len())?);
        (evidence(&values, true) >= LEAST_EVIDENCE).then_some(values)
    }

    fn set_key(self, terms: &[i32]) -> Option<u64> {
        let is_candidate = |&term: &i32| self == Site::Numbers || (term < SIEVED && primes::is_prime(term));
        (terms.is_sorted_by(|a, b| a < b) && terms.iter().all(is_candidate)).then_some(())?;
        let rows = self.columns().remove(0);
        let width = *self.widths().iter().find(|&&width| terms.last() >= rows[Site::window(width)].last())?;
        keys::of_set(set(&rows[SKIPPED..], |number| terms.binary_search(&number).is_ok()), width)
    }

    /// The descriptions that a sequence may have when it shares a key with a candidate, each with the index of its
    /// first term.
    pub(super) fn meanings(
        self,
        sequence: &Sequence,
        reading: Reading,
        candidate: &Expr,
        values: &[i32],
    ) -> Vec<(i32, Expr)> {
        let terms = sequence.earlier_cells();
        if self.selects() {
            return Vec::from_iter(self.selection(terms, candidate).map(|list| (1, list)));
        }
        let mapped = |window: Vec<i32>| keys::mapped(candidate, &values[Site::window(window.len())], &window);
        let meaning = |expr: Expr| match self {
            Site::Triangle(first) => {
                (first, Routine::Triangle(expr.substitute(&|var| Expr::Var(var).plus(first))).of([N.plus(-first)]))
            }
            _ => (reading.offset(), reading.sequence(expr, terms[0])),
        };
        Vec::from_iter(self.window_of(terms, reading).and_then(mapped).map(meaning))
    }

    /// The list of the numbers that pass a test of a candidate, if one such test begins and ends as the terms do.
    fn selection(self, terms: &[i32], candidate: &Expr) -> Option<Expr> {
        let is_prime = Operator::IsPrime.of([candidate.clone()]);
        let tests = [
            candidate.clone(),
            Operator::IsZero.of([candidate.clone()]),
            is_prime.clone(),
            Operator::IsZero.of([is_prime]),
        ];
        let passes = |test: &Expr, number: i32| test.value(&[number], &mut 0).map(|value| value != 0);
        let follows = |number: i32| {
            if self == Site::Primes { Operator::NextPrime.value(&[number]) } else { number.checked_add(1) }
        };
        let gap = terms.windows(2).rev().find_map(|pair| follows(pair[0]).filter(|&next| next < pair[1]))?;
        let is_right = |test: &Expr| {
            terms.iter().rev().all(|&term| passes(test, term) == Some(true)) && passes(test, gap) == Some(false)
        };
        let test = tests.into_iter().find(is_right)?;
        let is_start = |&start: &i32| {
            start <= terms[0]
                && terms[0] - start < 1_000
                && (start..terms[0]).all(|number| passes(&test, number) == Some(false))
        };
        let candidates = match self {
            Site::Primes => Candidates::Primes,
            _ => Candidates::From(Expr::Const([1, 0, 2].into_iter().find(is_start).unwrap_or(terms[0])), 1),
        };
        Some(
            Routine::Nth(Nth { inputs: 1, candidates, skipped: N.plus(-1), test: test.substitute(&|_| Expr::Var(1)) })
                .of([N]),
        )
    }
}

fn set(values: &[i32], test: impl Fn(i32) -> bool) -> u128 {
    let half = |values: &[i32]| values.iter().rfold(0_u64, |set, &value| set << 1 | u64::from(test(value)));
    values.chunks(64).rfold(0, |set, values| set << 64 | u128::from(half(values)))
}
