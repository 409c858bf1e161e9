//! Forthwith's search engines, and the strategies that order them. No I/O, no clock, no network.
//!
//! A [`Search`] names one [`Stage`] after another. A stage is a numbered space; an [`Engine`] turns any range of it
//! into a [`Tally`]; the merged tally of the whole space goes back to the search.

mod auto;
mod cache;
mod doubt;
mod engine;
mod evidence;
mod evolution;
mod findings;
mod flow;
mod focus;
mod full;
mod integers;
mod options;
mod overflow;
mod plan;
mod problem;
mod report;
mod search;
mod settings;
mod shrink;
mod stage;
mod structured;
mod tally;
#[cfg(test)]
mod testing;
mod vector;

pub use engine::{ENGINE_VERSION, Engine, Prepared, Stop};
pub use evolution::{Budget, Evolution, Heritage, Refinement, Tables};
pub use options::{Options, Strategy};
pub use report::{Ending, LengthRow, Report, Rival, Suspect, TopRow, Trial};
pub use search::{Refusal, Search};
pub use stage::Stage;
pub use tally::{Partial, Tally};
