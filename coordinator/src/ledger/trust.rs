//! Catching a wrong worker.
//!
//! A small share of ranges is repeated on a second worker: an audit. When the two differ, or a worker fails or
//! reports nonsense, there is a dispute, which the coordinator judges by searching the range itself. So a fault in
//! the engine fails one job, and does not set aside every worker in turn.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use forthwith_proto::digest;
use forthwith_proto::v1::notice;
use forthwith_search::Stop;
use tracing::warn;

use super::affinity::Affinity;
use super::chore::Offer;
use super::layout::Needs;
use super::round::LeaseId;
use super::{Chore, Effect, JobId, Ledger, WorkerId};

/// In the long run, one lease in this many is repeated. A new worker's first leases all are.
const RAREST: u64 = 32;
/// The most microseconds of preparing that an audit may cost, beyond what its worker would spend anyway.
const MOST_PREPARING: u64 = 10_000;
/// A worker is offered only the latest audits. Older ones have suited nobody so far.
const MOST_LOOKED_AT: usize = 32;

pub struct Audit {
    pub job: JobId,
    pub offer: Arc<Offer>,
    pub range: Range<u64>,
    author: WorkerId,
    /// The digest of the author's tally.
    tally: u64,
    opened: Duration,
    lease: Option<LeaseId>,
}

/// What a worker said of a range.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// A tally with this digest.
    Tally(u64),
    /// A tally that failed its check.
    Nonsense,
    /// That it could not search it.
    Failure,
}

pub struct Dispute {
    job: JobId,
    claims: Vec<(WorkerId, Claim)>,
    cause: String,
    /// A lone claim's range may be long, and is not judged beyond this time.
    deadline: Option<Duration>,
    stop: Stop,
}

impl Ledger {
    /// Whether a new lease is to be repeated. It is decided before the lease is sized, so that it can be short.
    pub(super) fn draws_sample(&self, (id, number): LeaseId) -> bool {
        let odds = (self.workers[&id].samples.saturating_sub(1) * 4).clamp(1, RAREST);
        self.crew.workers > 1
            && digest([self.settings.seed, id, number].map(u64::to_le_bytes).as_flattened()).is_multiple_of(odds)
            && !self.audits.iter().any(|audit| audit.author == id)
    }

    pub(super) fn open_audit(
        &mut self,
        job: JobId,
        offer: Arc<Offer>,
        range: Range<u64>,
        author: WorkerId,
        tally: u64,
    ) {
        self.audits.push(Audit { job, offer, range, author, tally, opened: self.now, lease: None });
        self.effects.push(Effect::Wake);
    }

    /// Whether a worker may repeat a range: it has prepared it, would anyway, or loses little by that.
    fn suits(&self, Audit { job, offer, range, author, .. }: &Audit, id: WorkerId) -> bool {
        let worker = &self.workers[&id];
        let is_able = id != *author && worker.is_working() && offer.stage.memory() <= worker.memory;
        let Some(run) = self.running.get(job).filter(|_| is_able) else { return false };
        let affinity = Affinity::new(*job, &worker.holdings, &run.holders, false);
        let Needs { stage, parts } = offer.needs(range.clone());
        let held = worker.holdings.stage;
        let is_out = |key| run.rounds().find(|round| round.offer.digest == key && round.has_open_numbers());
        // A worker keeps one stage, so it would have to prepare its own again.
        let displaced = if held != stage && is_out(held.key).is_some() { held.work } else { 0 };
        let joins = is_out(stage.key).is_some_and(|round| round.is_worth_joining(&affinity));
        displaced + affinity.cost_of_all(&parts) + if joins { 0 } else { affinity.cost(stage) } <= MOST_PREPARING
    }

    /// With their places, latest first.
    fn latest_audits(&self, job: JobId) -> impl Iterator<Item = (usize, &Audit)> {
        self.audits.iter().enumerate().rev().filter(move |(_, audit)| audit.job == job).take(MOST_LOOKED_AT)
    }

    pub(super) fn lease_audit(&mut self, job: JobId, id: LeaseId) -> Option<Needs> {
        let (index, _) = self.latest_audits(job).find(|(_, audit)| audit.lease.is_none() && self.suits(audit, id.0))?;
        let audit = &mut self.audits[index];
        audit.lease = Some(id);
        self.counters.leases_repeated += 1;
        Some(audit.offer.needs(audit.range.clone()))
    }

    pub(super) fn audit_leased_as(&self, id: LeaseId) -> Option<&Audit> {
        self.audits.iter().find(|audit| audit.lease == Some(id))
    }

    pub(super) fn release_audits_of(&mut self, worker: WorkerId) {
        self.audits.iter_mut().for_each(|audit| audit.lease = audit.lease.filter(|lease| lease.0 != worker));
    }

    /// Takes the digest of the second worker's tally.
    pub(super) fn compare(&mut self, id: LeaseId, second: u64) {
        let Some(index) = self.audits.iter().position(|audit| audit.lease == Some(id)) else { return };
        let Audit { job, offer, range, author, tally, .. } = self.audits.remove(index);
        if tally != second {
            let claims = vec![(author, Claim::Tally(tally)), (id.0, Claim::Tally(second))];
            self.dispute(job, &offer, range, claims, "its tally differed from another worker's".into());
        }
        self.proceed(job);
    }

    /// Whether a job that has nothing left to search should wait before it ends. Audits hold it up only briefly,
    /// and only while there is a worker to do them.
    pub(super) fn is_unsettled(&self, job: JobId, waited: Duration) -> bool {
        let doable = |audit: &Audit| audit.lease.is_some() || self.workers.keys().any(|&id| self.suits(audit, id));
        self.disputes.values().any(|dispute| dispute.job == job)
            || waited < self.settings.lease_time / 6 && self.latest_audits(job).any(|(_, audit)| doable(audit))
    }

    pub(super) fn drop_audits(&mut self, pick: impl Fn(&Audit) -> bool) {
        let leases = self.audits.extract_if(.., |audit| pick(audit)).filter_map(|audit| audit.lease).collect();
        self.revoke(leases, notice::Kind::Done);
    }

    pub(super) fn review_audits(&mut self) {
        let (now, patience) = (self.now, self.settings.lease_time * 2);
        // By then each worker that holds its part has asked, and it keeps its author from being sampled again.
        let untaken = self.longest_lease() * 8;
        self.drop_audits(|audit| now - audit.opened > if audit.lease.is_some() { patience } else { untaken });
        let overdue = self.disputes.values().filter(|dispute| dispute.deadline.is_some_and(|deadline| deadline < now));
        overdue.for_each(|dispute| dispute.stop.set());
    }

    pub(super) fn dispute(
        &mut self,
        job: JobId,
        offer: &Offer,
        range: Range<u64>,
        claims: Vec<(WorkerId, Claim)>,
        cause: String,
    ) {
        // One dispute is enough to judge a worker that fails, however often it does.
        if matches!(claims[..], [(id, _)] if self.workers.get(&id).is_none_or(|worker| worker.doubted.is_some())) {
            return;
        }
        let cause = format!("in job {job}, {}, numbers {} to {}, {cause}", offer.title, range.start, range.end - 1);
        for (id, _) in &claims {
            if let Some(worker) = self.workers.get_mut(id) {
                warn!(worker = worker.name, cause, "a worker is in doubt");
                worker.doubted = Some(format!("until the coordinator has checked: {cause}"));
            }
            self.withdraw_worker(*id);
        }
        let (dispute, stop) = (self.next_serial(), Stop::default());
        let deadline = (claims.len() == 1).then_some(self.now + self.settings.lease_time);
        self.disputes.insert(dispute, Dispute { job, claims, cause, deadline, stop: stop.clone() });
        self.effects.push(Effect::Chore(Chore::Judge { dispute, stage: offer.stage.clone(), range, stop }));
    }

    pub(super) fn judged(&mut self, dispute: u64, verdict: Result<Option<u64>, String>) {
        let Some(Dispute { job, claims, cause, .. }) = self.close_dispute(dispute) else { return };
        let right = match verdict {
            Ok(right) => right.map(Claim::Tally),
            Err(fault) => {
                let others = self.disputes.iter().filter(|(_, other)| other.job == job);
                for other in others.map(|(&number, _)| number).collect::<Vec<_>>() {
                    self.close_dispute(other);
                }
                return self.fail(job, fault);
            }
        };
        for (worker, claim) in claims.into_iter().filter(|&(_, claim)| Some(claim) != right) {
            self.set_aside(worker, cause.clone());
            if claim != Claim::Failure {
                self.drop_audits(|audit| audit.author == worker);
                self.retract(worker);
            }
        }
        self.proceed(job);
    }

    fn close_dispute(&mut self, number: u64) -> Option<Dispute> {
        let dispute = self.disputes.remove(&number)?;
        dispute.stop.set();
        for &(id, _) in &dispute.claims {
            if !self.disputes.values().flat_map(|other| &other.claims).any(|claim| claim.0 == id) {
                self.workers.entry(id).and_modify(|worker| worker.doubted = None);
            }
        }
        self.count_crew();
        self.effects.push(Effect::Wake);
        Some(dispute)
    }

    /// Stops the judging that is under way, since the coordinator is about to exit. No verdict follows.
    pub fn abandon_disputes(&mut self) {
        std::mem::take(&mut self.disputes).values().for_each(|dispute| dispute.stop.set());
    }
}
