//! The simple tests of a bank's entries, for a [`Conjunction`].

use forthwith_flow::{Expr, Law, Operator};
use forthwith_spine::integers::gcd;

use super::conjunction::{Conjunction, comparing, equals, not};
use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::prior::{Price, bits, cheapest_within};

/// One entry in so many is compared with bounds, which hold more often by chance.
const ENTRIES_A_BOUND: usize = 16;
const DIVISORS: usize = 6;
const PAIRS_AN_ENTRY: usize = 8;

#[derive(Clone, Copy)]
enum Test {
    NotZero,
    Compare(Operator, i32),
    /// The modulus, and the remainder.
    Leaves(i32, i32),
    Gene(Operator, bool),
    /// It is a multiple of this entry.
    Multiple(usize),
}

pub(super) fn predicate(hunt: &mut Hunt, bank: &Bank) {
    for mut conjunction in Conjunction::both(hunt) {
        consider_entries(&mut conjunction, hunt, bank);
        conjunction.offer(hunt, PAIRS_AN_ENTRY * bank.len(), |&(entry, test)| spell(entry, test, bank));
    }
}

/// Lends the tests of a bank to a conjunction of other tests.
pub(super) fn lend(conjunction: &mut Conjunction<Expr>, hunt: &Hunt, bank: &Bank) {
    let wanted = conjunction.wanted.clone();
    each_test(hunt, bank, &wanted, |entry, test, price, holds| {
        conjunction.consider(holds, || (price, spell(entry, test, bank)));
    });
}

fn consider_entries(conjunction: &mut Conjunction<(usize, Test)>, hunt: &Hunt, bank: &Bank) {
    let wanted = conjunction.wanted.clone();
    each_test(hunt, bank, &wanted, |entry, test, price, holds| conjunction.consider(holds, || (price, (entry, test))));
}

/// Shows each test whose constants suit the wanted rows, with its entry and its price.
fn each_test(
    hunt: &Hunt,
    bank: &Bank,
    wanted: &[usize],
    mut show: impl FnMut(usize, Test, Price, &dyn Fn(usize) -> bool),
) {
    let genes = hunt.tools.repertoire.genes(1).iter().filter(|gene| gene.operator.obeys(Law::Flag));
    let is_divisor = |&entry: &usize| wanted.iter().all(|&row| bank.values(entry)[row] != 0);
    let divisors: Vec<usize> = bank.essentials().filter(is_divisor).take(DIVISORS).collect();
    for entry in (0..bank.len()).take_while(|&entry| hunt.affords(bank.price(entry))) {
        let values = bank.values(entry);
        let mut offer =
            |test, own: Price, holds: &dyn Fn(usize) -> bool| show(entry, test, bank.description(entry) + own, holds);
        if values.contains(&0) {
            offer(Test::NotZero, 0, &|row| values[row] != 0);
        }
        for gene in genes.clone().filter(|_| !bank.is_large(entry) && !bank.is_constant(entry)) {
            let holds = gene.value(&[values[wanted[0]]]);
            offer(Test::Gene(gene.operator, holds == Some(1)), gene.price, &|row| gene.value(&[values[row]]) == holds);
        }
        if !bank.is_essential(entry) {
            continue;
        }
        for &divisor in divisors.iter().filter(|&&divisor| divisor != entry) {
            let divides = |row: usize| values[row].checked_rem(bank.values(divisor)[row]) == Some(0);
            offer(Test::Multiple(divisor), bits(4) + bank.description(divisor), &divides);
        }
        let first = values[wanted[0]];
        let mut gaps = wanted.iter().map(|&row| u64::from(values[row].abs_diff(first)));
        match gaps.try_fold(0, |common, gap| Some(gcd(gap, common)).filter(|&common| common != 1)) {
            Some(0) => offer(Test::Compare(Operator::Eq, first), comparing(first), &|row| values[row] == first),
            Some(modulus @ ..=0xffff) => {
                let [modulus, rest] = [modulus as i32, first % modulus as i32];
                let own = comparing(modulus) + comparing(rest);
                offer(Test::Leaves(modulus, rest), own, &|row| values[row] % modulus == rest);
            }
            _ => {}
        }
        if entry < bank.len() / ENTRIES_A_BOUND {
            for (operator, bound) in bounds(values, wanted) {
                let holds = |row: usize| operator.value(&[values[row], bound]) == Some(1);
                offer(Test::Compare(operator, bound), comparing(bound), &holds);
            }
        }
    }
}

/// The tightest bounds on some rows' values that leave any other value out.
pub(super) fn bounds(values: &[i32], rows: &[usize]) -> impl Iterator<Item = (Operator, i32)> + use<> {
    let within = || rows.iter().map(|&row| i64::from(values[row]));
    let all = || values.iter().map(|&value| i64::from(value));
    let least = within().min().unwrap_or(0);
    let most = within().max().unwrap_or(0);
    let lower = all().filter(|&value| value < least).max().and_then(|below| cheapest_within(below, least - 1));
    let upper = all().filter(|&value| value > most).min().and_then(|above| cheapest_within(most + 1, above));
    lower.map(|bound| (Operator::Gt, bound)).into_iter().chain(upper.map(|bound| (Operator::Lt, bound)))
}

/// One where the test holds, and zero elsewhere.
fn spell(entry: usize, test: Test, bank: &Bank) -> Expr {
    let expr = bank.expr(entry);
    match test {
        Test::NotZero if bank.values(entry).iter().all(|value| matches!(value, 0 | 1)) => expr,
        Test::NotZero => not(not(expr)),
        Test::Compare(Operator::Eq, value) => equals(expr, value),
        Test::Compare(operator, bound) => operator.of([expr, Expr::Const(bound)]),
        Test::Leaves(modulus, rest) => equals(expr % Expr::Const(modulus), rest),
        Test::Gene(gene, true) => gene.of([expr]),
        Test::Gene(gene, false) => not(gene.of([expr])),
        Test::Multiple(divisor) => not(expr % bank.expr(divisor)),
    }
}
