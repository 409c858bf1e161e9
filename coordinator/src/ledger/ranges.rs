//! Sets of numbers, kept as ranges.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Disjoint ranges, each with a label. Neighbours with the same label are joined.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ranges<Label> {
    by_start: BTreeMap<u64, (u64, Label)>,
    count: u64,
}

pub fn length(range: &Range<u64>) -> u64 {
    range.end.saturating_sub(range.start)
}

pub fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

impl<Label: Copy + PartialEq> Ranges<Label> {
    /// How many numbers the ranges hold.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Lowest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Range<u64>, Label)> {
        self.by_start.iter().map(|(&start, &(end, label))| (start..end, label))
    }

    /// The ranges that share a number with this one, whole and lowest first.
    pub fn touching(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, Label)> {
        let first = self.by_start.range(..=range.start).next_back().map_or(range.start, |(&start, _)| start);
        let near = self.by_start.range(first..range.end.max(first));
        near.map(|(&start, &(end, label))| (start..end, label)).filter(move |(found, _)| overlap(found, &range))
    }

    /// The parts of a range that are not in the set.
    pub fn gaps(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let (mut gaps, mut next) = (Vec::new(), range.start);
        for (found, _) in self.touching(range.clone()) {
            gaps.push(next..found.start);
            next = found.end;
        }
        gaps.push(next..range.end);
        gaps.retain(|gap| !gap.is_empty());
        gaps
    }

    /// Adds numbers, or gives them a new label.
    pub fn insert(&mut self, mut range: Range<u64>, label: Label) {
        if range.is_empty() {
            return;
        }
        self.remove(range.clone());
        self.count += length(&range);
        let before = self.by_start.range(..range.start).next_back();
        if let Some((&start, _)) = before.filter(|(_, found)| **found == (range.start, label)) {
            range.start = start;
        }
        if let Some(&(end, _)) = self.by_start.get(&range.end).filter(|(_, found)| *found == label) {
            self.by_start.remove(&range.end);
            range.end = end;
        }
        self.by_start.insert(range.start, (range.end, label));
    }

    pub fn remove(&mut self, range: Range<u64>) {
        for (found, label) in self.touching(range.clone()).collect::<Vec<_>>() {
            self.by_start.remove(&found.start);
            self.count -= length(&found);
            for rest in [found.start..range.start, range.end..found.end].into_iter().filter(|rest| !rest.is_empty()) {
                self.count += length(&rest);
                self.by_start.insert(rest.start, (rest.end, label));
            }
        }
    }

    /// Removes the ranges whose label is picked, and returns them.
    pub fn extract(&mut self, pick: impl Fn(Label) -> bool) -> Vec<Range<u64>> {
        let picked: Vec<_> = self.iter().filter(|&(_, label)| pick(label)).map(|(range, _)| range).collect();
        picked.iter().for_each(|range| self.remove(range.clone()));
        picked
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn ranges_agree_with_an_array() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut ranges, mut array) = (Ranges::default(), [None; 40]);
        for _ in 0..3000 {
            let range = random.random_range(0..40)..random.random_range(0..=40);
            let absent: Vec<u64> = range.clone().filter(|&number| array[number as usize].is_none()).collect();
            assert_eq!(ranges.gaps(range.clone()).into_iter().flatten().collect::<Vec<_>>(), absent);

            let label = [None, Some('a'), Some('b')][random.random_range(0..3)];
            range.clone().for_each(|number| array[number as usize] = label);
            match label {
                Some(label) => ranges.insert(range, label),
                None => ranges.remove(range),
            }
            let listed = ranges.iter().flat_map(|(range, label)| range.map(move |number| (number, label)));
            assert!(listed.eq((0..).zip(array).filter_map(|(number, label)| Some((number, label?)))));
            assert_eq!(ranges.count(), array.iter().flatten().count() as u64);
            assert_eq!(ranges.iter().len(), array.chunk_by(|a, b| a == b).filter(|run| run[0].is_some()).count());
        }
    }
}
