//! Forthwith's language: words, programs, tasks and the plain interpreter. `docs/language.md` defines it.
//!
//! ```
//! use forthwith_language::Listing;
//!
//! let (name, square) = Listing::parse(": SQUARE DUP * ;").unwrap();
//! assert_eq!((name.as_str(), square.length()), ("SQUARE", 2));
//! assert_eq!(*square.interpreter(100).run(&[7]).unwrap(), [49]);
//! ```
//!
//! This crate promises nothing. What `forthwith-forth` exports from it is released, and stays.

mod genome;
mod interpreter;
mod program;
mod stop;
mod task;
pub mod text;
mod validity;
mod vocabulary;
mod word;

pub use genome::{Gene, Genome, GenomeError, Listing};
pub use interpreter::{Fault, Interpreter, Stack};
pub use program::{Op, Program};
pub use stop::Stop;
pub use task::{Item, Signature, Task, TaskError};
pub use text::{TextError, parse_definitions};
pub use validity::{Invalid, depths, effect};
pub use vocabulary::Vocabulary;
pub use word::{MAX_DEPTH, Word};
