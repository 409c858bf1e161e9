//! Polynomials in the leaves: exact, over an exact or truncating divisor, or under a modulus.

use forthwith_flow::Expr;

use super::quotient::{Offset, offsets};
use super::{Job, Site, listed, modular, tripled};
use crate::algebra::{Monomial, content, over, polynomial};
use crate::enumerate::{Bank, Leaf};
use crate::hunt::Hunt;
use crate::linear::{LeastSquares, Relations, Residue, WRAP};
use crate::prior::{NOTABLE, bits};

/// The most sets of coefficients that are tried for one divisor.
const MOST_ROUNDINGS: usize = 27;
const MOST_DIVISOR_OF_A_SEQUENCE: i32 = 150;
const ROWS_FOR_ANY_DIVISOR: usize = 20;
const MAX_DEGREE: usize = 10;
pub(super) const FEW_MONOMIALS: usize = 15;
/// The most monomials in each step.
const MONOMIALS: [usize; 3] = [FEW_MONOMIALS + 6, 56, 130];
const FIRST_DIVISORS: usize = 12;
/// A bank has so many entries for each that is a divisor.
const ENTRIES_A_DIVISOR: usize = 8;
/// The rows that must be left over when every coefficient is chosen.
const SPARE_ROWS: usize = 1;

/// The first monomials, by ascending degree. The first is the constant one.
fn monomials(leaves: usize, count: usize) -> Vec<Monomial> {
    let (mut all, mut next) = (vec![Monomial::new()], 0);
    while all.len() < count && next < all.len() && all[next].len() < MAX_DEGREE {
        let shorter = all[next].clone();
        all.extend((shorter.last().copied().unwrap_or(0)..leaves).map(|leaf| [&shorter[..], &[leaf]].concat()));
        next += 1;
    }
    all.truncate(count);
    all
}

/// The numbers of monomials at which a degree ends, from degree one.
fn degrees(monomials: &[Monomial]) -> impl Iterator<Item = usize> {
    (2..=monomials.len())
        .filter(|&count| monomials.get(count).is_none_or(|next| next.len() > monomials[count - 1].len()))
}

fn column<T: Copy>(monomial: &Monomial, leaves: &[Leaf], rows: usize, one: T, times: impl Fn(T, i32) -> T) -> Vec<T> {
    (0..rows).map(|row| monomial.iter().map(|&leaf| leaves[leaf].values[row]).fold(one, &times)).collect()
}

fn spell(coefficients: &[i64], monomials: &[Monomial], offset: i64, leaves: &[Leaf]) -> Expr {
    polynomial(coefficients.iter().copied().zip(monomials.iter().cloned()).collect(), offset, leaves)
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    let steps = if site.goal.table.leaves.len() == 1 { 1 } else { MONOMIALS.len() };
    listed(&[80, 500, 3_000][..steps], step)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    polynomials(hunt, if hunt.table.leaves.len() == 1 { MONOMIALS[1] } else { MONOMIALS[job.step as usize] });
}

/// Polynomials with up to `count` monomials.
pub(super) fn polynomials(hunt: &mut Hunt, count: usize) {
    let (leaves, rows) = (&hunt.table.leaves[..], hunt.target.len());
    let monomials = monomials(leaves.len(), count.min(rows.saturating_sub(SPARE_ROWS)).max(2));
    if exact(hunt, &monomials, leaves) {
        return;
    }
    // An inexact fit learns less from a row.
    let monomials = &monomials[..monomials.len().min(rows * 2 / 3).min(count.div_ceil(2))];
    truncated(hunt, monomials, leaves);
    congruent(hunt, monomials, leaves);
}

fn exact(hunt: &mut Hunt, monomials: &[Monomial], leaves: &[Leaf]) -> bool {
    let (mut relations, mut pushed, rows) = (Relations::default(), 0, hunt.target.len());
    for count in degrees(monomials) {
        for monomial in &monomials[pushed..count] {
            relations.push(column(monomial, leaves, rows, Residue::ONE, |product, value| product * Residue::of(value)));
        }
        pushed = count;
        if let Some(weights) = relations.relate(hunt.target.iter().map(|&t| Residue::of(t))) {
            let coefficients: Vec<i64> = weights[..count].iter().map(|weight| -weight).collect();
            return hunt.offer(over(spell(&coefficients, monomials, 0, leaves), weights[count]));
        }
    }
    false
}

fn congruent(hunt: &mut Hunt, monomials: &[Monomial], leaves: &[Leaf]) {
    /// Beyond so many columns, determinants overflow.
    const MOST_FOR_ANY_MODULUS: usize = 7;
    const MOST: usize = 36;
    let wrapped = |monomial| column(monomial, leaves, hunt.target.len(), 1, i32::wrapping_mul);
    let columns: Vec<Vec<i32>> = monomials.iter().take(MOST).map(wrapped).collect();
    let columns: Vec<&[i32]> = columns.iter().map(Vec::as_slice).collect();
    let least = modular::least_modulus(hunt);
    for count in degrees(monomials).take(4).take_while(|&count| count <= MOST) {
        let (columns, spell) = (&columns[..count], |weights: &[i64]| spell(weights, monomials, 0, leaves));
        let found = (count <= MOST_FOR_ANY_MODULUS).then(|| modular::multiple_of_modulus(hunt, columns));
        for multiple in [Some(WRAP), found.unwrap_or(Some(least + 1))].into_iter().flatten() {
            modular::solve(hunt, columns, multiple, &spell);
        }
        if hunt.has_found() {
            return;
        }
    }
}

fn real_column(monomial: &Monomial, leaves: &[Leaf], rows: usize) -> Vec<f64> {
    column(monomial, leaves, rows, 1.0, |product, value| product * f64::from(value))
}

fn truncated(hunt: &mut Hunt, monomials: &[Monomial], leaves: &[Leaf]) {
    let (rows, (least, most)) = (hunt.target.len(), hunt.extremes());
    let columns = monomials.iter().map(|monomial| real_column(monomial, leaves, rows));
    let fit = LeastSquares::of(columns, degrees(monomials).take(4), hunt.target).filter(|_| most - least >= 8);
    // A line in one leaf is a case of the fits to one entry.
    let Some(fit) = fit.filter(|fit| fit.weights.len() > 2) else { return };
    // With a large divisor, a polynomial can follow the first terms of any smooth sequence, or any few rows.
    let most_divisor =
        if hunt.table.is_sequence() || rows < ROWS_FOR_ANY_DIVISOR { MOST_DIVISOR_OF_A_SEQUENCE } else { i32::MAX };
    for offset in [Offset::Natural, Offset::Any] {
        for &(divisor, price) in NOTABLE.iter().filter(|notable| (2..=most_divisor).contains(&notable.0)) {
            if !hunt.affords(price + bits(8)) || hunt.has_found() {
                break;
            }
            let count = if price <= bits(10) && offset == Offset::Natural { MOST_ROUNDINGS } else { 1 };
            for mut coefficients in fit.rounded(divisor.into(), count) {
                coefficients[0] = 0;
                let term = |row: usize, (&coefficient, monomial): (&i64, &Monomial)| {
                    monomial
                        .iter()
                        .map(|&leaf| i64::from(leaves[leaf].values[row]))
                        .fold(coefficient, i64::wrapping_mul)
                };
                let value = |row: usize| {
                    coefficients.iter().zip(monomials).map(|pair| term(row, pair)).fold(0, i64::wrapping_add)
                };
                let fraction = (content(coefficients.iter().copied()).max(1), divisor.into());
                offsets(hunt, &value, fraction, offset, &|constant| spell(&coefficients, monomials, constant, leaves));
            }
        }
    }
}

pub(super) fn fractions_work(site: Site, step: u32) -> Option<u64> {
    site.entries(FIRST_DIVISORS * ENTRIES_A_DIVISOR, step).map(|entries| 2 * entries)
}

/// Polynomials over each of the cheapest entries that are nowhere zero.
pub(super) fn fractions(hunt: &mut Hunt, job: Job) {
    let few = tripled(FIRST_DIVISORS, job.step);
    let bank = Bank::build(&hunt.table.leaves, hunt.tools.repertoire.grammar(0), few * ENTRIES_A_DIVISOR, hunt.tools);
    const MOST_MONOMIALS: usize = 21;
    let (leaves, rows) = (&hunt.table.leaves[..], hunt.target.len());
    let monomials = monomials(leaves.len(), MOST_MONOMIALS.min(rows / 2).min(3 * leaves.len() * leaves.len() + 1));
    let columns: Vec<Vec<f64>> = monomials.iter().map(|monomial| real_column(monomial, leaves, rows)).collect();
    let divisors = (0..bank.len()).filter(|&entry| !bank.is_constant(entry) && !bank.values(entry).contains(&0));
    for entry in divisors.take(few) {
        if !hunt.affords(bank.price(entry) + bits(8)) {
            return;
        }
        let divided =
            |column: &Vec<f64>| column.iter().zip(bank.values(entry)).map(|(a, &b)| a / f64::from(b)).collect();
        if let Some(fit) = LeastSquares::of(columns.iter().map(divided), degrees(&monomials), hunt.target) {
            hunt.offer(spell(&fit.rounded(1.0, 1)[0], &monomials, 0, leaves) / bank.expr(entry));
        }
    }
}
