//! The frequency tables that sampling draws by: the initial ones, and how tables are mixed.

use std::borrow::Cow;
use std::sync::LazyLock;

use forthwith_language::Op;
use forthwith_spine::options::tables::{Counts, add, keep_most_frequent, name};
use forthwith_spine::{Tables, Vocabulary};

/// The sum of the word counts after [`blend`]: large, so that rounding loses nothing that matters.
const BLENDED_TOTAL: u128 = 1 << 24;
/// What one occurrence counts in the initial tables, so that they can hold fractions of one.
const SMOOTHING_SCALE: u64 = 256;
/// A gene that a table does not know is taken to be one word in so many, and all such genes one in so many.
const LEAST_RARITY_OF_A_GENE: u64 = 16;
const GENE_DILUTION: u64 = 3;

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
pub(super) static INITIAL: LazyLock<Tables> = LazyLock::new(|| smoothed(parse(include_str!("initial.tsv"))));

/// Reads words, pairs, triples and starts, with a blank line between them. A checkout may have changed the line ends.
fn parse(text: &str) -> Tables {
    let lines: Vec<&str> = text.lines().collect();
    let mut tables = Tables::default();
    for (counts, section) in tables.each_mut().into_iter().zip(lines.split(|line| line.is_empty())) {
        for line in section {
            let (count, key) = line.split_once('\t').expect("a line of the initial table has a tab");
            counts.insert(key.into(), count.parse().expect("a line of the initial table begins with a count"));
        }
    }
    tables
}

/// So few programs leave out pairs by chance. Each gets a little, as if its words were independent.
fn smoothed(mut tables: Tables) -> Tables {
    tables.each_mut().into_iter().flat_map(Counts::values_mut).for_each(|count| *count *= SMOOTHING_SCALE);
    let total: u64 = tables.words.values().sum();
    for (first, first_count) in &tables.words {
        for (second, second_count) in &tables.words {
            add(&mut tables.pairs, &format!("{first} {second}"), first_count * second_count / total / 4);
        }
    }
    tables
}

/// The known tables, with the genes that they do not know. A gene comes where its first word does, and goes on as
/// its last word does.
pub(super) fn with_genes<'a>(known: &'a Tables, vocabulary: &Vocabulary) -> Cow<'a, Tables> {
    let mut extended = Cow::Borrowed(known);
    let genome = &vocabulary.genome;
    let total = known.words.values().fold(0, |sum: u64, &count| sum.saturating_add(count));
    let frequency = total / LEAST_RARITY_OF_A_GENE.max(GENE_DILUTION * vocabulary.genes.len() as u64);
    for &index in &vocabulary.genes {
        let gene = &genome.genes()[usize::from(index)];
        let ops = vocabulary.code(Op::Call(index));
        let (Some(&first), Some(&last), None) = (ops.first(), ops.last(), known.words.get(&gene.name)) else {
            continue;
        };
        let (first, last) = (name(first, genome), name(last, genome));
        let scaled = |count: u64, word: &str| {
            let whole = known.words.get(word).map_or(1, |&count| count.max(1));
            u64::try_from(u128::from(count) * u128::from(frequency) / u128::from(whole)).unwrap_or(u64::MAX)
        };
        let tables = extended.to_mut();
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
    extended
}

#[cfg(test)]
mod tests {
    use forthwith_language::Gene;
    use forthwith_spine::testing::listing;

    use super::*;

    #[test]
    fn an_unknown_gene_stands_where_its_first_and_last_words_do() {
        let (body, mut vocabulary) = (listing("++ NEG").program, Vocabulary::with_constants([]));
        vocabulary.genes.push(vocabulary.genome.push(Gene { name: "G".into(), body }).unwrap());
        let known = Tables::learn(&vec![listing("DUP ++ NEG *"); 16]);
        let tables = with_genes(&known, &vocabulary);
        assert_eq!([tables.words["G"], tables.pairs["DUP G"], tables.pairs["G *"]], [4; 3]);
        assert!(!tables.pairs.contains_key("G NEG") && !tables.starts.contains_key("G"));
    }

    #[test]
    fn the_initial_table_has_its_four_sections_with_either_line_end() {
        let lines: Vec<&str> = include_str!("initial.tsv").lines().collect();
        let tables = parse(&lines.join("\r\n"));
        assert_eq!(tables, parse(&lines.join("\n")));
        for (counts, words) in tables.each().into_iter().zip([1, 2, 3, 1]) {
            assert!(!counts.is_empty() && counts.keys().all(|key| key.split(' ').count() == words));
        }
    }

    #[test]
    fn a_blend_gives_each_part_its_share_whatever_its_size() {
        let (small, large) = (Tables::learn(&[listing("NEG")]), Tables::learn(&[listing("++ ++ ++ ++ ++")]));
        let blend = blend(&[(&small, 3), (&large, 1)]);
        assert_eq!(blend.words["NEG"], 3 * blend.words["++"]);
    }
}
