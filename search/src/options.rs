//! What the user asks of a search.

use forthwith_forth::{Genome, Listing};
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
}

/// The options of a search. What is `None` is chosen from the items.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// How to search.
    pub strategy: Strategy,
    /// The longest program to try.
    pub max_len: Option<usize>,
    /// The names of the allowed words and genes. Without it, every static word and no gene.
    pub words: Option<Vec<String>>,
    /// The definitions that `words` may name.
    pub genome: Genome,
    /// The operands of `CONST`.
    pub constants: Option<Vec<i8>>,
    /// The step limit for one item.
    pub steps: Option<u32>,
    /// The length of the list of partial programs.
    pub top: usize,
    /// The seed of every random choice.
    pub seed: u64,
    /// With `full`: go on past a solution.
    pub keep_going: bool,
    /// Whether to skip forbidden pairs.
    pub prune: bool,
    /// The most bytes that a worker may hold.
    pub memory: u64,
    /// Answers to related tasks, and other routines that the search may build on.
    pub related: Vec<Listing>,
    /// A program that passes every item: the search is for a shorter one.
    pub start: Option<Listing>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            strategy: Strategy::default(),
            max_len: None,
            words: None,
            genome: Genome::default(),
            constants: None,
            steps: None,
            top: 400,
            seed: 1,
            keep_going: false,
            prune: true,
            memory: 2 << 30,
            related: Vec::new(),
            start: None,
        }
    }
}
