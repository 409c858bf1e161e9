//! A sequence's terms that pass 32 bits. No program can give them, so they judge descriptions, in exact arithmetic.

use forthwith_flow::Expr;
use forthwith_flow::exact::{BigInt, Exact};

use crate::prior::{Price, bits};

/// The work for all terms of one description, as [`Exact`] counts it.
const WORK: u64 = 3_000_000;

/// Each index with its term, in the order of the indices.
#[derive(Clone, Debug, Default)]
pub(crate) struct LargeTerms(pub Vec<(i32, BigInt)>);

/// What a term is worth as evidence.
fn worth((_, term): &(i32, BigInt)) -> Price {
    bits(term.bits() as u32)
}

impl LargeTerms {
    /// The terms must have passed `Options::validate`.
    pub fn parse(terms: &[(i32, String)]) -> LargeTerms {
        let mut terms: Vec<_> = terms.iter().filter_map(|(index, term)| Some((*index, term.parse().ok()?))).collect();
        terms.sort();
        LargeTerms(terms)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn evidence(&self) -> Price {
        self.0.iter().map(worth).sum()
    }

    /// The evidence of each term that an expression gives, unless it gets one wrong. Those that it is too slow for
    /// count for nothing, but it must give the first.
    pub fn confirming(&self, expr: &Expr) -> Option<Vec<Price>> {
        let mut exact = Exact::new(WORK);
        let mut given = Vec::new();
        for term in &self.0 {
            match exact.value(expr, &[term.0.into()]) {
                Some(value) if value == term.1 => given.push(worth(term)),
                None if exact.is_spent() && !given.is_empty() => break,
                _ => return None,
            }
        }
        Some(given)
    }
}
