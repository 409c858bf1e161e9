//! The plain evaluator, which defines what a flow means.

use super::{Expr, Flow, Routine, Statement};

/// The step limit of a called program, for each round that is left.
const STEPS_PER_ROUND: u32 = 16;

impl Flow {
    /// The outputs. `None` after a fault, or after more than `rounds` rounds of all loops together.
    pub fn evaluate(&self, inputs: &[i32], mut rounds: u32) -> Option<Vec<i32>> {
        self.call(inputs, &mut rounds)
    }

    fn call(&self, inputs: &[i32], rounds: &mut u32) -> Option<Vec<i32>> {
        let mut vars = inputs.to_vec();
        run(&self.body, &mut vars, rounds)?;
        self.outputs.iter().map(|output| output.value(&vars, rounds)).collect()
    }
}

/// Whether a `Break` ended the statements.
fn run(statements: &[Statement], vars: &mut Vec<i32>, rounds: &mut u32) -> Option<bool> {
    for statement in statements {
        match statement {
            Statement::Assign(pairs) => {
                let values: Vec<i32> = pairs.iter().map(|(_, expr)| expr.value(vars, rounds)).collect::<Option<_>>()?;
                for (&(var, _), value) in pairs.iter().zip(values) {
                    vars.resize(vars.len().max(usize::from(var) + 1), 0);
                    vars[usize::from(var)] = value;
                }
            }
            Statement::If(condition, then, otherwise) => {
                if run(if condition.value(vars, rounds)? != 0 { then } else { otherwise }, vars, rounds)? {
                    return Some(true);
                }
            }
            Statement::Loop(body) => {
                while !run(body, vars, rounds)? {
                    *rounds = rounds.checked_sub(1)?;
                }
            }
            Statement::Break => return Some(true),
        }
    }
    Some(false)
}

impl Expr {
    /// The value for these variables, or `None` for a fault. Loops in routines use up `rounds`.
    pub fn value(&self, vars: &[i32], rounds: &mut u32) -> Option<i32> {
        let mut value = |expr: &Expr| expr.value(vars, rounds);
        match self {
            Expr::Var(var) => Some(vars.get(usize::from(*var)).copied().unwrap_or(0)),
            Expr::Const(constant) => Some(*constant),
            Expr::Unary(word, a) => word.unary(value(a)?),
            Expr::Binary(word, a, b) => word.binary(value(a)?, value(b)?),
            Expr::Abs(a) => Some(value(a)?.wrapping_abs()),
            Expr::Min(a, b) => Some(value(a)?.min(value(b)?)),
            Expr::Max(a, b) => Some(value(a)?.max(value(b)?)),
            Expr::Select(condition, then, otherwise) => {
                let chosen = if value(condition)? != 0 { then } else { otherwise };
                value(chosen)
            }
            Expr::Call(routine, inputs) => {
                let inputs: Vec<i32> = inputs.iter().map(value).collect::<Option<_>>()?;
                match &**routine {
                    Routine::Code(listing) => {
                        let steps = rounds.saturating_add(listing.length() as u32).saturating_mul(STEPS_PER_ROUND);
                        listing.interpreter(steps).run(&inputs).ok()?.last().copied()
                    }
                    Routine::Flow(flow) => flow.call(&inputs, rounds)?.pop(),
                }
            }
        }
    }
}
