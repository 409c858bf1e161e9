//! The shortest program among the forms of a recurrence that are right for longest.

use std::sync::Arc;

use forthwith_flow::{Expr, Flow, Operator, Routine, compile, reschedule};
use forthwith_language::Program;
use forthwith_spine::{Stop, Vocabulary};

use super::fit::{Fit, MAX_EXCEPTIONS};
use super::forms::forms;
use super::rule::Terms;
use crate::algebra::{constant, plus};

/// A division must also be right on up to this many terms after the items, as far as they fit in a cell.
const FORESIGHT: i64 = 48;
/// Loops start this near to the first item, or to index zero if that is no further back than [`LOOKBACK`].
const NEAR: i64 = 3;
const LOOKBACK: i64 = 100;
/// How many bytes of forms are compiled, and how many of those are then rescheduled, with what beam.
const COMPILED_BYTES: usize = 900;
const RESCHEDULED: usize = 3;
const WIDTH: usize = 90;
/// A form is not compiled when it looks this many bytes longer than the first that is right.
const SLACK: usize = 6;

/// A program for the fit's terms, and for the given terms before those.
pub(super) fn shortest(fit: &Fit, given: &Terms, vocabulary: &Vocabulary, stop: &Stop) -> Option<Program> {
    let (first, last) = (*given.first_key_value()?.0, *given.last_key_value()?.0);
    let (anchor, order, mut terms) = (*fit.terms.first_key_value()?.0, fit.rule.order() as i64, fit.terms.clone());
    let origin = if (0..=LOOKBACK).contains(&first) { 0 } else { first };
    fit.rule.extend_backward(&mut terms, origin - NEAR - order);
    fit.rule.extend_forward(&mut terms, last + if fit.rule.divides() { FORESIGHT } else { 0 });
    let is_near =
        |start: &i64| [origin, first, anchor].iter().any(|mark| (mark - NEAR..mark + order + NEAR).contains(start));
    let starts: Vec<i64> = (origin - NEAR..anchor + order).filter(is_near).collect();
    let mut forms = forms(&fit.rule, &terms, &starts);
    forms.sort_by_key(|form| form.0);

    let early: Vec<(i64, i32)> = given.range(..anchor).map(|(&n, &term)| (n, term)).collect();
    let horizons = [*terms.last_key_value()?.0, last];
    let attempts = horizons.into_iter().flat_map(|horizon| (0..=MAX_EXCEPTIONS).map(move |patches| (horizon, patches)));
    attempts.into_iter().find_map(|(horizon, patches)| {
        // A form that is wrong at all is wrong on the first terms or on the last.
        let (head, tail) = (terms.range(anchor..=horizon).take(8), terms.range(anchor..=horizon).rev().take(2));
        let checks: Vec<(i64, i32)> = head.chain(tail).map(|(&n, &term)| (n, term)).collect();
        let mut right = forms.iter().take_while(|_| !stop.is_set()).filter_map(|(guess, flow)| {
            let is_right = |&(n, term): &(i64, i32)| {
                flow.evaluate(&[n as i32], (n - origin + 2 * (NEAR + order)) as u32) == Some(vec![term])
            };
            let wrong: Vec<_> = early.iter().filter(|check| !is_right(check)).take(patches + 1).collect();
            (wrong.len() == patches && checks.iter().all(is_right))
                .then(|| (*guess, wrong.into_iter().fold(flow.clone(), patched)))
        });
        let best = right.next()?;
        let limit = best.0 + SLACK;
        let flows = [best].into_iter().chain(right).take_while(|form| form.0 <= limit).take(COMPILED_BYTES / limit + 1);
        best_compiled(flows.map(|form| form.1), vocabulary, stop)
    })
}

/// The flow with one exception.
fn patched(flow: Flow, &(n, term): &(i64, i32)) -> Flow {
    let is_exception = Operator::IsZero.of([plus(Expr::Var(0), -n)]);
    let usual = Expr::Call(Arc::new(Routine::Flow(flow)), vec![Expr::Var(0)]);
    Flow::of(1, vec![Expr::select(is_exception, constant(term.into()), usual)])
}

fn best_compiled(flows: impl Iterator<Item = Flow>, vocabulary: &Vocabulary, stop: &Stop) -> Option<Program> {
    let mut programs: Vec<Program> = flows.filter_map(|flow| compile(&flow, vocabulary)).collect();
    programs.sort();
    programs.dedup();
    programs.truncate(RESCHEDULED);
    let rescheduled =
        |program: &Program| Program::assemble(reschedule(&program.ops(), 1, vocabulary, WIDTH, stop).first()?);
    programs.iter().filter_map(rescheduled).chain(programs.iter().cloned()).min()
}
