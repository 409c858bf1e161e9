//! Guesses: the forms that many sequences have, and that take microseconds to rule out.

use forthwith_flow::exact::BigInt;
use forthwith_flow::{Expr, Operator, Recurrence, Routine};
use forthwith_synthesis::bulk::guess_recurrences;

use crate::sequence::Sequence;

/// What `--without` and a find's parts call them.
pub(crate) const NAME: &str = "guessing";

const N: Expr = Expr::Var(0);
const BASES: [i32; 2] = [10, 2];
/// Its square fits in a cell.
const MOST_DENOMINATOR: i128 = 46_340;
/// A period must be seen to begin again, by so many terms.
const REPEATED: usize = 2;

/// What the earlier terms may be. The caller has to try each.
pub(crate) fn guesses(sequence: &Sequence) -> Vec<Expr> {
    let first = sequence.first();
    let terms: Vec<BigInt> = (0..sequence.earlier()).map(|place| sequence.term(place)).collect();
    let fractions =
        BASES.into_iter().filter_map(move |base| digits_of_a_fraction(first, sequence.earlier_cells(), base));
    fractions.chain(guess_recurrences(first, &terms)).chain(convergents(first, &terms)).collect()
}

/// The digits after the point of the simplest fraction that begins with these.
fn digits_of_a_fraction(first: i32, digits: &[i32], base: i32) -> Option<Expr> {
    digits.iter().all(|digit| (0..base).contains(digit)).then_some(())?;
    let known = &digits[..digits.len().min(i64::MAX.ilog(base.into()) as usize)];
    let whole = known.iter().fold(0, |whole, &digit| whole * i128::from(base) + i128::from(digit));
    let scale = i128::from(base).pow(known.len() as u32);

    // Euclid's algorithm gives the convergents of `whole / scale`, each as its numerator and its denominator.
    let [mut rest, mut divisor] = [whole, scale];
    let [mut before, mut fraction] = [[0, 1], [1, 0]];
    while fraction[1] == 0 || fraction[0] * scale / fraction[1] != whole {
        let quotient = rest.checked_div(divisor)?;
        [rest, divisor] = [divisor, rest % divisor];
        [before, fraction] = [fraction, [0, 1].map(|at| quotient * fraction[at] + before[at])];
        (fraction[1] <= MOST_DENOMINATOR).then_some(())?;
    }
    let [numerator, denominator] = fraction.map(|number| Expr::Const(number as i32));
    let power = Operator::PowMod.of([Expr::Const(base), N.plus(-first), denominator.clone()]);
    let remainder = if fraction[0] == 1 { power } else { power * numerator % denominator.clone() };
    Some(remainder * Expr::Const(base) / denominator)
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
    fn the_digits_of_a_fraction_are_guessed_long_before_they_repeat() {
        assert!(is_guessed((1..=30).map(|place| 355 * 10_i128.pow(place) / 983 % 10)));
        assert!(!is_guessed((1..=18).map(|place| (2 * 100_i128.pow(place)).isqrt() % 10)));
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
