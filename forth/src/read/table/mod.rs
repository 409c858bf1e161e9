//! Tables whose rows are items: CSV, TSV, columns between spaces, and OEIS b-files.

mod columns;
mod hex;
mod parts;
mod rows;
mod spread;

use super::examples::{Cell, Example, Examples, Form};
use super::file_name::FileName;
use super::lines::{Line, Source};
use super::roles::counts_up;
use super::{Context, Layout, Radix, ReadError, Reading, counted, values};
use parts::Parts;
use rows::{Row, Separator};

const MOST_NUMBERS_IN_TITLE: usize = 9;

pub(super) fn read(source: &Source, name: &FileName, context: &mut Context) -> Result<Reading, ReadError> {
    let separator = Separator::of(source);
    let mut rows = separator.rows(source)?;
    if separator == Separator::Spaces {
        spread::remove_dashes(&mut rows)?;
    }
    spread::spread_cells(&mut rows)?;
    if !context.options.chooses_columns() {
        spread::unfold(&mut rows)?;
    }
    hex::mark_rows(&mut rows, context.radix == Some(Radix::Hexadecimal));
    if let Some(header) = commented_header(source, separator, &rows) {
        rows.insert(0, header);
    }
    let Some(parts) = Parts::of(&rows) else {
        let Some(first) = rows.first() else { return Ok(Reading::empty()) };
        return Err(ReadError::on_line(first.line, "no items: neither this line nor a later one has a number"));
    };
    refuse_lost_values(&parts)?;
    let columns = parts.columns();
    if context.options.layout.is_some_and(|layout| layout != Layout::Rows) {
        let cause = "--layout needs a block of numbers, with no empty cell, and no text but a label before each row";
        return Err(ReadError::on_line(columns.first_line, cause));
    }
    let roles = columns.roles(context.options)?;
    refuse_ragged(&parts, &roles.used().collect::<Vec<_>>(), source.is_sheet)?;

    let (examples, form) = match (&roles.inputs[..], &roles.outputs[..]) {
        ([], &[column]) => (terms(&parts, column, context.options.offset)?, Form::Sequence("a column of terms")),
        (inputs, outputs) => {
            // The terms of a b-file, which has `n a(n)` on each line, may grow past 32 bits.
            let is_indexed =
                || !name.is_table() && !source.is_sheet && separator.is_blank() && counts_up(parts.cells(inputs[0]));
            let form = if inputs.len() == 1 && outputs.len() == 1 && (name.sequence_number().is_some() || is_indexed())
            {
                Form::Sequence("a sequence with its indices")
            } else {
                let header =
                    parts.header.map_or("no header".into(), |header| format!("a header on line {}", header.line));
                let separator = if source.is_sheet { String::new() } else { format!("{} and ", separator.name()) };
                Form::Items(format!(", with {separator}{header}; {}", columns.described(&roles)))
            };
            (items(&parts, inputs, outputs)?, form)
        }
    };
    let reading = values::read(columns.named(examples, &roles), form, context)?;

    columns.note_unused(&roles, context);
    context.note_left_out("row", parts.left_out.iter().map(|row| row.shown()).collect());
    // Among the rows, a comment may be a row whose first cell went wrong.
    let comments = source.all_lines().skip(columns.header_line).filter(|line| line.is_comment());
    context.note_left_out("comment", comments.map(Line::shown).collect());
    Ok(reading)
}

/// A header written as a comment, such as `# input,output`, just above the first row.
fn commented_header(source: &Source, separator: Separator, rows: &[Row]) -> Option<Row> {
    let first = rows.first().filter(|first| first.has_numbers())?;
    let comment = source.all_lines().nth(first.line.checked_sub(2)?)?;
    let is_header = |row: &Row| row.written == first.written && row.names_roles() && !row.has_numbers();
    separator.comment_row(comment).filter(is_header)
}

/// A title may have a date in it. But a row with more numbers than the whole table is where the examples are.
fn refuse_lost_values(parts: &Parts) -> Result<(), ReadError> {
    let numbers = |row: &Row| {
        let runs = row.cells.iter().flat_map(|cell| cell.split(|c: char| !c.is_numeric()));
        runs.filter(|run| !run.is_empty()).count()
    };
    let in_table = parts.body.iter().map(|row| numbers(row)).sum::<usize>().max(MOST_NUMBERS_IN_TITLE);
    let cause = "this line has more numbers than the table, and is none of its rows: write each item like `1 2 -> 3`";
    let lost = parts.left_out.iter().chain(&parts.header).find(|row| numbers(row) > in_table.max(row.cells.len()));
    lost.map_or(Ok(()), |row| Err(ReadError::on_line(row.line, cause)))
}

/// A row with a cell too many or too few may have the others in the wrong columns. A sheet's row is never short:
/// its last cells are empty.
fn refuse_ragged(parts: &Parts, used: &[usize], is_sheet: bool) -> Result<(), ReadError> {
    let needed = used.iter().chain(&parts.numeric).max().map_or(0, |last| last + 1);
    let width = parts.header.map_or(needed, |header| needed.max(header.cells.len()).min(header.written));
    // Every row may end in a separator that the header lacks.
    let usual = parts.body.iter().map(|row| row.written).min().unwrap_or(0);
    let most = parts.header.map_or(usize::MAX, |header| header.written.max(usual));
    for row in &parts.body {
        let has_number = |column: &usize| row.has_number(*column);
        let extra = (width..row.cells.len()).find(has_number).map(|column| (column, row.cells.len()));
        let shifted =
            (row.written > most && (needed..width).any(|column| has_number(&column))).then_some((most, row.written));
        if let Some((column, cells)) =
            extra.or(shifted).or((row.written < needed && !is_sheet).then_some((row.written, row.written)))
        {
            let (cells, model) = (counted(cells, "cell"), if parts.header.is_some() { "header" } else { "table" });
            let cause = format!("a ragged row: it has {cells}, and the {model} has {width}");
            return Err(ReadError::at(row.line, column + 1, cause));
        }
    }
    Ok(())
}

fn cell(row: &Row, column: usize) -> Cell<'_> {
    Cell { text: row.cell(column), line: row.line as u32, column: column as u32 + 1 }
}

fn terms<'a>(parts: &Parts<'a>, column: usize, offset: Option<i32>) -> Result<Examples<'a>, ReadError> {
    // With no index to say otherwise, every later term would take the wrong place.
    if let Some(row) = parts.body.iter().skip(1).find(|row| row.after_gap) {
        return Err(ReadError::on_line(row.line - 1, "a gap in a column of terms: fill it, or remove the line"));
    }
    Examples::of_terms(parts.body.iter().map(|row| cell(row, column)), offset)
}

fn items<'a>(parts: &Parts<'a>, inputs: &[usize], outputs: &[usize]) -> Result<Examples<'a>, ReadError> {
    let mut examples = Examples::default();
    for row in &parts.body {
        let cells = |columns: &[usize]| columns.iter().map(|&column| cell(row, column)).collect::<Vec<_>>();
        examples.push(Example::written(cells(inputs), cells(outputs)))?;
    }
    Ok(examples)
}
