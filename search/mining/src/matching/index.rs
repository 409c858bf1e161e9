//! The keys of all sequences at one site.

use forthwith_spine::Stop;

use super::reading::Reading;
use super::site::Site;
use crate::corpus::Corpus;

/// A key that more sequences share says too little, and a hit on it would take long. The first of them keep it.
const MOST_A_KEY: usize = 24;
const FILTER_BITS_A_KEY: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    key: u64,
    pub target: u32,
    pub reading: Reading,
}

pub(super) struct Index {
    /// In order.
    entries: Vec<Entry>,
    /// A bit for the start of each key. It stays in the processor's cache, and rules out most candidates.
    filter: Vec<u64>,
}

/// The most that an index of so many sequences takes.
pub(super) fn bytes(sequences: usize, site: Site) -> u64 {
    (sequences * site.most_keys() * (size_of::<Entry>() + 2 * FILTER_BITS_A_KEY / 8)) as u64
}

impl Index {
    /// `None` when stopped.
    pub fn new(corpus: Corpus, site: Site, stop: &Stop) -> Option<Index> {
        let mut all = Vec::new();
        for target in 0..corpus.len() {
            (!stop.is_set()).then_some(())?;
            let keys = corpus.get(target).map(|sequence| site.keys_of(sequence.earlier_cells())).unwrap_or_default();
            all.extend(keys.into_iter().map(|(key, reading)| Entry { key, target, reading }));
        }
        all.sort_unstable();
        let kept = all.chunk_by(|a, b| a.key == b.key).flat_map(|alike| alike.iter().take(MOST_A_KEY));
        let mut index = Index { entries: kept.copied().collect(), filter: Vec::new() };
        index.filter.resize((index.entries.len() * FILTER_BITS_A_KEY / 64).next_power_of_two(), 0);
        for place in 0..index.entries.len() {
            let (word, bit) = index.bit(index.entries[place].key);
            index.filter[word] |= bit;
        }
        Some(index)
    }

    fn bit(&self, key: u64) -> (usize, u64) {
        ((key >> 32) as usize & (self.filter.len() - 1), 1 << (key >> 58))
    }

    pub fn get(&self, key: u64) -> &[Entry] {
        let (word, bit) = self.bit(key);
        if self.filter[word] & bit == 0 {
            return &[];
        }
        let rest = &self.entries[self.entries.partition_point(|entry| entry.key < key)..];
        &rest[..rest.iter().take_while(|entry| entry.key == key).count()]
    }
}
