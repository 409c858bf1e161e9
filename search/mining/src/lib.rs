//! Mining: one job that explains as many as it can of very many sequences, and learns a prior from them.
//! `docs/mining.md` describes it.
//!
//! | Module | Its one idea |
//! |---|---|
//! | `text`, `sequence`, `corpus` | Sequences: as people have them, as the search sees them, and as they travel |
//! | `matching` | A space that generates each candidate once, and looks it up among all sequences |
//! | `solving` | A space that gives each sequence a short search of its own |
//! | `guesses` | The forms that it tries first |
//! | `drills` | Made-up tasks of several inputs, for that space too |
//! | `verify` | From a description to an explanation that gives every term, and a program |
//! | `finds` | What both spaces put in a tally |
//! | `classes`, `agenda` | Where the work goes next: where it has lately explained most |
//! | `plan` | The order of the stages, and the lessons between them |
//!
//! This crate promises nothing.

mod agenda;
mod classes;
mod corpus;
mod drills;
mod finds;
mod guesses;
mod matching;
mod plan;
mod sequence;
mod setup;
mod solving;
#[cfg(test)]
mod tests;
mod text;
mod verify;

pub use corpus::{MAX_SEQUENCES, Packer, count};
pub use matching::Matching;
pub use plan::{Harvest, Mine, check, task};
pub use sequence::Sequence;
pub use solving::Solving;
pub use text::{read_b_file, read_line};
pub use verify::{Explained, Wording};

/// The names that `--without` takes in a mining job, beside those of the structured search.
pub const PARTS: [&str; 3] = [matching::NAME, guesses::NAME, plan::LEARNING];
