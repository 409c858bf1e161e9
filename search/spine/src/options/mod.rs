//! What the user asks of a search. It is data alone: the engines give it its meaning.

pub mod evolution;
mod strategy;
pub mod tables;

use forthwith_language::{Genome, Listing};
use serde::{Deserialize, Serialize};

pub use self::evolution::{Budget, Evolution, Refinement};
pub use self::strategy::Strategy;
pub use self::tables::Tables;
use crate::Attachment;

/// The longest list of partial programs.
pub const MAX_TOP: usize = 10_000;
/// In seconds. Its microseconds fit in 64 bits many times over.
const MAX_EFFORT: f64 = 3e10;
const MAX_LEN: usize = 1_000;
const MAX_NAMES: usize = 1_000;
pub const MAX_RELATED: usize = 64;
/// The most large terms, and the most digits in one.
pub const MAX_LARGE_TERMS: usize = 256;
const MAX_DIGITS: usize = 1_000;
pub const MAX_ASKED: usize = 1_000;
const MAX_EXCEPTIONS: usize = 64;
const LEAST_MEMORY: u64 = 16 << 20;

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
    /// The work after which the search ends by itself, in rough seconds of one core. The search counts it, so the
    /// result is the same on any machine or cluster. Until then the search is open-ended.
    pub effort: Option<f64>,
    /// The names of the parts of the search that are switched off.
    pub without: Vec<String>,
    /// A name for each input, for the explanation. They may be any text.
    pub names: Vec<String>,
    /// A sequence's terms that have no item, since they pass 32 bits: each index, and its term in decimal. With `auto`
    /// and `structured`, an answer's explanation must give them.
    pub large_terms: Vec<(i32, String)>,
    /// Inputs for which the explanation is to give the outputs.
    pub asked: Vec<Vec<i32>>,
    /// Whether the items are all that matters, so that any program that fits them is an answer.
    pub whole_domain: bool,
    /// The inputs of items that are known to be right, though they break the rule of the others.
    #[doc(hidden)]
    pub exceptions: Vec<Vec<i32>>,
    /// In place of a search: a question for the prover, in a form that may change in any release.
    #[doc(hidden)]
    pub question: Option<String>,
    /// The text of a prior, in place of the shipped one.
    pub prior: Option<String>,
    /// What [`Strategy::Mine`] works on.
    #[doc(hidden)]
    pub mining: Option<Mining>,
}

/// What a mining job is given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mining {
    pub sequences: Attachment,
    /// How many tasks of several inputs are made up and searched too, only to be learnt from.
    pub drills: u32,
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
            effort: None,
            without: Vec::new(),
            names: Vec::new(),
            large_terms: Vec::new(),
            asked: Vec::new(),
            whole_domain: false,
            exceptions: Vec::new(),
            question: None,
            prior: None,
            mining: None,
        }
    }
}

impl Options {
    /// These options after a change. Other crates cannot write `Options { .., ..other }`, since fields may be added.
    #[doc(hidden)]
    pub fn changed(mut self, change: impl FnOnce(&mut Options)) -> Options {
        change(&mut self);
        self
    }

    /// Whether the part of this name is switched on.
    #[doc(hidden)]
    pub fn uses(&self, part: &str) -> bool {
        !self.without.iter().any(|name| name == part)
    }

    /// Whether the strategy searches for descriptions.
    #[doc(hidden)]
    pub fn describes(&self) -> bool {
        matches!(self.strategy, Strategy::Auto | Strategy::Structured)
    }

    /// Whether a program is within `max_len`, in which a gene counts as one byte.
    #[doc(hidden)]
    pub fn allows_length(&self, listing: &Listing) -> bool {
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
        require(self.without.len() <= MAX_NAMES, format!("--without takes at most {MAX_NAMES} names"))?;
        validate_large_terms(&self.large_terms)?;
        require(self.asked.len() <= MAX_ASKED, format!("at most {MAX_ASKED} values can be asked for"))?;
        require(self.exceptions.len() <= MAX_EXCEPTIONS, format!("at most {MAX_EXCEPTIONS} items are exceptions"))?;
        require(!self.whole_domain || self.describes(), "--whole-domain needs --strategy auto or structured".into())?;
        if let Some(effort) = self.effort {
            require(effort > 0.0 && effort <= MAX_EFFORT, "--effort must be above 0, and under 950 years".into())?;
            let is_timed = matches!(self.evolution.budget, Some(Budget::Time(_)));
            require(!is_timed, "--effort does not look at the clock, so give --budget as a number of programs".into())?;
        }
        self.evolution.validate()
    }
}

pub fn validate_large_terms(terms: &[(i32, String)]) -> Result<(), String> {
    let is_number = |text: &str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        (1..=MAX_DIGITS).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    if terms.len() > MAX_LARGE_TERMS {
        return Err(format!("at most {MAX_LARGE_TERMS} large terms can be given"));
    }
    let bad = terms.iter().find(|(_, term)| !is_number(term));
    bad.map_or(Ok(()), |(index, _)| {
        Err(format!("the large term at {index} is no whole number of up to {MAX_DIGITS} digits"))
    })
}
