//! Forthwith's searches: from a task to a report. No I/O, no clock, no network.
//!
//! A [`Search`] names one [`Stage`] after another. A stage is a numbered space; an [`Engine`] turns any range of it
//! into a [`Tally`]; the merged tally of the whole space goes back to the search. On one thread, that is:
//!
//! ```
//! use forthwith_forth::{Item, Task};
//! use forthwith_search::{Ending, Engine, Options, Search, Stop, Tally};
//!
//! let square = |x: i32| Item { inputs: vec![x], outputs: vec![x * x], line: 0 };
//! let task = Task { name: "SQUARE".into(), comment: String::new(), items: (0..20).map(square).collect() };
//! let mut search = Search::new(task, Options::default()).unwrap();
//! let engine = Engine::default();
//! let stop = Stop::default();
//! while let Some(stage) = search.stage().cloned() {
//!     let prepared = engine.prepare(stage.clone(), &stop).unwrap();
//!     search.advance(&prepared.run(0..stage.size(), &stop).unwrap());
//! }
//! let report = search.report(&Tally::default(), Ending::Finished);
//! assert_eq!(report.program, ": SQUARE DUP * ;");
//! ```

mod auto;
mod doubt;
mod effort;
mod engine;
mod explanation;
mod focus;
mod registry;
mod report;
mod search;
mod stage;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use doubt::{Evidence, Rival, Suspect};
pub use engine::{ENGINE_VERSION, Engine, Prepared};
pub use explanation::Explanation;
#[doc(hidden)]
pub use forthwith_spine::Part;
#[doc(hidden)]
pub use forthwith_spine::options::{MAX_ASKED, MAX_LARGE_TERMS};
#[doc(hidden)]
pub use forthwith_spine::{Attachment, Mining};
pub use forthwith_spine::{
    Budget, Evolution, Heritage, LengthRow, Options, Partial, Refinement, Stop, Strategy, Tables, Tally, Trial,
};
pub use report::{Ending, Report, TopRow};
pub use search::{Refusal, Search};
pub use stage::Stage;

/// Checks a text for [`Options::prior`]. The error names the line.
#[doc(hidden)]
pub fn check_prior(text: &str) -> Result<(), String> {
    text.parse::<forthwith_synthesis::bulk::Prior>().map(drop)
}

/// The names that [`Options::without`] takes. They change from release to release.
#[doc(hidden)]
pub fn parts() -> Vec<&'static str> {
    registry::parts()
}
