//! Runs structured code, so that the decompiler can be tested with no other tool.

use std::collections::BTreeMap;

use crate::export::statement::{Function, Statement};
use crate::{Expr, Var, Width};

enum Jump {
    Break,
    Continue,
    Return(Vec<i32>),
    Fault,
}

struct Machine {
    variables: BTreeMap<Var, i32>,
    rounds_left: u32,
}

/// The results, or `None` for a fault. Reading a variable that is not set panics, and so does an endless loop.
pub(super) fn run(function: &Function, inputs: &[i32]) -> Option<Vec<i32>> {
    let mut machine = Machine { variables: (0..).zip(inputs.iter().copied()).collect(), rounds_left: 100_000 };
    match machine.body(&function.body) {
        Err(Jump::Return(results)) => Some(results),
        Err(Jump::Fault) => None,
        _ => panic!("the function ends with no `return`"),
    }
}

impl Machine {
    fn value(&self, expr: &Expr) -> Result<i32, Jump> {
        let value = match expr {
            Expr::Const(value) => *value,
            Expr::Var(var) => self.variables[var],
            Expr::Call(..) => panic!("a program calls no routine"),
            Expr::Select(operands) => self.value(&operands[1 + usize::from(self.value(&operands[0])? == 0)])?,
            Expr::Apply(operator, operands) => operator.value(&self.values(operands)?).ok_or(Jump::Fault)?,
        };
        assert!(expr.bounds(Width::Bits32).contains(&value.into()), "{value} is outside the bounds of {expr:?}");
        Ok(value)
    }

    fn values<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Result<Vec<i32>, Jump> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    fn body(&mut self, body: &[Statement]) -> Result<(), Jump> {
        body.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Jump> {
        let values = self.values(statement.exprs())?;
        match statement {
            Statement::If(_, yes, no) => self.body(if values[0] != 0 { yes } else { no })?,
            Statement::Loop(test, body) => {
                while self.values(test)? != [0] {
                    self.rounds_left = self.rounds_left.checked_sub(1).expect("the loop ends");
                    match self.body(body) {
                        Ok(()) | Err(Jump::Continue) => {}
                        Err(Jump::Break) => break,
                        leave => return leave,
                    }
                }
            }
            Statement::Break => return Err(Jump::Break),
            Statement::Continue => return Err(Jump::Continue),
            Statement::Return(_) => return Err(Jump::Return(values)),
            Statement::Declare { var, value: None, .. } => drop(self.variables.remove(var)),
            _ => self.variables.extend(statement.stores().into_iter().map(|(var, _)| var).zip(values)),
        }
        Ok(())
    }
}
