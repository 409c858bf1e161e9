//! A hunt: one target, and the cheapest expressions so far that equal it. Methods guess, and the hunt checks.

use rustc_hash::FxHashMap;

use super::algebra::{cost, operands, replace, subterms};
use super::grammar::Cost;
use super::table::Table;
use crate::Stop;
use crate::evidence::choice_bits;
use crate::flow::Expr;
use crate::integers::bit_length;

/// Expressions that cost this much more than the best are kept too, since they may compile to fewer bytes.
const SLACK: Cost = 1;
const MOST_KEPT: usize = 3;
/// The most that a part of an expression may cost if it matters on only one row, or on only two.
const PATCH_COSTS: [Cost; 2] = [5, 11];
/// A dearer expression that misses a few rows is more likely a table than a hint that those rows are wrong.
const MOST_NEAR_COST: Cost = 36;
/// Among fewer rows, one or two are no exception.
const LEAST_ROWS_FOR_PATCHES: usize = 12;

pub(super) struct Hunt<'a> {
    pub table: &'a Table,
    pub target: &'a [i32],
    pub stop: &'a Stop,
    /// Every row, in an order that refutes a wrong guess early: scattered, and unlike targets first.
    pub probes: Vec<usize>,
    /// The highest cost that is still of interest.
    bound: Cost,
    found: Vec<(Cost, Expr)>,
    /// Expressions that are right on many rows.
    pub near: Vec<Expr>,
}

impl<'a> Hunt<'a> {
    pub fn new(table: &'a Table, target: &'a [i32], bound: Cost, stop: &'a Stop) -> Hunt<'a> {
        let mut probes: Vec<usize> = (0..target.len()).collect();
        probes.sort_unstable_by_key(|&row| ((target.len() - row) as u32).wrapping_mul(0x9e37_79b9).wrapping_neg());
        let (mut counts, mut repeats) = (FxHashMap::<i32, u32>::default(), vec![0; target.len()]);
        for &row in &probes {
            repeats[row] = *counts.entry(target[row]).and_modify(|count| *count += 1).or_default();
        }
        probes.sort_by_key(|&row| repeats[row]);
        Hunt { table, target, stop, probes, bound, found: Vec::new(), near: Vec::new() }
    }

    pub fn bound(&self) -> Cost {
        self.bound
    }

    /// Whether to go on to expressions of this cost.
    pub fn affords(&self, cost: Cost) -> bool {
        cost <= self.bound && !self.stop.is_set()
    }

    /// The least and the greatest value of the target.
    pub fn extremes(&self) -> (i64, i64) {
        self.target.iter().fold((i64::MAX, i64::MIN), |(least, most), &t| (least.min(t.into()), most.max(t.into())))
    }

    /// Whether the target has no more than two values.
    pub fn is_two_valued(&self) -> bool {
        let (least, most) = self.extremes();
        self.target.iter().all(|&t| [least, most].contains(&t.into()))
    }

    /// Whether each row's value, or `None` for a fault, is the target's.
    #[inline(always)]
    pub fn holds(&self, value: impl Fn(usize) -> Option<i32>) -> bool {
        for &row in &self.probes {
            if value(row) != Some(self.target[row]) {
                return false;
            }
        }
        true
    }

    pub fn is_met_by(&self, expr: &Expr) -> bool {
        self.holds(|row| self.table.value(expr, row))
    }

    pub fn cost(&self, expr: &Expr) -> Cost {
        cost(expr, &self.table.leaves)
    }

    /// Keeps a guess if it equals the target, is cheap enough and is no table of special cases. Says whether it
    /// equals the target.
    pub fn offer(&mut self, expr: Expr) -> bool {
        if !self.is_met_by(&expr) {
            return false;
        }
        let cost = self.cost(&expr);
        if cost > self.bound || self.found.iter().any(|found| found.1 == expr) {
            return true;
        }
        match self.without_a_patch(&expr, cost) {
            Some((0, simpler)) => _ = self.offer(simpler),
            Some((_, simpler)) if self.near.len() < MOST_KEPT && cost <= MOST_NEAR_COST => self.near.push(simpler),
            Some(_) => {}
            None => {
                self.found.insert(self.found.partition_point(|found| found.0 <= cost), (cost, expr));
                self.bound = self.found[0].0 + SLACK;
                self.found.retain(|found| found.0 <= self.bound);
                self.found.truncate(MOST_KEPT);
                if let Some(last) = self.found.get(MOST_KEPT - 1) {
                    self.bound = last.0 - 1;
                }
            }
        }
        true
    }

    /// The expression less a part that costs more than it explains, and the number of rows that need that part.
    fn without_a_patch(&self, expr: &Expr, cost: Cost) -> Option<(usize, Expr)> {
        let constants = [Expr::Const(0), Expr::Const(1)];
        let parts = subterms(expr).into_iter().filter(|part| self.table.leaves.iter().all(|leaf| leaf.expr != **part));
        let cuts = parts.flat_map(|part| operands(part).into_iter().chain(&constants).map(move |stub| (part, stub)));
        let patches = cuts.filter_map(|(part, stub)| {
            let simpler = replace(expr, part, stub);
            Some((self.patched_rows(&simpler, cost.saturating_sub(self.cost(&simpler)))?, simpler))
        });
        patches.min_by_key(|patch| patch.0)
    }

    /// The number of rows that an expression misses, if it is cheaper to list them with their errors than to pay
    /// `price` for a part that puts them right.
    fn patched_rows(&self, simpler: &Expr, price: Cost) -> Option<usize> {
        let (rows, mut wrong, mut error_bits) = (self.table.len(), 0, 0);
        let arms = arms(simpler);
        let worth = |wrong: usize, error_bits: u32| match wrong.checked_sub(1) {
            None => 0,
            Some(_) if rows < LEAST_ROWS_FOR_PATCHES => Cost::MAX,
            Some(index) if index < PATCH_COSTS.len() => PATCH_COSTS[index],
            Some(_) => PATCH_COSTS[1].max((choice_bits(rows, wrong.min(rows / 2)) + error_bits) * 2 / 5),
        };
        for &row in &self.probes {
            let (value, t) = (self.table.value(simpler, row), self.target[row]);
            if value != Some(t) {
                wrong += 1;
                // A row that only takes the wrong branch needs no new value.
                if !arms.iter().any(|arm| self.table.value(arm, row) == Some(t)) {
                    error_bits += value.map_or(32, |value| bit_length(i64::from(value) - i64::from(t)));
                }
                (worth(wrong, error_bits) < price).then_some(())?;
            }
        }
        (price > 0).then_some(wrong)
    }

    /// Hunts another target on the same rows, and offers what `wrap` makes of the best find. `wrap` adds `extra`
    /// to its cost, or more.
    pub fn through(
        &mut self,
        target: &[i32],
        extra: Cost,
        method: impl FnOnce(&mut Hunt),
        wrap: impl Fn(Expr) -> Expr,
    ) {
        let Some(bound) = self.bound.checked_sub(extra) else { return };
        let mut inner = Hunt::new(self.table, target, bound, self.stop);
        method(&mut inner);
        if let Some(expr) = inner.best() {
            self.offer(wrap(expr));
        }
    }

    pub fn has_found(&self) -> bool {
        !self.found.is_empty()
    }

    pub fn best(self) -> Option<Expr> {
        self.finds().next()
    }

    /// Cheapest first.
    pub fn finds(self) -> impl Iterator<Item = Expr> {
        self.found.into_iter().map(|found| found.1)
    }
}

/// What the outermost branches choose among.
fn arms(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Select(_, then, otherwise) => [arms(then), arms(otherwise)].concat(),
        _ => vec![expr],
    }
}

#[cfg(test)]
mod tests {
    use forthwith_forth::Word;

    use super::*;

    #[test]
    fn a_special_case_is_refused_and_what_it_patches_is_kept_as_near() {
        let (xs, x, stop) = (Vec::from_iter(0..20), Expr::Var(0), Stop::default());
        let target: Vec<i32> = xs.iter().map(|&x| if x == 7 { 9 } else { x * x }).collect();
        let (table, square) = (Table::new(&[xs], 20), x.clone() * x.clone());
        let mut hunt = Hunt::new(&table, &target, 100, &stop);
        assert!(hunt.offer(Expr::select(Expr::binary(Word::Eq, x, Expr::Const(7)), Expr::Const(9), square.clone())));
        assert!(!hunt.has_found());
        assert_eq!(hunt.near, [square]);
    }
}
