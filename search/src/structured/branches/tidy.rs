//! Replaces branches by arithmetic where that is shorter. A least or a greatest of two pieces is also likelier to
//! be right than a threshold, which is only known to lie between two rows.

use forthwith_forth::Word;

use crate::flow::Expr;
use crate::structured::algebra::{replace, subterms, sum};
use crate::structured::hunt::Hunt;

/// One where the expression is zero, and zero elsewhere.
pub(super) fn negation(expr: Expr) -> Expr {
    match expr {
        Expr::Binary(Word::Gt, a, b) if let Expr::Const(c @ -9..=9) = *b => {
            Expr::binary(Word::Lt, *a, Expr::Const(c + 1))
        }
        Expr::Binary(Word::Lt, a, b) if let Expr::Const(c @ -9..=9) = *b => {
            Expr::binary(Word::Gt, *a, Expr::Const(c - 1))
        }
        _ => Expr::unary(Word::IsZero, expr),
    }
}

pub(super) fn tidy(hunt: &Hunt, mut expr: Expr) -> Expr {
    loop {
        let spellings = subterms(&expr).into_iter().flat_map(|part| {
            let whole = &expr;
            without_a_branch(part).into_iter().map(move |other| replace(whole, part, &other))
        });
        let shorter = spellings.filter(|other| other.size() < expr.size() && hunt.is_met_by(other));
        match shorter.min_by_key(|other| (hunt.cost(other), other.size())) {
            Some(other) => expr = other,
            None => return expr,
        }
    }
}

/// Expressions that may equal a branch. The hunt's rows decide.
fn without_a_branch(expr: &Expr) -> Vec<Expr> {
    let Expr::Select(condition, then, otherwise) = expr else { return Vec::new() };
    let mut others = vec![Expr::Min(then.clone(), otherwise.clone()), Expr::Max(then.clone(), otherwise.clone())];
    let opposite = match &**condition {
        Expr::Unary(Word::IsZero, inner) => (**inner).clone(),
        other => negation(other.clone()),
    };
    for (flag, a, b) in [((**condition).clone(), &**then, &**otherwise), (opposite, otherwise, then)] {
        let join = |word: Word, other: &Expr| Expr::binary(word, flag.clone(), other.clone());
        others.push(Expr::Abs(a.clone().into()));
        others.extend(match (a, b) {
            (&Expr::Const(a), &Expr::Const(b)) => Some(sum([(i64::from(a) - i64::from(b), flag.clone())], b.into())),
            (_, Expr::Const(0)) => Some(join(Word::Mul, a)),
            (Expr::Const(1), _) => Some(join(Word::Or, b)),
            (_, Expr::Select(second, same, rest)) if **same == *a => {
                Some(Expr::select(join(Word::Or, second), a.clone(), (**rest).clone()))
            }
            (_, Expr::Select(second, rest, same)) if **same == *a => {
                Some(Expr::select(join(Word::Or, &negation((**second).clone())), a.clone(), (**rest).clone()))
            }
            _ => None,
        });
    }
    others
}
