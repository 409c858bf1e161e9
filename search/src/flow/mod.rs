//! The data-flow form in which the structured search states its finds, and its compiler to stack code.
//!
//! A flow, or a program that is to be rescheduled, is lowered to a `graph` of labels and `values`. An `outline`
//! lists the graph's straight stretches, with `recipes` for their values. For each promising `layout` of the jumps,
//! `schedule` searches for the words that keep the stack in order.

mod beam;
mod cells;
mod code;
mod compile;
mod constants;
mod demand;
mod evaluate;
mod form;
mod graph;
mod layout;
mod lower;
mod moves;
mod outline;
mod promises;
mod recipes;
mod schedule;
#[cfg(test)]
mod tests;
mod tidy;
mod values;

pub(crate) use code::{bytes, splice};
pub(crate) use compile::{compile, reschedule};
pub(crate) use form::{Expr, Flow, Routine, Statement, Var};
pub(crate) use tidy::tidy;
pub(crate) use values::commutes;
