//! The shrinker: it makes solutions shorter, and keeps what they compute. `docs/shrinking.md` describes it.

mod alphabet;
mod edits;
mod methods;
mod plan;
mod probes;
mod referee;
mod samples;
mod space;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use plan::{Effort, Shrink};
pub(crate) use space::Shrinking;
