//! The compiler from data flow to stack code.
//!
//! A flow, or a program that is to be rescheduled, is lowered to a `graph` of labels and `values`. Routines become
//! plain `loops` on the way, and genes their bodies, each in one of its `variants`. An `outline` lists the graph's
//! straight stretches, with `recipes` for their values. For each promising `layout` of the jumps, `schedule` searches
//! for the words that keep the stack in order, and a jump that is then too far gets a `relay`.

mod beam;
mod cells;
mod code;
mod constants;
mod demand;
mod driver;
mod graph;
mod layout;
mod loops;
mod lower;
mod moves;
mod outline;
mod promises;
mod reach;
mod recipes;
mod relay;
mod schedule;
mod special;
#[cfg(test)]
pub(crate) mod tests;
mod tidy;
mod values;
mod variants;

pub use code::{bytes, splice};
pub use driver::{compile, reschedule, spellings};
pub use tidy::tidy;
pub use values::commutes;
