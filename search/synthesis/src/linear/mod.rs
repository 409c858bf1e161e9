//! Linear systems, with one solver for each kind of arithmetic: exact, modular and truncated; and one for
//! systems with too few equations.

mod field;
mod lattice;
mod least_squares;
mod reduction;

pub(crate) use field::{Relations, Residue};
pub(crate) use lattice::{Lattice, WRAP};
pub(crate) use least_squares::LeastSquares;
pub(crate) use reduction::small_solution;
