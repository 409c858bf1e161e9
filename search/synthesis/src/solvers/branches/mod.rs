//! Branches: cover the rows with a few pieces, then find the conditions that tell them apart.

mod conditions;
mod lists;
mod pieces;
mod tidy;

use std::cmp::Reverse;

use conditions::Conditions;
use forthwith_flow::Expr;
use lists::{CHEAP_STEP, LEAST_ROWS_A_STEP, search};
use pieces::Pieces;

use super::banks::plain;
use super::{Job, Site};
use crate::enumerate::Bank;
use crate::evidence;
use crate::hunt::Hunt;
use crate::table::{Rows, pick};

/// The entries of the cheapest dialect's bank in the first step. Each step has four times as many.
const FIRST_ENTRIES: usize = 200;
const LAST_STEP: u32 = 4;
const QUICK_ENTRIES: usize = 40;

/// How hard to look for a piece that covers given rows.
#[derive(Clone, Copy)]
enum Depth {
    Quick,
    Fair,
    Deep,
}

/// How hard to look.
struct Reach<'a> {
    banks: Vec<Bank<'a>>,
    /// The dialect of each, and the entries of the largest.
    dialects: Vec<usize>,
    entries: usize,
    /// The lists that are kept at each length, and the sets of rows that are searched for a piece of their own.
    width: usize,
}

impl<'a> Reach<'a> {
    /// The dearer a dialect, the smaller its bank. The one for every purpose comes first.
    fn new(hunt: &Hunt<'a>, step: u32) -> Reach<'a> {
        let repertoire = hunt.tools.repertoire;
        let mut priced = repertoire.dialects_for(hunt.kind());
        let least = priced.first().map_or(0, |cheapest| cheapest.1);
        priced.sort_by_key(|&(dialect, _)| dialect);
        let entries = FIRST_ENTRIES << (2 * step);
        let bank = |&(dialect, price): &(usize, u32)| {
            let capacity = entries >> ((price - least) / 3);
            Bank::build(&hunt.table.leaves, repertoire.grammar(dialect), capacity, hunt.tools)
        };
        let dialects = priced.iter().map(|&(dialect, _)| dialect).collect();
        Reach { banks: priced.iter().map(bank).collect(), dialects, entries, width: 1 << step }
    }

    /// An expression that equals a column on some of its rows.
    fn solve(&self, hunt: &Hunt, rows: &[usize], column: &[i32], depth: Depth) -> Option<Expr> {
        let table = hunt.table.select(rows);
        let target = pick(column, rows);
        let mut inner = Hunt::new(&table, &target, hunt.bound().min(evidence::of_any_order(&target)), hunt.tools);
        match depth {
            Depth::Quick => plain(&mut inner, 0, QUICK_ENTRIES),
            Depth::Fair => plain(&mut inner, 0, FIRST_ENTRIES * self.width),
            Depth::Deep => {
                self.dialects.iter().zip(&self.banks).for_each(|(&d, bank)| plain(&mut inner, d, bank.len() / 4))
            }
        }
        Some(inner.best()?.expr)
    }
}

fn entries(site: Site, step: u32) -> Option<u64> {
    let entries = FIRST_ENTRIES << (2 * step.min(LAST_STEP));
    (step <= LAST_STEP && site.goal.target.len() <= Rows::MOST && (step == 0 || 4 * entries <= site.room))
        .then_some(entries as u64)
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    Some(entries(site, step)? * 10)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    let reach = Reach::new(hunt, job.step);
    branches(hunt, &reach);
}

pub(super) fn nearest_work(site: Site, step: u32) -> Option<u64> {
    Some(entries(site, step)? * 3).filter(|_| step < LAST_STEP)
}

/// The entries that are right on the most rows, for the list of partial programs.
pub(super) fn nearest(hunt: &mut Hunt, job: Job) {
    let reach = Reach::new(hunt, job.step);
    let mut pieces = Pieces::of(hunt, &reach.banks, reach.entries).list;
    pieces.sort_by_key(|piece| (Reverse(piece.rows.len()), piece.price));
    hunt.near.extend(pieces.into_iter().take(1 + 4 * job.step as usize).map(|piece| piece.expr));
}

/// Offers decision lists.
fn branches(hunt: &mut Hunt, reach: &Reach) {
    let rows = hunt.target.len();
    let mut pieces = Pieces::of(hunt, &reach.banks, reach.entries);
    pieces.add_lines(hunt, &reach.banks, reach.entries / 64);
    let conditions = Conditions::of(hunt, &reach.banks, reach.entries);
    let unfinished = search(hunt, &pieces, &conditions, reach.width);
    let (least, most) = hunt.extremes();
    if hunt.is_two_valued() || reach.width < 2 {
        return;
    }
    let (all, before) = (Rows::such_that(rows, |_| true), pieces.list.len());
    let sides = conditions.list.iter().take(reach.width).flat_map(|condition| [condition.rows, all - condition.rows]);
    // A formula that is held within bounds shows only on the rows between them.
    let is_bound =
        |t: i32| [least, most].contains(&t.into()) && hunt.target.iter().filter(|&&other| other == t).count() > 2;
    let within = Some(Rows::such_that(rows, |row| !is_bound(hunt.target[row]))).filter(|&within| within != all);
    let deep = within.into_iter().chain(unfinished.first().copied()).map(|side| (side, Depth::Deep));
    let fair = unfinished.iter().skip(1).take(reach.width / 2).copied().chain(sides).map(|side| (side, Depth::Fair));
    for (side, depth) in deep.chain(fair).collect::<Vec<_>>() {
        let is_open = side.len() > LEAST_ROWS_A_STEP
            && pieces.list.iter().all(|piece| piece.price > CHEAP_STEP || !side.is_within(piece.rows));
        if let Some(expr) = is_open.then(|| reach.solve(hunt, &side.to_vec(), hunt.target, depth)).flatten() {
            pieces.add(hunt, expr);
        }
    }
    for leaf in hunt.table.variables() {
        pieces.add_runs(hunt, &leaf.values, reach.width, &|rows| reach.solve(hunt, rows, hunt.target, Depth::Quick));
    }
    if pieces.list.len() > before {
        search(hunt, &pieces, &conditions, reach.width);
    }
    choose_between_two(hunt, &pieces, reach);
}

/// Where two pieces cover every row, the choice between them is a target of its own.
fn choose_between_two(hunt: &mut Hunt, pieces: &Pieces, reach: &Reach) -> Option<()> {
    let rows = hunt.target.len();
    let all = Rows::such_that(rows, |_| true);
    let pairs = pieces.list.iter().enumerate().flat_map(|(at, a)| pieces.list[..at].iter().map(move |b| (a, b)));
    let (a, b) = pairs.filter(|(a, b)| a.rows | b.rows == all).min_by_key(|(a, b)| a.price + b.price)?;
    let choice: Vec<i32> = (0..rows).map(|row| a.rows.contains(row).into()).collect();
    let condition = reach.solve(hunt, &(a.rows ^ b.rows).to_vec(), &choice, Depth::Deep)?;
    hunt.offer(tidy::tidy(hunt, Expr::select(condition, a.expr.clone(), b.expr.clone())));
    Some(())
}
