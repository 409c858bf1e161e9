//! Short spellings of sums and polynomials.

use forthwith_flow::{Expr, Operator};
use forthwith_spine::integers::gcd;

use crate::enumerate::Leaf;
use crate::prior::constant_price;

/// The constant that equals this one when both wrap.
pub(crate) fn constant(value: i64) -> Expr {
    Expr::Const(value as i32)
}

pub(crate) fn plus(expr: Expr, offset: i64) -> Expr {
    expr.plus(offset as i32)
}

pub(crate) fn times(expr: Expr, factor: i64) -> Expr {
    match factor {
        1 => expr,
        -1 => Operator::Neg.of([expr]),
        _ => expr * constant(factor),
    }
}

pub(crate) fn over(expr: Expr, divisor: i64) -> Expr {
    if divisor == 1 { expr } else { expr / constant(divisor) }
}

pub(crate) fn masked(expr: Expr, mask: i32) -> Expr {
    if mask == -1 { expr } else { Operator::And.of([expr, Expr::Const(mask)]) }
}

/// A sum of multiples of expressions and a constant, with common factors taken out.
pub(crate) fn sum(terms: impl IntoIterator<Item = (i64, Expr)>, offset: i64) -> Expr {
    let mut terms: Vec<_> = terms.into_iter().filter(|term| term.0 != 0).collect();
    terms.sort_by_key(|term| (term.0.abs(), term.0 < 0));
    let Some((factor, inner)) = factored(terms) else { return constant(offset) };
    let outside = if factor < 0 && offset != 0 {
        constant(offset) - times(inner.clone(), -factor)
    } else {
        plus(times(inner.clone(), factor), offset)
    };
    let added = |offset: i64| if offset.abs() == 1 { 0 } else { constant_price(offset.unsigned_abs() as i32) };
    if offset % factor == 0 && added(offset / factor) < added(offset) {
        return times(plus(inner, offset / factor), factor);
    }
    outside
}

/// A factor and an expression whose product is the sum of the terms, which ascend by the size of their factors.
fn factored(mut terms: Vec<(i64, Expr)>) -> Option<(i64, Expr)> {
    let (least, common) = (terms.first()?.0, content(terms.iter().map(|term| term.0)));
    let rest = terms.split_off(terms.partition_point(|term| term.0.abs() == least.abs()));
    let mut alike = terms.into_iter();
    let first = alike.next()?.1;
    let group = alike.fold(first, |sum, (factor, term)| if factor == least { sum + term } else { sum - term });
    let group = times(group, least.abs() / common);
    Some(match factored(rest) {
        None => (least, group),
        Some((factor, rest)) => match (least < 0, factor < 0, times(rest, factor.abs() / common)) {
            (false, false, rest) => (common, rest + group),
            (false, true, rest) => (common, group - rest),
            (true, false, rest) => (common, rest - group),
            (true, true, rest) => (-common, rest + group),
        },
    })
}

/// The greatest common divisor, or zero if all are zero.
pub(crate) fn content(values: impl IntoIterator<Item = i64>) -> i64 {
    values.into_iter().fold(0, |common, value| gcd(value.unsigned_abs(), common)) as i64
}

/// A product of leaves, by their numbers in ascending order.
pub(crate) type Monomial = Vec<usize>;

/// A polynomial in the leaves plus a constant, by Horner's rule.
pub(crate) fn polynomial(mut terms: Vec<(i64, Monomial)>, offset: i64, leaves: &[Leaf]) -> Expr {
    terms.retain(|term| term.0 != 0);
    let offset = offset + terms.extract_if(.., |term| term.1.is_empty()).map(|term| term.0).sum::<i64>();
    let mut summands = Vec::new();
    while !terms.is_empty() {
        let uses = |leaf: &usize| terms.iter().filter(|term| term.1.contains(leaf)).count();
        let leaf = (0..leaves.len()).max_by_key(uses).unwrap_or(0);
        let mut inner: Vec<_> = terms.extract_if(.., |term| term.1.contains(&leaf)).collect();
        let sign = if inner.iter().all(|term| term.0 < 0) { -1 } else { 1 };
        let factor = sign * content(inner.iter().map(|term| term.0));
        for (coefficient, monomial) in &mut inner {
            *coefficient /= factor;
            monomial.remove(monomial.partition_point(|&other| other < leaf));
        }
        summands.push(match (polynomial(inner, 0, leaves), leaves[leaf].expr.clone()) {
            (Expr::Const(1), leaf) => (factor, leaf),
            (inner, leaf) => (factor, inner * leaf),
        });
    }
    sum(summands, offset)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_spelt_polynomial_has_the_value_of_its_terms(
            terms in prop::collection::btree_map(prop::collection::vec(0..3_usize, 0..4), -12..13_i64, 0..7),
            offset in -30..30_i64,
            vars in any::<[i32; 3]>(),
        ) {
            let sorted = terms.into_iter().filter(|term| term.0.is_sorted());
            let terms: Vec<_> = sorted.map(|(monomial, coefficient)| (coefficient, monomial)).collect();
            let product = |term: &(i64, Monomial)| term.1.iter().map(|&var| vars[var]).fold(term.0 as i32, i32::wrapping_mul);
            let expected = terms.iter().map(product).fold(offset as i32, i32::wrapping_add);
            let leaves = [0, 1, 2].map(|var| Leaf { expr: Expr::Var(var), values: Vec::new() });
            prop_assert_eq!(polynomial(terms, offset, &leaves).value(&vars, &mut 0), Some(expected));
        }
    }

    #[test]
    fn a_mixed_radix_is_spelt_with_its_small_factors() {
        let [a, b, c] = [0, 1, 2].map(Expr::Var);
        let spelt = sum([(84, a.clone()), (12, b.clone()), (1, c.clone())], 0);
        assert_eq!(spelt, (a * constant(7) + b) * constant(12) + c);
    }
}
