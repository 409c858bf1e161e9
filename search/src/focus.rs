//! Which of a task's items the engines see. A large task is searched on a telling few, and what fails is added.

use std::collections::{BTreeMap, BTreeSet};

use forthwith_language::{Item, Signature};

/// The most items that a plan is given, unless it counts histograms for the user.
pub(crate) const MOST_ITEMS: usize = 256;
const SMALLEST: usize = 40;
const SPREAD: usize = 40;
const RARE: usize = 16;

/// The item without the cells that lie deeper than the signature. No valid program touches those, so the item is
/// beyond every search when they change.
pub(crate) fn trim(item: &Item, signature: Signature) -> Option<Item> {
    let deep = item.inputs.len() - signature.inputs;
    let (inputs, outputs) = (item.inputs[deep..].to_vec(), item.outputs[deep..].to_vec());
    (item.inputs[..deep] == item.outputs[..deep]).then_some(Item { inputs, outputs, line: item.line })
}

/// The smallest items, on which loops are quick and sequences consecutive; an even spread over the other sizes;
/// and some with the rarest outputs, which a spread would miss when few outputs occur. In the task's order.
pub(crate) fn telling_few(items: Vec<Item>) -> Vec<Item> {
    if items.len() <= MOST_ITEMS {
        return items;
    }
    let mut by_size: Vec<usize> = (0..items.len()).collect();
    let size = |item: &Item| item.inputs.iter().map(|value| u64::from(value.unsigned_abs())).sum::<u64>();
    by_size.sort_by_key(|&index| (size(&items[index]), &items[index].inputs));
    by_size.dedup_by_key(|index| &items[*index].inputs);

    let mut chosen: BTreeSet<usize> = by_size.iter().copied().take(SMALLEST).collect();
    // Each pick is moved a little, lest an even stride see only one residue of the inputs.
    let (last, stride) = (by_size.len() - 1, by_size.len().div_ceil(SPREAD));
    chosen.extend((0..SPREAD).map(|k| by_size[last.saturating_sub(k * stride + k * k * 7 % stride)]));

    let mut by_outputs = BTreeMap::<&[i32], Vec<usize>>::new();
    by_size.iter().for_each(|&index| by_outputs.entry(&items[index].outputs).or_default().push(index));
    if let Some(rarest) = by_outputs.values().min_by_key(|group| group.len()) {
        chosen.extend(rarest.iter().step_by(rarest.len().div_ceil(RARE)));
    }
    chosen.into_iter().map(|index| items[index].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::items_of;

    #[test]
    fn the_few_hold_the_smallest_the_largest_and_the_rare() {
        let few = telling_few(items_of((0..10_000).rev(), |x| i32::from(x % 1777 == 1000)));
        let has = |x| few.iter().any(|item| item.inputs == [x]);
        assert!(few.len() <= 100 && (0..40).all(has) && has(9_999) && has(2_777));
        assert!((0..5).all(|residue| few.iter().any(|item| item.inputs[0] > 40 && item.inputs[0] % 5 == residue)));
    }

    #[test]
    fn deep_cells_are_trimmed_only_when_they_stay() {
        let item = |inputs: &[i32], outputs: &[i32]| Item { inputs: inputs.into(), outputs: outputs.into(), line: 1 };
        let signature = Signature { inputs: 2, outputs: 1 };
        assert_eq!(trim(&item(&[9, 1, 2], &[9, 3]), signature), Some(item(&[1, 2], &[3])));
        assert_eq!(trim(&item(&[9, 1, 2], &[8, 3]), signature), None);
    }
}
