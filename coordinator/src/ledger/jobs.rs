//! A job's life: from stage to stage, to its end, and on again when it is given more time.

use std::sync::Arc;
use std::time::Duration;

use forthwith_forth::Task;
use forthwith_proto::printable;
use forthwith_proto::v1::{JobState, notice};
use forthwith_search::{Attachment, Ending, Options, Report};
use tracing::{debug, info, warn};

use super::chore::{Progress, Snapshot, Turn};
use super::round::Round;
use super::run::Run;
use super::{Chore, Effect, JobId, Ledger, Loaded, Planned, Record, Refused, WorkerId, Write};

/// Running jobs are held in memory, so there is a limit to them and to their items.
const MAX_RUNNING: usize = 1_000;
const MAX_RUNNING_ITEMS: usize = 1_000_000;

/// A crash gives a job back at most this much of its time.
const SAVE_TIME_EVERY: Duration = Duration::from_secs(1);

/// What became of a request for more time.
#[derive(Debug, PartialEq)]
pub enum Extension {
    Done,
    /// The job is being stopped: ask again once it has ended.
    Ending,
    /// The job rests: ask again with what the store holds of it.
    NeedsLoading,
}

impl Ledger {
    /// The job that a request has made already.
    pub fn submitted_as(&self, request_id: &str) -> Option<JobId> {
        self.by_request.get(request_id).copied().filter(|_| !request_id.is_empty())
    }

    /// Starts a job, unless its request has made one already.
    pub fn submit(
        &mut self,
        mut record: Record,
        task: Task,
        options: Options,
        first: Planned,
    ) -> Result<JobId, Refused> {
        if let Some(id) = self.submitted_as(&record.request_id) {
            return Ok(id);
        }
        self.make_sure_of_room(record.items)?;
        self.last_job += 1;
        let id = self.last_job;
        record.id = id;
        info!(job = id, name = printable(&record.name, 100), items = record.items, "a job was submitted");
        self.by_request.insert(record.request_id.clone(), id);
        self.effects.push(Effect::Write(Write::Task(id, Box::new((task, options)))));
        self.start(record, Loaded { first, progress: None, best: Vec::new() });
        Ok(id)
    }

    fn make_sure_of_room(&self, items: usize) -> Result<(), Refused> {
        let held: usize = self.running.values().map(|run| run.record.items).sum();
        if self.running.len() < MAX_RUNNING && held + items <= MAX_RUNNING_ITEMS {
            return Ok(());
        }
        Err(Refused::Full(format!("{MAX_RUNNING} running jobs, with {MAX_RUNNING_ITEMS} items between them")))
    }

    /// The jobs that were running when the store was last written, and have not been resumed.
    pub fn interrupted(&self) -> Vec<JobId> {
        self.resting.values().filter(|record| record.state() == JobState::Running).map(|record| record.id).collect()
    }

    /// Runs a resting job again. If its search cannot be had, it fails.
    pub fn resume(&mut self, id: JobId, loaded: Result<Loaded, String>) {
        let Some(mut record) = self.resting.remove(&id) else { return };
        match loaded {
            Ok(loaded) => {
                (record.ending, record.failure) = (Ending::Running, None);
                info!(job = id, from_the_start = loaded.progress.is_none() || record.withdrawn, "a job continues");
                self.start(record, loaded);
            }
            Err(cause) => {
                warn!(job = id, cause, "a job cannot continue");
                record.failure = Some(cause);
                self.effects.push(Effect::Write(Write::Record(Box::new(record.clone()))));
                self.resting.insert(id, record);
            }
        }
    }

    fn start(&mut self, record: Record, Loaded { first, progress, best }: Loaded) {
        let least_served = self.running.values().map(|run| run.served).reduce(f64::min).unwrap_or_default();
        let (id, mut run) = (record.id, Run::new(record, first, least_served, self.now));
        match progress.filter(|_| !run.record.withdrawn) {
            Some(Progress { planned, coverage, shelf, earlier }) => {
                run.earlier = earlier;
                run.shelf = shelf;
                run.enter(planned, coverage, self.now);
            }
            None => run.begin_again(best, self.now),
        }
        self.effects.extend(run.save());
        self.effects.push(Effect::Wake);
        self.running.insert(id, run);
        self.proceed(id);
    }

    /// Adds to a job's time, or with `None` lifts its limit. A job that was stopped continues for that long.
    pub fn extend(
        &mut self,
        id: JobId,
        more: Option<Duration>,
        request_id: &str,
        loaded: Option<Result<Loaded, String>>,
    ) -> Result<Extension, Refused> {
        let record = self.record(id)?;
        let finished = record.state() == JobState::Finished && !record.withdrawn;
        if finished || record.extensions.iter().any(|earlier| earlier == request_id) {
            return Ok(Extension::Done);
        }
        let items = record.items;
        if let Some(run) = self.running.get_mut(&id) {
            if run.stopping.is_some() {
                return Ok(Extension::Ending);
            }
            run.record.time_limit = run.record.time_limit.zip(more).map(|(limit, more)| limit.saturating_add(more));
            run.record.note_extension(request_id);
            self.effects.push(run.save_record());
            return Ok(Extension::Done);
        }
        self.make_sure_of_room(items)?;
        let (Some(loaded), Some(record)) = (loaded, self.resting.get_mut(&id)) else {
            return Ok(Extension::NeedsLoading);
        };
        if let (Err(cause), JobState::OutOfTime | JobState::Cancelled | JobState::Finished) = (&loaded, record.state())
        {
            return Err(Refused::CannotContinue(id, cause.clone()));
        }
        record.note_extension(request_id);
        self.resume(id, loaded);
        // It runs for as long as was asked, even if its search has to begin again.
        if let Some(run) = self.running.get_mut(&id) {
            run.record.time_limit = more.map(|more| run.record.time + more);
            self.effects.push(run.save_record());
        }
        Ok(Extension::Done)
    }

    /// Deletes a job that has ended. One that was deleted already is no error, so that a request can be repeated.
    pub fn forget(&mut self, id: JobId) -> Result<(), Refused> {
        if self.running.contains_key(&id) {
            return Err(Refused::Running(id));
        }
        if !(1..=self.last_job).contains(&id) {
            return Err(Refused::NoSuchJob(id));
        }
        if let Some(record) = self.resting.remove(&id) {
            info!(job = id, "a job was forgotten");
            self.by_request.remove(&record.request_id);
            self.effects.push(Effect::Write(Write::Forget { job: id, last_job: self.last_job }));
        }
        Ok(())
    }

    /// Begins to stop a job. It has ended when [`Effect::Ended`] comes.
    pub fn stop(&mut self, id: JobId, ending: Ending) {
        if let Some(run) = self.running.get_mut(&id).filter(|run| run.stopping.is_none()) {
            // A search that has no stage left has finished, and only its audits are cut short.
            run.stopping = Some(if run.round.is_some() { ending } else { Ending::Finished });
            run.turn = None;
            self.proceed(id);
        }
    }

    pub fn is_stopping(&self, id: JobId) -> bool {
        self.running.get(&id).is_some_and(|run| run.stopping.is_some())
    }

    pub(super) fn review_job(&mut self, id: JobId) {
        let Some(run) = self.running.get_mut(&id) else { return };
        if run.record.time - run.saved_at >= SAVE_TIME_EVERY {
            self.effects.push(run.save_record());
        }
        if run.record.time_limit.is_some_and(|limit| run.record.time >= limit) {
            self.stop(id, Ending::OutOfTime);
        }
        self.proceed(id);
    }

    /// Hands out a job's next chore, if it is time for one.
    pub(super) fn proceed(&mut self, id: JobId) {
        let Some(run) = self.running.get(&id).filter(|run| run.turn.is_none()) else { return };
        let finished = run.round.is_none() && !self.is_unsettled(id, run.stage_age());
        let ending = run.stopping.or(finished.then_some(Ending::Finished));
        let turn = (ending.is_some() || run.is_stage_over()).then(|| Turn { job: id, serial: self.next_serial() });
        let Some(run) = self.running.get_mut(&id) else { return };
        let Some(turn) = turn else {
            if run.needs_checkpoint() {
                self.effects.extend(run.save());
            }
            return;
        };
        run.turn = Some(turn);
        let leases =
            if ending.is_some() { run.recall() } else { run.round.iter_mut().flat_map(Round::recall).collect() };
        let snapshot = run.snapshot();
        let hints = self.settings.hints(run.ahead.rounds().next());
        self.revoke(leases, if ending.is_some() { notice::Kind::JobDone } else { notice::Kind::Done });
        self.effects.push(Effect::Chore(match ending {
            Some(ending) => Chore::Conclude(turn, snapshot, ending),
            None => Chore::Advance(turn, snapshot, hints),
        }));
    }

    pub(super) fn advanced(&mut self, turn: Turn, planned: Result<Planned, String>) {
        let Some(run) = self.running.get_mut(&turn.job).filter(|run| run.turn == Some(turn)) else { return };
        let planned = match planned {
            Ok(planned) => planned,
            Err(cause) => return self.fail(turn.job, cause),
        };
        if let Some(offer) = &planned.offer {
            debug!(job = turn.job, stage = offer.title, numbers = offer.size, "a stage begins");
        }
        run.absorb_workers();
        run.record.stages += 1;
        let useless = run.advance(planned, self.now);
        self.effects.extend(run.save());
        self.effects.push(Effect::Wake);
        self.revoke(useless, notice::Kind::Done);
        self.proceed(turn.job);
        self.look_ahead(turn.job);
    }

    pub(super) fn concluded(&mut self, turn: Turn, report: Result<Arc<Report>, String>) {
        let Some(run) = self.running.get_mut(&turn.job).filter(|run| run.turn == Some(turn)) else { return };
        let report = match report {
            Ok(report) => report,
            Err(cause) => return self.fail(turn.job, cause),
        };
        run.record.score(report.passed);
        (run.record.ending, run.record.passed) = (report.ending, report.passed);
        info!(job = turn.job, status = report.status, seconds = report.seconds, "a job ended");
        self.effects.push(Effect::Write(Write::Report(turn.job, report)));
        self.retire(turn.job);
    }

    pub(super) fn fail(&mut self, id: JobId, cause: String) {
        if let Some(run) = self.running.get_mut(&id) {
            warn!(job = id, cause, "a job failed");
            run.record.failure = Some(cause);
            let leases = run.recall();
            self.revoke(leases, notice::Kind::JobDone);
            self.retire(id);
        }
    }

    fn retire(&mut self, id: JobId) {
        let Some(mut run) = self.running.remove(&id) else { return };
        run.absorb_workers();
        run.record.workers.extend(run.shelf.iter().flat_map(|shelf| shelf.workers()));
        self.effects.extend(run.save());
        self.effects.extend([Effect::Ended, Effect::Wake]);
        self.drop_audits(|audit| audit.job == id);
        self.workers.values_mut().filter(|worker| worker.job == Some(id)).for_each(|worker| worker.job = None);
        self.resting.insert(id, run.record);
    }

    /// Makes sure that nothing rests on a worker that was caught wrong.
    pub(super) fn retract(&mut self, worker: WorkerId) {
        for id in self.running.keys().copied().collect::<Vec<_>>() {
            let Some(run) = self.running.get_mut(&id) else { continue };
            if let Some(leases) = run.retract(worker, self.now) {
                warn!(job = id, "a wrong worker's ranges will be searched again");
                run.stopping.take_if(|ending| *ending == Ending::Finished);
                self.effects.extend(run.save());
                self.effects.push(Effect::Wake);
                self.revoke(leases, notice::Kind::Done);
                self.proceed(id);
            }
        }
        for record in self.resting.values_mut().filter(|record| record.workers.contains(&worker)) {
            warn!(job = record.id, "an ended job's counts are withdrawn");
            record.withdrawn = true;
            self.effects.push(Effect::Write(Write::Record(Box::new(record.clone()))));
        }
    }

    /// Writes down every running job's time, since the coordinator is about to exit.
    pub fn save_times(&mut self) {
        self.effects.extend(self.running.values_mut().map(Run::save_record));
    }

    pub fn record(&self, id: JobId) -> Result<&Record, Refused> {
        self.running.get(&id).map(|run| &run.record).or(self.resting.get(&id)).ok_or(Refused::NoSuchJob(id))
    }

    /// Those of the running jobs, and then of the resting ones.
    pub(super) fn records(&self) -> impl Iterator<Item = &Record> {
        self.running.values().map(|run| &run.record).chain(self.resting.values())
    }

    /// The jobs whose task has this digest, newest first.
    pub fn jobs_with_task(&self, digest: u64) -> Vec<JobId> {
        let with_task = self.records().filter(|record| record.task_digest == digest);
        let mut ids: Vec<_> = with_task.map(|record| record.id).collect();
        ids.sort_by(|a, b| b.cmp(a));
        ids
    }

    /// What a running job's workers need beside its stages.
    pub fn attachment(&self, id: JobId) -> Option<&Attachment> {
        self.running.get(&id)?.planned.search.attachment()
    }

    /// What a running job has found so far.
    pub fn snapshot(&self, id: JobId) -> Option<Snapshot> {
        self.running.get(&id).map(Run::snapshot)
    }
}
