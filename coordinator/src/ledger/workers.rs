//! Workers: joining, leaving, and being set aside.

use std::ops::Range;
use std::time::Duration;

use forthwith_proto::printable;
use forthwith_proto::v1::{JoinRequest, notice};
use serde::{Deserialize, Serialize};
use tracing::{info, warn};

use super::affinity::Holdings;
use super::meter::{Meter, Slowness};
use super::{Effect, JobId, Ledger, Refused, WorkerId, Write};

const MAX_WORKERS: usize = 10_000;

/// How long a worker that has left is still listed.
const REMEMBERED: Duration = Duration::from_secs(600);

/// A worker that gets no more work, as the store holds it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SetAside {
    pub worker: WorkerId,
    pub name: String,
    pub reason: String,
}

#[derive(Default)]
pub struct Worker {
    pub name: String,
    pub instruction_set: String,
    pub threads: u64,
    pub memory: u64,
    /// Set while its stream is open.
    pub session: Option<u64>,
    /// Whether it has been in contact within the lease time.
    pub heard: bool,
    pub last_contact: Duration,
    pub set_aside: Option<String>,
    /// Why it gets no work until a dispute is judged.
    pub doubted: Option<String>,
    /// Why its reports fail, as it last told.
    pub trouble: Option<String>,
    /// The number of the lease that it asked for last, when it first did, and whether it got it.
    pub asked: u64,
    pub asked_at: Duration,
    pub answered: bool,
    /// Whether it has been told to wait for its own job's next stage since.
    pub is_patient: bool,
    /// The job that its time is charged to.
    pub job: Option<JobId>,
    /// It keeps to its stage until then, to repay the time that preparing took.
    pub stay_until: Duration,
    pub holdings: Holdings,
    pub slowness: Slowness,
    pub last_lease: Option<LastLease>,
    /// How many of its leases were chosen for repeating.
    pub samples: u64,
    pub ranges: u64,
    pub programs: Meter,
}

/// What a worker's next pace is about. The lease itself may have ended by then.
pub struct LastLease {
    pub number: u64,
    pub range: Range<u64>,
    /// The microseconds of work that it had to prepare.
    pub preparing: u64,
}

impl Worker {
    pub fn is_working(&self) -> bool {
        self.session.is_some() && self.heard && self.set_aside.is_none() && self.doubted.is_none()
    }
}

impl From<SetAside> for Worker {
    fn from(SetAside { name, reason, .. }: SetAside) -> Worker {
        Worker { name, set_aside: Some(reason), ..Worker::default() }
    }
}

/// The workers that can take a lease now.
#[derive(Clone, Copy, Default)]
pub struct Crew {
    pub workers: u64,
    pub threads: u64,
    pub most_memory: u64,
}

impl Ledger {
    /// Takes in a worker whose engine is the coordinator's, and returns the number of its session.
    pub fn join(&mut self, request: &JoinRequest) -> Result<u64, Refused> {
        if self.workers.len() >= MAX_WORKERS && !self.workers.contains_key(&request.worker) {
            let gone = self.workers.iter().filter(|(_, worker)| worker.session.is_none());
            let oldest = gone.min_by_key(|(_, worker)| (worker.set_aside.is_some(), worker.last_contact));
            self.forget_worker(*oldest.ok_or_else(|| Refused::Full(format!("{MAX_WORKERS} workers")))?.0);
        }
        let (session, id) = (self.next_serial(), request.worker);
        self.assign(id, None);
        let worker = self.workers.entry(id).or_default();
        worker.name = printable(&request.name, 100);
        worker.instruction_set = printable(&request.instruction_set, 40);
        (worker.threads, worker.memory) = (request.threads.into(), request.memory);
        (worker.session, worker.heard, worker.last_contact) = (Some(session), true, self.now);
        worker.programs = Meter::starting(self.now);
        info!(worker = worker.name, threads = worker.threads, "a worker joined");
        let heartbeat = notice::Kind::HeartbeatSeconds(self.settings.lease_time.as_secs_f64() / 4.0);
        let notices = [heartbeat].into_iter().chain(worker.set_aside.clone().map(notice::Kind::SetAside));
        self.effects.extend(notices.map(|notice| Effect::Notify(id, notice)));
        self.count_crew();
        self.effects.push(Effect::Wake);
        Ok(session)
    }

    /// A worker's stream has closed. Its ranges are open at once, though its results may yet come. False when it has
    /// joined again since.
    pub fn leave(&mut self, id: WorkerId, session: u64) -> bool {
        let Some(worker) = self.workers.get_mut(&id).filter(|worker| worker.session == Some(session)) else {
            return false;
        };
        worker.session = None;
        info!(worker = worker.name, "a worker left");
        self.withdraw_worker(id);
        true
    }

    /// Notes a call from a worker.
    pub(super) fn contact(&mut self, id: WorkerId) -> Result<(), Refused> {
        let worker = self.workers.get_mut(&id).filter(|worker| worker.session.is_some()).ok_or(Refused::NotJoined)?;
        worker.last_contact = self.now;
        if !std::mem::replace(&mut worker.heard, true) {
            self.count_crew();
            self.effects.push(Effect::Wake);
        }
        Ok(())
    }

    pub(super) fn review_workers(&mut self) {
        let silent = self.workers.iter().filter_map(|(&id, worker)| {
            let gone = worker.session.is_none() && worker.set_aside.is_none();
            let limit = if worker.heard { self.settings.lease_time } else { gone.then_some(REMEMBERED)? };
            (self.now - worker.last_contact > limit).then_some(id)
        });
        for id in silent.collect::<Vec<_>>() {
            match self.workers.get_mut(&id) {
                Some(worker) if worker.heard => {
                    worker.heard = false;
                    self.withdraw_worker(id);
                }
                _ => self.forget_worker(id),
            }
        }
    }

    /// Gives a worker no more work, for as long as its process lives.
    pub(super) fn set_aside(&mut self, id: WorkerId, reason: String) {
        let worker = self.workers.entry(id).or_default();
        warn!(worker = worker.name, reason, "a worker is set aside");
        worker.set_aside = Some(reason.clone());
        let entry = SetAside { worker: id, name: worker.name.clone(), reason: reason.clone() };
        self.effects
            .extend([Effect::Write(Write::SetAside(entry)), Effect::Notify(id, notice::Kind::SetAside(reason))]);
        self.withdraw_worker(id);
        self.rounds().for_each(|round| round.forget(id));
    }

    /// Lets the leases of a worker lapse, since it has stopped working.
    pub(super) fn withdraw_worker(&mut self, id: WorkerId) {
        let mut lapsed = 0;
        for round in self.rounds() {
            let live = round.leases_of(id).filter(|(_, lease)| lease.is_live());
            for lease in live.map(|(lease, _)| lease).collect::<Vec<_>>() {
                round.lapse(lease);
                lapsed += 1;
            }
            round.unreserve(id);
        }
        self.counters.leases_expired += lapsed;
        self.release_audits_of(id);
        self.assign(id, None);
        self.count_crew();
        self.effects.push(Effect::Wake);
    }

    fn forget_worker(&mut self, id: WorkerId) {
        self.rounds().for_each(|round| round.forget(id));
        self.workers.remove(&id);
    }

    /// Charges a worker's time to a job from now on.
    pub(super) fn assign(&mut self, id: WorkerId, job: Option<JobId>) {
        let Some(worker) = self.workers.get_mut(&id).filter(|worker| worker.job != job) else { return };
        if let Some(run) = std::mem::replace(&mut worker.job, job).and_then(|old| self.running.get_mut(&old)) {
            run.threads -= worker.threads;
            run.holders.leave(&worker.holdings);
        }
        if let Some(run) = job.and_then(|new| self.running.get_mut(&new)) {
            run.threads += worker.threads;
            run.holders.enter(run.record.id, &mut worker.holdings);
        }
        worker.stay_until = Duration::ZERO;
    }

    pub(super) fn count_crew(&mut self) {
        let working = self.workers.values().filter(|worker| worker.is_working());
        self.crew = working.fold(Crew::default(), |crew, worker| Crew {
            workers: crew.workers + 1,
            threads: crew.threads + worker.threads,
            most_memory: crew.most_memory.max(worker.memory),
        });
    }
}
