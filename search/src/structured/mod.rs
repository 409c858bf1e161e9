//! The structured search: it looks for the data flow of an answer, and lets the compiler write the shuffles.

mod bank;
mod finder;
mod grammar;
mod judge;
mod linear;
mod plan;

pub(crate) use plan::Structured;
