//! A task as it was understood, with all that the text says beside its items.

use super::ReadError;
use super::lines::Source;
use crate::{Item, Task, TaskError};

/// A task, and how it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// It has passed [`Task::validate`].
    pub task: Task,
    /// For the user: a few short lines, without the file's name. A plain `.tst` file has none.
    pub notes: Vec<String>,
    /// The inputs for which the text has a `?` in place of the outputs.
    pub questions: Vec<Vec<i32>>,
    /// One name for each input, or none at all. They are the user's text: short and printable, but not always
    /// distinct, nor fit to name a variable.
    pub input_names: Vec<String>,
    /// The same for the outputs.
    pub output_names: Vec<String>,
    /// For a task of one input and one output, in the order of the text: each input, and its exact output in decimal.
    ///
    /// Unsigned values are as they were written, and outputs past 32 bits, which have no item, follow the others. They
    /// end before the first that has more than [`Reading::MAX_DIGITS`] digits. Other tasks have none.
    pub terms: Vec<(i64, String)>,
    /// Whether the text wrote values from 2³¹ up, which the items hold as negative cells, and no negative value.
    pub unsigned: bool,
}

/// A task as a `.tst` file, with no final line end.
#[doc(hidden)]
pub fn tst_text(task: &Task) -> String {
    let side = |cells: &[i32]| cells.iter().map(|cell| format!("{cell} ")).collect::<String>();
    let tagged = |item: &Item| format!("\n<in> {}</in><out> {}</out>", side(&item.inputs), side(&item.outputs));
    let header = format!("#T {} {}", task.name, task.comment);
    header.trim_end().to_string() + &task.items.iter().map(tagged).collect::<String>()
}

impl Reading {
    /// The most decimal digits in one of the [`terms`](Reading::terms).
    pub const MAX_DIGITS: usize = 1000;

    /// The number that a cell stands for in this text: see [`unsigned`](Reading::unsigned).
    pub fn value_of(&self, cell: i32) -> i64 {
        if self.unsigned { cell.cast_unsigned().into() } else { cell.into() }
    }

    /// Those numbers for several cells, between spaces.
    pub fn text_of(&self, cells: &[i32]) -> String {
        cells.iter().map(|&cell| self.value_of(cell).to_string()).collect::<Vec<_>>().join(" ")
    }

    /// The task as a clean `.tst` file, which reads back as the same items. What that form cannot
    /// hold is in comments: questions, unsigned values, and terms past 32 bits.
    pub fn to_tst(&self) -> String {
        let mut lines = vec![tst_text(&self.task)];
        let is_unsigned = |item: &&Item| self.unsigned && item.inputs.iter().chain(&item.outputs).any(|cell| *cell < 0);
        let unsigned =
            |item: &Item| format!("# unsigned: {} -> {}", self.text_of(&item.inputs), self.text_of(&item.outputs));
        lines.extend(self.task.items.iter().filter(is_unsigned).map(unsigned));
        let large = self.terms.iter().skip(self.task.items.len());
        lines.extend(large.map(|(index, term)| format!("# past 32 bits: {index} -> {term}")));
        lines.extend(self.questions.iter().map(|inputs| format!("# asked: {} -> ?", self.text_of(inputs))));
        lines.join("\n")
    }

    pub(super) fn empty() -> Reading {
        Reading {
            task: Task { name: String::new(), comment: String::new(), items: Vec::new() },
            notes: Vec::new(),
            questions: Vec::new(),
            input_names: Vec::new(),
            output_names: Vec::new(),
            terms: Vec::new(),
            unsigned: false,
        }
    }

    /// Names and checks the task. A `#T` line counts first, then a name that its reader found, then `default_name`.
    pub(super) fn finish(
        mut self,
        source: &Source,
        default_name: String,
        notes: Vec<String>,
    ) -> Result<Reading, ReadError> {
        let (name, comment) = source.header();
        if !name.is_empty() {
            self.task.name = name;
            self.task.comment = comment;
        } else if self.task.name.is_empty() {
            self.task.name = default_name;
        }
        self.notes = notes;
        match self.task.validate() {
            Ok(()) => Ok(self),
            Err(_)
                if source.lines().next().is_none()
                    && source.text.contains(char::is_numeric)
                    && source.header.is_empty() =>
            {
                Err(ReadError::new("no items: every line starts with `#`, `//` or `\\`, and so is a comment"))
            }
            Err(TaskError::Contradiction(first, second)) if first == second => Err(self.contradiction(first)),
            Err(error) => Err(error.into()),
        }
    }

    /// Two items on one line can only be told by their inputs.
    fn contradiction(&self, line: u32) -> ReadError {
        let mut outputs_of = std::collections::HashMap::new();
        let mut items = self.task.items.iter();
        let second = items.find(|item| **outputs_of.entry(&item.inputs).or_insert(&item.outputs) != item.outputs);
        let inputs = second.map(|item| self.text_of(&item.inputs)).unwrap_or_default();
        ReadError::on_line(line as usize, format!("two items contradict each other: `{inputs}` has different outputs"))
    }
}
