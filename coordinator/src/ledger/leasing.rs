//! Asking and heartbeats: which job a worker serves, and which of its stages.

use std::ops::Range;
use std::time::Duration;

use forthwith_proto::v1::{self, AskRequest, HeartbeatRequest, Pace, notice};
use forthwith_proto::{duration, printable};

use super::affinity::Affinity;
use super::chore::Offer;
use super::layout::Needs;
use super::round::{Demand, LeaseId, Round, SHORT_LEASE, Urgent};
use super::run::Run;
use super::workers::{LastLease, Worker};
use super::{Effect, JobId, Ledger, Refused, WorkerId};

/// How long a worker waits for the next stage of a job that is owed its time, before it turns to another job. A job
/// of many brief stages would otherwise get one of them for each long lease of the other.
const BETWEEN_STAGES: Duration = Duration::from_millis(25);

/// A worker may hold one lease of a stage for each of its threads, and this many more.
const SPARE_LEASES: usize = 8;

/// Toward the end of a job's last stage leases shrink, but not below this.
const SHORTEST_LEASE: Duration = Duration::from_millis(5);
/// Nor below this for each worker, which is about what a lease costs the coordinator.
const A_LEASE: Duration = Duration::from_micros(500);

/// What a worker is given, in the order in which it is looked for.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    /// A range to repeat, or an open one that repays its preparing well.
    Thrifty,
    /// An open range that it would at least finish sooner.
    Helpful,
    /// A range that another worker is slow to finish.
    Overdue,
}

/// The reply to a worker that asks.
#[derive(Debug, PartialEq)]
pub enum Answer {
    Lease(v1::Lease),
    /// Nothing now. Keep the request among the [`Waiting`](super::Waiting).
    Later,
    /// This lease was given and has ended, so the worker must ask for the next.
    Spent,
}

impl Ledger {
    pub fn ask(&mut self, request: &AskRequest) -> Result<Answer, Refused> {
        self.contact(request.worker)?;
        if let Some(worker) = self.workers.get_mut(&request.worker).filter(|worker| worker.asked < request.lease) {
            (worker.asked, worker.asked_at, worker.answered) = (request.lease, self.now, false);
            worker.is_patient = false;
            request.pace.iter().for_each(|pace| self.take_pace(request.worker, pace));
        }
        Ok(self.answer(request))
    }

    fn take_pace(&mut self, id: WorkerId, pace: &Pace) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        let stay = (duration(pace.prepare_seconds).unwrap_or_default() * 4).min(self.settings.lease_time);
        // Even a stage that was ready took some microseconds, which must not keep the worker from other jobs.
        worker.stay_until = worker.stay_until.max(self.now + stay.saturating_sub(SHORT_LEASE));
        let mut rounds = self.running.get_mut(&pace.job).into_iter().flat_map(Run::rounds_mut);
        let Some(round) = rounds.find(|round| round.offer.digest == pace.stage) else { return };
        let work = worker.last_lease.take().filter(|last| last.number == pace.lease).map(|last| {
            last.preparing + round.offer.layout.work(pace.end.min(last.range.end).saturating_sub(last.range.start))
        });
        if let Some((work, time)) = work.zip(duration(pace.seconds).ok().filter(|time| !time.is_zero())) {
            worker.slowness.add(time, worker.threads, work);
        }
        if round.take_pace(id, pace) {
            self.effects.push(Effect::Wake);
        }
    }

    /// Answers a request that [`Ledger::ask`] has seen.
    pub fn answer(&mut self, request: &AskRequest) -> Answer {
        let id = (request.worker, request.lease);
        let Some(worker) = self.workers.get(&request.worker) else { return Answer::Spent };
        if worker.asked != request.lease || worker.answered {
            return self.describe(id, &request.stages).map_or(Answer::Spent, Answer::Lease);
        }
        if !worker.is_working() {
            return Answer::Later;
        }
        let Some((job, needs)) = self.find_lease(id) else { return Answer::Later };
        self.assign(request.worker, Some(job));
        if let (Some(run), Some(worker)) = (self.running.get_mut(&job), self.workers.get_mut(&request.worker)) {
            run.record.unserved = false;
            run.holders.prepare(&mut worker.holdings, needs);
            worker.answered = true;
        }
        self.limit_credit(job);
        self.note_handovers(job, id);
        self.counters.leases_issued += 1;
        self.look_ahead(job);
        self.describe(id, &request.stages).map_or(Answer::Spent, Answer::Lease)
    }

    /// Gives a lease if there is one. Otherwise the worker leaves its job, unless it is to wait for that.
    fn find_lease(&mut self, id: LeaseId) -> Option<(JobId, Needs)> {
        let worker = &self.workers[&id.0];
        let awaited = worker.job.filter(|_| self.running.len() > 1 && self.now - worker.asked_at < BETWEEN_STAGES);
        if let Some(job) = awaited.filter(|_| worker.is_patient) {
            return Some((job, self.lease(job, id, Sort::Thrifty)?));
        }
        let order = self.jobs_in_turn(id.0);
        for sort in [Sort::Thrifty, Sort::Helpful, Sort::Overdue] {
            for &job in &order {
                if let Some(needs) = self.lease(job, id, sort) {
                    return Some((job, needs));
                }
                if awaited == Some(job) {
                    self.workers.entry(id.0).and_modify(|worker| worker.is_patient = true);
                    self.patience.push_back(self.now + BETWEEN_STAGES);
                    return None;
                }
            }
        }
        self.assign(id.0, None);
        None
    }

    /// What a lease aims to take at most. It grows with the cluster, to keep the coordinator's load level.
    pub(super) fn longest_lease(&self) -> Duration {
        if self.settings.local {
            return 4 * SHORT_LEASE;
        }
        let wanted = Duration::from_millis((5 * self.crew.workers).max(1000));
        wanted.min(self.settings.lease_time / 6).max(SHORT_LEASE)
    }

    /// How far ahead the sharing of workers looks, in seconds.
    fn horizon(&self) -> f64 {
        2.0 * self.longest_lease().as_secs_f64()
    }

    /// The running jobs, those first that will have had the least if the other workers stay where they are. A job's
    /// only worker does not leave it for one that has as much already: so of many jobs, each has a worker of its own.
    fn jobs_in_turn(&self, id: WorkerId) -> Vec<JobId> {
        let worker = &self.workers[&id];
        let is_alone =
            worker.job.and_then(|job| self.running.get(&job)).is_some_and(|run| run.threads == worker.threads);
        let had = self.running.iter().map(|(&job, run)| match worker.job == Some(job) {
            true if self.kept_stage(run, worker).is_some() => (false, f64::MIN, job),
            true => (false, run.served + (run.threads - worker.threads) as f64 * self.horizon(), job),
            false => (is_alone && run.threads >= worker.threads, run.served + run.threads as f64 * self.horizon(), job),
        });
        let mut had: Vec<_> = had.collect();
        had.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        had.into_iter().map(|(.., job)| job).collect()
    }

    /// A job that could not use its share does not save it up without end.
    fn limit_credit(&mut self, served: JobId) {
        let stay = self.settings.lease_time.as_secs_f64();
        let least = self.running[&served].served - self.crew.threads as f64 * self.horizon().max(stay / 6.0);
        self.running.values_mut().for_each(|run| run.served = run.served.max(least));
    }

    /// The place of the stage that a worker keeps to, while that has work and its preparing is not yet repaid.
    fn kept_stage(&self, run: &Run, worker: &Worker) -> Option<usize> {
        let is_held = |round: &Round| round.offer.digest == worker.holdings.stage.key && round.has_open_numbers();
        run.rounds().take(1 + run.ahead.likely()).position(is_held).filter(|_| self.now < worker.stay_until)
    }

    /// Looks in a job's stages, earliest first.
    fn lease(&mut self, job: JobId, id: LeaseId, sort: Sort) -> Option<Needs> {
        let run = self.running.get(&job)?;
        let worker = &self.workers[&id.0];
        // The stage that is being foreseen will be a better use of the worker.
        if sort == Sort::Helpful && run.ahead.is_foreseeing() {
            return None;
        }
        let stages = 1 + run.ahead.likely();
        let kept = self.kept_stage(run, worker);
        let mut choices: Vec<_> = kept.into_iter().map(|place| (place, None)).collect();
        if sort == Sort::Thrifty {
            choices.extend(self.urgent(run));
        }
        choices.extend((0..stages).map(|place| (place, None)));
        let audit = (sort == Sort::Thrifty).then(|| self.lease_audit(job, id)).flatten();
        audit.or_else(|| choices.into_iter().find_map(|(place, only)| self.lease_range(job, place, id, sort, only)))
    }

    /// The stages that would hold the job up if they waited for their turn, each with the long job that would.
    fn urgent(&self, run: &Run) -> Vec<(usize, Option<Range<u64>>)> {
        let threads = (self.crew.threads / self.running.len() as u64).max(1);
        let mut work = 0_u64;
        let urgent = |(place, round): (usize, &Round)| {
            work = work.saturating_add(round.open_work());
            match round.urgent(work / threads)? {
                Urgent::Job(job) => Some((place, Some(job))),
                Urgent::Stage => Some((place, None)),
            }
        };
        let stages = if self.crew.workers > self.running.len() as u64 { 1 + run.ahead.likely() } else { 0 };
        run.rounds().take(stages).enumerate().filter_map(urgent).collect()
    }

    /// Leases some of the stage at a place among a job's: `only` that range, if one is named.
    fn lease_range(
        &mut self,
        job: JobId,
        place: usize,
        id: LeaseId,
        sort: Sort,
        only: Option<Range<u64>>,
    ) -> Option<Needs> {
        if sort != Sort::Overdue && !self.running[&job].rounds().nth(place)?.has_open_numbers() {
            return None;
        }
        let longest = self.longest_lease();
        let sampled = sort != Sort::Overdue && self.draws_sample(id);
        let worker = self.workers.get_mut(&id.0)?;
        let Run { round, ahead, holders, record, .. } = self.running.get_mut(&job)?;
        let is_last = place == ahead.likely();
        let round = round.iter_mut().chain(ahead.rounds_mut()).nth(place)?;
        if round.offer.stage.memory() > worker.memory {
            return None;
        }
        if round.leases_of(id.0).count() >= worker.threads as usize + SPARE_LEASES {
            let (oldest, _) = round.leases_of(id.0).find(|(_, lease)| !lease.is_live())?;
            round.release(oldest);
        }
        let age = record.time.saturating_sub(round.coverage.began);
        let least = (A_LEASE * self.crew.workers as u32).min(longest);
        let demand = Demand {
            id,
            threads: worker.threads,
            crew: self.crew,
            affinity: Affinity::new(job, &worker.holdings, holders, sort != Sort::Thrifty),
            slowness: worker.slowness.factor(),
            time: if sampled { SHORT_LEASE } else { (age / 4).clamp(least.max(SHORT_LEASE), longest) },
            shortest: least.max(if is_last { SHORTEST_LEASE } else { SHORT_LEASE }),
            least,
            sampled,
            now: self.now,
            deadline: self.now + self.settings.lease_time,
        };
        let lease = match only {
            Some(range) => round.issue_job(&demand, range),
            None if sort == Sort::Overdue => round.duplicate(&demand),
            None => round.issue(&demand, age),
        }?;
        self.counters.leases_duplicated += u64::from(sort == Sort::Overdue);
        worker.samples += u64::from(lease.sampled);
        let range = lease.range.clone();
        let needs = round.offer.needs(range.clone());
        let preparing = demand.affinity.cost(needs.stage) + demand.affinity.cost_of_all(&needs.parts);
        worker.last_lease = Some(LastLease { number: id.1, range, preparing });
        Some(needs)
    }

    /// A lease as its worker is told it.
    fn describe(&self, id: LeaseId, held: &[u64]) -> Option<v1::Lease> {
        let message = |job, offer: &Offer, range: &Range<u64>, time: Option<Duration>| v1::Lease {
            job,
            stage: offer.digest,
            stage_bytes: if held.contains(&offer.digest) { Default::default() } else { offer.bytes.clone() },
            start: range.start,
            end: range.end,
            seconds: time.map(|time| 2.0 * time.as_secs_f64()),
            attachment: self.attachment(job).map(|attachment| attachment.digest()),
        };
        if let Some(audit) = self.audit_leased_as(id) {
            return Some(message(audit.job, &audit.offer, &audit.range, None));
        }
        let own = self.workers.get(&id.0).and_then(|worker| self.running.get_key_value(&worker.job?));
        own.into_iter().chain(&self.running).find_map(|(&job, run)| {
            let (round, lease) = run.rounds().find_map(|round| Some((round, round.lease(id)?)))?;
            Some(message(job, &round.offer, &lease.range, Some(lease.time)))
        })
    }

    pub fn heartbeat(&mut self, request: &HeartbeatRequest) -> Result<(), Refused> {
        self.contact(request.worker)?;
        let trouble = request.trouble.as_ref().map(|trouble| printable(trouble, 300));
        self.workers.entry(request.worker).and_modify(|worker| worker.trouble = trouble);
        let deadline = self.now + self.settings.lease_time;
        self.rounds().for_each(|round| round.renew(request.worker, &request.leases, deadline));
        Ok(())
    }

    pub(super) fn expire_leases(&mut self) {
        for round in self.running.values_mut().flat_map(Run::rounds_mut) {
            let expired = round.live_leases().filter(|(_, lease)| lease.deadline < Some(self.now));
            for id in expired.map(|(id, _)| id).collect::<Vec<_>>() {
                round.lapse(id);
                self.counters.leases_expired += 1;
                self.effects.push(Effect::Wake);
            }
        }
    }

    pub(super) fn revoke(&mut self, leases: Vec<LeaseId>, notice: fn(u64) -> notice::Kind) {
        self.effects.extend(leases.into_iter().map(|(worker, number)| Effect::Notify(worker, notice(number))));
    }

    pub(super) fn rounds(&mut self) -> impl Iterator<Item = &mut Round> {
        self.running.values_mut().flat_map(Run::rounds_mut)
    }
}
