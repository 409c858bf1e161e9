//! Reasons to doubt an answer, or the items: too little evidence, a rival that differs, and items that look wrong.

use std::collections::BTreeSet;

use forthwith_forth::{Item, Listing};

use crate::evidence::evidence_of;
use crate::report::{Rival, Suspect};

/// There are about 16 times as many programs for each further byte.
const BITS_A_BYTE: usize = 4;
/// Evidence beyond a program's own size that makes a fit by chance unlikely.
const MARGIN_BITS: usize = 12;
/// A rival that is longer than the answer by more than this is no reason for doubt.
pub(crate) const RIVAL_BYTES: usize = 2;
/// The most items that are ever blamed for a program's failure.
pub(crate) const MOST_SUSPECTS: usize = 2;
const MOST_PROBES: usize = 400;

/// Whether so few bits of output could be met by chance by some program of this length.
pub(crate) fn too_few<'a>(items: impl IntoIterator<Item = &'a Item>, length: usize) -> bool {
    // Even an output that was to be expected rules out some programs.
    let (bits, rows) = evidence_of(items);
    (bits as usize).max(rows) < length * BITS_A_BYTE + MARGIN_BITS
}

/// Inputs that the items lack but that are like theirs, smallest first: each differs from an item in one value,
/// and has no sign that the items lack in that place.
pub(crate) fn probes(items: &[Item]) -> Vec<Vec<i32>> {
    let given: BTreeSet<_> = items.iter().map(|item| &item.inputs).collect();
    let mut probes = BTreeSet::new();
    for place in 0..items[0].inputs.len() {
        let values = || items.iter().map(|item| item.inputs[place]);
        let (least, most) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        let like = |value: &i32| (least < 0 || *value >= least) && (most > 0 || *value <= most);
        for item in items {
            let x = item.inputs[place];
            let near = [1, -1, 2, 3, 5].map(|step| x.saturating_add(step));
            for value in near.into_iter().chain([x.saturating_mul(2), x.saturating_mul(3)]).filter(like) {
                let mut inputs = item.inputs.clone();
                inputs[place] = value;
                if !given.contains(&inputs) {
                    probes.insert((inputs.iter().map(|value| u64::from(value.unsigned_abs())).sum::<u64>(), inputs));
                }
            }
        }
    }
    let stride = probes.len().div_ceil(MOST_PROBES).max(1);
    probes.into_iter().step_by(stride).map(|(_, inputs)| inputs).collect()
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
