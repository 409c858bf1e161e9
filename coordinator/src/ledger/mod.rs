//! The ledger: which jobs run, which ranges are done, and who holds the rest.
//!
//! It is a state machine with no I/O, clock or thread. Each event is a method, called through [`Ledger::at`] with
//! the time. What must happen next comes out of [`Ledger::take_effects`]. Every method is brief: work that may take
//! milliseconds is handed out as a [`Chore`], and comes back as an [`Outcome`].

mod affinity;
mod ahead;
mod chore;
mod coverage;
mod handovers;
mod jobs;
mod layout;
mod leasing;
mod meter;
mod ranges;
mod record;
mod reports;
mod round;
mod run;
mod status;
#[cfg(test)]
pub mod tests;
mod trust;
mod waiting;
mod workers;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

pub use chore::{Check, Chore, Loaded, Outcome, Past, Planned};
pub use coverage::Entry;
use forthwith_forth::{Listing, Task};
use forthwith_proto::v1::notice;
use forthwith_search::{Options, Report};
pub use handovers::Handover;
pub use jobs::Extension;
pub use leasing::Answer;
pub use record::{Checkpoint, Record};
pub use status::{Counters, JobDetail, StageMap};
pub use waiting::Waiting;
pub use workers::SetAside;

/// Counted from 1.
pub type JobId = u64;
/// Chosen at random by each worker process.
pub type WorkerId = u64;

/// How often [`Ledger::tick`] should be called.
pub const TICK: Duration = Duration::from_millis(20);
/// How often in a lease's time all workers and leases are looked at.
const SWEEPS: u32 = 32;

#[derive(Clone, Debug)]
pub struct Settings {
    /// How long a lease lasts without a heartbeat.
    pub lease_time: Duration,
    /// Whether the only worker is inside this process. Its leases cost little, and its failure is the job's.
    pub local: bool,
    /// Seeds the choice of ranges to repeat.
    pub seed: u64,
}

impl Settings {
    /// How to make the offer of the stage that a round may turn out to be.
    fn hints(&self, expected: Option<&round::Round>) -> chore::Hints {
        chore::Hints { expected: expected.map(|round| round.offer.clone()), has_one_worker: self.local }
    }
}

/// What the ledger wants done.
pub enum Effect {
    /// The writes of one event belong in one transaction.
    Write(Write),
    /// Run it on another thread, and give its outcome to [`Ledger::finish`].
    Chore(Chore),
    Notify(WorkerId, notice::Kind),
    /// There may be work for those who were told to wait. See [`Waiting`].
    Wake,
    /// A job has ended.
    Ended,
}

/// A change to the store.
pub enum Write {
    Task(JobId, Box<(Task, Options)>),
    Record(Box<Record>),
    /// Replaces a job's checkpoint and all of its entries.
    Checkpoint(JobId, Option<Box<Checkpoint>>),
    Entry(JobId, Entry),
    /// Programs among which is a job's best so far.
    Best(JobId, Vec<Listing>),
    Report(JobId, Arc<Report>),
    /// Deletes all of a job. The highest id so far comes with it, so that none is given twice.
    Forget {
        job: JobId,
        last_job: JobId,
    },
    SetAside(SetAside),
}

/// Why the ledger does not take a request.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refused {
    #[error("there is no job {0}")]
    NoSuchJob(JobId),
    #[error("job {0} is running: cancel it first")]
    Running(JobId),
    #[error("job {0} cannot continue, and keeps its result: {1}")]
    CannotContinue(JobId, String),
    #[error("this worker has not joined")]
    NotJoined,
    #[error("the coordinator is full: it takes {0}")]
    Full(String),
}

pub struct Ledger {
    settings: Settings,
    /// The ledger's own time, which never goes back.
    now: Duration,
    last_reading: Duration,
    /// When to look next for silent workers and their leases.
    next_sweep: Duration,
    /// When each worker that waits for its own job's next stage turns to the others, earliest first.
    patience: VecDeque<Duration>,
    running: BTreeMap<JobId, run::Run>,
    /// The jobs that have ended, or have not been resumed since the store was opened.
    resting: BTreeMap<JobId, Record>,
    by_request: HashMap<String, JobId>,
    /// The highest id that a job has had.
    last_job: JobId,
    workers: BTreeMap<WorkerId, workers::Worker>,
    crew: workers::Crew,
    audits: Vec<trust::Audit>,
    disputes: BTreeMap<u64, trust::Dispute>,
    /// The last number that was given to a chore or a worker's session.
    serial: u64,
    counters: Counters,
    effects: Vec<Effect>,
}

impl Ledger {
    /// A ledger with what the store holds. Jobs that were running rest until [`Ledger::resume`] is called.
    pub fn new(settings: Settings, records: Vec<Record>, last_job: JobId, set_aside: Vec<SetAside>) -> Ledger {
        Ledger {
            settings,
            now: Duration::ZERO,
            last_reading: Duration::ZERO,
            next_sweep: Duration::ZERO,
            patience: VecDeque::new(),
            running: BTreeMap::new(),
            last_job: records.iter().map(|record| record.id).fold(last_job, JobId::max),
            by_request: records.iter().map(|record| (record.request_id.clone(), record.id)).collect(),
            resting: records.into_iter().map(|record| (record.id, record)).collect(),
            workers: set_aside.into_iter().map(|entry| (entry.worker, entry.into())).collect(),
            crew: workers::Crew::default(),
            audits: Vec::new(),
            disputes: BTreeMap::new(),
            serial: 0,
            counters: Counters::default(),
            effects: Vec::new(),
        }
    }

    /// Sets the time for the next event. A clock that goes back counts as one that stood still.
    pub fn at(&mut self, reading: Duration) -> &mut Ledger {
        let passed = reading.saturating_sub(std::mem::replace(&mut self.last_reading, reading));
        self.now += passed;
        self.running.values_mut().for_each(|run| run.pass_time(passed));
        self
    }

    /// Does what the time alone calls for: it ends leases, stages and jobs.
    pub fn tick(&mut self) {
        let now = self.now;
        if now >= self.next_sweep {
            self.next_sweep = now + self.settings.lease_time / SWEEPS;
            self.review_workers();
            self.review_audits();
            self.expire_leases();
        }
        for id in self.running.keys().copied().collect::<Vec<_>>() {
            self.review_job(id);
        }
        let impatient = self.patience.partition_point(|&until| until <= now);
        self.patience.drain(..impatient);
        if impatient > 0 || self.rounds().any(|round| round.has_overdue_lease(now)) {
            self.effects.push(Effect::Wake);
        }
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// Takes the outcome of a chore.
    pub fn finish(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Advanced(turn, planned) => self.advanced(turn, planned),
            Outcome::Foreseen(turn, planned) => self.foreseen(turn, planned),
            Outcome::Concluded(turn, report) => self.concluded(turn, report),
            Outcome::Judged(dispute, verdict) => self.judged(dispute, verdict),
        }
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }
}
