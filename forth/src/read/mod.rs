//! Readers of users' files. `docs/files.md` lists the forms that they take.
//!
//! No reader drops or guesses in silence: it says what it did in a note, or refuses with the place and the cause.
//!
//! A task is read in three steps:
//!
//! 1. Bytes become lines of text: `decode`, `workbook`, `lines`. Pasted text loses its `wrapping`.
//! 2. One reader finds the examples in them, as cells that are still text: `oeis`; `sygus`; `shapes` for grids,
//!    triangles and tables on their side; `written` for arrows, calls, brackets and labels; or else `table`. Wherever
//!    there are columns or `parallel` lists, `roles` tells the inputs from the outputs.
//! 3. `values` turns the cells into numbers, with one base for each column.
//!
//! The `.tst` form leaves nothing to work out, so `tst` takes the last two steps at once.

mod admissible;
mod decode;
mod error;
mod examples;
mod file_name;
mod lines;
mod names;
mod oeis;
mod options;
mod parallel;
mod reading;
mod roles;
mod shapes;
mod sygus;
mod table;
mod tst;
mod values;
mod workbook;
mod wrapping;
mod written;

pub use admissible::{Admissible, Library, read_admissible, read_library};
pub use decode::{MAX_FILE_BYTES, decode, forth_text};
pub use error::ReadError;
pub use file_name::is_task_file;
pub use options::{DecimalMark, Layout, Radix, ReadOptions};
pub use reading::{Reading, tst_text};

use crate::{Listing, Task};
use file_name::FileName;
use lines::Source;

/// Reads a task in any form. The content tells the form; the file's name, which may be empty, settles doubts and names
/// a task that has no header.
///
/// ```
/// use forthwith_forth::{ReadOptions, read_task};
///
/// let reading = read_task(b"x,1,2,3,4\ny,5,8,11,?", "", &ReadOptions::default()).unwrap();
/// assert_eq!(reading.task.items[2].outputs, [11]);
/// assert_eq!(reading.questions, [[4]]);
/// assert_eq!(reading.output_names, ["y"]);
/// ```
pub fn read_task(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let name = FileName::new(file_name);
    let mut context = Context::new(options);
    decode::refuse_large(bytes)?;
    let is_sheet = workbook::is_workbook(bytes);
    let text = if is_sheet { workbook::sheet_text(bytes, &mut context)? } else { context.decode(bytes)? };
    let source = Source { is_sheet, ..Source::new(&text)? };
    let reading = read_wrapped(&source, &name, &mut context);
    let reading = reading.and_then(|reading| reading.finish(&source, name.task_name(), context.notes));
    reading.map_err(|error| match context.sheet {
        Some(sheet) => ReadError { cause: format!("{} (in the sheet {sheet})", error.cause), ..error },
        None => error,
    })
}

/// Takes the wrapping from the text, and reads the rest. A file in a fixed form has neither markup nor prose.
fn read_wrapped(source: &Source, name: &FileName, context: &mut Context) -> Result<Reading, ReadError> {
    let is_pasted = !(source.is_sheet || name.is_table() || name.sequence_number().is_some() || tst::is_tagged(source));
    if is_pasted && let Some(reading) = oeis::read(source, context)? {
        return Ok(reading);
    }
    let tests = wrapping::without_definitions(source, context);
    let source = &Source { text: tests.as_deref().unwrap_or(source.text), ..*source };
    if context.radix.is_none() && wrapping::sets_hexadecimal(source)? {
        context.note("the values are read as hexadecimal, after `HEX`: --radix overrides that");
        context.radix = Some(Radix::Hexadecimal);
    }
    let plain = is_pasted.then(|| wrapping::without_markup(source));
    let source = &Source { text: plain.as_deref().unwrap_or(source.text), ..*source };
    if let Some(reading) = shapes::read_numbered_triangle(source, context)? {
        return Ok(reading);
    }
    let entries = wrapping::without_markers(source.text, context);
    let source = &Source { text: &entries, ..*source };
    let examples = if is_pasted { wrapping::without_prose(source, context) } else { None };
    read_any_form(&Source { text: examples.as_deref().unwrap_or(source.text), ..*source }, name, context)
}

fn read_any_form(source: &Source, name: &FileName, context: &mut Context) -> Result<Reading, ReadError> {
    if tst::is_tagged(source) {
        return tst::read(source, context);
    }
    if name.sequence_number().is_some() {
        return table::read(source, name, context);
    }
    if let Some(reading) = oeis::read(source, context)? {
        return Ok(reading);
    }
    if sygus::is_problem(source) {
        return sygus::read(source, context);
    }
    source.refuse_other_formats()?;
    let is_table = name.is_table() || source.is_sheet;
    if let Some(reading) = shapes::read_text(source, is_table, context)? {
        return Ok(reading);
    }
    if written::is_written(source) {
        return written::read(source, context);
    }
    let is_one_line = source.lines().nth(1).is_none() && source.text.contains(char::is_numeric);
    if is_one_line && !is_table && !context.options.chooses_columns() && context.options.layout != Some(Layout::Rows) {
        return written::read(source, context);
    }
    table::read(source, name, context)
}

/// Reads the terms of a sequence, such as `0, 1, 1, 2, 3, 5`.
pub fn read_sequence(text: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let mut context = Context::new(options);
    let text = context.decode(text.as_bytes())?;
    let source = Source::new(&text)?;
    let plain = wrapping::without_markup(&source);
    let source = Source { text: &plain, ..source };
    let reading = match oeis::read(&source, &mut context)? {
        Some(reading) => reading,
        None => written::read_terms(source.lines(), source.text, options.offset, &mut context)?,
    };
    reading.finish(&source, "SEQUENCE".into(), context.notes)
}

/// Reads a task from text, as [`read_task`] does with no name and no options.
pub fn parse_tst(text: &str) -> Result<Task, ReadError> {
    read_task(text.as_bytes(), "", &ReadOptions::default()).map(|reading| reading.task)
}

/// Reads a file of definitions. The last is the program; its name comes with it.
pub fn read_program(bytes: &[u8]) -> Result<(String, Listing), ReadError> {
    Ok(Listing::parse(&decode::forth_text(bytes)?)?)
}

/// What every step of one reading shares.
struct Context<'a> {
    options: &'a ReadOptions,
    /// The base that the options or the text name.
    radix: Option<Radix>,
    notes: Vec<String>,
    /// The workbook's sheet, as messages name it.
    sheet: Option<String>,
}

impl Context<'_> {
    fn new(options: &ReadOptions) -> Context<'_> {
        Context { options, radix: options.radix, notes: Vec::new(), sheet: None }
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<String, ReadError> {
        let (text, note) = decode::decode_with_note(bytes)?;
        self.notes.extend(note);
        if self.options.sheet.is_some() {
            self.note("--sheet does not apply: this is not a workbook");
        }
        Ok(text)
    }

    fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// Says what was left out, if anything was. Each entry of `all` names one `noun`.
    fn note_left_out(&mut self, noun: &str, all: Vec<String>) {
        if !all.is_empty() {
            self.note(format!("left out {}: {}", counted(all.len(), noun), first_few(all, 4)));
        }
    }

    /// For a form in which each item marks its own inputs and outputs.
    fn note_unused_options(&mut self) {
        if self.options.chooses_columns() || self.options.offset.is_some() {
            self.note("--outputs, --columns and --offset do not apply: each item marks its own inputs and outputs");
        }
        if self.options.layout.is_some() {
            self.note("--layout does not apply: each item marks its own inputs and outputs");
        }
    }
}

/// `1 item`, `2 items`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few of a list, so that a note stays short.
fn first_few(all: impl IntoIterator<Item = String>, few: usize) -> String {
    let mut all = all.into_iter();
    let start = all.by_ref().take(few).collect::<Vec<_>>().join(", ");
    match all.count() {
        0 => start,
        rest => format!("{start} and {rest} more"),
    }
}
