//! Grids and triangles: each cell is an item, whose inputs are its row and its column.

use super::block::{Block, Row, is_monotonic, is_progression};
use crate::read::examples::{Cell, Example, Examples, Form, Input};
use crate::read::roles::counts_up;
use crate::read::{Context, ReadError, Reading, counted, values};

/// Whether the block is a triangle, or a grid with its rows and columns numbered.
pub(super) fn is_grid(block: &Block) -> bool {
    let grid = Grid::of(block);
    let is_named = grid.rows.iter().any(|row| row.name().is_some());
    !is_named && (grid.header.is_some() || grid.is_triangle())
}

struct Grid<'b, 'a> {
    /// The row that numbers the columns.
    header: Option<&'b Row<'a>>,
    rows: &'b [Row<'a>],
    /// Whether each row's first cell is its number.
    has_index_cells: bool,
}

impl<'b, 'a> Grid<'b, 'a> {
    fn of(block: &'b Block<'a>) -> Grid<'b, 'a> {
        let has_labels = |rows: &[Row]| rows.iter().any(|row| row.label.is_some());
        if let [header, rows @ ..] = &block.rows[..] {
            let grid = Grid { header: Some(header), rows, has_index_cells: !has_labels(rows) };
            if rows.len() > 1 && grid.fits_under(header) {
                return grid;
            }
        }
        let rows = &block.rows[..];
        let starts = rows.iter().map(|row| row.cells[0].text);
        let has_index_cells = !has_labels(rows) && block.width() == 2 && !block.is_rectangle() && counts_up(starts);
        Grid { header: None, rows, has_index_cells }
    }

    /// A corner such as `n\k` or `×` proves a header. With another or none, its numbers and the rows' must be in order.
    fn fits_under(&self, header: &Row<'a>) -> bool {
        let width = header.cells.len();
        let indices: Option<Vec<_>> = self.rows.iter().map(|row| self.index(row)).collect();
        let Some(indices) = indices.filter(|_| header.index().is_none()) else { return false };
        let is_corner = |name: &str| name.contains(['\\', '/']) || !name.contains(char::is_alphanumeric);
        if header.name().is_some_and(is_corner)
            && !header.name().is_some_and(|name| name.starts_with('#') || name == "n/a")
        {
            return true;
        }
        let is_full = self.rows.iter().all(|row| self.values(row).len() == width);
        let are_alike = header.cells.iter().zip(&indices).all(|(column, row)| column.text == row.text);
        let is_in_order = (is_progression(header.cells.iter().copied()) || are_alike) && is_monotonic(indices);
        width > 2 && is_in_order && (is_full || (self.is_triangle() && self.rows.len() <= width))
    }

    fn index(&self, row: &Row<'a>) -> Option<Cell<'a>> {
        if self.has_index_cells { Some(row.cells[0]) } else { row.index() }
    }

    fn values<'r>(&self, row: &'r Row<'a>) -> &'r [Cell<'a>] {
        &row.cells[usize::from(self.has_index_cells)..]
    }

    /// Whether each row is longer than the last by the same step. The last of many may be cut short.
    fn is_triangle(&self) -> bool {
        let lengths: Vec<_> = self.rows.iter().map(|row| self.values(row).len()).collect();
        let [first @ 1..=2, second, .., last] = lengths[..] else { return false };
        let Some(step @ 1..=2) = second.checked_sub(first) else { return false };
        let is_cut = lengths.len() > 4 && last < first + step * (lengths.len() - 1);
        let whole = &lengths[..lengths.len() - usize::from(is_cut)];
        whole.iter().enumerate().all(|(index, &length)| length == first + step * index)
    }
}

pub(super) fn read(block: &Block, context: &mut Context) -> Result<Reading, ReadError> {
    let grid = Grid::of(block);
    let offset = context.options.offset;
    let is_triangle = grid.is_triangle();
    let mut examples = Examples::default();
    for (position, row) in grid.rows.iter().enumerate() {
        let cells = grid.values(row);
        if let Some(width) = grid.header.map(|header| header.cells.len())
            && (cells.len() > width || (cells.len() < width && !is_triangle))
        {
            let cause =
                format!("a ragged row: it has {}, and the grid has {width} columns", counted(cells.len(), "value"));
            return Err(ReadError::on_line(row.cells[0].line as usize, cause));
        }
        let number = |given: Option<_>, position, cell| {
            given.map_or_else(|| Input::counted(offset, position, cell), |given| Ok(Input::Written(given)))
        };
        for (column, &cell) in cells.iter().enumerate() {
            let column = number(grid.header.map(|header| header.cells[column]), column, cell)?;
            examples.push(Example {
                inputs: vec![number(grid.index(row), position, cell)?, column],
                outputs: vec![cell],
            })?;
        }
    }
    let corner = grid.header.and_then(Row::name).and_then(|corner| corner.split_once(['\\', '/']));
    examples.input_names = corner.map(|(row, column)| vec![row.into(), column.into()]).unwrap_or_default();
    let from = |is_given: bool| if is_given { "as numbered".into() } else { format!("from {}", offset.unwrap_or(0)) };
    let rows = from(grid.index(&grid.rows[0]).is_some());
    let shape = if is_triangle { "triangle" } else { "grid" };
    let how =
        format!(", the cells of a {shape}; inputs: the row, {rows}, and the column, {}", from(grid.header.is_some()));
    values::read(examples, Form::Items(how), context)
}
