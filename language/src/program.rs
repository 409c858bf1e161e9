//! Bytecode, and its decoded form, in which jumps name instructions and so survive editing.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::Word;

/// The byte that calls the first gene.
const FIRST_GENE: u8 = Word::ALL.len() as u8 + 1;

/// One decoded instruction. A jump's target is the index of an instruction, or their number for the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// A built-in word without an operand.
    Word(Word),
    /// Pushes a value.
    Const(i8),
    /// Pops a value, and jumps when it is not zero.
    If(usize),
    /// Jumps.
    Goto(usize),
    /// Calls the gene with this index in the genome.
    Call(u8),
}

impl Op {
    /// The target of a jump that lands on an operand or outside its definition. Taking it is a fault.
    pub const STRAY: usize = usize::MAX;

    /// The instruction's length in bytes.
    #[inline]
    pub fn bytes(self) -> usize {
        if matches!(self, Op::Word(_) | Op::Call(_)) { 1 } else { 2 }
    }

    /// The built-in word, unless this is a call.
    #[inline]
    pub fn word(self) -> Option<Word> {
        match self {
            Op::Word(word) => Some(word),
            Op::Const(_) => Some(Word::Const),
            Op::If(_) => Some(Word::If),
            Op::Goto(_) => Some(Word::Goto),
            Op::Call(_) => None,
        }
    }

    /// Where a jump goes.
    #[inline]
    pub fn target(self) -> Option<usize> {
        match self {
            Op::If(target) | Op::Goto(target) => Some(target),
            _ => None,
        }
    }

    /// The same instruction with a jump's target moved. A stray jump stays stray.
    pub fn retarget(self, moved: impl FnOnce(usize) -> usize) -> Op {
        match self {
            Op::If(target) if target != Op::STRAY => Op::If(moved(target)),
            Op::Goto(target) if target != Op::STRAY => Op::Goto(moved(target)),
            other => other,
        }
    }
}

/// The bytecode of one definition, without an end mark. Programs are ordered by length, then by bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Program(Vec<u8>);

/// An instruction as it is stored: a word with its raw operand, or a gene's index.
#[derive(Clone, Copy)]
pub(crate) enum Stored {
    Word(Word, Option<i8>),
    Call(u8),
}

impl Stored {
    pub(crate) fn append_to(self, code: &mut Vec<u8>) {
        match self {
            Stored::Word(word, operand) => code.extend([word.byte()].into_iter().chain(operand.map(|k| k as u8))),
            Stored::Call(gene) => code.push(FIRST_GENE.saturating_add(gene)),
        }
    }
}

impl Program {
    /// Encodes instructions. `None` when a jump is stray or too far for its operand byte.
    pub fn assemble(ops: &[Op]) -> Option<Program> {
        let starts = starts(ops.iter().map(|op| op.bytes()));
        let mut code = Vec::with_capacity(starts[ops.len()]);
        for (&op, &start) in ops.iter().zip(&starts) {
            let offset = |target: usize| i8::try_from(*starts.get(target)? as isize - start as isize - 1).ok();
            let stored = match op {
                Op::Word(word) if word.has_operand() => return None,
                Op::Word(word) => Stored::Word(word, None),
                Op::Const(value) => Stored::Word(Word::Const, Some(value)),
                Op::If(target) => Stored::Word(Word::If, Some(offset(target)?)),
                Op::Goto(target) => Stored::Word(Word::Goto, Some(offset(target)?)),
                Op::Call(gene) => Stored::Call(FIRST_GENE.checked_add(gene).map(|_| gene)?),
            };
            stored.append_to(&mut code);
        }
        Some(Program(code))
    }

    /// Decodes the instructions.
    pub fn ops(&self) -> Vec<Op> {
        let starts = starts(self.stored().map(|stored| 1 + usize::from(matches!(stored, Stored::Word(_, Some(_))))));
        let decode = |(stored, &start): (Stored, &usize)| {
            let target = |offset: i8| {
                let address = (start + 1).checked_add_signed(offset.into());
                address.and_then(|address| starts.binary_search(&address).ok()).unwrap_or(Op::STRAY)
            };
            match stored {
                Stored::Word(word, None) => Op::Word(word),
                Stored::Word(Word::If, Some(offset)) => Op::If(target(offset)),
                Stored::Word(Word::Goto, Some(offset)) => Op::Goto(target(offset)),
                Stored::Word(_, Some(value)) => Op::Const(value),
                Stored::Call(gene) => Op::Call(gene),
            }
        };
        self.stored().zip(&starts).map(decode).collect()
    }

    /// The bytecode.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The length in bytes, with one for each call.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the program does nothing at all.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn stored(&self) -> impl Iterator<Item = Stored> + '_ {
        let mut bytes = self.0.iter().copied();
        std::iter::from_fn(move || {
            let byte = bytes.next()?;
            Some(match Word::from_byte(byte) {
                Some(word) if word.has_operand() => Stored::Word(word, Some(bytes.next()? as i8)),
                Some(word) => Stored::Word(word, None),
                None => Stored::Call(byte.checked_sub(FIRST_GENE)?),
            })
        })
    }

    pub(crate) fn from_stored(instructions: impl IntoIterator<Item = Stored>) -> Program {
        let mut code = Vec::new();
        instructions.into_iter().for_each(|stored| stored.append_to(&mut code));
        Program(code)
    }
}

/// Where each piece starts when pieces of these sizes are laid end to end, and then the end.
pub(crate) fn starts(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = sizes.scan(0, |end, size| {
        *end += size;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

impl TryFrom<Vec<u8>> for Program {
    type Error = &'static str;

    fn try_from(code: Vec<u8>) -> Result<Program, Self::Error> {
        let program = Program(code);
        if Program::from_stored(program.stored()) == program {
            Ok(program)
        } else {
            Err("the bytecode has a zero byte for a word, or lacks its last operand")
        }
    }
}

impl From<Program> for Vec<u8> {
    fn from(program: Program) -> Vec<u8> {
        program.0
    }
}

impl Ord for Program {
    fn cmp(&self, other: &Program) -> Ordering {
        (self.len(), &self.0).cmp(&(other.len(), &other.0))
    }
}

impl PartialOrd for Program {
    fn partial_cmp(&self, other: &Program) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
