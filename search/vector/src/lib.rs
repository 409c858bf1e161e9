//! Programs run on many items at once, one item in each vector lane. Every instruction set gives the scores of the
//! plain interpreter.
//!
//! ```
//! use forthwith_language::{Item, Op, Stop, Word};
//! use forthwith_vector::{Backend, Scorer};
//!
//! let square = |x: i32| Item { inputs: vec![x], outputs: vec![x * x], line: 0 };
//! let items: Vec<Item> = (0..100).map(square).collect();
//! let mut scorer = Scorer::new(Backend::default(), &items, 1_000, &Stop::default());
//! assert_eq!(scorer.score(&[Word::Dup, Word::Mul].map(Op::Word)), 100);
//!
//! // Doubling is right for 0 and 2 alone.
//! assert_eq!(scorer.score(&[Word::Dup, Word::Add].map(Op::Word)), 2);
//! assert_eq!(scorer.passes(), [0b101, 0]);
//! ```
//!
//! This crate promises nothing.

mod backend;
mod behaviour;
mod fingerprint;
mod lanes;
mod leap;
mod machine;
mod scorer;
#[cfg(test)]
mod tests;

pub use backend::Backend;
pub use behaviour::Behaviour;
#[doc(hidden)]
pub use fearless_simd;
pub use fingerprint::Fingerprint;
pub use lanes::{BLOCK, Block, Lanes, NARROW, Row, ones};
pub use leap::wrapping_inverse;
pub use machine::{Instruction, Machine, Outcome, Run};
pub use scorer::Scorer;
