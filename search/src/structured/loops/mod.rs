//! The loop search. Every loop is enumerated from a grammar, lightest first; `docs/loops.md` describes it.
//!
//! A [`space`] asks the [`schedule`] for tiles of each of the [`shapes`], for each of the [`views`] of the items.
//! The [`stock`] builds the lists that these need: [`terms`], [`drivers`] and the [`library`]. A [`sweep`] tries a
//! tile's [`folds`] or [`orbits`] on a few [`probes`], in lanes, through a [`sieve`] of endings. The few that pass
//! are checked against the whole [`goal`], compiled and judged.

mod circuit;
mod drivers;
mod factors;
mod folds;
mod goal;
mod grammar;
mod library;
mod orbits;
mod probes;
mod routine;
mod schedule;
mod screen;
mod shapes;
mod sieve;
mod space;
mod stock;
mod sweep;
mod term;
mod terms;
#[cfg(test)]
mod tests;
mod tuples;
mod views;

pub(crate) use space::Loops;
pub(super) use space::spaces;
