//! The validity check: one stack depth at each instruction, and nothing out of reach.

use crate::{MAX_DEPTH, Op, Signature, Word};

/// Why a program is not valid. Instructions are counted from 0, with genes expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// `PICK`, `ROLL` or a call.
    #[error("instruction {0} has no fixed effect on the stack")]
    NotStatic(usize),
    /// Too few cells.
    #[error("the stack is too shallow for instruction {0}")]
    Underflow(usize),
    /// Too many cells.
    #[error("the stack holds more than {MAX_DEPTH} cells before instruction {0}")]
    Overflow(usize),
    /// A jump to an operand, or outside its definition.
    #[error("instruction {0} jumps to no instruction")]
    Stray(usize),
    /// Two ways to one instruction, with different depths.
    #[error("the stack can have different depths before instruction {0}")]
    TwoDepths(usize),
    /// Dead code, or no way to the end.
    #[error("instruction {0} cannot be reached")]
    Unreachable(usize),
}

/// The depth before each instruction and at the end, from this many inputs. The program is valid for a signature
/// when the last of them is its number of outputs.
pub fn depths(ops: &[Op], inputs: usize) -> Result<Vec<usize>, Invalid> {
    let mut known = vec![None; ops.len() + 1];
    let mut open = vec![(0, inputs)];
    while let Some((index, depth)) = open.pop() {
        if depth > MAX_DEPTH {
            return Err(Invalid::Overflow(index));
        }
        match known[index].replace(depth) {
            Some(earlier) if earlier != depth => return Err(Invalid::TwoDepths(index)),
            Some(_) => continue,
            None => {}
        }
        let Some(&op) = ops.get(index) else { continue };
        let word = op.word().filter(|word| !matches!(word, Word::Pick | Word::Roll));
        let word = word.ok_or(Invalid::NotStatic(index))?;
        let after = depth.checked_sub(word.takes()).ok_or(Invalid::Underflow(index))? + word.leaves();
        match op.target() {
            Some(target) if target > ops.len() => return Err(Invalid::Stray(index)),
            Some(target) => open.push((target, after)),
            None => {}
        }
        if word != Word::Goto {
            open.push((index + 1, after));
        }
    }
    known.iter().enumerate().map(|(index, depth)| depth.ok_or(Invalid::Unreachable(index))).collect()
}

/// The signature with the fewest inputs for which the program is valid.
pub fn effect(ops: &[Op]) -> Result<Signature, Invalid> {
    let mut inputs = 0;
    loop {
        match depths(ops, inputs) {
            Ok(depths) => return Ok(Signature { inputs, outputs: depths[ops.len()] }),
            Err(Invalid::Underflow(_)) if inputs < MAX_DEPTH => inputs += 1,
            Err(invalid) => return Err(invalid),
        }
    }
}
