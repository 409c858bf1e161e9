//! Linear algebra modulo any number, known or not: the lattice that some rows span, in Hermite's form.

/// The modulus of the language's own arithmetic.
pub(crate) const WRAP: i128 = 1 << 32;

/// A triangular basis of the lattice that the rows span. A row holds each column's value, then the target's.
pub(crate) struct Lattice {
    basis: Vec<Vec<i128>>,
    /// The modulus that it was given, or zero.
    given: i128,
}

impl Lattice {
    /// The lattice that also holds all multiples of `modulus`, which may be zero. `None` as soon as the target is
    /// seen to be no weighted sum for any modulus above `least`.
    pub fn of(columns: &[&[i32]], target: &[i32], modulus: i128, least: i128) -> Option<Lattice> {
        let width = columns.len() + 1;
        let unit = |pivot: usize| (0..width).map(|place| if place == pivot { modulus } else { 0 }).collect();
        let mut lattice = Lattice { basis: (0..width).map(unit).collect(), given: modulus };
        for row in 0..target.len() {
            // A row that overflows is left out: callers check what they get.
            lattice.insert(columns.iter().chain([&target]).map(|column| column[row].into()).collect());
            if (1..=least).contains(&lattice.modulus()) {
                return None;
            }
        }
        Some(lattice)
    }

    /// The greatest modulus for which the target depends on the columns; zero if it does so exactly.
    pub fn modulus(&self) -> i128 {
        self.basis[self.basis.len() - 1][self.basis.len() - 1]
    }

    fn insert(&mut self, mut row: Vec<i128>) -> Option<()> {
        for place in 0..row.len() {
            self.shorten(&mut row, place)?;
            if row[place] != 0 {
                let pivot = &self.basis[place];
                let (common, u, v) = bezout(pivot[place], row[place]);
                let mut joined = mix(u, pivot, v, &row)?;
                row = mix(pivot[place] / common, &row, -row[place] / common, pivot)?;
                for later in place + 1..row.len() {
                    self.shorten(&mut joined, later)?;
                    self.shorten(&mut row, later)?;
                }
                self.basis[place] = joined;
            }
        }
        Some(())
    }

    /// Brings one place of a row below the pivot of that place.
    fn shorten(&self, row: &mut [i128], place: usize) -> Option<()> {
        let pivot = &self.basis[place];
        if pivot[place] != 0 && row[place].unsigned_abs() >= pivot[place].unsigned_abs() {
            let quotient = row[place] / pivot[place];
            for (value, &other) in row.iter_mut().zip(pivot).skip(place) {
                *value = value.checked_sub(quotient.checked_mul(other)?)?;
                *value = value.checked_rem(self.given).unwrap_or(*value);
            }
        }
        Some(())
    }

    /// The weight of each column, the later ones as near to zero as can be.
    pub fn weights(&self) -> Option<Vec<i64>> {
        let (modulus, count) = (self.modulus(), self.basis.len() - 1);
        let mut weights = vec![0_i64; count];
        for place in (0..count).rev() {
            let row = &self.basis[place];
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_modulus_and_its_weights_are_found() {
        let xs: Vec<i32> = (0..12).map(|x| x * x * x + 5).collect();
        let target: Vec<i32> = xs.iter().map(|x| (421 * x + 1663) % 7875).collect();
        let columns = [&[1; 12][..], &xs];
        assert_eq!(Lattice::of(&columns, &target, 0, 1).unwrap().modulus(), 7875);
        assert_eq!(Lattice::of(&columns, &target, 7875, 1).unwrap().weights(), Some(vec![1663, 421]));
        assert!(Lattice::of(&columns, &target, WRAP, 1).is_none());
    }

    #[test]
    fn many_columns_of_wide_values_do_not_overflow() {
        let value = |column: i32, row: i32| {
            (row * 31 + column + 7).wrapping_mul(0x2545_f491).rotate_left(13).wrapping_mul(row * column + 77_777)
        };
        let columns: Vec<Vec<i32>> = (0..21).map(|column| (0..50).map(|row| value(column, row)).collect()).collect();
        let sum = |row: usize| {
            columns
                .iter()
                .zip(-10..)
                .map(|(column, weight)| column[row].wrapping_mul(weight))
                .fold(0, i32::wrapping_add)
        };
        let target: Vec<i32> = (0..50).map(sum).collect();
        let columns: Vec<&[i32]> = columns.iter().map(Vec::as_slice).collect();
        assert_eq!(Lattice::of(&columns, &target, WRAP, 1).unwrap().weights(), Some((-10..=10).collect()));
    }
}
