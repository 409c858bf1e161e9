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

use super::chore::Offer;
use super::round::LeaseId;
use super::{Chore, Effect, JobId, Ledger, WorkerId};

/// In the long run, one lease in this many is repeated. A new worker's first leases all are.
const RAREST: u64 = 32;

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

    pub(super) fn lease_audit(&mut self, job: JobId, id: LeaseId) -> bool {
        let memory = self.workers[&id.0].memory;
        let audit = self.audits.iter_mut().find(|audit| {
            audit.job == job && audit.lease.is_none() && audit.author != id.0 && audit.offer.stage.memory() <= memory
        });
        self.counters.leases_repeated += u64::from(audit.is_some());
        audit.map(|audit| audit.lease = Some(id)).is_some()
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
        let doable = |audit: &Audit| {
            let able = |memory| audit.offer.stage.memory() <= memory;
            self.workers.iter().any(|(&id, worker)| id != audit.author && worker.is_working() && able(worker.memory))
        };
        self.disputes.values().any(|dispute| dispute.job == job)
            || waited < self.settings.lease_time / 6
                && self.audits.iter().any(|audit| audit.job == job && doable(audit))
    }

    pub(super) fn drop_audits(&mut self, pick: impl Fn(&Audit) -> bool) {
        let leases = self.audits.extract_if(.., |audit| pick(audit)).filter_map(|audit| audit.lease).collect();
        self.revoke(leases, notice::Kind::Done);
    }

    pub(super) fn review_audits(&mut self) {
        let (now, patience) = (self.now, self.settings.lease_time * 2);
        self.drop_audits(|audit| now - audit.opened > patience);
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
