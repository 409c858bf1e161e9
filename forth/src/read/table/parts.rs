//! Which rows of a table are titles, its header, its items and notes below it.

use super::rows::Row;
use crate::read::values::looks_numeric;

/// The parts of a table.
pub(super) struct Parts<'a> {
    /// The row that names the columns.
    pub(super) header: Option<&'a Row>,
    /// Whether the header has another row of names below it, so that one of its names may span several columns.
    pub(super) header_spans: bool,
    /// The rows that must be items.
    pub(super) body: Vec<&'a Row>,
    pub(super) left_out: Vec<&'a Row>,
    /// The columns that mostly hold numbers.
    pub(super) numeric: Vec<usize>,
}

impl<'a> Parts<'a> {
    /// `None` when no row has a number.
    pub(super) fn of(rows: &'a [Row]) -> Option<Parts<'a>> {
        let numeric = numeric_columns(rows);
        let is_full = |row: &Row| row.has_numbers() && numeric.iter().all(|&column| row.has_number(column));
        let first_full = rows.iter().position(is_full).or_else(|| rows.iter().position(Row::has_numbers))?;
        let last_full = rows.iter().rposition(is_full).unwrap_or(first_full);

        let has_names = |row: &Row| {
            let named = numeric.iter().filter(|&&column| !row.cell(column).is_empty()).count();
            let is_named = named >= numeric.len().saturating_sub(1).max(numeric.len().min(2));
            !row.has_numbers() && (is_named || (row.names_roles() && row.cells.len() > 1))
        };
        // A row such as `Version,3` has a number, and still is no item that went wrong.
        let width = rows[first_full].cells.len();
        let is_remark = |row: &Row, apart: bool| is_label(row.cell(0), apart || row.cells.len() != width);

        let nearest = rows[..first_full].iter().rposition(has_names);
        let spanning =
            nearest.filter(|&nearest| !rows[nearest].names_roles() && !rows[nearest].after_gap).and_then(|nearest| {
                let upper = &rows[nearest.checked_sub(1)?];
                (has_names(upper) && upper.names_roles() && upper.written == rows[nearest].written)
                    .then_some(nearest - 1)
            });
        let header = spanning.or(nearest);
        let top = nearest.map_or(0, |nearest| nearest + 1);
        let last_gap = (top..=first_full).rfind(|&index| rows[index].after_gap).unwrap_or(0);
        let start = (top..first_full).find(|&index| {
            let under_roles = header.is_some_and(|header| rows[header].names_roles());
            rows[index].has_numbers() && (under_roles || !is_remark(&rows[index], index < last_gap))
        });
        let start = start.unwrap_or(first_full);
        // Names with remarks between them and the items are remarks too.
        let header = header.filter(|_| !rows[top..start].iter().any(Row::has_numbers)).map(|header| &rows[header]);

        let first_gap = (last_full + 1..rows.len()).find(|&index| rows[index].after_gap).unwrap_or(rows.len());
        let end = (last_full + 1..rows.len()).rfind(|&index| {
            let row = &rows[index];
            let apart = index >= first_gap;
            if row.has_numbers() { !is_remark(row, apart) } else { !apart && row.cells.iter().all(is_missing) }
        });
        let end = end.unwrap_or(last_full) + 1;

        let mut parts =
            Parts { header, header_spans: spanning.is_some(), body: Vec::new(), left_out: Vec::new(), numeric };
        for (index, row) in
            rows.iter().enumerate().filter(|(_, row)| header.is_none_or(|header| header.line != row.line))
        {
            let is_repeated_header = header.is_some_and(|header| header.cells == row.cells);
            let is_item = (start..end).contains(&index) && !is_repeated_header && !is_total(row.cell(0));
            if is_item { parts.body.push(row) } else { parts.left_out.push(row) }
        }
        Some(parts)
    }
}

fn numeric_columns(rows: &[Row]) -> Vec<usize> {
    let mut counts = vec![0; rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
    let mut rows_with_numbers = 0;
    for row in rows.iter().filter(|row| row.has_numbers()) {
        rows_with_numbers += 1;
        (0..row.cells.len()).for_each(|column| counts[column] += usize::from(row.has_number(column)));
    }
    (0..counts.len()).filter(|&column| 2 * counts[column] > rows_with_numbers).collect()
}

/// Whether a row's first cell makes it a remark. Where the row could be an item, only a plain sign does.
fn is_label(cell: &str, unlike_an_item: bool) -> bool {
    let is_text = cell.starts_with(char::is_alphabetic) && !looks_numeric(cell) && !is_missing(cell);
    is_text && (unlike_an_item || cell.ends_with(':') || is_total(cell))
}

fn is_total(cell: &str) -> bool {
    let cell = cell.trim_end_matches(':');
    ["total", "totals", "grand total", "sum", "average", "mean"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether the cell is how a program writes that it has no value.
pub(super) fn is_missing(cell: &str) -> bool {
    cell.starts_with('#')
        || ["", "-", "?", "na", "n/a", "null", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}
