//! The data-flow form in which the structured search states its finds, and its compiler to stack code.

mod evaluate;
mod form;

use forthwith_forth::Program;

use crate::problem::Vocabulary;
pub(crate) use form::{Expr, Flow, Routine, Statement, Var};

/// A short valid program that leaves the flow's outputs wherever the flow has no fault.
pub(crate) fn compile(_flow: &Flow, _vocabulary: &Vocabulary) -> Option<Program> {
    None
}
