//! A program of the paper's dialect as [`Code`], so that it runs at any width, and can be compared with any other.

use forthwith_language::{Listing, MAX_DEPTH, Op, Word};

use crate::{Code, Definition, Instruction, Label, Primitive};

impl Code {
    /// With 32-bit cells it does just what the listing does, step for step.
    pub fn from_listing(name: &str, listing: &Listing) -> Code {
        let ops = listing.ops();
        let pieces: Vec<Vec<Instruction>> = ops.iter().map(|&op| instructions_of(op)).collect();
        let starts = offsets(pieces.iter().map(Vec::len));
        let addresses = offsets(ops.iter().map(|op| op.bytes()));
        let mut definition = Definition { name: name.into(), ..Definition::default() };
        // Stray jumps go to a fault after the code, and the code jumps over that.
        let has_strays = ops.iter().any(|op| op.target().is_some_and(|target| target > ops.len()));
        let last = starts[ops.len()];
        let moved = |target: usize| starts.get(target).copied().unwrap_or(last + 1);
        for (index, piece) in pieces.into_iter().enumerate() {
            let retarget = |each: Instruction| each.target().map_or(each, |target| each.retarget(moved(target)));
            definition.instructions.extend(piece.into_iter().map(retarget));
            definition.labels.push(Some(label(ops[index], addresses[index], &addresses)));
            definition.labels.resize(starts[index + 1], None);
        }
        if has_strays {
            definition.instructions.extend([Instruction::Jump(last + 2), Instruction::Stray]);
            definition.labels.resize(last + 2, None);
        }
        Code { definitions: vec![definition], most_cells: MAX_DEPTH }
    }
}

/// A program without jumps in standard words. They divide as the system does, which need not be the paper's way.
pub fn as_standard_words(listing: &Listing) -> Option<String> {
    let spell = |op: Op| {
        Some(match op {
            Op::Word(Word::Div) => "/".into(),
            Op::Word(Word::Rem) => "MOD".into(),
            _ => instructions_of(op).into_iter().map(standard_word).collect::<Option<Vec<_>>>()?.join(" "),
        })
    };
    Some(listing.ops().into_iter().map(spell).collect::<Option<Vec<_>>>()?.join(" "))
}

fn standard_word(instruction: Instruction) -> Option<String> {
    use Primitive::*;
    let words = match instruction {
        Instruction::Literal(value) => return Some(value.to_string()),
        Instruction::Apply(word @ (Pick2 | Pick3 | Pick4)) => return Some(format!("{} PICK", word.takes() - 1)),
        Instruction::Apply(word @ (Roll3 | Roll4)) => return Some(format!("{} ROLL", word.takes() - 1)),
        Instruction::Apply(RotBack) => "ROT ROT",
        Instruction::Apply(QuotRem) => "/MOD SWAP",
        Instruction::Apply(word) => word.name(),
        Instruction::Pick => "PICK",
        Instruction::Roll => "ROLL",
        _ => return None,
    };
    Some(words.into())
}

/// Where each piece starts when pieces of these sizes are laid end to end, and then the end.
fn offsets(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut offsets = vec![0];
    sizes.for_each(|size| offsets.push(offsets[offsets.len() - 1] + size));
    offsets
}

fn label(op: Op, address: usize, addresses: &[usize]) -> Label {
    let name = op.word().map_or("?", Word::name);
    let word = match (op, op.target().and_then(|target| addresses.get(target))) {
        (Op::Const(value), _) => format!("{name} {value}"),
        (_, Some(&target)) => format!("{name} {}", target as i64 - address as i64 - 1),
        (_, None) => name.into(),
    };
    Label { place: address, word }
}

/// None of these needs more cells on the way than the word does, so an overflow comes at the same word.
fn instructions_of(op: Op) -> Vec<Instruction> {
    use Primitive::*;
    let word = match op {
        Op::Word(word) => word,
        Op::Const(value) => return vec![Instruction::Literal(value.into())],
        Op::If(target) => return vec![Instruction::JumpUnlessZero(target)],
        Op::Goto(target) => return vec![Instruction::Jump(target)],
        Op::Call(_) => return vec![Instruction::Stray],
    };
    let primitives: &[Primitive] = match word {
        Word::Goto | Word::If | Word::Const => return vec![Instruction::Stray],
        Word::Pick => return vec![Instruction::Pick],
        Word::Roll => return vec![Instruction::Roll],
        Word::Dup => &[Dup],
        Word::Drop => &[Drop],
        Word::Swap => &[Swap],
        Word::Over => &[Over],
        Word::Rot => &[Rot],
        Word::RotBack => &[RotBack],
        Word::Pick2 => &[Pick2],
        Word::Pick3 => &[Pick3],
        Word::Pick4 => &[Pick4],
        Word::Roll3 => &[Roll3],
        Word::Roll4 => &[Roll4],
        Word::Neg => &[Negate],
        Word::Add => &[Add],
        Word::Sub => &[Subtract],
        Word::Mul => &[Multiply],
        Word::Div => &[QuotRem, Drop],
        Word::Rem => &[QuotRem, Nip],
        Word::DivRem => &[QuotRem],
        Word::Inc => &[Increment],
        Word::Dec => &[Decrement],
        Word::And => &[And],
        Word::Or => &[Or],
        Word::Xor => &[Xor],
        Word::Not => &[Invert],
        Word::Gt => &[Greater, Negate],
        Word::Lt => &[Less, Negate],
        Word::Eq => &[Equal, Negate],
        Word::IsZero => &[IsZero, Negate],
        Word::IsPos => &[IsPositive, Negate],
        Word::IsNeg => &[IsNegative, Negate],
    };
    primitives.iter().copied().map(Instruction::Apply).collect()
}
