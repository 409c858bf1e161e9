//! The plain interpreter. It has the last word on every answer, and every fast path is tested against it.

use crate::{Item, MAX_DEPTH, Op, Word};

/// Why a run ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A word lacked a cell.
    #[error("stack underflow")]
    Underflow,
    /// The stack passed [`MAX_DEPTH`].
    #[error("stack overflow: it holds {MAX_DEPTH} cells")]
    Overflow,
    /// A zero divisor, or the least integer divided by -1.
    #[error("division by zero, or of -2147483648 by -1")]
    Division,
    /// A stray jump was taken.
    #[error("a jump that lands on no instruction of its definition")]
    Jump,
    /// The step limit was passed.
    #[error("the step limit was passed")]
    Steps,
}

/// The data stack. It derefs to its cells, deepest first.
#[derive(Clone, Copy, Debug)]
pub struct Stack {
    cells: [i32; MAX_DEPTH],
    depth: usize,
}

impl std::ops::Deref for Stack {
    type Target = [i32];

    #[inline]
    fn deref(&self) -> &[i32] {
        &self.cells[..self.depth]
    }
}

impl Stack {
    #[inline]
    fn push(&mut self, value: i32) -> Result<(), Fault> {
        *self.cells.get_mut(self.depth).ok_or(Fault::Overflow)? = value;
        self.depth += 1;
        Ok(())
    }

    #[inline]
    fn pop(&mut self) -> Result<i32, Fault> {
        self.depth = self.depth.checked_sub(1).ok_or(Fault::Underflow)?;
        Ok(self.cells[self.depth])
    }

    /// The index of the cell `n` below the top.
    #[inline]
    fn below(&self, n: i32) -> Result<usize, Fault> {
        usize::try_from(n).ok().and_then(|n| self.depth.checked_sub(n + 1)).ok_or(Fault::Underflow)
    }

    #[inline]
    fn pick(&mut self, n: i32) -> Result<(), Fault> {
        self.push(self.cells[self.below(n)?])
    }

    #[inline]
    fn roll(&mut self, n: i32) -> Result<(), Fault> {
        (self.below(n)?..self.depth - 1).for_each(|index| self.cells.swap(index, index + 1));
        Ok(())
    }

    /// Applies a word that takes two cells and leaves one.
    #[inline(always)]
    fn combine(&mut self, word: Word) -> Result<(), Fault> {
        let b = self.pop()?;
        let a = self.pop()?;
        self.push(word.binary(a, b).ok_or(Fault::Division)?)
    }

    #[inline]
    fn apply(&mut self, word: Word) -> Result<(), Fault> {
        match word {
            Word::Dup => self.pick(0),
            Word::Over => self.pick(1),
            Word::Pick2 => self.pick(2),
            Word::Pick3 => self.pick(3),
            Word::Pick4 => self.pick(4),
            Word::Pick => self.pop().and_then(|n| self.pick(n)),
            Word::Swap => self.roll(1),
            Word::Rot => self.roll(2),
            Word::RotBack => self.roll(2).and_then(|()| self.roll(2)),
            Word::Roll3 => self.roll(3),
            Word::Roll4 => self.roll(4),
            Word::Roll => self.pop().and_then(|n| self.roll(n)),
            Word::Drop => self.pop().map(drop),
            Word::DivRem => {
                let (b, a) = (self.pop()?, self.pop()?);
                [Word::Div, Word::Rem].iter().try_for_each(|half| self.push(half.binary(a, b).ok_or(Fault::Division)?))
            }
            Word::Neg | Word::Inc | Word::Dec | Word::Not | Word::IsZero | Word::IsPos | Word::IsNeg => {
                let a = self.pop()?;
                self.push(word.unary(a).expect("a word of one cell has a value for each"))
            }
            Word::Add | Word::Sub | Word::Mul | Word::Div | Word::Rem => self.combine(word),
            Word::And | Word::Or | Word::Xor | Word::Gt | Word::Lt | Word::Eq => self.combine(word),
            // These have instructions of their own, which hold the operand. Without it they lead nowhere.
            Word::Goto | Word::If | Word::Const => Err(Fault::Jump),
        }
    }
}

/// One program, ready to run on any inputs.
#[derive(Clone, Debug)]
pub struct Interpreter {
    ops: Vec<Op>,
    steps: u32,
}

impl Interpreter {
    /// Takes instructions with no calls, as [`Genome::flatten`](crate::Genome::flatten) gives, and the step limit.
    pub fn new(ops: Vec<Op>, steps: u32) -> Interpreter {
        Interpreter { ops, steps }
    }

    /// The stack that the program leaves.
    pub fn run(&self, inputs: &[i32]) -> Result<Stack, Fault> {
        self.trace(inputs, |_, _| ())
    }

    /// Runs the program, and shows `watch` each step: the instruction's index, and the stack after it.
    #[inline]
    pub fn trace(&self, inputs: &[i32], mut watch: impl FnMut(usize, &[i32])) -> Result<Stack, Fault> {
        let mut stack = Stack { cells: [0; MAX_DEPTH], depth: 0 };
        inputs.iter().try_for_each(|&value| stack.push(value))?;
        let (mut index, mut steps_left) = (0, self.steps);
        while let Some(&op) = self.ops.get(index) {
            steps_left = steps_left.checked_sub(1).ok_or(Fault::Steps)?;
            let mut next = index + 1;
            match op {
                Op::Word(word) => stack.apply(word)?,
                Op::Const(value) => stack.push(value.into())?,
                Op::If(target) if stack.pop()? != 0 => next = target,
                Op::If(_) => {}
                Op::Goto(target) => next = target,
                Op::Call(_) => return Err(Fault::Jump),
            }
            watch(index, &stack);
            index = next;
        }
        if index == self.ops.len() { Ok(stack) } else { Err(Fault::Jump) }
    }

    /// Whether the program ends without a fault and leaves exactly the item's outputs.
    pub fn passes(&self, item: &Item) -> bool {
        self.run(&item.inputs).is_ok_and(|stack| *stack == item.outputs)
    }

    /// The number of items that the program passes.
    pub fn score(&self, items: &[Item]) -> usize {
        items.iter().filter(|item| self.passes(item)).count()
    }
}
