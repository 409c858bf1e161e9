//! Parts: the runs of a space's numbers that share one preparation.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// A run of numbers that are alike in what they need. A worker that has prepared a part gets more of it, and another
/// worker is given some only if that repays preparing it. Parts say who does what, and never change a tally.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// Its numbers.
    pub numbers: Range<u64>,
    /// Parts of a job that prepare the same thing have the same key, in any stage. `None` when it prepares nothing.
    pub key: Option<u64>,
    /// What preparing it takes, in rough microseconds of one core. The first of its numbers that a worker searches
    /// does that, through the engine's cache.
    pub preparing: u64,
    /// Its work comes in jobs of so many numbers, which no two workers can share.
    pub grain: u64,
}

impl Part {
    /// A part that prepares nothing, and can be cut anywhere.
    pub fn new(numbers: Range<u64>) -> Part {
        Part { numbers, key: None, preparing: 0, grain: 1 }
    }

    /// The same part, with a key made from what it prepares.
    pub fn sharing(self, prepared: impl Hash) -> Part {
        let mut hasher = DefaultHasher::new();
        prepared.hash(&mut hasher);
        Part { key: Some(hasher.finish()), ..self }
    }
}
