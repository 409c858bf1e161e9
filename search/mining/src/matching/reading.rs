//! Readings: the ways in which a sequence can stand for the values of a candidate.

use forthwith_flow::{Domain, Expr, Fold, Operator, Recurrence, Routine};

const N: Expr = Expr::Var(0);
/// The first rows are left out of every key: a sequence may begin after them, or treat them as special.
pub(super) const SKIPPED: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reading {
    /// Its terms, of which the first has this index.
    Terms(u8),
    /// What each term adds to the one before.
    Differences(u8),
    /// What each divisor of its index adds to a term.
    DivisorParts,
}

impl Reading {
    pub const ALL: [Reading; 8] = {
        use Reading::*;
        [Terms(1), Terms(0), Terms(2), Terms(3), Differences(0), Differences(1), Differences(2), DivisorParts]
    };

    pub fn offset(self) -> i32 {
        match self {
            Reading::Terms(offset) | Reading::Differences(offset) => offset.into(),
            Reading::DivisorParts => 1,
        }
    }

    /// The values from the first row that is not skipped, as far as they fit in cells.
    pub fn values(self, terms: &[i32]) -> Vec<i32> {
        let first = SKIPPED + 1 - self.offset() as usize;
        match self {
            Reading::Terms(_) => terms.iter().copied().skip(first).collect(),
            Reading::Differences(_) => {
                terms.windows(2).skip(first - 1).map_while(|pair| pair[1].checked_sub(pair[0])).collect()
            }
            Reading::DivisorParts => {
                let mut parts: Vec<i64> = terms.iter().map(|&term| term.into()).collect();
                for divisor in 1..=parts.len() {
                    let part = parts[divisor - 1];
                    parts.iter_mut().skip(2 * divisor - 1).step_by(divisor).for_each(|multiple| *multiple -= part);
                }
                parts.into_iter().skip(first).map_while(|part| part.try_into().ok()).collect()
            }
        }
    }

    /// The sequence with this first term, of which an expression gives those values.
    pub fn sequence(self, values: Expr, first_term: i32) -> Expr {
        match self {
            Reading::Terms(_) => values,
            Reading::Differences(_) => {
                let next = Expr::Var(1) + values;
                Routine::Recurrence(Recurrence { first: self.offset(), initial: vec![first_term], next, code: None })
                    .of([N])
            }
            Reading::DivisorParts => {
                let body = values.substitute(&|_| Expr::Var(1));
                Routine::Fold(Fold { inputs: 1, join: Operator::Add, domain: Domain::Divisors(N), body }).of([N])
            }
        }
    }
}
