//! Declarations, for C and Rust: each variable as late and as deep as it can be.

use std::collections::BTreeSet;

use super::statement::{Function, Statement, all};
use crate::{Expr, Var};

pub(super) fn declare(function: &mut Function) {
    let stored = all(&function.body).flat_map(Statement::stores).map(|(var, _)| var);
    let locals: BTreeSet<Var> = stored.filter(|&var| usize::from(var) >= function.signature.inputs).collect();
    for var in locals {
        if !declare_in(&mut function.body, var) {
            function.body.insert(0, Statement::Declare { var, value: Some(Expr::Const(0)), changes: true });
        }
    }
}

/// Fails when a compiler could not see that the variable is set before each use, as where flags skip code.
fn declare_in(body: &mut Vec<Statement>, var: Var) -> bool {
    let mentions = |body: &[Statement]| all(body).any(|statement| statement.reads(var) || statement.writes(var));
    let Some(first) = body.chunks(1).position(mentions) else { return false };
    if !mentions(&body[first + 1..]) && !body[first].reads(var) {
        match &mut body[first] {
            Statement::If(_, inner, other) | Statement::If(_, other, inner) if !mentions(other) => {
                return declare_in(inner, var);
            }
            Statement::Loop(_, inner) => return declare_in(inner, var),
            _ => {}
        }
    }
    let mut history = History { var, read_unset: false, set_again: false, breaks: 0, continues: 0 };
    history.follow(&body[first..], UNSET);
    if history.read_unset {
        return false;
    }
    let changes = history.set_again;
    match &body[first] {
        Statement::Assign(pairs) if let [(_, value)] = &pairs[..] => {
            body[first] = Statement::Declare { var, value: Some(value.clone()), changes };
        }
        _ => body.insert(first, Statement::Declare { var, value: None, changes }),
    }
    true
}

/// A set of the states that a variable may be in at some place. It is empty where no way leads.
type States = u8;
const UNSET: States = 1;
const SET: States = 2;

/// Follows one variable along every way, as compilers do.
struct History {
    var: Var,
    read_unset: bool,
    set_again: bool,
    /// The states at the `break`s and `continue`s of the innermost loop.
    breaks: States,
    continues: States,
}

impl History {
    fn follow(&mut self, body: &[Statement], states: States) -> States {
        body.iter().fold(states, |states, statement| self.step(statement, states))
    }

    fn step(&mut self, statement: &Statement, states: States) -> States {
        self.read_unset |= states & UNSET != 0 && statement.reads(self.var);
        match statement {
            _ if states == 0 => 0,
            Statement::If(_, yes, no) => self.follow(yes, states) | self.follow(no, states),
            Statement::Loop(test, body) => {
                let outer = (std::mem::take(&mut self.breaks), std::mem::take(&mut self.continues));
                let at_head = states | self.follow(body, states) | self.continues;
                if at_head != states {
                    self.follow(body, at_head);
                }
                let after = self.breaks | if test.is_some() { at_head } else { 0 };
                (self.breaks, self.continues) = outer;
                after
            }
            Statement::Break => {
                self.breaks |= states;
                0
            }
            Statement::Continue => {
                self.continues |= states;
                0
            }
            Statement::Return(_) => 0,
            _ if statement.writes(self.var) => {
                self.set_again |= states & SET != 0;
                SET
            }
            _ => states,
        }
    }
}
