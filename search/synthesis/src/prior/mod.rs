//! The prior: a price in bits for every choice that a description or the search can make.
//!
//! Prices order the search, rank its answers, and are what the evidence must pay for. They are data: see `prior.txt`.

mod constants;
mod genes;
mod learn;
mod prices;
mod proposals;
mod sheet;

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

pub(crate) use constants::{Constants, NOTABLE, cheapest_within, constant_price};
pub(crate) use genes::MinedGene;
use genes::{KEYWORD, MOST_GENES};
pub use learn::{Example, Usage};
pub(crate) use prices::Prices;
pub(crate) use sheet::{Column, Sheet};

/// A length of description, in half bits.
pub type Price = u32;

pub(crate) const fn bits(whole: u32) -> Price {
    2 * whole
}

/// The column that prices descriptions. It needs a price in every row that it is asked for.
pub(crate) const DESCRIPTION: &str = "description";
const MOST_BYTES: usize = 256 << 10;
const FLAT_SYMBOL: Price = bits(3);
const FLAT_PART: Price = bits(3);

static SHIPPED: LazyLock<Arc<Prior>> =
    LazyLock::new(|| Arc::new(include_str!("prior.txt").parse().expect("the shipped prior is sound")));

#[derive(Clone, Debug, PartialEq)]
pub struct Prior {
    /// A row for each operator, class of constant and form, and a column for each place where it can stand.
    pub(crate) symbols: Sheet,
    /// A row for each part of the search, and a column for each kind of goal.
    pub(crate) parts: Sheet,
    /// Each has a row among the symbols.
    pub(crate) genes: Vec<MinedGene>,
}

impl Prior {
    pub fn shipped() -> &'static Arc<Prior> {
        &SHIPPED
    }

    /// The prior of a search with this text among its options, which must have been read before.
    pub fn of(text: Option<&str>) -> Arc<Prior> {
        let own = text.map(|text| text.parse().expect("a prior is checked before a search begins"));
        own.map_or_else(|| SHIPPED.clone(), Arc::new)
    }

    /// The name of each mined gene, and what it computes.
    pub fn genes(&self) -> Vec<(String, String)> {
        self.genes.iter().map(|gene| (gene.name.clone(), gene.formula())).collect()
    }

    /// The prior that allows the same choices, and prefers none.
    pub fn flat(&self) -> Prior {
        Prior { symbols: self.symbols.with_all(FLAT_SYMBOL), parts: self.parts.with_all(FLAT_PART), ..self.clone() }
    }
}

impl FromStr for Prior {
    type Err = String;

    fn from_str(text: &str) -> Result<Prior, String> {
        if text.len() > MOST_BYTES {
            return Err(format!("a prior takes at most {} KiB", MOST_BYTES >> 10));
        }
        let mut genes: Vec<MinedGene> = Vec::new();
        let mut tables = String::new();
        for (line, number) in text.lines().zip(1..) {
            let content = line.split('#').next().unwrap_or_default().trim_start();
            match content.split_once(char::is_whitespace) {
                Some((KEYWORD, definition)) => {
                    let gene = MinedGene::read(definition).map_err(|fault| format!("line {number}: {fault}"))?;
                    if genes.len() == MOST_GENES || genes.iter().any(|earlier| earlier.name == gene.name) {
                        return Err(format!("line {number}: this gene stands twice, or after {MOST_GENES} others"));
                    }
                    genes.push(gene);
                }
                _ => tables += content,
            }
            tables.push('\n');
        }
        let [symbols, parts] = Sheet::read_all(&tables, ["symbol", "part"])?;
        Prices::of(&symbols)?;
        Ok(Prior { symbols, parts, genes })
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}\n{}", self.symbols, self.parts)?;
        self.genes.iter().try_for_each(|gene| write!(out, "\n{gene}"))?;
        if self.genes.is_empty() { Ok(()) } else { writeln!(out) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prior_reads_back_from_its_text_however_lines_end() {
        let text = Prior::shipped().to_string().replace('\n', "\r\n");
        assert_eq!(text.parse::<Prior>().unwrap(), **Prior::shipped());
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let fault = |text: &str| text.parse::<Prior>().unwrap_err();
        assert_eq!(fault("symbol description\nadd two"), "line 2: `two` is no price from 0 to 64 bits, and no dash");
        assert_eq!(fault("symbol description\n\nadd 1 2"), "line 3: `add` has 2 prices, and the heading names 1");
        assert_eq!(fault("symbol description\nadd 1"), "there is no table headed `part`");
        assert!(fault("\ndefine f = add(x)").starts_with("line 2: a gene is written as"));
        assert!(fault("define prime = inc(x)").starts_with("line 1: a gene needs a new name"));
        assert!(fault("symbol description\nadd 1\npart other").contains("has no price in the column `description`"));
    }
}
