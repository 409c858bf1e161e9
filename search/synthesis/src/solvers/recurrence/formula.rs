//! A rule's arithmetic as expressions.

use forthwith_flow::{Expr, Operator};

use super::rule::{Part, Polynomial, Rule};
use crate::algebra::{constant, content, plus, sum, times};

/// The roots that are tried as linear factors of a polynomial.
const ROOTS: std::ops::RangeInclusive<i64> = -4..=4;

/// The index `n` of the term that is computed, as a value and what has to be added to it.
#[derive(Clone)]
pub(super) struct Index {
    pub value: Expr,
    pub shift: i64,
}

/// How a sum is divided without passing 32 bits on the way. Each measure costs bytes.
#[derive(Clone, Copy)]
pub(super) struct Division {
    /// Multiples of the divisor are taken out of the factors, which leaves smaller ones.
    pub reduced: bool,
    /// Terms are split into quotient and remainder before they are multiplied.
    pub split: bool,
}

/// A polynomial in the index, and what it multiplies.
type Product = (Polynomial, Expr);

impl Index {
    /// The polynomial in `value` that equals this one in `n`.
    fn shifted(&self, polynomial: &Polynomial) -> Polynomial {
        let mut shifted = polynomial.clone();
        for done in 0..shifted.len() {
            for degree in (done + 1..shifted.len()).rev() {
                shifted[degree - 1] = shifted[degree - 1].wrapping_add(shifted[degree].wrapping_mul(self.shift));
            }
        }
        // Only the low 32 bits count, and small numbers keep the arithmetic on factors from overflowing.
        trimmed(shifted.into_iter().map(|coefficient| i64::from(coefficient as i32)).collect())
    }

    /// The shorter of Horner's form and a form with linear factors, for a polynomial in `value`.
    fn spell(&self, polynomial: &[i64]) -> Expr {
        let [lowest, higher @ ..] = polynomial else { return constant(0) };
        let horner = match higher {
            [] => return constant(*lowest),
            [slope] => sum([(*slope, self.value.clone())], *lowest),
            _ => plus(multiply(self.spell(higher), self.value.clone()), *lowest),
        };
        let factored = ROOTS.filter_map(|root| {
            let rest = self.spell(&without_root(polynomial, root)?);
            Some(multiply(rest, plus(self.value.clone(), -root)))
        });
        factored.fold(horner, shorter)
    }

    /// `operand` where the part counts, and zero elsewhere.
    pub fn product(&self, part: &Part, period: i64, operand: Expr) -> Product {
        let Some(class) = part.class else { return (part.factor.clone(), operand) };
        let distance = (self.shift - class).rem_euclid(period);
        let counts = match period {
            2 => Operator::And.of([plus(self.value.clone(), 1 - distance), constant(1)]),
            _ => Operator::IsZero.of([plus(self.value.clone(), distance) % constant(period)]),
        };
        (part.factor.clone(), multiply(counts, operand))
    }

    /// Products whose polynomials are multiples of one another become one product.
    fn grouped(&self, products: &[Product]) -> Vec<Product> {
        let mut groups: Vec<(Polynomial, Vec<(i64, Expr)>)> = Vec::new();
        for (polynomial, operand) in products {
            let Some(last) = polynomial.last() else { continue };
            let scale = content(polynomial.iter().copied()) * last.signum();
            let primitive: Polynomial = polynomial.iter().map(|coefficient| coefficient / scale).collect();
            match groups.iter_mut().find(|group| group.0 == primitive) {
                Some(group) => group.1.push((scale, operand.clone())),
                None => groups.push((primitive, vec![(scale, operand.clone())])),
            }
        }
        let merge = |(primitive, terms): (Polynomial, Vec<(i64, Expr)>)| {
            let sign = if terms.iter().all(|term| term.0 < 0) { -1 } else { 1 };
            let scale = sign * content(terms.iter().map(|term| term.0));
            let operand = linear(terms.into_iter().map(|(factor, operand)| (factor / scale, operand)));
            (primitive.iter().map(|coefficient| coefficient * scale).collect(), operand)
        };
        groups.into_iter().map(merge).collect()
    }

    /// The sum of the products: grouped by polynomial or by power of the index, whichever is shorter.
    pub fn total(&self, products: &[Product]) -> Expr {
        let shifted: Vec<Product> =
            products.iter().map(|(factor, operand)| (self.shifted(factor), operand.clone())).collect();
        let by_polynomial =
            linear(self.grouped(&shifted).into_iter().map(|(polynomial, operand)| match polynomial[..] {
                [factor] => (factor, operand),
                _ => {
                    let sign = polynomial.last().map_or(1, |last| last.signum());
                    (
                        sign,
                        multiply(self.spell(&Vec::from_iter(polynomial.iter().map(|c| c.wrapping_mul(sign)))), operand),
                    )
                }
            }));
        let degrees = 0..shifted.iter().map(|product| product.0.len()).max().unwrap_or(0);
        let by_power = degrees.rev().fold(constant(0), |higher, degree| {
            let terms =
                shifted.iter().filter_map(|(polynomial, operand)| Some((*polynomial.get(degree)?, operand.clone())));
            linear(terms.chain([(1, multiply(higher, self.value.clone()))]))
        });
        shorter(by_polynomial, by_power)
    }

    /// The term at this index, from `earlier(lag)`.
    pub fn next_term(&self, rule: &Rule, division: Division, earlier: impl Fn(usize) -> Expr) -> Expr {
        let product =
            |part: &Part| self.product(part, rule.period, if part.lag == 0 { constant(1) } else { earlier(part.lag) });
        let mut products: Vec<Product> = rule.parts.iter().map(product).collect();
        if !rule.divides() {
            return rule.modulus.into_iter().fold(self.total(&products), |sum, modulus| sum % Expr::Const(modulus));
        }
        let (divisor, mut whole) = (self.spell(&self.shifted(&rule.divisor)), Vec::new());
        for (factor, operand) in
            products.iter_mut().filter(|product| division.reduced && product.0.len() == rule.divisor.len())
        {
            let multiple = factor[factor.len() - 1] / rule.divisor[factor.len() - 1];
            factor
                .iter_mut()
                .zip(&rule.divisor)
                .for_each(|(ours, theirs)| *ours = ours.wrapping_sub(multiple.wrapping_mul(*theirs)));
            *factor = trimmed(std::mem::take(factor));
            whole.push((multiple, operand.clone()));
        }
        if division.split {
            let groups = self.grouped(&products);
            let halves = |operator: Operator| {
                Vec::from_iter(
                    groups.iter().map(|(factor, term)| (factor.clone(), operator.of([term.clone(), divisor.clone()]))),
                )
            };
            whole.push((1, self.total(&halves(Operator::Div))));
            products = halves(Operator::Rem);
        }
        linear(whole.into_iter().chain([(1, self.total(&products) / divisor)]))
    }
}

pub(super) fn trimmed(mut polynomial: Polynomial) -> Polynomial {
    while polynomial.pop_if(|last| *last == 0).is_some() {}
    polynomial
}

fn shorter(a: Expr, b: Expr) -> Expr {
    if b.size() < a.size() { b } else { a }
}

fn multiply(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Const(0), _) | (_, Expr::Const(0)) => constant(0),
        (Expr::Const(factor), other) | (other, Expr::Const(factor)) => times(other, factor.into()),
        (a, b) => a * b,
    }
}

/// A sum of multiples, in which constants are added up.
pub(super) fn linear(terms: impl IntoIterator<Item = (i64, Expr)>) -> Expr {
    let (mut offset, mut rest) = (0_i32, Vec::new());
    for (factor, term) in terms {
        match term {
            Expr::Const(value) => offset = offset.wrapping_add(value.wrapping_mul(factor as i32)),
            term => rest.push((i64::from(factor as i32), term)),
        }
    }
    sum(rest, offset.into())
}

/// The polynomial divided by `x - root`, if that leaves nothing over.
fn without_root(polynomial: &[i64], root: i64) -> Option<Polynomial> {
    let mut quotient = polynomial.to_vec();
    for degree in (1..quotient.len()).rev() {
        quotient[degree - 1] = quotient[degree - 1].wrapping_add(quotient[degree].wrapping_mul(root));
    }
    (quotient.remove(0) == 0).then_some(quotient)
}
