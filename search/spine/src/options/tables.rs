//! Frequency tables: how often words, pairs and triples occur in a list of programs.

use std::collections::BTreeMap;

use forthwith_language::{Genome, Listing, Op, Program};
use serde::{Deserialize, Serialize};

/// In one table.
const MAX_ENTRIES: usize = 20_000;
/// Three of the longest names, and two spaces.
const MAX_KEY_BYTES: usize = 770;

/// Counts by name. The names of a pair or a triple are joined by spaces, and operands are left out.
pub type Counts = BTreeMap<String, u64>;

/// The frequency tables. A name that a search does not know is passed over, so tables carry from task to task.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tables {
    /// Words and genes.
    pub words: BTreeMap<String, u64>,
    /// Two neighbours.
    #[serde(default)]
    pub pairs: BTreeMap<String, u64>,
    /// Three neighbours.
    #[serde(default)]
    pub triples: BTreeMap<String, u64>,
    /// Words that begin a program, or that a jump lands on.
    #[serde(default)]
    pub starts: BTreeMap<String, u64>,
    /// The operands of `CONST`, in decimal.
    #[serde(default)]
    pub operands: BTreeMap<String, u64>,
}

impl Tables {
    /// The tables of these programs, with their genes expanded.
    pub fn learn<'a>(programs: impl IntoIterator<Item = &'a Listing>) -> Tables {
        let expanded: Vec<Program> = programs.into_iter().filter_map(Listing::expand).collect();
        Tables::count(expanded.iter().map(|program| (program, 1)), &Genome::default())
    }

    /// The tables of programs that each count as many times as its weight.
    #[doc(hidden)]
    pub fn count<'a>(programs: impl Iterator<Item = (&'a Program, u64)>, genome: &Genome) -> Tables {
        let mut tables = Tables::default();
        for (program, weight) in programs {
            let ops = program.ops();
            let names: Vec<&str> = ops.iter().map(|&op| name(op, genome)).collect();
            for (words, counts) in (1..).zip([&mut tables.words, &mut tables.pairs, &mut tables.triples]) {
                names.windows(words).for_each(|chain| add(counts, &chain.join(" "), weight));
            }
            let starts = ops.iter().filter_map(|op| op.target()).chain([0]);
            starts.filter_map(|index| names.get(index)).for_each(|name| add(&mut tables.starts, name, weight));
            for op in ops {
                if let Op::Const(value) = op {
                    add(&mut tables.operands, &value.to_string(), weight);
                }
            }
        }
        tables.each_mut().into_iter().for_each(keep_most_frequent);
        tables
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), String> {
        let fits = |counts: &Counts| counts.len() <= MAX_ENTRIES && counts.keys().all(|key| key.len() <= MAX_KEY_BYTES);
        let limits = || format!("a frequency table holds at most {MAX_ENTRIES} names of {MAX_KEY_BYTES} bytes");
        self.each().into_iter().all(fits).then_some(()).ok_or_else(limits)
    }

    #[doc(hidden)]
    pub fn each(&self) -> [&Counts; 5] {
        [&self.words, &self.pairs, &self.triples, &self.starts, &self.operands]
    }

    #[doc(hidden)]
    pub fn each_mut(&mut self) -> [&mut Counts; 5] {
        [&mut self.words, &mut self.pairs, &mut self.triples, &mut self.starts, &mut self.operands]
    }
}

/// What an instruction is counted as.
pub fn name(op: Op, genome: &Genome) -> &str {
    match op {
        Op::Call(gene) => genome.genes().get(usize::from(gene)).map_or("?", |gene| &gene.name),
        _ => op.word().map_or("?", |word| word.name()),
    }
}

pub fn add(counts: &mut Counts, key: &str, more: u64) {
    match counts.get_mut(key) {
        Some(count) => *count = count.saturating_add(more),
        None => drop(counts.insert(key.into(), more)),
    }
}

pub fn keep_most_frequent(counts: &mut Counts) {
    if counts.len() > MAX_ENTRIES {
        let mut entries: Vec<_> = std::mem::take(counts).into_iter().collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        counts.extend(entries.into_iter().take(MAX_ENTRIES));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::listing;

    #[test]
    fn chains_starts_and_operands_are_counted() {
        let tables = Tables::learn(&[listing("DUP IF 2 NEG CONST 7 *"), listing("DUP IF -2")]);
        assert_eq!((tables.words["DUP"], tables.words["CONST"]), (2, 1));
        assert_eq!((tables.pairs["DUP IF"], tables.triples["IF NEG CONST"]), (2, 1));
        assert_eq!(tables.starts, Counts::from([("DUP".into(), 3), ("CONST".into(), 1)]));
        assert_eq!(tables.operands, Counts::from([("7".into(), 1)]));
    }
}
