//! Which columns of a table are inputs, and which outputs.

use super::layout::{Layout, is_missing};
use super::rows::Row;
use super::{ReadError, ReadOptions, counted, first_few};
use crate::MAX_DEPTH;
use crate::text::shown;

/// How much of a name can give a role.
const MAX_NAME_CHARS: usize = 200;
/// Names of a column that only numbers the rows.
const ROW_NUMBERS: [&str; 9] = ["", "#", "id", "no", "no.", "row", "index", "case", "unnamed: 0"];
/// Names of a column that may well be empty.
const REMARKS: [&str; 4] = ["note", "comment", "remark", "description"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Input,
    Output,
}

/// The words of a name in small letters: `trainOutput_12` has `train`, `output` and `12`.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in name.chars().take(MAX_NAME_CHARS) {
        if c.is_alphanumeric() {
            let goes_on = last.is_alphanumeric() && last.is_numeric() == c.is_numeric();
            match words.last_mut() {
                Some(word) if goes_on && !(last.is_lowercase() && c.is_uppercase()) => word.extend(c.to_lowercase()),
                _ => words.push(c.to_lowercase().collect()),
            }
        }
        last = c;
    }
    words
}

fn role(name: &str) -> Option<Role> {
    let words = words(name);
    // `in` and `out` count only on their own: `Length in cm` names no role.
    let is_filler = |word: &String| word.len() == 1 || word.parse::<u32>().is_ok() || word == "train" || word == "test";
    let alone = words.iter().filter(|word| !is_filler(word)).count() == 1;
    let says = |anywhere: [&str; 2], on_its_own: &[&str]| {
        words.iter().any(|word| anywhere.contains(&word.as_str()) || (alone && on_its_own.contains(&word.as_str())))
    };
    let input = says(["input", "inputs"], &["in", "arg", "argument"]);
    let output = says(["output", "outputs"], &["out", "result", "expected", "answer"]);
    (input != output).then_some(if input { Role::Input } else { Role::Output })
}

/// Whether the row names a column as an input or an output.
pub(super) fn names_roles(row: &Row) -> bool {
    row.cells.iter().any(|name| role(name).is_some())
}

/// Columns, counted from 0, in the order of the stack.
pub(super) struct Roles {
    pub(super) inputs: Vec<usize>,
    pub(super) outputs: Vec<usize>,
}

impl Layout<'_> {
    fn name(&self, column: usize) -> &str {
        let Some(header) = self.header else { return "" };
        let from = if self.header_spans { 0 } else { column };
        (from..=column).rev().map(|column| header.cell(column)).find(|name| !name.is_empty()).unwrap_or_default()
    }

    /// Columns as a note names them.
    pub(super) fn shown(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| match self.name(column) {
            "" => format!("column {}", column + 1),
            name => shown(name),
        };
        if columns.is_empty() { "none".into() } else { first_few(columns.iter().map(one), MAX_DEPTH) }
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.body.iter().map(move |row| row.cell(column))
    }

    /// The columns with a name or a cell.
    pub(super) fn columns(&self) -> Vec<usize> {
        let mut is_used = Vec::new();
        for row in self.body.iter().chain(&self.header) {
            is_used.resize(is_used.len().max(row.cells.len()), false);
            is_used.iter_mut().zip(&row.cells).for_each(|(is_used, cell)| *is_used |= !cell.is_empty());
        }
        (0..is_used.len()).filter(|&column| is_used[column]).collect()
    }

    /// Whether the column's cells count up by one.
    pub(super) fn counts_up(&self, column: usize) -> bool {
        let mut values =
            self.cells(column).map(|cell| cell.replace('\u{2212}', "-").parse::<i32>().ok().map(i64::from));
        let Some(Some(first)) = values.next() else { return false };
        values.zip(first + 1..).all(|(value, expected)| value == Some(expected))
    }

    /// The columns that are meant to hold values, even wrong ones: not text, and not the rows' own numbers.
    fn value_columns(&self) -> Vec<usize> {
        let holds_values = |&column: &usize| {
            let name = self.name(column).to_lowercase();
            let starts_as_number =
                |cell: &str| cell.trim_start_matches(['-', '+', '$', '(']).starts_with(char::is_numeric);
            let is_text = || !self.cells(column).any(starts_as_number) && !self.cells(column).all(is_missing);
            let is_remark = || REMARKS.iter().any(|remark| name.starts_with(remark)) || is_text();
            let is_stray = name.is_empty() && column > self.numeric.last().copied().unwrap_or(0);
            self.numeric.contains(&column) || !(is_stray || is_remark())
        };
        let mut columns: Vec<_> = self.columns().into_iter().filter(holds_values).collect();
        if let [first, _, _, ..] = columns[..]
            && self.header.is_some()
            && ROW_NUMBERS.contains(&self.name(first).to_lowercase().as_str())
            && self.counts_up(first)
        {
            columns.remove(0);
        }
        columns
    }

    /// The columns whose names give them this role, in the order of the numbers in those names.
    fn named(&self, wanted: Role) -> Vec<usize> {
        let mut columns = self.columns();
        columns.retain(|&column| role(self.name(column)) == Some(wanted));
        let number = |column: &usize| words(self.name(*column)).iter().rev().find_map(|word| word.parse::<u32>().ok());
        if columns.iter().all(|column| number(column).is_some()) {
            columns.sort_by_cached_key(number);
        }
        columns
    }

    fn chosen(&self, choice: &str) -> Result<usize, ReadError> {
        let (columns, choice) = (self.columns(), choice.trim());
        let by_name = columns.iter().find(|&&column| self.name(column).to_lowercase() == choice.to_lowercase());
        let by_number = || columns.iter().find(|&&column| choice.parse() == Ok(column + 1));
        let missing = || format!("--columns names {}, but the columns are {}", shown(choice), self.shown(&columns));
        by_name.or_else(by_number).copied().ok_or_else(|| ReadError::new(missing()))
    }

    pub(super) fn roles(&self, options: &ReadOptions) -> Result<Roles, ReadError> {
        let (inputs, outputs) = (self.named(Role::Input), self.named(Role::Output));
        if !options.columns.is_empty() {
            let chosen = options.columns.iter().map(|choice| self.chosen(choice));
            return last_are_outputs(chosen.collect::<Result<_, _>>()?, options);
        }
        let mut others = self.value_columns();
        others.retain(|column| !inputs.contains(column) && !outputs.contains(column));
        match (inputs.is_empty(), outputs.is_empty()) {
            (true, true) if others.len() == 1 && self.columns().len() > 1 => {
                let cause = format!(
                    "only one column has numbers: to read it as a sequence, pass `--columns {}`",
                    others[0] + 1
                );
                Err(ReadError::on_line(self.body.first().map_or(1, |row| row.line), cause))
            }
            (true, true) => last_are_outputs(others, options),
            (true, false) => Ok(Roles { inputs: others, outputs }),
            (false, true) if others.is_empty() && options.outputs.is_some() => last_are_outputs(inputs, options),
            (false, true) if others.is_empty() => {
                let cause = "no output: every column is named as an input. Add one, or pass --outputs";
                Err(ReadError::on_line(self.header.map_or(1, |header| header.line), cause))
            }
            (false, true) => {
                let Roles { inputs: unnamed, outputs } = last_are_outputs(others, options)?;
                let mut inputs = inputs;
                if !unnamed.is_empty() {
                    inputs.extend(unnamed);
                    inputs.sort_unstable();
                }
                Ok(Roles { inputs, outputs })
            }
            (false, false) => Ok(Roles { inputs, outputs }),
        }
    }
}

fn last_are_outputs(mut columns: Vec<usize>, options: &ReadOptions) -> Result<Roles, ReadError> {
    let outputs = options.outputs.unwrap_or(1);
    let Some(inputs) = columns.len().checked_sub(outputs) else {
        let (outputs, columns) = (counted(outputs, "output"), counted(columns.len(), "column"));
        return Err(ReadError::new(format!("{outputs} cannot be taken from {columns} of numbers")));
    };
    Ok(Roles { outputs: columns.split_off(inputs), inputs: columns })
}
