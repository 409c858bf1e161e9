//! Bottom-up enumeration: every expression of a grammar, cheapest first, made from those that came before.
//!
//! A [`Store`] evaluates each, and keeps one for each behaviour (observational equivalence). A [`Bank`] stores values
//! on a goal's rows; the loop search has a store of its own, with values on samples.

mod bank;
mod grammar;

use std::ops::Range;

pub(crate) use bank::{Bank, Leaf};
use forthwith_flow::{Law, Operator};
pub(crate) use grammar::{Grammar, Symbol};

use crate::prior::{Price, bits, constant_price};

pub(crate) const MAX_OPERANDS: usize = 3;
/// An operand from this number up is one of the grammar's parameters, not an entry.
pub(crate) const FIRST_PARAMETER: u32 = 1 << 31;
/// A grammar with few operators may never fill a store.
const MAX_PRICE: Price = bits(48);
/// A constant that costs more than this to describe is rare. Solvers find the outer constants, so few expressions
/// begin with a rare one.
const MOST_COMMON: Price = bits(6);
/// What a term that stands in a parameter's place may cost beyond a leaf.
const PARAMETER_TERM: Price = bits(2);

/// How an entry is made from a leaf, or from earlier entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Leaf(u32),
    Const(i32),
    /// The operands beyond the symbol's arity are zero.
    Apply(Symbol, [u32; MAX_OPERANDS]),
}

pub(crate) trait Store {
    /// The entries that can be operands. They are numbered in the order in which they were kept.
    fn operands(&self) -> u32;

    /// Tries an expression. `None` when the store is full.
    fn offer(&mut self, node: Node, price: Price) -> Option<()>;
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    /// It reads a leaf.
    Term,
    Common,
    Rare,
    Parameter,
}

/// The operands of one sort and price.
#[derive(Clone)]
struct Pool {
    sort: Sort,
    price: Price,
    numbers: Range<u32>,
}

/// Offers a store the expressions over leaves with these prices, until it is full.
#[inline(always)]
pub(crate) fn enumerate(grammar: &Grammar, leaves: &[Price], store: &mut impl Store) -> Option<()> {
    let mut pools = Pools::new(grammar, leaves);
    let cheapest_pair = grammar.symbols.iter().filter(|symbol| symbol.0.arity() > 1).map(|symbol| symbol.1).min();
    // A rare constant enters no sooner than the first entries that are made from it.
    let lateness = pools.cheapest_leaf + cheapest_pair.unwrap_or(0);
    let mut choices = Vec::new();
    for price in 1..=MAX_PRICE {
        let first = store.operands();
        for (_, leaf) in leaves.iter().zip(0..).filter(|(own, _)| **own == price) {
            store.offer(Node::Leaf(leaf), price)?;
        }
        pools.add(Sort::Term, price, first..store.operands());
        for (sort, own) in [(Sort::Common, price), (Sort::Rare, price.saturating_sub(lateness))] {
            let first = store.operands();
            for &(constant, _) in grammar.constants.iter().filter(|constant| constant.1 == own) {
                if (constant_price(constant) > MOST_COMMON) == (sort == Sort::Rare) {
                    store.offer(Node::Const(constant), price)?;
                }
            }
            pools.add(sort, own, first..store.operands());
        }
        let first = store.operands();
        for &(symbol, own) in grammar.symbols.iter().filter(|symbol| symbol.1 < price) {
            choices.clear();
            pools.choose(symbol, price - own, &mut Vec::new(), &mut choices);
            for [left, middle, right] in &choices {
                let is_mirrored = symbol.obeys(Law::Commutes) && left == middle;
                for a in left.clone() {
                    for b in if is_mirrored { a } else { middle.start }..middle.end {
                        for c in right.clone() {
                            store.offer(Node::Apply(symbol, [a, b, c]), price)?;
                        }
                    }
                }
            }
        }
        pools.add(Sort::Term, price, first..store.operands());
    }
    Some(())
}

struct Pools {
    by_price: Vec<Vec<Pool>>,
    cheapest_leaf: Price,
    /// With one leaf, a parameter that varies is seldom meant.
    parameters_vary: bool,
}

impl Pools {
    fn new(grammar: &Grammar, leaves: &[Price]) -> Pools {
        let mut pools = Pools {
            by_price: vec![Vec::new(); MAX_PRICE as usize + 1],
            cheapest_leaf: leaves.iter().copied().min().unwrap_or(0),
            parameters_vary: leaves.len() > 1,
        };
        let mut first = FIRST_PARAMETER;
        for alike in grammar.parameters.chunk_by(|a, b| a.1 == b.1) {
            let end = first + alike.len() as u32;
            pools.add(Sort::Parameter, alike[0].1, first..end);
            first = end;
        }
        pools
    }

    fn add(&mut self, sort: Sort, price: Price, numbers: Range<u32>) {
        if let Some(pools) = self.by_price.get_mut(price as usize).filter(|_| !numbers.is_empty()) {
            pools.push(Pool { sort, price, numbers });
        }
    }

    /// Every way to give a symbol the rest of its operands, for exactly the price that is left.
    fn choose<'a>(
        &'a self,
        symbol: Symbol,
        left: Price,
        chosen: &mut Vec<&'a Pool>,
        choices: &mut Vec<[Range<u32>; MAX_OPERANDS]>,
    ) {
        let is_last = chosen.len() + 1 == symbol.arity();
        let prices = if is_last { left as usize } else { 0 }..=left as usize;
        for pool in self.by_price[prices].iter().flatten() {
            if !self.suits(symbol, chosen, pool) {
                continue;
            }
            chosen.push(pool);
            if !is_last {
                self.choose(symbol, left - pool.price, chosen, choices);
            } else if chosen.iter().any(|pool| pool.sort == Sort::Term) {
                choices.push(std::array::from_fn(|at| chosen.get(at).map_or(0..1, |pool| pool.numbers.clone())));
            }
            chosen.pop();
        }
    }

    fn suits(&self, symbol: Symbol, earlier: &[&Pool], pool: &Pool) -> bool {
        let commutes = symbol.obeys(Law::Commutes);
        match (earlier.first(), pool.sort) {
            (None, Sort::Term) => true,
            (None, Sort::Common) => !commutes,
            (None, Sort::Rare) => matches!(symbol, Symbol::Operator(Operator::Sub | Operator::Gt | Operator::Lt)),
            (None, Sort::Parameter) => false,
            (Some(_), sort) if symbol.obeys(Law::Parametric) => {
                let is_short = sort == Sort::Term && pool.price <= self.cheapest_leaf + PARAMETER_TERM;
                sort == Sort::Parameter || (is_short && self.parameters_vary)
            }
            (Some(first), Sort::Term) => !commutes || first.price >= pool.price,
            (Some(_), sort) => sort != Sort::Parameter,
        }
    }
}
