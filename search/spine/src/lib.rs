//! What all of Forthwith's search engines share. It knows none of them.
//!
//! An engine defines a [`Space`] of numbered candidates, and a [`Plan`] that names one [`Stage`] after another. Here
//! is a whole engine, which tries `CONST n +` for each `n` below 100:
//!
//! ```
//! use std::ops::Range;
//!
//! use forthwith_spine::testing::{finish, items_of, listing, problem_of};
//! use forthwith_spine::{Context, Engine, Options, Plan, Problem, Runner, Space, Stage, Stop, Tally};
//!
//! #[derive(Debug, PartialEq)]
//! struct Offsets;
//!
//! impl Space for Offsets {
//!     fn size(&self, _: &Problem) -> u64 { 100 }
//!     fn work(&self, problem: &Problem) -> u64 { problem.items.len() as u64 }
//!     fn title(&self) -> String { "offsets".into() }
//!     fn solver(&self) -> Option<&'static str> { Some("offsets") }
//!     fn validate(&self, _: &Problem) -> Result<(), String> { Ok(()) }
//!     fn prepare(&self, _: &Stage, _: &Engine, _: &Stop) -> Option<Box<dyn Runner>> { Some(Box::new(Offsets)) }
//! }
//!
//! impl Runner for Offsets {
//!     fn run(&self, stage: &Stage, range: Range<u64>, _: &Stop) -> Option<Tally> {
//!         let mut tried = range.map(|n| (n, stage.measure(listing(&format!("CONST {n} +")).program)));
//!         let solved = tried.find(|(_, partial)| stage.is_solution(partial));
//!         Some(solved.map_or_else(Tally::default, |(n, partial)| Tally::solved(n, vec![partial], stage.top)))
//!     }
//! }
//!
//! struct Once(Option<Offsets>);
//!
//! impl Plan for Once {
//!     fn next(&mut self, context: &mut Context) -> Option<Stage> {
//!         Some(Stage::new(context.problem.clone(), self.0.take()?, context.options))
//!     }
//!
//!     fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
//!         context.findings.absorb(stage, tally);
//!     }
//! }
//!
//! let findings = finish(problem_of(items_of(0..9, |x| x + 42)), Options::default(), Once(Some(Offsets)));
//! assert_eq!(findings.solution(), Some(&listing("CONST 42 +")));
//! assert_eq!(findings.solver.as_deref(), Some("offsets"));
//! ```
//!
//! This crate promises nothing. What `forthwith-search` exports from it is released, and stays.

mod attachment;
mod cache;
mod engine;
pub mod evidence;
mod findings;
pub mod integers;
pub mod options;
pub mod overflow;
mod part;
mod plan;
mod prepared;
mod problem;
mod records;
pub mod settings;
mod stage;
mod tally;
pub mod testing;

pub use attachment::Attachment;
pub use cache::{Cache, Scratch};
pub use engine::Engine;
pub use findings::{Findings, Found, Frequencies};
pub use forthwith_language::{Stop, Vocabulary};
pub use options::{Budget, Evolution, Mining, Options, Refinement, Strategy, Tables};
pub use part::Part;
pub use plan::{Attempt, Context, Plan};
pub use prepared::Prepared;
pub use problem::Problem;
pub use records::{Heritage, LengthRow, Trial};
pub use stage::{AnySpace, Runner, Space, Stage};
pub use tally::{Partial, Tally, keep_best};
