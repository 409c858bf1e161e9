//! A recurrence as a loop that slides a window over its terms, until the wanted one is the oldest.

use super::{Local, Test, bound, is_harmless};
use crate::Expr::Const;
use crate::Operator::{Gt, Lt, Max};
use crate::{Expr, Flow, Recurrence, Routine, Statement, Var};

/// Given terms that `next` never looks at stay in a window of up to this width. A wider one is out of easy reach.
const MOST_KEPT: usize = 4;

pub(super) fn flows(recurrence: &Recurrence) -> Vec<Flow> {
    let given = recurrence.initial.len();
    let looks_back = (1..=Var::MAX).take(given).rfind(|&back| recurrence.next.reads(back));
    let order = looks_back.map_or(1, usize::from);
    if given == 0 || order >= usize::from(Var::MAX - 2) {
        return Vec::new();
    }
    if given > order.max(MOST_KEPT) {
        return vec![with_table(recurrence, given - order)];
    }
    // The window runs ahead of the wanted term, where `next` may have a fault.
    let must_hold_back = given > 1 && !is_harmless(&recurrence.next);
    let mut flows = Vec::from_iter(must_hold_back.then(|| sliding(recurrence, Test::Above, true)));
    flows.extend(Test::ALL.map(|test| sliding(recurrence, test, false)));
    flows
}

/// Looks the first terms up, and leaves the rest to a shorter recurrence.
fn with_table(recurrence: &Recurrence, listed: usize) -> Flow {
    let index = Expr::Var(0);
    let (early, initial) = recurrence.initial.split_at(listed);
    let first = recurrence.first.wrapping_add(listed as i32);
    let rest = Recurrence { first, initial: initial.to_vec(), ..recurrence.clone() };
    let place = Max.of([index.clone(), Const(recurrence.first)]) - Const(recurrence.first);
    let term = Expr::select(
        Lt.of([index.clone(), Const(first)]),
        Routine::Table(early.to_vec()).of([place]),
        Routine::Recurrence(rest).of([index]),
    );
    Flow::of(1, vec![term])
}

fn sliding(recurrence: &Recurrence, test: Test, holds_back: bool) -> Flow {
    let width = recurrence.initial.len() as Var;
    let window: Vec<Local> = (1..=width).map(Local).collect();
    let [oldest, counter] = Local::after(width + 1);
    let index = Expr::Var(0);
    let mut body: Vec<Statement> =
        window.iter().zip(&recurrence.initial).map(|(cell, &term)| cell.set(Const(term))).collect();

    // Where `next` reads the index, that counts up. Otherwise the input itself counts down, which saves a cell.
    let (high, low, step) = if recurrence.next.reads(0) {
        body.push(oldest.set(Const(recurrence.first)));
        (index, oldest.get(), oldest.add(1))
    } else {
        body.push(counter.set(index));
        (counter.get(), Const(recurrence.first), counter.add(-1))
    };

    let newest_first = window.iter().rev().map(|cell| cell.get());
    let reads: Vec<Expr> = [oldest.get().plus(i32::from(width) - 1)].into_iter().chain(newest_first).collect();
    let mut next = bound(&recurrence.next, 0, &reads);
    if holds_back {
        let is_wanted = Gt.of([high.clone(), low.clone().plus(i32::from(width) - 2)]);
        next = Expr::select(is_wanted, next, window[0].get());
    }
    let moved = window[1..].iter().map(|cell| cell.get()).chain([next]);
    let slide = Statement::Assign(window.iter().map(|cell| cell.0).zip(moved).collect());
    body.push(test.down_to(high, low, vec![step, slide]));
    Flow { inputs: 1, body, outputs: vec![window[0].get()] }
}
