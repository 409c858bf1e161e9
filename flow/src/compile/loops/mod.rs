//! Routines, written out as flows with plain loops.
//!
//! Each kind of routine has several. The first is right wherever the routine has a value, and is efficient. The
//! others are often shorter, but they may be slower, or right on fewer inputs: a loop that tests last is wrong for an
//! empty range.

mod fold;
mod nth;
mod recurrence;
mod table;

use crate::{Expr, Flow, Law, Operator, Origin, Recurrence, Routine, Statement, Var};

impl Routine {
    /// The routine as a flow whose last output is its value. `None` for one that is given as code.
    pub fn lowered(&self) -> Option<Flow> {
        self.flows().into_iter().next()
    }

    /// The lowered flow, and then its brief variants.
    pub(super) fn flows(&self) -> Vec<Flow> {
        match self {
            Routine::Code(..) | Routine::Recurrence(Recurrence { code: Some(_), .. }) => Vec::new(),
            Routine::Flow(flow) => vec![flow.clone()],
            Routine::Fold(fold) => fold::flows(fold),
            Routine::Nth(nth) => nth::flows(nth),
            Routine::Recurrence(recurrence) => recurrence::flows(recurrence),
            Routine::Triangle(entry) => vec![triangle(entry)],
            Routine::Table(entries) => table::flows(entries),
        }
    }
}

/// Takes whole rows off the place, until what is left is a column.
fn triangle(entry: &Expr) -> Flow {
    let [column, row] = [Local(0), Local(1)];
    let next_row = vec![row.add(1), column.set(column.get() - row.get())];
    let body = vec![Statement::while_loop(Operator::Gt.of([column.get(), row.get()]), next_row)];
    Flow { inputs: 1, body, outputs: vec![bound(entry, 0, &[row.get(), column.get()])] }
}

/// A variable of a loop. On a deep stack they lie in the order in which they are first set, so the one that is used
/// most is set last.
#[derive(Clone, Copy)]
struct Local(Var);

impl Local {
    /// Variables that are not inputs.
    fn after<const N: usize>(inputs: Var) -> [Local; N] {
        std::array::from_fn(|index| Local(inputs.saturating_add(index as Var)))
    }

    fn get(self) -> Expr {
        Expr::Var(self.0)
    }

    fn set(self, value: Expr) -> Statement {
        Statement::set(self.0, value)
    }

    fn add(self, offset: i32) -> Statement {
        self.set(self.get().plus(offset))
    }
}

/// An expression of a routine, with these values for the variables that follow the inputs.
fn bound(expr: &Expr, inputs: Var, values: &[Expr]) -> Expr {
    expr.substitute(&|var| match var.checked_sub(inputs) {
        None => Expr::Var(var),
        Some(index) => values.get(usize::from(index)).cloned().unwrap_or(Expr::Const(0)),
    })
}

/// When a loop asks whether to go on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    /// Before each turn: is the counter above its end?
    Above,
    /// Before each turn: does it differ from its end? This never ends if the counter starts below.
    Differs,
    /// As `Differs`, but after each turn, so there must be one.
    DiffersAfter,
}

impl Test {
    const ALL: [Test; 3] = [Test::Above, Test::DiffersAfter, Test::Differs];

    /// A loop that turns until `counter` has come down to `end`.
    fn down_to(self, counter: Expr, end: Expr, turn: Vec<Statement>) -> Statement {
        match self {
            Test::Above => Statement::while_loop(Operator::Gt.of([counter, end]), turn),
            Test::Differs => Statement::while_loop(counter - end, turn),
            Test::DiffersAfter => Statement::do_while(turn, counter - end),
        }
    }
}

fn when(condition: Expr, then: Vec<Statement>) -> Statement {
    Statement::If(condition, then, Vec::new())
}

fn is_flag(expr: &Expr) -> bool {
    expr.applied().is_some_and(|(operator, _)| operator.obeys(Law::Flag))
}

/// Whether it has a value for any variables, and at once. It may then be evaluated where it is not needed.
fn is_harmless(expr: &Expr) -> bool {
    let own = match expr {
        Expr::Var(_) | Expr::Const(_) | Expr::Select(_) => true,
        Expr::Apply(Operator::Div | Operator::Rem, operands) => {
            matches!(operands[..], [_, Expr::Const(divisor)] if divisor != 0 && divisor != -1)
        }
        Expr::Apply(operator, _) => operator.origin() != Origin::Gene,
        Expr::Call(..) => false,
    };
    own && expr.operands().iter().all(is_harmless)
}
