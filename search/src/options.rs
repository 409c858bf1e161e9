//! What the user asks of a search.

use forthwith_forth::{Genome, Listing};
use serde::{Deserialize, Serialize};

use crate::Evolution;
use crate::stage::MAX_TOP;

const MAX_LEN: usize = 1_000;
const MAX_NAMES: usize = 1_000;
pub(crate) const MAX_RELATED: usize = 64;
const LEAST_MEMORY: u64 = 16 << 20;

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
    /// Whether to go on until solved or stopped, rather than end after about a minute of a laptop's work.
    pub open_ended: bool,
    /// The options of the evolutionary strategies.
    pub evolution: Evolution,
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
            open_ended: false,
            evolution: Evolution::default(),
            prune: true,
            memory: 2 << 30,
            related: Vec::new(),
            start: None,
        }
    }
}

impl Options {
    /// Whether a program is within `max_len`, in which a gene counts as one byte.
    pub(crate) fn allows_length(&self, listing: &Listing) -> bool {
        self.max_len.is_none_or(|longest| listing.program.len() <= longest) || self.start.as_ref() == Some(listing)
    }

    /// Checks the limits that do not depend on the task.
    pub fn validate(&self) -> Result<(), String> {
        let require = |holds: bool, message: String| if holds { Ok(()) } else { Err(message) };
        require((1..=MAX_TOP).contains(&self.top), format!("--top must be from 1 to {MAX_TOP}"))?;
        require(self.max_len.is_none_or(|len| len <= MAX_LEN), format!("--max-len must be at most {MAX_LEN}"))?;
        require(self.memory >= LEAST_MEMORY, format!("--memory must be at least {} MiB", LEAST_MEMORY >> 20))?;
        let names = self.words.as_ref().map_or(1, Vec::len);
        require((1..=MAX_NAMES).contains(&names), format!("--words must name 1 to {MAX_NAMES} words"))?;
        require(self.related.len() <= MAX_RELATED, format!("at most {MAX_RELATED} related programs can be given"))?;
        for listing in self.related.iter().chain(&self.start) {
            listing.genome.expanded_length(&listing.program).map_err(|error| format!("a given program: {error}"))?;
        }
        self.evolution.validate()
    }
}
