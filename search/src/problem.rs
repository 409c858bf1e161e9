//! What an engine is asked: items, the words that it may use, and the step limit.

use forthwith_forth::{Genome, Interpreter, Item, Listing, MAX_DEPTH, Op, Program, Signature, Task, Word, effect};
use serde::{Deserialize, Serialize};

/// The largest step limit.
pub(crate) const MAX_STEPS: u32 = 100_000_000;

/// What programs are written with.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Vocabulary {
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

    fn validate(&self) -> Result<(), String> {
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
            let effect = effect(&self.genome.flatten(&gene.body));
            effect.map(drop).map_err(|invalid| format!("no search can use the gene {}: {invalid}", gene.name))
        })
    }
}

/// A task as engines see it: no name, at least one item, and one signature for all items.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub items: Vec<Item>,
    pub vocabulary: Vocabulary,
    /// The step limit for one item.
    pub steps: u32,
}

impl Problem {
    pub fn signature(&self) -> Signature {
        self.items[0].signature()
    }

    /// The plain interpreter for a program that is written with this problem's vocabulary.
    pub fn interpreter(&self, program: &Program) -> Interpreter {
        Interpreter::new(self.vocabulary.genome.flatten(program), self.steps)
    }

    pub fn listing(&self, program: &Program) -> Listing {
        Listing::new(program, &self.vocabulary.genome)
    }

    /// The same words and step limit, for other items.
    pub fn with_items(&self, items: Vec<Item>) -> Problem {
        Problem { items, vocabulary: self.vocabulary.clone(), steps: self.steps }
    }

    /// Checks all that engines assume.
    pub fn validate(&self) -> Result<(), String> {
        if !(1..=Task::MAX_ITEMS).contains(&self.items.len()) {
            return Err(format!("a search needs 1 to {} items", Task::MAX_ITEMS));
        }
        let signature = self.signature();
        if signature.inputs.max(signature.outputs) > MAX_DEPTH
            || self.items.iter().any(|item| item.signature() != signature)
        {
            return Err("the items need one signature that fits on the stack".into());
        }
        if !(1..=MAX_STEPS).contains(&self.steps) {
            return Err(format!("the step limit must be from 1 to {MAX_STEPS}"));
        }
        self.vocabulary.validate()
    }
}
