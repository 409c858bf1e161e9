//! Linear congruences: a target that is a weighted sum of columns modulo some number, which may be unknown.

use crate::flow::Expr;
use crate::structured::algebra::{constant, masked, plus};
use crate::structured::hunt::Hunt;

/// The modulus of the language's own arithmetic.
pub(super) const WRAP: i128 = 1 << 32;

/// A triangular basis of the lattice that the rows span. A row holds each column's value, then the target's.
struct Lattice(Vec<Vec<i128>>);

impl Lattice {
    /// The lattice that also holds all multiples of `modulus`, which may be zero. `None` as soon as the target is
    /// seen to be no weighted sum for any modulus above `least`.
    fn of(columns: &[&[i32]], target: &[i32], modulus: i128, least: i128) -> Option<Lattice> {
        let width = columns.len() + 1;
        let unit = |pivot: usize| (0..width).map(|place| if place == pivot { modulus } else { 0 }).collect();
        let mut lattice = Lattice((0..width).map(unit).collect());
        for row in 0..target.len() {
            // A row that overflows is left out: the hunt checks every guess.
            lattice.insert(columns.iter().chain([&target]).map(|column| column[row].into()).collect());
            if (1..=least).contains(&lattice.modulus()) {
                return None;
            }
        }
        Some(lattice)
    }

    /// The greatest modulus for which the target depends on the columns; zero if it does so exactly.
    fn modulus(&self) -> i128 {
        self.0[self.0.len() - 1][self.0.len() - 1]
    }

    fn insert(&mut self, mut row: Vec<i128>) -> Option<()> {
        for place in 0..row.len() {
            self.shorten(&mut row, place)?;
            if row[place] != 0 {
                let pivot = &self.0[place];
                let (common, u, v) = bezout(pivot[place], row[place]);
                let mut joined = mix(u, pivot, v, &row)?;
                row = mix(pivot[place] / common, &row, -row[place] / common, pivot)?;
                for later in place + 1..row.len() {
                    self.shorten(&mut joined, later)?;
                    self.shorten(&mut row, later)?;
                }
                self.0[place] = joined;
            }
        }
        Some(())
    }

    /// Brings one place of a row below the pivot of that place.
    fn shorten(&self, row: &mut [i128], place: usize) -> Option<()> {
        let pivot = &self.0[place];
        if pivot[place] != 0 && row[place].unsigned_abs() >= pivot[place].unsigned_abs() {
            let quotient = row[place] / pivot[place];
            for (value, &other) in row.iter_mut().zip(pivot).skip(place) {
                *value = value.checked_sub(quotient.checked_mul(other)?)?;
            }
        }
        Some(())
    }

    /// The weight of each column, the later ones as near to zero as can be.
    fn weights(&self) -> Option<Vec<i64>> {
        let (modulus, count) = (self.modulus(), self.0.len() - 1);
        let mut weights = vec![0_i64; count];
        for place in (0..count).rev() {
            let row = &self.0[place];
            let known: i128 = (place + 1..count).map(|later| row[later] % modulus * i128::from(weights[later])).sum();
            let (rest, (common, inverse, _)) = ((row[count] % modulus - known) % modulus, bezout(row[place], modulus));
            if rest % common != 0 {
                return None;
            }
            let period = modulus / common;
            let weight = (rest / common * inverse).rem_euclid(period);
            weights[place] = if 2 * weight > period { weight - period } else { weight } as i64;
        }
        Some(weights)
    }
}

fn mix(u: i128, a: &[i128], v: i128, b: &[i128]) -> Option<Vec<i128>> {
    let value =
        |(&a, &b): (&i128, &i128)| u.checked_mul(a)?.checked_add(v.checked_mul(b)?).filter(|&sum| sum != i128::MIN);
    a.iter().zip(b).map(value).collect()
}

/// The greatest common divisor, and the weights of `a` and `b` that sum to it.
fn bezout(a: i128, b: i128) -> (i128, i128, i128) {
    let (mut old, mut new) = ((a, 1_i128, 0_i128), (b, 0, 1));
    while new.0 != 0 {
        let quotient = old.0 / new.0;
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1, old.2 - quotient * new.2));
    }
    if old.0 < 0 { (-old.0, -old.1, -old.2) } else { old }
}

/// Every modulus that can give the target is above this.
pub(super) fn least_modulus(hunt: &Hunt) -> i128 {
    let (least, most) = hunt.extremes();
    (most - least).min(most.max(-least)).max(1).into()
}

/// A multiple of every modulus that can give the target from the columns; `None` if there is no such modulus.
pub(super) fn multiple_of_modulus(hunt: &Hunt, columns: &[&[i32]]) -> Option<i128> {
    Some(Lattice::of(columns, hunt.target, 0, least_modulus(hunt))?.modulus()).filter(|&multiple| multiple > 0)
}

/// Offers weighted sums of the columns, the first of which is all ones, under a large divisor of `multiple`.
/// `spell` writes the sum for some weights.
pub(super) fn solve(hunt: &mut Hunt, columns: &[&[i32]], multiple: i128, spell: &dyn Fn(&[i64]) -> Expr) {
    const MOST_SPARE_FACTOR: i128 = 12;
    let least = least_modulus(hunt);
    let spare = if multiple == WRAP { 1 } else { MOST_SPARE_FACTOR };
    let moduli = (1..=spare).filter(|factor| multiple % factor == 0).map(|factor| multiple / factor);
    for modulus in moduli.filter(|&modulus| modulus > least && modulus <= WRAP) {
        let Some(lattice) = Lattice::of(columns, hunt.target, modulus, least) else { continue };
        if let Some(weights) = lattice.weights() {
            offer_remainders(hunt, weights, lattice.modulus() as i64, spell);
        }
    }
}

/// The remainder of a negative sum is negative, so weights that are congruent are not alike.
fn offer_remainders(hunt: &mut Hunt, weights: Vec<i64>, modulus: i64, spell: &dyn Fn(&[i64]) -> Expr) {
    if i128::from(modulus) == WRAP {
        hunt.offer(spell(&weights));
        return;
    }
    let positive = weights.iter().map(|weight| weight.rem_euclid(modulus)).collect();
    let mut bases = vec![0, 1, hunt.extremes().0];
    bases.dedup();
    for (base, mut weights) in bases.into_iter().flat_map(|base| [&weights, &positive].map(|w| (base, w.clone()))) {
        let offset = (weights[0] - base).rem_euclid(modulus);
        for offset in [offset, offset - modulus, offset + modulus] {
            weights[0] = offset;
            let (sum, m) = (spell(&weights), || constant(modulus));
            let low_bits = (modulus as u64).is_power_of_two().then(|| masked(sum.clone(), (modulus - 1) as i32));
            for remainder in low_bits.into_iter().chain([sum.clone() % m(), (sum % m() + m()) % m()]) {
                hunt.offer(plus(remainder, base));
            }
        }
    }
}
