//! Linear congruences: a target that is a weighted sum of columns modulo some number, which may be unknown.

use forthwith_flow::Expr;

use crate::algebra::{constant, masked, plus};
use crate::hunt::Hunt;
use crate::linear::{Lattice, WRAP};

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
