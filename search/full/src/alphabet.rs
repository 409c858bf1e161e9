//! What straight code is spelt with, and which pairs are forbidden.

use forthwith_language::{MAX_DEPTH, Op, Program, Word, depths, effect};
use forthwith_spine::Vocabulary;
use forthwith_vector::Instruction;

/// How many depths the stack can have.
pub(super) const DEPTHS: usize = MAX_DEPTH + 1;

/// The terms of longer genes would take more time and room than they save.
const LONGEST_CLEAR_GENE: usize = 16;

/// An instruction of straight code: a word, a constant, a call, or a jump to the next instruction.
pub(super) struct Letter {
    pub op: Op,
    /// With a gene expanded. Jumps count from its start.
    pub code: Vec<Instruction>,
    bytes: Program,
    /// Whether it is a gene that is long or has jumps, which only running can tell anything about.
    pub opaque: bool,
    pub takes: usize,
    pub leaves: usize,
    /// The most cells that it holds at once, with those that it takes.
    peak: usize,
    /// What may not follow it.
    pub ban: Ban,
}

impl Letter {
    fn new(op: Op, flat: Vec<Op>) -> Option<Letter> {
        let effect = effect(&flat).ok()?;
        let peak = depths(&flat, effect.inputs).ok()?.into_iter().max()?;
        let opaque = flat.len() > LONGEST_CLEAR_GENE
            || flat.iter().zip(1..).any(|(op, next)| op.target().is_some_and(|target| target != next));
        let code = flat.into_iter().map(Instruction::from).collect();
        Some(Letter {
            op,
            code,
            bytes: Program::assemble(&[op])?,
            opaque,
            takes: effect.inputs,
            leaves: effect.outputs,
            peak,
            ban: Ban::NOTHING,
        })
    }

    /// The depth after the letter, if it is valid at this one.
    #[inline]
    pub fn after(&self, depth: usize) -> Option<usize> {
        let below = depth.checked_sub(self.takes)?;
        (below + self.peak <= MAX_DEPTH).then_some(below + self.leaves)
    }
}

/// Names a set of letters that may not come next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ban(u8);

impl Ban {
    pub const NOTHING: Ban = Ban(0);
    /// For a cut that was meant to fall one byte later, inside a letter.
    pub const SHORT_LETTERS: Ban = Ban(1);
}

/// Whether the vocabulary has a shorter equal for two instructions, provided that no jump lands on the second.
pub fn is_forbidden(vocabulary: &Vocabulary, first: Op, second: Op) -> bool {
    let shorter = first.word().zip(second.word()).and_then(|(first, second)| replacement(first, second));
    shorter.is_some_and(|shorter| shorter.iter().all(|word| vocabulary.words.contains(word)))
}

/// What does the same as a pair of words in fewer bytes and steps, with the same faults.
fn replacement(first: Word, second: Word) -> Option<&'static [Word]> {
    use Word::*;
    Some(match (first, second) {
        (Const | Dup | Over | Pick2 | Pick3 | Pick4, Drop) | (Dup, And | Or) => &[],
        (Swap, Swap) | (Rot, RotBack) | (RotBack, Rot) | (Neg, Neg) | (Not, Not) | (Inc, Dec) | (Dec, Inc) => &[],
        (Neg | Inc | Dec | Not | IsZero | IsPos | IsNeg, Drop) => &[Drop],
        (Dup, Swap) => &[Dup],
        (Swap, Add) | (Neg, Sub) => &[Add],
        (Neg, Add) => &[Sub],
        (Swap, Mul) => &[Mul],
        (Swap, And) => &[And],
        (Swap, Or) => &[Or],
        (Swap, Xor) => &[Xor],
        (Swap, Eq) => &[Eq],
        (Swap, Gt) => &[Lt],
        (Swap, Lt) => &[Gt],
        (Rot, Rot) => &[RotBack],
        (RotBack, RotBack) => &[Rot],
        _ => return None,
    })
}

/// Up to [`Spelling::LONGEST`] letters. Spellings of one length are ordered as their bytes are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spelling(u64);

impl Spelling {
    pub const LONGEST: usize = 7;
    /// Enough for every word, constant and gene.
    const BITS: u32 = 9;

    pub fn then(self, letter: usize) -> Spelling {
        let used = (u64::BITS - self.0.trailing_zeros()).next_multiple_of(Spelling::BITS);
        Spelling(self.0 | (letter as u64 + 1) << (u64::BITS - Spelling::BITS - used))
    }

    #[inline]
    fn letters(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let letter = ((self.0 >> (u64::BITS - Spelling::BITS)) as usize).checked_sub(1);
            self.0 <<= Spelling::BITS;
            letter
        })
    }
}

pub(super) struct Alphabet {
    /// In the order of their bytes.
    pub letters: Vec<Letter>,
    /// Those of `IF` and `GOTO` that are allowed.
    pub jumps: Vec<Word>,
    /// For each ban, whether it holds each letter.
    bans: Vec<Vec<bool>>,
}

impl Alphabet {
    pub fn new(vocabulary: &Vocabulary, prune: bool) -> Alphabet {
        let constants = (0..=u8::MAX).map(|byte| Op::Const(byte as i8));
        let long = [Op::Goto(1), Op::If(1)].into_iter().chain(constants).filter(|&op| vocabulary.allows(op));
        let words = vocabulary.words.iter().filter(|word| !word.has_operand()).map(|&word| Op::Word(word));
        let gene = |&gene: &u8| {
            Letter::new(Op::Call(gene), vocabulary.genome.flatten(&vocabulary.genome.genes()[usize::from(gene)].body))
        };
        let built_in = long.chain(words).filter_map(|op| Letter::new(op, vec![op]));
        let mut letters: Vec<Letter> = built_in.chain(vocabulary.genes.iter().filter_map(gene)).collect();

        let ops: Vec<Op> = letters.iter().map(|letter| letter.op).collect();
        let mut bans = vec![vec![false; ops.len()], ops.iter().map(|op| op.bytes() == 1).collect()];
        for letter in letters.iter_mut().filter(|_| prune) {
            let banned: Vec<bool> = ops.iter().map(|&second| is_forbidden(vocabulary, letter.op, second)).collect();
            // The ban for cuts is never shared, since it also says where the next cut falls.
            let known = (0..bans.len()).find(|&ban| Ban(ban as u8) != Ban::SHORT_LETTERS && bans[ban] == banned);
            letter.ban = Ban(known.unwrap_or(bans.len()) as u8);
            bans.extend(known.is_none().then_some(banned));
        }
        let jumps = [Word::If, Word::Goto].into_iter().filter(|jump| vocabulary.words.contains(jump)).collect();
        Alphabet { letters, jumps, bans }
    }

    pub fn has_opaque_letters(&self) -> bool {
        self.letters.iter().any(|letter| letter.opaque)
    }

    /// The letters of one byte, or of two, with their numbers.
    #[inline]
    pub fn of_bytes(&self, bytes: usize) -> impl Iterator<Item = (usize, &Letter)> {
        let long = self.letters.partition_point(|letter| letter.op.bytes() == 2);
        let numbers = if bytes == 2 { 0..long } else { long..self.letters.len() };
        numbers.clone().zip(&self.letters[numbers])
    }

    #[inline]
    pub fn is_banned(&self, ban: Ban, letter: usize) -> bool {
        self.bans[usize::from(ban.0)][letter]
    }

    /// Every ban that a letter can leave.
    pub fn bans(&self) -> impl Iterator<Item = Ban> + use<> {
        (0..self.bans.len() as u8).map(Ban).filter(|&ban| ban != Ban::SHORT_LETTERS)
    }

    /// Adds the instructions of a spelling to some code.
    #[inline]
    pub fn expand(&self, spelling: Spelling, code: &mut Vec<Instruction>) {
        for letter in self.spell(spelling) {
            let start = code.len() as i32;
            for &Instruction { word, operand } in &letter.code {
                code.push(Instruction {
                    word,
                    operand: operand + if matches!(word, Word::If | Word::Goto) { start } else { 0 },
                });
            }
        }
    }

    /// Adds the bytes of a spelling to those of a program.
    pub fn write(&self, spelling: Spelling, bytes: &mut Vec<u8>) {
        self.spell(spelling).for_each(|letter| bytes.extend(letter.bytes.as_bytes().iter().copied()));
    }

    #[inline]
    fn spell(&self, spelling: Spelling) -> impl Iterator<Item = &Letter> {
        spelling.letters().map(|letter| &self.letters[letter])
    }
}

/// How many spellings lead from one depth to another in so many bytes, forbidden pairs included.
pub(super) struct Ways(Vec<[[u64; DEPTHS]; DEPTHS]>);

impl Ways {
    pub fn new(alphabet: &Alphabet, longest: usize) -> Ways {
        let mut ways = vec![[[0u64; DEPTHS]; DEPTHS]; longest + 1];
        (0..DEPTHS).for_each(|depth| ways[0][depth][depth] = 1);
        for bytes in 1..=longest {
            for letter in alphabet.letters.iter().filter(|letter| letter.op.bytes() <= bytes) {
                for (from, next) in (0..DEPTHS).filter_map(|from| Some((from, letter.after(from)?))) {
                    let rest = ways[bytes - letter.op.bytes()][next];
                    ways[bytes][from].iter_mut().zip(rest).for_each(|(sum, rest)| *sum = sum.saturating_add(rest));
                }
            }
        }
        Ways(ways)
    }

    #[inline]
    pub fn count(&self, from: usize, bytes: usize, to: usize) -> u64 {
        self.0[bytes][from][to]
    }

    /// The depths that some spelling leads to.
    pub fn ends(&self, from: usize, bytes: usize) -> impl Iterator<Item = usize> {
        (0..DEPTHS).filter(move |&to| self.count(from, bytes, to) > 0)
    }
}
