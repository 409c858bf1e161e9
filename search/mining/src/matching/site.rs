//! Sites: the inputs that candidates are evaluated on, and what their values there can mean for a sequence.

use std::ops::Range;

use forthwith_flow::primes;
use forthwith_flow::{Domain, Expr, Fold, Operator, Routine};
use forthwith_spine::evidence::evidence;

use super::reading::{Reading, SKIPPED};
use super::{keys, lists};

const N: Expr = Expr::Var(0);
/// A window of terms that says less, in bits, is no key.
const LEAST_EVIDENCE: u32 = 24;
/// How many divisors the first numbers have.
const DIVISORS: [usize; 24] = [1, 2, 2, 3, 2, 4, 2, 4, 3, 4, 2, 6, 2, 4, 4, 5, 2, 6, 2, 6, 4, 4, 2, 8];
const RANGES: [usize; 14] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// The indices from 1. A candidate is a sequence's terms up to a linear map, in one of its readings.
    Terms,
    /// The same with fewer, for what soon passes 32 bits.
    Growth,
    /// The rows and columns of a triangle, both from this number.
    Triangle(i32),
    /// Each index with each number up to it. A term is a candidate's sum over those, or counts its zeros.
    Sums,
    /// The same with each of its divisors.
    DivisorSums,
    /// A rising list: see [`lists`].
    List(lists::Kind),
}

impl Site {
    pub fn name(self) -> &'static str {
        match self {
            Site::Terms | Site::Growth => "terms",
            Site::Triangle(_) => "triangles",
            Site::Sums | Site::DivisorSums => "sums",
            Site::List(_) => "lists",
        }
    }

    pub fn columns(self) -> Vec<Vec<i32>> {
        let pairs = |firsts: Range<i32>, seconds: &dyn Fn(i32) -> Vec<i32>| {
            let rows = firsts.flat_map(|first| seconds(first).into_iter().map(move |second| (first, second)));
            <[Vec<i32>; 2]>::from(rows.unzip()).into()
        };
        let indices = 1..1 + self.groups().len() as i32;
        match self {
            Site::Terms => vec![(1..=32).collect()],
            Site::Growth => vec![(1..=10).collect()],
            Site::Triangle(first) => pairs(first..first + 9, &|row| (first..=row).collect()),
            Site::Sums => pairs(indices, &|index| (1..=index).collect()),
            Site::DivisorSums => pairs(indices, &primes::divisors),
            Site::List(kind) => vec![kind.inputs()],
        }
    }

    /// How many rows each term is a sum of.
    fn groups(self) -> &'static [usize] {
        match self {
            Site::Sums => &RANGES,
            Site::DivisorSums => &DIVISORS,
            _ => &[],
        }
    }

    /// The sum of each group, as far as they fit in cells.
    fn totals(self, mut values: &[i32], of: impl Fn(i32) -> i32) -> Vec<i32> {
        let total =
            |&rows: &usize| values.split_off(..rows)?.iter().try_fold(0_i32, |sum, &value| sum.checked_add(of(value)));
        self.groups().iter().map_while(total).collect()
    }

    /// How many terms a key has. A sequence is listed under the first that it has the terms for.
    fn widths(self) -> &'static [usize] {
        match self {
            Site::Terms => &[20, 8],
            Site::Growth => &[8],
            Site::Triangle(_) => &[26, 13],
            Site::Sums => &[12],
            Site::DivisorSums => &[22, 12],
            Site::List(_) => &[],
        }
    }

    fn readings(self) -> &'static [Reading] {
        match self {
            Site::Terms | Site::Growth => &Reading::ALL,
            Site::Sums | Site::DivisorSums => &Reading::ALL[..3],
            Site::Triangle(_) | Site::List(_) => &Reading::ALL[..1],
        }
    }

    /// Of one sequence.
    pub(super) fn most_keys(self) -> usize {
        if self == Site::List(lists::Kind::PrimeValues) { 2 } else { self.readings().len() }
    }

    /// Gives each key of a candidate with these values.
    pub(super) fn keys(self, values: &[i32], mut give: impl FnMut(u64)) {
        let mut give_terms = |terms: &[i32]| {
            let windows = self.widths().iter().filter_map(|&width| terms.get(SKIPPED..SKIPPED + width));
            windows.filter_map(keys::of_values).for_each(&mut give);
        };
        match self {
            Site::List(kind) => kind.keys(values, give),
            Site::Sums | Site::DivisorSums => {
                give_terms(&self.totals(values, |value| value));
                give_terms(&self.totals(values, |value| (value == 0).into()));
            }
            _ => give_terms(values),
        }
    }

    /// The keys under which a sequence with these earlier terms is listed.
    pub(super) fn keys_of(self, terms: &[i32]) -> Vec<(u64, Reading)> {
        if let Site::List(kind) = self {
            return kind.keys_of(terms).into_iter().map(|key| (key, Reading::ALL[0])).collect();
        }
        let key = |&reading: &Reading| Some((keys::of_values(&self.window(terms, reading)?)?, reading));
        self.readings().iter().filter_map(key).collect()
    }

    fn window(self, terms: &[i32], reading: Reading) -> Option<Vec<i32>> {
        let mut values = reading.values(terms);
        values.truncate(*self.widths().iter().find(|&&width| width <= values.len())?);
        (evidence(&values, true) >= LEAST_EVIDENCE).then_some(values)
    }

    /// The description that a sequence may have when it shares a key with a candidate, and the index of its first term.
    pub(super) fn meaning(
        self,
        terms: &[i32],
        reading: Reading,
        candidate: &Expr,
        values: &[i32],
    ) -> Option<(i32, Expr)> {
        if let Site::List(kind) = self {
            return Some((1, kind.meaning(terms, candidate)?));
        }
        let window = self.window(terms, reading)?;
        let mapped =
            |expr: &Expr, values: &[i32]| keys::mapped(expr, values.get(SKIPPED..SKIPPED + window.len())?, &window);
        let sum = |body: Expr, of: fn(i32) -> i32| {
            let domain = if self == Site::Sums { Domain::Range(Expr::Const(1), N) } else { Domain::Divisors(N) };
            let sum = Routine::Fold(Fold { inputs: 1, join: Operator::Add, domain, body }).of([N]);
            mapped(&sum, &self.totals(values, of))
        };
        let zeros = || sum(Operator::IsZero.of([candidate.clone()]), |value| (value == 0).into());
        Some(match self {
            Site::Triangle(first) => {
                let entry = mapped(candidate, values)?.substitute(&|var| Expr::Var(var).plus(first));
                (first, Routine::Triangle(entry).of([N.plus(-first)]))
            }
            Site::Sums | Site::DivisorSums => (reading.offset(), sum(candidate.clone(), |value| value).or_else(zeros)?),
            _ => (reading.offset(), reading.sequence(mapped(candidate, values)?, terms[0])),
        })
    }
}

#[test]
fn the_groups_of_a_sum_are_its_rows_of_one_index() {
    for site in [Site::Sums, Site::DivisorSums] {
        assert_eq!(site.columns()[0].chunk_by(i32::eq).map(<[i32]>::len).collect::<Vec<_>>(), site.groups());
    }
}
