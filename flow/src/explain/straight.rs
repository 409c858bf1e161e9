//! Decompiled code that has no loop, as one expression for each result.

use std::collections::BTreeMap;

use super::reading::Reading;
use crate::export::statement::{Function, Statement};
use crate::{Expr, Var};

/// Longer results read better as statements.
const MAX_NODES: usize = 48;
/// The most nodes that are made on the way, since every use of a variable copies its value.
const MAX_MADE: usize = 2_000;

pub(super) fn expressions(function: &Function, reading: Reading) -> Option<Vec<Expr>> {
    let statements: Vec<&Statement> = function.body.iter().collect();
    let results = results(&statements, BTreeMap::new(), &mut { MAX_MADE })?;
    let polished: Vec<Expr> = results.iter().map(|result| reading.polish(result)).collect();
    polished.iter().all(|result| result.nodes() <= MAX_NODES).then_some(polished)
}

fn results(statements: &[&Statement], mut values: BTreeMap<Var, Expr>, room: &mut usize) -> Option<Vec<Expr>> {
    for (index, statement) in statements.iter().enumerate() {
        let known = |expr: &Expr| expr.substitute(&|var| values.get(&var).cloned().unwrap_or(Expr::Var(var)));
        let exprs: Vec<Expr> = statement.exprs().into_iter().map(known).collect();
        *room = room.checked_sub(1 + exprs.iter().map(Expr::nodes).sum::<usize>())?;
        match statement {
            Statement::Return(_) => return Some(exprs),
            Statement::Assign(pairs) => values.extend(pairs.iter().map(|&(var, _)| var).zip(exprs)),
            Statement::Check(_) => {}
            Statement::If(_, yes, no) => {
                let [yes, no] = [yes, no].map(|arm| {
                    let way: Vec<&Statement> = arm.iter().chain(statements[index + 1..].iter().copied()).collect();
                    results(&way, values.clone(), room)
                });
                return Some(
                    yes?.into_iter().zip(no?).map(|(yes, no)| Expr::select(exprs[0].clone(), yes, no)).collect(),
                );
            }
            Statement::Loop(..) | Statement::Break | Statement::Continue | Statement::Declare { .. } => return None,
        }
    }
    None
}
