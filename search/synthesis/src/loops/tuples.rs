//! Tuples of entries from several lists, cheapest first.

use smallvec::SmallVec;

use super::term::REGISTERS;
use super::terms::Terms;
use crate::prior::Price;

/// A rank in each list.
pub(super) type Ranks = SmallVec<[usize; REGISTERS]>;

/// The tuples of one rank from each list, by their price in all. The lists are in order of price, or nearly.
pub(super) fn cheapest_tuples(lists: &[&[Price]]) -> impl Iterator<Item = (Ranks, Price)> + use<> {
    let by_price = |prices: &&[Price]| {
        let mut ranks = vec![Vec::new(); prices.iter().max().map_or(0, |&most| most as usize + 1)];
        prices.iter().enumerate().for_each(|(rank, &price)| ranks[price as usize].push(rank));
        ranks
    };
    fn of_price(lists: &[Vec<Vec<usize>>], price: usize) -> Vec<Ranks> {
        let Some((last, earlier)) = lists.split_last() else { return vec![Ranks::new(); usize::from(price == 0)] };
        let mut tuples = Vec::new();
        for (own, ranks) in last.iter().enumerate().take(price + 1).filter(|(_, ranks)| !ranks.is_empty()) {
            for head in of_price(earlier, price - own) {
                tuples.extend(ranks.iter().map(|&rank| head.iter().copied().chain([rank]).collect()));
            }
        }
        tuples
    }
    let lists: Vec<_> = lists.iter().map(by_price).collect();
    (0..lists.iter().map(Vec::len).sum())
        .flat_map(move |price| of_price(&lists, price).into_iter().map(move |tuple| (tuple, price as Price)))
}

/// Nearly every register starts at a leaf, so the price beyond that counts twice.
pub(super) fn start_prices(starts: &Terms) -> Vec<Price> {
    starts.prices.iter().map(|price| 2 * (price - 1)).collect()
}
