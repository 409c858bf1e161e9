//! What plans note in the findings, and a report shows as it is.

use serde::{Deserialize, Serialize};

use crate::options::Tables;

/// The programs of one length, by score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LengthRow {
    /// In bytes.
    pub length: usize,
    /// The sum of the histogram.
    pub programs: u64,
    /// How many programs pass exactly `k` items.
    pub histogram: Vec<u64>,
}

impl LengthRow {
    #[doc(hidden)]
    pub fn new(length: usize, programs: u64, histogram: Vec<u64>) -> LengthRow {
        LengthRow { length, programs, histogram }
    }
}

/// A word or gene that was tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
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

impl Trial {
    /// Each pair is what held before the trial, and after it.
    #[doc(hidden)]
    pub fn new(tried: String, quality: [f64; 2], best: [u32; 2], kept: bool) -> Trial {
        let [quality_before, quality_after] = quality;
        let [best_before, best_after] = best;
        Trial { tried, quality_before, quality_after, best_before, best_after, kept }
    }
}

/// What an evolutionary search leaves for the next job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heritage {
    /// The admissible words and genes, as the text of an `.adm` file.
    pub admissible: String,
    /// The definitions of the genes, as the text of a library.
    pub genes: String,
    /// The frequency tables of the last list of partial programs.
    pub tables: Tables,
}

impl Heritage {
    #[doc(hidden)]
    pub fn new(admissible: String, genes: String, tables: Tables) -> Heritage {
        Heritage { admissible, genes, tables }
    }
}
