//! Arithmetic that several engines need.

/// The greatest common divisor; that of zero and `b` is `b`.
pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The bits of the magnitude.
pub(crate) fn bit_length(value: i64) -> u32 {
    u64::BITS - value.unsigned_abs().leading_zeros()
}

/// The number whose wrapping product with an odd one is 1.
pub(crate) fn wrapping_inverse(odd: i32) -> i32 {
    // Each step of Newton's method doubles the bits that are right, and an odd number is its own inverse to three.
    (0..4).fold(odd, |inverse, _| inverse.wrapping_mul(2_i32.wrapping_sub(odd.wrapping_mul(inverse))))
}
