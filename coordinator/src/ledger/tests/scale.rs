//! How much sooner many workers end the default search than one. The ledger and the plans are real. The clock, the
//! network and the workers are simulated: each has one thread, finds nothing, and takes what [`Costs`] says.
//!
//!     RAYON_NUM_THREADS=1 cargo test --release --bin coordinator -- --ignored --nocapture ten_core_hours

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::{AskRequest, JobState, Pace};
use forthwith_search::Tally;

use super::super::layout::Needs;
use super::super::ranges::length;
use super::super::{Answer, JobId, Outcome, TICK, Waiting, WorkerId};
use super::costs::Costs;
use super::model::{noise, with_effort};
use super::rig::{Held, LEASE_TIME, Rig};

/// Half of a round trip.
const ONE_WAY: Duration = Duration::from_millis(1);
/// What a request takes the coordinator, which serves one at a time. A lease is two, so this is 2,000 a second: less
/// than the capacity benchmark reaches.
const A_REQUEST: Duration = Duration::from_micros(250);

/// What asking for a lease and reporting it take a worker's core.
const A_LEASE: Duration = Duration::from_micros(300);

enum Event {
    Tick,
    Heartbeats,
    Ask(AskRequest),
    /// With what its numbers took.
    Report(Held, Duration),
    Chore(Outcome),
    /// These three happen at a worker.
    Begin(Held),
    End(Held, Pace, Duration),
    Recall(WorkerId, u64),
}

#[derive(Default)]
struct Worker {
    /// The lease that it has asked for, or works on.
    lease: u64,
    is_recalled: bool,
    is_searching: bool,
    stage: u64,
    parts: HashSet<(JobId, u64)>,
}

struct Cluster<'a> {
    rig: Rig,
    costs: &'a mut Costs,
    workers: Vec<Worker>,
    /// How many times as long as a whole core each worker takes.
    slowness: u32,
    waiting: Waiting<()>,
    /// By their time, and then as they came.
    events: BTreeMap<(Duration, u64), Event>,
    serial: u64,
    /// When the coordinator is through with the requests so far.
    free_at: Duration,
    /// What a lone worker would take: each range that counted, and each preparation once.
    alone: Duration,
    prepared: HashSet<(JobId, u64)>,
}

impl Cluster<'_> {
    fn after(&mut self, time: Duration, event: Event) {
        self.serial += 1;
        self.events.insert((self.rig.clock + time, self.serial), event);
    }

    fn send(&mut self, request: Event) {
        self.free_at = self.free_at.max(self.rig.clock + ONE_WAY) + A_REQUEST;
        self.after(self.free_at - self.rig.clock, request);
    }

    fn ask(&mut self, id: WorkerId, pace: Option<Pace>) {
        let request = self.rig.request(id, pace);
        let worker = &mut self.workers[id as usize];
        (worker.lease, worker.is_recalled, worker.is_searching) = (request.lease, false, false);
        self.send(Event::Ask(request));
    }

    fn reply(&mut self, request: AskRequest, answer: Answer) {
        match self.rig.held(&request, answer) {
            Some(held) => self.after(ONE_WAY, Event::Begin(held)),
            None => self.waiting.add(&self.rig.ledger, request, ()),
        }
    }

    fn begin(&mut self, mut held: Held) {
        let worker = &mut self.workers[held.worker as usize];
        if worker.is_recalled {
            return self.ask(held.worker, None);
        }
        let job = held.lease.job;
        let limit = held.lease.seconds.map_or(Duration::MAX, Duration::from_secs_f64) / self.slowness;
        let (end, running) = self.costs.running(&held.offer, held.range(), limit);
        let running = running * self.slowness;
        held.lease.end = end;
        let Needs { stage, parts } = held.offer.needs(held.range());
        let mut prepare = |key: u64, time: Duration, is_held: bool| {
            self.alone += time * self.slowness * u32::from(self.prepared.insert((job, key)));
            time * self.slowness * u32::from(!is_held)
        };
        let for_stage = prepare(stage.key, self.costs.preparing(&held.offer), worker.stage == stage.key);
        let is_held = |key: u64| worker.parts.contains(&(job, key));
        let for_part: Duration =
            parts.iter().map(|&part| prepare(part.key, self.costs.part(part), is_held(part.key))).sum();
        // Until the lease ends, nothing is prepared.
        if worker.stage != stage.key {
            worker.stage = 0;
        }
        worker.is_searching = true;
        let rate = length(&held.range()) as f64 / (for_part + running).as_secs_f64().max(1e-6);
        let time = for_stage + for_part + running;
        let pace = Pace { prepare_seconds: for_stage.as_secs_f64(), seconds: time.as_secs_f64(), ..held.pace(rate) };
        self.after(time + A_LEASE * self.slowness, Event::End(held, pace, running));
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Tick => {
                self.rig.pass(Duration::ZERO);
                self.after(TICK, Event::Tick);
            }
            Event::Heartbeats => {
                (0..).zip(&self.workers).for_each(|(id, worker)| self.rig.heartbeat(id, &[worker.lease]));
                self.after(LEASE_TIME / 4, Event::Heartbeats);
            }
            Event::Ask(request) => {
                let answer = self.rig.event(|ledger| ledger.ask(&request)).unwrap();
                self.reply(request, answer);
            }
            Event::Report(held, running) => {
                self.alone += running * u32::from(self.rig.report(&held.report(&Tally::default())));
            }
            Event::Chore(outcome) => self.rig.event(|ledger| ledger.finish(outcome)),
            Event::Begin(held) => self.begin(held),
            Event::End(held, pace, running) => {
                let worker = &mut self.workers[held.worker as usize];
                if worker.lease == held.number {
                    let Needs { stage, parts } = held.offer.needs(held.range());
                    worker.stage = stage.key;
                    worker.parts.extend(parts.iter().map(|part| (held.lease.job, part.key)));
                    self.ask(held.worker, Some(pace));
                    self.send(Event::Report(held, running));
                }
            }
            Event::Recall(id, number) => match &mut self.workers[id as usize] {
                worker if worker.lease != number => {}
                worker if worker.is_searching => self.ask(id, None),
                worker => worker.is_recalled = true,
            },
        }
    }

    /// Does what the service would with the ledger's effects. Nothing is saved.
    fn carry_out_effects(&mut self) {
        while std::mem::take(&mut self.rig.woken) {
            for (request, (), answer) in self.rig.event(|ledger| self.waiting.wake(ledger, |()| true)) {
                self.reply(request, answer);
            }
        }
        while let Some(chore) = self.rig.chores.pop_front() {
            let (outcome, time) = self.costs.chore(|| chore.run());
            self.after(time, Event::Chore(outcome));
        }
        for (id, notice) in std::mem::take(&mut self.rig.notices) {
            if let Kind::Done(number) | Kind::JobDone(number) = notice {
                self.after(ONE_WAY, Event::Recall(id, number));
            }
        }
        self.rig.unsaved = Default::default();
    }
}

/// How many times as soon as one worker so many end some jobs, which are submitted together.
fn speedup(workers: u64, slowness: u32, jobs: u64, effort: f64, costs: &mut Costs) -> f64 {
    let mut rig = Rig::new();
    rig.foresees = true;
    (0..workers).for_each(|id| rig.join(id));
    (1..=jobs).for_each(|job| _ = rig.submit_task(noise(&job.to_string()), with_effort(effort), None));
    let (waiting, events, serial, free_at, alone, prepared) = Default::default();
    let idle = (0..workers).map(|_| Worker::default()).collect();
    let mut cluster =
        Cluster { rig, costs, workers: idle, slowness, waiting, events, serial, free_at, alone, prepared };
    cluster.after(TICK, Event::Tick);
    cluster.after(TICK, Event::Heartbeats);
    (0..workers).for_each(|id| cluster.ask(id, None));
    while (1..=jobs).any(|job| cluster.rig.state(job) == JobState::Running) {
        let ((time, _), event) = cluster.events.pop_first().unwrap();
        assert!(time.as_secs_f64() < 100.0 * effort * jobs as f64, "the jobs never end");
        cluster.rig.clock = time;
        cluster.handle(event);
        cluster.carry_out_effects();
    }
    assert!((1..=jobs).all(|job| cluster.rig.state(job) == JobState::Finished));
    let speedup = cluster.alone.div_duration_f64(cluster.rig.clock);
    let (time, alone, leases) = (cluster.rig.clock, cluster.alone, cluster.rig.ledger.counters().leases_issued);
    println!("{workers} workers take {time:.1?} and {leases} leases where one takes {alone:.1?}: {speedup:.1} times");
    speedup
}

#[test]
fn sixteen_slow_workers_share_one_search() {
    assert!(speedup(16, 10, 1, 30.0, &mut Costs::counted()) > 11.0);
}

#[test]
fn as_many_jobs_as_workers_keep_them_all_busy() {
    assert!(speedup(8, 10, 8, 1.0, &mut Costs::counted()) > 6.5);
}

#[test]
#[ignore = "a benchmark: it times the engines for some minutes"]
fn ten_core_hours() {
    let costs = &mut Costs::measured();
    let curve = [1_000, 300, 100, 16].map(|workers| speedup(workers, 1, 1, 36_000.0, costs));
    assert!(curve[0] >= 500.0);
}
