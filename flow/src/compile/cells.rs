//! A stack of small numbers that stand for values, packed into one integer.

use forthwith_language::{MAX_DEPTH, Word};

/// A value's number within its label. The parameters come first.
pub(super) type Id = u8;

/// A cell whose content nothing needs.
pub(super) const JUNK: Id = Id::MAX - 1;

/// The words that copy, and those that move, the cell at each depth to the top.
pub(super) const PICKS: [Word; 5] = [Word::Dup, Word::Over, Word::Pick2, Word::Pick3, Word::Pick4];
pub(super) const ROLLS: [Option<Word>; 5] =
    [None, Some(Word::Swap), Some(Word::Rot), Some(Word::Roll3), Some(Word::Roll4)];

/// The top is the low byte. Each byte is an id plus one, so the bytes above the bottom are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Cells(u128);

impl Cells {
    /// From the deepest cell up. `None` when the stack cannot hold them.
    pub fn of(ids: impl IntoIterator<Item = Id>) -> Option<Cells> {
        ids.into_iter().try_fold(Cells::default(), Cells::push)
    }

    pub fn len(self) -> usize {
        MAX_DEPTH - self.0.leading_zeros() as usize / 8
    }

    /// The cell this far below the top.
    pub fn get(self, depth: usize) -> Option<Id> {
        (self.0.checked_shr(8 * depth as u32)? as u8).checked_sub(1)
    }

    /// From the deepest cell up.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Id> + ExactSizeIterator {
        self.0.to_le_bytes().into_iter().take(self.len()).rev().map(|byte| byte - 1)
    }

    pub fn count(self, id: Id) -> usize {
        self.0.to_le_bytes().into_iter().filter(|&byte| byte == id + 1).count()
    }

    pub fn push(self, id: Id) -> Option<Cells> {
        (self.0 >> 120 == 0).then(|| Cells(self.0 << 8 | u128::from(id + 1)))
    }

    pub fn without_top(self, cells: usize) -> Cells {
        Cells(self.0 >> (8 * cells))
    }

    /// The stack without the cell at this depth.
    pub fn without(self, depth: usize) -> Cells {
        let above = (1 << (8 * depth)) - 1;
        Cells(self.0 >> 8 & !above | self.0 & above)
    }

    /// The stack after a word that only moves cells.
    pub fn shuffled(self, word: Word) -> Option<Cells> {
        let takes = word.takes();
        self.get(takes - 1)?;
        let taken = self.0 as u64;
        let cell = |&index: &usize| (taken >> (8 * (takes - 1 - index))) as u8 - 1;
        word.shuffle()?.iter().map(cell).try_fold(self.without_top(takes), Cells::push)
    }

    /// The same for every order of the same cells.
    pub fn contents(self) -> u64 {
        let (mut rest, mut sum) = (self.0, 0_u64);
        while rest != 0 {
            let product = u64::from(rest as u8).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (rest, sum) = (rest >> 8, sum.wrapping_add((product ^ product >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9)));
        }
        sum
    }
}
