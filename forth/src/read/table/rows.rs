//! From a table's text to rows of cells: the separator, and quotes.

use csv::StringRecord;

use crate::read::ReadError;
use crate::read::lines::{Line, Source};
use crate::read::names::role;
use crate::read::roles::{MAX_COLUMNS, counts_up};
use crate::read::values::{is_bare_hex, is_number, looks_numeric, separates_values};
use crate::text::shown;
use crate::{Task, TaskError};

/// The items, and room for titles.
const MAX_ROWS: usize = Task::MAX_ITEMS + 1000;

/// What stands between cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of white space.
    Spaces,
    /// Two spaces or more, where one separates the values within a cell.
    Gaps,
}

/// A row with something in it.
pub(super) struct Row {
    pub(super) line: usize,
    /// Whether an empty row comes just before it.
    pub(super) after_gap: bool,
    /// The number of cells, with the empty ones at its end.
    pub(super) written: usize,
    /// Trimmed, and without the empty ones at its end.
    pub(super) cells: StringRecord,
    /// Whether cells such as `CC` are numbers.
    pub(super) is_hex: bool,
}

impl Row {
    fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Result<Row, ReadError> {
        let mut row = Row { line, after_gap: false, written: 0, cells: StringRecord::new(), is_hex: false };
        for (column, cell) in cells.map(bare).enumerate() {
            row.written += 1;
            if !cell.is_empty() {
                if column >= MAX_COLUMNS {
                    return Err(ReadError::on_line(line, format!("too many columns: the limit is {MAX_COLUMNS}")));
                }
                (row.cells.len()..column).for_each(|_| row.cells.push_field(""));
                row.cells.push_field(cell);
            }
        }
        Ok(row)
    }

    /// The same row with other cells.
    pub(super) fn with_cells<'a>(&self, cells: impl Iterator<Item = &'a str>) -> Result<Row, ReadError> {
        Ok(Row { after_gap: self.after_gap, ..Row::new(self.line, cells)? })
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    pub(super) fn has_numbers(&self) -> bool {
        (0..self.cells.len()).any(|column| self.has_number(column))
    }

    pub(super) fn has_number(&self, column: usize) -> bool {
        looks_numeric(self.cell(column)) || (self.is_hex && is_bare_hex(self.cell(column)))
    }

    /// Whether the row names a column as an input or an output.
    pub(super) fn names_roles(&self) -> bool {
        self.cells.iter().any(|name| role(name).is_some())
    }

    /// The row as a note names it.
    pub(super) fn shown(&self) -> String {
        let cells: Vec<_> = self.cells.iter().filter(|cell| !cell.is_empty()).collect();
        format!("line {} {}", self.line, shown(&cells.join(" ")))
    }
}

/// A cell without its padding, and without what spreadsheets add to keep it text: `="12"` and `'12`.
fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let marked = || cell.strip_prefix('\'').map(|rest| rest.trim_end_matches('\''));
    quoted.or_else(marked).unwrap_or(cell).trim()
}

/// Whether the cell is a number in some base.
fn may_be_value(cell: &str) -> bool {
    let cell = bare(cell);
    looks_numeric(cell) || (is_bare_hex(cell) && cell.contains(char::is_numeric))
}

/// The names of a header between spaces: without marks such as `:`, and of several words if wider gaps part them.
fn spaced_names(text: &str, width: usize) -> Option<Vec<&str>> {
    let is_name = |name: &&str| name.contains(|c: char| c.is_alphanumeric() || c == '#');
    let words: Vec<_> = text.split_whitespace().filter(is_name).take(MAX_COLUMNS).collect();
    let phrases: Vec<_> =
        text.split("  ").flat_map(|part| part.split([':', '|', '\t'])).filter(is_name).take(MAX_COLUMNS).collect();
    [words, phrases].into_iter().find(|names| names.len() == width)
}

fn between_gaps(text: &str) -> impl Iterator<Item = &str> {
    text.split("  ").map(str::trim).filter(|cell| !cell.is_empty())
}

/// Whether gaps part the lines as they part a header that names roles, while some cells hold several values.
fn has_gaps(sample: &[&str]) -> bool {
    let [header, rows @ ..] = sample else { return false };
    let width = between_gaps(header).count();
    let is_value = |word: &str| word.is_empty() || word == "?" || looks_numeric(word) || is_bare_hex(word);
    let has_several = |row: &&str| between_gaps(row).any(|cell| cell.contains(' '));
    let is_row = |row: &&str| between_gaps(row).count() == width && row.split([' ', ',']).all(is_value);
    let is_header = between_gaps(header).all(|name| role(name).is_some() && !name.contains(','));
    width > 1 && is_header && rows.iter().all(is_row) && rows.iter().any(has_several)
}

/// Whether each line is one number, of which the later have their digits grouped: `625`, `3 125`.
fn is_grouped_column(rows: &[&str]) -> bool {
    let is_plain = |row: &&str| row.trim().parse::<i32>().is_ok();
    let is_whole = |row: &&str| is_number(row.trim()) && !separates_values(row.trim());
    rows.len() > 2 && rows[..2].iter().all(is_plain) && rows.iter().all(is_whole) && !rows.iter().all(is_plain)
}

impl Separator {
    const TAB: Separator = Separator::Byte(b'\t');

    pub(super) fn name(self) -> String {
        match self {
            Separator::Byte(b',') => "commas".into(),
            Separator::Byte(b';') => "semicolons".into(),
            Separator::TAB => "tabs".into(),
            Separator::Byte(other) => format!("`{}`", other.escape_ascii()),
            Separator::Spaces | Separator::Gaps => "spaces".into(),
        }
    }

    pub(super) fn is_blank(self) -> bool {
        matches!(self, Separator::TAB | Separator::Spaces)
    }

    /// Splits one line, with no regard to quotes.
    fn split(self, text: &str) -> impl Iterator<Item = &str> {
        let is_separator =
            move |c: char| if let Separator::Byte(byte) = self { c == byte.into() } else { c.is_whitespace() };
        text.split(is_separator).filter(move |cell| self != Separator::Spaces || !cell.is_empty())
    }

    /// What Excel's `sep=;` line declares.
    fn declared(line: Line) -> Option<Separator> {
        let (key, rest) = line.text.trim_start_matches([' ', '"']).split_at_checked(4)?;
        let byte = rest.bytes().next().filter(|byte| byte.is_ascii_punctuation() || *byte == b'\t')?;
        (key.eq_ignore_ascii_case("sep=") && byte != b'"').then_some(Separator::Byte(byte))
    }

    pub(super) fn of(source: &Source) -> Separator {
        if source.is_sheet {
            return Separator::TAB;
        }
        if let Some(declared) = source.lines().next().and_then(Separator::declared) {
            return declared;
        }
        let sample: Vec<_> = source.sample().map(|line| line.text).collect();
        if has_gaps(&sample) {
            return Separator::Gaps;
        }
        let sample = || sample.iter().copied();
        let has_digit = |cell: &&str| cell.contains(char::is_numeric) || looks_numeric(bare(cell));
        // Rows are the lines with a digit; a separator must split at least half of them.
        let rows = || sample().filter(has_digit);
        if is_grouped_column(&rows().collect::<Vec<_>>()) {
            return Separator::TAB;
        }
        let splits = |separator: Separator| {
            let is_split = |text: &&str| {
                let outside_quotes = text.split('"').step_by(2).any(|part| separator.split(part).nth(1).is_some());
                outside_quotes && separator.split(text).take(MAX_COLUMNS).any(may_be_value)
            };
            rows().filter(is_split).count()
        };
        let numbers = |separator: Separator| {
            let first_cells = rows().flat_map(|text| separator.split(text).take(2));
            first_cells.filter(|cell| may_be_value(cell)).count()
        };
        // A comma can be part of a number, so it comes last; but in `1,<tab>2` the tab is only padding.
        let is_padded = |byte: u8| byte == b'\t' && sample().any(|text| text.contains(",\t") || text.contains(";\t"));
        let candidates = b"\t;|,".iter().filter(|byte| !is_padded(**byte)).map(|byte| Separator::Byte(*byte));
        let best = candidates.rev().max_by_key(|separator| splits(*separator)).unwrap_or(Separator::Spaces);
        let is_even = |separator: Separator| {
            let data = rows().filter(|text| text.split_whitespace().all(looks_numeric));
            let mut widths = data.map(|text| separator.split(text).count());
            widths.next().is_some_and(|first| widths.all(|width| width == first))
        };
        let only_aligns = best == Separator::TAB && !is_even(best) && is_even(Separator::Spaces);
        let is_minor = 2 * splits(best) <= splits(Separator::Spaces) || splits(best) == 0;
        if only_aligns || (is_minor && numbers(Separator::Spaces) >= numbers(best)) { Separator::Spaces } else { best }
    }

    /// A comment as a row, since it may name the columns.
    pub(super) fn comment_row(self, line: Line) -> Option<Row> {
        let text = line.text.trim_start().strip_prefix('#')?;
        Row::new(line.number, self.split(text)).ok()
    }

    pub(super) fn rows(self, source: &Source) -> Result<Vec<Row>, ReadError> {
        let declaration = source.lines().next().filter(|line| Separator::declared(*line).is_some());
        let is_row = |line: &Line| {
            !line.is_comment() && !line.is_filler() && declaration.is_none_or(|d| d.number != line.number)
        };
        let mut rows = Rows::default();
        let Separator::Byte(delimiter) = self else {
            for line in source.all_lines().filter(is_row) {
                let before_comment = self.split(line.text).take_while(|cell| *cell != "#" && !cell.starts_with("//"));
                let row = match self {
                    Separator::Gaps => Row::new(line.number, between_gaps(line.text)),
                    _ => Row::new(line.number, before_comment),
                };
                rows.push(row?, line.number)?;
            }
            rows.mend_header(source)?;
            return Ok(rows.rows);
        };
        // Other lines stay as empty ones, so that the reader's line numbers hold.
        let text: String =
            source.all_lines().flat_map(|line| [if is_row(&line) { line.text } else { "" }, "\n"]).collect();
        let mut reader = csv::ReaderBuilder::new();
        let mut reader = reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let (mut record, mut start) = (StringRecord::new(), reader.position().clone());
        while reader.read_record(&mut record).map_err(|error| ReadError::new(error.to_string()))? {
            let end = reader.position().clone();
            let spanned = &text[start.byte() as usize..end.byte() as usize];
            let written = spanned.trim_start_matches('\n');
            let line = start.line() as usize + spanned.len() - written.len();
            if let Some(column) = record.iter().position(|cell| cell.contains('\n'))
                && written.matches('"').count() % 2 == 1
            {
                return Err(ReadError::at(line, column + 1, "the quote that opens this cell is never closed"));
            }
            rows.push(Row::new(line, record.iter())?, end.line() as usize - 1)?;
            start = end;
        }
        Ok(rows.rows)
    }
}

#[derive(Default)]
struct Rows {
    rows: Vec<Row>,
    last_line: usize,
}

impl Rows {
    /// Splits a header between spaces again, if it has more cells than the row below it. Above the rows' own
    /// numbers, pandas prints no name.
    fn mend_header(&mut self, source: &Source) -> Result<(), ReadError> {
        let Some(first @ 1..) = self.rows.iter().position(Row::has_numbers) else { return Ok(()) };
        let width = self.rows[first].cells.len();
        let has_index = self.rows[first].cell(0) == "0" && counts_up(self.rows[first..].iter().map(|row| row.cell(0)));
        let header = &mut self.rows[first - 1];
        let text = source.all_lines().nth(header.line - 1).map_or("", |line| line.text);
        if let Some(names) = spaced_names(text, width).filter(|_| width > 1 && header.cells.len() > width) {
            *header = header.with_cells(names.into_iter())?;
        } else if has_index && header.cells.len() + 1 == width && text.starts_with(' ') {
            *header = header.with_cells([""].into_iter().chain(&header.cells))?;
        }
        Ok(())
    }

    fn push(&mut self, row: Row, last_line: usize) -> Result<(), ReadError> {
        if self.rows.len() == MAX_ROWS {
            return Err(TaskError::TooMany.into());
        }
        if !row.cells.is_empty() {
            self.rows.push(Row { after_gap: row.line > self.last_line + 1, ..row });
            self.last_line = last_line;
        }
        Ok(())
    }
}
