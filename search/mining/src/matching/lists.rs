//! Candidates as rising lists: the inputs on which one is zero or a prime, or the others; or its values that are primes.

use forthwith_flow::primes::{self, SIEVED};
use forthwith_flow::{Candidates, Expr, Nth, Operator, Routine};

use super::keys;
use super::reading::SKIPPED;

const N: Expr = Expr::Var(0);
/// A dense list is known by which of so many inputs it has, or of fewer if it ends before them.
const WIDTHS: [usize; 2] = [94, 36];
/// A sparse list is known by its first members among so many numbers, and a list of values by its first few.
const SPARSE_INPUTS: i32 = 1_000;
const SPARSE_MEMBERS: usize = 6;
const VALUE_INPUTS: i32 = 40;
const VALUES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Numbers,
    SparseNumbers,
    Primes,
    PrimeValues,
}

impl Kind {
    pub fn inputs(self) -> Vec<i32> {
        match self {
            Kind::Numbers => (1..).take(SKIPPED + WIDTHS[0]).collect(),
            Kind::SparseNumbers => (1..=SPARSE_INPUTS).collect(),
            Kind::Primes => (2..).filter(|&number| primes::is_prime(number)).take(SKIPPED + WIDTHS[0]).collect(),
            Kind::PrimeValues => (1..=VALUE_INPUTS).collect(),
        }
    }

    /// Gives each key of a candidate with these values.
    pub fn keys(self, values: &[i32], mut give: impl FnMut(u64)) {
        let are_small = || values.iter().all(|&value| value < SIEVED);
        match self {
            Kind::Numbers | Kind::Primes => {
                let mut give_set =
                    |set: u128| WIDTHS.iter().filter_map(|&width| keys::of_set(set, width)).for_each(&mut give);
                give_set(set(&values[SKIPPED..], |value| value == 0));
                if are_small() {
                    give_set(set(&values[SKIPPED..], primes::is_prime));
                }
            }
            Kind::SparseNumbers => {
                let key = |test: fn(i32) -> bool| {
                    let members = values.iter().zip(1..).skip(SKIPPED).filter(|(value, _)| test(**value));
                    keys::of_first(members.map(|(_, number)| number), SPARSE_MEMBERS)
                };
                let of_primes = are_small().then(|| key(primes::is_prime)).flatten();
                [key(|value| value == 0), key(|value| value != 0), of_primes].into_iter().flatten().for_each(give);
            }
            Kind::PrimeValues if values.is_sorted_by(|a, b| a < b) => {
                keys::of_first(values.iter().copied().filter(|&value| primes::is_prime(value)), VALUES)
                    .into_iter()
                    .for_each(give);
            }
            Kind::PrimeValues => {}
        }
    }

    /// The keys under which a sequence with these earlier terms is listed.
    pub fn keys_of(self, terms: &[i32]) -> Vec<u64> {
        let is_of_primes = matches!(self, Kind::Primes | Kind::PrimeValues);
        if !terms.is_sorted_by(|a, b| a < b) || (is_of_primes && !terms.iter().all(|&term| primes::is_prime(term))) {
            return Vec::new();
        }
        let terms_from = |skipped: usize| terms.iter().copied().skip(skipped);
        match self {
            Kind::Numbers | Kind::Primes => {
                let inputs = &self.inputs()[SKIPPED..];
                let width = WIDTHS.into_iter().find(|width| terms.last() >= inputs.get(width - 1));
                let members = set(inputs, |number| terms.binary_search(&number).is_ok());
                Vec::from_iter(width.and_then(|width| keys::of_set(members, width)))
            }
            Kind::SparseNumbers => {
                let skipped = terms.partition_point(|&term| term <= SKIPPED as i32);
                let is_sparse =
                    terms.get(skipped + SPARSE_MEMBERS - 1).is_some_and(|&last| last > WIDTHS[0] as i32 / 2);
                Vec::from_iter(keys::of_first(terms_from(skipped), SPARSE_MEMBERS).filter(|_| is_sparse))
            }
            // Its first term may be the value at zero.
            Kind::PrimeValues => (0..2).filter_map(|skipped| keys::of_first(terms_from(skipped), VALUES)).collect(),
        }
    }

    /// The list that a candidate may stand for, from index 1, if it begins as the terms do.
    pub fn meaning(self, terms: &[i32], candidate: &Expr) -> Option<Expr> {
        let is_prime = Operator::IsPrime.of([candidate.clone()]);
        let value = |expr: &Expr, number: i32| expr.value(&[number], &mut 0);
        let nth = |candidates: Candidates, test: &Expr| {
            let test = test.substitute(&|_| Expr::Var(1));
            Routine::Nth(Nth { inputs: 1, candidates, skipped: N.plus(-1), test }).of([N])
        };
        let from = |start: i32| Candidates::From(Expr::Const(start), 1);
        if self == Kind::PrimeValues {
            let start = (0..=VALUE_INPUTS).find(|&number| value(candidate, number) == Some(terms[0]))?;
            let input = nth(from(start.min(1)), &is_prime);
            return Some(candidate.substitute(&|_| input.clone()));
        }

        let passes = |test: &Expr, number: i32| value(test, number).map(|value| value != 0);
        let after = if self == Kind::Primes { Operator::NextPrime } else { Operator::Inc };
        let gap = terms.windows(2).rev().find_map(|pair| after.value(&pair[..1]).filter(|&next| next < pair[1]))?;
        let is_right = |test: &Expr| {
            passes(test, gap) == Some(false) && terms.iter().rev().all(|&term| passes(test, term) == Some(true))
        };
        let not = |test: &Expr| Operator::IsZero.of([test.clone()]);
        let test = [candidate.clone(), not(candidate), not(&is_prime), is_prime].into_iter().find(is_right)?;
        if self == Kind::Primes {
            return Some(nth(Candidates::Primes, &test));
        }
        let is_start = |&start: &i32| {
            (start..=SPARSE_INPUTS).contains(&terms[0])
                && (start..terms[0]).all(|number| passes(&test, number) == Some(false))
        };
        Some(nth(from([1, 0, 2].into_iter().find(is_start).unwrap_or(terms[0])), &test))
    }
}

/// A bit for each value that passes a test, from the lowest up.
fn set(values: &[i32], test: impl Fn(i32) -> bool) -> u128 {
    let half = |values: &[i32]| values.iter().rfold(0_u64, |set, &value| set << 1 | u64::from(test(value)));
    values.chunks(64).rfold(0, |set, values| set << 64 | u128::from(half(values)))
}
