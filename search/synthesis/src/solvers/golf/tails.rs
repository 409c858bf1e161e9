//! The ends of hashes: from any value to one in the range of the outputs, as `x % 4 + 28` does for days of the month.

use forthwith_flow::{Expr, Operator};
use num_integer::Integer;
use rustc_hash::FxHashSet;

use super::hashes::Link;
use crate::repertoire::Repertoire;

const MOST_TAILS: usize = 20;
/// The greatest modulus or mask, and so the greatest size of what one leaves.
const MOST: i32 = 127;
/// The bits of the outputs that one more byte of a chain can pay for, in 256ths.
const BYTE: i64 = 940;

/// A remainder or a mask, and then perhaps one link.
pub(super) struct Tail {
    fold: Operator,
    by: i32,
    /// The link, on the first variable.
    link: Expr,
    /// Its value for each of `-MOST..=MOST`.
    values: Vec<i32>,
    pub bytes: usize,
}

impl Tail {
    #[inline]
    pub fn gives(&self, values: &[i32], target: &[i32]) -> bool {
        let folded = |value: i32| if self.fold == Operator::And { value & self.by } else { value % self.by };
        values.iter().zip(target).all(|(&value, &output)| self.values[(folded(value) + MOST) as usize] == output)
    }

    pub fn wrap(&self, chain: Expr) -> Expr {
        let folded = self.fold.of([chain, Expr::Const(self.by)]);
        self.link.substitute(&|_| folded.clone())
    }
}

/// The tails that most often turn a value at random into the outputs, for their length.
pub(super) fn likeliest(target: &[i32], repertoire: &Repertoire) -> Vec<Tail> {
    let domain = Vec::from_iter(-MOST..=MOST);
    let mut links = vec![(Expr::Var(0), domain.clone(), 0)];
    for link in Link::all(domain.len(), repertoire) {
        let mut values = domain.clone();
        if link.apply(&domain, &mut values) && target.iter().all(|output| values.contains(output)) {
            links.push((link.wrap(Expr::Var(0)), values, link.bytes));
        }
    }
    let can_write = |by: &i32| repertoire.vocabulary.constants.contains(&(*by as i8));
    let moduli = (2..=MOST).filter(can_write).map(|by| (Operator::Rem, by, by));
    let masks = (1..=7).map(|width| (1 << width) - 1).filter(can_write).map(|by| (Operator::And, by, by + 1));
    let folds: Vec<_> = moduli.chain(masks).filter(|fold| repertoire.allows(fold.0)).collect();

    let mut ranked = Vec::new();
    for (number, (_, values, bytes)) in links.iter().enumerate() {
        for &(fold, by, count) in &folds {
            let positive = &values[MOST as usize..][..count as usize];
            let negative =
                if fold == Operator::Rem { &values[(MOST + 1 - count) as usize..=MOST as usize] } else { positive };
            // A hash is taken to be negative one time in four.
            let surprise = |output: &i32| {
                let among = |values: &[i32]| values.iter().filter(|&value| value == output).count() as u32;
                let chances = 3 * among(positive) + among(negative);
                (chances > 0).then(|| log2(4 * count as u32) - log2(chances))
            };
            let total: Option<i64> = target.iter().map(surprise).sum();
            ranked.extend(total.map(|total| (total + BYTE * *bytes as i64, number, fold, by, positive)));
        }
    }
    ranked.sort();
    let mut seen = FxHashSet::default();
    let distinct = ranked.into_iter().filter(|&(_, _, fold, _, positive)| seen.insert((fold, positive)));
    let tail = |(_, number, fold, by, _): (i64, usize, Operator, i32, &[i32])| {
        let (link, values, bytes) = links[number].clone();
        Tail { fold, by, link, values, bytes: bytes + 3 }
    };
    distinct.take(MOST_TAILS).map(tail).collect()
}

fn log2(n: u32) -> i64 {
    forthwith_spine::evidence::log2(n).into()
}

/// The least number that leaves these remainders by these divisors, if a cell holds it: Chinese remaindering.
pub(super) fn constant_with_remainders(divisors: &[i32], remainders: &[i32]) -> Option<i32> {
    let pairs = || divisors.iter().zip(remainders).map(|(&by, &rest)| (i64::from(by).abs(), i64::from(rest)));
    pairs().all(|(by, rest)| (0..by).contains(&rest)).then_some(())?;
    let mut constant = 0_i64;
    // The constant is fixed up to multiples of this.
    let mut step = 1_i64;
    for (by, rest) in pairs() {
        if step > i32::MAX.into() {
            (constant % by == rest).then_some(())?;
            continue;
        }
        let bezout = step.extended_gcd(&by);
        let (steps, over) = (rest - constant).div_rem(&bezout.gcd);
        let period = by / bezout.gcd;
        constant += step * (steps % period * bezout.x).rem_euclid(period);
        (over == 0 && constant <= i32::MAX.into()).then_some(())?;
        step *= period;
    }
    Some(constant as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remainders_fix_a_constant_unless_they_disagree() {
        assert_eq!(constant_with_remainders(&[3, 5, -7], &[2, 3, 2]), Some(23));
        assert_eq!(constant_with_remainders(&[4, 6], &[3, 5]), Some(11));
        assert_eq!(constant_with_remainders(&[4, 6], &[3, 2]), None);
        assert_eq!(constant_with_remainders(&[99_991, 99_989, 7], &[5, 4, 3]), None);
    }
}
