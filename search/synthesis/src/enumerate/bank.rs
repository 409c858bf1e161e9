//! A bank: the cheapest expressions of some columns, one entry for each distinct vector of values.

use std::ops::Range;

use forthwith_flow::primes::SIEVED;
use forthwith_flow::{Expr, Law, Operator};
use forthwith_language::Interpreter;
use forthwith_spine::Stop;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::{FIRST_PARAMETER, Grammar, MAX_OPERANDS, Node, Store, Symbol, enumerate};
use crate::prior::Price;
use crate::repertoire::{Repertoire, Tools, most_entries};

/// Few rows may never fill a bank, so only so many expressions are tried for each entry that is wanted.
const TRIES_AN_ENTRY: usize = 12;
/// A user's program gets so many steps on a row, and counts as so many tries.
const CALL_STEPS: u32 = 5_000;
const CALL_TRIES: usize = 24;
const TAIL_ROWS: usize = 4;

/// An expression that a bank takes as given, with its value on each row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    pub expr: Expr,
    pub values: Vec<i32>,
}

struct Entry {
    node: Node,
    price: u16,
    description: u16,
    hash: u64,
}

/// Entries are numbered cheapest first. None faults on any row, and only a constant or a leaf has one value on all.
pub(crate) struct Bank<'a> {
    repertoire: &'a Repertoire,
    grammar: &'a Grammar,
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

impl<'a> Bank<'a> {
    /// A bank of at most `capacity` entries, or what fits the memory, over leaves with one number of rows. Once the
    /// search is stopped it may be short.
    pub fn build(leaves: &[Leaf], grammar: &'a Grammar, capacity: usize, tools: Tools<'a>) -> Bank<'a> {
        let rows = leaves.first().map_or(1, |leaf| leaf.values.len());
        let capacity = capacity.min(most_entries(tools.memory, rows)).max(1);
        let mut random = SplitMix64::seed_from_u64(0);
        let bank = Bank {
            repertoire: tools.repertoire,
            grammar,
            leaves: leaves.iter().map(|leaf| leaf.expr.clone()).collect(),
            entries: Vec::with_capacity(capacity),
            values: Vec::with_capacity(capacity * rows),
            keys: (0..rows).map(|_| random.next_u64() | 1).collect(),
            slots: vec![(0, 0); (2 * capacity).next_power_of_two()],
            tails: vec![0; (capacity / 4).next_power_of_two()],
        };
        let mut builder = Builder {
            bank,
            leaves,
            parameters: grammar
                .parameters
                .iter()
                .flat_map(|parameter| std::iter::repeat_n(parameter.0, rows))
                .collect(),
            programs: tools.repertoire.given.iter().map(|_| None).collect(),
            row: vec![0; rows],
            capacity,
            tries: capacity * TRIES_AN_ENTRY,
            stop: tools.stop,
        };
        enumerate(grammar, &vec![grammar.variable; leaves.len()], &mut builder);
        builder.bank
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

    pub fn price(&self, entry: usize) -> Price {
        self.entries[entry].price.into()
    }

    /// The price as a description, by which the entries of different banks are compared.
    pub fn description(&self, entry: usize) -> Price {
        self.entries[entry].description.into()
    }

    /// The number of entries that cost no more than this.
    pub fn within(&self, price: Price) -> usize {
        self.entries.partition_point(|entry| Price::from(entry.price) <= price)
    }

    pub fn node(&self, entry: usize) -> Node {
        self.entries[entry].node
    }

    pub fn is_constant(&self, entry: usize) -> bool {
        matches!(self.node(entry), Node::Const(_))
    }

    pub fn is_leaf(&self, entry: usize) -> bool {
        matches!(self.node(entry), Node::Leaf(_))
    }

    /// Whether its grammar has an operator.
    pub fn has(&self, operator: Operator) -> bool {
        self.grammar.symbols.iter().any(|symbol| symbol.0 == Symbol::Operator(operator))
    }

    /// The entries that are no constant, and no multiple of an earlier entry plus a constant.
    pub fn essentials(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&entry| self.is_essential(entry))
    }

    pub fn is_essential(&self, entry: usize) -> bool {
        use Operator::{Add, Dec, Inc, Mul, Neg, Not, Sub};
        match self.node(entry) {
            Node::Const(_) | Node::Apply(Symbol::Operator(Inc | Dec | Neg | Not), _) => false,
            Node::Apply(Symbol::Operator(operator @ (Add | Sub | Mul)), [a, b, _]) => {
                !(self.is_constant(a as usize) || self.is_constant(b as usize) || (a == b && operator == Add))
            }
            Node::Leaf(_) | Node::Apply(..) => true,
        }
    }

    /// Whether the entry's outermost symbol is a gene, or a user's program.
    pub fn is_gene(&self, entry: usize) -> bool {
        match self.node(entry) {
            Node::Apply(Symbol::Operator(operator), _) => operator.is_gene(),
            Node::Apply(Symbol::Call { .. }, _) => true,
            Node::Leaf(_) | Node::Const(_) => false,
        }
    }

    /// Whether a gene that factors its operand would be slow on the entry. A leaf is always worth that.
    pub fn is_large(&self, entry: usize) -> bool {
        !self.is_leaf(entry) && self.values(entry).iter().any(|&value| value >= SIEVED)
    }

    pub fn expr(&self, entry: usize) -> Expr {
        let operand = |&operand: &u32| match operand.checked_sub(FIRST_PARAMETER) {
            Some(parameter) => Expr::Const(self.grammar.parameters[parameter as usize].0),
            None => self.expr(operand as usize),
        };
        match self.node(entry) {
            Node::Leaf(leaf) => self.leaves[leaf as usize].clone(),
            Node::Const(constant) => Expr::Const(constant),
            Node::Apply(symbol, operands) => {
                let operands: Vec<Expr> = operands[..symbol.arity()].iter().map(operand).collect();
                match symbol {
                    Symbol::Operator(operator) => operator.of(operands),
                    Symbol::Call { number, .. } => self.repertoire.call(number, operands),
                }
            }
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

    fn describe(&self, node: Node) -> Price {
        let prices = &self.repertoire.prices;
        let operand = |&operand: &u32| match operand.checked_sub(FIRST_PARAMETER) {
            Some(parameter) => prices.constant(self.grammar.parameters[parameter as usize].0),
            None => self.description(operand as usize),
        };
        match node {
            Node::Leaf(_) => prices.variable,
            Node::Const(constant) => prices.constant(constant),
            Node::Apply(symbol, operands) => {
                let own =
                    if let Symbol::Operator(operator) = symbol { prices.operator(operator) } else { prices.given };
                own + operands[..symbol.arity()].iter().map(operand).sum::<Price>()
            }
        }
    }

    fn insert(&mut self, node: Node, price: Price, values: &[i32]) {
        let hash = self.hash(values);
        for slot in self.probes(hash as u32) {
            let (digest, number) = self.slots[slot];
            if number == 0 {
                self.entries.push(Entry { node, price: price as u16, description: self.describe(node) as u16, hash });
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

struct Builder<'a, 'l> {
    bank: Bank<'a>,
    leaves: &'l [Leaf],
    /// A vector of values for each of the grammar's parameters.
    parameters: Vec<i32>,
    /// The user's programs, once they are needed.
    programs: Vec<Option<Interpreter>>,
    /// The values of the expression that is being tried.
    row: Vec<i32>,
    capacity: usize,
    tries: usize,
    stop: &'a Stop,
}

impl Builder<'_, '_> {
    /// Sets `row`, and says whether the symbol has a value on all of it.
    fn apply(&mut self, symbol: Symbol, operands: [u32; MAX_OPERANDS]) -> bool {
        let rows = self.row.len();
        let columns = operands.map(|operand| match operand.checked_sub(FIRST_PARAMETER) {
            Some(parameter) => &self.parameters[parameter as usize * rows..][..rows],
            None => self.bank.values(operand as usize),
        });
        let columns = &columns[..symbol.arity()];
        match symbol {
            Symbol::Operator(operator) => {
                let is_slow = operator.obeys(Law::Factors) && self.bank.is_large(operands[0] as usize);
                !is_slow && operator.apply(columns, &mut self.row)
            }
            Symbol::Call { number, .. } if let Some(gene) = self.bank.repertoire.mined(number) => {
                let set = |(value, x): (&mut i32, &i32)| gene.body.value(&[*x], &mut 0).map(|own| *value = own);
                let mut rows = self.row.iter_mut().zip(columns[0]);
                !self.bank.is_large(operands[0] as usize) && rows.try_for_each(set).is_some()
            }
            Symbol::Call { number, .. } => {
                self.tries = self.tries.saturating_sub(CALL_TRIES);
                let listing = &self.bank.repertoire.given[usize::from(number)].listing;
                let program = self.programs[usize::from(number)].get_or_insert_with(|| listing.interpreter(CALL_STEPS));
                self.row.iter_mut().enumerate().all(|(row, value)| {
                    let inputs: [i32; MAX_OPERANDS] = std::array::from_fn(|at| columns[at.min(columns.len() - 1)][row]);
                    program
                        .run(&inputs[..columns.len()])
                        .is_ok_and(|stack| stack.last().map(|&top| *value = top).is_some())
                })
            }
        }
    }
}

impl Store for Builder<'_, '_> {
    fn operands(&self) -> u32 {
        self.bank.len() as u32
    }

    fn offer(&mut self, node: Node, price: Price) -> Option<()> {
        self.tries = self.tries.checked_sub(1).filter(|_| self.bank.len() < self.capacity && !self.stop.is_set())?;
        match node {
            Node::Leaf(leaf) => self.row.copy_from_slice(&self.leaves[leaf as usize].values),
            Node::Const(constant) => self.row.fill(constant),
            Node::Apply(symbol, operands) => {
                if !self.apply(symbol, operands) || self.row.iter().all(|&value| value == self.row[0]) {
                    return Some(());
                }
            }
        }
        self.bank.insert(node, price, &self.row);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::with_tools;

    #[test]
    fn in_every_dialect_entries_are_distinct_cheapest_first_and_have_their_expressions_values() {
        let rows = [[0, 1], [7, 3], [12, 12], [9, 4], [1 << 20, 2], [5, 30]];
        let leaf = |var: usize| Leaf { expr: Expr::vars(2).remove(var), values: rows.map(|row| row[var]).to_vec() };
        with_tools(|tools| {
            for dialect in 0..tools.repertoire.dialects.len() {
                let bank = Bank::build(&[leaf(0), leaf(1)], tools.repertoire.grammar(dialect), 2000, tools);
                assert_eq!((0..bank.len()).map(|entry| bank.values(entry)).collect::<BTreeSet<_>>().len(), 2000);
                assert!((0..bank.len()).is_sorted_by_key(|entry| bank.price(entry)));
                for entry in 0..bank.len() {
                    assert_eq!(rows.map(|row| bank.expr(entry).value(&row, &mut 0).unwrap()), bank.values(entry));
                    assert_eq!(bank.find(bank.values(entry)), Some(entry));
                }
            }
        });
    }
}
