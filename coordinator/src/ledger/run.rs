//! One running job.

use std::time::Duration;

use forthwith_forth::Listing;
use forthwith_search::{Ending, Tally};

use super::affinity::Holders;
use super::ahead::Ahead;
use super::chore::{Planned, Snapshot, Turn};
use super::coverage::Coverage;
use super::meter::Meter;
use super::round::{LeaseId, Round};
use super::{Checkpoint, Effect, Entry, Handover, Record, WorkerId, Write};

/// A checkpoint replaces the entries once there are this many, or more where a checkpoint is large.
const ENTRIES_PER_CHECKPOINT: usize = 256;

pub struct Run {
    pub record: Record,
    /// The search as it began, for when it must begin again.
    first: Planned,
    pub planned: Planned,
    /// The current stage, if the search has one.
    pub round: Option<Round>,
    pub ahead: Ahead,
    pub holders: Holders,
    /// When the search had to begin again: the sound part of the stage that it was in, should it get there again.
    pub shelf: Option<Coverage>,
    /// The best programs from before the search began again. No result is worse than they are.
    pub earlier: Vec<Listing>,
    /// The programs that were last written as the best so far.
    best: Vec<Listing>,
    /// What the whole search takes, where that is known.
    pub core_seconds: Option<f64>,
    /// The chore that the job waits for.
    pub turn: Option<Turn>,
    /// Why the job is being stopped.
    pub stopping: Option<Ending>,
    /// The job's time when its search left its last stage.
    pub planned_at: Duration,
    /// The threads that work for it now, and the seconds that threads have, all told.
    pub threads: u64,
    pub served: f64,
    pub programs: Meter,
    /// The work of the ranges that have counted since it was loaded, in rough microseconds of one core.
    pub work: u64,
    pub handovers: Vec<Handover>,
    /// The job's time when its record was last written, and the entries since its last checkpoint.
    pub saved_at: Duration,
    entries: usize,
}

impl Run {
    /// A job that has yet to [`Run::enter`] a stage.
    pub fn new(record: Record, first: Planned, served: f64, now: Duration) -> Run {
        Run {
            core_seconds: first.search.core_seconds(),
            planned: first.clone(),
            first,
            round: None,
            ahead: Ahead::default(),
            holders: Holders::default(),
            shelf: None,
            earlier: Vec::new(),
            best: Vec::new(),
            turn: None,
            stopping: None,
            planned_at: record.time,
            threads: 0,
            served,
            programs: Meter::starting(now),
            work: 0,
            handovers: Vec::new(),
            saved_at: record.time,
            entries: 0,
            record,
        }
    }

    pub fn pass_time(&mut self, passed: Duration) {
        self.record.time += passed;
        self.served += self.threads as f64 * passed.as_secs_f64();
    }

    pub fn stage_age(&self) -> Duration {
        self.record.time.saturating_sub(self.round.as_ref().map_or(self.planned_at, |round| round.coverage.began))
    }

    /// Begins a stage, with what is known to be done of it.
    pub fn enter(&mut self, planned: Planned, known: Option<Coverage>, now: Duration) {
        self.round = planned.offer.clone().map(|offer| {
            let known = known.filter(|coverage| coverage.stage == offer.digest);
            let coverage = known.or_else(|| self.shelf.take_if(|coverage| coverage.stage == offer.digest));
            let coverage = coverage.unwrap_or_else(|| Coverage::new(offer.digest, self.record.time));
            Round::new(offer, coverage, now)
        });
        self.adopt(planned);
    }

    /// Goes on to the next stage, with what was done of it ahead. Returns the leases of stages that did not come.
    pub fn advance(&mut self, planned: Planned, now: Duration) -> Vec<LeaseId> {
        let useless = match self.ahead.advance(planned.offer.as_deref()) {
            Ok(round) if self.shelf.as_ref().is_none_or(|shelf| shelf.stage != round.offer.digest) => {
                self.round = Some(round);
                self.adopt(planned);
                return Vec::new();
            }
            Ok(mut round) => round.recall(),
            Err(useless) => useless,
        };
        self.enter(planned, None, now);
        useless
    }

    fn adopt(&mut self, planned: Planned) {
        self.record.score(planned.search.best_score(&Tally::default()));
        (self.planned, self.planned_at, self.turn) = (planned, self.record.time, None);
    }

    /// The current stage, and then those that are out ahead of it.
    pub fn rounds(&self) -> impl Iterator<Item = &Round> {
        self.round.iter().chain(self.ahead.rounds())
    }

    pub fn rounds_mut(&mut self) -> impl Iterator<Item = &mut Round> {
        self.round.iter_mut().chain(self.ahead.rounds_mut())
    }

    /// Whether the stage is covered, or has had the time that the user gave it.
    pub fn is_stage_over(&self) -> bool {
        self.round.as_ref().is_some_and(|round| {
            round.coverage.is_complete(round.offer.size)
                || round.offer.stage.time().is_some_and(|time| self.stage_age() >= time)
        })
    }

    /// Notes that the search now rests on the workers of the current stage.
    pub fn absorb_workers(&mut self) {
        self.record.workers.extend(self.round.iter().flat_map(|round| round.coverage.workers()));
    }

    /// Notes a range that counted.
    pub fn credit(&mut self, now: Duration, programs: u64, work: u64) {
        self.work = self.work.saturating_add(work);
        self.record.programs = self.record.programs.saturating_add(programs);
        self.programs.add(now, programs);
    }

    /// Writes a range of the current stage, once it is merged.
    pub fn save_entry(&mut self, entry: Entry) -> Vec<Effect> {
        if let Some(round) = &self.round {
            self.record.score(self.planned.search.best_score(round.coverage.share(entry.worker)));
        }
        self.entries += 1;
        self.save_best().into_iter().chain([Effect::Write(Write::Entry(self.record.id, entry))]).collect()
    }

    /// Forgets all that rests on a worker. If anything did, returns the leases that have ended with it.
    pub fn retract(&mut self, worker: WorkerId, now: Duration) -> Option<Vec<LeaseId>> {
        let shelved = self.shelf.as_mut().is_some_and(|shelf| shelf.retract(worker));
        let current = self.round.as_mut().is_some_and(|round| round.coverage.retract(worker));
        let earlier = self.record.workers.contains(&worker);
        let ahead = self.ahead.rounds().any(|round| round.coverage.workers().contains(&worker));
        if !(shelved || current || earlier || ahead) {
            return None;
        }
        let leases = self.recall();
        let coverage = self.round.take().map(|round| round.coverage);
        if earlier {
            self.shelf = self.shelf.take().or(coverage);
            self.begin_again(self.best.clone(), now);
        } else {
            self.enter(self.planned.clone(), coverage, now);
        }
        Some(leases)
    }

    /// The job keeps its best programs, and is given back the time of the work that is lost.
    pub fn begin_again(&mut self, best: Vec<Listing>, now: Duration) {
        self.earlier = best;
        let lost = self.record.time.saturating_sub(self.record.search_began);
        self.record.time_limit = self.record.time_limit.map(|limit| limit.saturating_add(lost));
        self.record.search_began = self.record.time;
        self.record.workers.clear();
        (self.record.stages, self.record.withdrawn) = (0, false);
        self.enter(self.first.clone(), None, now);
    }

    /// Ends every lease, issues no more of this stage, and drops those ahead.
    pub fn recall(&mut self) -> Vec<LeaseId> {
        self.round.iter_mut().flat_map(Round::recall).chain(self.ahead.truncate(0)).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        let shares = self.round.as_ref().map(|round| round.coverage.shares()).unwrap_or_default();
        let seconds = self.record.time.as_secs_f64();
        Snapshot { search: self.planned.search.clone(), shares, seconds, earlier: self.earlier.clone() }
    }

    pub fn needs_checkpoint(&self) -> bool {
        let ranges = self.round.as_ref().map_or(0, |round| round.coverage.done().iter().len());
        self.entries >= ENTRIES_PER_CHECKPOINT.max(ranges / 16)
    }

    pub fn save_record(&mut self) -> Effect {
        self.saved_at = self.record.time;
        Effect::Write(Write::Record(Box::new(self.record.clone())))
    }

    /// Writes the best programs, if they have changed. Unlike a checkpoint, they outlast the engine's version.
    fn save_best(&mut self) -> Option<Effect> {
        let tallies = self.round.iter().flat_map(|round| round.coverage.tallies());
        let mut best = self.planned.search.leaders(tallies);
        best.retain(|listing| !self.earlier.contains(listing));
        best.extend(self.earlier.iter().cloned());
        (best != self.best).then(|| {
            self.best.clone_from(&best);
            Effect::Write(Write::Best(self.record.id, best))
        })
    }

    /// Writes the record, the best programs and a checkpoint. A search that has finished for good needs no checkpoint.
    pub fn save(&mut self) -> Vec<Effect> {
        let checkpoint = (self.record.ending != Ending::Finished).then(|| {
            Box::new(Checkpoint {
                search: self.planned.search.clone(),
                coverage: self.round.as_ref().map(|round| round.coverage.clone()),
                shelf: self.shelf.clone(),
                earlier: self.earlier.clone(),
            })
        });
        self.entries = 0;
        let mut writes = vec![self.save_record(), Effect::Write(Write::Checkpoint(self.record.id, checkpoint))];
        writes.extend(self.save_best());
        writes
    }
}
