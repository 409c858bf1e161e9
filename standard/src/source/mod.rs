//! Whole source files: which of their words can be replaced, and the file with some replaced.
//!
//! ```
//! use forthwith_standard::source::{Source, Term};
//!
//! let source = Source::scan(b": second ( a b -- b ) swap drop ;");
//! let run = &source.runs()[0];
//! let change = source.change(run, 0..2, &[Term::parse("NIP").unwrap()]);
//! assert_eq!(source.edited(&[change]), b": second ( a b -- b ) nip ;");
//! ```
//!
//! Forth has no grammar: any word may read the text after it. So the scan knows the standard words that do, follows
//! what the file's own words do, and leaves alone whatever it is unsure of.

mod dictionary;
mod diff;
mod edit;
mod habits;
mod scan;
mod term;

pub use dictionary::Dictionary;
pub use diff::unified_diff;
pub use edit::Change;
pub use scan::{Run, Source};
pub use term::Term;
