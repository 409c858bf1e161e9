//! What the page's form sends: a task's bytes, and options that are named and mean as on the command line.

use std::str::FromStr;

use forthwith_forth::{ReadOptions, Reading, read_task};
use forthwith_proto::printable;
use forthwith_proto::v1::SubmitRequest;
use forthwith_search::{Options, Strategy};
use serde::{Deserialize, Serialize};

use crate::choices::{allow_only, read_word_list, with_reading};

const MAX_FILE_NAME: usize = 255;
/// How many items the form shows, of the first and of the last.
const ITEMS_AT_EACH_END: usize = 4;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Form {
    /// Empty for pasted text.
    file: String,
    strategy: Strategy,
    seconds: Option<f64>,
    words: Option<String>,
    max_len: Option<usize>,
    seed: Option<u64>,
    columns: Option<String>,
    outputs: Option<usize>,
    decimal_mark: Option<String>,
    offset: Option<i32>,
    radix: Option<String>,
    layout: Option<String>,
    sheet: Option<String>,
}

/// A task as it is understood, for the form to show before it submits.
#[derive(Serialize)]
pub struct Preview {
    name: String,
    items: usize,
    /// The first items and the last.
    lines: Vec<String>,
    notes: Vec<String>,
}

impl Form {
    /// The request and the reader's notes, or why there is none.
    pub fn read(&self, bytes: &[u8]) -> Result<(SubmitRequest, Vec<String>), String> {
        let options = self.options()?;
        let reading = self.reading(bytes)?;
        let options = with_reading(options, &reading);
        let Reading { task, notes, .. } = reading;
        let request = SubmitRequest { time_limit_seconds: self.seconds, ..SubmitRequest::new(task, &options) };
        Ok((request, notes.iter().map(|note| self.placed(note)).collect()))
    }

    pub fn preview(&self, bytes: &[u8]) -> Result<Preview, String> {
        let reading = self.reading(bytes)?;
        let items = &reading.task.items;
        let hidden = ITEMS_AT_EACH_END..items.len().saturating_sub(ITEMS_AT_EACH_END);
        let lines = items.iter().enumerate().filter_map(|(index, item)| match hidden.contains(&index) {
            false => Some(format!("{} → {}", reading.text_of(&item.inputs), reading.text_of(&item.outputs))),
            true => (index == hidden.start).then(|| "…".into()),
        });
        Ok(Preview { lines: lines.collect(), items: items.len(), name: reading.task.name, notes: reading.notes })
    }

    fn reading(&self, bytes: &[u8]) -> Result<Reading, String> {
        let reading = read_task(bytes, &self.file, &self.read_options()?).map_err(|error| self.placed(error))?;
        reading.task.signature().map_err(|error| self.placed(error))?;
        Ok(reading)
    }

    fn placed(&self, text: impl std::fmt::Display) -> String {
        if self.file.is_empty() {
            text.to_string()
        } else {
            format!("{}: {text}", printable(&self.file, MAX_FILE_NAME))
        }
    }

    fn options(&self) -> Result<Options, String> {
        let mut options = Options::default();
        if let Some(words) = &self.words {
            allow_only(&mut options, read_word_list(words)?);
        }
        (options.strategy, options.max_len) = (self.strategy, self.max_len);
        options.seed = self.seed.unwrap_or(options.seed);
        Ok(options)
    }

    fn read_options(&self) -> Result<ReadOptions, String> {
        let mut options = ReadOptions::default();
        options.decimal_mark = choice("--decimal-mark", self.decimal_mark.as_deref())?;
        options.radix = choice("--radix", self.radix.as_deref())?;
        options.layout = choice("--layout", self.layout.as_deref())?;
        options.sheet = self.sheet.clone();
        options.columns = self.columns.iter().flat_map(|list| list.split(',')).map(String::from).collect();
        (options.outputs, options.offset) = (self.outputs, self.offset);
        Ok(options)
    }
}

fn choice<T: FromStr<Err = &'static str>>(option: &str, text: Option<&str>) -> Result<Option<T>, String> {
    text.map(str::parse).transpose().map_err(|cause| format!("{option}: {cause}"))
}
