//! Terms: expressions over a loop's registers, in postfix, so that a list of millions is one flat array.

use forthwith_flow::{Expr, Operator};

use super::routine::Helper;
pub(super) use crate::enumerate::MAX_OPERANDS;

/// Where a term reads a value: a register, the loop's constant, or an input.
pub(super) type Slot = u8;

pub(super) const A: Slot = 0;
pub(super) const B: Slot = 1;
pub(super) const C: Slot = 2;
/// The constant of the driver's step, which the accumulators may use again at little cost.
pub(super) const K: Slot = 4;
/// The first input. The others follow.
pub(super) const INPUT: Slot = 5;
pub(super) const REGISTERS: usize = K as usize;
pub(super) const MAX_INPUTS: usize = 4;
pub(super) const SLOTS: usize = INPUT as usize + MAX_INPUTS;
/// The most tokens of a term in a list. Shapes join a few of them.
pub(super) const MAX_TOKENS: usize = 15;

pub(super) type Inputs = [i32; MAX_INPUTS];
pub(super) type Term = Vec<Token>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    Slot(Slot),
    Const(i8),
    Apply(Operator),
    /// The second operand if the first is not zero, else the third. A fault in the other does not count.
    Select,
    /// The helper's value for this many operands.
    Call(u8),
}

impl Token {
    pub fn operands(self) -> usize {
        match self {
            Token::Slot(_) | Token::Const(_) => 0,
            Token::Apply(operator) => operator.arity(),
            Token::Select => 3,
            Token::Call(operands) => operands.into(),
        }
    }
}

/// The term's value, or `None` for a fault.
pub(super) fn value(term: &[Token], slots: &[i32; SLOTS], call: &mut impl FnMut(&[i32]) -> Option<i32>) -> Option<i32> {
    let mut stack = [0; MAX_TOKENS + 1];
    // A bit for each cell of the stack that holds no value.
    let mut faults = 0_u32;
    let mut depth = 0;
    for &token in term {
        let end = depth;
        depth -= token.operands();
        let operands = &stack[depth..end];
        let is_sound = |operand: usize| faults >> (depth + operand) & 1 == 0;
        let value = match token {
            Token::Slot(slot) => Some(slots[usize::from(slot)]),
            Token::Const(constant) => Some(constant.into()),
            Token::Select => {
                let chosen = if operands[0] != 0 { 1 } else { 2 };
                (is_sound(0) && is_sound(chosen)).then_some(operands[chosen])
            }
            Token::Apply(_) | Token::Call(_) if faults >> depth != 0 => None,
            Token::Apply(operator) => operator.value(operands),
            Token::Call(_) => call(operands),
        };
        stack[depth] = value.unwrap_or(0);
        faults = faults & ((1 << depth) - 1) | u32::from(value.is_none()) << depth;
        depth += 1;
    }
    (faults == 0).then_some(stack[0])
}

/// The term as an expression. It must have a helper if it makes a call.
pub(super) fn expr(term: &[Token], slot: &impl Fn(Slot) -> Expr, helper: Option<&Helper>) -> Expr {
    let mut stack: Vec<Expr> = Vec::new();
    for &token in term {
        let operands = stack.split_off(stack.len() - token.operands());
        stack.push(match token {
            Token::Slot(number) => slot(number),
            Token::Const(constant) => Expr::Const(constant.into()),
            Token::Apply(operator) => operator.of(operands),
            Token::Select => Expr::Select(operands.try_into().expect("a choice has three operands")),
            Token::Call(_) => helper.expect("a call has a helper").of(operands),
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
