//! The ways to write a polynomial: factored, collected, expanded, or as a choice.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_integer::Integer;

use super::polynomial::{Monomial, Polynomial};
use super::reading::Reading;
use crate::Expr::{self, Const};
use crate::Law;
use crate::Operator::{Neg, Pow};
use crate::simplify::Simplifier;

/// Linear factors are sought with coefficients up to these.
const MOST_SLOPE: i64 = 12;
const MOST_OFFSET: i64 = 30;
/// Each flag that becomes a choice doubles the text.
const MOST_FLAGS: usize = 2;

/// Whether its value is 1 or 0, and reads as a truth.
pub(super) fn is_flag(expr: &Expr) -> bool {
    expr.is_test() || expr.operator().is_some_and(|operator| operator.obeys(Law::Flag))
}

/// Each form is `None` where a coefficient does not fit a constant.
pub(super) struct Forms<'a> {
    pub atoms: &'a [Expr],
    pub reading: Reading,
}

/// A coefficient, and the factors that it multiplies.
type Product = (i64, Vec<Expr>);

impl Forms<'_> {
    pub fn best(&self, polynomial: &Polynomial) -> Option<Expr> {
        self.choice(polynomial).or_else(|| self.arithmetic(polynomial))
    }

    /// The shortest, and of equals the most factored.
    pub fn arithmetic(&self, polynomial: &Polynomial) -> Option<Expr> {
        let numerator = Polynomial { denominator: 1, ..polynomial.clone() };
        let factored = self.factored(&numerator).and_then(|product| sum(vec![product]));
        let expanded = self.expanded(&numerator);
        let forms = [factored.filter(|form| Some(form) != expanded.as_ref()), self.collected(&numerator), expanded];
        let shortest = forms.into_iter().flatten().min_by_key(Expr::nodes)?;
        Some(if polynomial.denominator == 1 { shortest } else { shortest / constant(polynomial.denominator)? })
    }

    /// A choice on a flag, where arithmetic with the flag only serves to choose.
    pub fn choice(&self, polynomial: &Polynomial) -> Option<Expr> {
        let flags: Vec<usize> = polynomial.atoms().into_iter().filter(|&atom| is_flag(&self.atoms[atom])).collect();
        let multiplies = |flag: &&usize| polynomial.terms.keys().any(|term| term.len() > 1 && term.contains(flag));
        let is_alone = |flag: &&usize| polynomial.atoms() == [**flag];
        let &flag =
            flags.iter().find(|flag| multiplies(flag) || is_alone(flag)).filter(|_| flags.len() <= MOST_FLAGS)?;
        let yes = self.best(&polynomial.at(flag, 1)?)?;
        let no = self.best(&polynomial.at(flag, 0)?)?;
        Some(Simplifier(self.reading.width).select(self.atoms[flag].clone(), yes, no))
    }

    pub fn expanded(&self, polynomial: &Polynomial) -> Option<Expr> {
        let mut terms: Vec<_> = polynomial.each().collect();
        terms.sort_by_key(|(monomial, _)| Reverse(monomial.len()));
        sum(terms.into_iter().map(|(monomial, coefficient)| (coefficient, self.powers(&monomial))).collect())
    }

    /// With polynomials in the first atom as the coefficients of the others, as in `(2*n-1)*a(n-1) + n*a(n-2)`.
    fn collected(&self, polynomial: &Polynomial) -> Option<Expr> {
        self.collected_in(polynomial, *polynomial.atoms().first()?)
    }

    pub fn collected_in(&self, polynomial: &Polynomial, first: usize) -> Option<Expr> {
        let mut groups: BTreeMap<Monomial, Vec<(Monomial, i64)>> = BTreeMap::new();
        for (monomial, coefficient) in polynomial.each() {
            let (own, others) = monomial.iter().partition(|&&atom| atom == first);
            groups.entry(others).or_default().push((own, coefficient));
        }
        let alone = groups.remove(&Vec::new()).unwrap_or_default();
        let mut products = Vec::new();
        for (others, terms) in groups {
            let (coefficient, factors) = self.factored(&Polynomial::new(terms, 1)?)?;
            products.push((coefficient, [factors, self.powers(&others)].concat()));
        }
        products.extend(alone.into_iter().rev().map(|(own, coefficient)| (coefficient, self.powers(&own))));
        sum(products)
    }

    /// The common factor of the terms, then the linear factors if there is one atom, and then the rest.
    fn factored(&self, polynomial: &Polynomial) -> Option<Product> {
        let leading = polynomial.terms.iter().min_by_key(|(monomial, _)| Reverse(monomial.len()))?.1;
        let content =
            polynomial.terms.values().fold(0, |common, coefficient| common.gcd(coefficient)) * leading.signum();
        let mut common = Monomial::new();
        let mut terms: Vec<_> =
            polynomial.each().map(|(monomial, coefficient)| (monomial, coefficient / content)).collect();
        for atom in polynomial.atoms() {
            while let Some(places) =
                terms.iter().map(|(term, _)| term.binary_search(&atom).ok()).collect::<Option<Vec<_>>>()
            {
                terms.iter_mut().zip(places).for_each(|((term, _), place)| _ = term.remove(place));
                common.push(atom);
            }
        }
        let mut rest = Polynomial::new(terms, 1)?;
        let later = common.split_off(common.partition_point(|&atom| rest.atoms().last() >= Some(&atom)));
        let mut factors = self.powers(&common);
        if let [atom] = rest.atoms()[..] {
            let offsets = || (1..=MOST_OFFSET).flat_map(|offset| [offset, -offset]);
            for (slope, offset) in (1..=MOST_SLOPE).flat_map(|slope| offsets().map(move |offset| (slope, offset))) {
                let mut exponent = 0;
                while let Some(quotient) = rest.without_factor(atom, slope, offset) {
                    rest = quotient;
                    exponent += 1;
                }
                if exponent > 0 {
                    let linear = Polynomial::new([(vec![atom], slope), (Vec::new(), offset)], 1)?;
                    factors.push(power(self.expanded(&linear)?, exponent));
                }
            }
        }
        if rest != Polynomial::constant(1) {
            factors.push(self.expanded(&rest)?);
        }
        Some((content, [factors, self.powers(&later)].concat()))
    }

    fn powers(&self, monomial: &Monomial) -> Vec<Expr> {
        monomial.chunk_by(|a, b| a == b).map(|run| power(self.atoms[run[0]].clone(), run.len())).collect()
    }
}

fn constant(value: i64) -> Option<Expr> {
    value.try_into().ok().map(Const)
}

fn power(base: Expr, exponent: usize) -> Expr {
    if exponent == 1 { base } else { Pow.of([base, Const(exponent as i32)]) }
}

/// It starts with a positive term, if it has one.
fn sum(mut terms: Vec<Product>) -> Option<Expr> {
    fn product(coefficient: i64, mut factors: Vec<Expr>) -> Option<Expr> {
        match (coefficient, factors.first_mut()) {
            (1, Some(_)) => {}
            (-1, Some(first)) => *first = Neg.of([first.clone()]),
            _ => factors.insert(0, constant(coefficient)?),
        }
        factors.into_iter().reduce(|left, right| left * right)
    }
    if let Some(positive) = terms.iter().position(|(coefficient, _)| *coefficient > 0) {
        terms[..=positive].rotate_right(1);
    }
    let mut terms = terms.into_iter();
    let (coefficient, factors) = terms.next().unwrap_or_default();
    terms.try_fold(product(coefficient, factors)?, |sum, (coefficient, factors)| {
        let term = product(coefficient.abs(), factors)?;
        Some(if coefficient < 0 { sum - term } else { sum + term })
    })
}
