//! Primes, factors and divisors.

use super::roots::{MOST_MODULUS, pow_mod};
pub use super::sieve::SIEVED;
use super::sieve::{self, SIEVE};

/// Forth counts primes one by one, and gets no further than these within a million steps.
const MOST_COUNTED: i32 = 7_919;
const MOST_RANK: i32 = 1_000;

/// The primes below [`SIEVED`].
pub(crate) fn listed() -> &'static [i32] {
    &SIEVE.primes
}

/// The number itself if it is a prime, or below 2.
#[inline]
pub fn least_factor(n: i32) -> i32 {
    if n < 2 { n } else { sieve::split(n).prime }
}

#[inline]
pub fn is_prime(n: i32) -> bool {
    match n {
        ..2 => false,
        2..SIEVED => least_factor(n) == n,
        _ => sieve::is_large_prime(n as u32),
    }
}

/// Each prime that divides the number, ascending, with its exponent. Numbers below 2 have none.
#[inline]
pub fn powers(mut n: i32) -> impl Iterator<Item = (i32, i32)> {
    std::iter::from_fn(move || {
        let split = (n > 1).then(|| sieve::split(n))?;
        n = split.rest;
        Some((split.prime, split.exponent))
    })
}

/// The divisors of a positive number, ascending. Others have none.
pub fn divisors(n: i32) -> Vec<i32> {
    let mut divisors = Vec::from_iter((n > 0).then_some(1));
    for (prime, exponent) in powers(n) {
        let earlier = divisors.len();
        for at in 0..earlier * exponent as usize {
            divisors.push(divisors[at] * prime);
        }
    }
    divisors.sort_unstable();
    divisors
}

/// A multiplicative function, from its value on each prime power. It is 0 for 0.
#[inline]
pub(crate) fn product(n: i32, part: impl Fn(i32, i32) -> Option<i32>) -> Option<i32> {
    let start = (n >= 0).then_some(n.signum())?;
    powers(n).try_fold(start, |product, (prime, exponent)| product.checked_mul(part(prime, exponent)?))
}

/// An additive function, from its value on each prime power.
#[inline]
pub(crate) fn sum(n: i32, part: impl Fn(i32, i32) -> i32) -> Option<i32> {
    (n >= 0).then(|| powers(n).map(|(prime, exponent)| part(prime, exponent)).sum())
}

/// The sum of the divisors of a prime power.
#[inline]
pub(crate) fn geometric_sum(prime: i32, exponent: i32) -> Option<i32> {
    (0..exponent).try_fold(1_i32, |sum, _| sum.checked_mul(prime)?.checked_add(1))
}

#[inline]
pub(crate) fn nth(n: i32) -> Option<i32> {
    match n {
        0 => Some(1),
        1..=MOST_RANK => Some(SIEVE.primes[n as usize - 1]),
        _ => None,
    }
}

/// It is 1 more than its rank and the count of the primes up to it.
pub(crate) fn nth_composite(n: i32) -> Option<i32> {
    let mut candidate = n.checked_add(1).filter(|_| (0..=MOST_RANK).contains(&n))?;
    loop {
        let next = n + 1 + count(candidate)?;
        if next == candidate {
            return Some(candidate);
        }
        candidate = next;
    }
}

#[inline]
pub(crate) fn count(n: i32) -> Option<i32> {
    (0..=MOST_COUNTED).contains(&n).then(|| SIEVE.counts[n as usize].into())
}

#[inline]
pub(crate) fn next(n: i32) -> Option<i32> {
    (n.checked_add(1).filter(|_| n >= 0)?..=i32::MAX).find(|&k| is_prime(k))
}

#[inline]
pub(crate) fn previous(n: i32) -> Option<i32> {
    (2..n).rev().find(|&k| is_prime(k))
}

#[inline]
pub(crate) fn gcd(a: i32, b: i32) -> Option<i32> {
    let mut a = a.checked_abs()?;
    let mut b = b.checked_abs()?;
    while b != 0 {
        (a, b) = (b, a % b);
    }
    Some(a)
}

#[inline]
pub(crate) fn lcm(a: i32, b: i32) -> Option<i32> {
    match gcd(a, b)? {
        0 => Some(0),
        common => (a / common).checked_mul(b)?.checked_abs(),
    }
}

/// By Jacobi's theorem.
pub(crate) fn two_squares(n: i32) -> Option<i32> {
    let part = |prime: i32, exponent: i32| Some([0, exponent + 1, 1, 1 - exponent % 2][prime as usize % 4]);
    product(n, part).filter(|_| n < 1 << 28).map(|quarter| 4 * quarter + i32::from(n == 0))
}

pub(crate) fn carmichael(n: i32) -> Option<i32> {
    let of_power = |(prime, exponent): (i32, i32)| {
        prime.pow(exponent as u32 - 1) * (prime - 1) / if prime == 2 && exponent >= 3 { 2 } else { 1 }
    };
    powers(n).map(of_power).try_fold((n >= 0).then_some(n.signum())?, lcm)
}

/// The order divides Carmichael's function, so it is what is left when each needless prime is taken out of that.
pub(crate) fn order(n: i32, base: i32) -> Option<i32> {
    let is_one = |exponent: i32| pow_mod(base, exponent, n) == Some(1 % n);
    (base >= 0 && (1..=MOST_MODULUS).contains(&n)).then_some(())?;
    if gcd(n, base)? != 1 {
        return Some(0);
    }
    let mut order = carmichael(n)?;
    for (prime, _) in powers(order) {
        while order % prime == 0 && is_one(order / prime) {
            order /= prime;
        }
    }
    Some(order)
}

#[inline]
pub(crate) fn valuation(n: i32, base: i32) -> Option<i32> {
    if base == 2 {
        return (n != 0).then(|| n.trailing_zeros() as i32);
    }
    let divided = |&rest: &i32| (rest % base == 0).then(|| rest / base);
    (n != 0 && base >= 2).then(|| std::iter::successors(Some(n), divided).count() as i32 - 1)
}

/// By quadratic reciprocity.
pub(crate) fn kronecker(top: i32, bottom: i32) -> Option<i32> {
    if bottom < 1 {
        return None;
    }
    // The symbol of an odd number over 2, which is also that of 2 over it.
    let over_two = |odd: i32| if matches!(odd & 7, 3 | 5) { -1_i32 } else { 1 };
    let twos = bottom.trailing_zeros();
    let mut sign = if twos > 0 && top % 2 == 0 { 0 } else { over_two(top).pow(twos) };
    let mut bottom = bottom >> twos;
    let mut top = top.rem_euclid(bottom);
    while top != 0 {
        let twos = top.trailing_zeros();
        top >>= twos;
        sign *= over_two(bottom).pow(twos);
        if top % 4 == 3 && bottom % 4 == 3 {
            sign = -sign;
        }
        (top, bottom) = (bottom % top, top);
    }
    Some(if bottom == 1 { sign } else { 0 })
}
