//! Words of bits: any function that treats each bit alike, and any linear mix of such functions.

use forthwith_flow::{Expr, Operator};

use super::Job;
use crate::algebra::sum;
use crate::enumerate::Leaf;
use crate::hunt::Hunt;
use crate::linear::{Lattice, WRAP};

const MOST_VARIABLES: usize = 6;
const MOST_MIXED: usize = 4;
/// The rows that must be left over when every weight is chosen.
const SPARE_ROWS: usize = 3;

/// Each bit of the target is one function of the same bit of the variables.
pub(super) fn truth(hunt: &mut Hunt, _: Job) {
    let variables = hunt.table.variables();
    if variables.len() > MOST_VARIABLES {
        return;
    }
    let mut truths = vec![None; 1 << variables.len()];
    for (row, bit) in (0..hunt.target.len()).flat_map(|row| (0..32).map(move |bit| (row, bit))) {
        let case = variables.iter().rev().fold(0, |case, leaf| 2 * case + (leaf.values[row] >> bit & 1) as usize);
        let truth = hunt.target[row] >> bit & 1 == 1;
        if *truths[case].get_or_insert(truth) != truth {
            return;
        }
    }
    let truths: Vec<bool> = truths.into_iter().map(|truth| truth.unwrap_or(false)).collect();
    hunt.offer(spell(&truths, &Vec::from_iter(variables)));
}

/// A short expression for a truth table, in which the first variable changes fastest. Each variable is tried as the
/// outermost.
fn spell(truths: &[bool], variables: &[&Leaf]) -> Expr {
    use Operator::{And, Not, Or, Xor};
    if truths.iter().all(|&truth| truth == truths[0]) {
        return Expr::Const(-i32::from(truths[0]));
    }
    let around = |place: usize| {
        let half = |bit: usize| {
            Vec::from_iter((0..truths.len()).filter(|case| case >> place & 1 == bit).map(|case| truths[case]))
        };
        let [low, high] = [0, 1].map(half);
        let others = [&variables[..place], &variables[place + 1..]].concat();
        let x = || variables[place].expr.clone();
        let is = |truths: &[bool], value: bool| truths.iter().all(|&truth| truth == value);
        let change: Vec<bool> = low.iter().zip(&high).map(|(low, high)| low != high).collect();
        let join = |operator: Operator, x: Expr, truths: &[bool]| match spell(truths, &others) {
            Expr::Const(0) if operator != And => x,
            Expr::Const(-1) if operator == And => x,
            Expr::Const(-1) if operator == Xor => Not.of([x]),
            rest => operator.of([x, rest]),
        };
        match () {
            _ if low == high => spell(&low, &others),
            _ if is(&change, true) => join(Xor, x(), &low),
            _ if is(&low, false) => join(And, x(), &high),
            _ if is(&high, false) => join(And, Not.of([x()]), &low),
            _ if is(&high, true) => join(Or, x(), &low),
            _ if is(&low, true) => join(Or, Not.of([x()]), &high),
            _ => join(Xor, join(And, x(), &change), &low),
        }
    };
    (0..variables.len()).map(around).min_by_key(Expr::size).unwrap_or(Expr::Const(0))
}

/// A linear mix is a sum of multiples of the `AND` of each set of variables. Products of two may join it.
pub(super) fn linear(hunt: &mut Hunt, _: Job) {
    let variables = hunt.table.variables();
    if !(2..=MOST_MIXED).contains(&variables.len()) {
        return;
    }
    let members = |set: usize| variables.iter().enumerate().filter(move |(at, _)| set >> at & 1 == 1);
    let joined = |set: usize| members(set).map(|(_, leaf)| leaf.expr.clone()).reduce(|a, b| Operator::And.of([a, b]));
    let mut terms: Vec<Expr> = (1..1 << variables.len()).filter_map(joined).collect();
    if let Some(weights) = weights(hunt, &terms) {
        hunt.offer(sum(weights[1..].iter().copied().zip(terms), weights[0]));
        hunt.offer(by_cases(&weights, variables));
        return;
    }
    let pairs = variables.iter().enumerate().flat_map(|(at, a)| variables[..=at].iter().map(move |b| (a, b)));
    terms.extend(pairs.map(|(a, b)| a.expr.clone() * b.expr.clone()));
    if let Some(weights) = weights(hunt, &terms) {
        hunt.offer(sum(weights[1..].iter().copied().zip(terms), weights[0]));
    }
}

/// The constant, and then the weight of each term.
fn weights(hunt: &Hunt, terms: &[Expr]) -> Option<Vec<i64>> {
    (terms.len() + SPARE_ROWS < hunt.target.len()).then_some(())?;
    let columns =
        [Expr::Const(1)].iter().chain(terms).map(|term| hunt.table.values(term)).collect::<Option<Vec<_>>>()?;
    let columns: Vec<&[i32]> = columns.iter().map(Vec::as_slice).collect();
    Lattice::of(&columns, hunt.target, WRAP, WRAP - 1)?.weights()
}

/// The same mix, with one function of bits for each weight that a case of the bits can have.
fn by_cases(weights: &[i64], variables: &[Leaf]) -> Expr {
    // A constant is a multiple of the word whose bits are all ones, which is -1.
    let weight = |case: usize| {
        (1..weights.len()).filter(|set| set & !case == 0).map(|set| weights[set]).sum::<i64>() - weights[0]
    };
    let by_case: Vec<i64> = (0..weights.len()).map(weight).collect();
    let mut distinct = by_case.clone();
    distinct.sort_by_key(|weight| {
        (std::cmp::Reverse(by_case.iter().filter(|other| *other == weight).count()), weight.abs())
    });
    let usual = distinct[0];
    distinct.sort_unstable();
    distinct.dedup();
    let term = |&weight: &i64| {
        let truths: Vec<bool> = by_case.iter().map(|&other| other == weight).collect();
        (weight - usual, spell(&truths, &Vec::from_iter(variables)))
    };
    sum(distinct.iter().filter(|&&weight| weight != usual).map(term), -usual)
}
