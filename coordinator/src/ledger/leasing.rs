//! Asking, heartbeats and reports: which job a worker serves, and when its result counts.

use std::ops::Range;
use std::time::Duration;

use forthwith_proto::v1::report_request::Outcome;
use forthwith_proto::v1::{self, AskRequest, HeartbeatRequest, Pace, ReportRequest, notice};
use forthwith_proto::{digest, duration, printable};
use tracing::debug;

use super::chore::{Check, Checked, Offer};
use super::ranges::length;
use super::round::{Demand, Lease, LeaseId, Round, SHORT_LEASE};
use super::trust::Claim;
use super::{Effect, Entry, JobId, Ledger, Refused, WorkerId, Write};

/// How long a worker waits for the next stage of a job that is owed its time, before it turns to another job. A job
/// of many brief stages would otherwise get one of them for each long lease of the other.
const BETWEEN_STAGES: Duration = Duration::from_millis(25);

/// A worker may hold one lease of a stage for each of its threads, and this many more.
const SPARE_LEASES: usize = 8;

/// The reply to a worker that asks.
#[derive(Debug, PartialEq)]
pub enum Answer {
    Lease(v1::Lease),
    /// Nothing now. Try [`Ledger::answer`] at the next [`Effect::Wake`].
    Later,
    /// This lease was given and has ended, so the worker must ask for the next.
    Spent,
}

impl Ledger {
    pub fn ask(&mut self, request: &AskRequest) -> Result<Answer, Refused> {
        self.contact(request.worker)?;
        if let Some(worker) = self.workers.get_mut(&request.worker).filter(|worker| worker.asked < request.lease) {
            (worker.asked, worker.asked_at, worker.answered) = (request.lease, self.now, false);
            request.pace.iter().for_each(|pace| self.take_pace(request.worker, pace));
        }
        Ok(self.answer(request))
    }

    fn take_pace(&mut self, id: WorkerId, pace: &Pace) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        let stay = (duration(pace.prepare_seconds).unwrap_or_default() * 4).min(self.settings.lease_time);
        worker.stay_until = worker.stay_until.max(self.now + stay);
        let round = self.running.get_mut(&pace.job).and_then(|run| run.round.as_mut());
        if round.is_some_and(|round| round.offer.digest == pace.stage && round.take_pace(id, pace)) {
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
        let (own, patient) = (worker.job, self.now - worker.asked_at < BETWEEN_STAGES);
        let order = self.jobs_in_turn(request.worker);
        let mut chosen = None;
        for &job in &order {
            if self.lease_audit(job, id) || self.lease_range(job, id, false) {
                chosen = Some(job);
                break;
            }
            if patient && own == Some(job) {
                return Answer::Later;
            }
        }
        let chosen = chosen.or_else(|| order.iter().copied().find(|&job| self.lease_range(job, id, true)));
        self.assign(request.worker, chosen);
        let Some(job) = chosen else { return Answer::Later };
        self.running.entry(job).and_modify(|run| run.record.unserved = false);
        self.limit_credit(job);
        self.note_handovers(job, id);
        self.counters.leases_issued += 1;
        self.workers.entry(request.worker).and_modify(|worker| worker.answered = true);
        self.describe(id, &request.stages).map_or(Answer::Spent, Answer::Lease)
    }

    /// What a lease aims to take at most. It grows with the cluster, to keep the coordinator's load level.
    fn longest_lease(&self) -> Duration {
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

    /// The running jobs, those first that will have had the least if the other workers stay where they are.
    fn jobs_in_turn(&self, id: WorkerId) -> Vec<JobId> {
        let worker = &self.workers[&id];
        let had = self.running.iter().map(|(&job, run)| match worker.job == Some(job) {
            true if self.now < worker.stay_until => (f64::MIN, job),
            true => (run.served + (run.threads - worker.threads) as f64 * self.horizon(), job),
            false => (run.served + run.threads as f64 * self.horizon(), job),
        });
        let mut had: Vec<_> = had.collect();
        had.sort_by(|a, b| a.0.total_cmp(&b.0));
        had.into_iter().map(|(_, job)| job).collect()
    }

    /// A job that could not use its share does not save it up without end.
    fn limit_credit(&mut self, served: JobId) {
        let stay = self.settings.lease_time.as_secs_f64();
        let least = self.running[&served].served - self.crew.threads as f64 * self.horizon().max(stay / 6.0);
        self.running.values_mut().for_each(|run| run.served = run.served.max(least));
    }

    fn lease_range(&mut self, job: JobId, id: LeaseId, duplicate: bool) -> bool {
        let (longest, sampled) = (self.longest_lease(), !duplicate && self.draws_sample(id));
        let (Some(run), Some(worker)) = (self.running.get_mut(&job), self.workers.get_mut(&id.0)) else { return false };
        let age = run.stage_age();
        let Some(round) = run.round.as_mut().filter(|round| round.offer.stage.memory() <= worker.memory) else {
            return false;
        };
        if round.leases_of(id.0).count() >= worker.threads as usize + SPARE_LEASES {
            let Some((oldest, _)) = round.leases_of(id.0).find(|(_, lease)| !lease.is_live()) else {
                return false;
            };
            round.release(oldest);
        }
        let time = if sampled { SHORT_LEASE } else { (age / 4).clamp(SHORT_LEASE, longest) };
        let (now, deadline) = (self.now, self.now + self.settings.lease_time);
        let demand = Demand { id, threads: worker.threads, crew: self.crew, time, sampled, now, deadline };
        let leased = if duplicate { round.duplicate(&demand) } else { round.issue(&demand, age) };
        self.counters.leases_duplicated += u64::from(leased && duplicate);
        worker.samples += u64::from(leased && sampled);
        leased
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
        };
        if let Some(audit) = self.audit_leased_as(id) {
            return Some(message(audit.job, &audit.offer, &audit.range, None));
        }
        self.running.iter().find_map(|(&job, run)| {
            let round = run.round.as_ref()?;
            round.lease(id).map(|lease| message(job, &round.offer, &lease.range, Some(lease.time)))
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

    pub(super) fn expire_leases(&mut self, job: JobId) {
        let Some(round) = self.running.get_mut(&job).and_then(|run| run.round.as_mut()) else { return };
        let expired = round.live_leases().filter(|(_, lease)| lease.deadline < Some(self.now));
        for id in expired.map(|(id, _)| id).collect::<Vec<_>>() {
            round.lapse(id);
            self.counters.leases_expired += 1;
        }
    }

    /// The first step of a report: the check to run before [`Ledger::report`], when there is a tally to check.
    pub fn examine(&mut self, request: &ReportRequest) -> Option<Check> {
        let (id, range) = ((request.worker, request.lease), request.start..request.end);
        // A report counts even from a worker whose stream is broken.
        self.contact(request.worker).ok();
        let bytes = match &request.outcome {
            Some(Outcome::Tally(bytes)) => bytes.clone(),
            Some(Outcome::Failure(cause)) => {
                self.take_failure(request, Claim::Failure, format!("it failed: {}", printable(cause, 300)));
                return None;
            }
            None => return None,
        };
        if self.audit_leased_as(id).is_some_and(|audit| audit.range == range) {
            self.compare(id, digest(&bytes));
            return None;
        }
        let (round, _) = self.leased(request).filter(|(_, lease)| lease.range.start == range.start)?;
        let share = round.coverage.share(request.worker).clone();
        Some(Check { stage: round.offer.stage.clone(), range, bytes, share })
    }

    /// The second step of a report. Returns whether it counted; the worker may be told once the writes are safe.
    pub fn report(&mut self, request: &ReportRequest, checked: Result<Checked, String>) -> bool {
        let (id, range) = ((request.worker, request.lease), request.start..request.end);
        let Checked { tally, bytes } = match checked {
            Ok(checked) => checked,
            Err(cause) => {
                self.take_failure(request, Claim::Nonsense, format!("it reported a tally in which {cause}"));
                return false;
            }
        };
        let Some((round, &Lease { sampled, .. })) = self.leased(request) else { return false };
        let (offer, programs) = (round.offer.clone(), tally.programs);
        let Some(run) = self.running.get_mut(&request.job) else { return false };
        let Some(round) = &mut run.round else { return false };
        let Some(useless) = round.count(id, range.clone(), tally) else { return false };
        round.numbers.add(self.now, length(&range));
        let best = run.planned.search.best_score(round.coverage.share(request.worker));
        run.credit(self.now, programs, best);
        self.effects.extend(run.save_best());
        self.counters.programs = self.counters.programs.saturating_add(programs);
        self.counters.leases_completed += 1;
        if let Some(worker) = self.workers.get_mut(&request.worker) {
            let (job, stage, Range { start, end }) = (request.job, &offer.title, &range);
            debug!(worker = worker.name, job, stage, start, end, "a range counted");
            worker.ranges += 1;
            worker.programs.add(self.now, programs);
        }
        if sampled {
            self.open_audit(request.job, offer, range.clone(), request.worker, digest(&bytes));
        }
        if !useless.is_empty() {
            self.effects.push(Effect::Wake);
        }
        self.revoke(useless, notice::Kind::Done);
        let entry = Entry { range, worker: request.worker, tally: bytes };
        self.effects.push(Effect::Write(Write::Entry(request.job, entry)));
        self.proceed(request.job);
        true
    }

    fn take_failure(&mut self, request: &ReportRequest, claim: Claim, cause: String) {
        let disputed = match self.audit_leased_as((request.worker, request.lease)) {
            Some(audit) => Some((audit.job, audit.offer.clone(), audit.range.clone())),
            None => {
                self.leased(request).map(|(round, _)| (request.job, round.offer.clone(), request.start..request.end))
            }
        };
        match disputed {
            Some((job, ..)) if self.settings.local => self.fail(job, format!("the built-in worker stopped: {cause}")),
            Some((job, offer, range)) => self.dispute(job, &offer, range, vec![(request.worker, claim)], cause),
            None => {}
        }
    }

    /// The lease that a report is about, if it has not ended and holds the reported range.
    fn leased(&self, request: &ReportRequest) -> Option<(&Round, &Lease)> {
        let round =
            self.running.get(&request.job)?.round.as_ref().filter(|round| round.offer.digest == request.stage)?;
        let lease = round.lease((request.worker, request.lease))?;
        (lease.range.start <= request.start && request.start < request.end && request.end <= lease.range.end)
            .then_some((round, lease))
    }

    pub(super) fn revoke(&mut self, leases: Vec<LeaseId>, notice: fn(u64) -> notice::Kind) {
        self.effects.extend(leases.into_iter().map(|(worker, number)| Effect::Notify(worker, notice(number))));
    }

    pub(super) fn rounds(&mut self) -> impl Iterator<Item = &mut Round> {
        self.running.values_mut().filter_map(|run| run.round.as_mut())
    }
}
