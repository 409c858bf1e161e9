//! Tables: CSV, TSV, columns between spaces, and OEIS b-files.

use super::columns::{Roles, names_roles};
use super::file_name::FileName;
use super::layout::Layout;
use super::lines::{Line, Source};
use super::number::{Numbers, looks_numeric};
use super::rows::{Row, Separator};
use super::sequence::Terms;
use super::{ReadError, ReadOptions, counted, first_few, push_item};
use crate::{Item, MAX_DEPTH};

pub(super) fn items(
    source: &Source,
    name: &FileName,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Item>, ReadError> {
    let separator = Separator::of(source);
    let mut rows = separator.rows(source)?;
    if let Some(header) = commented_header(source, separator, &rows) {
        rows.insert(0, header);
    }
    let Some(layout) = Layout::of(&rows) else {
        let Some(first) = rows.first() else { return Ok(Vec::new()) };
        return Err(ReadError::on_line(first.line, "no items: neither this line nor a later one has a number"));
    };
    let roles = layout.roles(options)?;
    let used: Vec<usize> = roles.inputs.iter().chain(&roles.outputs).copied().collect();
    if roles.inputs.len().max(roles.outputs.len()) > MAX_DEPTH {
        let cause =
            format!("more than {MAX_DEPTH} inputs or outputs, which is all that the stack holds: pass --columns");
        return Err(ReadError::on_line(layout.header.unwrap_or(&rows[0]).line, cause));
    }
    refuse_ragged(&layout, &used)?;

    let cells = layout.body.iter().flat_map(|row| used.iter().map(|&column| row.cell(column)));
    let mut numbers = Numbers::for_cells(cells, options, notes);
    let items = match (&roles.inputs[..], &roles.outputs[..]) {
        ([], &[term]) => terms(&layout, None, term, options, &mut numbers)?,
        (&[index], &[term]) if is_b_file(name, separator, &layout, index) => {
            terms(&layout, Some(index), term, options, &mut numbers)?
        }
        _ => rows_as_items(&layout, &roles, separator, &mut numbers)?,
    };

    if options.offset.is_some() && !roles.inputs.is_empty() {
        notes.push("--offset does not apply: the file gives its own inputs".into());
    }
    if options.outputs.is_some_and(|outputs| outputs != roles.outputs.len()) {
        notes.push(
            "--outputs does not apply: the columns' names say which are outputs. --columns overrides them".into(),
        );
    }
    let unused: Vec<_> = layout.columns().into_iter().filter(|column| !used.contains(column)).collect();
    if !unused.is_empty() {
        notes.push(format!("left out {}: {}", counted(unused.len(), "column"), layout.shown(&unused)));
    }
    if !layout.left_out.is_empty() {
        let rows = first_few(layout.left_out.iter().map(|row| row.shown()), 4);
        notes.push(format!("left out {}: {rows}", counted(layout.left_out.len(), "row")));
    }
    // Among the rows, a comment may be a row whose first cell went wrong.
    let first_line = layout.header.or(layout.body.first().copied()).map_or(0, |row| row.line);
    let comments = || source.all_lines().skip(first_line).filter(|line| line.is_comment());
    if comments().next().is_some() {
        notes.push(format!(
            "left out {}: {}",
            counted(comments().count(), "comment"),
            first_few(comments().map(Line::shown), 4)
        ));
    }
    Ok(items)
}

/// A header written as a comment, such as `# input,output`, just above the first row.
fn commented_header(source: &Source, separator: Separator, rows: &[Row]) -> Option<Row> {
    let first = rows.first().filter(|first| first.has_numbers())?;
    let comment = source.all_lines().nth(first.line.checked_sub(2)?)?;
    let is_header = |row: &Row| row.written == first.written && names_roles(row) && !row.has_numbers();
    separator.comment_row(comment).filter(is_header)
}

/// A row with a cell too many or too few may have the others in the wrong columns.
fn refuse_ragged(layout: &Layout, used: &[usize]) -> Result<(), ReadError> {
    let needed = used.iter().chain(&layout.numeric).max().map_or(0, |last| last + 1);
    let width = layout.header.map_or(needed, |header| needed.max(header.cells.len()).min(header.written));
    // Every row may end in a separator that the header lacks.
    let usual = layout.body.iter().map(|row| row.written).min().unwrap_or(0);
    let most = layout.header.map_or(usize::MAX, |header| header.written.max(usual));
    for row in &layout.body {
        let has_number = |column: &usize| looks_numeric(row.cell(*column));
        let extra = (width..row.cells.len()).find(has_number).map(|column| (column, row.cells.len()));
        let shifted =
            (row.written > most && (needed..width).any(|column| has_number(&column))).then_some((most, row.written));
        if let Some((column, cells)) =
            extra.or(shifted).or((row.written < needed).then_some((row.written, row.written)))
        {
            let (cells, model) = (counted(cells, "cell"), if layout.header.is_some() { "header" } else { "table" });
            let cause = format!("a ragged row: it has {cells}, and the {model} has {width}");
            return Err(ReadError::at(row.line, column + 1, cause));
        }
    }
    Ok(())
}

/// Whether the file is `n a(n)` on each line, so that its terms may grow past 32 bits.
fn is_b_file(name: &FileName, separator: Separator, layout: &Layout, index: usize) -> bool {
    name.sequence_number().is_some() || (!name.is_table() && separator.is_blank() && layout.counts_up(index))
}

fn value(row: &Row, column: usize, numbers: &mut Numbers) -> Result<i32, ReadError> {
    let cell = row.cell(column);
    numbers.value(cell, row.line).map_err(|flaw| ReadError::at(row.line, column + 1, flaw.cause(cell)))
}

fn terms(
    layout: &Layout,
    index: Option<usize>,
    column: usize,
    options: &ReadOptions,
    numbers: &mut Numbers,
) -> Result<Vec<Item>, ReadError> {
    let mut terms = Terms::new(options.offset.unwrap_or(0));
    for (position, row) in layout.body.iter().enumerate() {
        // With no index to say otherwise, every later term would take the wrong place.
        if index.is_none() && position > 0 && row.after_gap {
            return Err(ReadError::on_line(row.line - 1, "a gap in a column of terms: fill it, or remove the line"));
        }
        let index = index.map(|index| value(row, index, numbers)).transpose()?;
        let term = numbers.value(row.cell(column), row.line);
        terms.push(index, term, row.line, |flaw| ReadError::at(row.line, column + 1, flaw.cause(row.cell(column))))?;
    }
    Ok(terms.finish(if index.is_some() { "a sequence with its indices" } else { "a column of terms" }, numbers.notes))
}

fn rows_as_items(
    layout: &Layout,
    roles: &Roles,
    separator: Separator,
    numbers: &mut Numbers,
) -> Result<Vec<Item>, ReadError> {
    let mut items = Vec::new();
    for row in &layout.body {
        let mut values = |columns: &[usize]| -> Result<Vec<i32>, ReadError> {
            columns.iter().map(|&column| value(row, column, numbers)).collect()
        };
        push_item(&mut items, values(&roles.inputs)?, values(&roles.outputs)?, row.line)?;
    }
    let (count, separator) = (counted(items.len(), "item"), separator.name());
    let header = layout.header.map_or("no header".into(), |header| format!("a header on line {}", header.line));
    let (inputs, outputs) = (layout.shown(&roles.inputs), layout.shown(&roles.outputs));
    numbers.notes.push(format!("read as {count}, with {separator} and {header}; inputs: {inputs}; outputs: {outputs}"));
    Ok(items)
}
