//! The leaves and operators of a loop's terms, with their prices from the prior's column `loop`.

use super::term::{INPUT, K, MAX_INPUTS, Slot};
use super::terms::Kind;
use crate::enumerate::{self, Symbol};
use crate::prior::{Constants, Price, bits};
use crate::repertoire::Repertoire;

const COLUMN: &str = "loop";
/// A user who allows no more constants than this wants each of them tried.
const FEW_CONSTANTS: usize = 24;
/// What a constant above 2 costs more, where the driver's own constant could stand instead.
const SECOND_CONSTANT: Price = bits(1);

/// All that lists of terms depend on. It says little of a task, so that tasks can share their lists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Grammar {
    terms: enumerate::Grammar,
    first_value: Price,
    shared_constant: Price,
    call: Price,
    /// Whether terms that differ only on negative values are told apart.
    pub signed: bool,
    pub inputs: usize,
}

/// A set of slots, and [`CALLS`].
pub(super) type Uses = u16;
pub(super) const CALLS: Uses = 1 << 15;
pub(super) const INPUTS: Uses = ((1 << MAX_INPUTS) - 1) << INPUT;

pub(super) const fn uses(slot: Slot) -> Uses {
    1 << slot
}

impl Grammar {
    pub fn new(repertoire: &Repertoire, inputs: usize, signed: bool) -> Grammar {
        let column = repertoire.prior.symbols.column(COLUMN);
        let price = |row: &str| column.price(row).unwrap_or(repertoire.prices.variable).max(1);
        let mut constants = repertoire.vocabulary.constants.clone();
        if constants.len() > FEW_CONSTANTS {
            constants.retain(|c| matches!(c, -1..=12 | 16 | 100) || (*c > 0 && repertoire.hints.contains(c)));
        }
        let classes = Constants::of(column);
        let priced = |constant: i8| {
            let constant = i32::from(constant);
            (constant, classes.price(constant).unwrap_or_else(|| repertoire.prices.constant(constant)).max(1))
        };
        let operators = column.operators().filter(|(operator, _)| repertoire.allows(*operator));
        let terms = enumerate::Grammar {
            variable: price("variable"),
            symbols: operators.map(|(operator, price)| (Symbol::Operator(operator), price.max(1))).collect(),
            constants: constants.into_iter().map(priced).collect(),
            ..enumerate::Grammar::default()
        };
        let [first_value, shared_constant, call] = ["first_value", "shared_constant", "given"].map(price);
        Grammar { terms, first_value, shared_constant, call, signed, inputs }
    }

    /// The slots that terms of a kind may read, each with its price.
    pub fn leaves(&self, kind: Kind) -> (Vec<Slot>, Vec<Price>) {
        let slots = (0..INPUT + self.inputs as Slot).filter(|&slot| kind.scope & uses(slot) != 0);
        slots.map(|slot| (slot, if slot == K { self.shared_constant } else { self.terms.variable })).unzip()
    }

    /// The rest of their grammar. With inputs alone the terms start registers, which 0 and 1 do best.
    pub fn of(&self, kind: Kind) -> enumerate::Grammar {
        let mut grammar = self.terms.clone();
        for (constant, price) in &mut grammar.constants {
            match constant {
                0 | 1 if kind.scope == INPUTS => *price = self.first_value,
                3.. if kind.scope & uses(K) != 0 => *price += SECOND_CONSTANT,
                _ => {}
            }
        }
        if kind.calls > 0 {
            grammar.symbols.insert(0, (Symbol::Call { number: 0, arity: kind.calls }, self.call));
        }
        grammar
    }
}
