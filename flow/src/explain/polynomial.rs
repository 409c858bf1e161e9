//! Polynomials with rational coefficients, over atoms: the parts of an expression that are no sums or products.
//!
//! An operation gives `None` where a coefficient would overflow, or the terms be too many to read.

use std::collections::BTreeMap;

use num_integer::Integer;

use crate::Expr::{self, Const};
use crate::Operator::*;

const MAX_TERMS: usize = 40;
const MAX_DEGREE: usize = 16;
/// The most points on which a quotient is tried, to show that it is always whole.
const MAX_POINTS: usize = 2_000;

/// The numbers of the atoms of a product, ascending and with repeats.
pub(super) type Monomial = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Polynomial {
    /// None is zero.
    pub terms: BTreeMap<Monomial, i64>,
    /// Positive, and in lowest terms.
    pub denominator: i64,
}

impl Polynomial {
    pub fn new(terms: impl IntoIterator<Item = (Monomial, i64)>, denominator: i64) -> Option<Polynomial> {
        let mut sums = BTreeMap::new();
        for (monomial, coefficient) in terms {
            let sum: &mut i64 = sums.entry(monomial).or_default();
            *sum = sum.checked_add(coefficient).filter(|&sum| sum != i64::MIN)?;
        }
        sums.retain(|_, coefficient| *coefficient != 0);
        let common = sums.values().fold(denominator.checked_abs()?, |common, coefficient| common.gcd(coefficient));
        let common = Some(common * denominator.signum()).filter(|&common| common != 0)?;
        sums.values_mut().for_each(|coefficient| *coefficient /= common);
        let polynomial = Polynomial { terms: sums, denominator: denominator / common };
        (polynomial.terms.len() <= MAX_TERMS && polynomial.degree() <= MAX_DEGREE).then_some(polynomial)
    }

    pub fn constant(value: i64) -> Polynomial {
        Polynomial { terms: (value != 0).then_some((Vec::new(), value)).into_iter().collect(), denominator: 1 }
    }

    pub fn atom(atom: usize) -> Polynomial {
        Polynomial { terms: [(vec![atom], 1)].into(), denominator: 1 }
    }

    /// The polynomial of an expression, whose atoms are added to the list. It has a denominator only if `may_divide`.
    pub fn of(expr: &Expr, atoms: &mut Vec<Expr>, may_divide: bool) -> Option<Polynomial> {
        let mut of = |operand| Polynomial::of(operand, atoms, may_divide);
        match (expr, expr.applied()) {
            (Const(value), _) => Some(Polynomial::constant((*value).into())),
            (_, Some((Neg, [a]))) => of(a)?.scaled(-1),
            (_, Some((Not, [a]))) => of(a)?.scaled(-1)?.plus(&Polynomial::constant(-1)),
            (_, Some((Add, [a, b]))) => of(a)?.plus(&of(b)?),
            (_, Some((Sub, [a, b]))) => of(a)?.plus(&of(b)?.scaled(-1)?),
            (_, Some((Mul, [a, b]))) => of(a)?.times(&of(b)?),
            (_, Some((Pow, [a, Const(exponent @ 0..=16)]))) => {
                let base = of(a)?;
                (0..*exponent).try_fold(Polynomial::constant(1), |power, _| power.times(&base))
            }
            (_, Some((Div | FloorDiv, [a, Const(divisor)])))
                if may_divide && let Some(quotient) = of(a)?.over((*divisor).into()).filter(Polynomial::is_whole) =>
            {
                Some(quotient)
            }
            _ => {
                let known = atoms.iter().position(|atom| atom == expr);
                atoms.extend(known.is_none().then(|| expr.clone()));
                Some(Polynomial::atom(known.unwrap_or(atoms.len() - 1)))
            }
        }
    }

    pub fn each(&self) -> impl Iterator<Item = (Monomial, i64)> {
        self.terms.iter().map(|(monomial, &coefficient)| (monomial.clone(), coefficient))
    }

    pub fn degree(&self) -> usize {
        self.terms.keys().map(Vec::len).max().unwrap_or(0)
    }

    /// The atoms that it has, ascending.
    pub fn atoms(&self) -> Vec<usize> {
        std::collections::BTreeSet::from_iter(self.terms.keys().flatten().copied()).into_iter().collect()
    }

    pub fn plus(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for (side, scale) in [(self, other.denominator), (other, self.denominator)] {
            for (monomial, coefficient) in side.each() {
                terms.push((monomial, coefficient.checked_mul(scale)?));
            }
        }
        Polynomial::new(terms, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for (left, a) in &self.terms {
            for (right, b) in &other.terms {
                let mut monomial = [&left[..], right].concat();
                monomial.sort_unstable();
                terms.push((monomial, a.checked_mul(*b)?));
            }
        }
        Polynomial::new(terms, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn scaled(&self, factor: i64) -> Option<Polynomial> {
        self.times(&Polynomial::constant(factor))
    }

    pub fn over(&self, divisor: i64) -> Option<Polynomial> {
        Polynomial::new(self.each(), self.denominator.checked_mul(divisor)?)
    }

    /// With a value in place of one atom.
    pub fn at(&self, atom: usize, value: i64) -> Option<Polynomial> {
        let term = |(monomial, coefficient): (Monomial, i64)| {
            let (own, others): (Monomial, Monomial) = monomial.iter().partition(|&&factor| factor == atom);
            Some((others, coefficient.checked_mul(value.checked_pow(own.len() as u32)?)?))
        };
        Polynomial::new(self.each().map(term).collect::<Option<Vec<_>>>()?, self.denominator)
    }

    /// Whether its value is whole for all whole atoms. It is if it is on a grid that has a side longer than its degree.
    fn is_whole(&self) -> bool {
        if self.denominator == 1 {
            return true;
        }
        let atoms = self.atoms();
        let side = self.degree() + 1;
        let is_small = side.checked_pow(atoms.len() as u32).is_some_and(|points| points <= MAX_POINTS);
        let is_whole_along =
            |&atom: &usize| (0..side as i64).all(|value| self.at(atom, value).is_some_and(|rest| rest.is_whole()));
        is_small && atoms.first().is_some_and(is_whole_along)
    }

    /// The quotient by `slope * atom + offset`, if the polynomial has only that atom, and nothing is left over.
    pub fn without_factor(&self, atom: usize, slope: i64, offset: i64) -> Option<Polynomial> {
        let coefficient = |degree: usize| self.terms.get(&vec![atom; degree]).copied().unwrap_or(0);
        let mut terms = Vec::new();
        let mut carried = 0_i64;
        for degree in (0..self.degree()).rev() {
            let top = coefficient(degree + 1).checked_sub(carried).filter(|top| top % slope == 0)?;
            terms.push((vec![atom; degree], top / slope));
            carried = (top / slope).checked_mul(offset)?;
        }
        (coefficient(0) == carried).then(|| Polynomial::new(terms, self.denominator))?
    }
}
