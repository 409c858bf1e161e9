//! Polynomials and recurrences that are fitted to all terms of a sequence, those past 32 bits too.
//!
//! The equations are solved modulo a large prime, and each solution is then run in exact integers. Where there
//! are fewer equations than coefficients, the smallest solution is tried on the last term, which it has not seen.
//! That is the method of Kauers and Koutschan, *Guessing with little data*.

use std::collections::BTreeMap;

use forthwith_flow::exact::{BigInt, Exact};
use forthwith_flow::{Expr, Recurrence, Routine};

use super::formula::trimmed;
use super::rule::{Part, Rule, Terms};
use super::{MAX_INDEX, fit, statement, tailored, terms};
use crate::algebra::{over, polynomial};
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::linear::{Relations, Residue, small_solution};
use crate::prior::Price;
use crate::repertoire::Repertoire;
use crate::solvers::{Job, Site, listed, once_if};

/// The numbers of unknown coefficients in each step after the first, which is for polynomials.
const UNKNOWNS: [std::ops::RangeInclusive<usize>; 3] = [1..=6, 7..=18, 19..=48];
const WORK: [u64; 4] = [200, 1_000, 10_000, 40_000];
/// Each later step has one order and degree, with up to so many coefficients, and up to so many for each equation.
const MOST_COEFFICIENTS: usize = 30;
const COEFFICIENTS_AN_EQUATION: usize = 4;
/// Terms of this size say enough, even where none passes 32 bits.
const GROWN: u32 = 1 << 19;
const MAX_ORDER: usize = 14;
const MAX_DEGREE: usize = 24;
/// The work of one term, as [`Exact`] counts it.
const TERM_WORK: u64 = 100_000;

pub(in crate::solvers) fn variants(goal: &Goal, repertoire: &Repertoire) -> Vec<(usize, Price)> {
    let has_grown = goal.table.is_sequence() && goal.target.iter().any(|term| term.unsigned_abs() >= GROWN);
    let is_near = matches!(goal.table.variables(), [n] if n.values.iter().all(|&n| i64::from(n).abs() <= MAX_INDEX));
    once_if(goal.is_task && is_near && (has_grown || !repertoire.large.is_empty()))
}

pub(in crate::solvers) fn work(_: Site, step: u32) -> Option<u64> {
    let of_size = |(order, degree): (usize, usize)| ((order + 1) * (degree + 1)).pow(3) as u64;
    listed(&WORK, step).or_else(|| size(step).map(of_size))
}

/// The order and the degree of a later step. Those with the fewest coefficients come first.
fn size(step: u32) -> Option<(usize, usize)> {
    let with = |count: usize| {
        (1..count)
            .filter(move |order| count.is_multiple_of(order + 1))
            .map(move |order| (order, count / (order + 1) - 1))
    };
    (5..=MOST_COEFFICIENTS)
        .flat_map(with)
        .filter(|size| size.0 <= MAX_ORDER)
        .nth((step as usize).checked_sub(WORK.len())?)
}

pub(in crate::solvers) fn run(hunt: &mut Hunt, job: Job) {
    let indices = hunt.table.variables()[0].values.iter().map(|&index| i64::from(index));
    let small: Terms = indices.zip(hunt.target.iter().copied()).collect();
    let large = hunt.tools.repertoire.large.0.iter().map(|(index, term)| (i64::from(*index), Residue::of_large(term)));
    let all = small.iter().map(|(&index, &term)| (index, Residue::of(term))).chain(large).collect();
    let Some(step) = job.step.checked_sub(1) else {
        return as_polynomial(hunt, &all).into_iter().for_each(|expr| hunt.keep(expr));
    };
    let with_start = |rule: Rule| started(hunt, &rule, &small).map(|recurrence| (rule, recurrence));
    let found = match UNKNOWNS.get(step as usize) {
        Some(unknowns) => fit::exact_rules(&all, unknowns.clone(), hunt.tools.stop).find_map(with_start),
        None => {
            size(job.step).and_then(|(order, degree)| smallest_rule(hunt, &small, order, degree)).and_then(with_start)
        }
    };
    let Some((rule, mut recurrence)) = found else { return };
    let fit = terms(hunt.table, hunt.target).and_then(|given| Some((fit::of_rule(rule, &given)?, given)));
    recurrence.code = fit.and_then(|(fit, given)| tailored(&fit, &given, hunt.tools)).map(Into::into);
    hunt.keep(Routine::Recurrence(recurrence).of([Expr::Var(0)]));
}

fn as_polynomial(hunt: &Hunt, all: &fit::Residues) -> Option<Expr> {
    let mut relations = Relations::default();
    let mut powers = vec![Residue::ONE; all.len()];
    for degree in 0..=MAX_DEGREE.min(all.len() - 1) {
        relations.push(powers.iter().copied());
        if let Some(weights) = relations.relate(all.values().copied()) {
            let terms = (0..=degree).map(|degree| (-weights[degree], vec![0; degree])).collect();
            let expr = over(polynomial(terms, 0, &hunt.table.leaves), weights[degree + 1]);
            return gives_all(hunt, &expr).then_some(expr);
        }
        powers.iter_mut().zip(all.keys()).for_each(|(power, &index)| *power = *power * Residue::of(index));
    }
    None
}

/// The rule with the smallest coefficients that all terms but the last obey, if they are too few to fix one.
fn smallest_rule(hunt: &Hunt, small: &Terms, order: usize, degree: usize) -> Option<Rule> {
    let large = hunt.tools.repertoire.large.0.iter().map(|(index, term)| (i64::from(*index), term.clone()));
    let mut terms: BTreeMap<i64, BigInt> =
        small.iter().map(|(&index, &term)| (index, term.into())).chain(large).collect();
    terms.pop_last();
    let equation = |&n: &i64| {
        let products = (0..=order as i64).flat_map(|lag| (0..=degree as u32).map(move |power| (lag, power)));
        products.map(|(lag, power)| Some(terms.get(&(n - lag))? * BigInt::from(n).pow(power))).collect()
    };
    let equations: Vec<Vec<BigInt>> = terms.keys().rev().filter_map(equation).collect();
    let coefficients = (order + 1) * (degree + 1);
    (equations.len()..=COEFFICIENTS_AN_EQUATION * equations.len()).contains(&coefficients).then_some(())?;

    let solution = small_solution(&equations)?;
    let sign = solution[..=degree].iter().rfind(|&&coefficient| coefficient != 0)?.signum();
    let polynomial =
        |lag: usize, sign: i64| trimmed(solution[lag * (degree + 1)..][..=degree].iter().map(|c| c * sign).collect());
    let parts = (1..=order).map(|lag| Part { factor: polynomial(lag, -sign), lag, class: None });
    let parts: Vec<Part> = parts.filter(|part| !part.factor.is_empty()).collect();
    (!parts.is_empty()).then(|| Rule { divisor: polynomial(0, sign), parts, period: 1, modulus: None })
}

/// The rule with as few first terms as it needs: it may divide by zero, or not yet hold, at the start.
fn started(hunt: &Hunt, rule: &Rule, small: &Terms) -> Option<Recurrence> {
    let first = *small.first_key_value()?.0;
    let run: Vec<i32> = (first..).map_while(|index| small.get(&index).copied()).collect();
    let from = |count: usize| Recurrence {
        first: first as i32,
        initial: run[..count].to_vec(),
        next: statement(rule),
        code: None,
    };
    let holds = |recurrence: &Recurrence| gives_all(hunt, &Routine::Recurrence(recurrence.clone()).of([Expr::Var(0)]));
    (rule.order()..=run.len()).map(from).find(holds)
}

fn gives_all(hunt: &Hunt, expr: &Expr) -> bool {
    let gives = |row: usize| {
        Exact::new(TERM_WORK).value(expr, &[hunt.table.row(row)[0].into()]) == Some(BigInt::from(hunt.target[row]))
    };
    (0..hunt.table.len()).all(gives) && hunt.tools.repertoire.large.confirming(expr).is_some()
}
