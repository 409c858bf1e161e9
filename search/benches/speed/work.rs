//! Fixed pieces of search, and ways to run them against the clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use forthwith_forth::{Task, parse_tst};
use forthwith_search::{Engine, Options, Search, Stage, Stop, Strategy, Tally};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A task of the suites.
pub fn task(name: &str) -> Task {
    let path = format!("{}/../tst/{name}.tst", env!("CARGO_MANIFEST_DIR"));
    parse_tst(&std::fs::read_to_string(&path).expect("the suites are beside this package")).expect("a task")
}

/// The full search on the baseline's terms.
pub fn full(max_len: usize, prune: bool) -> Options {
    let mut options = Options::default();
    (options.strategy, options.max_len, options.prune) = (Strategy::Full, Some(max_len), prune);
    (options.constants, options.steps, options.keep_going) = (Some((-3..=11).collect()), Some(1000), true);
    options
}

/// Runs a function on a pool of its own, and gives the seconds that it took.
pub fn timed<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> (R, f64) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads");
    let start = Instant::now();
    (pool.install(work), start.elapsed().as_secs_f64())
}

fn merged(stage: &Stage, parts: impl Iterator<Item = Tally>) -> Tally {
    let mut tally = Tally::default();
    parts.for_each(|part| stage.merge(&mut tally, part));
    tally
}

/// Stages, each with how many of its numbers to run.
pub struct Work(Vec<(Arc<Stage>, u64)>);

/// What one stage took.
pub struct Lap {
    pub tally: Tally,
    pub seconds: f64,
    pub preparing: f64,
}

impl Work {
    /// What a search does until it ends, or for about so many seconds.
    pub fn record(task: Task, options: Options, seconds: f64) -> Work {
        let mut search = Search::new(task, options).expect("a search");
        let (engine, stop, start, mut stages) = (Engine::default(), Stop::default(), Instant::now(), Vec::new());
        let has_time = || start.elapsed().as_secs_f64() < seconds;
        while let Some(stage) = search.stage().cloned().filter(|_| has_time()) {
            let prepared = engine.prepare(stage.clone(), &stop).expect("not stopped");
            let (size, mut done, mut tally) = (stage.size(), 0, Tally::default());
            while done < size && tally.solved_at.is_none() && has_time() {
                let end = size.min(done + 1 + done / 4);
                stage.merge(&mut tally, prepared.run(done..end, &stop).expect("not stopped"));
                done = end;
            }
            search.advance(&tally);
            stages.push((stage, done));
        }
        Work(stages)
    }

    /// Finding up to a length. No strategy does that alone, so the stages are those of counting, edited as JSON.
    pub fn finding(task: Task, max_len: usize) -> Work {
        let search = Search::new(task, full(max_len, true)).expect("a search");
        let mut json = serde_json::to_value(search.stage()).expect("a stage");
        json["stops_at_solution"] = true.into();
        let stage = |length: usize| {
            json["space"]["Full"]["mode"] = "Find".into();
            json["space"]["Full"]["bytes"] = length.into();
            let stage: Arc<Stage> = serde_json::from_value(json.clone()).expect("a stage");
            (stage.clone(), stage.size())
        };
        Work((1..=max_len).map(stage).collect())
    }

    /// Runs each stage on the threads of the current pool, cut into so many leases in scattered order.
    pub fn run(&self, engine: &Engine, leases: u64) -> Vec<Lap> {
        let stop = Stop::default();
        let lap = |(stage, size): &(Arc<Stage>, u64)| {
            let start = Instant::now();
            let prepared = engine.prepare(stage.clone(), &stop).expect("not stopped");
            let (preparing, leases, taken) = (start.elapsed().as_secs_f64(), leases.min(*size), AtomicU64::new(0));
            let mut order: Vec<u64> = (0..leases).collect();
            order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(1));
            let tallies = rayon::broadcast(|_| {
                let leased = std::iter::from_fn(|| order.get(taken.fetch_add(1, Ordering::Relaxed) as usize));
                let ranges = leased.map(|lease| lease * size / leases..(lease + 1) * size / leases);
                merged(stage, ranges.map(|range| prepared.run(range, &stop).expect("not stopped")))
            });
            let tally = merged(stage, tallies.into_iter());
            Lap { tally, seconds: start.elapsed().as_secs_f64(), preparing }
        };
        self.0.iter().map(lap).collect()
    }
}
