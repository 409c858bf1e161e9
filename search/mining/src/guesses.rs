//! Guesses: the forms that many sequences have, and that take microseconds to rule out.

use forthwith_flow::exact::BigInt;
use forthwith_flow::{Expr, Recurrence, Routine};
use forthwith_synthesis::bulk::guess_recurrences;

use crate::sequence::Sequence;

/// What `--without` and a find's parts call them.
pub(crate) const NAME: &str = "guessing";

const N: Expr = Expr::Var(0);
/// A period must be seen to begin again, by so many terms.
const REPEATED: usize = 2;

/// What the earlier terms may be. The caller has to try each.
pub(crate) fn guesses(sequence: &Sequence) -> Vec<Expr> {
    let first = sequence.first();
    let terms: Vec<BigInt> = (0..sequence.earlier()).map(|place| sequence.term(place)).collect();
    guess_recurrences(first, &terms).chain(convergents(first, &terms)).collect()
}

/// The numerators or denominators of a periodic continued fraction: each is a multiple of the last plus the one before.
fn convergents(first: i32, terms: &[BigInt]) -> Option<Expr> {
    let quotient = |three: &[BigInt]| {
        let multiple = &three[2] - &three[0];
        let quotient = multiple.checked_div(&three[1]).filter(|quotient| quotient * &three[1] == multiple)?;
        i32::try_from(quotient).ok()
    };
    let quotients: Vec<i32> = terms.windows(3).map(quotient).collect::<Option<_>>()?;
    let period =
        (2..=quotients.len().checked_sub(REPEATED)?).find(|&period| quotients.starts_with(&quotients[period..]))?;
    let initial = terms[..2].iter().map(|term| term.try_into().ok()).collect::<Option<_>>()?;
    let quotient = Routine::Table(quotients[..period].to_vec()).of([N.plus(-first - 2) % Expr::Const(period as i32)]);
    let next = quotient * Expr::Var(1) + Expr::Var(2);
    Some(Routine::Recurrence(Recurrence { first, initial, next, code: None }).of([N]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read_line;
    use crate::verify::foresees;

    fn is_guessed(terms: impl Iterator<Item = i128>) -> bool {
        let terms: Vec<String> = terms.map(|term| term.to_string()).collect();
        let sequence = read_line(&format!("A {}", terms.join(","))).unwrap().unwrap();
        guesses(&sequence).iter().any(|guess| foresees(&sequence, 1, guess))
    }

    #[test]
    fn convergents_are_guessed_from_little_more_than_one_period() {
        let quotients = [1, 2, 1, 1, 5, 4, 5, 1, 1, 2, 1, 16].into_iter().cycle().take(22);
        assert!(is_guessed(quotients.scan([1, 8], |pair, quotient| {
            *pair = [pair[1], quotient * pair[1] + pair[0]];
            Some(pair[0])
        })));
    }
}
