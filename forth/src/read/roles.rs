//! Which of several columns or lists are inputs, and which outputs.

use super::examples::Examples;
use super::names::{Role, is_one_of, words};
use super::{Context, ReadError, ReadOptions, counted, first_few};
use crate::MAX_DEPTH;
use crate::text::shown;

pub(super) const MAX_COLUMNS: usize = 1000;

/// Whether this is the name of a column that only numbers the rows.
pub(super) fn numbers_rows(name: &str) -> bool {
    let names = ["", "#", "id", "no", "s.no", "sr. no", "№", "row", "index", "case", "unnamed: 0"];
    is_one_of(name.trim_end_matches('.'), &names)
}

/// Whether the texts are numbers that count up by one.
pub(super) fn counts_up<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let mut values = texts.map(|text| text.replace('\u{2212}', "-").parse::<i32>().ok().map(i64::from));
    let Some(Some(first)) = values.next() else { return false };
    values.zip(first + 1..).all(|(value, expected)| value == Some(expected))
}

/// Columns, counted from 0, in the order of the stack.
pub(super) struct Roles {
    pub(super) inputs: Vec<usize>,
    pub(super) outputs: Vec<usize>,
}

impl Roles {
    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().chain(&self.outputs).copied()
    }
}

/// What is known of the columns, apart from their cells.
pub(super) struct Columns<'a> {
    /// Of each column, or empty.
    pub(super) names: Vec<&'a str>,
    /// The role that the text gives each column.
    pub(super) roles: Vec<Option<Role>>,
    /// The columns with a name or a cell.
    pub(super) present: Vec<usize>,
    /// Those that are meant to hold values, even wrong ones: not text, and not the rows' own numbers.
    pub(super) with_values: Vec<usize>,
    pub(super) header_line: usize,
    pub(super) first_line: usize,
}

impl Columns<'_> {
    pub(super) fn roles(&self, options: &ReadOptions) -> Result<Roles, ReadError> {
        let roles = if options.columns.is_empty() {
            self.roles_by_name(options)?
        } else {
            let chosen = options.columns.iter().map(|choice| self.chosen(choice));
            last_are_outputs(chosen.collect::<Result<_, _>>()?, options)?
        };
        if roles.inputs.len().max(roles.outputs.len()) > MAX_DEPTH {
            let cause = format!(
                "more than {MAX_DEPTH} inputs or outputs, which is all that the stack holds: pass --columns or --layout"
            );
            return Err(ReadError::on_line(self.header_line, cause));
        }
        Ok(roles)
    }

    fn roles_by_name(&self, options: &ReadOptions) -> Result<Roles, ReadError> {
        let mut inputs = self.with_role(Role::Input);
        let outputs = self.with_role(Role::Output);
        let mut others = self.with_values.clone();
        others.retain(|&column| self.roles[column].is_none());
        match (inputs.is_empty(), outputs.is_empty()) {
            (true, true) if others.len() == 1 && self.present.len() > 1 => {
                let cause = format!(
                    "only one column has numbers: to read it as a sequence, pass `--columns {}`",
                    others[0] + 1
                );
                Err(ReadError::on_line(self.first_line, cause))
            }
            (true, true) => last_are_outputs(others, options),
            (true, false) => Ok(Roles { inputs: others, outputs }),
            (false, true) if others.is_empty() && options.outputs.is_some() => last_are_outputs(inputs, options),
            (false, true) if others.is_empty() => {
                let cause = "no output: every column is named as an input. Add one, or pass --outputs";
                Err(ReadError::on_line(self.header_line, cause))
            }
            (false, true) => {
                let Roles { inputs: unnamed, outputs } = last_are_outputs(others, options)?;
                if !unnamed.is_empty() {
                    inputs.extend(unnamed);
                    inputs.sort_unstable();
                }
                Ok(Roles { inputs, outputs })
            }
            (false, false) => Ok(Roles { inputs, outputs }),
        }
    }

    /// The columns with this role, in the order of the numbers in their names.
    fn with_role(&self, wanted: Role) -> Vec<usize> {
        let mut columns = self.present.clone();
        columns.retain(|&column| self.roles[column] == Some(wanted));
        let number = |column: &usize| words(self.names[*column]).iter().rev().find_map(|word| word.parse::<u32>().ok());
        if columns.iter().all(|column| number(column).is_some()) {
            columns.sort_by_cached_key(number);
        }
        columns
    }

    fn chosen(&self, choice: &str) -> Result<usize, ReadError> {
        let choice = choice.trim();
        let by_name = self.present.iter().find(|&&column| self.names[column].to_lowercase() == choice.to_lowercase());
        let by_number = || self.present.iter().find(|&&column| choice.parse() == Ok(column + 1));
        let missing =
            || format!("--columns names {}, but the columns are {}", shown(choice), self.shown(&self.present));
        by_name.or_else(by_number).copied().ok_or_else(|| ReadError::new(missing()))
    }

    /// Columns as a note names them.
    fn shown(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| match self.names[column] {
            "" => format!("column {}", column + 1),
            name => shown(name),
        };
        if columns.is_empty() { "none".into() } else { first_few(columns.iter().map(one), MAX_DEPTH) }
    }

    pub(super) fn described(&self, roles: &Roles) -> String {
        format!("inputs: {}; outputs: {}", self.shown(&roles.inputs), self.shown(&roles.outputs))
    }

    /// The examples, with the names of their columns.
    pub(super) fn named<'e>(&self, examples: Examples<'e>, roles: &Roles) -> Examples<'e> {
        let names = |columns: &[usize]| columns.iter().map(|&column| self.names[column].into()).collect();
        Examples { input_names: names(&roles.inputs), output_names: names(&roles.outputs), ..examples }
    }

    /// Says which options and which columns had no effect.
    pub(super) fn note_unused(&self, roles: &Roles, context: &mut Context) {
        if context.options.offset.is_some() && !roles.inputs.is_empty() {
            context.note("--offset does not apply: the file gives its own inputs");
        }
        if context.options.outputs.is_some_and(|outputs| outputs != roles.outputs.len()) {
            context
                .note("--outputs does not apply: the columns' names say which are outputs. --columns overrides them");
        }
        let mut unused = self.present.clone();
        unused.retain(|&column| roles.used().all(|used| used != column));
        if !unused.is_empty() {
            context.note(format!("left out {}: {}", counted(unused.len(), "column"), self.shown(&unused)));
        }
    }
}

fn last_are_outputs(mut columns: Vec<usize>, options: &ReadOptions) -> Result<Roles, ReadError> {
    let outputs = options.outputs.unwrap_or(1);
    let Some(inputs) = columns.len().checked_sub(outputs) else {
        let cause = format!(
            "{} cannot be taken from {} of numbers",
            counted(outputs, "output"),
            counted(columns.len(), "column")
        );
        return Err(ReadError::new(cause));
    };
    Ok(Roles { outputs: columns.split_off(inputs), inputs: columns })
}
