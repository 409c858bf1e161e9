//! A hunt: one target, and the cheapest expressions so far that equal it. Solvers guess, and the hunt checks.

use std::cmp::Reverse;

use forthwith_flow::Expr;
use rustc_hash::FxHashMap;

use crate::evidence;
use crate::prior::{Price, bits};
use crate::repertoire::Tools;
use crate::table::Table;

/// Expressions that cost this much more than the best are kept too, since they may compile to fewer bytes.
const SLACK: Price = bits(2);
const MOST_KEPT: usize = 3;
/// A dearer expression that misses a few rows is more likely a table than a hint that those rows are wrong.
const MOST_NEAR: Price = bits(72);

/// An expression that equals a target.
#[derive(Clone, Debug)]
pub(crate) struct Find {
    pub price: Price,
    pub expr: Expr,
    /// The parts of the search that found it.
    pub parts: Vec<String>,
}

pub(crate) struct Hunt<'a> {
    pub table: &'a Table,
    pub target: &'a [i32],
    pub tools: Tools<'a>,
    /// Every row, in an order that refutes a wrong guess early: scattered, and unlike targets first.
    pub probes: Vec<usize>,
    /// The highest price that is still of interest.
    bound: Price,
    found: Vec<Find>,
    /// The parts that get the credit for what is offered now.
    working: Vec<String>,
    /// Expressions that are right on many rows.
    pub near: Vec<Expr>,
}

impl<'a> Hunt<'a> {
    pub fn new(table: &'a Table, target: &'a [i32], bound: Price, tools: Tools<'a>) -> Hunt<'a> {
        let mut probes: Vec<usize> = (0..target.len()).collect();
        probes.sort_unstable_by_key(|&row| ((target.len() - row) as u32).wrapping_mul(0x9e37_79b9).wrapping_neg());
        let mut counts = FxHashMap::<i32, u32>::with_capacity_and_hasher(target.len(), Default::default());
        let mut repeats = vec![0; target.len()];
        for &row in &probes {
            repeats[row] = *counts.entry(target[row]).and_modify(|count| *count += 1).or_default();
        }
        probes.sort_by_key(|&row| repeats[row]);
        Hunt { table, target, tools, probes, bound, found: Vec::new(), working: Vec::new(), near: Vec::new() }
    }

    pub fn bound(&self) -> Price {
        self.bound
    }

    /// Whether to go on to expressions of this price.
    pub fn affords(&self, price: Price) -> bool {
        price <= self.bound && !self.tools.stop.is_set()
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
        let mut slow = Vec::new();
        for &row in &self.probes {
            match self.table.quick_value(expr, row) {
                Some(value) if value != Some(self.target[row]) => return false,
                Some(_) => {}
                None => slow.push(row),
            }
        }
        // What holds on all the quick rows most likely fails, if anywhere, on the largest.
        slow.sort_by_key(|&row| Reverse(self.table.row(row).iter().map(|input| input.unsigned_abs()).max()));
        slow.into_iter().all(|row| self.table.value(expr, row) == Some(self.target[row]))
    }

    pub fn price(&self, expr: &Expr) -> Price {
        self.tools.repertoire.prices.expr(expr, self.table.leaves.iter().map(|leaf| &leaf.expr))
    }

    /// Does the work of a part, unless that is switched off, and gives it the credit.
    pub fn with(&mut self, part: &str, work: impl FnOnce(&mut Hunt<'a>)) {
        if self.tools.repertoire.uses(part) && !self.tools.stop.is_set() {
            self.crediting(&[part.into()], work);
        }
    }

    pub fn crediting(&mut self, parts: &[String], work: impl FnOnce(&mut Hunt<'a>)) {
        let before = self.working.len();
        self.working.extend_from_slice(parts);
        work(self);
        self.working.truncate(before);
    }

    /// Keeps a guess if it equals the target, is cheap enough and has no patch. Says whether it equals the target.
    pub fn offer(&mut self, expr: Expr) -> bool {
        if !self.is_met_by(&expr) {
            return false;
        }
        let price = self.price(&expr);
        if price > self.bound || self.has(&expr) {
            return true;
        }
        match evidence::without_a_patch(self, &expr, price) {
            Some((0, simpler)) => _ = self.offer(simpler),
            Some((_, simpler)) if self.near.len() < MOST_KEPT && price <= MOST_NEAR => self.near.push(simpler),
            Some(_) => {}
            None => {
                self.keep(expr);
                self.tighten();
            }
        }
        true
    }

    /// As [`Hunt::offer`], for an expression whose form was no free choice, so that it is not searched for patches.
    pub fn offer_whole(&mut self, expr: Expr) -> bool {
        let is_met = self.is_met_by(&expr);
        if is_met {
            self.keep(expr);
        }
        is_met
    }

    /// Keeps an expression that is known to equal the target, if it is cheap enough, whatever else was found.
    pub fn keep(&mut self, expr: Expr) {
        let price = self.price(&expr);
        if price <= self.bound && !self.has(&expr) && self.tools.repertoire.allows_genes_of(&expr) {
            let place = self.found.partition_point(|found| found.price <= price);
            self.found.insert(place, Find { price, expr, parts: self.working.clone() });
        }
    }

    fn has(&self, expr: &Expr) -> bool {
        self.found.iter().any(|found| found.expr == *expr)
    }

    fn tighten(&mut self) {
        let Some(best) = self.found.first() else { return };
        self.bound = self.bound.min(best.price + SLACK);
        self.found.retain(|found| found.price <= self.bound);
        self.found.truncate(MOST_KEPT);
        if let Some(last) = self.found.get(MOST_KEPT - 1) {
            self.bound = last.price - 1;
        }
    }

    /// Hunts another target on the same rows, and offers what `wrap` makes of the best find. `wrap` adds `extra`
    /// to its price, or more.
    pub fn through(
        &mut self,
        target: &[i32],
        extra: Price,
        solve: impl FnOnce(&mut Hunt),
        wrap: impl Fn(Expr) -> Expr,
    ) {
        let Some(bound) = self.bound.checked_sub(extra) else { return };
        let mut inner = Hunt::new(self.table, target, bound, self.tools);
        solve(&mut inner);
        if let Some(Find { expr, parts, .. }) = inner.best() {
            self.crediting(&parts, |hunt| _ = hunt.offer(wrap(expr)));
        }
    }

    /// Hunts the same target with other leaves, and offers what is found.
    pub fn among(&mut self, table: &Table, solve: impl FnOnce(&mut Hunt)) {
        let mut inner = Hunt::new(table, self.target, self.bound, self.tools);
        solve(&mut inner);
        for Find { expr, parts, .. } in inner.found {
            self.crediting(&parts, |hunt| _ = hunt.offer(expr));
        }
    }

    pub fn has_found(&self) -> bool {
        !self.found.is_empty()
    }

    pub fn best(self) -> Option<Find> {
        self.found.into_iter().next()
    }

    /// Cheapest first.
    pub fn finds(self) -> Vec<Find> {
        self.found
    }
}
