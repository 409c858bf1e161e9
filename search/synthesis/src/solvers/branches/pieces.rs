//! Pieces: expressions that equal the target on some of the rows.

use std::cmp::Reverse;

use forthwith_flow::Expr;
use rustc_hash::FxHashSet;

use crate::algebra::sum;
use crate::enumerate::Bank;
use crate::evidence;
use crate::hunt::Hunt;
use crate::prior::{Price, bits};
use crate::table::Rows;

/// The cheapest entries are pieces whatever they cover.
const CHEAPEST_ENTRIES: usize = 48;
/// The fewest rows from which a run starts.
const LEAST_RUN: usize = 6;

pub(super) struct Piece {
    pub expr: Expr,
    pub price: Price,
    /// Where it equals the target.
    pub rows: Rows,
}

pub(super) struct Pieces {
    pub list: Vec<Piece>,
    /// In sixteenths of a price: what it is worth to explain one row.
    pub row_worth: u32,
}

impl Pieces {
    /// Repeated values of the target, the cheapest entries, and the best entries for each row. There are at most
    /// [`Rows::MOST`] rows.
    pub fn of(hunt: &Hunt, banks: &[Bank], entries: usize) -> Pieces {
        let (target, rows) = (hunt.target, hunt.target.len());
        let row_worth = (16 * evidence::of_any_order(target) / rows as u32).clamp(48, 256);
        let mut pieces = Pieces { list: Vec::new(), row_worth };
        let mut values = FxHashSet::default();
        let mut repeated: Vec<i32> = target.iter().copied().filter(|&t| !values.insert(t)).collect();
        repeated.sort_unstable();
        repeated.dedup();
        repeated.into_iter().for_each(|value| pieces.add(hunt, Expr::Const(value)));
        // For each row: the entry that is worth the most, and the one that covers the most for its cost.
        let mut best = vec![[(i64::MIN, 0, 0); 2]; rows];
        for (number, bank) in banks.iter().enumerate() {
            for entry in (0..entries.min(bank.len())).take_while(|&entry| hunt.affords(bank.price(entry))) {
                let (values, price) = (bank.values(entry), i64::from(bank.description(entry)));
                let count = values.iter().zip(target).map(|(value, t)| i32::from(value == t)).sum::<i32>() as i64;
                if number == 0 && entry < CHEAPEST_ENTRIES && count > 0 {
                    pieces.add(hunt, bank.expr(entry));
                } else if count > 2 {
                    let merits = [count * i64::from(row_worth) - 16 * price, 4096 * count / (price * price)];
                    for row in (0..rows).filter(|&row| values[row] == target[row]) {
                        for (best, merit) in best[row].iter_mut().zip(merits).filter(|(best, merit)| *merit > best.0) {
                            *best = (merit, number, entry);
                        }
                    }
                }
            }
        }
        let mut best: Vec<_> =
            best.into_iter().flatten().filter(|best| best.0 > i64::MIN).map(|best| (best.1, best.2)).collect();
        best.sort_unstable();
        best.dedup();
        best.into_iter().for_each(|(bank, entry)| pieces.add(hunt, banks[bank].expr(entry)));
        pieces
    }

    /// Keeps a piece, unless one that is no dearer covers its rows.
    pub fn add(&mut self, hunt: &Hunt, expr: Expr) {
        let rows = Rows::such_that(hunt.target.len(), |row| hunt.table.value(&expr, row) == Some(hunt.target[row]));
        self.insert(Piece { price: hunt.price(&expr), expr, rows });
    }

    fn insert(&mut self, piece: Piece) {
        if self.list.iter().all(|other| other.price > piece.price || !piece.rows.is_within(other.rows)) {
            self.list.push(piece);
        }
    }

    /// Whole multiples of the cheapest entries plus a constant, through rows that are neighbours in the entry.
    pub fn add_lines(&mut self, hunt: &Hunt, banks: &[Bank], entries: usize) {
        let (target, mut order) = (hunt.target, hunt.probes.clone());
        let mut covered = FxHashSet::default();
        for (bank, entry) in
            banks.iter().flat_map(|bank| bank.essentials().take(entries).map(move |entry| (bank, entry)))
        {
            let (values, mut tried) = (bank.values(entry), FxHashSet::default());
            order.sort_by_key(|&row| values[row]);
            for pair in order.windows(2).filter(|_| hunt.affords(bank.price(entry))) {
                let [run, rise] =
                    [values, target].map(|column| i64::from(column[pair[1]]) - i64::from(column[pair[0]]));
                if run == 0 || rise == 0 || rise % run != 0 {
                    continue;
                }
                let slope = (rise / run) as i32;
                let offset = target[pair[0]].wrapping_sub(slope.wrapping_mul(values[pair[0]]));
                if !tried.insert((slope, offset)) {
                    continue;
                }
                let rows = Rows::such_that(target.len(), |row| {
                    slope.wrapping_mul(values[row]).wrapping_add(offset) == target[row]
                });
                if rows.len() > 2 + bank.price(entry) / bits(2) && covered.insert(rows) {
                    let expr = sum([(slope.into(), bank.expr(entry))], offset.into());
                    self.insert(Piece { price: hunt.price(&expr), expr, rows });
                }
            }
        }
    }

    /// Walks the rows in the order of a key, and solves for the longest runs that it can. It gives up when
    /// `patience` starts in a row have failed.
    pub fn add_runs(&mut self, hunt: &Hunt, key: &[i32], patience: usize, solve: &dyn Fn(&[usize]) -> Option<Expr>) {
        let mut order: Vec<usize> = (0..key.len()).collect();
        order.sort_by_key(|&row| key[row]);
        let (mut start, mut failures) = (0, 0);
        while start + LEAST_RUN <= order.len() && failures < patience && !hunt.tools.stop.is_set() {
            let (mut end, mut stride) = (start, LEAST_RUN);
            // A run grows by strides that double while it is solved, and halve when it is not.
            while stride > 0 && end < order.len() {
                let tried = order.len().min(end + stride);
                let Some(expr) = solve(&order[start..tried]) else {
                    // A formula with many constants is believed only on a longer run.
                    stride = if end > start {
                        (tried - end) / 2
                    } else if stride == LEAST_RUN {
                        2 * stride
                    } else {
                        0
                    };
                    continue;
                };
                let fits = |&&row: &&usize| hunt.table.value(&expr, row) == Some(hunt.target[row]);
                end = tried + order[tried..].iter().take_while(fits).count();
                stride = if end > tried { 1 } else { 2 * stride };
                self.add(hunt, expr);
            }
            failures = if end > start { 0 } else { failures + 1 };
            start = end.max(start + 2 * failures);
        }
    }

    /// In sixteenths of a price: what a piece saves on these rows.
    pub fn worth(&self, piece: &Piece, rows: Rows) -> i64 {
        i64::from((piece.rows & rows).len() * self.row_worth) - 16 * i64::from(piece.price)
    }

    /// The numbers of the pieces that do the most for these rows, or the most for their cost.
    pub fn hopeful(&self, rows: Rows, count: usize) -> Vec<usize> {
        let useful = (0..self.list.len()).filter(|&number| !(self.list[number].rows & rows).is_empty());
        let mut by_worth: Vec<usize> = useful.collect();
        by_worth.sort_by_cached_key(|&number| Reverse(self.worth(&self.list[number], rows)));
        let mut by_thrift = by_worth.clone();
        by_thrift.sort_by_cached_key(|&number| {
            let piece = &self.list[number];
            Reverse(4096 * (piece.rows & rows).len() / (piece.price * piece.price))
        });
        let mut chosen: Vec<usize> = Vec::new();
        for number in by_worth.into_iter().zip(by_thrift).flat_map(|(a, b)| [a, b]) {
            let piece = &self.list[number];
            let beats = |&other: &usize| {
                self.list[other].price <= piece.price && (piece.rows & rows).is_within(self.list[other].rows)
            };
            if chosen.len() < count && !chosen.iter().any(beats) {
                chosen.push(number);
            }
        }
        chosen
    }
}
