//! Finds an expression of some columns that equals a target: banks of those columns, and the jobs that use them.

use std::sync::Arc;

use forthwith_forth::Word;
use rayon::prelude::*;

use super::algebra::{content, plus, subterms, times};
use super::bank::Bank;
use super::branches::{Depth, Pieces, Reach, branches};
use super::grammar::{Binary, Cost, Dialect, Grammar};
use super::hunt::Hunt;
use super::judge::allowance;
use super::methods::{bitwise, fit::fit, meet, network::networks, polynomial, sums};
use super::scope::{Job, Scope};
use super::table::{Rows, Table, pick};
use crate::Stop;
use crate::evidence::evidence;
use crate::flow::Expr;
use crate::problem::Vocabulary;

/// The entries that one job tries as the third of a sum.
const THIRDS_A_JOB: usize = 8;
/// The most entries of a bank that are pieces and conditions.
const MOST_FOR_BRANCHES: usize = 1 << 16;

const MOST_SORTED: usize = 5;

/// The grammar of each dialect, for one vocabulary.
#[derive(Clone)]
pub(super) struct Grammars(Arc<[Grammar; Dialect::ALL.len()]>);

impl Grammars {
    pub fn new(vocabulary: &Vocabulary) -> Grammars {
        Grammars(Arc::new(Dialect::ALL.map(|dialect| Grammar::of(dialect, vocabulary))))
    }

    fn bank(&self, dialect: Dialect, table: &Table, entries: usize, stop: &Stop) -> Option<Bank> {
        Bank::build(&table.leaves, &self.0[dialect as usize], entries, stop)
    }
}

pub(crate) struct Finder {
    pub(super) table: Table,
    pub(super) grammars: Grammars,
    pub(super) scope: Scope,
    /// One for each dialect of the scope.
    banks: Vec<Bank>,
}

impl Finder {
    /// `Var(i)` stands for column `i`. Each step of effort is four times the work. `None` when stopped.
    pub fn new(columns: &[Vec<i32>], vocabulary: &Vocabulary, effort: u8, stop: &Stop) -> Option<Finder> {
        let table = Table::new(columns, columns.first().map_or(0, Vec::len));
        Finder::over(table, &Grammars::new(vocabulary), Scope::of(effort), stop)
    }

    pub(super) fn over(table: Table, grammars: &Grammars, scope: Scope, stop: &Stop) -> Option<Finder> {
        let banks = scope.dialects.iter().map(|&dialect| grammars.bank(dialect, &table, scope.entries, stop));
        Some(Finder { banks: banks.collect::<Option<_>>()?, table, grammars: grammars.clone(), scope })
    }

    /// As [`Finder::over`], on the current rayon pool.
    pub(super) fn in_parallel(table: Table, grammars: &Grammars, scope: Scope, stop: &Stop) -> Option<Finder> {
        let dialects = scope.dialects.par_iter().with_max_len(1);
        let banks = dialects.map(|&dialect| grammars.bank(dialect, &table, scope.entries, stop));
        Some(Finder { banks: banks.collect::<Option<_>>()?, table, grammars: grammars.clone(), scope })
    }

    /// The cheapest expression that equals the target on every row, unless the rows are too little evidence for it.
    pub fn find(&self, target: &[i32], stop: &Stop) -> Option<Expr> {
        let mut hunt = self.hunt(target, Cost::MAX, stop);
        self.run_all(&mut hunt);
        hunt.best()
    }

    pub(super) fn hunt<'a>(&'a self, target: &'a [i32], bound: Cost, stop: &'a Stop) -> Hunt<'a> {
        let bits = allowance(evidence(target, self.table.is_sequence()), target.len());
        Hunt::new(&self.table, target, bound.min(bits / 2), stop)
    }

    fn run_all(&self, hunt: &mut Hunt) {
        for job in self.scope.jobs() {
            // What builds on one entry is seldom cheaper than what a plain method has found.
            if hunt.has_found() && matches!(job, Job::Refine(..)) {
                return;
            }
            self.run(job, hunt);
        }
    }

    pub(super) fn run(&self, job: Job, hunt: &mut Hunt) {
        let (least, most) = hunt.extremes();
        if least == most {
            hunt.offer(Expr::Const(least as i32));
        }
        if least >= most || self.table.leaves.is_empty() || hunt.stop.is_set() {
            return;
        }
        let Scope { entries, width, inner_entries, .. } = self.scope;
        let few = entries.isqrt();
        match job {
            Job::Polynomials => polynomial::polynomials(hunt, (12 + 24 * width).min(130)),
            Job::Invert(bank) => meet::invert(hunt, &self.banks[bank], entries),
            Job::Fit(bank) => fit(hunt, &self.banks[bank], entries),
            Job::Steps(bank) => steps(hunt, &self.banks[bank]),
            Job::Networks => {
                let found = networks(self.table.variables(), &[hunt.target.to_vec()], self.network_width(), hunt.stop);
                found.into_iter().flatten().for_each(|expr| _ = hunt.offer(expr));
            }
            Job::Sorted => _ = self.sorted(hunt),
            Job::Digits => {
                sums::digits(hunt);
                bitwise::fields(hunt);
            }
            Job::Cover(bank) => meet::cover(hunt, &self.banks[bank], few),
            Job::Scan(bank) => meet::scan(hunt, &self.banks[bank], few.min(4 + width)),
            Job::Sums(bank) => sums::sums(hunt, &self.banks[bank], entries, None),
            Job::Fractions => polynomial::fractions(hunt, &self.banks[0], entries / 32),
            Job::Branches => self.branch(hunt),
            Job::Chains => {
                bitwise::chains(hunt, if width < 4 { 2 } else { 3 });
                bitwise::high_bits(hunt, entries.ilog2() + 6);
            }
            Job::Refine(bank, rank) => _ = self.refine(hunt, bank, rank),
            Job::Peel(bank, rank) => {
                let bank = &self.banks[bank];
                if let Some(entry) = bank.essentials().nth(rank) {
                    let rest = |hunt: &mut Hunt| around(hunt, bank, inner_entries);
                    peel(hunt, bank.values(entry), &bank.expr(entry), bank.cost(entry), &rest);
                }
            }
            Job::Share(bank, rank) => _ = self.share(hunt, bank, rank),
            Job::Triples(bank, rank) => {
                sums::sums(
                    hunt,
                    &self.banks[bank],
                    inner_entries,
                    Some(rank * THIRDS_A_JOB..(rank + 1) * THIRDS_A_JOB),
                );
            }
        }
    }

    pub(super) fn network_width(&self) -> usize {
        (self.scope.entries / 16).min(4096)
    }

    /// The entries that are right on the most rows.
    pub(super) fn nearest(&self, hunt: &Hunt, count: usize) -> Vec<Expr> {
        if self.table.len() > Rows::MOST || self.table.leaves.is_empty() {
            return Vec::new();
        }
        let mut pieces = Pieces::of(hunt, &self.banks, self.scope.entries.min(MOST_FOR_BRANCHES)).list;
        pieces.sort_by_key(|piece| (std::cmp::Reverse(piece.rows.len()), piece.cost));
        pieces.into_iter().take(count).map(|piece| piece.expr).collect()
    }

    fn branch(&self, hunt: &mut Hunt) {
        let (bound, stop) = (hunt.bound(), hunt.stop);
        let solve = |rows: &[usize], target: &[i32], depth: Depth| {
            let scope = match depth {
                Depth::Quick => Scope::plain(&[Dialect::General], Scope::QUICK.entries / 3),
                Depth::Fair => Scope::plain(&[Dialect::General], self.scope.inner_entries / 2),
                Depth::Deep => Scope::plain(self.scope.dialects, self.scope.entries / 8),
            };
            let (finder, target) =
                (Finder::over(self.table.select(rows), &self.grammars, scope, stop)?, pick(target, rows));
            let mut hunt = Hunt::new(&finder.table, &target, bound.min(evidence(&target, false) / 2), stop);
            finder.run_all(&mut hunt);
            hunt.best()
        };
        let entries = (self.scope.entries / 2).min(MOST_FOR_BRANCHES);
        branches(hunt, &Reach { banks: &self.banks, entries, width: self.scope.width.min(64), solve: &solve });
    }

    /// A finder of one bank's dialect, in which these expressions are leaves too.
    fn with_leaves(&self, bank: usize, leaves: &[&Expr], entries: usize, stop: &Stop) -> Option<Finder> {
        let mut table = self.table.clone();
        leaves.iter().for_each(|leaf| table.add_leaf(leaf));
        Finder::over(table, &self.grammars, Scope::plain(&self.scope.dialects[bank..=bank], entries), stop)
    }

    /// Offers what this finder, whose table has the hunt's rows, finds for the hunt's target.
    fn lend(&self, hunt: &mut Hunt) {
        let mut inner = Hunt::new(&self.table, hunt.target, hunt.bound(), hunt.stop);
        self.run_all(&mut inner);
        inner.finds().for_each(|expr| _ = hunt.offer(expr));
    }

    /// Tries the variables' values in ascending order as leaves.
    fn sorted(&self, hunt: &mut Hunt) -> Option<()> {
        let variables =
            Some(self.table.variables()).filter(|variables| (2..=MOST_SORTED).contains(&variables.len()))?;
        let ranked = |rank: usize, row: usize| {
            let mut values: Vec<i32> = variables.iter().map(|leaf| leaf.values[row]).collect();
            *values.select_nth_unstable(rank).1
        };
        let column = |rank: usize| (0..self.table.len()).map(|row| ranked(rank, row)).collect();
        let columns: Vec<Vec<i32>> = (0..variables.len()).map(column).collect();
        let wires = networks(variables, &columns, self.network_width(), hunt.stop).into_iter().next()?;
        let scope = Scope::plain(&[Dialect::General], self.scope.entries / 4);
        let finder = Finder::over(Table::new(&columns, self.table.len()), &self.grammars, scope, hunt.stop)?;
        hunt.offer(finder.find(hunt.target, hunt.stop)?.substitute(&|var| wires[usize::from(var)].clone()));
        Some(())
    }

    fn share(&self, hunt: &mut Hunt, bank: usize, rank: usize) -> Option<()> {
        let entry = self.banks[bank].essentials().filter(|&entry| self.banks[bank].cost(entry) > 1).nth(rank)?;
        hunt.affords(self.banks[bank].cost(entry) + 6).then_some(())?;
        self.with_leaves(bank, &[&self.banks[bank].expr(entry)], self.scope.inner_entries, hunt.stop)?.lend(hunt);
        Some(())
    }

    fn refine(&self, hunt: &mut Hunt, number: usize, rank: usize) -> Option<()> {
        let (bank, target) = (&self.banks[number], hunt.target);
        let distance = |entry: usize| {
            let rows = hunt.probes.iter().take(32);
            let gaps = rows.map(|&row| 32 - bank.values(entry)[row].abs_diff(target[row]).leading_zeros());
            (gaps.sum::<u32>() + 4 * bank.description(entry), entry)
        };
        let mut distances: Vec<_> = (0..bank.len().min(16 * self.scope.inner_entries)).map(distance).collect();
        let entry = (rank / 2 < distances.len()).then(|| distances.select_nth_unstable(rank / 2).1.1)?;
        let expr = bank.expr(entry);
        let leaves = if rank.is_multiple_of(2) { vec![&expr] } else { subterms(&expr) };
        let finder = self.with_leaves(number, &leaves, self.scope.inner_entries, hunt.stop)?;
        peel(hunt, bank.values(entry), &expr, bank.cost(entry), &|hunt| finder.lend(hunt));
        Some(())
    }
}

/// The methods that take one pass over the first entries.
fn around(hunt: &mut Hunt, bank: &Bank, entries: usize) {
    meet::invert(hunt, bank, entries);
    fit(hunt, bank, entries);
}

/// A target whose values are whole steps apart is a multiple of a simpler one, plus a constant.
fn steps(hunt: &mut Hunt, bank: &Bank) {
    let first = i64::from(hunt.target[0]);
    let step = content(hunt.target.iter().map(|&t| i64::from(t) - first));
    if step > 1 {
        let base = first.rem_euclid(step);
        let inner: Vec<i32> = hunt.target.iter().map(|&t| ((i64::from(t) - base) / step) as i32).collect();
        hunt.through(&inner, 3, |hunt| around(hunt, bank, bank.len()), |expr| plus(times(expr, step), base));
    }
}

/// Undoes each operator that may join an expression to the rest of the target, and hunts that rest.
fn peel(hunt: &mut Hunt, values: &[i32], expr: &Expr, cost: Cost, method: &dyn Fn(&mut Hunt)) {
    let mut rest = values.to_vec();
    for (word, inverse) in
        [(Word::Add, Word::Sub), (Word::Sub, Word::Add), (Word::Xor, Word::Xor), (Word::Mul, Word::Div)]
    {
        if (word != Word::Mul || meet::divides(hunt, values))
            && Binary::Word(inverse).apply(hunt.target, values, &mut rest)
        {
            hunt.through(&rest, cost + 1, method, |rest| Expr::binary(word, rest, expr.clone()));
        }
    }
}
