//! The evolutionary strategies: sampling by frequency tables, the base step, the selection of words and genes,
//! and Genetic-2. `docs/evolution.md` describes them.
//!
//! Here a base step searches all programs of up to 2 bytes, and samples longer ones by the best of those:
//!
//! ```
//! use forthwith_evolution::Base;
//! use forthwith_spine::testing::{finish, items_of, problem_of};
//! use forthwith_spine::{Budget, Options, Strategy};
//!
//! let mut options = Options::default();
//! options.evolution.full_length = Some(2);
//! options.evolution.sampled_length = 5;
//! options.evolution.budget = Some(Budget::Programs(200_000));
//! let problem = problem_of(items_of(-9..9, |x| x * x + x));
//! let findings = finish(problem, options, Base::new(Strategy::Base));
//! assert_eq!(*findings.solution().unwrap().interpreter(100).run(&[20]).unwrap(), [420]);
//! ```
//!
//! This crate promises nothing.

mod base;
mod base_step;
mod chains;
mod deepening;
mod dictionary;
mod lineage;
mod sampling;
mod selection;
mod split;
mod subtask;
mod tables;

pub use base::Base;
pub use sampling::Sampling;
pub use selection::Selection;
pub use split::Split;
pub use subtask::{Allowance, AnyStrategy};
