//! The built-in library of genes: general functions that the language has no word for.
//!
//! These modules hold the native values that searches use. Each gives `None` outside its domain, and where its value
//! would not fit a cell.

pub(crate) mod bits;
mod bodies;
mod catalogue;
pub(crate) mod counting;
pub(crate) mod digits;
pub mod primes;
pub(crate) mod roots;
mod sieve;
#[cfg(test)]
pub(crate) mod tests;

pub use bodies::LIBRARY;
pub use catalogue::{Entry, catalogue};
