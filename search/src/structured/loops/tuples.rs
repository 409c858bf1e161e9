//! Tuples of entries from several lists, lightest first.

use smallvec::SmallVec;

use super::grammar::Weight;
use super::term::REGISTERS;
use super::terms::Terms;

/// A rank in each list.
pub(super) type Ranks = SmallVec<[usize; REGISTERS]>;

/// The tuples of one rank from each list, by their weight in all. The lists are in order of weight, or nearly.
pub(super) fn lightest_tuples(lists: &[&[Weight]]) -> impl Iterator<Item = (Ranks, Weight)> + use<> {
    let by_weight = |weights: &&[Weight]| {
        let mut ranks = vec![Vec::new(); weights.iter().max().map_or(0, |&most| usize::from(most) + 1)];
        weights.iter().enumerate().for_each(|(rank, &weight)| ranks[usize::from(weight)].push(rank));
        ranks
    };
    fn of_weight(lists: &[Vec<Vec<usize>>], weight: usize) -> Vec<Ranks> {
        let Some((last, earlier)) = lists.split_last() else { return vec![Ranks::new(); usize::from(weight == 0)] };
        let mut tuples = Vec::new();
        for (own, ranks) in last.iter().enumerate().take(weight + 1).filter(|(_, ranks)| !ranks.is_empty()) {
            for head in of_weight(earlier, weight - own) {
                tuples.extend(ranks.iter().map(|&rank| head.iter().copied().chain([rank]).collect()));
            }
        }
        tuples
    }
    let lists: Vec<_> = lists.iter().map(by_weight).collect();
    (0..lists.iter().map(Vec::len).sum())
        .flat_map(move |weight| of_weight(&lists, weight).into_iter().map(move |tuple| (tuple, weight as Weight)))
}

/// Nearly every register starts at a leaf, so the weight beyond that counts twice.
pub(super) fn start_weights(starts: &Terms) -> Vec<Weight> {
    starts.weights.iter().map(|weight| 2 * (weight - 1)).collect()
}
