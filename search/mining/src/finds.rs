//! Finds, and their form in a tally: the cheapest for each target, in the order of the targets.
//!
//! A tally's counters begin with the number of its sums, and those. Each find follows as its target, its price, its
//! number of bytes, and those bytes, eight to a counter. So two tallies merge without reading any description.

use std::sync::Arc;

use forthwith_flow::Expr;
use forthwith_spine::Tally;
use forthwith_synthesis::bulk::{Price, Usage, is_sound};
use serde::{Deserialize, Serialize};

use crate::verify::Explained;

/// A longer find is left out. It bounds the depth of what a coordinator reads.
const MOST_BYTES: usize = 8_192;
const HEAD: usize = 3;

/// A description of one target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Find {
    /// The sequence's number. The drills come after the last sequence.
    pub target: u32,
    pub price: Price,
    pub expr: Expr,
    /// The index of the first term.
    pub offset: i32,
    /// The names of the parts that found it.
    pub parts: String,
    /// `None` for a drill, and for a lead: a description that has seen only the earlier terms.
    pub explained: Option<Arc<Explained>>,
}

/// A tally's sums, and the counters of each of its finds. `None` if it is malformed.
fn split(counters: &[u64]) -> Option<(&[u64], Vec<&[u64]>)> {
    let Some((&sums, rest)) = counters.split_first() else { return Some(Default::default()) };
    let (sums, mut rest) = rest.split_at_checked(sums.try_into().ok()?)?;
    let mut records = Vec::new();
    while !rest.is_empty() {
        let bytes = usize::try_from(*rest.get(HEAD - 1)?).ok().filter(|&bytes| bytes <= MOST_BYTES)?;
        let (record, later) = rest.split_at_checked(HEAD + bytes.div_ceil(8))?;
        records.push(record);
        rest = later;
    }
    Some((sums, records))
}

/// Keeps the least record of each target, for the first `most` targets.
fn join(sums: &[u64], mut records: Vec<&[u64]>, most: usize) -> Vec<u64> {
    if sums.is_empty() && records.is_empty() {
        return Vec::new();
    }
    records.sort();
    records.dedup_by_key(|record| record[0]);
    records.truncate(most);
    [&[sums.len() as u64], sums, &records.concat()].concat()
}

impl Find {
    fn record(&self) -> Option<Vec<u64>> {
        let mut bytes = postcard::to_stdvec(self).ok().filter(|bytes| bytes.len() <= MOST_BYTES)?;
        let head = [self.target.into(), self.price.into(), bytes.len() as u64];
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        Some(head.into_iter().chain(bytes.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight))).collect())
    }

    fn of(record: &[u64]) -> Option<Find> {
        let bytes: Vec<u8> = record[HEAD..].iter().flat_map(|counter| counter.to_le_bytes()).collect();
        let find: Find = postcard::from_bytes(&bytes).ok()?;
        (record[..2] == [find.target, find.price].map(u64::from) && is_sound(&find.expr)).then_some(find)
    }
}

/// The tally of some finds, for at most so many targets.
pub(crate) fn tally(programs: u64, usage: &Usage, finds: &[Find], most: usize) -> Tally {
    let records: Vec<_> = finds.iter().filter_map(Find::record).collect();
    Tally { programs, counters: join(&usage.0, records.iter().map(Vec::as_slice).collect(), most), ..Tally::default() }
}

pub(crate) fn merge(tally: &mut Tally, other: Tally, most: usize) {
    let [(sums, ours), (more, theirs)] = [&*tally, &other].map(|tally| split(&tally.counters).unwrap_or_default());
    let mut usage = Usage(sums.to_vec());
    usage.merge(more);
    tally.counters = join(&usage.0, [ours, theirs].concat(), most);
    tally.programs = tally.programs.saturating_add(other.programs);
}

/// The sums and the finds of a tally's counters.
pub(crate) fn read(counters: &[u64]) -> Result<(&[u64], Vec<Find>), String> {
    let whole = split(counters)
        .and_then(|(sums, records)| Some((sums, records.into_iter().map(Find::of).collect::<Option<_>>()?)));
    whole.ok_or_else(|| "a find cannot be read".into())
}
