//! From a user's options to a vocabulary and a step limit. What the user left open is chosen from the items.

use std::collections::BTreeMap;

use forthwith_language::{Item, Vocabulary, Word};

use crate::{Options, Strategy};

/// The constants that every enumeration tries unless told otherwise.
const SMALL_CONSTANTS: std::ops::RangeInclusive<i8> = -3..=11;
/// Each further constant widens every length of the full search by some percent.
const MOST_HINTS: usize = 4;
/// About the steps of one turn of a short loop.
const STEPS_A_TURN: u64 = 16;

/// The words, constants and genes that an answer may use.
pub fn vocabulary(options: &Options) -> Result<Vocabulary, String> {
    let mut vocabulary = Vocabulary::with_constants(match (&options.constants, options.strategy) {
        (Some(constants), _) => constants.clone(),
        // These solve for constants, so allowing all costs nothing.
        (None, Strategy::Auto | Strategy::Structured) => (i8::MIN..=i8::MAX).collect(),
        (None, _) => SMALL_CONSTANTS.collect(),
    });
    if let Some(names) = &options.words {
        vocabulary.genome = options.genome.clone();
        vocabulary.words.clear();
        for name in names {
            match (options.genome.find(name), Word::from_name(name)) {
                (Some(gene), _) => vocabulary.genes.push(gene),
                (_, Some(word)) => vocabulary.words.push(word),
                _ => return Err(format!("unknown word `{:.40}` among the allowed words", name.escape_debug())),
            }
        }
    }
    // The other strategies choose among the library's genes themselves.
    let library = &options.evolution.library;
    if options.strategy == Strategy::Full && !library.genes().is_empty() {
        if !vocabulary.genome.genes().is_empty() {
            return Err("with --strategy full, define genes in the file of --words or of --library, not in both".into());
        }
        vocabulary.genome = library.clone();
        vocabulary.genes = (0..=u8::MAX).take(library.genes().len()).collect();
    }
    sort_unique(&mut vocabulary.words);
    sort_unique(&mut vocabulary.constants);
    sort_unique(&mut vocabulary.genes);
    Ok(vocabulary)
}

pub fn sort_unique<T: Ord>(values: &mut Vec<T>) {
    values.sort();
    values.dedup();
}

/// The step limit that an answer must meet.
pub fn steps(options: &Options, items: &[Item]) -> u32 {
    options.steps.unwrap_or_else(|| match options.strategy {
        Strategy::Full => enumeration_steps(items),
        Strategy::Auto | Strategy::Structured => 1_000_000,
        _ if options.start.is_some() => 1_000_000,
        _ => steps_to_count_through(items, &[100_000, 1_000_000]),
    })
}

/// A step limit for trying every program, where loops that run to the limit are most of the cost.
pub fn enumeration_steps(items: &[Item]) -> u32 {
    steps_to_count_through(items, &[1_000, 10_000])
}

/// The first limit under which a loop can count up to the largest input. If none can, no answer counts that far,
/// and the least will do.
fn steps_to_count_through(items: &[Item], limits: &[u32]) -> u32 {
    let largest = items.iter().flat_map(|item| &item.inputs).map(|value| value.unsigned_abs()).max().unwrap_or(0);
    limits.iter().copied().find(|&limit| u64::from(limit) >= u64::from(largest) * STEPS_A_TURN).unwrap_or(limits[0])
}

/// The constants for trying every program: the small ones, and a few that the items point to.
pub fn enumeration_constants(items: &[Item]) -> Vec<i8> {
    let mut votes = BTreeMap::<i8, usize>::new();
    let mut vote = |value: i64, count: usize| {
        if let Some(value) = i8::try_from(value).ok().filter(|value| !SMALL_CONSTANTS.contains(value)) {
            *votes.entry(value).or_default() += count;
        }
    };
    for item in items {
        for &output in &item.outputs {
            // A value that is often the output, or its distance from an input, or its ratio to one.
            vote(output.into(), if item.inputs.iter().all(|&input| input == 0) { items.len() } else { 1 });
            for &input in item.inputs.iter().filter(|&&input| input != 0) {
                let (input, output) = (i64::from(input), i64::from(output));
                vote(output - input, 1);
                vote(output / input, 1);
                vote(input.checked_div(output).unwrap_or(0), 1);
            }
        }
    }
    if let Some(modulus) = modulus(items) {
        [modulus - 1, modulus].into_iter().for_each(|bound| vote(bound, items.len()));
    }
    let mut hints: Vec<_> = votes.into_iter().filter(|&(_, count)| count > 1 && count * 4 >= items.len()).collect();
    hints.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let mut constants: Vec<i8> = hints.iter().take(MOST_HINTS).map(|hint| hint.0).chain(SMALL_CONSTANTS).collect();
    sort_unique(&mut constants);
    constants
}

/// A bound that the outputs stay below while the inputs go far past it: a modulus, or one more than a mask.
pub fn modulus(items: &[Item]) -> Option<i64> {
    let largest = |cells: fn(&Item) -> &Vec<i32>| items.iter().flat_map(cells).copied().max().map_or(0, i64::from);
    let (input, output) = (largest(|item| &item.inputs), largest(|item| &item.outputs));
    (input > 4 * output).then_some(output + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::items_of;

    #[test]
    fn the_items_point_to_their_constants() {
        let chosen = |f: fn(i32) -> i32| enumeration_constants(&items_of((0..40).map(|x| x * 7), f));
        assert!(chosen(|x| x + 77).contains(&77));
        assert!(chosen(|x| x * 45).contains(&45));
        assert!(chosen(|x| x % 24).contains(&24));
        assert_eq!(chosen(|x| x * x + 1000), SMALL_CONSTANTS.collect::<Vec<_>>());
    }

    #[test]
    fn the_step_limit_lets_a_loop_count_through_the_inputs() {
        let limit = |largest| enumeration_steps(&items_of([1, largest], |x| x));
        assert_eq!([limit(20), limit(500), limit(i32::MIN)], [1_000, 10_000, 1_000]);
    }

    #[test]
    fn allowed_words_are_read_in_any_case_and_unknown_ones_named() {
        let with = |names: &[&str]| {
            let words = Some(names.iter().map(|name| name.to_string()).collect());
            vocabulary(&Options { words, ..Options::default() })
        };
        assert_eq!(with(&["negate", "dup", "DUP"]).unwrap().words, [Word::Dup, Word::Neg]);
        assert!(with(&["DUP", "TUCK"]).unwrap_err().contains("`TUCK`"));
    }
}
