//! Blocks of numbers whose rows are not items: tables on their side, grids, triangles and wrapped sequences.
//!
//! The shape and the labels tell which. Where they leave two readings plausible, `--layout` must choose.

mod block;
mod grid;

use super::examples::{Cell, Examples, Form};
use super::lines::{Line, Source};
use super::names::{are_numbered_labels, is_one_of, role};
use super::parallel::{self, List};
use super::values::is_bare_hex;
use super::{Context, Layout, ReadError, ReadOptions, Reading, counted, values, written};
use block::{Block, Row, is_monotonic, is_progression, is_variable};

/// With this many values in each of very few rows, the rows are hardly items.
pub(super) const WIDE: usize = 5;

/// `None` if the text is no block, or if its rows are items. `is_table` is whether the file's kind says so.
pub(super) fn read_text(source: &Source, is_table: bool, context: &mut Context) -> Result<Option<Reading>, ReadError> {
    let options = context.options;
    if options.layout == Some(Layout::Rows) {
        return Ok(None);
    }
    let may_be_terms = !(is_table || options.chooses_columns()) || options.offset.is_some();
    let block = Block::of(source);
    if let Some(block) = block.as_ref().filter(|block| options.layout.is_none() && is_numbered_list(block, source)) {
        let rows = block.rows.iter().map(|row| row.label.into_iter().chain(row.cells.clone()).collect());
        context.note_left_out("line", block.above.iter().chain(&block.below).map(|line| line.shown()).collect());
        return read_rows(rows.collect(), &["", ""], context).map(Some);
    }
    let is_plain = |block: &Block| block.rows.iter().all(|row| row.label.is_none());
    let layout = match (&block, options.layout) {
        (Some(_), Some(layout)) => layout,
        (Some(block), None) if is_printed_vector(block, source) => Layout::Sequence,
        (Some(block), None) if may_be_terms && is_plain(block) && !grid::is_grid(block) && is_run(block)? => {
            Layout::Sequence
        }
        (Some(block), None) => layout_of(block, options)?,
        (None, _) => Layout::Rows,
    };
    let Some(block) = block.filter(|_| layout != Layout::Rows) else { return Ok(None) };
    let reading = if layout == Layout::Sequence && is_plain(&block) {
        let span = block.rows[0].cells[0].line..=block.rows[block.rows.len() - 1].cells[0].line;
        let lines = source.lines().filter(|line| span.contains(&(line.number as u32)));
        written::read_run(lines, source.text, context)?
    } else {
        read_as(&block, layout, context)?
    };
    context.note_left_out("line", block.above.into_iter().chain(block.below).map(Line::shown).collect());
    Ok(Some(reading))
}

/// Reads a triangle whose rows start with `1)` or the like, before those are taken for the numbering of a list.
pub(super) fn read_numbered_triangle(source: &Source, context: &mut Context) -> Result<Option<Reading>, ReadError> {
    let is_numbered = source.sample().filter(|line| line.text.contains([')', ']'])).nth(2).is_some();
    let is_triangle = |block: Block| block.rows.iter().all(|row| row.index().is_some()) && grid::is_grid(&block);
    if is_numbered && Block::of(source).is_some_and(is_triangle) { read_text(source, false, context) } else { Ok(None) }
}

/// Reads rows that were found in brackets. `names` are those of their columns, or none.
pub(super) fn read_rows(rows: Vec<Vec<Cell>>, names: &[&str], context: &mut Context) -> Result<Reading, ReadError> {
    let block =
        Block { rows: rows.into_iter().map(|cells| Row { cells, ..Row::default() }).collect(), ..Block::default() };
    let layout = match context.options.layout {
        Some(layout) => layout,
        None if names.is_empty() => layout_of(&block, context.options)?,
        None => Layout::Rows,
    };
    if layout != Layout::Rows {
        return read_as(&block, layout, context);
    }
    let columns = parallel::transposed(block.rows.into_iter().map(|row| row.cells).collect())?;
    let name = |index: usize| names.get(index).copied().unwrap_or_default();
    let list = |(index, cells)| List { name: name(index).into(), role: role(name(index)), cells };
    parallel::read(columns.into_iter().enumerate().map(list).collect(), "from rows", context)
}

fn read_as(block: &Block, layout: Layout, context: &mut Context) -> Result<Reading, ReadError> {
    match layout {
        Layout::Grid => grid::read(block, context),
        Layout::Sequence => {
            context.note_left_out("label", block.rows.iter().filter_map(|row| row.label).map(Cell::shown).collect());
            let examples = Examples::of_terms(block.cells(), context.options.offset)?;
            values::read(examples, Form::Sequence("a sequence"), context)
        }
        Layout::Rows | Layout::Columns => {
            // A long table on its side goes on below, under the same labels.
            let period = period(&block.rows);
            let list = |first: usize| {
                let name = block.rows[first].label.map_or("", |label| label.text);
                let cells = block.rows[first..].iter().step_by(period).flat_map(|row| row.cells.iter().copied());
                List { name: name.into(), role: role(name), cells: cells.collect() }
            };
            let mut lists: Vec<_> = (0..period).map(list).collect();
            let width = lists[0].cells.len();
            let general = lists[0].cells.last().copied().filter(|last| is_variable(last.text));
            if let Some(general) = general.filter(|_| lists.iter().all(|list| list.cells.len() == width)) {
                context.note_left_out("column", vec![general.shown()]);
                lists.iter_mut().for_each(|list| list.cells.truncate(width - 1));
            }
            parallel::read(lists, "with one in each column", context)
        }
    }
}

/// After how many rows the labels repeat. If they do not, that is all rows.
fn period(rows: &[Row]) -> usize {
    let again = rows.iter().skip(1).position(|row| row.name().is_some() && row.name() == rows[0].name());
    let repeats = |period: &usize| rows.iter().zip(&rows[*period..]).all(|(row, later)| row.name() == later.name());
    again.map(|index| index + 1).filter(|period| *period > 1 && repeats(period)).unwrap_or(rows.len())
}

/// Whether each row is a term after its index, as in `3) 12`.
fn is_numbered_list(block: &Block, source: &Source) -> bool {
    let first = source.all_lines().nth(block.rows[0].cells[0].line as usize - 1);
    let is_term = |row: &Row| row.index().is_some() && row.cells.len() == 1;
    let is_numbered = |line: Line| line.text.contains(") ") && !line.text.trim_start().starts_with(char::is_alphabetic);
    block.rows.len() > 1 && block.rows.iter().all(is_term) && first.is_some_and(is_numbered)
}

/// Whether each row starts with the position of its first value, as R prints a vector: `[1] 4 7 12`, `[4] 19 28`.
fn is_printed_vector(block: &Block, source: &Source) -> bool {
    let mut position = 1;
    let counts = |row: &Row| {
        let start = position;
        position += row.cells.len();
        row.index().is_some_and(|index| index.text.parse() == Ok(start))
    };
    block.width() > 2 && source.text.contains("[1] ") && block.rows.iter().all(counts)
}

/// Whether rows without labels are one run of terms: a single line, or lines that commas join.
fn is_run(block: &Block) -> Result<bool, ReadError> {
    let [rows @ .., last] = &block.rows[..] else { return Ok(false) };
    let has_text = !block.above.is_empty();
    if rows.is_empty() {
        return Ok(!has_text || (block.width() > 3 && !block.has_header()));
    }
    if has_text && block.has_header() {
        return Ok(false);
    }
    let is_in_order = is_monotonic(block.cells());
    if !rows.iter().all(|row| row.ends_in_comma) {
        if is_in_order && block.width() >= WIDE && !block.is_rectangle() {
            let cause = "the rows differ in length: if they are the terms of one sequence, pass `--layout sequence`";
            return Err(ReadError::on_line(block.rows[0].cells[0].line as usize, cause));
        }
        return Ok(false);
    }
    // Some programs end each row of a table with a comma.
    match block.width() {
        _ if !last.ends_in_comma => Ok(true),
        width if !block.is_rectangle() && (is_in_order || width >= WIDE) => Ok(true),
        width if last.cells.len() < width && rows.iter().all(|row| row.cells.len() == width) => {
            let cause = "a ragged row: if these are the terms of one sequence, pass `--layout sequence`";
            Err(ReadError::on_line(last.cells[0].line as usize, cause))
        }
        _ if !block.is_rectangle() => Ok(false),
        4.. if is_in_order => Ok(true),
        2 | 3 if is_in_order && block.rows.len() > 2 => Err(doubt(block, &[Layout::Sequence])),
        WIDE.. => Err(doubt(block, &[Layout::Sequence])),
        _ => Ok(false),
    }
}

fn layout_of(block: &Block, options: &ReadOptions) -> Result<Layout, ReadError> {
    let names: Option<Vec<_>> = block.rows.iter().map(Row::name).collect();
    match names {
        _ if block.rows.len() == 1 => Ok(Layout::Rows),
        _ if grid::is_grid(block) && !(options.chooses_columns() && block.has_header()) => Ok(Layout::Grid),
        Some(names) => named_layout(block, &names, options),
        None if block.rows.iter().any(|row| row.label.is_some()) => Ok(Layout::Rows),
        None if options.chooses_columns() || block.has_header() || !block.is_rectangle() => Ok(Layout::Rows),
        None if block.rows.len() > 2 && block.rows.iter().all(|row| row.ends_in_dots) => Ok(Layout::Grid),
        None => plain_layout(block),
    }
}

/// Each row has a name: of a variable, or of an item.
fn named_layout(block: &Block, names: &[&str], options: &ReadOptions) -> Result<Layout, ReadError> {
    let period = period(&block.rows);
    let is_usual = |name: &&str| is_one_of(name, &["x", "y", "n"]) || name.ends_with(')');
    let has_roles = names.iter().any(|name| role(name).is_some()) && !are_numbered_labels(names.iter().copied());
    if period < names.len() {
        let is_wrapped = !has_roles && names.iter().any(is_usual) && block.width() > period && !block.has_header();
        return Ok(if is_wrapped { Layout::Columns } else { Layout::Rows });
    }
    if has_roles && block.is_rectangle() && names.iter().skip(1).all(|name| *name != names[0]) {
        return Ok(Layout::Columns);
    }
    let are_values = names.iter().all(|name| name.len() > 1 && is_bare_hex(name));
    let is_chosen_by_number = options.columns.iter().any(|choice| choice.parse::<usize>().is_ok());
    if has_roles
        || are_values
        || is_chosen_by_number
        || block.has_header()
        || are_numbered_labels(names.iter().copied())
    {
        return Ok(Layout::Rows);
    }
    let are_variables = names.iter().any(is_usual);
    match block.width() {
        width if width > period && (are_variables || width >= WIDE.max(2 * period)) => Ok(Layout::Columns),
        width if width > period.max(3) || (width == period && are_variables) => Err(doubt(block, &[Layout::Columns])),
        _ => Ok(Layout::Rows),
    }
}

/// A rectangle of numbers and nothing else.
fn plain_layout(block: &Block) -> Result<Layout, ReadError> {
    let height = block.rows.len();
    let width = block.width();
    let cell = |row: usize, column: usize| block.rows[row].cells[column];
    if height == 2 {
        let goes_on = is_monotonic(block.cells());
        let counts = is_progression(block.rows[0].cells.iter().copied()) && !is_progression(block.cells());
        return match width {
            WIDE.. if counts || !goes_on => Ok(Layout::Columns),
            WIDE.. => Err(doubt(block, &[Layout::Columns, Layout::Sequence])),
            4 if counts => Err(doubt(block, &[Layout::Columns])),
            _ => Ok(Layout::Rows),
        };
    }
    // The first rows of a truth table are often symmetric, as a grid's are.
    let has_bits = |row: &Row| row.cells[..width - 1].iter().all(|cell| matches!(cell.text, "0" | "1"));
    if height > width && block.rows.iter().all(has_bits) {
        return Ok(Layout::Rows);
    }
    let side = height.min(width);
    let is_symmetric = || (0..side).all(|row| (0..row).all(|column| cell(row, column).text == cell(column, row).text));
    let is_ordered = || {
        block.rows.iter().all(|row| is_monotonic(row.cells.iter().copied()))
            && (0..width).all(|column| is_monotonic((0..height).map(|row| cell(row, column))))
    };
    let is_like_grid = height <= 2 * width && ((side > 3 && is_symmetric()) || (width >= WIDE && is_ordered()));
    if is_like_grid || width >= 2 * height {
        return Err(doubt(block, &[Layout::Columns, Layout::Grid, Layout::Sequence]));
    }
    Ok(Layout::Rows)
}

/// The refusal of a block whose rows may be items, but which may as well have one of the `others` layouts.
fn doubt(block: &Block, others: &[Layout]) -> ReadError {
    let cells = block.cells().count();
    let reading = |layout: &Layout| match layout {
        Layout::Rows => format!("`--layout rows` for {}, one in each row", counted(block.rows.len(), "item")),
        Layout::Columns => format!("`--layout columns` for {}, one in each column", block.width()),
        Layout::Grid => format!("`--layout grid` for {cells} cells of a grid"),
        Layout::Sequence => format!("`--layout sequence` for {cells} terms"),
    };
    let readings: Vec<_> = [Layout::Rows].iter().chain(others).map(reading).collect();
    let cause = format!("these numbers can be read in more than one way: pass {}", readings.join(", or "));
    ReadError::on_line(block.rows[0].cells[0].line as usize, cause)
}
