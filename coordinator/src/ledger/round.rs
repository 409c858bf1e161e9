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
use super::affinity::{Affinity, REPAYMENT};
use super::chore::Offer;
use super::coverage::Coverage;
use super::layout::{Needs, Open};
use super::meter::Meter;
use super::ranges::{length, overlap};
use super::workers::Crew;

/// A worker, and its own number for one of its leases.
pub type LeaseId = (WorkerId, u64);

/// What a lease aims at while its stage is young, or when it is to be repeated.
pub const SHORT_LEASE: Duration = Duration::from_millis(50);
/// Toward a stage's end leases shrink, but not below this many microseconds of work for each thread.
const LEAST_WORK: u64 = 2_000;
/// A lease of more work for each thread is never repeated: it is one long job.
const MOST_REPEATED: u64 = 100_000;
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
    overdue: Duration,
    /// How often its range has been duplicated.
    copies: u32,
    /// The groups of the layout that it has numbers of.
    groups: Vec<usize>,
    /// Whether its range is to be repeated on another worker.
    pub sampled: bool,
}

impl Lease {
    /// Whether it has not lapsed.
    pub fn is_live(&self) -> bool {
        self.deadline.is_some()
    }

    /// Lets it lapse, and takes it out of the counts of live leases.
    fn end(&mut self, live: &mut [u32]) {
        if self.deadline.take().is_some() {
            self.groups.iter().for_each(|&group| live[group] -= 1);
        }
    }
}

/// What is known of one worker's speed in this stage.
#[derive(Clone, Copy, Default)]
struct Speed {
    numbers_per_second: f64,
    largest_lease: u64,
}

/// Who asks for a lease, and on what terms.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub id: LeaseId,
    pub threads: u64,
    pub crew: Crew,
    pub affinity: Affinity<'a>,
    /// The seconds that it takes for a second of work.
    pub slowness: f64,
    /// What the lease should take, and the least that it may toward the stage's end.
    pub time: Duration,
    pub shortest: Duration,
    /// The coordinator could not keep up if all leases were shorter than this.
    pub least: Duration,
    pub sampled: bool,
    pub now: Duration,
    pub deadline: Duration,
}

impl Demand<'_> {
    fn time_for(&self, work: u64) -> Duration {
        Duration::from_micros((work as f64 * self.slowness) as u64)
    }
}

/// Work that takes so long on one worker that it cannot wait for its turn.
pub enum Urgent {
    Job(Range<u64>),
    /// The stage's preparing.
    Stage,
}

pub struct Round {
    pub offer: Arc<Offer>,
    pub coverage: Coverage,
    open: Open,
    leases: BTreeMap<LeaseId, Lease>,
    /// How many live leases each group of the layout has.
    live: Vec<u32>,
    /// No lease is overdue before this.
    first_overdue: Duration,
    /// Since when all that is open has been left to the workers that have prepared it.
    left_since: Option<Duration>,
    speeds: BTreeMap<WorkerId, Speed>,
    pub numbers: Meter,
}

impl Round {
    pub fn new(offer: Arc<Offer>, coverage: Coverage, now: Duration) -> Round {
        let mut open = Open::all_of(&offer.layout);
        coverage.done().iter().for_each(|(range, _)| open.remove(range));
        open.remove(coverage.limit(offer.size)..u64::MAX);
        Round {
            live: vec![0; open.groups().len()],
            offer,
            coverage,
            open,
            leases: BTreeMap::new(),
            first_overdue: Duration::MAX,
            left_since: None,
            speeds: BTreeMap::new(),
            numbers: Meter::starting(now),
        }
    }

    pub fn is_solved(&self) -> bool {
        self.limit() < self.offer.size
    }

    pub fn is_begun(&self) -> bool {
        !self.leases.is_empty() || self.coverage.done().count() > 0
    }

    pub fn open_work(&self) -> u64 {
        self.offer.layout.work(self.open.count())
    }

    /// What must be begun now, to be through in about the time that so much work takes one thread.
    pub fn urgent(&self, time: u64) -> Option<Urgent> {
        let Offer { layout, preparation, .. } = &*self.offer;
        let is_open = |job: &&Range<u64>| self.open.free_run_at(job.start).is_some_and(|(end, _)| end >= job.end);
        let mut long = layout.long_jobs().iter().take_while(|job| layout.work(length(job)) * 3 / 2 >= time);
        // So many workers prepare it that each then has about this much of it to do.
        let share = self.open_work().min((REPAYMENT + 1) * preparation.work);
        let is_late = share > 0 && preparation.work + share >= time;
        long.find(is_open).cloned().map(Urgent::Job).or(is_late.then_some(Urgent::Stage))
    }

    pub fn has_open_numbers(&self) -> bool {
        self.open.count() > 0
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

    /// Whether a worker should prepare the stage, if it has not.
    pub fn is_worth_joining(&self, affinity: &Affinity) -> bool {
        let is_under_way = self.live.iter().any(|&leases| leases > 0);
        self.has_open_numbers() && affinity.pays(self.offer.preparation, self.open_work(), is_under_way)
    }

    /// Whether a worker should take some of a group. Those who hold it may be kept by long jobs, so it is not left to
    /// them for much longer than preparing it again takes.
    fn pays(&self, group: usize, demand: &Demand) -> bool {
        let preparation = self.offer.layout.groups()[group];
        let open = self.offer.layout.work(self.open.groups()[group].count());
        let is_under_way = self.live[group] > 0;
        let patience = demand.time + demand.time_for(REPAYMENT * preparation.work);
        // To leave it to another worker takes more leases, and on a large cluster those cost more than a short list.
        demand.time_for(preparation.work) * 4 <= demand.least
            || demand.affinity.pays(preparation, open, is_under_way)
            || (!is_under_way && self.left_since.is_some_and(|since| since + patience <= demand.now))
    }

    /// Lengthens a run of open numbers by those that follow it, while they pay and it has fewer than are wanted.
    fn lengthen(&self, mut run: Range<u64>, mut wanted: u64, demand: &Demand) -> Range<u64> {
        let layout = &self.offer.layout;
        while let Some((end, group)) = self.open.free_run_at(run.end).filter(|_| length(&run) < wanted) {
            // What it takes to prepare them counts as numbers.
            wanted = wanted.saturating_sub(layout.numbers_for(demand.affinity.cost(layout.groups()[group])));
            if length(&run) >= wanted || !self.pays(group, demand) {
                break;
            }
            run.end = end;
        }
        run
    }

    /// Of the groups that a worker has prepared or should, the one with the lowest open number.
    fn group_for(&self, demand: &Demand) -> Option<usize> {
        let mut lowest = None;
        for (group, open) in self.open.groups().iter().enumerate() {
            let Some((Range { start, .. }, _)) = open.iter().next() else { continue };
            if lowest.is_none_or(|(lowest, _)| start < lowest) && self.pays(group, demand) {
                lowest = Some((start, group));
            }
        }
        lowest.map(|(_, group)| group)
    }

    /// Leases the lowest open range that repays its preparing, and is not reserved for another worker.
    ///
    /// In a long stage the range that follows is reserved too. Each worker's finished ranges then join up, and the
    /// record of who did what grows with the logarithm of the stage's time rather than with its leases.
    pub fn issue(&mut self, demand: &Demand, age: Duration) -> Option<&Lease> {
        let worker = demand.id.0;
        let Some(group) = self.is_worth_joining(&demand.affinity).then(|| self.group_for(demand))? else {
            self.left_since.get_or_insert(demand.now);
            return None;
        };
        let open = &self.open.groups()[group];
        let free = open.iter().find(|&(_, holder)| holder.is_none_or(|holder| holder == worker));
        let upper_half_of_largest = || {
            let (largest, _) = open.iter().max_by_key(|(range, _)| length(range))?;
            Some((largest.start + length(&largest) / 2..largest.end, None))
        };
        let (run, holder) = free.or_else(upper_half_of_largest)?;
        let wanted = self.count_for(demand);
        let room = self.lengthen(run.clone(), wanted, demand);
        let wanted = wanted.min(length(&room));
        let range = run.start..self.offer.layout.whole_jobs(run.start..run.start + wanted).end.min(room.end);
        let speed = self.speeds.entry(worker).or_default();
        speed.largest_lease = speed.largest_lease.max(wanted);
        let reach = (speed.numbers_per_second * age.as_secs_f64() / 8.0) as u64;
        let reach = reach.min(self.fair_part(demand)).min(length(&run));
        // Between the parts of a stage, reserving would leave scraps.
        if holder.is_none() && demand.crew.workers > 1 && self.live.len() == 1 && reach / 2 > length(&range) {
            self.open.reserve(group, run.start..run.start + reach, worker);
        }
        self.open.remove(range.clone());
        let long_job = if length(&range) > wanted { self.offer.layout.work(length(&range)) } else { 0 };
        let demand = Demand { sampled: demand.sampled && long_job <= MOST_REPEATED, ..*demand };
        self.grant(&demand, range, demand.time.max(demand.time_for(long_job)), 0);
        self.lease(demand.id)
    }

    /// Leases one open job, out of its turn.
    pub fn issue_job(&mut self, demand: &Demand, job: Range<u64>) -> Option<&Lease> {
        let time = demand.time.max(demand.time_for(self.offer.layout.work(length(&job))));
        self.open.remove(job.clone());
        self.grant(&Demand { sampled: false, ..*demand }, job, time, 0);
        self.lease(demand.id)
    }

    /// Where the counts are no guide to a number's cost, a lease follows the worker's rate in this stage.
    fn count_for(&self, demand: &Demand) -> u64 {
        let Speed { numbers_per_second, largest_lease } = self.speeds.get(&demand.id.0).copied().unwrap_or_default();
        let is_counted = self.offer.stage.piece().is_some();
        let by_counts = |time: Duration| {
            self.offer.layout.numbers_for((time.as_micros() as f64 / demand.slowness) as u64 * demand.threads)
        };
        let by_rate = |time: Duration| (numbers_per_second * time.as_secs_f64()) as u64;
        let first = (FIRST_COUNT * demand.threads).max(by_counts(demand.least.min(demand.time)));
        let (wanted, least) = match is_counted {
            true => (by_counts(demand.time), by_counts(demand.shortest)),
            false if numbers_per_second > 0.0 => {
                (by_rate(demand.time).min(largest_lease.saturating_mul(GROWTH).max(first)), by_rate(demand.shortest))
            }
            false => (first, by_counts(demand.least)),
        };
        let least = least.max(self.offer.layout.numbers_for(LEAST_WORK * demand.threads));
        wanted.min(self.fair_part(demand).max(least)).max(if demand.sampled { 1 } else { demand.threads })
    }

    /// Half of the worker's part of what is open, so that all finish the stage at about the same time.
    fn fair_part(&self, demand: &Demand) -> u64 {
        if demand.crew.workers <= 1 {
            return u64::MAX;
        }
        let threads = demand.crew.threads.max(demand.threads);
        (u128::from(self.open.count()) * u128::from(demand.threads) / u128::from(2 * threads)) as u64
    }

    pub fn has_overdue_lease(&mut self, now: Duration) -> bool {
        if self.first_overdue <= now {
            self.first_overdue = self.live_leases().map(|(_, lease)| lease.overdue).min().unwrap_or(Duration::MAX);
        }
        self.first_overdue <= now
    }

    /// Leases again the lowest range that another worker is slow to finish. A worker that would have to prepare it
    /// waits for as long as that takes, so one that has prepared it comes first.
    pub fn duplicate(&mut self, demand: &Demand) -> Option<&Lease> {
        if self.first_overdue > demand.now {
            return None;
        }
        let ours: Vec<_> = self.leases_of(demand.id.0).filter(|(_, lease)| lease.is_live()).collect();
        let late = self.live_leases().filter(|(_, lease)| {
            lease.overdue <= demand.now
                && lease.overdue + self.preparing(demand, &lease.range) <= demand.now
                && !ours.iter().any(|(_, own)| overlap(&own.range, &lease.range))
        });
        let (_, lease) = late.min_by_key(|(_, lease)| lease.range.start)?;
        let (range, copies) = (lease.range.clone(), lease.copies + 1);
        let overdue = self.grant(demand, range.clone(), lease.time.max(demand.time), copies);
        for lease in self.leases.values_mut().filter(|lease| overlap(&lease.range, &range)) {
            (lease.overdue, lease.copies) = (overdue, copies);
        }
        self.lease(demand.id)
    }

    /// How long a worker takes before it can search a range.
    fn preparing(&self, demand: &Demand, range: &Range<u64>) -> Duration {
        let Needs { stage, parts } = self.offer.needs(range.clone());
        demand.time_for(demand.affinity.cost(stage) + demand.affinity.cost_of_all(&parts))
    }

    /// Returns when the lease is overdue. Each copy of a range is given twice as long as the one before.
    fn grant(&mut self, demand: &Demand, range: Range<u64>, time: Duration, copies: u32) -> Duration {
        let Demand { id, sampled, now, deadline, .. } = *demand;
        let overdue = now + (time + self.preparing(demand, &range)) * (2 << copies.min(10));
        let groups = self.offer.layout.groups_in(range.clone());
        groups.iter().for_each(|&group| self.live[group] += 1);
        self.leases.insert(id, Lease { range, time, deadline: Some(deadline), overdue, copies, groups, sampled });
        self.first_overdue = self.first_overdue.min(overdue);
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
            lease.end(&mut self.live);
            let range = lease.range.clone();
            self.reopen(range);
        }
        self.unreserve(id.0);
    }

    pub fn unreserve(&mut self, worker: WorkerId) {
        self.open.unreserve(worker);
    }

    /// Forgets a lease, and opens what is left of its range.
    pub fn release(&mut self, id: LeaseId) {
        if let Some(mut lease) = self.leases.remove(&id) {
            lease.end(&mut self.live);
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
        let is_solution = tally.solved_at.is_some();
        let counted = self.coverage.add(&self.offer.stage, range.clone(), id.0, tally);
        self.release(id);
        if !counted {
            return None;
        }
        let limit = self.limit();
        self.open.remove(range.clone());
        if is_solution {
            self.open.remove(limit..u64::MAX);
        }
        let useless =
            self.leases.iter().filter(|(_, lease)| overlap(&lease.range, &range) || lease.range.start >= limit);
        let useless: Vec<_> = useless.map(|(&id, _)| id).collect();
        useless.iter().for_each(|&id| self.release(id));
        Some(useless)
    }

    /// Ends every lease, and returns them.
    pub fn recall(&mut self) -> Vec<LeaseId> {
        let all = std::mem::take(&mut self.leases).into_keys().collect();
        self.open.clear();
        self.live.fill(0);
        all
    }

    /// Opens the numbers of a range that are neither done nor leased.
    fn reopen(&mut self, range: Range<u64>) {
        for gap in self.coverage.done().gaps(range.start..range.end.min(self.limit())) {
            self.open.insert(gap.clone());
            for lease in self.leases.values().filter(|lease| lease.is_live() && overlap(&lease.range, &gap)) {
                self.open.remove(lease.range.clone());
            }
        }
    }
}
