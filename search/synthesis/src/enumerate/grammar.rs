//! Grammars: the symbols and constants that one enumeration uses, each with its price there.

use forthwith_flow::{Law, Operator};

use crate::prior::{Constants, NOTABLE, Price, bits};
use crate::repertoire::Repertoire;

/// The dearest constant that is an entry of a bank.
const MOST_CONSTANT: Price = bits(10);
const PARAMETERS: std::ops::RangeInclusive<i32> = -32..=32;
/// A dialect with more genes than this is for genes.
const MOST_GENES_AMONG_WORDS: usize = 2;

/// What can be applied to operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Operator(Operator),
    /// A program that the store knows by this number.
    Call {
        number: u8,
        arity: u8,
    },
}

impl Symbol {
    #[inline]
    pub fn arity(self) -> usize {
        match self {
            Symbol::Operator(operator) => operator.arity(),
            Symbol::Call { arity, .. } => arity.into(),
        }
    }

    #[inline]
    pub fn obeys(self, law: Law) -> bool {
        matches!(self, Symbol::Operator(operator) if operator.obeys(law))
    }
}

/// Every price is above zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Grammar {
    /// The price of a leaf.
    pub variable: Price,
    /// Of one price, what is listed first is built first.
    pub symbols: Vec<(Symbol, Price)>,
    pub constants: Vec<(i32, Price)>,
    /// The constants for the later operands of parametric genes, cheapest first.
    pub parameters: Vec<(i32, Price)>,
    pub is_for_genes: bool,
}

impl Grammar {
    /// What a column of the prior lists, as far as it is allowed.
    pub fn of(name: &str, repertoire: &Repertoire) -> Grammar {
        let sheet = &repertoire.prior.symbols;
        let column = sheet.column(name);
        let allowed = column.operators().filter(|(operator, _)| repertoire.allows(*operator));
        let mut symbols: Vec<_> = allowed.map(|(operator, price)| (Symbol::Operator(operator), price)).collect();
        if let Some(price) = column.price("given") {
            let call = |(given, number): (&crate::repertoire::Given, u8)| Symbol::Call { number, arity: given.inputs };
            symbols.extend(repertoire.given.iter().zip(0..).map(|given| (call(given), price)));
        }
        for (gene, number) in repertoire.prior.genes.iter().zip(repertoire.given.len() as u8..) {
            let price = column.price(&gene.name).filter(|_| repertoire.allows_genes_of(&gene.body));
            symbols.extend(price.map(|price| (Symbol::Call { number, arity: 1 }, price)));
        }
        let mut constants = Constants::of(column).among(NOTABLE.iter().map(|notable| notable.0), MOST_CONSTANT);
        let mut parameters = Vec::new();
        if symbols.iter().any(|symbol| symbol.0.obeys(Law::Parametric)) {
            parameters = Constants::of(sheet.column("parameter")).among(PARAMETERS, Price::MAX);
        }
        symbols.iter_mut().for_each(|symbol| symbol.1 = symbol.1.max(1));
        constants.iter_mut().chain(&mut parameters).for_each(|constant| constant.1 = constant.1.max(1));
        Grammar {
            variable: column.price("variable").unwrap_or(repertoire.prices.variable).max(1),
            symbols,
            constants,
            parameters,
            is_for_genes: column.operators().filter(|operator| operator.0.is_gene()).count() > MOST_GENES_AMONG_WORDS,
        }
    }
}
