//! What a mining job has found, in the form that `web/mined.js` draws: bounded in size, however much that is.

use std::collections::BTreeMap;
use std::sync::Arc;

use forthwith_mining::{Explained, Harvest};
use serde::Serialize;

use crate::results::by_frequency;

const SEQUENCES_SHOWN: usize = 100;

#[derive(Serialize)]
pub struct Mined {
    explained: usize,
    /// An even spread of those.
    sample: Vec<Arc<Explained>>,
    /// In how many explanations each part of the search had a hand, the most first.
    parts: Vec<(String, u64)>,
    /// The name of each mined gene, and what it computes.
    genes: Vec<(String, String)>,
}

impl Mined {
    pub fn of(harvest: &Harvest) -> Mined {
        let mut parts = BTreeMap::new();
        for explained in &harvest.explained {
            explained.solver.split(' ').for_each(|part| *parts.entry(part.to_string()).or_default() += 1);
        }
        let stride = harvest.explained.len().div_ceil(SEQUENCES_SHOWN).max(1);
        Mined {
            explained: harvest.explained.len(),
            sample: harvest.explained.iter().step_by(stride).cloned().collect(),
            parts: by_frequency(&parts),
            genes: harvest.genes.clone(),
        }
    }
}
