//! Snapshots for users. Each is cheap enough to take several times a second.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Bound, Range};

use bytesize::ByteSize;
use forthwith_proto::v1::{self, Gain, Job, JobState};

use super::coverage::Shares;
use super::round::Round;
use super::run::Run;
use super::{Handover, JobId, Ledger, Record, Refused, WorkerId};

/// A stage's map has at most this many finished ranges. Beyond it, the narrowest gaps between them are not shown.
const MAX_DONE_SHOWN: usize = 1_000;

/// Totals since the coordinator started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {
    pub programs: u64,
    /// All leases, with the duplicated and repeated ones.
    pub leases_issued: u64,
    /// Those whose result counted.
    pub leases_completed: u64,
    /// Those whose worker left or fell silent.
    pub leases_expired: u64,
    /// Those of a range that another worker was slow to finish.
    pub leases_duplicated: u64,
    /// Those of a finished range, to compare two workers.
    pub leases_repeated: u64,
}

pub struct JobDetail {
    pub job: Job,
    pub history: Vec<Gain>,
    pub map: Option<StageMap>,
    /// Oldest first.
    pub handovers: Vec<Handover>,
}

/// The current stage's ranges, lowest first. The numbers below `limit` that are in neither list are open.
pub struct StageMap {
    /// The stage's size, or less once there is a solution: later numbers are not needed.
    pub limit: u64,
    pub done: Vec<Range<u64>>,
    /// Each with its worker's name. Two may overlap.
    pub leased: Vec<(Range<u64>, String)>,
    pub shares: Shares,
}

fn worker_id(id: WorkerId) -> String {
    format!("{id:016x}")
}

impl Ledger {
    pub fn counters(&self) -> Counters {
        self.counters
    }

    pub fn job(&self, id: JobId) -> Result<Job, Refused> {
        let mut job = summary(self.record(id)?);
        if let Some(run) = self.running.get(&id) {
            job.programs_per_second = run.programs.rate(self.now);
            job.core_seconds = run.core_seconds;
            run.round.iter().for_each(|round| self.describe_stage(&mut job, run, round));
        }
        Ok(job)
    }

    fn describe_stage(&self, job: &mut Job, run: &Run, round: &Round) {
        let (size, limit, done) = (round.offer.size, round.limit(), round.coverage.done());
        let beyond: u64 = done.touching(limit..size).map(|(range, _)| range.end - range.start.max(limit)).sum();
        let (left, rate) = (limit - (done.count() - beyond), round.numbers.rate(self.now));
        job.stage = round.offer.title.clone();
        job.stage_number = run.record.stages + 1;
        job.stage_done = 1.0 - left as f64 / limit.max(1) as f64;
        job.stage_seconds_left = Some(left as f64 / rate).filter(|seconds| seconds.is_finite());
        if let Some(time) = round.offer.stage.time().map(|time| time.as_secs_f64()) {
            let age = run.stage_age().as_secs_f64().min(time);
            job.stage_done = job.stage_done.max(age / time);
            job.stage_seconds_left = Some(job.stage_seconds_left.unwrap_or(time).min(time - age));
        }
        let leases = run.rounds().flat_map(Round::live_leases);
        job.workers = leases.map(|(id, _)| id.0).collect::<BTreeSet<_>>().len() as u32;
        let needed = round.offer.stage.memory();
        if self.crew.workers == 0 {
            job.note = "waiting for a worker: start one with `worker --server URL`".into();
        } else if self.crew.most_memory < needed {
            job.note = format!(
                "waiting for a worker with {} of memory: the largest has {}, so start one with a larger --memory, or \
                 submit with a smaller one",
                ByteSize(needed),
                ByteSize(self.crew.most_memory)
            );
        }
    }

    /// The first `count` jobs after an id.
    pub fn jobs(&self, after: JobId, count: usize) -> Vec<Job> {
        let later = (Bound::Excluded(after), Bound::Unbounded);
        let running = self.running.range(later).map(|(&id, _)| id).take(count);
        let ids: BTreeSet<_> = running.chain(self.resting.range(later).map(|(&id, _)| id).take(count)).collect();
        ids.into_iter().take(count).filter_map(|id| self.job(id).ok()).collect()
    }

    /// Up to `count` jobs: those that run, and then the others, each newest first.
    pub fn latest_jobs(&self, count: usize) -> Vec<Job> {
        let ids = self.running.keys().rev().chain(self.resting.keys().rev());
        ids.take(count).filter_map(|&id| self.job(id).ok()).collect()
    }

    /// How many jobs are in each state that any is in.
    pub fn job_counts(&self) -> BTreeMap<JobState, usize> {
        let mut counts = BTreeMap::new();
        self.records().for_each(|record| *counts.entry(record.state()).or_default() += 1);
        counts
    }

    pub fn job_detail(&self, id: JobId) -> Result<JobDetail, Refused> {
        let run = self.running.get(&id);
        let map = run.and_then(|run| run.round.as_ref()).map(|round| self.stage_map(round));
        let handovers = run.map(|run| run.handovers.clone()).unwrap_or_default();
        let gain = |&(seconds, passed): &(f64, usize)| Gain { seconds, passed: passed as u32 };
        let history = self.record(id)?.history.iter().map(gain).collect();
        Ok(JobDetail { job: self.job(id)?, history, map, handovers })
    }

    fn stage_map(&self, round: &Round) -> StageMap {
        let name = |id| self.workers.get(&id).map_or_else(|| worker_id(id), |worker| worker.name.clone());
        let mut leased: Vec<_> = round.live_leases().map(|(id, lease)| (lease.range.clone(), name(id.0))).collect();
        leased.sort_by_key(|(range, _)| range.start);
        StageMap { limit: round.limit(), done: done_ranges(round), leased, shares: round.coverage.shares() }
    }

    /// By name.
    pub fn workers(&self) -> Vec<v1::Worker> {
        let workers = self.workers.iter().map(|(&id, worker)| v1::Worker {
            id: worker_id(id),
            name: worker.name.clone(),
            threads: worker.threads as u32,
            memory: worker.memory,
            instruction_set: worker.instruction_set.clone(),
            connected: worker.session.is_some() && worker.heard,
            seconds_since_contact: (self.now - worker.last_contact).as_secs_f64(),
            programs_per_second: if worker.job.is_some() { worker.programs.rate(self.now) } else { 0.0 },
            ranges: worker.ranges,
            job: worker.job,
            set_aside: worker.set_aside.clone().or_else(|| worker.doubted.clone()),
            trouble: worker.trouble.clone(),
        });
        let mut workers: Vec<_> = workers.collect();
        workers.sort_by(|a, b| a.name.cmp(&b.name));
        workers
    }
}

fn summary(record: &Record) -> Job {
    let withdrawn = "a worker of this job was later caught wrong, so its counts and any claim of shortest are \
                     withdrawn: give it more time to search again";
    let strategy = serde_json::to_value(record.strategy).unwrap_or_default();
    Job {
        id: record.id,
        name: record.name.clone(),
        state: record.state().into(),
        strategy: strategy.as_str().unwrap_or_default().into(),
        passed: record.passed as u32,
        items: record.items as u32,
        seconds: record.time.as_secs_f64(),
        time_limit_seconds: record.time_limit.map(|limit| limit.as_secs_f64()),
        programs: record.programs,
        programs_per_second: record.programs as f64 / record.time.as_secs_f64().max(1e-3),
        note: record.failure.clone().unwrap_or_else(|| if record.withdrawn { withdrawn } else { "" }.into()),
        submitted_at: record.submitted_at,
        unserved: record.unserved,
        ..Job::default()
    }
}

fn done_ranges(round: &Round) -> Vec<Range<u64>> {
    let (size, ranges) = (round.offer.size, round.coverage.done());
    let unseen_gap = if ranges.iter().len() > MAX_DONE_SHOWN { size / MAX_DONE_SHOWN as u64 } else { 0 };
    let mut done: Vec<Range<u64>> = Vec::new();
    for (range, _) in ranges.iter() {
        match done.last_mut() {
            Some(last) if range.start - last.end <= unseen_gap => last.end = range.end,
            _ => done.push(range),
        }
    }
    done
}
