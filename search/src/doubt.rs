//! Reasons to doubt an answer, or the items: too little evidence, a rival that differs, and items that look wrong.

use forthwith_language::{Item, Listing};

use forthwith_spine::Options;
use forthwith_spine::evidence::{BITS_A_BYTE, evidence_of, is_sequence};
pub(crate) use forthwith_spine::evidence::{MOST_SUSPECTS, probes, too_few};
use forthwith_synthesis::Description;
use serde::{Deserialize, Serialize};

/// A rival that is longer than the answer by more than this is no reason for doubt.
pub(crate) const RIVAL_BYTES: usize = 2;

/// A description of more bits than this must predict more than one item in so many, of up to so many.
const SHORT_BITS: f64 = 36.0;
const PREDICTED_SHARE: usize = 6;
const AMPLE_ITEMS: usize = 30;
/// A sequence's later terms often meet a case that its first ones lack. So with fewer bits to spare than this, more
/// than one of its terms in so many must be predicted.
const AMPLE_BITS_OF_A_SEQUENCE: f64 = 24.0;
const PREDICTED_SHARE_OF_A_SEQUENCE: usize = 3;
/// Fewer items in a row are a table.
const LEAST_TERMS: usize = 12;

/// How far the items speak for an answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// What it takes to write the answer down.
    pub bits: f64,
    /// How many more it takes to write down the outputs that it gives.
    pub spare_bits: f64,
    /// How many of the items and large terms it gives beyond those that are needed to pin it down.
    pub predicted: usize,
    /// How many of the large terms it gives. It was too slow for any others.
    pub large_terms: usize,
}

impl Evidence {
    /// `searched` are those of a task's `items` that the search saw.
    pub(crate) fn of(
        searched: &[Item],
        items: usize,
        options: &Options,
        length: usize,
        description: Option<&Description>,
    ) -> Evidence {
        let of_first = |count: usize| f64::from(evidence_of(&searched[..count]).0);
        let large = description.map(|description| description.large_bits(&options.large_terms)).unwrap_or_default();
        let all = of_first(searched.len()) + f64::from(large.iter().sum::<u32>());
        let bits = description.map_or((length * BITS_A_BYTE) as f64, Description::bits);
        let spare_bits = description.map_or(all - bits, Description::spare_bits);

        // Behind a reduction the outputs say less, so the answer takes a greater share of them.
        let cost = all * bits / (bits + spare_bits).max(1.0);
        let counts = Vec::from_iter(1..=searched.len());
        let mut needed = 1 + counts.partition_point(|&count| of_first(count) < cost);
        let mut paid = of_first(searched.len());
        for &term in &large {
            paid += f64::from(term);
            needed += usize::from(paid < cost);
        }
        Evidence { bits, spare_bits, predicted: (items + large.len()).saturating_sub(needed), large_terms: large.len() }
    }
}

/// Whether a solution may fit by chance: it takes nearly all of the evidence to write it down, as a description and as
/// a program, or nearly all of the items to pin it down.
pub(crate) fn is_doubtful(
    evidence: Evidence,
    items: &[Item],
    length: usize,
    description: Option<&Description>,
) -> bool {
    let Some(description) = description else { return too_few(items, length) };
    let is_long = evidence.bits > SHORT_BITS;
    let has_predicted_few = PREDICTED_SHARE * evidence.predicted <= items.len().min(AMPLE_ITEMS) && is_long;
    let is_thin = evidence.spare_bits < AMPLE_BITS_OF_A_SEQUENCE
        && PREDICTED_SHARE_OF_A_SEQUENCE * evidence.predicted <= items.len().min(AMPLE_ITEMS);
    let is_sequence = items.len() >= LEAST_TERMS && is_sequence(items.iter().map(|item| &item.inputs[..]));
    has_predicted_few
        || (is_sequence && is_thin)
        || (description.is_doubtful() && (is_sequence || is_long || too_few(items, length)))
}

/// Another short program that fits every item, and an input on which it differs from the answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rival {
    /// With the definitions that it needs.
    pub program: String,
    /// The input.
    pub inputs: Vec<i32>,
    /// What the answer leaves for it.
    pub outputs: Vec<i32>,
    /// What the rival leaves.
    pub rival_outputs: Vec<i32>,
}

/// An item that may be wrong, since a short program passes all but one or two.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    /// Its line in the user's file.
    pub line: u32,
    /// Its inputs.
    pub inputs: Vec<i32>,
    /// Its outputs.
    pub outputs: Vec<i32>,
    /// What the program leaves instead, unless it faults.
    pub program_outputs: Option<Vec<i32>>,
}

/// The first of the other solutions that is nearly as short as the answer and gives other outputs on some probe.
pub(crate) fn rival(answer: &Listing, others: &[Listing], items: &[Item], steps: u32, name: &str) -> Option<Rival> {
    let close = |other: &&Listing| *other != answer && other.length() <= answer.length() + RIVAL_BYTES;
    others.iter().find(close)?;
    let ours = answer.interpreter(steps);
    let run = |inputs: Vec<i32>| ours.run(&inputs).ok().map(|stack| (inputs, stack));
    let results: Vec<_> = probes(items).into_iter().filter_map(run).collect();
    others.iter().filter(close).find_map(|other| {
        let theirs = other.interpreter(steps);
        results.iter().find_map(|(inputs, outputs)| {
            let rival_outputs = theirs.run(inputs).ok().filter(|stack| **stack != **outputs)?.to_vec();
            Some(Rival { program: other.text(name), inputs: inputs.clone(), outputs: outputs.to_vec(), rival_outputs })
        })
    })
}

/// The one or two items that a program fails, when the rest are ample evidence for it.
pub(crate) fn suspects(listing: &Listing, items: &[Item], steps: u32) -> Vec<Suspect> {
    let interpreter = listing.interpreter(steps);
    let failed: Vec<_> = items.iter().filter(|item| !interpreter.passes(item)).take(MOST_SUSPECTS + 1).collect();
    let rest = items.iter().filter(|item| !failed.contains(item));
    if failed.len() > MOST_SUSPECTS || failed.len() * 5 > items.len() || too_few(rest, listing.length()) {
        return Vec::new();
    }
    let suspect = |item: &&Item| Suspect {
        line: item.line,
        inputs: item.inputs.clone(),
        outputs: item.outputs.clone(),
        program_outputs: interpreter.run(&item.inputs).ok().map(|stack| stack.to_vec()),
    };
    failed.iter().map(suspect).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{items_of, listing};

    #[test]
    fn three_squares_are_too_few_and_twenty_are_not() {
        assert!(too_few(&items_of(1..=3, |x| x * x), 2));
        assert!(too_few(&items_of([3; 50], |x| x * x), 2));
        assert!(!too_few(&items_of(1..=20, |x| x * x), 2));
    }

    #[test]
    fn a_rival_comes_with_an_input_that_tells_them_apart() {
        let (items, answer) = (items_of([0, 2], |x| x * x), listing("DUP *"));
        let found = rival(&answer, &[answer.clone(), listing("DUP +")], &items, 100, "F").unwrap();
        assert_eq!((found.inputs, found.outputs, found.rival_outputs), (vec![1], vec![1], vec![2]));
        assert_eq!(rival(&answer, &[listing("NEG DUP *")], &items, 100, "F"), None);
    }

    #[test]
    fn only_one_or_two_items_among_many_are_suspected() {
        let lines = |wrong: &[i32]| {
            let items = items_of(0..30, |x| x * x + i32::from(wrong.contains(&x)));
            suspects(&listing("DUP *"), &items, 100).iter().map(|suspect| suspect.line).collect::<Vec<_>>()
        };
        assert_eq!(lines(&[4, 9]), [6, 11]);
        assert!(lines(&[4, 9, 12]).is_empty());
    }
}
