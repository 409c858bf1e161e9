//! The result of a search, as users and scripts see it. `docs/interface.md` describes each field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Why a search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// It has not.
    #[default]
    Running,
    /// The strategy had nothing more to try.
    Finished,
    /// Its time ran out.
    OutOfTime,
    /// The user stopped it.
    Cancelled,
}

/// The programs of one length, by score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LengthRow {
    /// In bytes.
    pub length: usize,
    /// The sum of the histogram.
    pub programs: u64,
    /// How many programs pass exactly `k` items.
    pub histogram: Vec<u64>,
}

/// A partial program, as text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TopRow {
    /// With the definitions that it needs.
    pub program: String,
    /// Its score.
    pub passed: usize,
}

/// A word or gene that was tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// The word's name, or the gene's definition.
    pub tried: String,
    /// The genome's quality without it.
    pub quality_before: f64,
    /// The genome's quality with it.
    pub quality_after: f64,
    /// The best score without it.
    pub best_before: u32,
    /// The best score with it.
    pub best_after: u32,
    /// Whether it stayed in the genome.
    pub kept: bool,
}

/// What a search found. It serialises to the JSON of `--json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The task's name.
    pub name: String,
    /// `solved`, `unsolved` or `cancelled`.
    pub status: String,
    /// Why the search ended.
    pub ending: Ending,
    /// The best program found, with the definitions that it needs.
    pub program: String,
    /// Its length in bytes, with genes expanded.
    pub length: usize,
    /// Its score.
    pub passed: usize,
    /// The number of items.
    pub items: usize,
    /// Whether it is a solution and every shorter length was searched to its end.
    pub shortest: bool,
    /// How long the job ran.
    pub seconds: f64,
    /// The seed.
    pub seed: u64,
    /// The step limit for one item.
    pub steps: u32,
    /// A row for each length whose programs were all counted.
    pub lengths: Vec<LengthRow>,
    /// The merged list of partial programs.
    pub top: Vec<TopRow>,
    /// How often each word occurs in that list.
    pub words: BTreeMap<String, u64>,
    /// How often each pair of words does.
    pub pairs: BTreeMap<String, u64>,
    /// The words and genes that were tried, in order.
    pub story: Vec<Trial>,
}
