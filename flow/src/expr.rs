//! Expressions: the one form in which every search states what it has found.

use std::sync::Arc;

use forthwith_language::Word;
use serde::{Deserialize, Serialize};

use crate::{Law, Operator, Origin, Routine};

/// A variable's number. The inputs are `0..inputs`, deepest first; every other variable starts at zero.
pub type Var = u16;

/// A value, with the language's semantics: it wraps, and a division can fault.
///
/// Loops are calls of routines, which see only their operands. So no expression binds a variable, and any part of one
/// can be replaced by another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Expr {
    Var(Var),
    Const(i32),
    /// An operator, with as many operands as it takes.
    Apply(Operator, Vec<Expr>),
    /// The second if the first is not zero, else the third. Only the chosen one is evaluated.
    Select(Box<[Expr; 3]>),
    /// The value of a routine, for these inputs.
    Call(Arc<Routine>, Vec<Expr>),
}

impl Operator {
    /// The operator on these operands.
    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::Apply(self, operands.into())
    }
}

impl Routine {
    /// The routine's value for these inputs.
    pub fn of(self, inputs: impl Into<Vec<Expr>>) -> Expr {
        Expr::Call(Arc::new(self), inputs.into())
    }
}

impl Expr {
    /// A word for which [`Word::unary`] has a value, on its operand.
    pub fn unary(word: Word, a: Expr) -> Expr {
        Operator::of_word(word).expect("the word computes").of([a])
    }

    /// A word for which [`Word::binary`] has a value, on its operands.
    pub fn binary(word: Word, a: Expr, b: Expr) -> Expr {
        Operator::of_word(word).expect("the word computes").of([a, b])
    }

    pub fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        Expr::Select(Box::new([condition, then, otherwise]))
    }

    /// The first variables, as the operands of a call.
    pub fn vars(count: usize) -> Vec<Expr> {
        (0..=Var::MAX).take(count).map(Expr::Var).collect()
    }

    /// The sum with a constant, in the fewest words.
    pub fn plus(self, offset: i32) -> Expr {
        match (self, offset) {
            (expr, 0) => expr,
            (Expr::Const(constant), _) => Expr::Const(constant.wrapping_add(offset)),
            (expr, 1) => Operator::Inc.of([expr]),
            (expr, -1) => Operator::Dec.of([expr]),
            (expr, ..0) => expr - Expr::Const(offset.wrapping_neg()),
            (expr, _) => expr + Expr::Const(offset),
        }
    }

    /// The operator and its operands, in a form that patterns can take apart.
    pub fn applied(&self) -> Option<(Operator, &[Expr])> {
        if let Expr::Apply(operator, operands) = self { Some((*operator, operands)) } else { None }
    }

    pub(crate) fn operator(&self) -> Option<Operator> {
        self.applied().map(|(operator, _)| operator)
    }

    /// The one operand, if this is that unary operator.
    pub(crate) fn under(&self, operator: Operator) -> Option<&Expr> {
        self.operands().first().filter(|_| self.operator() == Some(operator))
    }

    /// The operator and operands of `x OP constant`.
    pub(crate) fn with_constant(&self) -> Option<(Operator, &Expr, i32)> {
        if let (operator, [x, Expr::Const(k)]) = self.applied()? { Some((operator, x, *k)) } else { None }
    }

    pub(crate) fn is_atom(&self) -> bool {
        matches!(self, Expr::Var(_) | Expr::Const(_))
    }

    /// Turns `y * x` into `x * y`, so that its assignment to `x` can be written `x *= y`.
    pub(crate) fn starting_with(self, var: Var) -> Expr {
        match self.applied() {
            Some((operator, [other, own]))
                if operator.obeys(Law::Commutes) && *own == Expr::Var(var) && other.operator() != Some(operator) =>
            {
                operator.of([own.clone(), other.clone()])
            }
            _ => self,
        }
    }

    /// The expression and all that are inside it, outside routines.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|part| open.extend(part.operands().iter().rev())))
    }

    /// Each use of a variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Var> {
        self.parts().filter_map(|part| if let Expr::Var(var) = part { Some(*var) } else { None })
    }

    /// Whether the variable is read whichever way the choices go.
    pub(crate) fn always_reads(&self, var: Var) -> bool {
        let eager = if let Expr::Select(operands) = self { &operands[..1] } else { self.operands() };
        *self == Expr::Var(var) || eager.iter().any(|operand| operand.always_reads(var))
    }

    /// The parts that it is made from. Those inside a routine are not among them.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Var(_) | Expr::Const(_) => &[],
            Expr::Apply(_, operands) | Expr::Call(_, operands) => operands,
            Expr::Select(operands) => &operands[..],
        }
    }

    /// The same kind of expression, with each operand changed.
    pub fn map_operands(&self, change: impl FnMut(&Expr) -> Expr) -> Expr {
        match self {
            Expr::Var(_) | Expr::Const(_) => self.clone(),
            Expr::Apply(operator, operands) => Expr::Apply(*operator, operands.iter().map(change).collect()),
            Expr::Select(operands) => Expr::Select(Box::new(operands.each_ref().map(change))),
            Expr::Call(routine, inputs) => Expr::Call(routine.clone(), inputs.iter().map(change).collect()),
        }
    }

    /// The expression with each variable replaced.
    pub fn substitute(&self, value: &impl Fn(Var) -> Expr) -> Expr {
        if let Expr::Var(var) = self { value(*var) } else { self.map_operands(|operand| operand.substitute(value)) }
    }

    /// The expression with `new` wherever it has `old`.
    pub fn replace(&self, old: &Expr, new: &Expr) -> Expr {
        if self == old { new.clone() } else { self.map_operands(|operand| operand.replace(old, new)) }
    }

    pub fn reads(&self, var: Var) -> bool {
        *self == Expr::Var(var) || self.operands().iter().any(|operand| operand.reads(var))
    }

    /// The distinct parts that have operands, inner ones first; the last is the whole.
    pub fn subterms(&self) -> Vec<&Expr> {
        fn collect<'a>(expr: &'a Expr, all: &mut Vec<&'a Expr>) {
            if !expr.operands().is_empty() && !all.contains(&expr) {
                expr.operands().iter().for_each(|operand| collect(operand, all));
                all.push(expr);
            }
        }
        let mut all = Vec::new();
        collect(self, &mut all);
        all
    }

    /// A rough length in bytes, for ordering candidates before they are compiled.
    pub fn size(&self) -> usize {
        let own = match self {
            Expr::Var(_) => 1,
            Expr::Const(constant) => 2 + 3 * ((constant ^ (constant >> 31)).max(1).ilog2() as usize / 7),
            Expr::Apply(operator, _) => match operator.origin() {
                Origin::Word(_) => 1,
                Origin::Idiom(_) if *operator == Operator::Square => 2,
                Origin::Idiom(_) => 3 + 2 * operator.arity(),
                Origin::Gene => 16,
            },
            Expr::Select(_) => 4,
            Expr::Call(routine, _) => routine.size(),
        };
        self.operands().iter().map(Expr::size).fold(own, usize::saturating_add)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident,)*) => {$(
        impl std::ops::$operator for Expr {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Operator::$operator.of([self, other])
            }
        }
    )*};
}

arithmetic! { Add add, Sub sub, Mul mul, Div div, Rem rem, }
