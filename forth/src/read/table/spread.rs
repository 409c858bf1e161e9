//! Tables whose cells are not yet one for each value of one item: `3, 4` under `Input`, `1 - 4`, and a long table
//! that is folded into blocks side by side.

use super::rows::Row;
use crate::read::ReadError;
use crate::read::names::role;
use crate::read::roles::counts_up;
use crate::read::values::{is_bare_hex, is_number};
use crate::{MAX_DEPTH, Task};

pub(super) fn spread_cells(rows: &mut [Row]) -> Result<(), ReadError> {
    let Some(model) = rows.get(rows.len() / 2) else { return Ok(()) };
    let width = |column: usize| {
        // Unless a name says so, only the last value of the last column would be an output.
        let is_clear = || column + 1 < model.cells.len() || rows.iter().any(|row| role(row.cell(column)).is_some());
        let count = values_in(model.cell(column))?.len();
        (holds_lists(rows, column, count) && is_clear()).then_some(count)
    };
    let widths: Vec<_> = (0..model.cells.len()).map(width).collect();
    if widths.iter().all(Option::is_none) {
        return Ok(());
    }
    for row in rows {
        let cells = (0..row.written).flat_map(|column| match widths.get(column) {
            Some(&Some(count)) => spread(row.cell(column), count),
            _ => vec![row.cell(column)],
        });
        *row = row.with_cells(cells)?;
    }
    Ok(())
}

/// Removes the dashes of a table whose every row is like `1 - 4`.
pub(super) fn remove_dashes(rows: &mut [Row]) -> Result<(), ReadError> {
    let has_dash = |row: &Row| row.cells.len() > 2 && ["-", "–", "—"].contains(&row.cell(row.cells.len() - 2));
    let is_other = |row: &Row| row.cells.len() > 2 || row.has_numbers();
    if rows.len() > 2 && rows.iter().all(|row| has_dash(row) || !is_other(row)) {
        for row in rows.iter_mut().filter(|row| has_dash(row)) {
            let dash = row.cells.len() - 2;
            *row = row.with_cells(row.cells.iter().take(dash).chain([row.cell(dash + 1)]))?;
        }
    }
    Ok(())
}

/// Puts the blocks under a header such as `n f(n) n f(n)` below each other, if `n` then counts up.
pub(super) fn unfold(rows: &mut Vec<Row>) -> Result<(), ReadError> {
    let [header, body @ ..] = &rows[..] else { return Ok(()) };
    let width = header.cells.len();
    let repeats = (2..width).all(|column| header.cell(column) == header.cell(column % 2));
    if width < 4 || width % 2 == 1 || !repeats || header.has_numbers() || body.iter().any(|row| row.cells.len() > width)
    {
        return Ok(());
    }
    let pairs = || {
        let block = |column| body.iter().filter(move |row| column < row.cells.len()).map(move |row| (row, column));
        (0..width).step_by(2).flat_map(block)
    };
    if pairs().nth(Task::MAX_ITEMS).is_none() && counts_up(pairs().map(|(row, column)| row.cell(column))) {
        let pair = |(row, column): (&Row, usize)| row.with_cells([row.cell(column), row.cell(column + 1)].into_iter());
        *rows = [(header, 0)].into_iter().chain(pairs()).map(pair).collect::<Result<_, _>>()?;
    }
    Ok(())
}

fn parts(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([' ', ',']).filter(|part| !part.is_empty())
}

/// `None` unless the cell is several values between spaces. The comma of `3,4` may be a decimal mark.
fn values_in(cell: &str) -> Option<Vec<&str>> {
    let is_value =
        |part: &&str| is_number(part) || (is_bare_hex(part) && (part.len() == 2 || part.contains(char::is_numeric)));
    let values: Vec<_> = parts(cell).take(MAX_DEPTH + 1).collect();
    let is_spaced = cell.split_whitespace().count() == values.len();
    (values.len() > 1 && is_spaced && values.iter().all(is_value)).then_some(values)
}

/// Whether each cell with values has `count` of them, and they are neither all like `3 125` nor all like `10 dB`.
fn holds_lists(rows: &[Row], column: usize, count: usize) -> bool {
    let cells = || rows.iter().map(|row| row.cell(column)).filter(|cell| cell.contains(char::is_numeric));
    let is_list = |cell: &str| {
        !is_number(cell) && values_in(cell).is_some_and(|values| values[values.len() - 1].contains(char::is_numeric))
    };
    cells().any(is_list) && cells().all(|cell| values_in(cell).map_or(!is_number(cell), |values| values.len() == count))
}

/// The values or the names in a cell. A single name, or a `?`, stands for each of the columns.
fn spread(cell: &str, count: usize) -> Vec<&str> {
    let own: Vec<_> = parts(cell).take(count + 1).collect();
    if own.len() == count && role(cell).is_none() { own } else { vec![cell; count] }
}
