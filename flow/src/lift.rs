//! Lifting: running stack code on terms in place of numbers. The compiler and the export both read programs this way.

use forthwith_language::{Op, Word};

/// What the cells of a stack hold, and how words combine them. `None` stops the run.
pub(crate) trait Terms {
    type Term: Clone + PartialEq;

    fn constant(&mut self, constant: i32) -> Self::Term;

    fn as_constant(&self, term: &Self::Term) -> Option<i32>;

    fn unary(&mut self, word: Word, a: Self::Term) -> Option<Self::Term>;

    fn binary(&mut self, word: Word, a: Self::Term, b: Self::Term) -> Option<Self::Term>;
}

/// Whether a straight stretch starts at this instruction, other than the first: after a jump, or where one lands.
pub(crate) fn starts_stretch(ops: &[Op], index: usize) -> bool {
    index > 0 && ops[index - 1].target().is_some() || ops.iter().any(|op| op.target() == Some(index))
}

/// Runs an instruction that is no jump. The operand of `PICK` and `ROLL` must be a constant.
pub(crate) fn execute<T: Terms>(terms: &mut T, op: Op, stack: &mut Vec<T::Term>) -> Option<()> {
    match op {
        Op::Const(constant) => stack.push(terms.constant(constant.into())),
        Op::Word(word @ (Word::Pick | Word::Roll)) => {
            let reach = usize::try_from(terms.as_constant(&stack.pop()?)?).ok()?;
            let cell = stack.len().checked_sub(reach + 1)?;
            let term = if word == Word::Roll { stack.remove(cell) } else { stack[cell].clone() };
            stack.push(term);
        }
        Op::Word(word) if let Some(order) = word.shuffle() => {
            let taken = stack.len().checked_sub(word.takes())?..stack.len();
            order.iter().for_each(|&cell| stack.push(stack[taken.start + cell].clone()));
            stack.drain(taken);
        }
        Op::Word(word) if word.takes() == 1 => {
            let a = stack.pop()?;
            stack.push(terms.unary(word, a)?);
        }
        Op::Word(word) => {
            let b = stack.pop()?;
            let a = stack.pop()?;
            if word == Word::DivRem {
                stack.push(terms.binary(Word::Div, a.clone(), b.clone())?);
            }
            stack.push(terms.binary(if word == Word::DivRem { Word::Rem } else { word }, a, b)?);
        }
        Op::If(_) | Op::Goto(_) | Op::Call(_) => return None,
    }
    Some(())
}
