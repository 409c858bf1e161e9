//! The words, constants and genes that a search or the compiler may use.

use serde::{Deserialize, Serialize};

use crate::{Genome, Op, Word, effect};

/// What programs are written with.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Vocabulary {
    /// Static words, ascending, each once. `GOTO`, `IF` and `CONST` count as words.
    pub words: Vec<Word>,
    /// The operands of `CONST`, ascending, each once.
    pub constants: Vec<i8>,
    pub genome: Genome,
    /// The genes that programs may call, ascending, each once. Each is valid for some signature.
    pub genes: Vec<u8>,
}

impl Vocabulary {
    /// Every static word, these constants, and no genes.
    pub fn with_constants(constants: impl IntoIterator<Item = i8>) -> Vocabulary {
        let (words, constants) = (Word::STATIC.to_vec(), constants.into_iter().collect());
        Vocabulary { words, constants, genome: Genome::default(), genes: Vec::new() }
    }

    /// Whether a program that is written with this vocabulary may hold the instruction.
    pub fn allows(&self, op: Op) -> bool {
        match op {
            Op::Call(gene) => self.genes.contains(&gene),
            Op::Const(value) if !self.constants.contains(&value) => false,
            _ => op.word().is_some_and(|word| self.words.contains(&word)),
        }
    }

    /// Every instruction that it allows: its words in order, with `CONST` once for each operand, and then its genes.
    /// A jump lands on the instruction after it, when it stands alone.
    pub fn instructions(&self) -> impl Iterator<Item = Op> {
        let spell = |&word: &Word| match word {
            Word::Const => self.constants.iter().copied().map(Op::Const).collect(),
            Word::If => vec![Op::If(1)],
            Word::Goto => vec![Op::Goto(1)],
            plain => vec![Op::Word(plain)],
        };
        self.words.iter().flat_map(spell).chain(self.genes.iter().copied().map(Op::Call))
    }

    /// What one of its instructions runs: a gene's body with its calls expanded, or else the instruction itself.
    pub fn code(&self, op: Op) -> Vec<Op> {
        match op {
            Op::Call(gene) => self.genome.flatten(&self.genome.genes()[usize::from(gene)].body),
            Op::Word(_) | Op::Const(_) | Op::If(_) | Op::Goto(_) => vec![op],
        }
    }

    /// Checks what the fields promise.
    pub fn validate(&self) -> Result<(), String> {
        fn ascending<T: Ord>(values: &[T]) -> bool {
            values.is_sorted_by(|a, b| a < b)
        }
        if !(ascending(&self.words) && ascending(&self.constants) && ascending(&self.genes)) {
            return Err("words, constants or genes are repeated or out of order".into());
        }
        if let Some(word) = self.words.iter().find(|word| !Word::STATIC.contains(word)) {
            return Err(format!("{word} has no fixed effect on the stack, so no search can use it"));
        }
        self.genes.iter().try_for_each(|&index| {
            let gene = self.genome.genes().get(usize::from(index)).ok_or("an allowed gene is not defined")?;
            let effect = effect(&self.code(Op::Call(index)));
            effect.map(drop).map_err(|invalid| format!("no search can use the gene {}: {invalid}", gene.name))
        })
    }
}
