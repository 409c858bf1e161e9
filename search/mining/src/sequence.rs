//! A sequence, and which of its terms a search may see.

use forthwith_flow::exact::BigInt;
use forthwith_synthesis::bulk::Column;
use serde::{Deserialize, Serialize};

/// With fewer terms there is nothing to choose by, or nothing to check with.
pub(crate) const LEAST_TERMS: usize = 8;
/// The search sees at most so many terms.
const MOST_EARLIER: usize = 64;
/// The part of the terms that is kept from it, and their least number. Large terms say more, so fewer of them will do.
const LATER: (usize, usize) = (4, 3);
const LATER_IF_LARGE: (usize, usize) = (10, 2);
const LARGE: u32 = 1 << 16;
/// Most sequences begin here, and one that does not say is searched as if it did.
const USUAL_OFFSET: i32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sequence {
    pub(crate) name: String,
    /// The index of the first term, if it is given.
    pub(crate) offset: Option<i32>,
    /// The terms before the first that passes 32 bits.
    pub(crate) cells: Vec<i32>,
    /// The others, in two's complement from the lowest byte up.
    rest: Vec<Vec<u8>>,
}

impl Sequence {
    pub(crate) fn new(name: &str, offset: Option<i32>) -> Sequence {
        Sequence { name: name.into(), offset, ..Sequence::default() }
    }

    pub(crate) fn push(&mut self, term: &BigInt) {
        match i32::try_from(term) {
            Ok(cell) if self.rest.is_empty() => self.cells.push(cell),
            _ => self.rest.push(term.to_signed_bytes_le()),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len() + self.rest.len()
    }

    pub(crate) fn term(&self, place: usize) -> BigInt {
        let large = || BigInt::from_signed_bytes_le(&self.rest[place - self.cells.len()]);
        self.cells.get(place).map_or_else(large, |&cell| cell.into())
    }

    /// Whether it has terms enough to be searched.
    pub fn is_long_enough(&self) -> bool {
        self.len() >= LEAST_TERMS && !self.cells.is_empty()
    }

    /// How many terms an explanation is chosen on.
    pub(crate) fn earlier(&self) -> usize {
        let is_large = !self.rest.is_empty() || self.cells.last().is_some_and(|last| last.unsigned_abs() >= LARGE);
        let (part, least) = if is_large { LATER_IF_LARGE } else { LATER };
        self.len().saturating_sub((self.len() / part).max(least)).min(MOST_EARLIER)
    }

    pub(crate) fn earlier_cells(&self) -> &[i32] {
        &self.cells[..self.earlier().min(self.cells.len())]
    }

    /// The index of the first term in its own search.
    pub(crate) fn first(&self) -> i32 {
        self.offset.unwrap_or(USUAL_OFFSET)
    }

    /// The earlier terms, as a task.
    pub(crate) fn column(&self) -> Column {
        let outputs = self.earlier_cells().to_vec();
        let index = |place: usize| self.first() + place as i32;
        Column {
            inputs: vec![(0..outputs.len()).map(index).collect()],
            large: (outputs.len()..self.earlier()).map(|place| (index(place), self.term(place))).collect(),
            outputs,
        }
    }
}
