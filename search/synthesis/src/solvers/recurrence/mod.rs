//! Sequences that obey a linear recurrence, whose coefficients are constants, polynomials, or periodic.
//!
//! `fit` finds a `rule`, `forms` states it as many loops, and `choose` keeps the shortest that is right for longest.
//! `exact` does the same with terms past 32 bits.

mod choose;
pub(super) mod exact;
mod fit;
mod forms;
mod formula;
mod rule;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use fit::Fit;
use formula::{Division, Index};
use forthwith_flow::{Expr, Recurrence, Routine, Var};
use forthwith_language::Program;
use rule::{Rule, Terms};

use super::{Job, Site, listed};
use crate::goal::Goal;
use crate::hunt::Hunt;
use crate::prior::Price;
use crate::repertoire::{Repertoire, Tools};
use crate::table::Table;

const LEAST_TERMS: usize = 5;
/// The bounds on the indices, and on their spread, keep exact arithmetic within 128 bits and every run short.
const MAX_INDEX: i64 = 1 << 16;
const MAX_SPREAD: i64 = 2_000;
/// The numbers of unknown coefficients in each step. The last step allows for wrong items.
const UNKNOWNS: [RangeInclusive<usize>; 4] = [1..=3, 4..=6, 7..=14, 1..=10];
const WORK: [u64; 4] = [200, 900, 6_000, 25_000];
/// No loop for a recurrence is shorter than this, and two bytes for each term that it looks back.
const LEAST_BYTES: usize = 8;
/// How many of the simplest recurrences are considered.
const RULES: usize = 4;

/// The rows as terms, if they are those of a sequence.
fn terms(table: &Table, target: &[i32]) -> Option<Terms> {
    let [variable] = table.variables() else { return None };
    let mut terms: Terms = variable.values.iter().map(|&n| n.into()).zip(target.iter().copied()).collect();
    let first = *terms.first_key_value()?.0;
    terms.retain(|&n, _| n <= first + MAX_SPREAD);
    let neighbours = terms.keys().filter(|&n| terms.contains_key(&(n - 1))).count();
    (first.abs() <= MAX_INDEX && neighbours + 1 >= LEAST_TERMS).then_some(terms)
}

/// The variant says whether the goal is a user's task. Only there is a program made for each rule, which takes long.
pub(super) fn variants(goal: &Goal, _: &Repertoire) -> Vec<(usize, Price)> {
    Vec::from_iter(terms(&goal.table, &goal.target).map(|_| (usize::from(goal.is_task), 0)))
}

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    listed(&WORK[..WORK.len() - usize::from(!site.goal.is_task)], step)
}

/// Offers the simplest recurrence, and the next that needs no division, which can be shorter.
pub(super) fn run(hunt: &mut Hunt, job: Job) {
    let given = terms(hunt.table, hunt.target).unwrap_or_default();
    let is_suspicious = job.step as usize + 1 == UNKNOWNS.len();
    let mut offered = 0;
    let fits = fit::fits(&given, UNKNOWNS[job.step as usize].clone(), is_suspicious, hunt.tools.stop);
    let is_too_long = |fit: &Fit| LEAST_BYTES + 2 * fit.rule.order() > hunt.tools.most_bytes;
    let fits: Vec<Fit> = fits.into_iter().filter(|fit| !is_too_long(fit)).collect();
    let mut may_tailor = job.variant == 1;
    for fit in fits.iter().filter(|fit| (fit.wrong > 0) == is_suspicious).take(RULES) {
        let Some(mut recurrence) = describe(fit, &given) else { continue };
        let of_index = |recurrence: &Recurrence| Routine::Recurrence(recurrence.clone()).of([Expr::Var(0)]);
        if offered + usize::from(fit.rule.divides()) >= 2 || !hunt.affords(hunt.price(&of_index(&recurrence))) {
            continue;
        }
        let large = &hunt.tools.repertoire.large;
        if job.variant == 1 && large.confirming(&of_index(&recurrence)).is_none() {
            continue;
        }
        if may_tailor && offered == 0 && job.step > 0 && !is_suspicious {
            // A rule with fewer unknowns has had its turn, and this one is most likely a multiple of it.
            let simpler = fit::fits(&given, 1..=*UNKNOWNS[job.step as usize - 1].end(), false, hunt.tools.stop);
            may_tailor = simpler.iter().all(|simpler| simpler.rule.divides() && !fit.rule.divides());
        }
        // As it is stated, a rule may overflow before it divides, or start after a gap, and yet hold in another form.
        let is_met = hunt.is_met_by(&of_index(&recurrence));
        let is_likely = given.len() == hunt.target.len() && (job.variant == 1 || large.is_empty());
        let needs_code = if is_met { may_tailor } else { is_likely && (may_tailor || fit.rule.divides()) };
        if needs_code {
            recurrence.code = tailored(fit, &given, hunt.tools).map(Into::into);
        }
        if hunt.offer_whole(of_index(&recurrence)) {
            offered += 1;
        } else if is_suspicious {
            hunt.near.push(of_index(&recurrence));
            return;
        }
    }
}

/// The shortest program for a fit. The search comes upon the same one several times.
fn tailored(fit: &Fit, given: &Terms, tools: Tools) -> Option<Program> {
    let Tools { repertoire, cache, memory, stop, .. } = tools;
    repertoire.tailors.then_some(())?;
    let build = || Some(choose::shortest(fit, given, &repertoire.vocabulary, stop)).filter(|_| !stop.is_set());
    Option::clone(&*cache.get_or_build((&fit.rule, &fit.terms, given, &repertoire.vocabulary), 1_024, memory, build)?)
}

/// The fit as a person would state it, from the first index that has a term, if none is missing from there.
fn describe(fit: &Fit, given: &Terms) -> Option<Recurrence> {
    let anchor = *fit.terms.first_key_value()?.0;
    let first =
        (*given.first_key_value()?.0..anchor).rev().take_while(|n| given.contains_key(n)).last().unwrap_or(anchor);
    let term = |n: i64| fit.terms.get(&n).or(given.get(&n)).copied();
    let initial = (first..anchor + fit.rule.order() as i64).map(term).collect::<Option<_>>()?;
    Some(Recurrence { first: first as i32, initial, next: statement(&fit.rule), code: None })
}

/// A rule's next term, as a [`Recurrence`] holds it.
fn statement(rule: &Rule) -> Expr {
    let index = Index { value: Expr::Var(0), shift: 0 };
    index.next_term(rule, Division { reduced: false, split: false }, |lag| Expr::Var(lag as Var))
}
