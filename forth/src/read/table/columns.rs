//! Which columns of a table hold values, and which only text or the rows' own numbers.

use super::parts::{Parts, is_missing};
use crate::read::names::{are_numbered_labels, role, stem_and_number};
use crate::read::roles::{Columns, counts_up, numbers_rows};
use crate::read::values::is_code;

/// Names of a column that may well be empty.
const REMARKS: [&str; 4] = ["note", "comment", "remark", "description"];

impl<'a> Parts<'a> {
    pub(super) fn columns(&self) -> Columns<'a> {
        let mut is_present = Vec::new();
        for row in self.body.iter().chain(&self.header) {
            is_present.resize(is_present.len().max(row.cells.len()), false);
            is_present.iter_mut().zip(&row.cells).for_each(|(is_present, cell)| *is_present |= !cell.is_empty());
        }
        let names: Vec<_> = (0..is_present.len()).map(|column| self.name(column)).collect();
        let present: Vec<_> = (0..is_present.len()).filter(|&column| is_present[column]).collect();
        let first_line = self.body.first().map_or(1, |row| row.line);
        Columns {
            roles: names.iter().map(|name| role(name)).collect(),
            names,
            with_values: self.with_values(&present),
            present,
            header_line: self.header.map_or(first_line, |header| header.line),
            first_line,
        }
    }

    fn name(&self, column: usize) -> &'a str {
        let Some(header) = self.header else { return "" };
        let from = if self.header_spans { 0 } else { column };
        (from..=column).rev().map(|column| header.cell(column)).find(|name| !name.is_empty()).unwrap_or_default()
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.body.iter().map(move |row| row.cell(column))
    }

    fn with_values(&self, present: &[usize]) -> Vec<usize> {
        let holds_values = |&column: &usize| {
            let name = self.name(column).to_lowercase();
            let starts_as_number =
                |cell: &str| cell.trim_start_matches(['-', '+', '$', '(']).starts_with(char::is_numeric);
            let is_text = || !self.cells(column).any(starts_as_number) && !self.cells(column).all(is_missing);
            let is_remark = || REMARKS.iter().any(|remark| name.starts_with(remark)) || is_text();
            let is_stray = name.is_empty() && column > self.numeric.last().copied().unwrap_or(0);
            self.numeric.contains(&column)
                || self.holds_codes(column, column == present[0])
                || !(is_stray || is_remark())
        };
        let mut columns: Vec<_> = present.iter().copied().filter(holds_values).collect();
        if let [first, _, _, ..] = columns[..]
            && self.header.is_some()
            && numbers_rows(self.name(first))
            && counts_up(self.cells(first))
        {
            columns.remove(0);
        }
        columns
    }

    /// Whether the cells are like `X17`: too much of a number to be dropped as text, unless they name the rows.
    fn holds_codes(&self, column: usize, is_first: bool) -> bool {
        let stem = self.cells(column).next().map(|cell| stem_and_number(cell).0);
        let name_rows = is_first && self.cells(column).all(|cell| Some(stem_and_number(cell).0) == stem);
        self.cells(column).all(is_code) && !name_rows && !are_numbered_labels(self.cells(column))
    }
}
