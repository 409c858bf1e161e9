//! Workbooks: `.xlsx`, `.xls` and `.ods`. One sheet becomes text with tabs, whose lines are the sheet's rows.

mod limits;

use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx};

use super::decode::{MAX_FILE_BYTES, MAX_LINES, OFFICE_MAGIC, ZIP_MAGIC, tidy};
use super::examples::MAX_CELLS;
use super::names::printable;
use super::{Context, ReadError, first_few};
use crate::text::shown;
use limits::Packed;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Spreadsheets keep this many decimal digits of a number.
const DIGITS: usize = 15;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MAGIC) || bytes.starts_with(OFFICE_MAGIC)
}

fn damaged(cause: impl Display) -> ReadError {
    ReadError::new(format!(
        "this cannot be read as an .xlsx, .xls or .ods workbook: {}",
        printable(&cause.to_string(), 200)
    ))
}

/// The text of the sheet that `--sheet` names, or of the first visible one with more than a title's numbers.
pub(super) fn sheet_text(bytes: &[u8], context: &mut Context) -> Result<String, ReadError> {
    // The crate indexes by what a file says, so a damaged one can make it panic.
    let read = AssertUnwindSafe(|| chosen_text(&mut open(bytes)?, context));
    catch_unwind(read).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn open(bytes: &[u8]) -> Result<Workbook<'_>, ReadError> {
    let file = Cursor::new(bytes);
    if bytes.starts_with(OFFICE_MAGIC) {
        limits::check_xls(bytes)?;
        let mut options = XlsOptions::default();
        options.max_cells = MAX_CELLS;
        return Xls::new_with_options(file, options).map(Sheets::Xls).map_err(damaged);
    }
    match limits::check_zip(bytes)? {
        Packed::Xlsx => Xlsx::new(file).map(Sheets::Xlsx).map_err(damaged),
        Packed::Ods => Ods::new(file).map(Sheets::Ods).map_err(damaged),
    }
}

fn chosen_text(workbook: &mut Workbook, context: &mut Context) -> Result<String, ReadError> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if sheets.len() > limits::MAX_SHEETS {
        return Err(ReadError::new(format!("too many sheets: the limit is {}", limits::MAX_SHEETS)));
    }
    let names =
        |except: &str| first_few(sheets.iter().filter(|sheet| sheet.name != except).map(|sheet| shown(&sheet.name)), 8);
    let mut budget = MAX_CELLS;
    let (name, text) = if let Some(choice) = &context.options.sheet {
        let by_name = sheets.iter().find(|sheet| sheet.name.to_lowercase() == choice.to_lowercase());
        let by_number = choice.parse::<usize>().ok().and_then(|number| sheets.get(number.checked_sub(1)?));
        let missing = || ReadError::new(format!("--sheet names {}, but the sheets are {}", shown(choice), names("")));
        let name = &by_name.or(by_number).ok_or_else(missing)?.name;
        (name, Text::of(workbook, name, &mut budget)?)
    } else {
        let mut best = None;
        for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
            let text = Text::of(workbook, &sheet.name, &mut budget)?;
            let is_enough = text.numbers > 3;
            if best.as_ref().is_none_or(|(_, best): &(_, Text)| text.numbers > best.numbers) {
                best = Some((&sheet.name, text));
            }
            if is_enough {
                break;
            }
        }
        best.ok_or_else(|| ReadError::new("the workbook has no visible sheet: pass --sheet"))?
    };
    context.sheet = Some(shown(name));
    context.note(match sheets.len() {
        1 => format!("read the sheet {}", shown(name)),
        _ => format!("read the sheet {}; --sheet chooses another: {}", shown(name), names(name)),
    });
    Ok(tidy(&text.text))
}

/// A sheet's text so far.
#[derive(Default)]
struct Text {
    text: String,
    /// The row and the column that the text has reached.
    place: (u32, u32),
    numbers: usize,
}

impl Text {
    /// `budget` is how many more cells may be read, of any sheet.
    fn of(workbook: &mut Workbook, name: &str, budget: &mut usize) -> Result<Text, ReadError> {
        let mut text = Text::default();
        let mut add = |place, data: &Data| {
            *budget = budget.checked_sub(1).ok_or_else(limits::too_many_cells)?;
            text.add(place, data)
        };
        // Cell by cell, since two cells far apart would make a huge range.
        if let Sheets::Xlsx(xlsx) = workbook {
            let mut cells = xlsx.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                add(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = workbook.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range
                .used_cells()
                .try_for_each(|(row, column, data)| add((top + row as u32, left + column as u32), data))?;
        }
        Ok(text)
    }

    fn add(&mut self, (row, column): (u32, u32), data: &Data) -> Result<(), ReadError> {
        let cell = cell_text(data);
        if cell.is_empty() {
            return Ok(());
        }
        if (row, column) <= self.place && !self.text.is_empty() {
            return Err(damaged("its cells are out of order"));
        }
        if row as usize >= MAX_LINES || column as usize >= MAX_LINES || self.text.len() > MAX_FILE_BYTES {
            let cause = format!(
                "the sheet is too large: the limits are {MAX_LINES} rows, and {} MiB as text",
                MAX_FILE_BYTES >> 20
            );
            return Err(ReadError::new(cause));
        }
        let from = if row == self.place.0 { self.place.1 } else { 0 };
        self.text.extend((self.place.0..row).map(|_| '\n').chain((from..column).map(|_| '\t')));
        self.text += &cell;
        self.place = (row, column);
        self.numbers += usize::from(super::values::looks_numeric(&cell));
        Ok(())
    }
}

/// A cell as a spreadsheet would save it in a text file.
fn cell_text(data: &Data) -> String {
    match data {
        Data::Float(value) => {
            let rounded: f64 = format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(*value);
            if rounded.abs() < 1e15 { rounded.to_string() } else { format!("{rounded:.*e}", DIGITS - 1) }
        }
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        other => printable(&other.to_string().replace('"', "'"), usize::MAX),
    }
}
