//! Polynomials in terms that are not sums or products. They are the normal form of arithmetic, which proves in no time
//! what a SAT solver cannot prove at all, such as that a product distributes over a sum.

use std::collections::BTreeMap;

use crate::symbols::Symbol;

const MOST_MONOMIALS: usize = 64;
const MOST_DEGREE: usize = 32;

/// Each monomial, as its factors in order, with a coefficient that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<Vec<Symbol>, i128>);

/// Coefficients are reduced to a cell of this many bits, or are exact. An operation gives `None` for a result that
/// is too large.
pub(crate) type Bits = Option<u32>;

pub(crate) fn wrap(value: i128, bits: Bits) -> i128 {
    bits.map_or(value, |bits| value << (128 - bits) >> (128 - bits))
}

impl Polynomial {
    pub fn constant(value: i128) -> Polynomial {
        Polynomial((value != 0).then(|| (Vec::new(), value)).into_iter().collect())
    }

    pub fn atom(symbol: Symbol) -> Polynomial {
        Polynomial([(vec![symbol], 1)].into())
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().sum())
    }

    /// This one, plus `factor` times the other.
    pub fn plus(&self, factor: i128, other: &Polynomial, bits: Bits) -> Option<Polynomial> {
        let mut sum = self.clone();
        for (monomial, coefficient) in &other.0 {
            sum.add(monomial.clone(), coefficient.checked_mul(factor)?, bits)?;
        }
        Some(sum)
    }

    pub fn times(&self, other: &Polynomial, bits: Bits) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (ours, our_coefficient) in &self.0 {
            for (theirs, their_coefficient) in &other.0 {
                let mut monomial = [&ours[..], theirs].concat();
                monomial.sort_unstable();
                product.add(monomial, our_coefficient.checked_mul(*their_coefficient)?, bits)?;
            }
        }
        Some(product)
    }

    fn add(&mut self, monomial: Vec<Symbol>, coefficient: i128, bits: Bits) -> Option<()> {
        let is_small = monomial.len() <= MOST_DEGREE && self.0.len() <= MOST_MONOMIALS;
        let sum = wrap(self.0.remove(&monomial).unwrap_or(0).checked_add(coefficient)?, bits);
        self.0.extend((sum != 0).then_some((monomial, sum)));
        is_small.then_some(())
    }
}
