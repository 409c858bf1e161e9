//! What the user asks of the evolutionary strategies.

use std::time::Duration;

use forthwith_language::{Genome, effect};
use serde::{Deserialize, Serialize};

use super::strategy::Strategy;
use super::tables::Tables;

/// The longest program that is sampled, in bytes.
pub const MAX_SAMPLED_LENGTH: usize = 40;
pub const MAX_PROGRAMS: u64 = 1 << 50;
const MAX_TIME: Duration = Duration::from_secs(365 * 24 * 3600);
const MAX_GROUPED_WORDS: usize = 255;

/// The paper's T: how much one base step samples, over all of its cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Budget {
    /// This many programs. The result depends on the seed alone.
    Programs(u64),
    /// For this long. The result also depends on the machines.
    Time(Duration),
}

impl Budget {
    /// The budget, doubled this many times, or the largest.
    #[doc(hidden)]
    pub fn doubled(self, times: u32) -> Budget {
        let factor = 1 << times.min(20);
        match self {
            Budget::Programs(programs) => Budget::Programs(programs.saturating_mul(factor.into()).min(MAX_PROGRAMS)),
            Budget::Time(time) => Budget::Time((time * factor).min(MAX_TIME)),
        }
    }

    /// The most programs. Under a budget in time, that is more than any cluster draws.
    #[doc(hidden)]
    pub fn programs(self) -> u64 {
        match self {
            Budget::Programs(programs) => programs,
            Budget::Time(_) => MAX_PROGRAMS,
        }
    }

    /// The time, if the budget is one.
    #[doc(hidden)]
    pub fn time(self) -> Option<Duration> {
        match self {
            Budget::Programs(_) => None,
            Budget::Time(time) => Some(time),
        }
    }
}

/// A way in which the method differs from the published one. `docs/evolution.md` describes and measures each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Refinement {
    /// Draw only valid programs, rather than discard the others.
    Valid,
    /// Weigh each draw by all the templates that can complete it. It needs `Valid`.
    Templates,
    /// Rare items weigh more, and programs that pass them count for more in the tables.
    Ranking,
    /// Markov sampling looks two words back.
    Triples,
    /// Mix in a table that was learnt from solved tasks.
    Initial,
    /// Retire a length whose programs repeat.
    Saturation,
    /// Use the library's genes and groups.
    Library,
    /// Candidates for genes have up to 6 words, and are weighed by their programs' scores.
    Chains,
    /// Answers to related tasks become genes.
    Related,
    /// The operands of `CONST` have a frequency table of their own.
    Operands,
    /// A trial starts from the partial programs of the last genome that was kept.
    Inheritance,
    /// `words` and `genes` follow their trials of words with full searches deeper than L0, in the most frequent words.
    Deepening,
    /// After their trials, `words` and `genes` still draw the dropped words in the cycles that explore.
    Recall,
    /// A partial program pays for its length with the selected genes expanded.
    Parsimony,
}

impl Refinement {
    /// Every refinement, with its name in options.
    pub const ALL: &[(Refinement, &str)] = &[
        (Refinement::Valid, "valid"),
        (Refinement::Templates, "templates"),
        (Refinement::Ranking, "ranking"),
        (Refinement::Triples, "triples"),
        (Refinement::Initial, "initial"),
        (Refinement::Saturation, "saturation"),
        (Refinement::Library, "library"),
        (Refinement::Chains, "chains"),
        (Refinement::Related, "related"),
        (Refinement::Operands, "operands"),
        (Refinement::Inheritance, "inheritance"),
        (Refinement::Deepening, "deepening"),
        (Refinement::Recall, "recall"),
        (Refinement::Parsimony, "parsimony"),
    ];
}

/// The options of `random`, `markov`, `base`, `words`, `genes` and `split`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Evolution {
    /// The paper's L0: the longest program of a base step's full search.
    pub full_length: Option<usize>,
    /// The paper's L1: the longest program that is sampled.
    pub sampled_length: usize,
    /// The paper's T.
    pub budget: Option<Budget>,
    /// How many random programs a genome's quality is measured on.
    pub quality_programs: u64,
    /// The method as published: no refinement but those in `with`.
    pub published: bool,
    /// Refinements that are switched on.
    pub with: Vec<Refinement>,
    /// Refinements that are switched off, even if they are in `with`.
    pub without: Vec<Refinement>,
    /// Tables from an earlier job. They take the place of the initial table.
    pub tables: Option<Tables>,
    /// Genes from outside the job.
    pub library: Genome,
    /// Names of words and genes that are admitted together, each with its share of the group's frequency.
    pub groups: Vec<Vec<(String, u32)>>,
    /// The strategy for the sub-tasks of `split`.
    pub subtasks: Strategy,
}

impl Default for Evolution {
    fn default() -> Evolution {
        Evolution {
            full_length: None,
            sampled_length: 14,
            budget: None,
            quality_programs: 1_000_000,
            published: false,
            with: Vec::new(),
            without: Vec::new(),
            tables: None,
            library: Genome::default(),
            groups: Vec::new(),
            subtasks: Strategy::Structured,
        }
    }
}

impl Evolution {
    /// Whether a refinement is on.
    pub fn uses(&self, refinement: Refinement) -> bool {
        !self.without.contains(&refinement) && (!self.published || self.with.contains(&refinement))
    }

    /// Checks the limits.
    pub(super) fn validate(&self) -> Result<(), String> {
        let programs = 1..=MAX_PROGRAMS;
        if self.sampled_length.max(self.full_length.unwrap_or(0)) > MAX_SAMPLED_LENGTH {
            return Err(format!("--l0 and --l1 must be at most {MAX_SAMPLED_LENGTH}"));
        }
        if self.full_length.is_some_and(|length| length > self.sampled_length) {
            return Err(format!("--l0 must be at most --l1, which is {}", self.sampled_length));
        }
        if self.budget.is_some_and(|budget| match budget {
            Budget::Programs(count) => !programs.contains(&count),
            Budget::Time(time) => time.is_zero() || time > MAX_TIME,
        }) {
            return Err(format!("--budget must be 1 to {MAX_PROGRAMS} programs, or a time above 0 and up to a year"));
        }
        if !programs.contains(&self.quality_programs) {
            return Err(format!("--quality-programs must be from 1 to {MAX_PROGRAMS}"));
        }
        if self.with.len().max(self.without.len()) > Refinement::ALL.len() {
            return Err("--with or --without repeats a refinement".into());
        }
        for gene in self.library.genes() {
            let unusable = |invalid| format!("no search can use the library's gene {}: {invalid}", gene.name);
            effect(&self.library.flatten(&gene.body)).map_err(unusable)?;
        }
        validate_groups(&self.groups)?;
        self.tables.as_ref().map_or(Ok(()), Tables::validate)
    }
}

pub fn validate_groups(groups: &[Vec<(String, u32)>]) -> Result<(), String> {
    let members = || groups.iter().flatten();
    if groups.iter().any(Vec::is_empty) || members().count() > MAX_GROUPED_WORDS || members().any(|word| word.1 == 0) {
        return Err(format!("groups may hold {MAX_GROUPED_WORDS} words in all, and each word's share is at least 1"));
    }
    Ok(())
}
