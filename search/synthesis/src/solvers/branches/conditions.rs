//! Conditions: the cheapest test for each way of splitting the rows.

use forthwith_flow::{Expr, Operator};
use rustc_hash::FxHashMap;

use super::tidy::negation;
use crate::enumerate::Bank;
use crate::hunt::Hunt;
use crate::prior::{Price, bits, cheapest_within, constant_price};
use crate::table::Rows;

/// One entry in so many is a key, which is compared with constants.
const ENTRIES_A_KEY: usize = 128;

/// A bank's number and an entry's.
type Source = (u8, u32);

#[derive(Clone, Copy)]
enum Test {
    NotZero(Source),
    Compare(Source, Operator, i32),
    /// `AND` or `XOR` of two simple tests, each of which may be negated.
    Join(Operator, [(u32, bool); 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Condition {
    /// Where it holds.
    pub rows: Rows,
    pub price: Price,
    test: Test,
}

pub(super) struct Conditions<'a> {
    banks: &'a [Bank<'a>],
    /// The simple conditions that are joined.
    joined: Vec<Condition>,
    /// Cheapest first.
    pub list: Vec<Condition>,
}

/// Keeps the cheapest condition for each split.
struct Splits {
    all: Rows,
    numbers: FxHashMap<Rows, usize>,
    list: Vec<Condition>,
}

impl Splits {
    fn offer(&mut self, rows: Rows, price: Price, test: Test) {
        let split = if rows.contains(0) { self.all - rows } else { rows };
        if split.is_empty() {
            return;
        }
        let number = *self.numbers.entry(split).or_insert(self.list.len());
        match self.list.get_mut(number) {
            None => self.list.push(Condition { rows, price, test }),
            Some(kept) if price < kept.price => *kept = Condition { rows, price, test },
            Some(_) => {}
        }
    }

    /// A threshold in each gap between a key's values, and a test for each value that is repeated.
    fn offer_comparisons(&mut self, values: &[i32], price: Price, source: Source) {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by_key(|&row| values[row]);
        let (all, mut below, mut before) = (self.all, Rows::default(), None);
        for group in order.chunk_by(|&a, &b| values[a] == values[b]) {
            let (value, mut equal) = (i64::from(values[group[0]]), Rows::default());
            group.iter().for_each(|&row| equal.insert(row));
            let mut compare = |rows: Rows, operator: Operator, constant: Option<i32>| {
                if let Some(constant) = constant {
                    let own = if constant == 0 { bits(2) } else { bits(2) + constant_price(constant) };
                    self.offer(rows, price + own, Test::Compare(source, operator, constant));
                }
            };

            compare(all - below, Operator::Gt, before.and_then(|before| cheapest_within(before, value - 1)));
            compare(below, Operator::Lt, before.and_then(|before| cheapest_within(before + 1, value)));
            compare(equal, Operator::Eq, (group.len() > 1 || value.abs() <= 2).then_some(value as i32));
            (below, before) = (below | equal, Some(value));
        }
    }

    fn sorted(&self) -> Vec<Condition> {
        let mut list = self.list.clone();
        list.sort_by_key(|condition| condition.price);
        list
    }
}

impl<'a> Conditions<'a> {
    pub fn of(hunt: &Hunt, banks: &'a [Bank<'a>], entries: usize) -> Conditions<'a> {
        let count = hunt.target.len();
        let all = Rows::such_that(count, |_| true);
        let mut splits = Splits { all, numbers: FxHashMap::default(), list: Vec::new() };
        for (bank, number) in banks.iter().zip(0..) {
            for entry in (0..entries.min(bank.len())).take_while(|&entry| hunt.affords(bank.price(entry))) {
                let values = bank.values(entry);
                if values.iter().fold(false, |any, &value| any | (value == 0)) {
                    let rows = Rows::such_that(count, |row| values[row] != 0);
                    splits.offer(rows, bank.description(entry), Test::NotZero((number, entry as u32)));
                }
            }
            let keys = if number == 0 { hunt.table.leaves.len() } else { 0 } + entries / ENTRIES_A_KEY;
            for entry in bank.essentials().take(keys).take_while(|&entry| hunt.affords(bank.price(entry))) {
                splits.offer_comparisons(bank.values(entry), bank.description(entry), (number, entry as u32));
            }
        }
        let mut joined = splits.sorted();
        joined.truncate((entries / 4).isqrt());
        for (a, first) in joined.iter().zip(0..) {
            for (b, second) in joined[..first as usize].iter().zip(0..) {
                let price = a.price + b.price + bits(4);
                splits.offer(a.rows ^ b.rows, price, Test::Join(Operator::Xor, [(second, true), (first, true)]));
                for [x, y] in [[true, true], [true, false], [false, true], [false, false]] {
                    let side = |rows: Rows, holds: bool| if holds { rows } else { all - rows };
                    splits.offer(
                        side(a.rows, x) & side(b.rows, y),
                        price,
                        Test::Join(Operator::And, [(second, y), (first, x)]),
                    );
                }
            }
        }
        Conditions { banks, joined, list: splits.sorted() }
    }

    /// An expression, and whether it is not zero where the condition holds or where it does not.
    pub fn spell(&self, condition: usize) -> (Expr, bool) {
        match self.list[condition].test {
            Test::NotZero((bank, entry)) => (self.banks[usize::from(bank)].expr(entry as usize), true),
            Test::Join(Operator::And, [(a, false), (b, false)]) => {
                (self.join(Operator::Or, [(a, true), (b, true)]), false)
            }
            test => (self.flag(test, true), true),
        }
    }

    fn join(&self, operator: Operator, tests: [(u32, bool); 2]) -> Expr {
        let [a, b] = tests.map(|(number, holds)| self.flag(self.joined[number as usize].test, holds));
        operator.of([a, b])
    }

    /// One where the test gives `holds`, and zero elsewhere.
    fn flag(&self, test: Test, holds: bool) -> Expr {
        let entry = |(bank, entry): Source| (&self.banks[usize::from(bank)], entry as usize);
        let expr = |source: Source| entry(source).0.expr(entry(source).1);
        let flag = match test {
            Test::NotZero(source) if !holds => return negation(expr(source)),
            Test::NotZero(source)
                if entry(source).0.values(entry(source).1).iter().all(|value| (0..=1).contains(value)) =>
            {
                expr(source)
            }
            Test::NotZero(source) => negation(negation(expr(source))),
            Test::Compare(source, Operator::Gt, 0) => Operator::IsPos.of([expr(source)]),
            Test::Compare(source, Operator::Lt, 0) => Operator::IsNeg.of([expr(source)]),
            Test::Compare(source, operator, constant) => operator.of([expr(source), Expr::Const(constant)]),
            Test::Join(operator, tests) => self.join(operator, tests),
        };
        if holds { flag } else { negation(flag) }
    }
}
