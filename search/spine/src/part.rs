//! Parts: the runs of a space's numbers that share one preparation.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// A run of numbers that share one preparation, such as a bank. A worker that has prepared it gets more of it, and
/// an idle worker gets another. Parts say who does what, and never change a tally.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// Its numbers.
    pub numbers: Range<u64>,
    /// Parts of a job that prepare the same thing have the same key, in any stage. `None` when it is only this one's.
    pub key: Option<u64>,
    /// What preparing it takes, in rough microseconds of one core.
    pub preparing: u64,
    /// The memory that it holds while its numbers are searched. A worker searches only as many parts at once as fit
    /// in the stage's memory, and always one.
    pub bytes: u64,
}

impl Part {
    /// A part of which nothing is known, so it may take all of the memory.
    pub fn new(numbers: Range<u64>) -> Part {
        Part { numbers, key: None, preparing: 0, bytes: u64::MAX }
    }

    /// The same part, with a key made from what it prepares.
    pub fn sharing(self, prepared: impl Hash) -> Part {
        let mut hasher = DefaultHasher::new();
        prepared.hash(&mut hasher);
        Part { key: Some(hasher.finish()), ..self }
    }
}
