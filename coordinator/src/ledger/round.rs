//! One stage while it is being searched: its open ranges and its leases.
//!
//! Every number below the coverage's limit is done, or open, or in a lease that has not lapsed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use forthwith_proto::v1::Pace;
use forthwith_search::Tally;

use super::WorkerId;
use super::chore::Offer;
use super::coverage::Coverage;
use super::meter::Meter;
use super::ranges::{Ranges, length, overlap};
use super::workers::Crew;

/// A worker, and its own number for one of its leases.
pub type LeaseId = (WorkerId, u64);

/// What a lease aims at while its stage is young, or when it is to be repeated.
pub const SHORT_LEASE: Duration = Duration::from_millis(50);
/// Toward a stage's end leases shrink, but not below this.
const SHORTEST_LEASE: Duration = Duration::from_millis(5);
/// The numbers for each thread in a worker's first lease of a stage.
const FIRST_COUNT: u64 = 256;
/// A lease is at most this many times the worker's largest so far, whatever rate the worker claims.
const GROWTH: u64 = 8;

#[derive(Clone, Debug)]
pub struct Lease {
    pub range: Range<u64>,
    /// How long it should take.
    pub time: Duration,
    /// When it lapses, or `None` once it has. Its range is then open again, but its result may still count.
    pub deadline: Option<Duration>,
    /// When an idle worker may duplicate it.
    pub overdue: Duration,
    /// How often its range has been duplicated.
    pub copies: u32,
    /// Whether its range is to be repeated on another worker.
    pub sampled: bool,
}

impl Lease {
    /// Whether it has not lapsed.
    pub fn is_live(&self) -> bool {
        self.deadline.is_some()
    }
}

/// What is known of one worker's speed in this stage.
#[derive(Clone, Copy, Default)]
struct Speed {
    numbers_per_second: f64,
    largest_lease: u64,
}

/// Who asks for a lease, and on what terms.
pub struct Demand {
    pub id: LeaseId,
    pub threads: u64,
    pub crew: Crew,
    pub time: Duration,
    pub sampled: bool,
    pub now: Duration,
    pub deadline: Duration,
}

pub struct Round {
    pub offer: Arc<Offer>,
    pub coverage: Coverage,
    /// A label reserves a range for a worker.
    open: Ranges<Option<WorkerId>>,
    leases: BTreeMap<LeaseId, Lease>,
    speeds: BTreeMap<WorkerId, Speed>,
    pub numbers: Meter,
}

impl Round {
    pub fn new(offer: Arc<Offer>, coverage: Coverage, now: Duration) -> Round {
        let (open, leases, speeds) = Default::default();
        let mut round = Round { offer, coverage, open, leases, speeds, numbers: Meter::starting(now) };
        round.reopen(0..round.offer.size);
        round
    }

    pub fn limit(&self) -> u64 {
        self.coverage.limit(self.offer.size)
    }

    pub fn lease(&self, id: LeaseId) -> Option<&Lease> {
        self.leases.get(&id)
    }

    pub fn live_leases(&self) -> impl Iterator<Item = (LeaseId, &Lease)> {
        self.leases.iter().filter(|(_, lease)| lease.is_live()).map(|(&id, lease)| (id, lease))
    }

    pub fn lapsed_leases(&self) -> impl Iterator<Item = (LeaseId, &Lease)> {
        self.leases.iter().filter(|(_, lease)| !lease.is_live()).map(|(&id, lease)| (id, lease))
    }

    /// A worker's leases, oldest first, with those that have lapsed.
    pub fn leases_of(&self, worker: WorkerId) -> impl Iterator<Item = (LeaseId, &Lease)> {
        self.leases.range((worker, 0)..=(worker, u64::MAX)).map(|(&id, lease)| (id, lease))
    }

    /// Leases the lowest open range that is not reserved for another worker.
    ///
    /// In a long stage the range that follows is reserved too. Each worker's finished ranges then join up, and the
    /// record of who did what grows with the logarithm of the stage's time rather than with its leases.
    pub fn issue(&mut self, demand: &Demand, age: Duration) -> bool {
        let worker = demand.id.0;
        let free = self.open.iter().find(|&(_, holder)| holder.is_none_or(|holder| holder == worker));
        let upper_half_of_largest = || {
            let (largest, _) = self.open.iter().max_by_key(|(range, _)| length(range))?;
            Some((largest.start + length(&largest) / 2..largest.end, None))
        };
        let Some((run, holder)) = free.or_else(upper_half_of_largest) else { return false };
        let count = self.count_for(demand).min(length(&run));
        let speed = self.speeds.entry(worker).or_default();
        speed.largest_lease = speed.largest_lease.max(count);
        let reach = (speed.numbers_per_second * age.as_secs_f64() / 8.0) as u64;
        let reach = reach.min(self.fair_part(demand)).min(length(&run));
        if holder.is_none() && demand.crew.workers > 1 && reach / 2 > count {
            self.open.insert(run.start..run.start + reach, Some(worker));
        }
        let range = run.start..run.start + count;
        self.open.remove(range.clone());
        self.grant(demand, range, 0);
        true
    }

    fn count_for(&self, demand: &Demand) -> u64 {
        let Speed { numbers_per_second, largest_lease } = self.speeds.get(&demand.id.0).copied().unwrap_or_default();
        let within = |time: Duration| (numbers_per_second * time.as_secs_f64()) as u64;
        let first = FIRST_COUNT * demand.threads;
        let wanted = if numbers_per_second > 0.0 { within(demand.time) } else { first };
        let count = wanted.min(largest_lease.saturating_mul(GROWTH).max(first));
        let count = count.min(self.fair_part(demand).max(within(SHORTEST_LEASE)));
        count.max(if demand.sampled { 1 } else { demand.threads })
    }

    /// Half of the worker's part of what is open, so that all finish the stage at about the same time.
    fn fair_part(&self, demand: &Demand) -> u64 {
        if demand.crew.workers <= 1 {
            return u64::MAX;
        }
        let threads = demand.crew.threads.max(demand.threads);
        (u128::from(self.open.count()) * u128::from(demand.threads) / u128::from(2 * threads)) as u64
    }

    /// Leases again the lowest range that another worker is slow to finish.
    pub fn duplicate(&mut self, demand: &Demand) -> bool {
        let ours: Vec<_> = self.leases_of(demand.id.0).filter(|(_, lease)| lease.is_live()).collect();
        let late = self.live_leases().filter(|(_, lease)| {
            lease.overdue <= demand.now && !ours.iter().any(|(_, own)| overlap(&own.range, &lease.range))
        });
        let Some((_, lease)) = late.min_by_key(|(_, lease)| lease.range.start) else { return false };
        let (range, copies) = (lease.range.clone(), lease.copies + 1);
        let overdue = self.grant(demand, range.clone(), copies);
        for lease in self.leases.values_mut().filter(|lease| overlap(&lease.range, &range)) {
            (lease.overdue, lease.copies) = (overdue, copies);
        }
        true
    }

    /// Returns when the lease is overdue. Each copy of a range is given twice as long as the one before.
    fn grant(&mut self, demand: &Demand, range: Range<u64>, copies: u32) -> Duration {
        let Demand { id, time, sampled, now, deadline, .. } = *demand;
        let overdue = now + time * (2 << copies.min(10));
        self.leases.insert(id, Lease { range, time, deadline: Some(deadline), overdue, copies, sampled });
        overdue
    }

    /// Takes a worker's rate, and the part of its lease that it will not start. Says whether there was such a part.
    pub fn take_pace(&mut self, worker: WorkerId, pace: &Pace) -> bool {
        if let Some(speed) = self.speeds.get_mut(&worker).filter(|_| pace.numbers_per_second > 0.0) {
            speed.numbers_per_second = pace.numbers_per_second;
        }
        let lease = self.leases.get_mut(&(worker, pace.lease));
        let Some(Lease { range, .. }) =
            lease.filter(|lease| (lease.range.start + 1..lease.range.end).contains(&pace.end))
        else {
            return false;
        };
        let rest = pace.end..std::mem::replace(&mut range.end, pace.end);
        self.reopen(rest);
        true
    }

    pub fn renew(&mut self, worker: WorkerId, numbers: &[u64], until: Duration) {
        for ((_, number), lease) in self.leases.range_mut((worker, 0)..=(worker, u64::MAX)) {
            if lease.is_live() && numbers.contains(number) {
                lease.deadline = Some(until);
            }
        }
    }

    /// Opens a lease's range again, with whatever was reserved for its worker, but remembers the lease.
    pub fn lapse(&mut self, id: LeaseId) {
        if let Some(lease) = self.leases.get_mut(&id) {
            lease.deadline = None;
            let range = lease.range.clone();
            self.reopen(range);
        }
        self.unreserve(id.0);
    }

    pub fn unreserve(&mut self, worker: WorkerId) {
        for range in self.open.extract(|holder| holder == Some(worker)) {
            self.open.insert(range, None);
        }
    }

    /// Forgets a lease, and opens what is left of its range.
    pub fn release(&mut self, id: LeaseId) {
        if let Some(lease) = self.leases.remove(&id) {
            self.reopen(lease.range);
        }
    }

    /// Forgets a worker that has left for good.
    pub fn forget(&mut self, worker: WorkerId) {
        for id in self.leases_of(worker).map(|(id, _)| id).collect::<Vec<_>>() {
            self.release(id);
        }
        self.unreserve(worker);
        self.speeds.remove(&worker);
    }

    /// Counts the first part of a lease, and ends the lease. Returns the other leases that are now of no use, or
    /// `None` when the range was not open.
    pub fn count(&mut self, id: LeaseId, range: Range<u64>, tally: Tally) -> Option<Vec<LeaseId>> {
        let counted = self.coverage.add(&self.offer.stage, range.clone(), id.0, tally);
        self.release(id);
        if !counted {
            return None;
        }
        let limit = self.limit();
        self.open.remove(range.clone());
        self.open.remove(limit..u64::MAX);
        let useless =
            self.leases.iter().filter(|(_, lease)| overlap(&lease.range, &range) || lease.range.start >= limit);
        let useless: Vec<_> = useless.map(|(&id, _)| id).collect();
        useless.iter().for_each(|&id| self.release(id));
        Some(useless)
    }

    /// Ends every lease, and returns them.
    pub fn recall(&mut self) -> Vec<LeaseId> {
        let all = std::mem::take(&mut self.leases).into_keys().collect();
        self.open = Ranges::default();
        all
    }

    /// Opens the numbers of a range that are neither done nor leased.
    fn reopen(&mut self, range: Range<u64>) {
        for gap in self.coverage.done().gaps(range.start..range.end.min(self.limit())) {
            self.open.insert(gap.clone(), None);
            for lease in self.leases.values().filter(|lease| lease.is_live() && overlap(&lease.range, &gap)) {
                self.open.remove(lease.range.clone());
            }
        }
    }
}
