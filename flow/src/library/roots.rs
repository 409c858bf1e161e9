//! Quotients, powers and roots.

/// The largest modulus whose residues can be multiplied within a cell.
pub(super) const MOST_MODULUS: i32 = 46_340;
/// A term of a continued fraction takes as long as all those before it.
const MOST_PLACE: i32 = 200;

#[inline]
pub fn floor_div(a: i32, b: i32) -> Option<i32> {
    let quotient = a.checked_div(b)?;
    let was_rounded_up = a % b != 0 && (a < 0) != (b < 0);
    Some(quotient - i32::from(was_rounded_up))
}

pub fn pow_mod(base: i32, mut exponent: i32, modulus: i32) -> Option<i32> {
    if base < 0 || exponent < 0 || !(1..=MOST_MODULUS).contains(&modulus) {
        return None;
    }
    let mut square = base % modulus;
    let mut power = 1 % modulus;
    while exponent > 0 {
        if exponent % 2 == 1 {
            power = power * square % modulus;
        }
        square = square * square % modulus;
        exponent /= 2;
    }
    Some(power)
}

/// A double holds every cell exactly, and its rounded root never reaches the next integer.
#[inline]
pub fn square_root(a: i32) -> Option<i32> {
    (a >= 0).then(|| f64::from(a).sqrt() as i32)
}

#[inline]
pub fn cube_root(a: i32) -> Option<i32> {
    let bits = 0..a.checked_ilog2().unwrap_or(0) / 3 + 1;
    let with_bit = |root: i32, bit: u32| Some(root | 1 << bit).filter(|&more| i64::from(more).pow(3) <= a.into());
    (a >= 0).then(|| bits.rev().fold(0, |root, bit| with_bit(root, bit).unwrap_or(root)))
}

#[inline]
pub fn logarithm(a: i32, base: i32) -> Option<i32> {
    let log = match base {
        2 => a.checked_ilog2(),
        10 => a.checked_ilog10(),
        _ => a.checked_ilog(base),
    };
    log.map(|log| log as i32)
}

#[inline]
pub fn beatty(n: i32, d: i32) -> Option<i32> {
    if n < 0 || d < 0 {
        return None;
    }
    square_root(n.checked_mul(n)?.checked_mul(d)?)
}

#[inline]
pub fn triangular_root(n: i32) -> Option<i32> {
    Some((square_root(n.checked_mul(8)?.checked_add(1)?)? - 1) / 2)
}

/// What is left after each term is `(sqrt(d) + added) / divisor`.
pub fn partial_quotient(place: i32, d: i32) -> Option<i32> {
    let root = square_root(d).filter(|root| root * root != d && (0..=MOST_PLACE).contains(&place))?;
    let mut added = 0;
    let mut divisor = 1;
    for _ in 0..place {
        added = (root + added) / divisor * divisor - added;
        divisor = (d - added * added) / divisor;
    }
    Some((root + added) / divisor)
}
