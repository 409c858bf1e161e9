//! Standard Forth: reading it, running it with cells of any width, and editing its source files.
//! `docs/standard-forth.md` says which words are modelled.
//!
//! ```
//! use forthwith_standard::{BigInt, Machine, read_standard};
//!
//! let machine = Machine::with_bits(64);
//! let reading = read_standard(": triangle ( n -- sum )  0 swap 1+ 0 do i + loop ;", machine).unwrap();
//! let stack = reading.code.run(machine, &[BigInt::from(4)], 1_000).unwrap();
//! assert_eq!(stack, [BigInt::from(10)]);
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `primitive`, `meaning` | The words with a fixed effect, and what each computes in any [`Algebra`] |
//! | `machine`, `fixed`, `exact` | What differs among Forth systems; arithmetic with and without a width |
//! | `code`, `interpreter`, `effect` | A program of either dialect; running it; the depths of its stacks |
//! | `stretches` | Two programs that branch alike, as pairs of straight code |
//! | `read` | From text to code, and which dialect a text is in |
//! | `paper` | To and from the paper's dialect, in which the searches and the exports work |
//! | `source` | The straight runs of a whole source file, and the file with some of them replaced |
//! | `shuffle` | A stack effect as the items of a task |
//! | `random` | Random programs, for the tests of this crate and of the prover |
//!
//! This crate promises nothing: it may change in any release.

mod code;
mod effect;
mod exact;
mod fixed;
mod interpreter;
mod machine;
mod meaning;
mod paper;
mod primitive;
pub mod random;
mod read;
mod shuffle;
pub mod source;
mod stretches;
#[cfg(test)]
mod tests;

pub use code::{Code, Definition, Instruction, Label, Position, Spelling};
pub use effect::Effect;
pub use fixed::Fixed;
pub use interpreter::{Fault, Interpreter};
pub use machine::{Division, Machine, WideShift, Width};
pub use meaning::{Algebra, Divided, Dividend, Double, Operator, Rounding};
pub use num_bigint::BigInt;
pub use paper::{as_standard_words, library_in_paper_dialect, to_listing};
pub use primitive::{Origin, Primitive};
pub use read::{Dialect, Reading, Told, parse_number, read, read_standard, read_words, unmistakable};
pub use shuffle::Shuffle;
