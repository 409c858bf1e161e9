//! The structured search: it looks for the cheapest description of a function, and lets the compiler write the Forth.
//! `docs/structured-search.md` describes it.
//!
//! ```
//! use forthwith_spine::Options;
//! use forthwith_spine::testing::{finish, items_of, problem_of};
//! use forthwith_synthesis::Synthesis;
//!
//! let bits_of_square = |x: i32| (x * x).count_ones() as i32;
//! let findings = finish(problem_of(items_of(0..60, bits_of_square)), Options::default(), Synthesis::default());
//!
//! let unseen = items_of(1000..1100, bits_of_square);
//! assert_eq!(findings.solution().unwrap().interpreter(1000).score(&unseen), 100);
//! ```
//!
//! | Module | Its one idea |
//! |---|---|
//! | `prior`, `repertoire` | What may be used, and its price in bits |
//! | `evidence`, `large` | When a description is believed |
//! | `table`, `goal`, `hunt` | A column to explain, and the cheapest expressions so far that give it |
//! | `reductions` | From a goal to smaller ones |
//! | `solvers`, `loops` | From a goal to expressions. They draw on `enumerate`, `linear` and `algebra` |
//! | `schedule` | How the work is shared among goals and solvers |
//! | `round`, `joint` | The numbered spaces, for one output and for several |
//! | `judge`, `description`, `forecast`, `listed` | From a description to a program |
//! | `plan` | The order of the stages |
//! | `bulk` | The same search for a caller with very many tasks |
//!
//! This crate promises nothing.

mod algebra;
pub mod bulk;
mod description;
mod enumerate;
mod evidence;
mod forecast;
mod goal;
mod hunt;
mod joint;
mod judge;
mod large;
mod linear;
mod listed;
mod loops;
mod plan;
mod prior;
mod reductions;
mod repertoire;
mod round;
mod schedule;
mod solvers;
mod table;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use description::Description;
pub use joint::Joint;
pub use plan::Synthesis;
pub use round::Round;

/// The names of the solvers, reductions, dialects and shapes, each of which can be switched off, and of the prior.
pub fn parts() -> Vec<&'static str> {
    prior::Prior::shipped().parts.row_names().chain([repertoire::PRIOR]).collect()
}
