//! A bank: the cheapest expressions of some columns, one entry for each distinct vector of values.

use std::ops::Range;

use forthwith_forth::Word;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::grammar::{Binary, Cost, Grammar, Unary, constant_cost};
use crate::Stop;
use crate::flow::Expr;

/// A grammar with few operators may never fill a bank.
const MAX_COST: Cost = 24;
/// Nor may few rows, so only so many expressions are tried for each entry that is wanted.
const TRIES_AN_ENTRY: usize = 12;

const TAIL_ROWS: usize = 4;
/// The most that a cheap constant costs.
const CHEAP: Cost = 3;

/// An expression that a bank takes as given, with its value on each row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    pub expr: Expr,
    pub values: Vec<i32>,
}

/// How an entry is made from a leaf, or from earlier entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Leaf(u32),
    Const(i32),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
}

struct Entry {
    node: Node,
    cost: u16,
    description: u16,
    hash: u64,
}

/// Entries are numbered cheapest first. None faults on any row, and only a constant or a leaf has one value on all.
pub(crate) struct Bank {
    leaves: Vec<Expr>,
    entries: Vec<Entry>,
    values: Vec<i32>,
    /// A vector's hash is the sum of its values times these keys, one for each row.
    keys: Vec<u64>,
    /// Open addressing by the low half of the hash, which is kept beside the entry's number plus one.
    slots: Vec<(u32, u32)>,
    /// A bit for the hash of each entry's last few values.
    tails: Vec<u64>,
}

impl Bank {
    /// A bank of at most `capacity` entries, over leaves with one number of rows. `None` when stopped.
    ///
    /// Methods solve for the outer constants, so only cheap constants are ever divided here, and the dear ones
    /// come, and cost, no sooner than the first entries that are made from them.
    pub fn build(leaves: &[Leaf], grammar: &Grammar, capacity: usize, stop: &Stop) -> Option<Bank> {
        let (rows, mut random) = (leaves.first().map_or(1, |leaf| leaf.values.len()), SplitMix64::seed_from_u64(0));
        let bank = Bank {
            leaves: leaves.iter().map(|leaf| leaf.expr.clone()).collect(),
            entries: Vec::with_capacity(capacity),
            values: Vec::with_capacity(capacity * rows),
            keys: (0..rows).map(|_| random.next_u64() | 1).collect(),
            slots: vec![(0, 0); (2 * capacity).next_power_of_two()],
            tails: vec![0; (capacity / 4).next_power_of_two()],
        };
        let mut builder = Builder { bank, row: vec![0; rows], capacity, tries: capacity * TRIES_AN_ENTRY, stop };
        builder.fill(leaves, grammar);
        (!stop.is_set()).then_some(builder.bank)
    }

    /// The most bytes that an entry takes.
    pub fn bytes_an_entry(rows: usize) -> usize {
        rows * size_of::<i32>() + size_of::<Entry>() + 4 * size_of::<(u32, u32)>() + size_of::<u64>() / 2
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn values(&self, entry: usize) -> &[i32] {
        &self.values[entry * self.keys.len()..][..self.keys.len()]
    }

    pub fn cost(&self, entry: usize) -> Cost {
        self.entries[entry].cost.into()
    }

    /// The cost in the general dialect, by which the entries of different banks are compared.
    pub fn description(&self, entry: usize) -> Cost {
        self.entries[entry].description.into()
    }

    /// The number of entries that cost no more than this.
    pub fn within(&self, cost: Cost) -> usize {
        self.entries.partition_point(|entry| Cost::from(entry.cost) <= cost)
    }

    pub fn node(&self, entry: usize) -> Node {
        self.entries[entry].node
    }

    pub fn is_constant(&self, entry: usize) -> bool {
        matches!(self.node(entry), Node::Const(_))
    }

    /// The entries that are no constant, and no multiple of an earlier entry plus a constant.
    pub fn essentials(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&entry| self.is_essential(entry))
    }

    pub fn is_essential(&self, entry: usize) -> bool {
        match self.node(entry) {
            Node::Const(_) | Node::Unary(Unary::Word(Word::Inc | Word::Dec | Word::Neg | Word::Not), _) => false,
            Node::Binary(Binary::Word(word @ (Word::Add | Word::Sub | Word::Mul)), a, b) => {
                !(self.is_constant(a as usize) || self.is_constant(b as usize) || (a == b && word == Word::Add))
            }
            _ => true,
        }
    }

    pub fn expr(&self, entry: usize) -> Expr {
        match self.node(entry) {
            Node::Leaf(leaf) => self.leaves[leaf as usize].clone(),
            Node::Const(constant) => Expr::Const(constant),
            Node::Unary(op, a) => op.expr(self.expr(a as usize)),
            Node::Binary(op, a, b) => op.expr(self.expr(a as usize), self.expr(b as usize)),
        }
    }

    /// The entry with these values.
    pub fn find(&self, values: &[i32]) -> Option<usize> {
        self.with_digest(self.digest(values)).find(|&entry| self.values(entry) == values)
    }

    /// A short hash that is linear: that of a wrapping sum of vectors is the wrapping sum of theirs.
    pub fn digest(&self, values: &[i32]) -> u32 {
        self.hash(values) as u32
    }

    fn hash(&self, values: &[i32]) -> u64 {
        let products = values.iter().zip(&self.keys).map(|(&value, &key)| key.wrapping_mul(u64::from(value as u32)));
        products.fold(0, u64::wrapping_add)
    }

    /// Whether some entry may have a vector that ends with these values. It is quick, and never wrongly false.
    pub fn may_end_with(&self, tail: impl Iterator<Item = i32>) -> bool {
        let (word, bit) = self.tail_bit(tail);
        self.tails[word] & bit != 0
    }

    /// The rows that [`Bank::may_end_with`] is given.
    pub fn tail(&self) -> Range<usize> {
        self.keys.len().saturating_sub(TAIL_ROWS)..self.keys.len()
    }

    fn tail_bit(&self, tail: impl Iterator<Item = i32>) -> (usize, u64) {
        let hash =
            tail.zip(&self.keys).fold(0_u64, |sum, (value, &key)| sum.wrapping_add(key.wrapping_mul(value as u64)));
        ((hash >> 32) as usize & (self.tails.len() - 1), 1 << (hash >> 58))
    }

    pub fn digest_of(&self, entry: usize) -> u32 {
        self.entries[entry].hash as u32
    }

    /// The entries whose values have this digest.
    pub fn with_digest(&self, digest: u32) -> impl Iterator<Item = usize> {
        let taken = self.probes(digest).map(|slot| self.slots[slot]).take_while(|slot| slot.1 != 0);
        taken.filter(move |slot| slot.0 == digest).map(|slot| slot.1 as usize - 1)
    }

    fn probes(&self, digest: u32) -> impl Iterator<Item = usize> + use<> {
        let (first, mask) = (u64::from(digest).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32, self.slots.len() - 1);
        (first as usize..).map(move |slot| slot & mask)
    }

    fn describe(&self, node: Node) -> Cost {
        match node {
            Node::Leaf(_) => 1,
            Node::Const(constant) => constant_cost(constant),
            Node::Unary(op, a) => 1 + Cost::from(!matches!(op, Unary::Word(_))) + self.description(a as usize),
            Node::Binary(op, a, b) => {
                1 + Cost::from(!matches!(op, Binary::Word(_)))
                    + self.description(a as usize)
                    + self.description(b as usize)
            }
        }
    }

    fn insert(&mut self, node: Node, cost: Cost, values: &[i32]) {
        let hash = self.hash(values);
        for slot in self.probes(hash as u32) {
            let (digest, number) = self.slots[slot];
            if number == 0 {
                self.entries.push(Entry { node, cost: cost as u16, description: self.describe(node) as u16, hash });
                self.values.extend_from_slice(values);
                let (word, bit) = self.tail_bit(values[self.tail()].iter().copied());
                self.tails[word] |= bit;
                self.slots[slot] = (hash as u32, self.entries.len() as u32);
                return;
            }
            if digest == hash as u32 && self.entries[number as usize - 1].hash == hash {
                return;
            }
        }
    }
}

/// The entries of one cost.
#[derive(Clone, Default)]
struct Level {
    cheap: Range<u32>,
    dear: Range<u32>,
    /// Those that are no constants.
    rest: Range<u32>,
}

struct Builder<'a> {
    bank: Bank,
    /// The values of the expression that is being tried.
    row: Vec<i32>,
    capacity: usize,
    tries: usize,
    stop: &'a Stop,
}

/// Each method gives `None` when the bank is full.
impl Builder<'_> {
    fn fill(&mut self, leaves: &[Leaf], grammar: &Grammar) -> Option<()> {
        let mut levels = vec![Level::default(); MAX_COST as usize + 1];
        for cost in 1..=MAX_COST {
            let cheap = self.constants(grammar, cost, cost, |constant| constant_cost(constant) <= CHEAP)?;
            let dear =
                self.constants(grammar, cost.saturating_sub(2), cost, |constant| constant_cost(constant) > CHEAP)?;
            levels[cost as usize].cheap = cheap;
            levels[cost.saturating_sub(2) as usize].dear = dear;
            let start = self.bank.len() as u32;
            for (leaf, number) in leaves.iter().zip(0..).filter(|_| cost == 1) {
                self.row.copy_from_slice(&leaf.values);
                self.offer(Node::Leaf(number), cost)?;
            }
            for &(op, own) in grammar.unary.iter().filter(|op| op.1 < cost) {
                for a in levels[(cost - own) as usize].rest.clone() {
                    op.apply(self.bank.values(a as usize), &mut self.row);
                    self.offer(Node::Unary(op, a), cost)?;
                }
            }
            for &(op, own) in grammar.binary.iter().filter(|op| op.1 < cost) {
                let operands = (cost - own) as usize;
                for left in 1..operands {
                    let (a, b) = (&levels[left], &levels[operands - left]);
                    self.combine(op, &a.rest, &b.cheap, cost)?;
                    self.combine(op, &a.rest, &b.dear, cost)?;
                    if !op.commutes() || 2 * left >= operands {
                        self.combine(op, &a.rest, &b.rest, cost)?;
                    }
                    if !op.commutes() {
                        self.combine(op, &a.cheap, &b.rest, cost)?;
                    }
                    if !op.commutes() && !matches!(op, Binary::Word(Word::Div | Word::Rem)) {
                        self.combine(op, &a.dear, &b.rest, cost)?;
                    }
                }
            }
            levels[cost as usize].rest = start..self.bank.len() as u32;
        }
        Some(())
    }

    /// Enters, at `cost`, the wanted constants whose own cost is `own`.
    fn constants(
        &mut self,
        grammar: &Grammar,
        own: Cost,
        cost: Cost,
        wanted: impl Fn(i32) -> bool,
    ) -> Option<Range<u32>> {
        let start = self.bank.len() as u32;
        for &(constant, _) in grammar.constants.iter().filter(|constant| constant.1 == own && wanted(constant.0)) {
            self.row.fill(constant);
            self.offer(Node::Const(constant), cost)?;
        }
        Some(start..self.bank.len() as u32)
    }

    fn combine(&mut self, op: Binary, left: &Range<u32>, right: &Range<u32>, cost: Cost) -> Option<()> {
        for a in left.clone() {
            let first = if op.commutes() && left == right { a } else { right.start };
            for b in first..right.end {
                if op.apply(self.bank.values(a as usize), self.bank.values(b as usize), &mut self.row) {
                    self.offer(Node::Binary(op, a, b), cost)?;
                } else {
                    self.tries = self.tries.checked_sub(1)?;
                }
            }
        }
        Some(())
    }

    fn offer(&mut self, node: Node, cost: Cost) -> Option<()> {
        self.tries = self.tries.checked_sub(1).filter(|_| self.bank.len() < self.capacity && !self.stop.is_set())?;
        if matches!(node, Node::Const(_) | Node::Leaf(_)) || self.row.iter().any(|&value| value != self.row[0]) {
            self.bank.insert(node, cost, &self.row);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::problem::Vocabulary;
    use crate::structured::grammar::Dialect;

    #[test]
    fn entries_are_distinct_cheapest_first_and_have_their_expressions_values() {
        let rows = [[0, 1], [7, -1], [i32::MIN, -1], [-9, 4], [i32::MAX, 1000], [12, 12]];
        let leaf = |var: u8| Leaf { expr: Expr::Var(var), values: rows.map(|row| row[usize::from(var)]).to_vec() };
        let grammar = Grammar::of(Dialect::General, &Vocabulary::with_constants(-128..=127));
        let bank = Bank::build(&[leaf(0), leaf(1)], &grammar, 5000, &Stop::default()).unwrap();
        assert_eq!((0..bank.len()).map(|entry| bank.values(entry)).collect::<BTreeSet<_>>().len(), 5000);
        assert!((0..bank.len()).is_sorted_by_key(|entry| bank.cost(entry)));
        for entry in 0..bank.len() {
            assert_eq!(rows.map(|row| bank.expr(entry).value(&row, &mut 0).unwrap()), bank.values(entry));
            assert_eq!(bank.find(bank.values(entry)), Some(entry));
        }
    }
}
