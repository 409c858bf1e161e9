//! The scoreboard solves suites of tasks in this process, and judges each answer on items that the search never saw.
//! `docs/scoreboard.md` describes the command.
//!
//! ```
//! use forthwith_forth::parse_tst;
//! use forthwith_scoreboard::{Exam, Settings, Verdict};
//!
//! let exam = Exam {
//!     path: "squares/SQUARE.tst".into(),
//!     task: parse_tst("2 -> 4\n3 -> 9\n5 -> 25\n-7 -> 49").unwrap(),
//!     unseen: parse_tst("10 -> 100").unwrap().items,
//! };
//! let outcome = exam.sit(&Settings { effort: Some(0.1), first: true, ..Settings::default() });
//! assert_eq!((outcome.verdict, outcome.program.as_str()), (Verdict::Solved, ": F DUP * ;"));
//! ```
//!
//! This crate promises nothing.

mod compare;
mod crew;
mod exam;
mod outcome;
mod parts;
mod run;
mod settings;
mod solve;
mod summary;
mod table;

pub use compare::Comparison;
pub use exam::Exam;
pub use outcome::{Outcome, Verdict};
pub use parts::{Contribution, contributions};
pub use run::Run;
pub use settings::Settings;
pub use summary::summary;
