//! Replaces branches by arithmetic where that is shorter. A least or a greatest of two pieces is also likelier to
//! be right than a threshold, which is only known to lie between two rows.

use forthwith_flow::{Expr, Operator};

use crate::algebra::sum;
use crate::hunt::Hunt;

/// One where the expression is zero, and zero elsewhere.
pub(super) fn negation(expr: Expr) -> Expr {
    match expr {
        Expr::Apply(Operator::Gt, ref pair) if let [ref a, Expr::Const(c @ -9..=9)] = pair[..] => {
            Operator::Lt.of([a.clone(), Expr::Const(c + 1)])
        }
        Expr::Apply(Operator::Lt, ref pair) if let [ref a, Expr::Const(c @ -9..=9)] = pair[..] => {
            Operator::Gt.of([a.clone(), Expr::Const(c - 1)])
        }
        _ => Operator::IsZero.of([expr]),
    }
}

pub(super) fn tidy(hunt: &Hunt, mut expr: Expr) -> Expr {
    loop {
        let spellings = expr.subterms().into_iter().flat_map(|part| {
            let whole = &expr;
            without_a_branch(part).into_iter().map(move |other| whole.replace(part, &other))
        });
        let shorter = spellings.filter(|other| other.size() < expr.size() && hunt.is_met_by(other));
        match shorter.min_by_key(|other| (hunt.price(other), other.size())) {
            Some(other) => expr = other,
            None => return expr,
        }
    }
}

/// Expressions that may equal a branch. The hunt's rows decide.
fn without_a_branch(expr: &Expr) -> Vec<Expr> {
    let Expr::Select(operands) = expr else { return Vec::new() };
    let [condition, then, otherwise] = &**operands;
    let mut others =
        vec![Operator::Min.of([then.clone(), otherwise.clone()]), Operator::Max.of([then.clone(), otherwise.clone()])];
    let opposite = match condition {
        Expr::Apply(Operator::IsZero, inner) => inner[0].clone(),
        other => negation(other.clone()),
    };
    for (flag, a, b) in [(condition.clone(), then, otherwise), (opposite, otherwise, then)] {
        let join = |operator: Operator, other: &Expr| operator.of([flag.clone(), other.clone()]);
        others.push(Operator::Abs.of([a.clone()]));
        others.extend(match (a, b) {
            (&Expr::Const(a), &Expr::Const(b)) => Some(sum([(i64::from(a) - i64::from(b), flag.clone())], b.into())),
            (_, Expr::Const(0)) => Some(join(Operator::Mul, a)),
            (Expr::Const(1), _) => Some(join(Operator::Or, b)),
            (_, Expr::Select(inner))
                if let [second, same, rest] = &**inner
                    && same == a =>
            {
                Some(Expr::select(join(Operator::Or, second), a.clone(), rest.clone()))
            }
            (_, Expr::Select(inner))
                if let [second, rest, same] = &**inner
                    && same == a =>
            {
                Some(Expr::select(join(Operator::Or, &negation(second.clone())), a.clone(), rest.clone()))
            }
            _ => None,
        });
    }
    others
}
