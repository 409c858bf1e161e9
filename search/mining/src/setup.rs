//! What every stage of a mining job carries.

use forthwith_spine::{Attachment, Cache};
use forthwith_synthesis::bulk::{Prior, Workshop};
use serde::{Deserialize, Serialize};

use crate::corpus::Corpus;

/// Searches this short have no use for more, and the rest of a worker's memory stays free.
const MOST_MEMORY: u64 = 512 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub sequences: Attachment,
    /// The text of the prior that was learnt last.
    pub prior: String,
    pub without: Vec<String>,
}

impl Setup {
    pub fn validate(&self) -> Result<(), String> {
        self.prior.parse::<Prior>().map(drop)
    }

    pub fn corpus(&self) -> Option<Corpus<'_>> {
        Corpus::of(&self.sequences)
    }

    /// What is left for tables and banks, of the memory that a worker may hold.
    pub fn room(&self, memory: u64) -> u64 {
        memory.saturating_sub(self.sequences.bytes().map_or(0, |bytes| bytes.len() as u64)).min(MOST_MEMORY)
    }

    pub fn workshop(&self, cache: &Cache, memory: u64) -> Workshop {
        Workshop::new(&self.prior, &self.without, cache.clone(), self.room(memory))
    }
}
