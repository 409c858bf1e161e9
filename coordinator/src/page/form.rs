//! What the page's form sends: a task's bytes, and options that are named and mean as on the command line.

use forthwith_forth::{ReadOptions, Reading, read_task};
use forthwith_proto::printable;
use forthwith_proto::v1::SubmitRequest;
use forthwith_search::{Options, Strategy};
use serde::Deserialize;

use crate::choices::{allow_only, read_word_list};

const MAX_FILE_NAME: usize = 255;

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
}

impl Form {
    /// The request and the reader's notes, or why there is none.
    pub fn read(&self, bytes: &[u8]) -> Result<(SubmitRequest, Vec<String>), String> {
        let options = self.options()?;
        let reading = read_task(bytes, &self.file, &self.read_options()?);
        let Reading { task, notes, .. } = reading.map_err(|error| self.placed(error))?;
        task.signature().map_err(|error| self.placed(error))?;
        let request = SubmitRequest { time_limit_seconds: self.seconds, ..SubmitRequest::new(task, &options) };
        Ok((request, notes.iter().map(|note| self.placed(note)).collect()))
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
        let mark = self.decimal_mark.as_deref().map(str::parse).transpose();
        options.decimal_mark = mark.map_err(|cause| format!("--decimal-mark: {cause}"))?;
        options.columns = self.columns.iter().flat_map(|list| list.split(',')).map(String::from).collect();
        (options.outputs, options.offset) = (self.outputs, self.offset);
        Ok(options)
    }
}
