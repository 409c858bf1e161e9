//! Weighted sums: any multiples of the leaves and of up to three entries, over any exact divisor.
//!
//! Two entries complete a sum when they are parallel once the leaves and the target are projected away. So each
//! entry gets a short sketch of what is left of it, and parallel sketches meet in a hash map.

use std::ops::Range;

use forthwith_flow::Expr;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashMap;

use super::{Job, modular};
use crate::algebra::{over, sum};
use crate::enumerate::{Bank, Leaf};
use crate::hunt::Hunt;
use crate::linear::{Relations, Residue};

const ROUND_DIVISORS: [i64; 12] = [1, 2, 3, 4, 5, 7, 10, 12, 60, 100, 400, 1_000];
const MOST_MODULUS: i64 = 256;
/// The rows that must be left over when every weight is chosen.
const SPARE_ROWS: usize = 3;
/// The most sums that one pass writes out.
const MOST_GUESSES: usize = 32;
/// A number with more digits than this calls for a loop.
const MOST_DIGITS: u32 = 5;

fn residues(values: &[i32]) -> impl Iterator<Item = Residue> {
    values.iter().map(|&value| Residue::of(value))
}

/// The constant one, and the expressions that a sum may hold.
#[derive(Clone)]
struct Basis {
    relations: Relations,
    exprs: Vec<Expr>,
}

impl Basis {
    fn of(hunt: &Hunt, leaves: &[Leaf]) -> Basis {
        let mut basis = Basis { relations: Relations::default(), exprs: Vec::new() };
        basis.relations.push(hunt.target.iter().map(|_| Residue::ONE));
        leaves.iter().for_each(|leaf| basis.push(leaf.expr.clone(), &leaf.values));
        basis
    }

    fn push(&mut self, expr: Expr, values: &[i32]) {
        self.relations.push(residues(values));
        self.exprs.push(expr);
    }

    /// Offers the sum that is the target, and says whether there is one.
    fn offer(&self, hunt: &mut Hunt) -> bool {
        let Some(weights) = self.relations.relate(residues(hunt.target)) else { return false };
        let terms = weights[1..].iter().map(|weight| -weight).zip(self.exprs.iter().cloned());
        hunt.offer(over(sum(terms, -weights[0]), weights[weights.len() - 1]));
        true
    }

    fn offer_with(&self, hunt: &mut Hunt, bank: &Bank, entries: impl IntoIterator<Item = usize>) {
        let mut basis = self.clone();
        entries.into_iter().for_each(|entry| basis.push(bank.expr(entry), bank.values(entry)));
        basis.offer(hunt);
    }
}

/// Weighted sums of an entry's values. All give zero for the basis, and all but the last for the target.
type Sketch = [Residue; 4];

/// Sums with one or two entries, or with those and one of the entries that are numbered `thirds`
/// among the essential ones.
pub(super) fn sums(hunt: &mut Hunt, bank: &Bank, thirds: Option<Range<usize>>) {
    let (table, rows) = (hunt.table, hunt.target.len());
    let free = 1 + if thirds.is_some() { 3 } else { 2 } + SPARE_ROWS;
    let Some(room) = rows.checked_sub(free) else { return };
    let basis = Basis::of(hunt, &table.leaves[..table.leaves.len().min(room)]);
    if basis.offer(hunt) {
        return;
    }
    let (mut with_target, mut random) = (basis.relations.clone(), SplitMix64::seed_from_u64(1));
    with_target.push(residues(hunt.target));
    let weights = [&with_target, &with_target, &with_target, &basis.relations].map(|relations| {
        let mut weights: Vec<Residue> = (0..rows).map(|_| Residue::of(random.next_u64())).collect();
        relations.annihilate(&mut weights);
        weights
    });
    let sketch = |entry: usize| -> (usize, Sketch) {
        let needed = |index: usize| index != 2 || thirds.is_some();
        let dot = |index: usize| Residue::dot(&weights[index], bank.values(entry));
        (entry, std::array::from_fn(|index| if needed(index) { dot(index) } else { Residue::ZERO }))
    };
    let affordable = bank.essentials().take_while(|&entry| hunt.affords(bank.price(entry)));
    let sketches: Vec<_> = affordable.map(sketch).collect();
    let Some(thirds) = thirds else { return pair_up(hunt, bank, &basis, &sketches, None) };
    for (index, &(third, own)) in sketches.iter().enumerate().take(thirds.end).skip(thirds.start) {
        if own[2] != Residue::ZERO && hunt.affords(3 * bank.price(third)) {
            let without = |&(entry, sketch): &(usize, Sketch)| {
                (entry, std::array::from_fn(|place| sketch[place] * own[2] - own[place] * sketch[2]))
            };
            let rest: Vec<_> = sketches[index + 1..].iter().map(without).collect();
            pair_up(hunt, bank, &basis, &rest, Some(third));
        }
    }
}

fn pair_up(hunt: &mut Hunt, bank: &Bank, basis: &Basis, sketches: &[(usize, Sketch)], third: Option<usize>) {
    let inverses = Residue::inverses(sketches.iter().map(|(_, sketch)| sketch[0]).collect());
    let mut directions = FxHashMap::with_capacity_and_hasher(sketches.len(), Default::default());
    let mut guesses = 0;
    for (&(entry, sketch), inverse) in sketches.iter().zip(inverses) {
        let partner = if sketch[0] == Residue::ZERO {
            (sketch[3] != Residue::ZERO).then_some(None)
        } else {
            // Parallel entries with one share of the target are multiples of each other, and cancel.
            let share = sketch[3] * inverse;
            let (first, first_share) = *directions.entry(sketch[1] * inverse).or_insert((entry, share));
            (share != first_share).then_some(Some(first))
        };
        let Some(partner) = partner else { continue };
        let entries = || third.into_iter().chain(partner).chain([entry]);
        if guesses < MOST_GUESSES && hunt.affords(entries().map(|entry| bank.price(entry)).sum()) {
            guesses += 1;
            basis.offer_with(hunt, bank, entries());
        }
    }
}

/// Weighted sums of quotients under a modulus, as in check digits and calendars.
fn congruent_quotients(hunt: &mut Hunt, divisors: &[i64]) {
    let table = hunt.table;
    let exprs =
        table.variables().iter().flat_map(|leaf| divisors.iter().map(|&divisor| over(leaf.expr.clone(), divisor)));
    let column = |expr: Expr| Some(Leaf { values: table.values(&expr)?, expr });
    let quotients: Vec<Leaf> =
        exprs.filter_map(column).filter(|leaf| leaf.values.iter().any(|&value| value != 0)).collect();
    let (least, most) = hunt.extremes();
    if least == 0 && (2..MOST_MODULUS).contains(&most) && 2 * quotients.len() <= table.len() {
        let ones = vec![1; table.len()];
        let columns: Vec<&[i32]> =
            [&ones[..]].into_iter().chain(quotients.iter().map(|leaf| &leaf.values[..])).collect();
        let terms = || quotients.iter().map(|leaf| leaf.expr.clone());
        let spell = |weights: &[i64]| sum(weights[1..].iter().copied().zip(terms()), weights[0]);
        modular::solve(hunt, &columns, i128::from(most) + 1, &spell);
    }
}

/// Weighted sums of the digits of short numbers, in the usual bases. A digit is a difference of two quotients.
pub(super) fn digits(hunt: &mut Hunt, _: Job) {
    let table = hunt.table;
    if !table.is_sequence() {
        congruent_quotients(hunt, &Vec::from_iter((0..10).map(|place| 10_i64.pow(place))));
        congruent_quotients(hunt, &ROUND_DIVISORS);
    }
    // The later terms of a sequence have more digits.
    for base in [10, 16, 2, 8, 100, 256].into_iter().filter(|_| !table.is_sequence()) {
        let mut basis = Basis::of(hunt, table.variables());
        for leaf in table.variables() {
            let (mut expr, mut values) = (leaf.expr.clone(), leaf.values.clone());
            for _ in 1..MOST_DIGITS {
                values.iter_mut().for_each(|value| *value /= base);
                expr = over(expr, base.into());
                basis.push(expr.clone(), &values);
            }
        }
        if basis.relations.rank() + SPARE_ROWS <= table.len() && basis.offer(hunt) {
            return;
        }
    }
}
