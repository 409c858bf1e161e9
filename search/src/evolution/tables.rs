//! Frequency tables: how often words, pairs and triples occur in a list of programs.

use std::collections::BTreeMap;

use forthwith_forth::{Genome, Listing, Op, Program};
use serde::{Deserialize, Serialize};

use crate::problem::Vocabulary;

/// In one table.
const MAX_ENTRIES: usize = 20_000;
/// Three of the longest names, and two spaces.
const MAX_KEY_BYTES: usize = 770;
/// The sum of the word counts after [`Tables::blend`]: large, so that rounding loses nothing that matters.
const BLENDED_TOTAL: u128 = 1 << 24;
/// What one occurrence counts in the initial tables, so that they can hold fractions of one.
const SMOOTHING_SCALE: u64 = 256;
/// A gene that a table does not know is taken to be one word in so many, and all such genes one in so many.
const LEAST_RARITY_OF_A_GENE: u64 = 16;
const GENE_DILUTION: u64 = 3;

/// Counts by name. The names of a pair or a triple are joined by spaces, and operands are left out.
pub(super) type Counts = BTreeMap<String, u64>;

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
    pub(super) fn count<'a>(programs: impl Iterator<Item = (&'a Program, u64)>, genome: &Genome) -> Tables {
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

    /// The sum of tables, each scaled to its share of the words.
    pub(super) fn blend(parts: &[(&Tables, u32)]) -> Tables {
        let shares: u128 = parts.iter().map(|part| u128::from(part.1)).sum();
        let mut blend = Tables::default();
        for &(tables, share) in parts {
            let total: u128 = tables.words.values().map(|&count| u128::from(count)).sum();
            for (sums, counts) in blend.each_mut().into_iter().zip(tables.each()) {
                for (key, &count) in counts {
                    let scaled = u128::from(count) * BLENDED_TOTAL * u128::from(share) / (total * shares).max(1);
                    add(sums, key, u64::try_from(scaled).unwrap_or(u64::MAX));
                }
            }
        }
        blend.each_mut().into_iter().for_each(keep_most_frequent);
        blend
    }

    /// The tables that `examples/learn.rs` learnt from Forthwith's own answers.
    pub(super) fn initial() -> Tables {
        let mut tables = Tables::default();
        // Words, pairs, triples and starts, with a blank line between them.
        for (counts, text) in tables.each_mut().into_iter().zip(include_str!("initial.tsv").split("\n\n")) {
            let entries = text.lines().filter_map(|line| line.split_once('\t'));
            counts.extend(entries.filter_map(|(count, key)| Some((key.into(), count.parse().ok()?))));
        }
        // So few programs leave out pairs by chance. Each gets a little, as if its words were independent.
        tables.each_mut().into_iter().flat_map(Counts::values_mut).for_each(|count| *count *= SMOOTHING_SCALE);
        let total: u64 = tables.words.values().sum();
        for (first, first_count) in &tables.words {
            for (second, second_count) in &tables.words {
                add(&mut tables.pairs, &format!("{first} {second}"), first_count * second_count / total / 4);
            }
        }
        tables
    }

    /// These tables, with the genes that they do not know. A gene comes where its first word does, and goes on as
    /// its last word does.
    pub(super) fn with_genes(&self, vocabulary: &Vocabulary) -> Tables {
        let (mut tables, genome) = (self.clone(), &vocabulary.genome);
        let total = self.words.values().fold(0, |sum: u64, &count| sum.saturating_add(count));
        let frequency = total / LEAST_RARITY_OF_A_GENE.max(GENE_DILUTION * vocabulary.genes.len() as u64);
        for gene in vocabulary.genes.iter().map(|&gene| &genome.genes()[usize::from(gene)]) {
            let ops = genome.flatten(&gene.body);
            let (Some(&first), Some(&last), None) = (ops.first(), ops.last(), self.words.get(&gene.name)) else {
                continue;
            };
            let (first, last) = (name(first, genome), name(last, genome));
            let scaled = |count: u64, word: &str| {
                let whole = self.words.get(word).map_or(1, |&count| count.max(1));
                u64::try_from(u128::from(count) * u128::from(frequency) / u128::from(whole)).unwrap_or(u64::MAX)
            };
            tables.words.insert(gene.name.clone(), frequency);
            for counts in [&mut tables.pairs, &mut tables.triples, &mut tables.starts] {
                // What comes before the gene is added first, so that a gene can follow itself.
                let before = counts.iter().filter_map(|(key, &count)| {
                    let earlier = key.strip_suffix(first).filter(|rest| rest.is_empty() || rest.ends_with(' '))?;
                    Some((format!("{earlier}{}", gene.name), scaled(count, first)))
                });
                counts.extend(before.collect::<Vec<_>>());
                let after = counts.iter().filter_map(|(key, &count)| {
                    let later = key.strip_prefix(last).filter(|rest| rest.starts_with(' '))?;
                    Some((format!("{}{later}", gene.name), scaled(count, last)))
                });
                counts.extend(after.collect::<Vec<_>>());
                keep_most_frequent(counts);
            }
        }
        tables
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        let fits = |counts: &Counts| counts.len() <= MAX_ENTRIES && counts.keys().all(|key| key.len() <= MAX_KEY_BYTES);
        let limits = || format!("a frequency table holds at most {MAX_ENTRIES} names of {MAX_KEY_BYTES} bytes");
        self.each().into_iter().all(fits).then_some(()).ok_or_else(limits)
    }

    fn each(&self) -> [&Counts; 5] {
        [&self.words, &self.pairs, &self.triples, &self.starts, &self.operands]
    }

    fn each_mut(&mut self) -> [&mut Counts; 5] {
        [&mut self.words, &mut self.pairs, &mut self.triples, &mut self.starts, &mut self.operands]
    }
}

/// What an instruction is counted as.
pub(super) fn name(op: Op, genome: &Genome) -> &str {
    match op {
        Op::Call(gene) => genome.genes().get(usize::from(gene)).map_or("?", |gene| &gene.name),
        _ => op.word().map_or("?", |word| word.name()),
    }
}

fn add(counts: &mut Counts, key: &str, more: u64) {
    match counts.get_mut(key) {
        Some(count) => *count = count.saturating_add(more),
        None => drop(counts.insert(key.into(), more)),
    }
}

fn keep_most_frequent(counts: &mut Counts) {
    if counts.len() > MAX_ENTRIES {
        let mut entries: Vec<_> = std::mem::take(counts).into_iter().collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        counts.extend(entries.into_iter().take(MAX_ENTRIES));
    }
}

#[cfg(test)]
mod tests {
    use forthwith_forth::Gene;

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

    #[test]
    fn an_unknown_gene_stands_where_its_first_and_last_words_do() {
        let (body, mut vocabulary) = (listing("++ NEG").program, Vocabulary::with_constants([]));
        vocabulary.genes.push(vocabulary.genome.push(Gene { name: "G".into(), body }).unwrap());
        let tables = Tables::learn(&vec![listing("DUP ++ NEG *"); 16]).with_genes(&vocabulary);
        assert_eq!([tables.words["G"], tables.pairs["DUP G"], tables.pairs["G *"]], [4; 3]);
        assert!(!tables.pairs.contains_key("G NEG") && !tables.starts.contains_key("G"));
    }

    #[test]
    fn a_blend_gives_each_part_its_share_whatever_its_size() {
        let (small, large) = (Tables::learn(&[listing("NEG")]), Tables::learn(&[listing("++ ++ ++ ++ ++")]));
        let blend = Tables::blend(&[(&small, 3), (&large, 1)]);
        assert_eq!(blend.words["NEG"], 3 * blend.words["++"]);
    }
}
