//! Structured code, common to the languages.

use std::collections::BTreeSet;

use crate::{Expr, Var, Width};
use forthwith_language::Signature;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Statement {
    /// All the values are computed before any is stored.
    Assign(Vec<(Var, Expr)>),
    /// Introduces a variable, in the languages that need it.
    Declare {
        var: Var,
        value: Option<Expr>,
        changes: bool,
    },
    /// Computes a value only for the fault that it may have.
    Check(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Repeats while the test holds; with none, until the body leaves.
    Loop(Option<Expr>, Vec<Statement>),
    Break,
    Continue,
    Return(Vec<Expr>),
}

#[derive(Clone)]
pub(crate) struct Function {
    /// The parameters are the first variables.
    pub(crate) signature: Signature,
    pub(crate) body: Vec<Statement>,
    /// The variables that hold a truth: whether a jump that has no keyword is under way.
    pub(crate) flags: BTreeSet<Var>,
    /// The variable that drives a dispatch loop.
    pub(crate) state: Option<Var>,
    pub(crate) width: Width,
}

impl Function {
    /// Every part of every expression.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        all(&self.body).flat_map(Statement::exprs).flat_map(Expr::parts)
    }
}

impl Statement {
    pub(crate) fn assign(var: Var, value: Expr) -> Statement {
        Statement::Assign(vec![(var, value)])
    }

    /// An `if` in its flattest form: an arm that leaves needs no `else`.
    pub(crate) fn branch(test: Expr, yes: Vec<Statement>, no: Vec<Statement>) -> Vec<Statement> {
        let weight = |arm: &[Statement]| (!leaves(arm), arm.is_empty(), leaves(arm).then(|| all(arm).count()));
        let is_lone_if = |arm: &[Statement]| matches!(arm, [Statement::If(..)]);
        let makes_chain = weight(&no) == weight(&yes) && is_lone_if(&yes) && !is_lone_if(&no);
        let (test, yes, no) =
            if weight(&no) < weight(&yes) || makes_chain { (test.negated(), no, yes) } else { (test, yes, no) };
        if leaves(&yes) {
            [Statement::If(test, yes, Vec::new())].into_iter().chain(no).collect()
        } else if yes.is_empty() {
            Vec::from_iter(test.can_fault().then_some(Statement::Check(test)))
        } else {
            vec![Statement::If(test, yes, no)]
        }
    }

    /// A loop, as a `while` if it starts with a way out.
    pub(crate) fn repeat(mut body: Vec<Statement>) -> Statement {
        let Some(test) = body.first().and_then(Statement::break_test).map(Expr::negated) else {
            return Statement::Loop(None, body);
        };
        body.remove(0);
        Statement::Loop(Some(test), body)
    }

    /// The test of `if test: break`.
    pub(crate) fn break_test(&self) -> Option<&Expr> {
        match self {
            Statement::If(test, yes, no) if *yes == [Statement::Break] && no.is_empty() => Some(test),
            _ => None,
        }
    }

    pub(crate) fn bodies(&self) -> Vec<&[Statement]> {
        match self {
            Statement::If(_, yes, no) => vec![yes, no],
            Statement::Loop(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The expressions of this statement, without those of its bodies.
    pub(crate) fn exprs(&self) -> Vec<&Expr> {
        match self {
            Statement::Assign(pairs) => pairs.iter().map(|(_, value)| value).collect(),
            Statement::Declare { value, .. } | Statement::Loop(value, _) => value.iter().collect(),
            Statement::Check(value) | Statement::If(value, ..) => vec![value],
            Statement::Return(results) => results.iter().collect(),
            Statement::Break | Statement::Continue => Vec::new(),
        }
    }

    /// The variables that this statement stores, with their values; not those of its bodies.
    pub(crate) fn stores(&self) -> Vec<(Var, &Expr)> {
        match self {
            Statement::Assign(pairs) => pairs.iter().map(|(var, value)| (*var, value)).collect(),
            Statement::Declare { var, value: Some(value), .. } => vec![(*var, value)],
            _ => Vec::new(),
        }
    }

    pub(crate) fn reads(&self, var: Var) -> bool {
        self.exprs().iter().any(|expr| expr.reads(var))
    }

    pub(crate) fn writes(&self, var: Var) -> bool {
        self.stores().iter().any(|(stored, _)| *stored == var)
    }
}

/// Every statement of a body, at any depth, in the order of the text.
pub(crate) fn all(body: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut open: Vec<_> = body.iter().rev().collect();
    std::iter::from_fn(move || {
        open.pop().inspect(|statement| open.extend(statement.bodies().into_iter().flatten().rev()))
    })
}

/// Whether a body ends in a jump.
fn leaves(body: &[Statement]) -> bool {
    matches!(body.last(), Some(Statement::Break | Statement::Continue | Statement::Return(_)))
}
