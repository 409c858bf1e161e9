//! A polynomial in place of a loop, by finite differences.

use forthwith_language::Item;
use num_traits::ToPrimitive;

use super::forms::Forms;
use super::polynomial::Polynomial;
use super::reading::{Outputs, Reading};
use crate::Expr;
use crate::exact::Exact;

const MAX_DEGREE: usize = 10;
/// The loop must agree with the polynomial on this many inputs in a row, and on all the items.
const SAMPLES: i32 = 64;
const WORK: u64 = 1_000_000;

/// For an answer with one input and one output.
pub(super) fn polynomial(items: &[Item], outputs: Outputs) -> Option<Expr> {
    let input =
        |item: &Item| if let ([input], [_]) = (&item.inputs[..], &item.outputs[..]) { Some(*input) } else { None };
    let first = items.iter().map(input).min()??.clamp(0, SAMPLES);
    let mut exact = Exact::new(WORK);
    let sample = |input: i32| outputs(&mut exact, &[input.into()])?.pop()?.to_i128();
    let mut differences: Vec<i128> = (first..first + SAMPLES).map(sample).collect::<Option<_>>()?;

    // Newton's series: the sum of each leading difference times a binomial coefficient.
    let mut sum = Polynomial::constant(0);
    let mut binomial = Polynomial::constant(1);
    for degree in 0..=MAX_DEGREE as i64 {
        sum = sum.plus(&binomial.scaled(differences[0].try_into().ok()?)?)?;
        differences = differences.windows(2).map(|pair| pair[1].checked_sub(pair[0])).collect::<Option<_>>()?;
        if differences.iter().all(|&difference| difference == 0) {
            let expr = Forms { atoms: &[Expr::Var(0)], reading: Reading::PLAIN }.best(&sum)?;
            let reading = Reading::plainest(items, &|exact, inputs| Some(vec![exact.value(&expr, inputs)?]));
            return (reading == Some(Reading::PLAIN)).then_some(expr);
        }
        let factor = Polynomial::atom(0).plus(&Polynomial::constant(-i64::from(first) - degree))?;
        binomial = binomial.times(&factor)?.over(degree + 1)?;
    }
    None
}
