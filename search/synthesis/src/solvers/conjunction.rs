//! Flags as a conjunction of tests, or as the negation of one.
//!
//! A test can be part of a conjunction only if it holds wherever the flag does. Those rows name the test's constants,
//! and nearly always refute it by the second.

use forthwith_flow::{Expr, Operator};
use rustc_hash::FxHashSet;

use crate::hunt::Hunt;
use crate::prior::{Price, bits, constant_price};
use crate::table::Rows;

const MOST_JOINED: usize = 4;

/// A test that holds wherever the flag does.
struct Implied<Test> {
    /// Where it holds, though the flag does not.
    excess: Rows,
    price: Price,
    test: Test,
}

/// The tests that one value of a flag implies. They are spelt only once they are chosen.
pub(super) struct Conjunction<Test> {
    flag: i32,
    /// The rows that have the flag, and the rest. Neither is empty.
    pub wanted: Vec<usize>,
    pub others: Vec<usize>,
    implied: Vec<Implied<Test>>,
}

impl<Test> Conjunction<Test> {
    /// One for each value of the target, if that is a flag.
    pub fn both(hunt: &Hunt) -> Vec<Conjunction<Test>> {
        let of_flag = |flag: i32| {
            let (wanted, others) = hunt.probes.iter().partition(|&&row| hunt.target[row] == flag);
            Conjunction { flag, wanted, others, implied: Vec::new() }
        };
        let is_flag = hunt.extremes() == (0, 1) && hunt.target.len() <= Rows::MOST;
        if is_flag { [1, 0].map(of_flag).into() } else { Vec::new() }
    }

    /// Keeps a test if the flag implies it, and it rules out some other row.
    #[inline]
    pub fn consider(&mut self, holds: impl Fn(usize) -> bool, priced: impl FnOnce() -> (Price, Test)) {
        if self.wanted.iter().all(|&row| holds(row)) {
            let mut excess = Rows::default();
            self.others.iter().filter(|&&row| holds(row)).for_each(|&row| excess.insert(row));
            if (excess.len() as usize) < self.others.len() {
                let (price, test) = priced();
                self.implied.push(Implied { excess, price, test });
            }
        }
    }

    /// Offers the tests that leave no excess together. Of pairs, it tries about so many. `spell` gives one where a
    /// test holds, and zero elsewhere.
    pub fn offer(mut self, hunt: &mut Hunt, pairs: usize, spell: impl Fn(&Test) -> Expr) {
        self.implied.sort_by_key(|implied| implied.price);
        let mut seen = FxHashSet::default();
        self.implied.retain(|implied| seen.insert(implied.excess));
        for tests in exact_choices(&self.implied, pairs) {
            if hunt.affords(tests.iter().map(|implied| implied.price).sum()) {
                let spelt = tests.iter().map(|implied| spell(&implied.test));
                let Some(all) = spelt.reduce(|a, b| Operator::And.of([a, b])) else { continue };
                hunt.offer(if self.flag == 1 { all } else { not(all) });
            }
        }
    }
}

impl Conjunction<Expr> {
    /// Considers that a column has the value that it has on the first wanted row, and that it lacks zero or the value
    /// that it has on the first other row.
    pub fn consider_column(&mut self, hunt: &Hunt, column: impl Fn(usize) -> Option<i32>, expr: impl Fn() -> Expr) {
        let priced = |test: Expr| (hunt.price(&test), test);
        let Some(usual) = column(self.wanted[0]) else { return };
        self.consider(|row| column(row) == Some(usual), || priced(equals(expr(), usual)));
        let unusual = column(self.others[0]).filter(|other| matches!(other, -1 | 1));
        for lacked in unusual.into_iter().chain([0]).filter(|&lacked| lacked != usual) {
            self.consider(|row| column(row).is_some_and(|own| own != lacked), || priced(not(equals(expr(), lacked))));
        }
    }
}

pub(super) fn not(expr: Expr) -> Expr {
    Operator::IsZero.of([expr])
}

pub(super) fn equals(expr: Expr, value: i32) -> Expr {
    if value == 0 { not(expr) } else { Operator::Eq.of([expr, Expr::Const(value)]) }
}

/// What it adds to an expression to compare it with a constant.
pub(super) fn comparing(constant: i32) -> Price {
    bits(2) + if constant == 0 { 0 } else { constant_price(constant) }
}

/// Tests that leave no excess together: one alone, the cheapest of so many pairs, and some that are chosen greedily.
fn exact_choices<Test>(list: &[Implied<Test>], pairs: usize) -> Vec<Vec<&Implied<Test>>> {
    let mut found: Vec<Vec<_>> = list.iter().filter(|test| test.excess.is_empty()).map(|test| vec![test]).collect();
    let partners = |rank: usize| list[..rank.min(pairs / (rank + 1) + 4)].iter();
    let all_pairs = list.iter().enumerate().flat_map(|(rank, a)| partners(rank).map(move |b| (b, a)));
    let exact = all_pairs.filter(|(a, b)| (a.excess & b.excess).is_empty());
    found.extend(exact.min_by_key(|(a, b)| a.price + b.price).map(|(a, b)| vec![a, b]));

    let Some(mut excess) = list.iter().map(|test| test.excess).reduce(|a, b| a | b) else { return found };
    let mut chosen = Vec::new();
    while !excess.is_empty() && chosen.len() < MOST_JOINED {
        let gain = |test: &&Implied<Test>| 256 * (excess - test.excess).len() / test.price.max(1);
        let Some(best) = list.iter().rev().max_by_key(gain) else { break };
        excess = excess & best.excess;
        chosen.push(best);
    }
    found.extend((excess.is_empty() && chosen.len() > 2).then_some(chosen));
    found
}
