//! The shrinker: it makes solutions shorter, and keeps what they compute. `docs/shrinking.md` describes it.
//!
//! ```
//! use forthwith_shrink::{Effort, Shrink};
//! use forthwith_spine::testing::{items_of, listing, problem_of, tally_of};
//! use forthwith_spine::{Attempt, Engine, Found, Options};
//!
//! let problem = problem_of(items_of(-9..9, |x| x * x + 1));
//! let long = Found::measure(listing("DUP OVER * SWAP DROP CONST 1 +"), &problem.items, problem.steps);
//! let mut attempt = Attempt::new(problem, Options::default(), Shrink::new(Effort::Short));
//! attempt.findings.extend([long]);
//! while let Some(stage) = attempt.next_stage() {
//!     attempt.absorb(&stage, &tally_of(&Engine::default(), &stage));
//! }
//! assert_eq!(attempt.findings.solution(), Some(&listing("DUP * ++")));
//! ```
//!
//! This crate promises nothing.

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

pub use plan::{Effort, NAME, Shrink};
pub use referee::differs;
pub use space::Shrinking;
