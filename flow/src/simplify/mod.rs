//! Simplifying terms as they are built.
//!
//! [`identity`] has the rules that every user wants. The compiler applies them to its shared values, where a fault
//! may be lost. The export and the explanation apply them to expressions through a [`Simplifier`], which keeps every
//! fault, and adds the rules that make `conditions` read well and that follow from `bounds`.

mod bounds;
mod conditions;
mod expressions;

pub(crate) use conditions::Condition;
pub(crate) use expressions::Simplifier;
use forthwith_language::Word::{self, *};

use crate::lift::Terms;

/// What the rules need to know of a term.
pub(crate) trait Algebra: Terms {
    /// The word's value for two constants, if it has one that is a constant.
    fn fold(&self, word: Word, a: i32, b: i32) -> Option<i32>;

    /// `x`, if the term is `-x`.
    fn negation_of(&self, term: &Self::Term) -> Option<Self::Term>;

    /// Whether a result may leave the term out, and with it any fault that it has.
    fn may_drop(&self, term: &Self::Term) -> bool;
}

/// A plainer term for a binary word, if a rule applies. Where the word commutes, a constant must come second.
pub(crate) fn identity<A: Algebra>(algebra: &mut A, word: Word, a: &A::Term, b: &A::Term) -> Option<A::Term> {
    let with_constant = |algebra: &mut A, word, constant| {
        let constant = algebra.constant(constant);
        algebra.binary(word, a.clone(), constant)
    };
    match (word, algebra.as_constant(b)) {
        (Add | Or | Xor, Some(0)) | (Mul | Div, Some(1)) | (And, Some(-1)) => Some(a.clone()),
        (Mul | And, Some(0)) | (Rem, Some(1)) if algebra.may_drop(a) => Some(algebra.constant(0)),
        (Or, Some(-1)) if algebra.may_drop(a) => Some(b.clone()),
        (Mul, Some(-1)) => algebra.unary(Neg, a.clone()),
        (Xor, Some(-1)) => algebra.unary(Not, a.clone()),
        (Sub, Some(constant)) if let Some(opposite) = algebra.fold(Sub, 0, constant) => {
            with_constant(algebra, Add, opposite)
        }
        (Add, None) if a == b => with_constant(algebra, Mul, 2),
        (Sub | Xor | Lt | Eq, None) if a == b && algebra.may_drop(a) => Some(algebra.constant((word == Eq).into())),
        (And | Or, None) if a == b => Some(a.clone()),
        (Add, _) if let Some(y) = algebra.negation_of(b) => algebra.binary(Sub, a.clone(), y),
        (Add, _) if let Some(x) = algebra.negation_of(a) => algebra.binary(Sub, b.clone(), x),
        (Sub, _) if let Some(y) = algebra.negation_of(b) => algebra.binary(Add, a.clone(), y),
        _ => None,
    }
}
