//! Readers of users' files. `docs/files.md` lists the forms that they take.
//!
//! No reader drops or guesses in silence: it says what it did in a note, or refuses with the place and the cause.

mod admissible;
mod arrows;
mod columns;
mod decode;
mod error;
mod file_name;
mod layout;
mod lines;
mod number;
mod rows;
mod sequence;
mod table;
mod tst;

pub use admissible::{Admissible, Library, read_admissible, read_library};
pub use decode::{MAX_FILE_BYTES, decode};
pub use error::ReadError;
pub use file_name::is_task_file;
pub use number::DecimalMark;

use crate::{Item, Listing, Task, TaskError};
use file_name::FileName;
use lines::Source;

/// What the user says about a file that does not say it itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// `--outputs`: how many of a table's last columns are outputs, where no names say so. The default is 1.
    pub outputs: Option<usize>,
    /// `--offset`: the index of a sequence's first term. The default is 0.
    pub offset: Option<i32>,
    /// `--columns`: the columns of a table to use, by name or by number from 1, with the outputs last.
    pub columns: Vec<String>,
    /// `--decimal-mark`: the mark before a fraction. The other one then groups digits, as in `1,234`.
    pub decimal_mark: Option<DecimalMark>,
}

/// A task, and how it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// It has passed [`Task::validate`].
    pub task: Task,
    /// For the user: a few short lines, without the file's name. A plain `.tst` file has none.
    pub notes: Vec<String>,
}

/// Reads a task in any form. The content tells the form; the file's name, which may be empty, settles doubts and names
/// a task that has no header.
pub fn read_task(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let (text, encoding_note) = decode::decode_with_note(bytes)?;
    let (source, name) = (Source::new(&text)?, FileName::new(file_name));
    let mut notes = Vec::from_iter(encoding_note);
    let items = if tst::is_tagged(&source) {
        note_unused(options, &mut notes);
        tst::items(&source, options, &mut notes)?
    } else if arrows::has_arrows(&source) {
        note_unused(options, &mut notes);
        arrows::items(&source, options, &mut notes)?
    } else if sequence::is_list(&source, &name, options) {
        sequence::items(&source, options, &mut notes)?
    } else {
        source.refuse_other_formats()?;
        table::items(&source, &name, options, &mut notes)?
    };
    finish(&source, name.task_name(), items, notes)
}

/// Reads the terms of a sequence, such as `0, 1, 1, 2, 3, 5`.
pub fn read_sequence(text: &str, options: &ReadOptions) -> Result<Reading, ReadError> {
    let text = decode(text.as_bytes())?;
    let (source, mut notes) = (Source::new(&text)?, Vec::new());
    let items = sequence::items(&source, options, &mut notes)?;
    finish(&source, "SEQUENCE".into(), items, notes)
}

/// Reads a task from text, as [`read_task`] does with no name and no options.
pub fn parse_tst(text: &str) -> Result<Task, ReadError> {
    read_task(text.as_bytes(), "", &ReadOptions::default()).map(|reading| reading.task)
}

/// Reads a file of definitions. The last is the program; its name comes with it.
pub fn read_program(bytes: &[u8]) -> Result<(String, Listing), ReadError> {
    Ok(Listing::parse(&decode::forth_text(bytes)?)?)
}

fn finish(source: &Source, name: String, items: Vec<Item>, notes: Vec<String>) -> Result<Reading, ReadError> {
    let (header_name, comment) = source.header();
    let task = Task { name: if header_name.is_empty() { name } else { header_name }, comment, items };
    task.validate()?;
    Ok(Reading { task, notes })
}

fn note_unused(options: &ReadOptions, notes: &mut Vec<String>) {
    if options.outputs.is_some() || options.offset.is_some() || !options.columns.is_empty() {
        notes.push("--outputs, --columns and --offset do not apply: each item marks its own inputs and outputs".into());
    }
}

/// Adds an item, and stops a file with too many at once.
fn push_item(items: &mut Vec<Item>, inputs: Vec<i32>, outputs: Vec<i32>, line: usize) -> Result<(), ReadError> {
    if items.len() == Task::MAX_ITEMS {
        return Err(ReadError::on_line(line, TaskError::TooMany.to_string()));
    }
    items.push(Item { inputs, outputs, line: line as u32 });
    Ok(())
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
