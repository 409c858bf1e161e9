//! What is done of one stage. This is the part of a stage that is saved.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use forthwith_search::{Stage, Tally};
use serde::{Deserialize, Serialize};

use super::WorkerId;
use super::ranges::Ranges;

/// Tallies are merged in this many shares, by worker. To be rid of one worker's counts costs its share, and not the
/// stage; and however many workers there are, a stage holds no more tallies than this.
const SHARES: usize = 16;

fn share_of(worker: WorkerId) -> usize {
    (worker % SHARES as u64) as usize
}

/// A finished range as the store holds it: one row marks it done and carries its tally.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub range: Range<u64>,
    pub worker: WorkerId,
    /// As the worker sent it.
    pub tally: Bytes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Coverage {
    /// The stage's digest.
    pub stage: u64,
    /// How long the job had run when the stage began.
    pub began: Duration,
    done: Ranges<WorkerId>,
    /// The coordinator has run every program in these again.
    shares: [Arc<Tally>; SHARES],
}

impl Coverage {
    pub fn new(stage: u64, began: Duration) -> Coverage {
        Coverage { stage, began, done: Ranges::default(), shares: Default::default() }
    }

    /// The finished ranges, and who did each.
    pub fn done(&self) -> &Ranges<WorkerId> {
        &self.done
    }

    pub fn workers(&self) -> BTreeSet<WorkerId> {
        self.done.iter().map(|(_, worker)| worker).collect()
    }

    /// The tally into which a worker's are merged.
    pub fn share(&self, worker: WorkerId) -> &Arc<Tally> {
        &self.shares[share_of(worker)]
    }

    pub fn tallies(&self) -> impl Iterator<Item = &Tally> {
        self.shares.iter().map(Arc::as_ref)
    }

    pub fn shares(&self) -> Shares {
        Shares(self.shares.to_vec())
    }

    /// The numbers below this are all that matter: the stage's size, or less once there is a solution.
    pub fn limit(&self, size: u64) -> u64 {
        self.shares.iter().filter_map(|share| share.solved_at).fold(size, u64::min)
    }

    pub fn is_complete(&self, size: u64) -> bool {
        let limit = self.limit(size);
        self.done.count() >= limit && self.done.gaps(0..limit).is_empty()
    }

    /// Marks a range done and merges its tally, unless any of it is done already.
    pub fn add(&mut self, stage: &Stage, range: Range<u64>, worker: WorkerId, tally: Tally) -> bool {
        if self.done.touching(range.clone()).next().is_some() {
            return false;
        }
        self.done.insert(range, worker);
        stage.merge(Arc::make_mut(&mut self.shares[share_of(worker)]), tally);
        true
    }

    /// Forgets all that rests on a worker, and says whether anything did.
    pub fn retract(&mut self, worker: WorkerId) -> bool {
        let involved = self.done.iter().any(|(_, author)| author == worker);
        if involved {
            self.done.extract(|author| share_of(author) == share_of(worker));
            self.shares[share_of(worker)] = Arc::default();
        }
        involved
    }
}

/// A stage's tallies, not yet merged with each other.
#[derive(Clone, Default)]
pub struct Shares(Vec<Arc<Tally>>);

impl Shares {
    /// Those that the stage keeps.
    pub fn histograms(&self) -> impl Iterator<Item = &Vec<u64>> {
        self.0.iter().map(|share| &share.histogram).filter(|histogram| !histogram.is_empty())
    }

    pub fn merge(self, stage: &Stage) -> Tally {
        let mut merged = Tally::default();
        self.0.into_iter().for_each(|share| stage.merge(&mut merged, Arc::unwrap_or_clone(share)));
        merged
    }
}
