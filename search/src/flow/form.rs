//! The data-flow form: expressions over numbered variables, and statements.

use std::sync::Arc;

use forthwith_forth::{Listing, Word};
use serde::{Deserialize, Serialize};

/// A variable's number. The inputs are `0..inputs`, deepest first; every other variable starts at zero.
pub(crate) type Var = u8;

/// A value, with the language's semantics: it wraps, and a division can fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Expr {
    Var(Var),
    Const(i32),
    /// A word for which [`Word::unary`] has a value.
    Unary(Word, Box<Expr>),
    /// A word for which [`Word::binary`] has a value.
    Binary(Word, Box<Expr>, Box<Expr>),
    Abs(Box<Expr>),
    Min(Box<Expr>, Box<Expr>),
    Max(Box<Expr>, Box<Expr>),
    /// The second if the first is not zero, else the third. Only the chosen one is evaluated.
    Select(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The last output of a routine, for these inputs. The compiler writes the routine out in place.
    Call(Arc<Routine>, Vec<Expr>),
}

/// What an expression can call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Routine {
    /// A program that is valid for as many inputs as the call has.
    Code(Listing),
    Flow(Flow),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Statement {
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
pub(crate) struct Flow {
    pub inputs: usize,
    pub body: Vec<Statement>,
    /// Evaluated after the body, deepest first.
    pub outputs: Vec<Expr>,
}

impl Expr {
    pub fn unary(word: Word, a: Expr) -> Expr {
        Expr::Unary(word, a.into())
    }

    pub fn binary(word: Word, a: Expr, b: Expr) -> Expr {
        Expr::Binary(word, a.into(), b.into())
    }

    pub fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::Select(condition.into(), then.into(), otherwise.into())
    }

    /// The expression with each variable replaced.
    pub fn substitute(&self, value: &impl Fn(Var) -> Expr) -> Expr {
        let inner = |expr: &Expr| Box::new(expr.substitute(value));
        match self {
            Expr::Var(var) => value(*var),
            Expr::Const(constant) => Expr::Const(*constant),
            Expr::Unary(word, a) => Expr::Unary(*word, inner(a)),
            Expr::Binary(word, a, b) => Expr::Binary(*word, inner(a), inner(b)),
            Expr::Abs(a) => Expr::Abs(inner(a)),
            Expr::Min(a, b) => Expr::Min(inner(a), inner(b)),
            Expr::Max(a, b) => Expr::Max(inner(a), inner(b)),
            Expr::Select(condition, a, b) => Expr::Select(inner(condition), inner(a), inner(b)),
            Expr::Call(routine, inputs) => Expr::Call(routine.clone(), inputs.iter().map(|a| *inner(a)).collect()),
        }
    }

    /// A rough length in bytes, for ordering candidates before they are compiled.
    pub fn size(&self) -> usize {
        match self {
            Expr::Var(_) => 1,
            Expr::Const(constant) => 2 + 3 * ((constant ^ (constant >> 31)).max(1).ilog2() as usize / 7),
            Expr::Unary(_, a) => 1 + a.size(),
            Expr::Binary(_, a, b) => 1 + a.size() + b.size(),
            Expr::Abs(a) => 5 + a.size(),
            Expr::Min(a, b) | Expr::Max(a, b) => 7 + a.size() + b.size(),
            Expr::Select(condition, a, b) => 4 + condition.size() + a.size() + b.size(),
            Expr::Call(routine, inputs) => {
                let body = match &**routine {
                    Routine::Code(listing) => listing.length(),
                    Routine::Flow(flow) => flow.size(),
                };
                inputs.iter().map(Expr::size).fold(body, usize::saturating_add)
            }
        }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident,)*) => {$(
        impl std::ops::$operator for Expr {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Expr::binary(Word::$operator, self, other)
            }
        }
    )*};
}

operators! { Add add, Sub sub, Mul mul, Div div, Rem rem, }

impl Statement {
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

    /// See [`Expr::size`].
    pub fn size(&self) -> usize {
        Statement::size(&self.body) + self.outputs.iter().map(Expr::size).sum::<usize>()
    }
}
