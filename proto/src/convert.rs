//! Between messages and the types of the language and the search.

use std::time::Duration;

use forthwith_forth::{Item, Task};
use forthwith_search::{Attachment, Options, Report};
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

use crate::v1::{self, JobResult, JobState, PartialProgram, SubmitRequest};

const MAX_OPTIONS_BYTES: usize = 4 << 20;

/// The opaque form of a stage, a tally or a search, valid for one engine version.
pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("the search's types have no sequence of unknown length")
}

/// Reads what [`encode`] wrote. The value is well formed, but otherwise unchecked.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    postcard::from_bytes(bytes).map_err(|error| format!("malformed bytes: {error}"))
}

/// The start of the SHA-256 of some bytes.
pub fn digest(bytes: &[u8]) -> u64 {
    let hash = ring::digest::digest(&ring::digest::SHA256, bytes);
    hash.as_ref()[..8].iter().fold(0, |digest, &byte| digest << 8 | u64::from(byte))
}

/// Makes bytes an attachment, which this process then finds by their digest.
pub fn attach(bytes: Vec<u8>) -> Attachment {
    Attachment::new(digest(&bytes), bytes)
}

/// Seconds off the wire, cut to a century so that no sum of times overflows.
pub fn duration(seconds: f64) -> Result<Duration, String> {
    const CENTURY: f64 = 100.0 * 365.25 * 86_400.0;
    if seconds >= 0.0 {
        Ok(Duration::from_secs_f64(seconds.min(CENTURY)))
    } else {
        Err(format!("{seconds} is no time"))
    }
}

impl From<Item> for v1::Item {
    fn from(Item { inputs, outputs, line }: Item) -> v1::Item {
        v1::Item { inputs, outputs, line }
    }
}

impl SubmitRequest {
    /// The request for a task, with no time limit and no id.
    pub fn new(task: Task, options: &Options) -> SubmitRequest {
        SubmitRequest {
            name: task.name,
            comment: task.comment,
            items: task.items.into_iter().map(v1::Item::from).collect(),
            options_json: serde_json::to_string(options).expect("options have only strings as keys"),
            ..SubmitRequest::default()
        }
    }

    /// The task and the options, which `Search::new` has yet to check.
    pub fn into_parts(self) -> Result<(Task, Options), String> {
        let mut options = parse_options(&self.options_json)?;
        if !self.strategy.is_empty() {
            let name: String = self.strategy.chars().take(40).collect();
            options.strategy = serde_json::from_value(name.into()).map_err(|error| format!("strategy: {error}"))?;
        }
        if !self.constants.is_empty() {
            let mut constants = (self.constants.iter())
                .map(|&value| i8::try_from(value).map_err(|_| format!("the constant {value} is not in -128..127")))
                .collect::<Result<Vec<_>, _>>()?;
            constants.sort_unstable();
            constants.dedup();
            options.constants = Some(constants);
        }
        options.words = Some(self.words).filter(|words| !words.is_empty()).or(options.words);
        options.max_len = self.max_len.map(|length| length as usize).or(options.max_len);
        options.open_ended |= self.time_limit_seconds.is_some();
        options.steps = self.steps.or(options.steps);
        options.top = self.top.map_or(options.top, |top| top as usize);
        options.seed = self.seed.unwrap_or(options.seed);
        let item = |(v1::Item { inputs, outputs, line }, position)| Item {
            inputs,
            outputs,
            line: if line == 0 { position } else { line },
        };
        let name = if self.name.is_empty() { "TASK".into() } else { self.name };
        Ok((Task { name, comment: self.comment, items: self.items.into_iter().zip(1..).map(item).collect() }, options))
    }
}

/// An option that this release does not know is refused, since ignoring it would search for something else.
fn parse_options(json: &str) -> Result<Options, String> {
    if json.len() > MAX_OPTIONS_BYTES {
        return Err(format!("the options take more than {MAX_OPTIONS_BYTES} bytes"));
    }
    let mut unknown = None;
    let mut reader = serde_json::Deserializer::from_str(if json.is_empty() { "{}" } else { json });
    let options = serde_ignored::deserialize(&mut reader, |path| unknown = Some(path.to_string()));
    let options = options.and_then(|options| reader.end().map(|()| options));
    match unknown {
        Some(name) => Err(format!("options_json: this server has no option `{name}`")),
        None => options.map_err(|error| format!("options_json: {error}")),
    }
}

impl From<Report> for JobResult {
    fn from(report: Report) -> JobResult {
        let json = serde_json::to_string(&report).expect("a report has only strings as keys");
        let top = report.top.into_iter().map(|row| PartialProgram { program: row.program, passed: row.passed as u32 });
        JobResult {
            name: report.name,
            status: report.status,
            program: report.program,
            length: report.length as u32,
            passed: report.passed as u32,
            items: report.items as u32,
            shortest: report.shortest,
            seconds: report.seconds,
            seed: report.seed,
            top: top.collect(),
            json,
        }
    }
}

impl JobState {
    /// The state as JSON and tables show it.
    pub fn name(self) -> &'static str {
        match self {
            JobState::Unspecified => "unknown",
            JobState::Running => "running",
            JobState::Finished => "finished",
            JobState::OutOfTime => "out_of_time",
            JobState::Cancelled => "cancelled",
            JobState::Failed => "failed",
        }
    }
}

pub(crate) fn state_name<S: Serializer>(state: &i32, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(JobState::try_from(*state).unwrap_or_default().name())
}

#[test]
fn a_time_limit_makes_a_search_open_ended() {
    let open_ended = |time_limit_seconds| {
        SubmitRequest { time_limit_seconds, ..SubmitRequest::default() }.into_parts().unwrap().1.open_ended
    };
    assert_eq!([None, Some(1.0)].map(open_ended), [false, true]);
}
