//! Terms: expressions over a loop's registers, in postfix, so that a list of millions is one flat array.

use std::sync::Arc;

use forthwith_forth::Word;

use crate::flow::{self, Expr};

/// Where a term reads a value: a register, the loop's constant, or an input.
pub(super) type Slot = u8;

pub(super) const A: Slot = 0;
pub(super) const B: Slot = 1;
pub(super) const C: Slot = 2;
pub(super) const D: Slot = 3;
/// The constant of the driver's step, which the accumulators may use again at little cost.
pub(super) const K: Slot = 4;
/// The first input. The others follow.
pub(super) const INPUT: Slot = 5;
pub(super) const REGISTERS: usize = K as usize;
pub(super) const MAX_INPUTS: usize = 4;
pub(super) const SLOTS: usize = INPUT as usize + MAX_INPUTS;
pub(super) const MAX_OPERANDS: usize = 3;
/// The most tokens of a term in a list. Shapes join a few of them.
pub(super) const MAX_TOKENS: usize = 15;

pub(super) type Inputs = [i32; MAX_INPUTS];
pub(super) type Term = Vec<Token>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    Slot(Slot),
    Const(i8),
    Unary(Word),
    Binary(Word),
    Abs,
    Min,
    Max,
    /// The second operand if the first is not zero, else the third. A fault in the other does not count.
    Select,
    /// The helper's value for this many operands.
    Call(u8),
}

impl Token {
    pub fn operands(self) -> usize {
        match self {
            Token::Slot(_) | Token::Const(_) => 0,
            Token::Unary(_) | Token::Abs => 1,
            Token::Binary(_) | Token::Min | Token::Max => 2,
            Token::Select => 3,
            Token::Call(operands) => operands.into(),
        }
    }
}

/// The term's value, or `None` for a fault.
pub(super) fn value(term: &[Token], slots: &[i32; SLOTS], call: &mut impl FnMut(&[i32]) -> Option<i32>) -> Option<i32> {
    let (mut stack, mut depth) = ([None; MAX_TOKENS + 1], 0);
    for &token in term {
        depth -= token.operands();
        let operand = |index: usize| -> Option<i32> { stack[depth + index] };
        let pair = || operand(0).zip(operand(1));
        stack[depth] = match token {
            Token::Slot(slot) => Some(slots[usize::from(slot)]),
            Token::Const(constant) => Some(constant.into()),
            Token::Unary(word) => operand(0).and_then(|a| word.unary(a)),
            Token::Binary(word) => pair().and_then(|(a, b)| word.binary(a, b)),
            Token::Abs => operand(0).map(i32::wrapping_abs),
            Token::Min => pair().map(|(a, b)| a.min(b)),
            Token::Max => pair().map(|(a, b)| a.max(b)),
            Token::Select => operand(0).and_then(|test| operand(if test != 0 { 1 } else { 2 })),
            Token::Call(_) => {
                let mut inputs = [0; MAX_OPERANDS];
                let inputs = &mut inputs[..token.operands()];
                let sound = inputs.iter_mut().zip(0..).all(|(input, at)| operand(at).map(|v| *input = v).is_some());
                if sound { call(inputs) } else { None }
            }
        };
        depth += 1;
    }
    stack[0]
}

/// The term as an expression. It must have a helper if it makes a call.
pub(super) fn expr(term: &[Token], slot: &impl Fn(Slot) -> Expr, helper: Option<&Arc<flow::Routine>>) -> Expr {
    let mut stack: Vec<Expr> = Vec::new();
    for &token in term {
        let mut operands = stack.split_off(stack.len() - token.operands()).into_iter();
        let mut next = || operands.next().expect("a term has its operands");
        stack.push(match token {
            Token::Slot(number) => slot(number),
            Token::Const(constant) => Expr::Const(constant.into()),
            Token::Unary(word) => Expr::unary(word, next()),
            Token::Binary(word) => Expr::binary(word, next(), next()),
            Token::Abs => Expr::Abs(next().into()),
            Token::Min => Expr::Min(next().into(), next().into()),
            Token::Max => Expr::Max(next().into(), next().into()),
            Token::Select => Expr::select(next(), next(), next()),
            Token::Call(_) => Expr::Call(helper.expect("a call has a helper").clone(), operands.collect()),
        });
    }
    stack.pop().expect("a term has a value")
}

/// The term with another in the place of one slot.
pub(super) fn substitute(term: &[Token], slot: Slot, inner: &[Token]) -> Term {
    term.iter()
        .flat_map(|token| if *token == Token::Slot(slot) { inner } else { std::slice::from_ref(token) })
        .copied()
        .collect()
}
