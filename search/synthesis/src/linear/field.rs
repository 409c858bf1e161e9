//! Exact linear algebra: integer relations among columns, found modulo a large prime and then lifted.

use std::ops::{Add, Mul, Sub};

use forthwith_flow::exact::BigInt;

const PRIME: u64 = (1 << 61) - 1;
/// The bounds of the fractions that are lifted from residues. Their product is far below the prime.
const MAX_NUMERATOR: i128 = 1 << 33;
const MAX_DENOMINATOR: i128 = 1 << 20;

/// An integer modulo the prime.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Residue(u64);

impl Residue {
    pub const ZERO: Residue = Residue(0);
    pub const ONE: Residue = Residue(1);

    pub fn of(value: impl Into<i128>) -> Residue {
        let value: i128 = value.into();
        let magnitude = Residue::reduce(value.unsigned_abs());
        if value < 0 { Residue::ZERO - magnitude } else { magnitude }
    }

    pub fn of_large(value: &BigInt) -> Residue {
        Residue::of(i64::try_from(value % PRIME).expect("the prime has 61 bits"))
    }

    fn reduce(wide: u128) -> Residue {
        let folded = (wide as u64 & PRIME) + ((wide >> 61) as u64 & PRIME) + (wide >> 122) as u64;
        Residue::below_twice((folded & PRIME) + (folded >> 61))
    }

    fn below_twice(value: u64) -> Residue {
        Residue(if value >= PRIME { value - PRIME } else { value })
    }

    /// The sum of the products of weights and values.
    pub fn dot(weights: &[Residue], values: &[i32]) -> Residue {
        let products =
            weights.iter().zip(values).map(|(weight, &value)| i128::from(weight.0 as i64) * i128::from(value));
        Residue::of(products.sum::<i128>())
    }

    /// Zero for zero.
    pub fn inverse(self) -> Residue {
        let (mut result, mut power, mut exponent) = (Residue::ONE, self, PRIME - 2);
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = result * power;
            }
            (power, exponent) = (power * power, exponent >> 1);
        }
        result
    }

    /// The inverse of each, at the price of one inverse and three products each.
    pub fn inverses(mut residues: Vec<Residue>) -> Vec<Residue> {
        let mut product = Residue::ONE;
        let nonzero = residues.iter().filter(|&&residue| residue != Residue::ZERO);
        let before: Vec<Residue> = nonzero
            .map(|&residue| {
                let before = product;
                product = product * residue;
                before
            })
            .collect();
        let mut inverse = product.inverse();
        let nonzero = residues.iter_mut().rev().filter(|residue| **residue != Residue::ZERO);
        for (residue, &before) in nonzero.zip(before.iter().rev()) {
            (*residue, inverse) = (inverse * before, inverse * *residue);
        }
        residues
    }

    /// The small fraction with this residue, as a numerator and a positive denominator.
    fn fraction(self) -> Option<(i128, i128)> {
        let (mut previous, mut current) = ((i128::from(PRIME), 0), (i128::from(self.0), 1_i128));
        while current.0 > MAX_NUMERATOR {
            let quotient = previous.0 / current.0;
            (previous, current) = (current, (previous.0 - quotient * current.0, previous.1 - quotient * current.1));
        }
        (current.1.abs() <= MAX_DENOMINATOR).then(|| (current.0 * current.1.signum(), current.1.abs()))
    }
}

impl Add for Residue {
    type Output = Residue;

    fn add(self, other: Residue) -> Residue {
        Residue::below_twice(self.0 + other.0)
    }
}

impl Sub for Residue {
    type Output = Residue;

    fn sub(self, other: Residue) -> Residue {
        Residue::below_twice(self.0 + PRIME - other.0)
    }
}

impl Mul for Residue {
    type Output = Residue;

    fn mul(self, other: Residue) -> Residue {
        let wide = u128::from(self.0) * u128::from(other.0);
        Residue::below_twice((wide as u64 & PRIME) + (wide >> 61) as u64)
    }
}

/// A column that is 1 at its own row and 0 at the rows of all earlier pivots.
#[derive(Clone)]
struct Pivot {
    row: usize,
    values: Vec<Residue>,
    /// How it is made from the columns that were pushed.
    recipe: Vec<Residue>,
}

/// Columns of one length, kept in echelon form.
#[derive(Clone, Default)]
pub(crate) struct Relations {
    pivots: Vec<Pivot>,
    columns: usize,
}

impl Relations {
    /// Adds a column. If earlier ones give it, returns its relation with them: see [`Relations::relate`].
    pub fn push(&mut self, column: impl IntoIterator<Item = Residue>) -> Option<Vec<i64>> {
        let (mut values, mut recipe) = self.reduce(column);
        self.columns += 1;
        let Some(row) = values.iter().position(|&value| value != Residue::ZERO) else { return lift(&recipe) };
        let scale = values[row].inverse();
        values.iter_mut().chain(&mut recipe).for_each(|value| *value = *value * scale);
        self.pivots.push(Pivot { row, values, recipe });
        None
    }

    /// Integers, one for each column that was pushed and a positive last one for this column, that weigh the
    /// columns to a sum of zero. A column that depended on earlier ones weighs nothing.
    pub fn relate(&self, column: impl IntoIterator<Item = Residue>) -> Option<Vec<i64>> {
        let (values, recipe) = self.reduce(column);
        values.iter().all(|&value| value == Residue::ZERO).then(|| lift(&recipe))?
    }

    /// How many of the columns are independent.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Changes the weights of the rows so that the weighted sum of every column is zero.
    pub fn annihilate(&self, weights: &mut [Residue]) {
        for pivot in self.pivots.iter().rev() {
            let sum = weights.iter().zip(&pivot.values).fold(Residue::ZERO, |sum, (&a, &b)| sum + a * b);
            weights[pivot.row] = weights[pivot.row] - sum;
        }
    }

    fn reduce(&self, column: impl IntoIterator<Item = Residue>) -> (Vec<Residue>, Vec<Residue>) {
        let (mut values, mut recipe) = (Vec::from_iter(column), vec![Residue::ZERO; self.columns + 1]);
        recipe[self.columns] = Residue::ONE;
        for pivot in &self.pivots {
            let factor = values[pivot.row];
            for (ours, theirs) in [(&mut values, &pivot.values), (&mut recipe, &pivot.recipe)] {
                ours.iter_mut().zip(theirs).for_each(|(value, &other)| *value = *value - factor * other);
            }
        }
        (values, recipe)
    }
}

/// The least integers in the ratio of these residues, the last of which is one.
fn lift(residues: &[Residue]) -> Option<Vec<i64>> {
    let mut scale = 1;
    for &residue in residues {
        scale *= (residue * Residue::of(scale)).fraction()?.1;
        if scale > MAX_DENOMINATOR {
            return None;
        }
    }
    let whole = |&residue: &Residue| (residue * Residue::of(scale)).fraction().filter(|fraction| fraction.1 == 1);
    residues.iter().map(|residue| Some(whole(residue)?.0 as i64)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(f: impl Fn(i64) -> i64) -> Vec<Residue> {
        (-4..9).map(|x| Residue::of(f(x))).collect()
    }

    #[test]
    fn a_relation_has_the_least_whole_weights() {
        let mut relations = Relations::default();
        assert_eq!(relations.push(column(|_| 1)), None);
        assert_eq!(relations.push(column(|x| x)), None);
        assert_eq!(relations.push(column(|x| 3 - 2 * x)), Some(vec![-3, 2, 1]));
        assert_eq!(relations.push(column(|x| x * x)), None);
        assert_eq!(relations.relate(column(|x| x * (x + 1) / 2 - 70_000)), Some(vec![140_000, -1, 0, -1, 2]));
        assert_eq!((relations.relate(column(i64::abs)), relations.rank()), (None, 3));
    }

    #[test]
    fn annihilating_weights_see_only_what_the_columns_do_not_give() {
        let mut relations = Relations::default();
        relations.push(column(|x| x + 4));
        relations.push(column(|x| x * x));
        let mut weights = column(|x| x.pow(7) + 1);
        relations.annihilate(&mut weights);
        let seen = |f: fn(i32) -> i32| Residue::dot(&weights, &Vec::from_iter((-4..9).map(f))) != Residue::ZERO;
        assert!(!seen(|x| 5 * x * x - x - 4) && seen(|x| x));
    }
}
