//! What stands around a recurrence, moved into it: `3*seq(n+1)` is one recurrence with other first terms.

use super::polynomial::Polynomial;
use crate::Expr::{self, Const, Var};
use crate::Operator::{Mul, Neg};
use crate::simplify::Simplifier;
use crate::{Recurrence, Routine, Width};

/// The same function in exact integers, as a recurrence of the one input where it is a shift or a multiple of one.
pub(super) fn absorbed(expr: &Expr) -> Expr {
    as_recurrence(expr).map_or_else(|| expr.clone(), |recurrence| Routine::Recurrence(recurrence).of([Var(0)]))
}

/// What an index adds to the one input, if that is all that it does.
pub(super) fn offset(index: &Expr) -> Option<i32> {
    let offset = index.value(&[0], &mut 0)?;
    (*index == Var(0).plus(offset)).then_some(offset)
}

fn as_recurrence(expr: &Expr) -> Option<Recurrence> {
    match (expr, expr.applied()) {
        (Expr::Call(routine, inputs), _) => {
            let (Routine::Recurrence(recurrence), [index]) = (&**routine, &inputs[..]) else { return None };
            Some(Recurrence {
                first: recurrence.first.checked_sub(offset(index)?)?,
                initial: recurrence.initial.clone(),
                next: recurrence.next.replace(&Var(0), index),
                code: None,
            })
        }
        (_, Some((Neg, [inner]))) => scaled(as_recurrence(inner)?, -1),
        (_, Some((Mul, [inner, Const(factor)]))) => scaled(as_recurrence(inner)?, *factor),
        _ => None,
    }
}

/// A multiple obeys the same rule only if each term of the rule has one earlier term as a factor.
fn scaled(recurrence: Recurrence, factor: i32) -> Option<Recurrence> {
    let variables = recurrence.initial.len() + 1;
    let mut atoms = Expr::vars(variables);
    let simplified = Simplifier(Width::Exact).substitute(&recurrence.next, &|_| None);
    let rule = Polynomial::of(&simplified, &mut atoms, false)?;
    let is_homogeneous = rule.terms.keys().all(|term| term.iter().filter(|&&atom| atom > 0).count() == 1);
    let initial = recurrence.initial.iter().map(|term| term.checked_mul(factor)).collect::<Option<_>>()?;
    (is_homogeneous && atoms.len() == variables).then_some(Recurrence { initial, ..recurrence })
}
