//! Polynomials in the leaves: exact, over an exact or truncating divisor, or under a modulus.

use super::modular::{self, WRAP};
use super::quotient::{Offset, offsets};
use crate::flow::Expr;
use crate::structured::algebra::{Monomial, content, over, polynomial};
use crate::structured::bank::{Bank, Leaf};
use crate::structured::grammar::NOTABLE;
use crate::structured::hunt::Hunt;
use crate::structured::linear::{Relations, Residue};

/// The most sets of coefficients that are tried for one divisor.
const MOST_ROUNDINGS: usize = 27;
const MOST_DIVISOR_OF_A_SEQUENCE: i32 = 150;
const MAX_DEGREE: usize = 8;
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

/// Polynomials with up to `count` monomials.
pub(in crate::structured) fn polynomials(hunt: &mut Hunt, count: usize) {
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
    const MOST: usize = 21;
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

/// A least-squares fit by Gram-Schmidt. Only exactly rounded operations are used, so every machine agrees.
struct Fit {
    /// For each column, its shares of the earlier orthogonal ones.
    shares: Vec<Vec<f64>>,
    /// The length of each orthogonal column, and the target's share of it.
    lengths: Vec<f64>,
    weights: Vec<f64>,
}

impl Fit {
    /// The fit of the fewest columns, among `counts`, that leaves no row further off than truncation can.
    fn of(columns: impl Iterator<Item = Vec<f64>>, counts: impl Iterator<Item = usize>, target: &[i32]) -> Option<Fit> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let take_out = |column: &mut [f64], axis: &[f64], length: f64| {
            let share = if length > 0.0 { dot(column, axis) / (length * length) } else { 0.0 };
            column.iter_mut().zip(axis).for_each(|(value, along)| *value -= share * along);
            share
        };
        let mut rest: Vec<f64> = target.iter().map(|&t| f64::from(t) + 0.5 * f64::from(t.signum())).collect();
        let (mut fit, mut axes) =
            (Fit { shares: Vec::new(), lengths: Vec::new(), weights: Vec::new() }, Vec::<Vec<f64>>::new());
        let mut counts = counts.peekable();
        for mut column in columns {
            let whole = dot(&column, &column).sqrt();
            fit.shares.push(
                axes.iter().zip(&fit.lengths).map(|(axis, &length)| take_out(&mut column, axis, length)).collect(),
            );
            let length = Some(dot(&column, &column).sqrt()).filter(|&length| length > whole * 1e-10).unwrap_or(0.0);
            fit.weights.push(take_out(&mut rest, &column, length));
            fit.lengths.push(length);
            axes.push(column);
            if counts.next_if_eq(&axes.len()).is_some() && rest.iter().all(|gap| gap.abs() < 1.25) {
                return Some(fit);
            }
        }
        None
    }

    /// Whole coefficients for `scale` times the target: the likeliest first, and up to `count` sets in all.
    fn rounded(&self, scale: f64, count: usize) -> Vec<Vec<i64>> {
        let mut sets = vec![self.weights.iter().map(|weight| weight * scale).collect::<Vec<f64>>()];
        // The last is rounded first, and the earlier ones make up for it.
        for column in (0..self.weights.len()).rev() {
            let noise = scale / self.lengths[column];
            let is_doubtful = column > 0 && noise > 0.5 && 3 * sets.len() <= count;
            let round = |weights: &Vec<f64>, step: f64| {
                let (mut weights, weight) = (weights.clone(), weights[column]);
                // What the rows cannot tell from zero is zero.
                let whole = step + if weight.abs() < noise { 0.0 } else { weight.round().clamp(-2e9, 2e9) };
                weights.iter_mut().zip(&self.shares[column]).for_each(|(weight, share)| *weight -= whole * share);
                weights[column] = whole;
                weights
            };
            let steps: &[f64] = if is_doubtful { &[0.0, 1.0, -1.0] } else { &[0.0] };
            sets = sets.iter().flat_map(|weights| steps.iter().map(|&step| round(weights, step))).collect();
        }
        sets.into_iter().map(|weights| weights.into_iter().map(|weight| weight as i64).collect()).collect()
    }
}

fn real_column(monomial: &Monomial, leaves: &[Leaf], rows: usize) -> Vec<f64> {
    column(monomial, leaves, rows, 1.0, |product, value| product * f64::from(value))
}

fn truncated(hunt: &mut Hunt, monomials: &[Monomial], leaves: &[Leaf]) {
    let (rows, (least, most)) = (hunt.target.len(), hunt.extremes());
    let columns = monomials.iter().map(|monomial| real_column(monomial, leaves, rows));
    let fit = Fit::of(columns, degrees(monomials).take(4), hunt.target).filter(|_| most - least >= 8);
    // A line in one leaf is a case of the fits to one entry.
    let Some(fit) = fit.filter(|fit| fit.weights.len() > 2) else { return };
    // With a large divisor, a polynomial can follow the first terms of any smooth sequence.
    let most_divisor = if hunt.table.is_sequence() { MOST_DIVISOR_OF_A_SEQUENCE } else { i32::MAX };
    for offset in [Offset::Natural, Offset::Any] {
        for &(divisor, cost) in NOTABLE.iter().filter(|notable| (2..=most_divisor).contains(&notable.0)) {
            if !hunt.affords(cost + 4) || hunt.has_found() {
                break;
            }
            let count = if cost <= 5 && offset == Offset::Natural { MOST_ROUNDINGS } else { 1 };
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

/// Polynomials over each of the cheapest `few` entries that are nowhere zero.
pub(in crate::structured) fn fractions(hunt: &mut Hunt, bank: &Bank, few: usize) {
    const MOST_MONOMIALS: usize = 21;
    let (leaves, rows) = (&hunt.table.leaves[..], hunt.target.len());
    let monomials = monomials(leaves.len(), MOST_MONOMIALS.min(rows / 2).min(3 * leaves.len() * leaves.len() + 1));
    let columns: Vec<Vec<f64>> = monomials.iter().map(|monomial| real_column(monomial, leaves, rows)).collect();
    let divisors = (0..bank.len()).filter(|&entry| !bank.is_constant(entry) && !bank.values(entry).contains(&0));
    for entry in divisors.take(few) {
        if !hunt.affords(bank.cost(entry) + 4) {
            return;
        }
        let divided =
            |column: &Vec<f64>| column.iter().zip(bank.values(entry)).map(|(a, &b)| a / f64::from(b)).collect();
        if let Some(fit) = Fit::of(columns.iter().map(divided), degrees(&monomials), hunt.target) {
            hunt.offer(spell(&fit.rounded(1.0, 1)[0], &monomials, 0, leaves) / bank.expr(entry));
        }
    }
}
