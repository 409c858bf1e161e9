//! The prior: a price in bits for every choice that a description or the search can make.
//!
//! Prices order the search, rank its answers, and are what the evidence must pay for. They are data: see `prior.txt`.

mod constants;
mod prices;
mod sheet;

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

pub(crate) use constants::{Constants, NOTABLE, cheapest_within, constant_price};
pub(crate) use prices::Prices;
pub(crate) use sheet::{Column, Sheet};

/// A length of description, in half bits.
pub type Price = u32;

pub(crate) const fn bits(whole: u32) -> Price {
    2 * whole
}

/// The column that prices descriptions. It needs a price in every row that it is asked for.
pub(crate) const DESCRIPTION: &str = "description";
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
}

impl Prior {
    pub fn shipped() -> &'static Arc<Prior> {
        &SHIPPED
    }

    /// The prior that allows the same choices, and prefers none.
    pub fn flat(&self) -> Prior {
        Prior { symbols: self.symbols.with_all(FLAT_SYMBOL), parts: self.parts.with_all(FLAT_PART) }
    }
}

impl FromStr for Prior {
    type Err = String;

    fn from_str(text: &str) -> Result<Prior, String> {
        let [symbols, parts] = Sheet::read_all(text, ["symbol", "part"])?;
        Prices::of(&symbols)?;
        Ok(Prior { symbols, parts })
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}\n{}", self.symbols, self.parts)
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
        assert!(fault("symbol description\nadd 1\npart other").contains("has no price in the column `description`"));
    }
}
