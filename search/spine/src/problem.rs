//! What an engine is asked: items, the words that it may use, and the step limit.

use forthwith_language::{Interpreter, Item, Listing, MAX_DEPTH, Program, Signature, Task, Vocabulary};
use serde::{Deserialize, Serialize};

/// The largest step limit.
pub const MAX_STEPS: u32 = 100_000_000;

/// A task as engines see it: no name, at least one item, and one signature for all items.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Problem {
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
