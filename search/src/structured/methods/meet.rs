//! Meeting in the middle: the target as one operator on two entries, without trying every pair.

use std::cmp::Reverse;

use forthwith_forth::Word;

use super::quotient::{proportion, ratio};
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
    0..entries.min(bank.within(hunt.bound().saturating_sub(2)))
}

/// The target itself, and each operator that can be undone: one operand names the other, which is looked up.
pub(in crate::structured) fn invert(hunt: &mut Hunt, bank: &Bank, entries: usize) {
    let (target, digest, stop) = (hunt.target, bank.digest(hunt.target), hunt.stop);
    if let Some(entry) = bank.find(target) {
        hunt.offer(bank.expr(entry));
    }
    let (mut other, mut scans) = (target.to_vec(), 16);
    for a in affordable(hunt, bank, entries).take_while(|_| !stop.is_set()) {
        let (values, own) = (bank.values(a), bank.digest_of(a));
        bank.with_digest(digest.wrapping_sub(own)).for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Add), b, a));
        bank.with_digest(digest.wrapping_add(own)).for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Sub), b, a));
        if bank.may_end_with(bank.tail().map(|row| target[row] ^ values[row])) {
            Binary::Word(Word::Xor).apply(target, values, &mut other);
            bank.find(&other).into_iter().for_each(|b| try_pair(hunt, bank, Binary::Word(Word::Xor), b, a));
        }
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
    let compared = if is_flag { cheapest(&|_, _| true, (32 * bank.len()).isqrt()) } else { Vec::new() };
    let moduli = cheapest(&|value, t| value.unsigned_abs() > t.unsigned_abs(), few);
    let divisors = cheapest(&|value, _| value != 0, few);
    let ones = vec![1; target.len()];
    for a in all.clone() {
        if !hunt.affords(bank.cost(a) + 2) {
            return;
        }
        // The first entries are all compared with each other, and the later ones with a few.
        let partners = compared.binary_search(&a).unwrap_or(2 * few).min(compared.len());
        for &b in &compared[..partners] {
            try_pair(hunt, bank, Binary::Word(Word::Gt), a, b);
            try_pair(hunt, bank, Binary::Word(Word::Lt), a, b);
            try_pair(hunt, bank, Binary::Word(Word::Eq), a, b);
        }
        for &b in &moduli {
            try_pair(hunt, bank, Binary::Word(Word::Rem), a, b);
        }
        for &b in &divisors {
            try_pair(hunt, bank, Binary::Word(Word::Div), a, b);
        }
    }
    let essentials: Vec<usize> = bank.essentials().take_while(|entry| all.contains(entry)).collect();
    let seconds = essentials.iter().take(bank.len() / 8).filter(|&&b| is_flag || !bank.values(b).contains(&0));
    for (rank, &b) in seconds.enumerate() {
        if !hunt.affords(bank.cost(b) + 2) {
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
    let (target, stop) = (hunt.target, hunt.stop);
    let absorbed = |&entry: &usize| hunt.holds(|row| op.value(bank.values(entry)[row], target[row]));
    let operands: Vec<usize> = affordable(hunt, bank, bank.len()).filter(absorbed).take(few * few).collect();
    // Two operands must not both be wrong in one place. A few places are checked first, a bit for each.
    let by_row = !matches!(op, Binary::Word(_)) || hunt.extremes() == (0, 1);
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
