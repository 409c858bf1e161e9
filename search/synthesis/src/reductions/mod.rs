//! Reductions: each turns a goal into smaller ones, and wraps their answers.
//!
//! If the terms rise, for instance, they may be the numbers that pass some test; the smaller goal is that test. A
//! reduction takes any goal, so each works under every other, and every solver under each.

mod divisors;
mod image;
mod inputs;
mod outer;
mod selection;
mod sequence;
#[cfg(test)]
mod tests;
mod triangle;

use std::collections::BTreeMap;

use forthwith_flow::Expr;

use crate::goal::Goal;
use crate::hunt::{Find, Hunt};
use crate::prior::Price;
use crate::repertoire::{Repertoire, Tools};
use crate::schedule::solve_directly;
use crate::table::Table;

pub(crate) struct Reduction {
    /// Its row in the prior.
    pub name: &'static str,
    /// The smaller goals, as far as the rows allow them.
    pub apply: fn(&Goal, &Repertoire) -> Vec<Reduced>,
    /// The reductions that it would undo or repeat.
    pub never_after: &'static [&'static str],
}

const fn reduction(
    name: &'static str,
    apply: fn(&Goal, &Repertoire) -> Vec<Reduced>,
    never_after: &'static [&'static str],
) -> Reduction {
    Reduction { name, apply, never_after }
}

pub(crate) static REDUCTIONS: &[Reduction] = &[
    reduction("steps", outer::steps, &["head", "shift"]),
    reduction("signs", outer::signs, &["shift"]),
    reduction("inverse", outer::inverse, &["shift"]),
    reduction("rebase", outer::rebase, &["shift"]),
    reduction("factor", outer::factor, &["shift", "multiples"]),
    reduction("multiples", outer::multiples, &["multiples", "factor", "steps", "differences", "partial_sums"]),
    reduction("sentinel", inputs::sentinel, &["sentinel", "shift", "differences", "partial_sums"]),
    reduction("head", sequence::head, &["head", "shift", "partial_sums"]),
    reduction("shift", sequence::shift, &["shift", "nth", "search"]),
    reduction("differences", sequence::differences, &["partial_sums", "shift"]),
    reduction("quotients", sequence::quotients, &["shift"]),
    reduction("convergents", sequence::convergents, &["shift"]),
    reduction("partial_sums", sequence::partial_sums, &["differences", "partial_sums", "shift", "nth", "search"]),
    reduction("earlier", sequence::earlier, &["shift", "nth", "search"]),
    reduction("triangle", triangle::any, &["shift", "nth", "search", "differences", "partial_sums"]),
    reduction("even_triangle", triangle::even, &["shift", "nth", "search", "differences", "partial_sums"]),
    reduction("nth", selection::nth, &["shift", "partial_sums"]),
    reduction("nth_prime", selection::nth_prime, &["shift"]),
    reduction("image", image::image, &["shift", "partial_sums", "multiples"]),
    reduction("search", selection::search, &["shift"]),
    reduction("least", selection::least, &["shift", "differences", "partial_sums"]),
    reduction("divisor_parts", divisors::divisor_parts, &["divisor_parts"]),
    reduction("prime_powers", divisors::prime_powers, &["divisor_parts"]),
    reduction("edges", inputs::edges, &["edges"]),
    reduction("sorted", inputs::sorted, &["sorted", "triangle", "even_triangle", "earlier", "prime_powers", "least"]),
    reduction("argument", inputs::argument, &[]),
    reduction("exceptions", inputs::exceptions, &[]),
    reduction("halves", inputs::halves, &[]),
];

/// Offers a hunt on the larger goal what an answer to the smaller one makes.
pub(crate) type Wrap = Box<dyn Fn(Expr, &mut Hunt) + Send + Sync>;

/// A smaller goal.
pub(crate) struct Reduced {
    pub table: Table,
    pub target: Vec<i32>,
    /// What it costs to try, beyond the reduction's price.
    pub doubt: Price,
    pub wrap: Wrap,
}

impl Reduced {
    /// A goal whose answer has one way back.
    fn new(table: Table, target: Vec<i32>, wrap: impl Fn(Expr) -> Expr + Send + Sync + 'static) -> Reduced {
        Reduced::with_ways(table, target, move |expr| vec![wrap(expr)])
    }

    /// A goal whose answer has several ways back, of which the first that fits is taken.
    fn with_ways(table: Table, target: Vec<i32>, ways: impl Fn(Expr) -> Vec<Expr> + Send + Sync + 'static) -> Reduced {
        let wrap = move |expr: Expr, hunt: &mut Hunt| _ = ways(expr).into_iter().any(|way| hunt.offer_whole(way));
        Reduced { table, target, doubt: 0, wrap: Box::new(wrap) }
    }

    fn doubted(self, doubt: Price) -> Reduced {
        Reduced { doubt, ..self }
    }
}

/// Solves a goal that a reduction poses on its way back. Many finds pose the same one, so its answer is kept.
fn second_search(table: Table, target: Vec<i32>, bound: Price, tools: Tools) -> Option<Find> {
    /// In microseconds.
    const WORK: u64 = 200_000;
    /// What an answer takes in the cache, roughly.
    const BYTES: u64 = 1_024;
    let key = (tools.repertoire.identity, tools.most_bytes, &table, &target, bound);
    let solve = || solve_directly(table.clone(), target.clone(), bound, WORK, tools);
    Option::clone(
        &*tools.cache.get_or_build(key, BYTES, tools.memory, || Some(solve()).filter(|_| !tools.stop.is_set()))?,
    )
}

/// A function of one variable, by that variable.
type Terms = BTreeMap<i32, i32>;

/// `None` unless the goal has one variable, far from the ends of a cell.
fn terms(goal: &Goal) -> Option<Terms> {
    let [variable] = goal.table.variables() else { return None };
    let terms = variable.values.iter().copied().zip(goal.target.iter().copied());
    Some(terms.filter(|(n, _)| n.unsigned_abs() < 1 << 30).collect::<Terms>()).filter(|terms| !terms.is_empty())
}

/// The first index, and the terms from there up to the first gap.
fn first_run(goal: &Goal) -> Option<(i32, Vec<i32>)> {
    let terms = terms(goal)?;
    let first = *terms.keys().next()?;
    Some((first, (first..).map_while(|n| terms.get(&n).copied()).collect()))
}

/// The table and the target of some rows, each of which is its variables' values and then the target's.
fn rows_of<const VARIABLES: usize>(rows: impl IntoIterator<Item = ([i32; VARIABLES], i32)>) -> (Table, Vec<i32>) {
    let (inputs, target): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let columns: [Vec<i32>; VARIABLES] = std::array::from_fn(|at| inputs.iter().map(|row| row[at]).collect());
    (Table::new(&columns, target.len()), target)
}

/// The one variable of a goal.
const N: Expr = Expr::Var(0);

/// An expression whose variables are moved past those of the routine that binds them.
fn bound_after(inputs: u16, expr: &Expr) -> Expr {
    expr.substitute(&|var| Expr::Var(inputs + var))
}
