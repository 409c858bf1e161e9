//! Meeting in the middle: the target as one operator on two entries, without trying every pair.

use std::cmp::Reverse;

use forthwith_forth::Word;

use super::quotient::ratio;
use crate::flow::Expr;
use crate::structured::bank::Bank;
use crate::structured::grammar::Binary;
use crate::structured::hunt::Hunt;

/// The most entries that are joined by one operator that cannot be undone.
const MOST_JOINED: usize = 8;

/// Offers `a op b` if it is cheap enough and equals the target.
#[inline(always)]
fn try_pair(hunt: &mut Hunt, bank: &Bank, op: Binary, a: usize, b: usize) {
    let (left, right) = (bank.values(a), bank.values(b));
    if hunt.holds(|row| op.value(left[row], right[row])) && hunt.affords(bank.cost(a).max(bank.cost(b)) + 2) {
        hunt.offer(op.expr(bank.expr(a), bank.expr(b)));
    }
}

/// The first entries, as far as the hunt affords them at present.
fn affordable(hunt: &Hunt, bank: &Bank, entries: usize) -> std::ops::Range<usize> {
    0..(0..entries.min(bank.len())).take_while(|&entry| hunt.affords(bank.cost(entry) + 2)).count()
}

/// The target itself, and each operator that can be undone: one operand names the other, which is looked up.
pub(in crate::structured) fn invert(hunt: &mut Hunt, bank: &Bank, entries: usize) {
    let (target, digest) = (hunt.target, bank.digest(hunt.target));
    if let Some(entry) = bank.find(target) {
        hunt.offer(bank.expr(entry));
    }
    let (mut other, mut scans) = (target.to_vec(), 16);
    for a in affordable(hunt, bank, entries) {
        let (values, own) = (bank.values(a), bank.digest_of(a));
        bank.with_digest(digest.wrapping_sub(own)).for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Add), b, a));
        bank.with_digest(digest.wrapping_add(own)).for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Sub), b, a));
        Binary::Word(Word::Xor).apply(target, values, &mut other);
        bank.find(&other).into_iter().for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Xor), b, a));
        if !divides(hunt, values) {
            continue;
        }
        if Binary::Word(Word::Div).apply(target, values, &mut other) {
            bank.find(&other).into_iter().for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Mul), b, a));
        } else if scans > 0 {
            // Where one factor is zero the other is free, so it cannot be looked up.
            scans -= 1;
            affordable(hunt, bank, entries).for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Mul), b, a));
        }
    }
}

/// Whether the target is a multiple of these values.
pub(in crate::structured) fn divides(hunt: &Hunt, values: &[i32]) -> bool {
    hunt.probes.iter().all(|&row| hunt.target[row].unsigned_abs().is_multiple_of(values[row].unsigned_abs()))
}

/// Quotients, remainders and comparisons of any entry and one of the cheapest `few` that suit.
pub(in crate::structured) fn scan(hunt: &mut Hunt, bank: &Bank, few: usize) {
    let (target, all) = (hunt.target, affordable(hunt, bank, bank.len()));
    let cheapest = |suits: &dyn Fn(i32, i32) -> bool, count: usize| -> Vec<usize> {
        let suits = |&entry: &usize| bank.values(entry).iter().zip(target).all(|(&value, &t)| suits(value, t));
        all.clone().filter(|&entry| !bank.is_constant(entry)).filter(suits).take(count).collect()
    };
    let is_flag = hunt.extremes() == (0, 1);
    let compared = if is_flag { cheapest(&|_, _| true, 2 * few) } else { Vec::new() };
    let moduli = cheapest(&|value, t| value.unsigned_abs() > t.unsigned_abs(), few);
    let divisors = cheapest(&|value, _| value != 0, few);
    let ones = vec![1; target.len()];
    for a in all.clone() {
        if !hunt.affords(bank.cost(a) + 2) {
            return;
        }
        for &b in &compared {
            try_pair(hunt, bank, Binary::Word(Word::Gt), a, b);
            try_pair(hunt, bank, Binary::Word(Word::Lt), a, b);
            try_pair(hunt, bank, Binary::Word(Word::Eq), a, b);
        }
        moduli.iter().for_each(|&b| try_pair(hunt, bank, Binary::Word(Word::Rem), a, b));
        divisors.iter().for_each(|&b| try_pair(hunt, bank, Binary::Word(Word::Div), a, b));
    }
    for b in cheapest(&|value, _| value != 0, bank.len() / 8).into_iter().filter(|_| !is_flag) {
        ratio(hunt, &ones, bank.values(b), || (Expr::Const(1), bank.expr(b)));
        // The dearer the divisor, the fewer numerators.
        for a in bank.essentials().take(bank.len() / 8 / (b + 1)) {
            ratio(hunt, bank.values(a), bank.values(b), || (bank.expr(a), bank.expr(b)));
        }
    }
}

/// `AND`, `OR`, the least and the greatest: only entries that the target absorbs can be their operands.
pub(in crate::structured) fn cover(hunt: &mut Hunt, bank: &Bank, few: usize) {
    let differing = |a: i32, b: i32| u32::from(a != b);
    let differing_bits = |a: i32, b: i32| (a ^ b).count_ones();
    cover_with(hunt, bank, few, Binary::Min, differing);
    cover_with(hunt, bank, few, Binary::Max, differing);
    cover_with(hunt, bank, few, Binary::Word(Word::And), differing_bits);
    cover_with(hunt, bank, few, Binary::Word(Word::Or), differing_bits);
}

#[inline(always)]
fn cover_with(hunt: &mut Hunt, bank: &Bank, few: usize, op: Binary, distance: impl Fn(i32, i32) -> u32) {
    let target = hunt.target;
    let absorbed = |&entry: &usize| hunt.holds(|row| op.value(bank.values(entry)[row], target[row]));
    let operands: Vec<usize> = affordable(hunt, bank, bank.len()).filter(absorbed).take(few * few).collect();
    for (index, &a) in operands.iter().enumerate() {
        operands[..index.min(2 * few)].iter().for_each(|&b| try_pair(hunt, bank, op, a, b));
    }
    // Longer chains are built greedily, by the gain for the cost.
    let Some(&first) = operands.iter().find(|&&entry| !bank.is_constant(entry)) else { return };
    let gap = |values: &[i32]| values.iter().zip(target).map(|(&value, &t)| distance(value, t)).sum::<u32>();
    let (mut expr, mut values, mut joined) = (bank.expr(first), bank.values(first).to_vec(), target.to_vec());
    for _ in 1..MOST_JOINED {
        let before = gap(&values);
        let gains = operands.iter().take(4 * few).map(|&entry| {
            op.apply(&values, bank.values(entry), &mut joined);
            (16 * (before - gap(&joined)) / (bank.cost(entry) + 1), Reverse(entry))
        });
        let Some((1.., Reverse(entry))) = gains.max() else { return };
        op.apply(&values, bank.values(entry), &mut joined);
        values.copy_from_slice(&joined);
        expr = op.expr(expr, bank.expr(entry));
        if values == target {
            hunt.offer(expr);
            return;
        }
    }
}
