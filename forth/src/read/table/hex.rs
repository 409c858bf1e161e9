//! Tables in hexadecimal without `0x`, where a cell such as `CC` is a value and not text.

use super::rows::Row;
use crate::read::examples::is_question;
use crate::read::names::{are_numbered_labels, stem_and_number};
use crate::read::values::{is_bare_hex, looks_numeric};

/// Marks the rows below the header as hexadecimal, if the user says that they are, or if a column proves it.
pub(super) fn mark_rows(rows: &mut [Row], is_said: bool) {
    let Some(first) = (0..rows.len()).find(|&index| is_values(&rows[index], rows.get(index + 1))) else { return };
    // A title may have a number, and stand above names such as `a b c`.
    let is_title = |index: usize| !is_all_hex(&rows[index]) && rows.get(index + 1).is_some_and(has_only_letters);
    let first = if is_title(first) { first + 2 } else { first };
    let body = &mut rows[first..];
    let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut columns = vec![Vec::new(); width];
    for row in body.iter().filter(|row| row.cells.iter().any(is_bare_hex)) {
        columns.iter_mut().zip(&row.cells).for_each(|(column, cell)| column.push(cell));
    }
    if is_said || columns.iter().any(|column| proves_hex(column)) {
        for row in body {
            row.is_hex = row.has_numbers() || is_all_hex(row);
        }
    }
}

fn is_all_hex(row: &Row) -> bool {
    row.cells.iter().all(|cell| cell.is_empty() || is_bare_hex(cell))
}

fn has_only_letters(row: &Row) -> bool {
    row.cells.iter().all(|cell| cell.len() == 1 && cell.starts_with(char::is_alphabetic))
}

/// Names such as `a b c` and `b0 b1 b2` are made of hexadecimal digits too.
fn is_values(row: &Row, next: Option<&Row>) -> bool {
    let widths = |row: &Row| row.cells.iter().map(str::len).collect::<Vec<_>>();
    let are_names = row.cells.iter().all(|cell| cell.len() < 2) || are_numbered_labels(row.cells.iter());
    let has_digit_first = row.cells.iter().any(|cell| is_bare_hex(cell) && cell.starts_with(char::is_numeric));
    row.has_numbers()
        || (is_all_hex(row)
            && (has_digit_first || (!are_names && next.is_some_and(|next| widths(next) == widths(row)))))
}

/// Whether nearly all cells are hexadecimal, and those with letters are neither grades nor labels such as `A1`.
fn proves_hex(cells: &[&str]) -> bool {
    let hex: Vec<_> = cells.iter().copied().filter(|cell| is_bare_hex(cell)).collect();
    let others = cells.iter().filter(|cell| !cell.is_empty() && !is_question(cell)).count() - hex.len();
    let Some(first) = hex.iter().find(|cell| !looks_numeric(cell)) else { return false };
    let have_one_stem = hex.iter().all(|cell| stem_and_number(cell).0 == stem_and_number(first).0);
    let are_bytes = hex.iter().all(|cell| cell.len() == 2);
    others <= hex.len() / 4 && !have_one_stem && (are_bytes || hex.iter().any(|cell| cell.contains(char::is_numeric)))
}
