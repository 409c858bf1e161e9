//! Reductions that change the inputs, or leave rows out.

use forthwith_flow::{Expr, Operator, Var};
use rustc_hash::FxHashMap;

use super::{Reduced, rows_of, second_search};
use crate::evidence;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::repertoire::Repertoire;
use crate::schedule::solve_directly;
use crate::solvers::network::networks;
use crate::table::{Table, pick};

const MOST_SORTED: usize = 5;
const SORTING_WIDTH: usize = 64;
/// The microseconds of search for the branch that sets edge cases apart.
const EDGE_WORK: u64 = 40_000;
/// Where the answer to the other rows faults, no expression should find a use for its value.
const USELESS: i32 = 0x5bd1_e995;
const MOST_ARGUMENTS: usize = 4;
/// So many rows must repeat an earlier row's argument and output.
const LEAST_CONFIRMED: usize = 4;
/// The rows are dealt into four hands, and a half is two of them, so some half lacks any two wrong rows.
const HALVES: [[usize; 2]; 6] = [[0, 2], [1, 3], [0, 1], [2, 3], [0, 3], [1, 2]];

/// A function is often defined apart where an input is 0, 1 or -1, or where one is negative.
pub(super) fn edges(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let without = |is_edge: fn(&i32) -> bool| {
        let rows: Vec<usize> = (0..goal.table.len()).filter(|&row| !goal.table.row(row).iter().any(is_edge)).collect();
        let wrap = Box::new(|inner, hunt: &mut Hunt| _ = patch(inner, hunt));
        (rows.len() < goal.table.len() && 3 * rows.len() >= goal.table.len()).then(|| Reduced {
            table: goal.table.select(&rows),
            target: pick(&goal.target, &rows),
            doubt: 0,
            wrap,
        })
    };
    let kinds: [fn(&i32) -> bool; 2] = [|input| input.unsigned_abs() <= 1, |&input| input <= 1];
    kinds.into_iter().filter_map(without).collect()
}

/// Searches for the target as an expression of the variables and of one that is right on most rows.
fn patch(inner: Expr, hunt: &mut Hunt) -> Option<()> {
    if hunt.offer_whole(inner.clone()) {
        return Some(());
    }
    let table = hunt.table;
    let mut columns: Vec<Vec<i32>> = table.variables().iter().map(|leaf| leaf.values.clone()).collect();
    let added = Expr::Var(columns.len() as Var);
    columns.push((0..table.len()).map(|row| table.value(&inner, row).unwrap_or(USELESS)).collect());
    let bound = hunt.bound().checked_sub(hunt.price(&inner))?;
    let find = solve_directly(Table::new(&columns, table.len()), hunt.target.to_vec(), bound, EDGE_WORK, hunt.tools)?;
    hunt.crediting(&find.parts, |hunt| _ = hunt.offer_whole(find.expr.replace(&added, &inner)));
    Some(())
}

/// A function often gives 0 or -1 where what it looks for does not exist. Which rows those are is a goal of its own.
pub(super) fn sentinel(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let without = |sentinel: i32| {
        let rows: Vec<usize> = (0..goal.target.len()).filter(|&row| goal.target[row] != sentinel).collect();
        let target = pick(&goal.target, &rows);
        let is_apart = target.iter().all(|&value| value > sentinel) && target.iter().any(|&value| value != target[0]);
        (is_apart && rows.len() + LEAST_CONFIRMED <= goal.target.len()).then_some(())?;
        let wrap = Box::new(move |inner, hunt: &mut Hunt| _ = guard(inner, sentinel, hunt));
        Some(Reduced { table: goal.table.select(&rows), target, doubt: 0, wrap })
    };
    Vec::from_iter([0, -1].into_iter().find_map(without))
}

/// Searches for the test that tells where an expression gives the target, and where the sentinel does.
fn guard(inner: Expr, sentinel: i32, hunt: &mut Hunt) -> Option<()> {
    if hunt.offer_whole(inner.clone()) {
        return Some(());
    }
    let exists: Vec<i32> = hunt.target.iter().map(|&value| (value != sentinel).into()).collect();
    let bound = evidence::for_a_second_goal(&exists);
    let test = second_search(hunt.table.clone(), exists, bound, hunt.tools)?;
    hunt.crediting(&test.parts, |hunt| _ = hunt.offer_whole(Expr::select(test.expr, inner, Expr::Const(sentinel))));
    Some(())
}

/// The order of the inputs does not matter.
pub(super) fn sorted(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    let count = goal.table.variables().len();
    let rows = 0..goal.table.len();
    if !(2..=MOST_SORTED).contains(&count) || rows.clone().all(|row| goal.table.row(row).is_sorted()) {
        return Vec::new();
    }
    let ranked = |rank: usize, row: usize| *goal.table.row(row).to_vec().select_nth_unstable(rank).1;
    let columns: Vec<Vec<i32>> = (0..count).map(|rank| rows.clone().map(|row| ranked(rank, row)).collect()).collect();
    let table = Table::new(&columns, rows.len());
    let wrap = move |inner: Expr, hunt: &mut Hunt| {
        if let Some(wires) = networks(hunt.table.variables(), &columns, SORTING_WIDTH, hunt.tools.stop).first() {
            hunt.offer(inner.substitute(&|var| wires[usize::from(var)].clone()));
        }
    };
    vec![Reduced { table, target: goal.target.clone(), doubt: 0, wrap: Box::new(wrap) }]
}

/// The output depends on one short term of the inputs alone.
pub(super) fn argument(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    use Operator::{Abs, Add, And, Div, Max, Min, Mul, Or, Rem, Sub, Xor};
    let variables = Expr::vars(goal.table.variables().len().min(MOST_SORTED));
    let mut terms: Vec<Expr> = variables.iter().map(|variable| Abs.of([variable.clone()])).collect();
    if variables.len() > 1 {
        terms.splice(..0, variables.iter().cloned());
        let pairs = variables.iter().flat_map(|a| variables.iter().filter(move |b| a != *b).map(move |b| [a, b]));
        for operator in
            [Add, Sub, Xor, Mul, And, Or, Min, Max, Div, Rem].into_iter().filter(|&op| repertoire.allows(op))
        {
            terms.extend(pairs.clone().map(|pair| operator.of(pair.map(Expr::clone))));
        }
        terms.extend(terms.clone().into_iter().filter(|term| matches!(term, Expr::Apply(Sub, _))).map(|t| Abs.of([t])));
    }
    let through = |term: Expr| {
        let mut outputs = FxHashMap::default();
        for (row, &output) in goal.target.iter().enumerate() {
            (*outputs.entry(goal.table.value(&term, row)?).or_insert(output) == output).then_some(())?;
        }
        (outputs.len() + LEAST_CONFIRMED <= goal.target.len()).then_some(())?;
        let mut rows: Vec<_> = outputs.into_iter().map(|(argument, output)| ([argument], output)).collect();
        rows.sort_unstable();
        let (table, target) = rows_of(rows);
        Some(Reduced::new(table, target, move |inner| inner.substitute(&|_| term.clone())))
    };
    terms.into_iter().filter_map(through).take(MOST_ARGUMENTS).collect()
}

/// Some of a user's items are known to be special cases.
pub(super) fn exceptions(goal: &Goal, repertoire: &Repertoire) -> Vec<Reduced> {
    let is_usual = |row: &usize| !repertoire.exceptions.iter().any(|inputs| inputs == goal.table.row(*row));
    let rows: Vec<usize> = (0..goal.target.len()).filter(is_usual).collect();
    let wrap = |inner: Expr, hunt: &mut Hunt| {
        let missed = (0..hunt.target.len()).filter(|&row| hunt.table.value(&inner, row) != Some(hunt.target[row]));
        let with_case = |usual: Expr, row: usize| {
            let is_equal = |(var, &input): (_, &i32)| Operator::Eq.of([Expr::Var(var), Expr::Const(input)]);
            let test = (0..).zip(hunt.table.row(row)).map(is_equal).reduce(|a, b| Operator::And.of([a, b]));
            Expr::select(test.unwrap_or(Expr::Const(1)), Expr::Const(hunt.target[row]), usual)
        };
        let whole = missed.rev().fold(inner.clone(), with_case);
        hunt.offer_whole(whole);
    };
    let reduced = || Reduced {
        table: goal.table.select(&rows),
        target: pick(&goal.target, &rows),
        doubt: 0,
        wrap: Box::new(wrap),
    };
    Vec::from_iter((goal.is_task && rows.len() < goal.target.len()).then(reduced))
}

/// One or two of a user's items are wrong. The answer to a half without them is a near miss.
pub(super) fn halves(goal: &Goal, _: &Repertoire) -> Vec<Reduced> {
    // The order has no short period, so that a hand has odd and even inputs alike.
    let hand = |row: usize| (row + ((row / 4) as u32).wrapping_mul(0x9e37_79b9) as usize / (1 << 30)) % 4;
    let half = |hands: [usize; 2]| {
        let rows: Vec<usize> = (0..goal.target.len()).filter(|&row| hands.contains(&hand(row))).collect();
        let wrap = |inner: Expr, hunt: &mut Hunt| {
            if !hunt.offer(inner.clone()) {
                hunt.near.push(inner);
            }
        };
        Reduced { table: goal.table.select(&rows), target: pick(&goal.target, &rows), doubt: 0, wrap: Box::new(wrap) }
    };
    if goal.is_task { HALVES.map(half).into() } else { Vec::new() }
}
