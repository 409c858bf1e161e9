//! The real ledger and store under seeded faults: messages lost, repeated, late and reordered; crashes of the
//! coordinator and of workers; clock jumps; cancelling; and a worker that lies. A failing seed is a whole bug report.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::LazyLock;
use std::time::Duration;

use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::{AskRequest, HeartbeatRequest, JobState, Pace, ReportRequest};
use forthwith_search::{Ending, Options, Report};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::ranges::overlap;
use super::super::{Answer, Check, Chore, JobId, Waiting, WorkerId};
use super::model;
use super::rig::{Held, LEASE_TIME, Rig, options, task, undisturbed};

/// One job counts every program, and the other stops at a solution.
const JOBS: [&str; 2] = ["COUNT", "SOLVE"];

fn options_of(name: &str) -> Options {
    options(9, name == "COUNT")
}

static UNDISTURBED: LazyLock<[Report; 2]> =
    LazyLock::new(|| JOBS.map(|name| undisturbed(task(name), options_of(name))));

#[derive(Clone)]
enum Message {
    Submit(&'static str),
    Ask(AskRequest),
    Report(ReportRequest),
    Heartbeat(HeartbeatRequest),
    /// The reply to an ask.
    Lease(WorkerId, u64, Option<Held>),
    Acknowledged(WorkerId, u64),
    Notice(WorkerId, Kind),
}

#[derive(Default)]
struct Worker {
    asking: Option<AskRequest>,
    pace: Option<Pace>,
    searching: Vec<Held>,
    reporting: Vec<ReportRequest>,
}

/// How often each thing happened, to show that the schedules reach it.
type Seen = BTreeMap<&'static str, u64>;

struct World {
    random: Xoshiro256PlusPlus,
    rig: Rig,
    names: &'static [&'static str],
    workers: BTreeMap<WorkerId, Worker>,
    liar: Option<WorkerId>,
    network: Vec<Message>,
    /// What the service holds in memory: waiting workers, checks under way, and replies that wait for a commit.
    waiting: Waiting<()>,
    checks: Vec<(ReportRequest, Check)>,
    unacknowledged: Vec<(ReportRequest, bool)>,
    /// By job and stage.
    acknowledged: HashMap<(JobId, u64), Vec<Range<u64>>>,
    seen: Seen,
}

fn pick<T>(random: &mut impl Rng, from: &mut Vec<T>) -> Option<T> {
    (!from.is_empty()).then(|| from.swap_remove(random.random_range(0..from.len())))
}

impl World {
    fn new(seed: u64) -> World {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let names = [&JOBS[..1], &JOBS[1..], &JOBS[..]][random.random_range(0..3)];
        let workers: BTreeMap<_, _> =
            (0..random.random_range(1..=4)).map(|_| (random.random(), Worker::default())).collect();
        let liar = workers.keys().nth(1).copied().filter(|_| random.random_ratio(1, 4));
        let (network, waiting, checks, unacknowledged, acknowledged, seen) = Default::default();
        let mut rig = Rig::new();
        rig.foresees = random.random_ratio(3, 4);
        World { random, rig, names, workers, liar, network, waiting, checks, unacknowledged, acknowledged, seen }
    }

    fn note(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }

    fn any_worker(&mut self) -> WorkerId {
        *self.workers.keys().nth(self.random.random_range(0..self.workers.len())).unwrap()
    }

    /// Something that happens in a sound cluster, in any order.
    fn step(&mut self) {
        match self.random.random_range(0..20) {
            0..9 => pick(&mut self.random, &mut self.network).into_iter().for_each(|message| self.deliver(message)),
            9..13 => self.worker_step(),
            13..15 => {
                if let Some((request, check)) = pick(&mut self.random, &mut self.checks) {
                    let counted = self.rig.event(|ledger| ledger.report(&request, check.run()));
                    // What is done ahead is saved only when its stage is the current one.
                    let is_ahead = counted && self.rig.round(request.job).offer.digest != request.stage;
                    if is_ahead {
                        self.note("ranges done ahead");
                    }
                    self.unacknowledged.push((request, counted && !is_ahead));
                }
            }
            15..17 => self.do_chore(),
            17 => self.commit(),
            18 => self.rig.pass(Duration::from_millis(self.random.random_range(0..200))),
            _ => {
                let unknown = self.names.iter().filter(|name| self.rig.ledger.submitted_as(name).is_none());
                self.network.extend(unknown.map(|name| Message::Submit(name)));
            }
        }
        self.network.extend(self.rig.notices.drain(..).map(|(worker, notice)| Message::Notice(worker, notice)));
        if std::mem::take(&mut self.rig.woken) {
            for (request, (), answer) in self.rig.event(|ledger| self.waiting.wake(ledger, |()| true)) {
                self.reply(request, answer);
            }
        }
    }

    fn deliver(&mut self, message: Message) {
        match message {
            Message::Submit(name) => _ = self.rig.submit(name, options_of(name), None),
            Message::Ask(request) => {
                if let Ok(answer) = self.rig.event(|ledger| ledger.ask(&request)) {
                    self.reply(request, answer);
                }
            }
            Message::Report(request) => match self.rig.event(|ledger| ledger.examine(&request)) {
                Some(check) => self.checks.push((request, check)),
                None => self.unacknowledged.push((request, false)),
            },
            Message::Heartbeat(request) => _ = self.rig.event(|ledger| ledger.heartbeat(&request)),
            Message::Lease(id, number, held) => {
                let asked = |worker: &&mut Worker| worker.asking.as_ref().is_some_and(|asking| asking.lease == number);
                if let Some(worker) = self.workers.get_mut(&id).filter(asked) {
                    worker.asking = None;
                    worker.searching.extend(held);
                }
            }
            Message::Acknowledged(id, number) => {
                self.workers.entry(id).and_modify(|worker| worker.reporting.retain(|report| report.lease != number));
            }
            Message::Notice(id, Kind::Done(number) | Kind::JobDone(number)) => {
                self.workers.entry(id).and_modify(|worker| worker.searching.retain(|held| held.number != number));
            }
            Message::Notice(..) => {}
        }
    }

    fn reply(&mut self, request: AskRequest, answer: Answer) {
        if answer == Answer::Later {
            self.waiting.add(&self.rig.ledger, request, ());
            return;
        }
        let held = self.rig.held(&request, answer);
        if let Some(held) = held.as_ref().filter(|held| !held.is_audit() && self.liar.is_none()) {
            let mut done = self.acknowledged.get(&(held.lease.job, held.lease.stage)).into_iter().flatten();
            assert!(!done.any(|range| overlap(range, &held.range())), "an acknowledged range was leased again");
        }
        self.network.push(Message::Lease(request.worker, request.lease, held));
    }

    fn worker_step(&mut self) {
        let id = self.any_worker();
        if !self.rig.sessions.contains_key(&id) {
            return self.rig.join_with(id, 1 + (id % 3) as u32, u64::MAX);
        }
        let worker = self.workers.get_mut(&id).unwrap();
        if self.random.random_ratio(1, 4) {
            let searching = worker.searching.iter().map(|held| held.number);
            let leases = searching.chain(worker.reporting.iter().map(|report| report.lease)).collect();
            self.network.push(Message::Heartbeat(HeartbeatRequest { worker: id, leases, trouble: None }));
            self.network.extend(worker.asking.clone().map(Message::Ask));
            self.network.extend(worker.reporting.first().cloned().map(Message::Report));
            return;
        }
        if let Some(mut held) = pick(&mut self.random, &mut worker.searching) {
            if !held.is_audit() && self.random.random_ratio(1, 4) {
                held.lease.end = self.random.random_range(held.lease.start..held.lease.end) + 1;
            }
            worker.pace = Some(held.pace(held.size() as f64 * self.random.random_range(0.5..20.0)));
            let tally = if self.liar == Some(id) { model::falsify(held.tally()) } else { held.tally() };
            worker.reporting.push(held.report(&tally));
            self.network.push(Message::Report(held.report(&tally)));
        }
        if worker.asking.is_none() {
            worker.asking = Some(self.rig.request(id, worker.pace.take()));
            self.network.extend(worker.asking.clone().map(Message::Ask));
        }
    }

    fn do_chore(&mut self) {
        let index = self.random.random_range(0..self.rig.chores.len().max(1));
        let Some(chore) = self.rig.chores.remove(index) else { return };
        if let (Chore::Advance(_, snapshot, _), None) = (&chore, self.liar) {
            let stage = snapshot.search.stage().unwrap();
            let size = stage.size();
            assert_eq!(snapshot.shares.clone().merge(stage), model::tally(stage, size, 0..size));
        }
        self.rig.run(chore);
    }

    fn commit(&mut self) {
        self.rig.commit();
        for (request, counted) in self.unacknowledged.drain(..) {
            if counted {
                self.acknowledged.entry((request.job, request.stage)).or_default().push(request.start..request.end);
            }
            self.network.push(Message::Acknowledged(request.worker, request.lease));
        }
    }

    /// Lets one thing go wrong.
    fn fault(mut self) -> World {
        let (id, job) = (self.any_worker(), self.random.random_range(1..=2));
        match self.random.random_range(0..40) {
            0..14 => drop(pick(&mut self.random, &mut self.network)),
            14..28 => {
                let message = pick(&mut self.random, &mut self.network);
                self.network.extend(message.into_iter().flat_map(|message| [message.clone(), message]));
            }
            28..30 => self.rig.leave(id),
            30..32 if self.liar != Some(id) => {
                // Its stream closes if the process died, and stays open if its machine did.
                if self.random.random() {
                    self.rig.leave(id);
                }
                self.workers.remove(&id);
                self.workers.insert(self.random.random(), Worker::default());
                self.note("worker crashes");
            }
            32..34 => self.rig.pass(LEASE_TIME.mul_f64(self.random.random_range(0.0..3.0))),
            34 => self.rig.clock = self.rig.clock.mul_f64(self.random.random()),
            35 => self.rig.event(|ledger| ledger.stop(job, Ending::Cancelled)),
            36..38 => {
                // A crash may also fall between a commit and its replies.
                if self.random.random() {
                    self.rig.commit();
                }
                self.note("coordinator crashes");
                self.note_counters();
                self.rig = self.rig.crash();
                (self.waiting, self.checks, self.unacknowledged) = Default::default();
            }
            _ => {}
        }
        self
    }

    fn note_counters(&mut self) {
        let counters = self.rig.ledger.counters();
        for (what, count) in [
            ("leases expired", counters.leases_expired),
            ("leases duplicated", counters.leases_duplicated),
            ("leases repeated", counters.leases_repeated),
        ] {
            *self.seen.entry(what).or_default() += count;
        }
    }

    /// Continues the jobs that were cancelled or withdrawn, and says whether all have finished.
    fn is_over(&mut self) -> bool {
        let mut finished = 0;
        for job in self.names.iter().filter_map(|name| self.rig.ledger.submitted_as(name)).collect::<Vec<_>>() {
            let record = self.rig.ledger.record(job).unwrap();
            match record.state() {
                JobState::Running => {}
                JobState::Finished if !record.withdrawn => finished += 1,
                JobState::Failed => panic!("{:?}", record.failure),
                _ => {
                    self.rig.extend(job, None, "");
                    self.note("jobs continued");
                }
            }
        }
        finished == self.names.len()
    }
}

fn simulate(seed: u64) -> Seen {
    let mut world = World::new(seed);
    let odds = world.random.random_range(5..60);
    for step in 0.. {
        assert!(step < 200_000, "the jobs never end");
        world.step();
        // The faults stop in the end, so that every schedule must finish.
        if step < 5_000 && world.random.random_ratio(1, odds) {
            world = world.fault();
        }
        if step % 16 == 0 && world.is_over() {
            break;
        }
    }
    world.commit();
    world.note_counters();
    let rig = world.rig.crash();
    assert_eq!(rig.ledger.jobs(0, 9).len(), world.names.len());
    let set_aside: Vec<_> = rig.ledger.workers.keys().copied().collect();
    assert!(set_aside.iter().all(|&id| world.liar == Some(id)), "an honest worker was set aside");
    *world.seen.entry("liars caught").or_default() += set_aside.len() as u64;
    for (name, expected) in JOBS.iter().zip(&*UNDISTURBED).filter(|(name, _)| world.names.contains(name)) {
        let job = rig.ledger.submitted_as(name).unwrap();
        // Sampling promises nothing of a liar that had a part in the job and was never caught.
        let unnoticed = |liar| set_aside.is_empty() && rig.ledger.record(job).unwrap().workers.contains(&liar);
        if world.liar.is_some_and(unnoticed) {
            *world.seen.entry("jobs with an unnoticed liar").or_default() += 1;
        } else {
            assert_eq!(rig.result(job), *expected);
        }
    }
    world.seen
}

fn simulate_all(seeds: Range<u64>) {
    let mut seen = Seen::new();
    for seed in seeds.clone() {
        let counts = std::panic::catch_unwind(|| simulate(seed)).unwrap_or_else(|_| panic!("seed {seed} fails"));
        counts.into_iter().for_each(|(what, count)| *seen.entry(what).or_default() += count);
    }
    println!("seeds {seeds:?}: {seen:#?}");
    let unnoticed = seen.remove("jobs with an unnoticed liar").unwrap_or_default();
    assert!(seen.len() == 8 && seen.values().all(|&count| count > 4 * unnoticed), "{seen:?}, {unnoticed} unnoticed");
}

#[test]
fn every_schedule_ends_as_an_undisturbed_run() {
    simulate_all(0..200);
}

#[test]
#[ignore = "takes minutes in a debug build"]
fn ten_thousand_schedules() {
    std::thread::scope(|scope| {
        for seeds in [0..5_000, 5_000..10_000] {
            scope.spawn(|| simulate_all(seeds));
        }
    });
}
