//! Routines: what an expression can call. Most are the loops that people have a notation for.
//!
//! The expressions inside a routine read its inputs as the first variables, and what it binds as the next ones.

use forthwith_language::Listing;
use serde::{Deserialize, Serialize};

use crate::{Expr, Flow, Operator, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Routine {
    /// A user's program, with its name. It is valid for as many inputs as the call has.
    Code(String, Listing),
    /// Any loop. Its value is its last output.
    Flow(Flow),
    Fold(Fold),
    Nth(Nth),
    Recurrence(Recurrence),
    /// A triangle that is read by rows. The one input counts its entries from 0; the expression reads the row and
    /// the column, both from 0, as variables 0 and 1.
    Triangle(Expr),
    /// The entry at the one input, from 0.
    Table(Vec<i32>),
}

/// A sum, product, maximum or minimum of `body`, over the elements of a domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fold {
    pub inputs: Var,
    /// One of [`Fold::JOINS`].
    pub join: Operator,
    pub domain: Domain,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Domain {
    /// The numbers from the first to the last, both included.
    Range(Expr, Expr),
    /// The divisors of a number. One below 1 has none.
    Divisors(Expr),
    /// The digits of a number in a base, from the lowest up. One below 1 has none.
    Digits(Expr, i32),
    /// Each prime that divides a number, and in the next variable its exponent.
    PrimePowers(Expr),
}

impl Fold {
    /// The operators that can join the elements, each with the value of an empty fold.
    pub const JOINS: [(Operator, i32); 4] =
        [(Operator::Add, 0), (Operator::Mul, 1), (Operator::Max, 0), (Operator::Min, i32::MAX)];

    /// The value that the first element is joined to.
    pub fn start(&self) -> i32 {
        Fold::JOINS.iter().find(|(join, _)| *join == self.join).map_or(0, |&(_, start)| start)
    }
}

/// The candidate that passes a test, after `skipped` others have passed it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Nth {
    pub inputs: Var,
    pub candidates: Candidates,
    /// Below zero it counts as zero.
    pub skipped: Expr,
    pub test: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Candidates {
    /// A number, and those that follow it at this step.
    From(Expr, i32),
    /// The primes, and in the next variable the rank of each, from 1.
    Primes,
}

/// A sequence in which each term follows from those before. The one input is the index.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Recurrence {
    /// The index of the first term. A lower index counts as this one.
    pub first: i32,
    /// The terms that are given: at least one, and as many as `next` looks back.
    pub initial: Vec<i32>,
    /// Reads the index as variable 0, and the term that is `k` back as variable `k`.
    pub next: Expr,
    /// A program that was made for this sequence. It stands for it in 32-bit cells, where `next` may be longer, or
    /// overflow before a division.
    pub code: Option<Listing>,
}

impl Routine {
    /// The expressions that it holds, for a walk that needs no more than those.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Routine::Code(..) | Routine::Table(_) => Vec::new(),
            Routine::Flow(flow) => flow.exprs(),
            Routine::Fold(Fold { domain: Domain::Range(first, last), body, .. }) => vec![first, last, body],
            Routine::Fold(Fold {
                domain: Domain::Divisors(of) | Domain::Digits(of, _) | Domain::PrimePowers(of),
                body,
                ..
            }) => vec![of, body],
            Routine::Nth(Nth { candidates: Candidates::From(first, _), skipped, test, .. }) => {
                vec![first, skipped, test]
            }
            Routine::Nth(Nth { candidates: Candidates::Primes, skipped, test, .. }) => vec![skipped, test],
            Routine::Recurrence(Recurrence { next, .. }) => vec![next],
            Routine::Triangle(entry) => vec![entry],
        }
    }

    /// See [`Expr::size`].
    pub fn size(&self) -> usize {
        match self {
            Routine::Code(_, code) | Routine::Recurrence(Recurrence { code: Some(code), .. }) => code.length(),
            Routine::Flow(flow) => flow.size(),
            Routine::Table(entries) => 3 * entries.len(),
            Routine::Fold(_) | Routine::Nth(_) | Routine::Recurrence(_) | Routine::Triangle(_) => {
                12 + self.exprs().into_iter().map(Expr::size).sum::<usize>()
            }
        }
    }
}
