//! Tasks and their items.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::MAX_DEPTH;
use crate::genome::MAX_NAME_BYTES;

/// The numbers of inputs and outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Signature {
    /// The depth at the start.
    pub inputs: usize,
    /// The depth at the end.
    pub outputs: usize,
}

/// One example: the stack before and after, deepest cell first.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Item {
    /// The stack before.
    pub inputs: Vec<i32>,
    /// The whole stack after.
    pub outputs: Vec<i32>,
    /// Its line in the user's file, counted from 1, for messages.
    pub line: u32,
}

impl Item {
    /// The item's numbers of inputs and outputs.
    pub fn signature(&self) -> Signature {
        Signature { inputs: self.inputs.len(), outputs: self.outputs.len() }
    }
}

/// The examples of one function. The name and comment are the user's text, and no search sees them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Task {
    /// The name for the answer.
    pub name: String,
    /// The rest of the header line.
    pub comment: String,
    /// The examples.
    pub items: Vec<Item>,
}

/// Why a list of items is not a task, or cannot be searched.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TaskError {
    /// There is nothing to pass.
    #[error("no items")]
    Empty,
    /// Over [`Task::MAX_ITEMS`].
    #[error("too many items: the limit is {}", Task::MAX_ITEMS)]
    TooMany,
    /// The name or the comment is over its limit.
    #[error("the name or the comment is too long: the limits are {MAX_NAME_BYTES} and {MAX_COMMENT_BYTES} bytes")]
    LongHeader,
    /// The item on this line does not fit on the stack.
    #[error("line {0}: more than {MAX_DEPTH} inputs or outputs, which is all that the stack holds")]
    TooDeep(u32),
    /// The items on these lines have the same inputs and different outputs.
    #[error("lines {0} and {1} contradict each other: the same inputs have different outputs")]
    Contradiction(u32, u32),
    /// The items on these lines change the depth by different amounts.
    #[error("lines {0} and {1} change the stack's depth by different amounts, so no valid program passes both")]
    DepthChange(u32, u32),
}

const MAX_COMMENT_BYTES: usize = 65_536;

impl Task {
    /// The most items in one task.
    pub const MAX_ITEMS: usize = 100_000;

    /// Checks the limits, and that no two items contradict each other.
    pub fn validate(&self) -> Result<(), TaskError> {
        match self.items.len() {
            0 => return Err(TaskError::Empty),
            1..=Task::MAX_ITEMS => {}
            _ => return Err(TaskError::TooMany),
        }
        if self.name.len() > MAX_NAME_BYTES || self.comment.len() > MAX_COMMENT_BYTES {
            return Err(TaskError::LongHeader);
        }
        let mut seen = HashMap::new();
        for item in &self.items {
            if item.inputs.len().max(item.outputs.len()) > MAX_DEPTH {
                return Err(TaskError::TooDeep(item.line));
            }
            let first = *seen.entry(&item.inputs).or_insert(item);
            if first.outputs != item.outputs {
                return Err(TaskError::Contradiction(first.line, item.line));
            }
        }
        Ok(())
    }

    /// The signature to search for: that of the shallowest item, when all change the depth by the same amount.
    pub fn signature(&self) -> Result<Signature, TaskError> {
        let first = self.items.first().ok_or(TaskError::Empty)?;
        let change = |item: &Item| item.outputs.len() as isize - item.inputs.len() as isize;
        match self.items.iter().find(|item| change(item) != change(first)) {
            Some(other) => Err(TaskError::DepthChange(first.line, other.line)),
            None => self.items.iter().map(Item::signature).min().ok_or(TaskError::Empty),
        }
    }
}
