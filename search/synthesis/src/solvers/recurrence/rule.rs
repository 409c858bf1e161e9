//! A linear recurrence, and the terms that it gives forward and backward.

use std::collections::BTreeMap;

/// Terms by their index.
pub(super) type Terms = BTreeMap<i64, i32>;

/// Coefficients, the constant one first. The last is not zero.
pub(super) type Polynomial = Vec<i64>;

/// A polynomial in `n`, times an earlier term or not, for all `n` or for some.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub factor: Polynomial,
    /// How far back the earlier term is; zero where there is none.
    pub lag: usize,
    /// The part counts only when `n` leaves this remainder by the rule's period.
    pub class: Option<i64>,
}

/// `divisor(n) * a(n)` is the sum of the parts. With a divisor of one, the sum wraps, or is taken modulo
/// `modulus`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub divisor: Polynomial,
    pub parts: Vec<Part>,
    pub period: i64,
    pub modulus: Option<i32>,
}

fn value(polynomial: &Polynomial, n: i64) -> i128 {
    polynomial.iter().rev().fold(0, |sum, &coefficient| sum * i128::from(n) + i128::from(coefficient))
}

impl Rule {
    /// How many earlier terms a term depends on.
    pub fn order(&self) -> usize {
        self.parts.iter().map(|part| part.lag).max().unwrap_or(0)
    }

    pub fn divides(&self) -> bool {
        self.divisor != [1]
    }

    /// Whether some part has no earlier term.
    pub fn adds(&self) -> bool {
        self.parts.iter().any(|part| part.lag == 0)
    }

    pub fn needs_index(&self) -> bool {
        self.divisor.len() > 1 || self.parts.iter().any(|part| part.factor.len() > 1 || part.class.is_some())
    }

    /// What multiplies the term that is `lag` back; for a lag of zero, what is added.
    fn weight(&self, lag: usize, n: i64) -> i128 {
        let counts =
            |part: &&Part| part.lag == lag && part.class.is_none_or(|class| n.rem_euclid(self.period) == class);
        self.parts.iter().filter(counts).map(|part| value(&part.factor, n)).sum()
    }

    /// The sum of the parts whose lag is at most `order`.
    fn sum(&self, terms: &Terms, n: i64, order: usize) -> Option<i128> {
        let part = |lag: usize| Some(self.weight(lag, n) * i128::from(*terms.get(&(n - lag as i64))?));
        Some(self.weight(0, n) + (1..=order).map(part).sum::<Option<i128>>()?)
    }

    fn reduced(&self, sum: i128) -> i32 {
        self.modulus.map_or(sum, |modulus| sum % i128::from(modulus)) as i32
    }

    /// Adds terms after the last, up to index `last`, for as long as they are whole and fit in a cell.
    pub fn extend_forward(&self, terms: &mut Terms, last: i64) {
        for n in terms.last_key_value().map_or(last, |(&n, _)| n) + 1..=last {
            let sum = self.sum(terms, n, self.order());
            let term = sum.and_then(|sum| {
                if self.divides() { quotient(sum, value(&self.divisor, n)) } else { Some(self.reduced(sum)) }
            });
            let Some(term) = term else { break };
            terms.insert(n, term);
        }
    }

    /// Adds terms before the first, down to index `first`, for as long as they are whole. One that nothing depends
    /// on is a copy of the next, which is the cheapest to push.
    pub fn extend_backward(&self, terms: &mut Terms, first: i64) -> Option<()> {
        let order = self.order();
        for index in (first..*terms.first_key_value()?.0).rev() {
            let n = index + order as i64;
            let rest = value(&self.divisor, n) * i128::from(*terms.get(&n)?) - self.sum(terms, n, order - 1)?;
            let term = match self.weight(order, n) {
                0 => (rest == 0).then(|| terms[&(index + 1)])?,
                weight => quotient(rest, weight)?,
            };
            terms.insert(index, term);
        }
        Some(())
    }
}

fn quotient(dividend: i128, divisor: i128) -> Option<i32> {
    (dividend.checked_rem(divisor)? == 0).then(|| i32::try_from(dividend / divisor).ok())?
}
