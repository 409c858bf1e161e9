//! Targets that depend on a variable's residue: a table that repeats, with or without a polynomial, or a formula of
//! its own for each residue.

use forthwith_flow::{Expr, Operator, Routine};

use super::{Job, Site, tripled};
use crate::algebra::{over, polynomial};
use crate::enumerate::Leaf;
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::linear::{Relations, Residue};
use crate::prior::{Price, bits};
use crate::repertoire::Repertoire;
use crate::schedule::solve;
use crate::table::{Table, pick};

const LONGEST_PERIOD: i32 = 64;
const LONGEST_PERIOD_OF_A_POLYNOMIAL: i32 = 12;
const MOST_DEGREE: usize = 4;
/// The rows that must be left over when every entry and coefficient is chosen.
const SPARE_ROWS: usize = 4;
/// The moduli whose classes are solved apart, each with its price in bits.
const MODULI: [(usize, u32); 3] = [(2, 0), (3, 2), (4, 2)];
const LEAST_ROWS_A_CLASS: usize = 6;
const FIRST_WORK: usize = 1_500;
const LAST_STEP: u32 = 9;

pub(super) fn periods(hunt: &mut Hunt, _: Job) {
    let table = hunt.table;
    for leaf in table.variables().iter().filter(|leaf| leaf.values.iter().all(|&value| value >= 0)) {
        let repeats = (2..=LONGEST_PERIOD).any(|period| repeating(hunt, leaf, period).is_some());
        if !repeats && table.variables().len() == 1 {
            (2..=LONGEST_PERIOD_OF_A_POLYNOMIAL).find_map(|period| with_polynomial(hunt, leaf, period));
        }
    }
}

fn lookup(entries: Vec<i32>, leaf: &Leaf) -> Expr {
    let place = leaf.expr.clone() % Expr::Const(entries.len() as i32);
    Routine::Table(entries).of([place])
}

/// A residue that no row has gets zero.
fn repeating(hunt: &mut Hunt, leaf: &Leaf, period: i32) -> Option<()> {
    let mut entries = [None; LONGEST_PERIOD as usize];
    for (&value, &t) in leaf.values.iter().zip(hunt.target) {
        (*entries[(value % period) as usize].get_or_insert(t) == t).then_some(())?;
    }
    let known = entries.iter().flatten().count();
    (known + SPARE_ROWS.max(known / 2) <= hunt.target.len()).then_some(())?;
    let entries = entries[..period as usize].iter().map(|entry| entry.unwrap_or(0)).collect();
    hunt.offer(lookup(entries, leaf)).then_some(())
}

/// A quasi-polynomial in which only the constant term repeats.
fn with_polynomial(hunt: &mut Hunt, leaf: &Leaf, period: i32) -> Option<()> {
    let degree = MOST_DEGREE.min(hunt.target.len().checked_sub(period as usize + SPARE_ROWS + 1)? + 1);
    // Differences within a class leave the table out, and with it most of the work.
    let mut firsts = [None; LONGEST_PERIOD_OF_A_POLYNOMIAL as usize];
    let pair = |row: usize| {
        Some((row, *firsts[(leaf.values[row] % period) as usize].get_or_insert(row))).filter(|p| p.0 != p.1)
    };
    let pairs: Vec<(usize, usize)> = (0..hunt.target.len()).filter_map(pair).take(degree + 2 * SPARE_ROWS).collect();
    let gaps =
        |value: &dyn Fn(usize) -> i128| Vec::from_iter(pairs.iter().map(|&(a, b)| Residue::of(value(a) - value(b))));
    let mut relations = Relations::default();
    for power in 1..=degree as u32 {
        relations.push(gaps(&|row| i128::from(leaf.values[row]).pow(power)));
    }
    let weights = relations.relate(gaps(&|row| hunt.target[row].into()))?;
    let divisor = weights[degree];
    let terms = weights[..degree].iter().zip(1..).map(|(weight, power)| (-weight, vec![0; power]));
    let smooth = polynomial(terms.collect(), 0, std::slice::from_ref(leaf));
    let rest = |row: Option<usize>| {
        Some((divisor as i32).wrapping_mul(hunt.target[row?]).wrapping_sub(hunt.table.value(&smooth, row?)?))
    };
    let entries: Vec<i32> = firsts[..period as usize].iter().map(|&row| rest(row)).collect::<Option<_>>()?;
    // Where the entries lie close together, truncation does their work.
    let most = entries.iter().copied().max()?;
    hunt.offer(over(smooth.clone().plus(most), divisor));
    hunt.offer(over(smooth + lookup(entries, leaf), divisor)).then_some(())
}

pub(super) fn moduli(goal: &Goal, _: &Repertoire) -> Vec<(usize, Price)> {
    let is_natural = goal.table.natural_variable().is_some();
    let moduli =
        MODULI.into_iter().filter(|(modulus, _)| is_natural && modulus * LEAST_ROWS_A_CLASS <= goal.target.len());
    moduli.map(|(modulus, price)| (modulus, bits(price))).collect()
}

pub(super) fn work(_: Site, step: u32) -> Option<u64> {
    (step <= LAST_STEP).then(|| tripled(FIRST_WORK, step) as u64)
}

/// Searches each class as a task of its own, in which the variable counts the class's members.
pub(super) fn residues(hunt: &mut Hunt, job: Job) {
    let modulus = job.variant as i32;
    let Leaf { expr: variable, values } = &hunt.table.leaves[0];
    let mut bound = hunt.bound();
    let mut arms = Vec::new();
    let mut parts = Vec::new();
    for residue in (0..modulus).rev() {
        let rows: Vec<usize> = (0..values.len()).filter(|&row| values[row] % modulus == residue).collect();
        let table = Table::new(&[rows.iter().map(|&row| values[row] / modulus).collect()], rows.len());
        let work = tripled(FIRST_WORK, job.step) as u64 * 2 / 3;
        let find =
            (rows.len() >= LEAST_ROWS_A_CLASS).then(|| solve(table, pick(hunt.target, &rows), bound, work, hunt.tools));
        let Some(find) = find.flatten() else { return };
        bound -= find.price;
        arms.push((residue, find.expr.substitute(&|_| variable.clone() / Expr::Const(modulus))));
        parts.extend(find.parts);
    }
    let residue = || variable.clone() % Expr::Const(modulus);
    let Some((_, zeroth)) = arms.pop() else { return };
    let choose =
        |rest: Expr, (own, arm): (i32, Expr)| Expr::select(Operator::Eq.of([residue(), Expr::Const(own)]), arm, rest);
    let Some((_, last)) = arms.pop() else { return };
    let others = arms.into_iter().fold(last, choose);
    hunt.crediting(&parts, |hunt| _ = hunt.offer(Expr::select(residue(), others, zeroth)));
}
