//! What the reader of each form finds: examples whose values are still text.

use super::ReadError;
use crate::text::shown;
use crate::{MAX_DEPTH, Task, TaskError};

/// More than the largest task has, with room for columns that it does not use.
pub(super) const MAX_CELLS: usize = 4_000_000;

/// A piece of the user's text, and its place.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell<'a> {
    pub(super) text: &'a str,
    pub(super) line: u32,
    /// As [`ReadError::column`] counts it.
    pub(super) column: u32,
}

impl Cell<'_> {
    pub(super) fn error(self, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.line as usize, self.column as usize, cause)
    }

    /// An error that quotes the cell, and goes on with `predicate`.
    pub(super) fn fault(self, predicate: &str) -> ReadError {
        self.error(format!("{} {predicate}", shown(self.text)))
    }

    /// The cell as a note names it.
    pub(super) fn shown(self) -> String {
        format!("line {} {}", self.line, shown(self.text))
    }
}

/// Whether the text asks for a value: `?`, or a blank to fill in.
pub(super) fn is_question(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| matches!(c, '?' | '？' | '_'))
}

#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Written(Cell<'a>),
    /// A position in a list or a grid.
    Counted(i32),
}

impl<'a> Input<'a> {
    /// The input of `cell`, which comes after `position` others in a list that starts at `offset`.
    pub(super) fn counted(offset: Option<i32>, position: usize, cell: Cell) -> Result<Input<'a>, ReadError> {
        let index = i32::try_from(i64::from(offset.unwrap_or(0)) + position as i64);
        let cause = "the index does not fit in 32 bits: lower --offset";
        index.map(Input::Counted).map_err(|_| ReadError::on_line(cell.line as usize, cause))
    }

    pub(super) fn cell(self) -> Option<Cell<'a>> {
        match self {
            Input::Written(cell) => Some(cell),
            Input::Counted(_) => None,
        }
    }
}

/// An item, or a question.
pub(super) struct Example<'a> {
    pub(super) inputs: Vec<Input<'a>>,
    pub(super) outputs: Vec<Cell<'a>>,
}

impl<'a> Example<'a> {
    pub(super) fn written(inputs: impl IntoIterator<Item = Cell<'a>>, outputs: Vec<Cell<'a>>) -> Example<'a> {
        Example { inputs: inputs.into_iter().map(Input::Written).collect(), outputs }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell<'a>> {
        self.inputs.iter().filter_map(|input| input.cell()).chain(self.outputs.iter().copied())
    }

    pub(super) fn line(&self) -> u32 {
        self.cells().next().map_or(0, |cell| cell.line)
    }

    pub(super) fn is_question(&self) -> bool {
        !self.outputs.is_empty() && self.outputs.iter().all(|cell| is_question(cell.text))
    }
}

/// How the examples were written, in the words of the note that says so.
pub(super) enum Form {
    /// What follows "read as 5 items".
    Items(String),
    /// What follows "read as". The terms of a sequence may grow past 32 bits.
    Sequence(&'static str),
}

/// The examples of one text.
#[derive(Default)]
pub(super) struct Examples<'a> {
    pub(super) list: Vec<Example<'a>>,
    /// Empty where the text gives none.
    pub(super) input_names: Vec<String>,
    pub(super) output_names: Vec<String>,
}

impl<'a> Examples<'a> {
    /// Adds an example, and stops a text that is over a limit at once.
    pub(super) fn push(&mut self, example: Example<'a>) -> Result<(), ReadError> {
        if self.list.len() == Task::MAX_ITEMS {
            return Err(ReadError::on_line(example.line() as usize, TaskError::TooMany.to_string()));
        }
        let extra_input = example.inputs.get(MAX_DEPTH).and_then(|input| input.cell());
        if let Some(cell) = extra_input.or(example.outputs.get(MAX_DEPTH).copied()) {
            return Err(cell.error(format!("more than {MAX_DEPTH} values, which is all that the stack holds")));
        }
        self.list.push(example);
        Ok(())
    }

    /// The terms of a sequence whose first index is `offset`.
    pub(super) fn of_terms(
        terms: impl IntoIterator<Item = Cell<'a>>,
        offset: Option<i32>,
    ) -> Result<Examples<'a>, ReadError> {
        let mut examples = Examples::default();
        for (position, term) in terms.into_iter().enumerate() {
            examples.push(Example { inputs: vec![Input::counted(offset, position, term)?], outputs: vec![term] })?;
        }
        Ok(examples)
    }
}
