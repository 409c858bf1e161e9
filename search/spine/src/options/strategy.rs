//! The names of the ways to search.

use serde::{Deserialize, Serialize};

/// How to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// The full and structured searches in turn, with growing budgets.
    #[default]
    Auto,
    /// Every valid program, length by length.
    Full,
    /// Expressions, branches and loops, compiled to stack code.
    Structured,
    /// Sampling by word frequencies.
    Random,
    /// Sampling by pair frequencies.
    Markov,
    /// The paper's base step.
    Base,
    /// The paper's selection of admissible words.
    Words,
    /// The paper's general algorithm.
    Genes,
    /// The paper's Genetic-2.
    Split,
    /// Many sequences at once. They travel beside the task, in a form that may change in any release.
    #[doc(hidden)]
    Mine,
}
