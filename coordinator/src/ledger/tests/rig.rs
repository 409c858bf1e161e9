//! A ledger and its store, with the service's part played by hand.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use forthwith_forth::Task;
use forthwith_proto::v1::{self, AskRequest, HeartbeatRequest, JobState, JoinRequest, Pace, ReportRequest};
use forthwith_proto::v1::{notice, report_request};
use forthwith_proto::{digest, encode};
use forthwith_search::{Options, Report, Stage, Tally};

use super::super::chore::Offer;
use super::super::round::Round;
use super::super::{Answer, Chore, Effect, Extension, JobId, Ledger, Outcome, Planned, Record, Settings, WorkerId};
use super::model;
pub use super::model::{options, task, undisturbed};
use crate::store::{Batch, Store};

pub const LEASE_TIME: Duration = Duration::from_secs(30);

pub fn settings() -> Settings {
    Settings { lease_time: LEASE_TIME, local: false, seed: 1 }
}

/// A lease, and who holds it.
#[derive(Clone)]
pub struct Held {
    pub worker: WorkerId,
    pub number: u64,
    pub lease: v1::Lease,
    pub(super) offer: Arc<Offer>,
}

impl Held {
    pub fn range(&self) -> Range<u64> {
        self.lease.start..self.lease.end
    }

    pub fn is_audit(&self) -> bool {
        self.lease.seconds.is_none()
    }

    pub fn stage(&self) -> &Stage {
        &self.offer.stage
    }

    pub fn size(&self) -> u64 {
        self.offer.size
    }

    pub fn tally(&self) -> Tally {
        model::tally(self.stage(), self.size(), self.range())
    }

    pub fn report(&self, tally: &Tally) -> ReportRequest {
        self.outcome(report_request::Outcome::Tally(encode(tally).into()))
    }

    pub fn outcome(&self, outcome: report_request::Outcome) -> ReportRequest {
        let v1::Lease { job, stage, start, end, .. } = self.lease;
        ReportRequest { worker: self.worker, lease: self.number, job, stage, start, end, outcome: Some(outcome) }
    }

    pub fn pace(&self, numbers_per_second: f64) -> Pace {
        let v1::Lease { job, stage, end, .. } = self.lease;
        Pace { lease: self.number, job, stage, end, numbers_per_second, prepare_seconds: 1e-5, ..Pace::default() }
    }
}

pub struct Rig {
    pub ledger: Ledger,
    pub store: Store,
    pub clock: Duration,
    pub unsaved: Batch,
    pub chores: VecDeque<Chore>,
    pub notices: Vec<(WorkerId, notice::Kind)>,
    pub woken: bool,
    /// Without it, no stage can be foreseen, so that a story has one stage at a time.
    pub foresees: bool,
    pub sessions: HashMap<WorkerId, u64>,
    /// The last lease's number, for all workers alike.
    number: u64,
}

impl Rig {
    pub fn new() -> Rig {
        Rig::on(Store::in_memory().unwrap())
    }

    pub fn on(store: Store) -> Rig {
        let (clock, unsaved, chores, notices, woken, sessions, number) = Default::default();
        Rig {
            ledger: store.ledger(settings()).unwrap(),
            store,
            clock,
            unsaved,
            chores,
            notices,
            woken,
            foresees: false,
            sessions,
            number,
        }
    }

    /// Loses all but what was committed.
    pub fn crash(self) -> Rig {
        Rig { number: self.number, foresees: self.foresees, ..Rig::on(self.store) }
    }

    /// One event. Its writes and chores wait.
    pub fn event<T>(&mut self, event: impl FnOnce(&mut Ledger) -> T) -> T {
        let result = event(self.ledger.at(self.clock));
        let mut effects = VecDeque::from(self.ledger.take_effects());
        while let Some(effect) = effects.pop_front() {
            match effect {
                Effect::Write(write) => self.unsaved.push(write),
                Effect::Chore(Chore::Foresee(turn, ..)) if !self.foresees => {
                    self.ledger.finish(Outcome::Foreseen(turn, Err("not in this test".into())));
                    effects.extend(self.ledger.take_effects());
                }
                Effect::Chore(chore) => self.chores.push_back(chore),
                Effect::Notify(worker, notice) => self.notices.push((worker, notice)),
                Effect::Wake => self.woken = true,
                Effect::Ended => {}
            }
        }
        result
    }

    pub fn commit(&mut self) {
        if !self.unsaved.writes().is_empty() {
            self.store.commit(&std::mem::take(&mut self.unsaved)).unwrap();
        }
    }

    pub fn run(&mut self, chore: Chore) {
        let outcome = match chore {
            Chore::Judge { dispute, stage, range, .. } => {
                Outcome::Judged(dispute, Ok(Some(digest(&encode(&model::tally(&stage, stage.size(), range))))))
            }
            chore => chore.run(),
        };
        self.event(|ledger| ledger.finish(outcome));
    }

    /// Does the chores and commits.
    pub fn settle(&mut self) {
        while let Some(chore) = self.chores.pop_front() {
            self.run(chore);
        }
        self.commit();
    }

    pub fn pass(&mut self, time: Duration) {
        self.clock += time;
        self.event(Ledger::tick);
    }

    /// Submits a task that is named as its request is.
    pub fn submit(&mut self, request_id: &str, options: Options, time_limit: Option<Duration>) -> JobId {
        self.submit_task(task(request_id), options, time_limit)
    }

    pub fn submit_task(&mut self, task: Task, options: Options, time_limit: Option<Duration>) -> JobId {
        let record = Record { request_id: task.name.clone(), time_limit, ..Record::new(&task, &options) };
        let first = Planned::start(task.clone(), options.clone()).unwrap().unwrap();
        self.event(|ledger| ledger.submit(record, task, options, first)).unwrap()
    }

    pub fn extend(&mut self, job: JobId, more: Option<Duration>, request_id: &str) -> Extension {
        self.commit();
        let loaded = self.store.saved(job).unwrap().load();
        self.event(|ledger| ledger.extend(job, more, request_id, Some(loaded))).unwrap()
    }

    pub fn join_with(&mut self, worker: WorkerId, threads: u32, memory: u64) {
        let request = JoinRequest { worker, name: worker.to_string(), threads, memory, ..JoinRequest::default() };
        let session = self.event(|ledger| ledger.join(&request)).unwrap();
        self.sessions.insert(worker, session);
    }

    pub fn join(&mut self, worker: WorkerId) {
        self.join_with(worker, 1, u64::MAX);
    }

    pub fn leave(&mut self, worker: WorkerId) {
        if let Some(session) = self.sessions.remove(&worker) {
            self.event(|ledger| ledger.leave(worker, session));
        }
    }

    pub fn heartbeat(&mut self, worker: WorkerId, leases: &[u64]) {
        self.event(|ledger| ledger.heartbeat(&HeartbeatRequest { worker, leases: leases.to_vec(), trouble: None }))
            .unwrap();
    }

    pub fn request(&mut self, worker: WorkerId, pace: Option<Pace>) -> AskRequest {
        self.number += 1;
        AskRequest { worker, lease: self.number, stages: Vec::new(), pace }
    }

    pub fn held(&self, request: &AskRequest, answer: Answer) -> Option<Held> {
        let Answer::Lease(lease) = answer else { return None };
        let audit = self.ledger.audit_leased_as((request.worker, request.lease));
        let leased = || self.rounds(lease.job).find(|round| round.offer.digest == lease.stage).unwrap();
        let offer = audit.map_or_else(|| &leased().offer, |audit| &audit.offer).clone();
        Some(Held { worker: request.worker, number: request.lease, lease, offer })
    }

    pub fn send(&mut self, request: &AskRequest) -> Option<Held> {
        let answer = self.event(|ledger| ledger.ask(request)).unwrap();
        self.held(request, answer)
    }

    pub fn ask(&mut self, worker: WorkerId) -> Option<Held> {
        let request = self.request(worker, None);
        self.send(&request)
    }

    /// Reports a lease, and asks for the next with this rate.
    pub fn next(&mut self, held: &Held, numbers_per_second: f64) -> Option<Held> {
        let request = self.request(held.worker, Some(held.pace(numbers_per_second)));
        self.complete(held);
        self.send(&request)
    }

    /// Returns whether the report counted.
    pub fn report(&mut self, request: &ReportRequest) -> bool {
        let Some(check) = self.event(|ledger| ledger.examine(request)) else { return false };
        self.event(|ledger| ledger.report(request, check.run()))
    }

    pub fn complete(&mut self, held: &Held) -> bool {
        self.report(&held.report(&held.tally()))
    }

    /// Lets workers take turns at leases that each claim to be quick, until a condition holds.
    pub fn work_until(&mut self, workers: &[WorkerId], done: impl Fn(&Rig) -> bool) {
        let mut paces = HashMap::new();
        for &worker in workers.iter().cycle().take(20_000) {
            self.settle();
            if done(self) {
                return;
            }
            let request = self.request(worker, paces.remove(&worker));
            match self.send(&request) {
                Some(held) => {
                    paces.insert(worker, held.pace(1e15));
                    self.complete(&held);
                }
                None => self.pass(Duration::from_millis(100)),
            }
        }
        panic!("the workers made no headway");
    }

    pub fn finish(&mut self, workers: &[WorkerId], job: JobId) -> Report {
        self.work_until(workers, |rig| rig.state(job) != JobState::Running);
        self.result(job)
    }

    /// A job at the start of a stage of at least a million numbers, which a worker that has left brought it to.
    pub fn long_job(&mut self, request_id: &str, keep_going: bool) -> JobId {
        let job = self.submit(request_id, long_options(keep_going), None);
        self.join(99);
        while self.round(job).offer.size < 1_000_000 {
            let mut pace = None;
            loop {
                let request = self.request(99, pace);
                let Some(held) = self.send(&request) else { break };
                // The solutions of the earlier stages are left out, or the job would end there.
                self.report(&held.report(&if keep_going { held.tally() } else { Tally::default() }));
                pace = Some(held.pace(1e15));
            }
            self.settle();
        }
        self.leave(99);
        self.notices.clear();
        job
    }

    pub fn state(&self, job: JobId) -> JobState {
        self.ledger.record(job).unwrap().state()
    }

    /// The stored report, as a client gets it, but for its time.
    pub fn result(&self, job: JobId) -> Report {
        let mut report = self.store.report(job).unwrap();
        self.ledger.record(job).unwrap().amend(&mut report);
        report.seconds = 0.0;
        report
    }

    pub(in super::super) fn round(&self, job: JobId) -> &Round {
        self.ledger.running[&job].round.as_ref().unwrap()
    }

    pub(in super::super) fn rounds(&self, job: JobId) -> impl Iterator<Item = &Round> {
        self.ledger.running[&job].rounds()
    }

    /// How many numbers of the current stage are done.
    pub fn done(&self, job: JobId) -> u64 {
        self.round(job).coverage.done().count()
    }

    pub fn set_aside(&self, worker: WorkerId) -> Option<String> {
        self.ledger.workers[&worker].set_aside.clone()
    }
}

pub fn long_options(keep_going: bool) -> Options {
    options(12, keep_going)
}
