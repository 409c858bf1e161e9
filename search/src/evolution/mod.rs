//! The evolutionary strategies: sampling by frequency tables, the base step, the selection of words and genes,
//! and Genetic-2. `docs/evolution.md` describes them.

mod base;
mod base_step;
mod chains;
mod deepening;
mod dictionary;
mod lineage;
mod options;
mod sampling;
mod selection;
mod split;
mod subtask;
mod tables;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use base::Base;
pub use options::{Budget, Evolution, Refinement};
pub(crate) use sampling::Sampling;
pub(crate) use selection::Selection;
pub(crate) use split::Split;
pub use tables::Tables;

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
