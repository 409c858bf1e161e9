//! A quick guess at linear recurrences. The solvers try hundreds of shapes, for the simplest. This takes one elimination
//! for each degree of the coefficients, which finds the lowest order and rules out all others at once.

use forthwith_flow::exact::BigInt;
use forthwith_flow::{Expr, Operator, Recurrence, Routine, Var};

use crate::algebra::{polynomial, sum};
use crate::enumerate::Leaf;
use crate::linear::{Relations, Residue};

/// For each degree, the highest order that leaves room on the stack.
const MOST_ORDERS: [usize; 6] = [12, 8, 6, 4, 3, 2];
/// More equations than coefficients and these only take longer.
const SPARE_EQUATIONS: usize = 6;

/// Recurrences that the last terms obey modulo a prime, lowest degree first. The caller has to try them.
pub fn guess_recurrences(first: i32, terms: &[BigInt]) -> impl Iterator<Item = Expr> {
    let residues: Vec<Residue> = terms.iter().map(Residue::of_large).collect();
    (0..MOST_ORDERS.len()).filter_map(move |degree| {
        let weights = relation(first, &residues, degree)?;
        recurrence(first, terms, &residues, &weights, degree)
    })
}

/// A weight for each power of the index, times the term itself, and then times each earlier one.
fn relation(first: i32, terms: &[Residue], degree: usize) -> Option<Vec<i64>> {
    let coefficients = |order: usize| (order + 1) * (degree + 1);
    // With one equation too few there is always a relation, but seldom one of small numbers.
    let order = (1..=MOST_ORDERS[degree]).rfind(|&order| coefficients(order) + order <= terms.len() + 1)?;
    let places = order.max(terms.len().saturating_sub(coefficients(order) + SPARE_EQUATIONS))..terms.len();
    let mut relations = Relations::default();
    for lag in 0..=order {
        let mut column: Vec<Residue> = places.clone().map(|place| terms[place - lag]).collect();
        for _ in 0..=degree {
            let rank = relations.rank();
            let weights = relations.push(column.iter().copied());
            if relations.rank() == rank {
                return weights;
            }
            column.iter_mut().zip(places.clone()).for_each(|(entry, place)| *entry = *entry * index(first, place));
        }
    }
    None
}

fn index(first: i32, place: usize) -> Residue {
    Residue::of(i64::from(first) + place as i64)
}

fn recurrence(first: i32, terms: &[BigInt], residues: &[Residue], weights: &[i64], degree: usize) -> Option<Expr> {
    weights.iter().all(|weight| weight.unsigned_abs() <= i32::MAX as u64).then_some(())?;
    let factors: Vec<&[i64]> = weights.chunks(degree + 1).collect();
    let sign = factors[0].iter().rfind(|&&weight| weight != 0)?.signum();
    let at = |factor: &[i64], place: usize| {
        factor.iter().rfold(Residue::ZERO, |sum, &weight| sum * index(first, place) + Residue::of(weight))
    };
    let follows = |&place: &usize| {
        let products = factors.iter().enumerate().map(|(lag, factor)| at(factor, place) * residues[place - lag]);
        products.fold(Residue::ZERO, |sum, product| sum + product) == Residue::ZERO
            && at(factors[0], place) != Residue::ZERO
    };
    let order = factors.len() - 1;
    let given = (order..terms.len()).rfind(|place| !follows(place)).map_or(order, |place| place + 1);
    (order > 0 && given <= order + MOST_ORDERS[0] / 2).then_some(())?;
    let initial = terms[..given].iter().map(|term| term.try_into().ok()).collect::<Option<_>>()?;

    let leaves = [Leaf { expr: Expr::Var(0), values: Vec::new() }];
    let of_index = |factor: &[i64], sign: i64| {
        let powers = factor.iter().enumerate().skip(1).map(|(power, weight)| (sign * weight, vec![0; power]));
        polynomial(powers.filter(|term| term.0 != 0).collect(), sign * factor[0], &leaves)
    };
    let parts = factors.iter().zip(0..).skip(1).map(|(factor, lag): (_, Var)| {
        match factor[1..].iter().rfind(|&&weight| weight != 0) {
            None => (-sign * factor[0], Expr::Var(lag)),
            Some(top) => (-sign * top.signum(), of_index(factor, top.signum()) * Expr::Var(lag)),
        }
    });
    let next = match (sum(parts, 0), of_index(factors[0], sign)) {
        (total, Expr::Const(1)) => total,
        (total, divisor) => Operator::Div.of([total, divisor]),
    };
    Some(Routine::Recurrence(Recurrence { first, initial, next, code: None }).of([Expr::Var(0)]))
}

#[cfg(test)]
mod tests {
    use forthwith_flow::exact::Exact;

    use super::*;

    #[test]
    fn a_guess_from_twenty_terms_gives_the_fortieth() {
        let n = || Expr::Var(0);
        let with_a_head = Expr::select(n(), Operator::Fibonacci.of([n()]) + n(), Expr::Const(9));
        for sequence in [with_a_head, Operator::Catalan.of([n()]), Operator::Factorial.of([n()]).plus(1)] {
            let term = |expr: &Expr, index: i32| Exact::new(100_000).value(expr, &[index.into()]).unwrap();
            let terms: Vec<BigInt> = (0..20).map(|index| term(&sequence, index)).collect();
            let is_right = |guess: Expr| (0..40).all(|index| term(&guess, index) == term(&sequence, index));
            assert!(guess_recurrences(0, &terms).any(is_right), "{sequence:?}");
        }
    }
}
