//! Who has prepared what, and when it pays for one more worker to prepare it too.
//!
//! The ledger takes a worker to hold whatever its leases needed. Where that is wrong, only time is lost.

use std::collections::{HashMap, HashSet};

use super::JobId;
use super::layout::{Needs, Preparation};

/// A preparation of so many microseconds costs less than a lease does.
const SLIGHT: u64 = 500;
/// A worker that has other work prepares something only if its share of the open work is so many times that.
pub const REPAYMENT: u64 = 2;

/// What a worker has prepared for its latest job.
#[derive(Default)]
pub struct Holdings {
    pub job: JobId,
    /// It keeps one stage, and the parts of all.
    pub stage: Preparation,
    parts: HashSet<u64>,
}

impl Holdings {
    fn keys(&self) -> impl Iterator<Item = u64> {
        self.parts.iter().copied().chain([self.stage.key])
    }
}

/// For each key, how many of the workers that now serve a job hold it.
#[derive(Default)]
pub struct Holders(HashMap<u64, u64>);

impl Holders {
    /// A worker turns to the job.
    pub fn enter(&mut self, job: JobId, holdings: &mut Holdings) {
        if holdings.job != job {
            *holdings = Holdings { job, ..Holdings::default() };
        }
        holdings.keys().for_each(|key| self.add(key));
    }

    pub fn leave(&mut self, holdings: &Holdings) {
        holdings.keys().for_each(|key| self.remove(key));
    }

    /// One of the job's workers is given a lease that needs these.
    pub fn prepare(&mut self, holdings: &mut Holdings, Needs { stage, parts }: Needs) {
        self.remove(std::mem::replace(&mut holdings.stage, stage).key);
        self.add(stage.key);
        for part in parts {
            if holdings.parts.insert(part.key) {
                self.add(part.key);
            }
        }
    }

    fn add(&mut self, key: u64) {
        *self.0.entry(key).or_default() += 1;
    }

    fn remove(&mut self, key: u64) {
        if let Some(others) = self.0.remove(&key).map(|count| count - 1).filter(|&others| others > 0) {
            self.0.insert(key, others);
        }
    }
}

/// One worker's standing with one job.
#[derive(Clone, Copy)]
pub struct Affinity<'a> {
    holdings: Option<&'a Holdings>,
    holders: &'a Holders,
    /// Whether it would otherwise have nothing to do.
    pub is_idle: bool,
}

impl<'a> Affinity<'a> {
    pub fn new(job: JobId, holdings: &'a Holdings, holders: &'a Holders, is_idle: bool) -> Affinity<'a> {
        Affinity { holdings: (holdings.job == job).then_some(holdings), holders, is_idle }
    }

    /// The work that a preparation takes this worker.
    pub fn cost(&self, preparation: Preparation) -> u64 {
        let holds = |own: &Holdings| own.stage.key == preparation.key || own.parts.contains(&preparation.key);
        if self.holdings.is_some_and(holds) { 0 } else { preparation.work }
    }

    pub fn cost_of_all(&self, preparations: &[Preparation]) -> u64 {
        preparations.iter().map(|&preparation| self.cost(preparation)).sum()
    }

    /// Whether it should take some of the open work that needs a preparation. An idle worker does if it would be
    /// ready before the holders are through, or if none of them is at it.
    pub fn pays(&self, preparation: Preparation, open_work: u64, is_under_way: bool) -> bool {
        let cost = self.cost(preparation);
        if cost <= SLIGHT {
            return true;
        }
        match self.holders.0.get(&preparation.key) {
            None => true,
            Some(&holders) if self.is_idle => !is_under_way || open_work / holders >= cost,
            Some(&holders) => open_work / (holders + 1) / REPAYMENT >= cost,
        }
    }
}
