//! Arithmetic that several engines need.

pub use forthwith_vector::wrapping_inverse;

/// The greatest common divisor; that of zero and `b` is `b`.
pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The bits of the magnitude.
pub fn bit_length(value: i64) -> u32 {
    u64::BITS - value.unsigned_abs().leading_zeros()
}
