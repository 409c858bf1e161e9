//! What the store holds of a job, besides its task and its report.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use forthwith_forth::{Listing, Task};
use forthwith_proto::digest;
use forthwith_proto::v1::JobState;
use forthwith_search::{Ending, Options, Report, Search, Strategy};
use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use super::{JobId, WorkerId};

const MAX_HISTORY: usize = 256;
const MAX_EXTENSIONS: usize = 16;

/// It is stored as JSON, and every later release reads it: add fields, but rename none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub id: JobId,
    pub request_id: String,
    /// The ids of the latest requests for more time.
    pub extensions: Vec<String>,
    pub name: String,
    pub items: usize,
    /// Finds the jobs that may have the same task.
    pub task_digest: u64,
    pub strategy: Strategy,
    /// Seconds since 1970.
    pub submitted_at: u64,
    pub ending: Ending,
    /// Why the job failed, if it did.
    pub failure: Option<String>,
    /// Whether a worker that had a part in it was caught wrong after it ended.
    pub withdrawn: bool,
    /// How long it has run.
    pub time: Duration,
    pub time_limit: Option<Duration>,
    /// Its time when its search last began from the start.
    pub search_began: Duration,
    /// Whether no worker has taken any of its work.
    pub unserved: bool,
    /// How many stages are done.
    pub stages: u64,
    pub programs: u64,
    pub passed: usize,
    /// The seconds of its time at which the best score rose, and the score.
    pub history: Vec<(f64, usize)>,
    /// The workers on whose tallies the search rests, beyond those that its checkpoint can tell apart.
    pub workers: BTreeSet<WorkerId>,
}

impl Record {
    /// The record of a job that has no id yet.
    pub fn new(task: &Task, options: &Options) -> Record {
        Record {
            name: task.name.clone(),
            items: options
                .mining
                .as_ref()
                .map_or(task.items.len(), |mining| forthwith_mining::count(&mining.sequences)),
            task_digest: digest(&forthwith_proto::encode(task)),
            strategy: options.strategy,
            unserved: true,
            ..Record::default()
        }
    }

    pub fn state(&self) -> JobState {
        match self.ending {
            _ if self.failure.is_some() => JobState::Failed,
            Ending::Running => JobState::Running,
            Ending::OutOfTime => JobState::OutOfTime,
            Ending::Cancelled => JobState::Cancelled,
            _ => JobState::Finished,
        }
    }

    pub(super) fn score(&mut self, passed: usize) {
        if passed > self.passed {
            if self.history.len() == MAX_HISTORY {
                self.history = self.history.iter().copied().step_by(2).collect();
            }
            self.passed = passed;
            self.history.push((self.time.as_secs_f64(), passed));
        }
    }

    pub(super) fn note_extension(&mut self, request_id: &str) {
        if !request_id.is_empty() {
            self.extensions.insert(0, request_id.into());
            self.extensions.truncate(MAX_EXTENSIONS);
        }
    }

    /// Takes out of a stored report whatever rests on a worker that was caught later. Its programs stand, since the
    /// coordinator ran them itself.
    pub fn amend(&self, report: &mut Report) {
        if self.withdrawn {
            (report.shortest, report.searched_below) = (false, 0);
            report.lengths.clear();
            report.words.clear();
            report.pairs.clear();
        }
    }
}

/// Where a job's search is. It is valid for one engine version, and the entries that follow it add to its coverage.
#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    pub(super) search: Arc<Search>,
    pub(super) coverage: Option<Coverage>,
    pub(super) shelf: Option<Coverage>,
    pub(super) earlier: Vec<Listing>,
}
