//! The ways to guess an expression without branches. Each offers its guesses to a hunt.

pub(super) mod bitwise;
pub(super) mod fit;
pub(super) mod meet;
mod modular;
pub(super) mod network;
pub(super) mod polynomial;
mod quotient;
pub(super) mod sums;
