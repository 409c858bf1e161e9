//! Parallel lists: each holds one input or one output of every item.

use super::examples::{Cell, Example, Examples, Form};
use super::names::{Role, is_one_of};
use super::roles::{Columns, MAX_COLUMNS, counts_up, numbers_rows};
use super::{Context, ReadError, Reading, counted, values};

pub(super) struct List<'a> {
    /// Empty if it has none.
    pub(super) name: String,
    pub(super) role: Option<Role>,
    /// At least one.
    pub(super) cells: Vec<Cell<'a>>,
}

/// The columns of rows that are all as long as the first.
pub(super) fn transposed(rows: Vec<Vec<Cell>>) -> Result<Vec<Vec<Cell>>, ReadError> {
    let width = rows.first().map_or(0, Vec::len);
    let mut columns = vec![Vec::new(); width.min(MAX_COLUMNS)];
    for row in rows {
        let start = row.first().copied().unwrap_or_default();
        if row.len() > MAX_COLUMNS {
            return Err(start.error(format!("too many values in a row: the limit is {MAX_COLUMNS}")));
        }
        if row.len() != width {
            return Err(
                start.error(format!("a ragged row: it has {}, and the first has {width}", counted(row.len(), "value")))
            );
        }
        columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
    }
    Ok(columns)
}

/// `how` follows "read as 5 items" in the note.
pub(super) fn read(mut lists: Vec<List>, how: &str, context: &mut Context) -> Result<Reading, ReadError> {
    if let [y, x] = &mut lists[..]
        && is_one_of(&y.name, &["y", "f(x)"])
        && is_one_of(&x.name, &["x"])
    {
        y.role = y.role.or(Some(Role::Output));
    }
    let Some(first) = lists.first() else { return Ok(Reading::empty()) };
    let line = first.cells[0].line as usize;
    if lists.len() > MAX_COLUMNS {
        return Err(ReadError::on_line(line, format!("too many lists: the limit is {MAX_COLUMNS}")));
    }
    let is_row_number = lists.len() > 2
        && !first.name.is_empty()
        && numbers_rows(&first.name)
        && counts_up(first.cells.iter().map(|cell| cell.text));
    let columns = Columns {
        names: lists.iter().map(|list| list.name.as_str()).collect(),
        roles: lists.iter().map(|list| list.role).collect(),
        present: (0..lists.len()).collect(),
        with_values: (usize::from(is_row_number)..lists.len()).collect(),
        header_line: line,
        first_line: line,
    };
    let roles = columns.roles(context.options)?;
    let used: Vec<_> = roles.used().map(|index| &lists[index]).collect();
    let count = used.first().map_or(0, |list| list.cells.len());
    if let Some(other) = used.iter().find(|list| list.cells.len() != count) {
        let cause = format!(
            "the lists differ in length: this has {}, and the first has {count}",
            counted(other.cells.len(), "value")
        );
        return Err(other.cells[0].error(cause));
    }
    let reading = if let ([], &[terms]) = (&roles.inputs[..], &roles.outputs[..]) {
        let examples = Examples::of_terms(lists[terms].cells.iter().copied(), context.options.offset)?;
        values::read(columns.named(examples, &roles), Form::Sequence("a sequence"), context)?
    } else {
        let mut examples = Examples::default();
        for index in 0..count {
            let cells = |side: &[usize]| side.iter().map(|&list| lists[list].cells[index]).collect::<Vec<_>>();
            examples.push(Example::written(cells(&roles.inputs), cells(&roles.outputs)))?;
        }
        values::read(
            columns.named(examples, &roles),
            Form::Items(format!(" {how}; {}", columns.described(&roles))),
            context,
        )?
    };
    columns.note_unused(&roles, context);
    Ok(reading)
}
