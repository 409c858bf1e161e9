//! `while` loops that only count, and so can be `for` loops. This holds in exact integers.

use crate::Expr::{self, Const};
use crate::Operator::{Add, Eq, Gt, Lt, Sub};
use crate::Var;
use crate::export::statement::{Function, Statement, all};
use crate::simplify::Condition;

pub(super) struct Counted {
    /// `None` where the body does not read it.
    pub counter: Option<Var>,
    /// The first value, and the one that is not reached.
    pub range: [Expr; 2],
    pub step: i32,
    pub body: Vec<Statement>,
    /// The place of the statement that set the counter, which is no longer needed.
    pub start: Option<usize>,
}

/// The loop at this place in a list of the function's statements.
pub(super) fn counted(function: &Function, list: &[Statement], place: usize) -> Option<Counted> {
    let Statement::Loop(Some(test), body) = &list[place] else { return None };
    let Condition::Compare(a, relation, b) = test.condition()? else { return None };
    [(a, b, 1), (b, a, -1)].into_iter().find_map(|(counter, bound, side)| {
        let &Expr::Var(counter) = counter else { return None };
        let update = body.iter().position(|statement| statement.writes(counter))?;
        let step = step(&body[update], counter)?;
        let writes = |var| all(body).filter(|statement| statement.writes(var)).count();
        let leaves = all(body).any(|statement| matches!(statement, Statement::Break | Statement::Return(_)));
        let is_regular = writes(counter) == 1
            && bound.variables().all(|var| writes(var) == 0)
            && !all(body).any(|statement| *statement == Statement::Continue);
        let beyond = match (relation.operator, relation.holds, step * side) {
            // A counter that starts past its bound never meets it, so only a way out could end that loop.
            (Eq, false, _) if !leaves => 0,
            (Lt, true, 1) | (Gt, true, -1) => 0,
            (Gt, false, 1) | (Lt, false, -1) => step,
            _ => return None,
        };

        let reads = |statements: &[Statement]| all(statements).filter(|statement| statement.reads(counter)).count();
        let mentions =
            |statement: &[Statement]| all(statement).any(|inner| inner.reads(counter) || inner.writes(counter));
        let start = list[..place].chunks(1).rposition(mentions).and_then(|start| match &list[start] {
            Statement::Assign(pairs) if let [(_, first @ Const(_))] = &pairs[..] => Some((start, first.clone())),
            _ => None,
        });
        let is_outermost = std::ptr::eq(list.as_ptr(), function.body.as_ptr());
        let is_own = start.is_some() && reads(&function.body) == reads(&list[place..=place]);
        (is_regular && (is_own || is_outermost && reads(&list[place + 1..]) == 0)).then_some(())?;

        let (before, after) = (&body[..update], &body[update + 1..]);
        let shift = match (reads(before), reads(after)) {
            (_, 0) => 0,
            (0, _) => step,
            _ => return None,
        };
        let first = start.as_ref().map_or(Expr::Var(counter), |(_, first)| first.clone());
        Some(Counted {
            counter: (reads(before) + reads(after) > 0).then_some(counter),
            range: [first + Const(shift), bound.clone() + Const(beyond + shift)],
            step,
            body: [before, after].concat(),
            start: start.map(|(start, _)| start),
        })
    })
}

/// 1 or -1, if the statement adds that to the counter.
fn step(update: &Statement, counter: Var) -> Option<i32> {
    let Statement::Assign(pairs) = update else { return None };
    let [(_, value)] = &pairs[..] else { return None };
    match value.with_constant().filter(|(_, old, _)| **old == Expr::Var(counter))? {
        (Add, _, step @ (1 | -1)) => Some(step),
        (Sub, _, 1) => Some(-1),
        _ => None,
    }
}
