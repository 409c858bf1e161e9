//! Flags as a conjunction or a disjunction of simple tests.
//!
//! A test can be part of a conjunction only if it holds wherever the flag does. Those rows name the test's constants,
//! and nearly always refute it by the second.

use forthwith_flow::{Expr, Law, Operator};
use forthwith_spine::integers::gcd;
use rustc_hash::FxHashSet;

use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::prior::{Price, bits, cheapest_within, constant_price};
use crate::table::Rows;

/// One entry in so many is compared with bounds, which hold more often by chance.
const ENTRIES_A_BOUND: usize = 16;
const DIVISORS: usize = 6;
const MOST_JOINED: usize = 4;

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

struct Implied {
    /// Where it holds, though the flag does not.
    excess: Rows,
    price: Price,
    entry: usize,
    test: Test,
}

pub(super) fn predicate(hunt: &mut Hunt, bank: &Bank) {
    if hunt.extremes() != (0, 1) || hunt.target.len() > Rows::MOST {
        return;
    }
    for flag in [1, 0] {
        let implied = implied(hunt, bank, flag);
        for tests in conjunctions(&implied, 8 * bank.len()) {
            if hunt.affords(tests.iter().map(|test| test.price).sum()) {
                let spelt = tests.iter().map(|test| spell(test, bank));
                let Some(all) = spelt.reduce(|a, b| Operator::And.of([a, b])) else { continue };
                hunt.offer(if flag == 1 { all } else { Operator::IsZero.of([all]) });
            }
        }
    }
}

/// The tests that hold wherever the target is `flag`, cheapest first, one for each set of rows.
fn implied(hunt: &Hunt, bank: &Bank, flag: i32) -> Vec<Implied> {
    let (wanted, others): (Vec<usize>, Vec<usize>) = hunt.probes.iter().partition(|&&row| hunt.target[row] == flag);
    let repertoire = hunt.tools.repertoire;
    let genes = repertoire.genes(1).iter().filter(|gene| gene.operator.obeys(Law::Flag));
    let is_divisor = |&entry: &usize| wanted.iter().all(|&row| bank.values(entry)[row] != 0);
    let divisors: Vec<usize> = bank.essentials().filter(is_divisor).take(DIVISORS).collect();
    let mut list = Vec::new();
    for entry in (0..bank.len()).take_while(|&entry| hunt.affords(bank.price(entry))) {
        let values = bank.values(entry);
        let mut offer = |test: Test, own: Price, holds: &dyn Fn(usize) -> bool| {
            if wanted.iter().all(|&row| holds(row)) {
                let mut excess = Rows::default();
                others.iter().filter(|&&row| holds(row)).for_each(|&row| excess.insert(row));
                if (excess.len() as usize) < others.len() {
                    list.push(Implied { excess, price: bank.description(entry) + own, entry, test });
                }
            }
        };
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
            for (operator, bound) in bounds(values, &wanted) {
                let holds = |row: usize| operator.value(&[values[row], bound]) == Some(1);
                offer(Test::Compare(operator, bound), comparing(bound), &holds);
            }
        }
    }
    list.sort_by_key(|implied| implied.price);
    let mut seen = FxHashSet::default();
    list.retain(|implied| seen.insert(implied.excess));
    list
}

fn comparing(constant: i32) -> Price {
    bits(2) + if constant == 0 { 0 } else { constant_price(constant) }
}

/// The tightest bounds on some rows' values that leave any other value out.
fn bounds(values: &[i32], rows: &[usize]) -> impl Iterator<Item = (Operator, i32)> {
    let within = || rows.iter().map(|&row| i64::from(values[row]));
    let all = || values.iter().map(|&value| i64::from(value));
    let least = within().min().unwrap_or(0);
    let most = within().max().unwrap_or(0);
    let lower = all().filter(|&value| value < least).max().and_then(|below| cheapest_within(below, least - 1));
    let upper = all().filter(|&value| value > most).min().and_then(|above| cheapest_within(most + 1, above));
    lower.map(|bound| (Operator::Gt, bound)).into_iter().chain(upper.map(|bound| (Operator::Lt, bound)))
}

/// Tests that leave no excess together: one alone, the cheapest of so many pairs, and some that are chosen greedily.
fn conjunctions(list: &[Implied], pairs: usize) -> Vec<Vec<&Implied>> {
    let mut found: Vec<Vec<&Implied>> =
        list.iter().filter(|test| test.excess.is_empty()).map(|test| vec![test]).collect();
    let partners = |rank: usize| list[..rank.min(pairs / (rank + 1) + 4)].iter();
    let all_pairs = list.iter().enumerate().flat_map(|(rank, a)| partners(rank).map(move |b| (b, a)));
    let exact = all_pairs.filter(|(a, b)| (a.excess & b.excess).is_empty());
    found.extend(exact.min_by_key(|(a, b)| a.price + b.price).map(|(a, b)| vec![a, b]));

    let Some(mut excess) = list.iter().map(|test| test.excess).reduce(|a, b| a | b) else { return found };
    let mut chosen = Vec::new();
    while !excess.is_empty() && chosen.len() < MOST_JOINED {
        let gain = |test: &&Implied| 256 * (excess - test.excess).len() / test.price.max(1);
        let Some(best) = list.iter().rev().max_by_key(gain) else { break };
        excess = excess & best.excess;
        chosen.push(best);
    }
    found.extend((excess.is_empty() && chosen.len() > 2).then_some(chosen));
    found
}

/// One where the test holds, and zero elsewhere.
fn spell(&Implied { entry, test, .. }: &Implied, bank: &Bank) -> Expr {
    let not = |expr: Expr| Operator::IsZero.of([expr]);
    let equals =
        |expr: Expr, value: i32| if value == 0 { not(expr) } else { Operator::Eq.of([expr, Expr::Const(value)]) };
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
