//! Reports: when a worker's result counts.

use std::ops::Range;

use forthwith_proto::v1::report_request::Outcome;
use forthwith_proto::v1::{ReportRequest, notice};
use forthwith_proto::{digest, printable};
use tracing::debug;

use super::chore::{Check, Checked};
use super::ranges::length;
use super::round::{Lease, Round};
use super::trust::Claim;
use super::{Effect, Entry, Ledger};

impl Ledger {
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
        let (_, round, _) = self.leased(request).filter(|(.., lease)| lease.range.start == range.start)?;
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
        let Some((place, round, &Lease { sampled, .. })) = self.leased(request) else { return false };
        let (offer, programs) = (round.offer.clone(), tally.programs);
        let Some(run) = self.running.get_mut(&request.job) else { return false };
        let Some(round) = run.rounds_mut().nth(place) else { return false };
        let limit = round.limit();
        let Some(mut useless) = round.count(id, range.clone(), tally) else { return false };
        round.numbers.add(self.now, length(&range));
        if round.has_open_numbers() || !useless.is_empty() {
            self.effects.push(Effect::Wake);
        }
        if round.limit() < limit {
            // The stages after it were foreseen without this solution.
            useless.extend(run.ahead.truncate(place));
        }
        run.credit(self.now, programs, offer.layout.work(length(&range)));
        if place == 0 {
            let entry = Entry { range: range.clone(), worker: request.worker, tally: bytes.clone() };
            self.effects.extend(run.save_entry(entry));
        }
        self.counters.programs = self.counters.programs.saturating_add(programs);
        self.counters.leases_completed += 1;
        if let Some(worker) = self.workers.get_mut(&request.worker) {
            let (job, stage, Range { start, end }) = (request.job, &offer.title, &range);
            debug!(worker = worker.name, job, stage, start, end, "a range counted");
            worker.ranges += 1;
            worker.programs.add(self.now, programs);
        }
        if sampled {
            self.open_audit(request.job, offer, range, request.worker, digest(&bytes));
        }
        self.revoke(useless, notice::Kind::Done);
        self.proceed(request.job);
        self.look_ahead(request.job);
        true
    }

    fn take_failure(&mut self, request: &ReportRequest, claim: Claim, cause: String) {
        let disputed = match self.audit_leased_as((request.worker, request.lease)) {
            Some(audit) => Some((audit.job, audit.offer.clone(), audit.range.clone())),
            None => {
                self.leased(request).map(|(_, round, _)| (request.job, round.offer.clone(), request.start..request.end))
            }
        };
        match disputed {
            Some((job, ..)) if self.settings.local => self.fail(job, format!("the built-in worker stopped: {cause}")),
            Some((job, offer, range)) => self.dispute(job, &offer, range, vec![(request.worker, claim)], cause),
            None => {}
        }
    }

    /// The lease that a report is about, if it has not ended and holds the reported range. It comes with its round,
    /// and the place of that among the job's.
    fn leased(&self, request: &ReportRequest) -> Option<(usize, &Round, &Lease)> {
        let rounds = self.running.get(&request.job)?.rounds().enumerate();
        let mut of_stage = rounds.filter(|(_, round)| round.offer.digest == request.stage);
        let (place, round, lease) =
            of_stage.find_map(|(place, round)| Some((place, round, round.lease((request.worker, request.lease))?)))?;
        (lease.range.start <= request.start && request.start < request.end && request.end <= lease.range.end)
            .then_some((place, round, lease))
    }
}
