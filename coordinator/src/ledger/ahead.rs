//! The stages that are likely to follow a job's current one, so that no worker waits at a stage's end.
//!
//! Each is foreseen by a copy of the search, on the guess that the stage before it finds nothing more than it has. The
//! search itself takes only whole tallies, in order, and names each stage anew. What was done ahead counts only if that
//! stage is the same to the byte, so a wrong guess costs time and never changes a result.
//!
//! None of it is saved until its stage is the current one.

use std::collections::VecDeque;

use forthwith_proto::v1::notice;

use super::chore::{Offer, Snapshot, Turn};
use super::coverage::Coverage;
use super::round::{LeaseId, Round};
use super::{Chore, Effect, JobId, Ledger, Planned};

const MOST_AHEAD: usize = 64;
/// A cluster sees up to so many times its work so far ahead, so that it can begin long jobs in time.
const MOST_FORESIGHT: u64 = 8;

#[derive(Default)]
pub struct Ahead {
    /// In order, each with the copy of the search that named it.
    stages: VecDeque<(Planned, Round)>,
    /// How many of them follow from what is known now. The others get no new lease until they are foreseen again.
    likely: usize,
    /// The chore that foresees the next.
    turn: Option<Turn>,
    /// Whether no further stage can be foreseen.
    is_at_end: bool,
}

impl Ahead {
    pub fn rounds(&self) -> impl Iterator<Item = &Round> {
        self.stages.iter().map(|(_, round)| round)
    }

    pub fn rounds_mut(&mut self) -> impl Iterator<Item = &mut Round> {
        self.stages.iter_mut().map(|(_, round)| round)
    }

    pub fn likely(&self) -> usize {
        self.likely
    }

    pub fn is_foreseeing(&self) -> bool {
        self.turn.is_some()
    }

    /// Keeps the first stages, and returns the leases of the others.
    pub fn truncate(&mut self, kept: usize) -> Vec<LeaseId> {
        self.doubt_after(kept);
        self.stages.drain(kept.min(self.stages.len())..).flat_map(|(_, mut round)| round.recall()).collect()
    }

    fn doubt_after(&mut self, kept: usize) {
        if kept <= self.likely {
            (self.likely, self.turn, self.is_at_end) = (kept, None, false);
        }
    }

    /// Takes out the stage at a place if it is this one. If it is not, it gives the leases that are of no more use.
    fn take(&mut self, place: usize, offer: Option<&Offer>) -> Result<Round, Vec<LeaseId>> {
        let is_alike = |(_, round): &(Planned, Round)| offer.is_some_and(|offer| offer.title == round.offer.title);
        // A stage that differs only in its settings, such as its floor, seldom changes those after it.
        let alike = self.stages.get(place).is_some_and(is_alike).then(|| self.stages.remove(place)).flatten();
        let Some((_, mut round)) = alike else { return Err(self.truncate(place)) };
        if offer.is_some_and(|offer| offer.digest == round.offer.digest) {
            return Ok(round);
        }
        self.doubt_after(place);
        Err(round.recall())
    }

    /// The search has named its next stage. Gives what is done of it, or else the leases that were in vain.
    pub fn advance(&mut self, offer: Option<&Offer>) -> Result<Round, Vec<LeaseId>> {
        let taken = self.take(0, offer);
        match self.likely {
            0 => self.doubt_after(0),
            _ => self.likely -= 1,
        }
        taken
    }
}

impl Ledger {
    /// Foresees one more stage, if the job may have threads to spare, and the last is begun or near.
    pub(super) fn look_ahead(&mut self, job: JobId) {
        let jobs = self.running.len() as u64;
        if self.crew.workers <= jobs && self.crew.threads <= 2 * jobs {
            return;
        }
        let turn = Turn { job, serial: self.next_serial() };
        let Some(run) = self.running.get_mut(&job).filter(|run| run.stopping.is_none()) else { return };
        let Ahead { stages, likely, .. } = &run.ahead;
        let (planned, last) = match (likely.checked_sub(1), &run.round) {
            (Some(last), _) => (&stages[last].0, &stages[last].1),
            (None, Some(round)) if run.turn.is_none() => (&run.planned, round),
            _ => return,
        };
        let open = run.rounds().take(1 + likely).map(Round::open_work).fold(0, u64::saturating_add);
        let is_near = open < run.work.saturating_mul((self.crew.workers / jobs / 2).min(MOST_FORESIGHT));
        let is_due =
            (last.is_begun() || is_near) && *likely < MOST_AHEAD && !run.ahead.is_at_end && run.ahead.turn.is_none();
        if is_due && planned.search.is_foreseeable() {
            let shares = if last.is_solved() { last.coverage.shares() } else { Default::default() };
            let snapshot = Snapshot::new(planned.search.clone(), shares);
            let hints = self.settings.hints(stages.get(*likely).map(|(_, round)| round));
            self.effects.push(Effect::Chore(Chore::Foresee(turn, snapshot, hints)));
            run.ahead.turn = Some(turn);
        }
    }

    /// A search that fails on a guess fails no job.
    pub(super) fn foreseen(&mut self, turn: Turn, planned: Result<Planned, String>) {
        let Some(run) = self.running.get_mut(&turn.job).filter(|run| run.ahead.turn == Some(turn)) else { return };
        let next = planned.ok().and_then(|planned| Some((planned.offer.clone()?, planned)));
        let ahead = &mut run.ahead;
        let (round, useless) = match ahead.take(ahead.likely, next.as_ref().map(|(offer, _)| &**offer)) {
            Ok(round) => (Some(round), Vec::new()),
            Err(useless) => (None, useless),
        };
        (ahead.turn, ahead.is_at_end) = (None, next.is_none());
        if let Some((offer, planned)) = next {
            let coverage = Coverage::new(offer.digest, run.record.time);
            let round = round.unwrap_or_else(|| Round::new(offer, coverage, self.now));
            ahead.stages.insert(ahead.likely, (planned, round));
            ahead.likely += 1;
        }
        self.revoke(useless, notice::Kind::Done);
        self.effects.push(Effect::Wake);
        self.look_ahead(turn.job);
    }
}
