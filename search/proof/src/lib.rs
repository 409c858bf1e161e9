//! Proofs that two programs do the same, and the search for shorter standard Forth that rests on them.
//! `docs/proofs.md` describes both.
//!
//! ```
//! use forthwith_language::Stop;
//! use forthwith_proof::{Pair, Verdict};
//! use forthwith_standard::{Machine, read_words};
//!
//! let machine = Machine::with_bits(32);
//! let code = |words| read_words(words, machine).unwrap();
//! let decide = |first, second| Pair::new([code(first), code(second)], machine, 1).decide(1_000_000, &Stop::default());
//! assert!(matches!(decide("dup 0< if negate then", "abs"), Verdict::Equal(_)));
//! assert_eq!(decide("dup 3 * 259200 <> and", ""), Verdict::Different(vec![86400]));
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `pair`, `trials` | Two programs and their inputs; the plain interpreter's word on one input; inputs worth trying |
//! | `paths` | Runs a program on many inputs at once, along all of its ways. The next two rows are its algebras |
//! | `symbols`, `polynomial`, `blast`, `circuit` | Values as terms; terms as gates; gates in a SAT solver |
//! | `lanes`, `sweep` | Values as rows of vector lanes; a run on every input |
//! | `decide` | The order in which a verdict is sought |
//! | `coverage` | Inputs that take each branch and meet each comparison |
//! | `shorten` | Shorter standard words for some given ones |
//! | `job` | All of that as stages, which a cluster can share |
//!
//! This crate promises nothing: it may change in any release.

mod blast;
mod circuit;
mod coverage;
mod decide;
mod job;
mod lanes;
mod pair;
mod paths;
mod polynomial;
mod shorten;
mod sweep;
mod symbols;
#[cfg(test)]
mod tests;
mod trials;

pub use coverage::Coverage;
pub use job::{Comparison, Inquiry, InquiryStep, Question, Reply, Written};
pub use pair::{Method, Pair, Verdict};
pub use shorten::{Passage, Rewrite, Rules, Shuffled, shortest_shuffle};
pub use trials::Trials;
