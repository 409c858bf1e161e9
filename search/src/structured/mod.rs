//! The structured search: it looks for the data flow of an answer, and lets the compiler write the shuffles.
//! `docs/structured-search.md` describes it.

mod algebra;
mod bank;
mod branches;
mod expressions;
mod finder;
mod grammar;
mod hunt;
mod judge;
mod linear;
mod loops;
mod methods;
mod outputs;
mod plan;
mod recurrence;
mod scope;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use expressions::Expressions;
pub(crate) use loops::Loops;
pub(crate) use plan::Structured;
pub(crate) use recurrence::Recurrences;
