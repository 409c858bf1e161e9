//! Undoes sums over divisors, and sums and products over prime factors: what each divisor or factor contributes.

use std::collections::BTreeMap;

use forthwith_forth::Word;

const MOST_SUMMED: i32 = 256;
const MOST_FACTORED: i32 = 1 << 20;
/// So many values must follow from the parts that others gave.
const LEAST_CONFIRMED: usize = 6;

/// A prime, and whether it is divided out for the last time.
type Factor = (i32, bool);

/// What each small number must add to the sum over its divisors, where that is known of all of those.
pub(super) fn divisor_parts(f: &BTreeMap<i32, i32>) -> BTreeMap<i32, i32> {
    let mut parts = BTreeMap::new();
    for (&n, &value) in f.range(1..=MOST_SUMMED) {
        let mut divisors = (1..n).filter(|divisor| n % divisor == 0);
        if let Some(part) = divisors.try_fold(value, |rest, divisor| Some(rest.wrapping_sub(*parts.get(&divisor)?))) {
            parts.insert(n, part);
        }
    }
    parts
}

/// What each factor must contribute, if the values are their factors' parts joined by `+` or by `*`.
pub(super) fn factor_parts(f: &BTreeMap<i32, i32>, word: Word) -> Option<BTreeMap<Factor, i32>> {
    let mut open: Vec<_> = f.range(1..=MOST_FACTORED).map(|(&n, &value)| (factors(n), value)).collect();
    let (mut parts, mut confirmed) = (BTreeMap::new(), 0);
    loop {
        let known = parts.len();
        for (factors, value) in std::mem::take(&mut open) {
            let mut given = factors.iter().filter_map(|factor| parts.get(factor));
            let rest = given.try_fold((word == Word::Mul).into(), |rest, &part| word.binary(rest, part))?;
            let unknown: Vec<Factor> = factors.iter().copied().filter(|factor| !parts.contains_key(factor)).collect();
            match (word, &unknown[..]) {
                (_, []) => confirmed += (rest == value).then_some(1)?,
                (Word::Mul, _) if rest == 0 => (value == 0).then_some(())?,
                (Word::Mul, &[factor]) => {
                    parts.insert(factor, value.checked_div(rest).filter(|part| part * rest == value)?);
                }
                (_, &[factor]) => _ = parts.insert(factor, value.wrapping_sub(rest)),
                _ => open.push((factors, value)),
            }
        }
        if parts.len() == known {
            return (confirmed >= LEAST_CONFIRMED).then_some(parts);
        }
    }
}

fn factors(mut n: i32) -> Vec<Factor> {
    let (mut factors, mut p) = (Vec::new(), 2);
    while n > 1 {
        if n % p == 0 {
            n /= p;
            factors.push((p, n % p != 0));
        } else {
            p = if p * p > n { n } else { p + 1 };
        }
    }
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(f: impl Fn(i32) -> i32) -> BTreeMap<i32, i32> {
        (1..40).map(|n| (n, f(n))).collect()
    }

    #[test]
    fn the_parts_of_a_product_are_found_and_one_value_that_disagrees_refutes_them() {
        let parts = factor_parts(&values(|n| n * n), Word::Mul).unwrap();
        assert_eq!([parts[&(2, false)], parts[&(2, true)], parts[&(37, true)]], [4, 4, 37 * 37]);
        assert_eq!(factor_parts(&values(|n| n * n + i32::from(n == 35)), Word::Mul), None);
        assert_eq!(factor_parts(&values(|n| n * n), Word::Add), None);
    }
}
