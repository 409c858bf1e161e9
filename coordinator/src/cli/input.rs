//! Finds and reads the files that the user names.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use forthwith_forth::{
    DecimalMark, Layout, MAX_FILE_BYTES, Radix, ReadError, ReadOptions, Reading, Task, is_task_file, read_sequence,
    read_task,
};

use super::Exit;
use super::output::{note, print};
use crate::error::Error;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading tables and sequences")]
pub struct ReadArgs {
    /// How many of a table's last columns are outputs, where their names do not say [default: 1]
    #[arg(long, value_name = "N")]
    outputs: Option<usize>,
    /// The columns of a table to use, by name or number, with the outputs last
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<String>,
    /// The mark before a fraction, `point` or `comma`; the other then groups digits
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The index of a sequence's first term [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    offset: Option<i32>,
    /// The base of numbers that have no prefix: 2, 8, 10 or 16 [default: as their digits show]
    #[arg(long, value_name = "BASE")]
    radix: Option<Radix>,
    /// Where the items are in a block of numbers: `rows`, `columns`, `grid` or `sequence` [default: as its shape shows]
    #[arg(long, value_name = "LAYOUT")]
    layout: Option<Layout>,
    /// A workbook's sheet, by name or number [default: the first with numbers]
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
}

/// The `read` command.
#[derive(Debug, clap::Args)]
pub struct ShowArgs {
    /// A task in any form; - reads standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn show(args: &ShowArgs) -> Result<Exit, Error> {
    print(args.read.reading(&args.file)?.to_tst()).map(|()| Exit::Success)
}

impl ReadArgs {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.outputs = self.outputs;
        options.offset = self.offset;
        options.columns = self.columns.clone();
        options.decimal_mark = self.decimal_mark;
        options.radix = self.radix;
        options.layout = self.layout;
        options.sheet = self.sheet.clone();
        options
    }

    /// Reads a task from a file, or from standard input for `-`.
    pub fn task(&self, path: &Path) -> Result<Task, Error> {
        self.reading(path).map(|reading| reading.task)
    }

    /// The same, with how it was read.
    pub fn reading(&self, path: &Path) -> Result<Reading, Error> {
        let name = if is_stdin(path) { "".into() } else { path.to_string_lossy() };
        noted(&place(path), read_task(&bytes(path)?, &name, &self.options()))
    }

    /// Reads the text of `--sequence`.
    pub fn sequence(&self, text: &str) -> Result<Reading, Error> {
        noted("--sequence", read_sequence(text, &self.options()))
    }
}

fn noted(place: &str, reading: Result<Reading, ReadError>) -> Result<Reading, Error> {
    let reading = reading.map_err(|error| Error::BadInput(format!("{place}: {error}")))?;
    reading.notes.iter().for_each(|text| note(format!("{place}: {text}")));
    Ok(reading)
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file as messages name it.
pub fn place(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn bad_file(path: &Path, cause: impl Display) -> Error {
    Error::BadInput(format!("{}: {cause}", place(path)))
}

/// A file's bytes, up to one past the limit, so that a reader can refuse an endless file at once.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        let source: Box<dyn Read> = if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().map_err(|error: io::Error| bad_file(path, format!("cannot be read: {error}")))
}

/// The path itself, or the task files directly in it if it is a folder, by name.
pub fn task_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| bad_file(path, format!("cannot be read: {error}")))?;
    files.retain(|file| !file.is_dir());
    let all = files.len();
    files.retain(|file| file.file_name().is_some_and(|name| is_task_file(&name.to_string_lossy())));
    files.sort();
    if files.is_empty() {
        return Err(bad_file(path, "the folder has no .tst, .csv or .tsv file, and no b-file"));
    }
    if files.len() < all {
        note(format!("{}: {} of its {all} files are named as tasks; the rest are left out", place(path), files.len()));
    }
    Ok(files)
}
