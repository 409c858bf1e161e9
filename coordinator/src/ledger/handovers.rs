//! The latest ranges that one worker lost and another took. They are for users to see, and are not saved.

use serde::Serialize;

use super::ranges::overlap;
use super::round::LeaseId;
use super::{JobId, Ledger, WorkerId};

const HANDOVERS_KEPT: usize = 20;

#[derive(Clone, Debug, Serialize)]
pub struct Handover {
    start: u64,
    end: u64,
    /// The workers' names.
    from: String,
    to: String,
    /// Counted from 1.
    stage: u64,
    /// Of the job's time.
    seconds: f64,
}

impl Ledger {
    /// Notes what a new lease takes over from others' leases that have lapsed.
    pub(super) fn note_handovers(&mut self, job: JobId, id: LeaseId) {
        let Some(run) = self.running.get_mut(&job) else { return };
        let Some((round, new)) = run.round.as_ref().and_then(|round| Some((round, &round.lease(id)?.range))) else {
            return;
        };
        let name = |worker: WorkerId| self.workers.get(&worker).map(|worker| worker.name.clone()).unwrap_or_default();
        let lost = round.lapsed_leases().filter(|(holder, lease)| holder.0 != id.0 && overlap(&lease.range, new));
        run.handovers.extend(lost.map(|(holder, lease)| Handover {
            start: lease.range.start.max(new.start),
            end: lease.range.end.min(new.end),
            from: name(holder.0),
            to: name(id.0),
            stage: run.record.stages + 1,
            seconds: run.record.time.as_secs_f64(),
        }));
        run.handovers.drain(..run.handovers.len().saturating_sub(HANDOVERS_KEPT));
    }
}
