//! Descriptions of functions, their compiler to stack code, and their export.
//!
//! ```
//! use forthwith_flow::{Expr, Flow, compile};
//! use forthwith_language::{Listing, Vocabulary};
//!
//! let x = || Expr::Var(0);
//! let flow = Flow::of(1, vec![(x() * x()).plus(1)]);
//! assert_eq!(flow.evaluate(&[7], 0), Some(vec![50]));
//!
//! let program = compile(&flow, &Vocabulary::with_constants(0..10)).unwrap();
//! assert_eq!(Listing::from(program).text("F"), ": F DUP * ++ ;");
//! ```
//!
//! This crate promises nothing.

mod compile;
mod effect;
mod evaluate;
pub mod exact;
mod explain;
mod export;
mod expr;
mod library;
mod lift;
mod operator;
mod routine;
mod simplify;
mod statement;
mod width;

pub use compile::{bytes, commutes, compile, reschedule, spellings, splice, tidy};
pub use effect::reaching_depths;
pub use explain::{Explainer, Explanation};
pub use export::{Export, ExportError, Language};
pub use expr::{Expr, Var};
pub use library::{Entry, LIBRARY, catalogue, primes};
pub use operator::{Law, Operator, Origin};
pub use routine::{Candidates, Domain, Fold, Nth, Recurrence, Routine};
pub use statement::{Flow, Statement};
pub use width::Width;
