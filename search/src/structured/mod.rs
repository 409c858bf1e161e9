//! The structured search: it looks for the data flow of an answer, and lets the compiler write the shuffles.

mod algebra;
mod bank;
mod branches;
mod expressions;
mod hunt;
mod methods;
mod outputs;
mod scope;
mod table;
mod finder;
mod grammar;
mod judge;
mod linear;
mod loops;
mod plan;
mod recurrence;

pub(crate) use expressions::Expressions;
pub(crate) use loops::Loops;
pub(crate) use plan::Structured;
pub(crate) use recurrence::Recurrences;
