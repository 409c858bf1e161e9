//! Meeting in the middle: the target as one operator on two entries, without trying every pair.

use std::cmp::Reverse;

use forthwith_flow::{Expr, Operator};

use super::quotient::{proportion, ratio};
use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};

/// The most entries that are joined by one operator that cannot be undone.
const MOST_JOINED: usize = 8;
/// The least that an operator and a second operand add to an entry.
const JOINING: Price = bits(4);

/// Offers `a op b` if it is cheap enough and equals the target.
#[inline(always)]
pub(super) fn try_pair(hunt: &mut Hunt, bank: &Bank, op: Operator, a: usize, b: usize) {
    let (left, right) = (bank.values(a), bank.values(b));
    if hunt.holds(|row| op.value(&[left[row], right[row]])) && hunt.affords(bank.price(a).max(bank.price(b)) + JOINING)
    {
        hunt.offer(op.of([bank.expr(a), bank.expr(b)]));
    }
}

/// The first entries, as far as the hunt affords them at present.
fn affordable(hunt: &Hunt, bank: &Bank) -> std::ops::Range<usize> {
    0..bank.within(hunt.bound().saturating_sub(JOINING))
}

/// The target itself, and each operator that can be undone: one operand names the other, which is looked up.
pub(super) fn invert(hunt: &mut Hunt, bank: &Bank) {
    let (target, digest, stop) = (hunt.target, bank.digest(hunt.target), hunt.tools.stop);
    if let Some(entry) = bank.find(target) {
        hunt.offer(bank.expr(entry));
    }
    let (mut other, mut scans) = (target.to_vec(), 16);
    for a in affordable(hunt, bank).take_while(|_| !stop.is_set()) {
        let (values, own) = (bank.values(a), bank.digest_of(a));
        bank.with_digest(digest.wrapping_sub(own)).for_each(|b| try_pair(hunt, bank, Operator::Add, b, a));
        bank.with_digest(digest.wrapping_add(own)).for_each(|b| try_pair(hunt, bank, Operator::Sub, b, a));
        if bank.may_end_with(bank.tail().map(|row| target[row] ^ values[row])) {
            Operator::Xor.apply(&[target, values], &mut other);
            bank.find(&other).into_iter().for_each(|b| try_pair(hunt, bank, Operator::Xor, b, a));
        }
        if !divides(hunt, values) {
            continue;
        }
        if Operator::Div.apply(&[target, values], &mut other) {
            bank.find(&other).into_iter().for_each(|b| try_pair(hunt, bank, Operator::Mul, b, a));
        } else if scans > 0 {
            // Where one factor is zero the other is free, so it cannot be looked up.
            scans -= 1;
            affordable(hunt, bank).for_each(|b| try_pair(hunt, bank, Operator::Mul, b, a));
        }
    }
}

/// Whether the target is a multiple of these values.
pub(super) fn divides(hunt: &Hunt, values: &[i32]) -> bool {
    hunt.probes.iter().all(|&row| hunt.target[row].unsigned_abs().is_multiple_of(values[row].unsigned_abs()))
}

/// Quotients, remainders and comparisons of any entry and one of the cheapest few that suit.
pub(super) fn scan(hunt: &mut Hunt, bank: &Bank) {
    let few = 4 + (bank.len() / 400).isqrt();
    let (target, all) = (hunt.target, affordable(hunt, bank));
    let cheapest = |suits: &dyn Fn(i32, i32) -> bool, count: usize| -> Vec<usize> {
        let suits = |&entry: &usize| bank.values(entry).iter().zip(target).all(|(&value, &t)| suits(value, t));
        all.clone().filter(|&entry| !bank.is_constant(entry)).filter(suits).take(count).collect()
    };
    let is_flag = hunt.extremes() == (0, 1);
    let compared = if is_flag { cheapest(&|_, _| true, (32 * bank.len()).isqrt()) } else { Vec::new() };
    let moduli = cheapest(&|value, t| value.unsigned_abs() > t.unsigned_abs(), few);
    let divisors = cheapest(&|value, _| value != 0, few);
    let ones = vec![1; target.len()];
    for a in all.clone() {
        if !hunt.affords(bank.price(a) + JOINING) {
            return;
        }
        // The first entries are all compared with each other, and the later ones with a few.
        let partners = compared.binary_search(&a).unwrap_or(2 * few).min(compared.len());
        for &b in &compared[..partners] {
            try_pair(hunt, bank, Operator::Gt, a, b);
            try_pair(hunt, bank, Operator::Lt, a, b);
            try_pair(hunt, bank, Operator::Eq, a, b);
        }
        for &b in &moduli {
            try_pair(hunt, bank, Operator::Rem, a, b);
        }
        for &b in &divisors {
            try_pair(hunt, bank, Operator::Div, a, b);
        }
    }
    let essentials: Vec<usize> = bank.essentials().take_while(|entry| all.contains(entry)).collect();
    let seconds = essentials.iter().take(bank.len() / 8).filter(|&&b| is_flag || !bank.values(b).contains(&0));
    for (rank, &b) in seconds.enumerate() {
        if !hunt.affords(bank.price(b) + JOINING) {
            return;
        }
        if !is_flag {
            ratio(hunt, &ones, bank.values(b), || (Expr::Const(1), bank.expr(b)));
        }
        // The dearer the one, the fewer of the other.
        for &a in essentials.iter().take((bank.len() / (rank + 1)).min(bank.len() / 8)) {
            let (left, right, exprs) = (bank.values(a), bank.values(b), || (bank.expr(a), bank.expr(b)));
            if is_flag {
                proportion(hunt, left, right, exprs)
            } else {
                ratio(hunt, left, right, exprs)
            };
        }
    }
}

/// `AND`, `OR`, the least and the greatest: only entries that the target absorbs can be their operands.
pub(super) fn cover(hunt: &mut Hunt, bank: &Bank) {
    let few = bank.len().isqrt();
    let differing = |a: i32, b: i32| u32::from(a != b);
    cover_with(hunt, bank, few, Operator::Min, differing);
    cover_with(hunt, bank, few, Operator::Max, differing);
    cover_bits(hunt, bank);
}

pub(super) fn cover_bits(hunt: &mut Hunt, bank: &Bank) {
    let few = bank.len().isqrt();
    let differing = |a: i32, b: i32| (a ^ b).count_ones();
    cover_with(hunt, bank, few, Operator::And, differing);
    cover_with(hunt, bank, few, Operator::Or, differing);
}

#[inline(always)]
fn cover_with(hunt: &mut Hunt, bank: &Bank, few: usize, op: Operator, distance: impl Fn(i32, i32) -> u32) {
    let (target, stop) = (hunt.target, hunt.tools.stop);
    let absorbed = |&entry: &usize| hunt.holds(|row| op.value(&[bank.values(entry)[row], target[row]]));
    let operands: Vec<usize> = affordable(hunt, bank).filter(absorbed).take(few * few).collect();
    // Two operands must not both be wrong in one place. A few places are checked first, a bit for each.
    let by_row = matches!(op, Operator::Min | Operator::Max) || hunt.extremes() == (0, 1);
    let wrong = |values: &[i32]| {
        hunt.probes.iter().take(32).fold(0_u64, |bits, &row| bits << 1 | u64::from(values[row] != target[row]))
    };
    let wrong_bits = |values: &[i32]| {
        bank.tail().fold(0_u64, |bits, row| bits << 16 | u64::from((values[row] ^ target[row]) as u16))
    };
    let marks: Vec<u64> = operands
        .iter()
        .map(|&entry| if by_row { wrong(bank.values(entry)) } else { wrong_bits(bank.values(entry)) })
        .collect();
    for (index, &a) in operands.iter().enumerate().take_while(|_| !stop.is_set()) {
        for earlier in (0..index.min(few / 2)).filter(|&earlier| marks[earlier] & marks[index] == 0) {
            try_pair(hunt, bank, op, a, operands[earlier]);
        }
    }
    // Longer chains are built greedily, by the gain for the cost.
    let Some(&first) = operands.iter().find(|&&entry| !bank.is_constant(entry)) else { return };
    let gap = |values: &[i32]| values.iter().zip(target).map(|(&value, &t)| distance(value, t)).sum::<u32>();
    let (mut expr, mut values, mut joined) = (bank.expr(first), bank.values(first).to_vec(), target.to_vec());
    for _ in 1..MOST_JOINED {
        let before = gap(&values);
        let gains = operands.iter().take(4 * few).map(|&entry| {
            op.apply(&[&values, bank.values(entry)], &mut joined);
            (64 * (before - gap(&joined)) / (bank.price(entry) + bits(2)), Reverse(entry))
        });
        let Some((1.., Reverse(entry))) = gains.max() else { return };
        op.apply(&[&values, bank.values(entry)], &mut joined);
        values.copy_from_slice(&joined);
        expr = op.of([expr, bank.expr(entry)]);
        if values == target {
            hunt.offer(expr);
            return;
        }
    }
}
