//! Wide inputs: two deep terms under one operator.
//!
//! A few rows of 32 random bits tell nearly all expressions apart. So this bank has only those rows, and only the
//! passes that look one operand up, and it reaches two or three operators further than the others.

use forthwith_flow::{Expr, Operator};
use forthwith_spine::integers::wrapping_inverse;
use rustc_hash::FxHashMap;

use super::{Job, Site, meet, tripled};
use crate::enumerate::Bank;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::repertoire::{Repertoire, most_entries};
use crate::table::pick;

const ROWS: usize = 8;
const FIRST_ENTRIES: usize = 2_500;
/// The nanoseconds of one entry, with all of its passes.
const ENTRY: u64 = 600;
/// What a dialect costs more than the grammar of rings, which has no constants.
const OTHER_DIALECTS: Price = bits(1);
/// A factor is looked up by so many low bits of each row.
const LOW_BITS: u32 = 12;

/// The grammar of rings, and then each dialect by its number from 1.
pub(super) fn grammars(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let dialects = repertoire.dialects_for(goal.kind).into_iter();
    [(0, 0)].into_iter().chain(dialects.map(|(dialect, price)| (dialect + 1, price + OTHER_DIALECTS))).collect()
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    let site = Site { room: most_entries(site.memory, ROWS), ..site };
    Some(site.entries(FIRST_ENTRIES, step)? * ENTRY / 1000)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    // The rows whose values are furthest from being all zeros or all ones.
    let balance = |value: &i32| value.count_ones().min(value.count_zeros()).min(8);
    let mut rows = hunt.probes.clone();
    rows.sort_by_key(|&row| {
        std::cmp::Reverse(hunt.table.row(row).iter().chain([&hunt.target[row]]).map(balance).sum::<u32>())
    });
    rows.truncate(ROWS);
    let table = hunt.table.select(&rows);
    let repertoire = hunt.tools.repertoire;
    let grammar = job.variant.checked_sub(1).map_or_else(|| repertoire.ring(), |dialect| repertoire.grammar(dialect));
    let bank = Bank::build(&table.leaves, grammar, tripled(FIRST_ENTRIES, job.step), hunt.tools);

    // A negation around the whole is an operator on the complements, and one more or less.
    for offset in [0, 1, -1] {
        let target: Vec<i32> = pick(hunt.target, &rows).iter().map(|value| value.wrapping_sub(offset)).collect();
        let mut inner = Hunt::new(&table, &target, hunt.bound(), hunt.tools);
        meet::invert(&mut inner, &bank);
        meet::cover_bits(&mut inner, &bank);
        products(&mut inner, &bank);
        inner.finds().into_iter().for_each(|find| _ = hunt.offer(Expr::plus(find.expr, offset)));
    }
}

/// A product that wraps: one factor gives the low bits of the other.
fn products(hunt: &mut Hunt, bank: &Bank) {
    let target = hunt.target;
    let has_few_twos = |&entry: &usize| {
        let fits = |(value, t): (&i32, &i32)| value.trailing_zeros() <= t.trailing_zeros().min(32 - LOW_BITS);
        bank.values(entry).iter().zip(target).all(fits)
    };
    let key = |values: &mut dyn Iterator<Item = u32>| {
        values.fold(0_u64, |key, value| key.rotate_left(8).wrapping_mul(31) ^ u64::from(value % (1 << LOW_BITS)))
    };
    let mut factors = FxHashMap::default();
    for entry in (0..bank.len()).filter(has_few_twos) {
        let values = bank.values(entry);
        factors.entry(key(&mut values.iter().map(|&value| value as u32))).or_insert(entry);
        let quotient = |(&value, &t): (&i32, &i32)| {
            let twos = value.trailing_zeros();
            (t as u32 >> twos).wrapping_mul(wrapping_inverse((value >> twos) as _) as u32)
        };
        if let Some(&other) = factors.get(&key(&mut values.iter().zip(target).map(quotient))) {
            meet::try_pair(hunt, bank, Operator::Mul, entry, other);
        }
    }
}
