//! Statements, and flows: whole functions, with variables, branches and loops.

use serde::{Deserialize, Serialize};

use crate::{Expr, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Statement {
    /// Evaluates every expression, and then sets every variable.
    Assign(Vec<(Var, Expr)>),
    /// Runs the first list if the condition is not zero, else the second.
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Repeats until a `Break`.
    Loop(Vec<Statement>),
    /// Leaves the innermost loop.
    Break,
}

/// A function from a stack of inputs to a stack of outputs.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Flow {
    pub inputs: usize,
    pub body: Vec<Statement>,
    /// Evaluated after the body, deepest first.
    pub outputs: Vec<Expr>,
}

impl Statement {
    /// `var = value`
    pub fn set(var: Var, value: Expr) -> Statement {
        Statement::Assign(vec![(var, value)])
    }

    /// `while condition { body }`
    pub fn while_loop(condition: Expr, body: Vec<Statement>) -> Statement {
        Statement::Loop([vec![Statement::break_unless(condition)], body].concat())
    }

    /// `do { body } while condition`
    pub fn do_while(mut body: Vec<Statement>, condition: Expr) -> Statement {
        body.push(Statement::break_unless(condition));
        Statement::Loop(body)
    }

    /// Leaves the innermost loop when the condition is zero.
    pub fn break_unless(condition: Expr) -> Statement {
        Statement::If(condition, Vec::new(), vec![Statement::Break])
    }

    fn size(statements: &[Statement]) -> usize {
        let size = |statement: &Statement| match statement {
            Statement::Assign(pairs) => pairs.iter().map(|(_, expr)| expr.size()).sum(),
            Statement::If(condition, a, b) => 2 + condition.size() + Statement::size(a) + Statement::size(b),
            Statement::Loop(body) => 2 + Statement::size(body),
            Statement::Break => 0,
        };
        statements.iter().map(size).sum()
    }
}

impl Flow {
    /// A flow with no statements.
    pub fn of(inputs: usize, outputs: Vec<Expr>) -> Flow {
        Flow { inputs, body: Vec::new(), outputs }
    }

    /// Every expression of its statements and outputs.
    pub fn exprs(&self) -> Vec<&Expr> {
        fn of(statement: &Statement) -> Vec<&Expr> {
            match statement {
                Statement::Assign(pairs) => pairs.iter().map(|(_, expr)| expr).collect(),
                Statement::If(test, a, b) => [test].into_iter().chain(a.iter().chain(b).flat_map(of)).collect(),
                Statement::Loop(body) => body.iter().flat_map(of).collect(),
                Statement::Break => Vec::new(),
            }
        }
        self.body.iter().flat_map(of).chain(&self.outputs).collect()
    }

    /// See [`Expr::size`].
    pub fn size(&self) -> usize {
        Statement::size(&self.body) + self.outputs.iter().map(Expr::size).sum::<usize>()
    }
}
