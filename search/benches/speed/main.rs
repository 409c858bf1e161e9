//! The benchmarks of the searches. Each speed is a ratio to the baseline's in the same run.
//!
//!     cargo bench -p forthwith-search [-- WORD...]
//!
//! With words, only the parts whose names hold one of them run.

mod baseline;
mod work;

use std::collections::HashMap;

use forthwith_forth::{Item, Task};
use forthwith_search::{Engine, Options, Strategy};

use crate::work::{Lap, Work, full, task, timed};

/// Four for each of a thousand workers.
const MANY_LEASES: u64 = 4_000;
/// Enough to keep two threads busy to the end.
const FEW_LEASES: u64 = 200;
const TURNS: usize = 5;

struct Bench {
    words: Vec<String>,
    /// The baseline's programs a second, by task and by whether it counts all programs.
    rates: HashMap<(&'static str, bool), f64>,
}

/// A piece of the full search that has a stated speed.
struct Race {
    name: &'static str,
    task: &'static str,
    /// The baseline runs to this length. Its rate falls with each length, so a shorter run flatters it.
    baseline_length: usize,
    /// Whether forbidden pairs count as programs.
    all: bool,
    work: fn(Task) -> Work,
}

fn counting(task: Task, max_len: usize, prune: bool) -> Work {
    Work::record(task, full(max_len, prune), f64::INFINITY)
}

const RACES: [Race; 4] = [
    Race { name: "count/FIB-8", task: "FIB", baseline_length: 6, all: true, work: |task| counting(task, 8, false) },
    Race { name: "count/GCD_0-7", task: "GCD_0", baseline_length: 5, all: true, work: |task| counting(task, 7, false) },
    Race { name: "find/FIB-9", task: "FIB", baseline_length: 6, all: true, work: |task| Work::finding(task, 9) },
    Race { name: "pruned/FIB-7", task: "FIB", baseline_length: 6, all: false, work: |task| counting(task, 7, true) },
];

fn baseline_histograms(task: &Task, max_len: usize, all: bool) -> Vec<Vec<u64>> {
    let items: Vec<_> = task.items.iter().map(|item| (item.inputs.clone(), item.outputs.clone())).collect();
    (1..=max_len).map(|length| baseline::histogram(&items, length, all)).collect()
}

impl Bench {
    fn wants(&self, name: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| name.contains(word))
    }

    fn baseline_rate(&mut self, race: &Race) -> f64 {
        *self.rates.entry((race.task, race.all)).or_insert_with(|| {
            let (histograms, seconds) =
                timed(1, || baseline_histograms(&task(race.task), race.baseline_length, race.all));
            let rate = histograms.iter().flatten().sum::<u64>() as f64 / seconds;
            println!("{:32}{seconds:7.2} s {:9.2} M programs/s", format!("baseline/{}", race.task), rate / 1e6);
            rate
        })
    }

    /// On one thread: with each instruction set, and then cut for a thousand workers.
    fn race(&mut self, race: &Race) {
        let sets = Engine::instruction_sets();
        let runs = sets.iter().map(|&set| (set, set, 1)).chain([("leases", sets[0], MANY_LEASES)]);
        let mut work = None;
        for (name, set, leases) in runs.map(|(name, set, leases)| (format!("{}/{name}", race.name), set, leases)) {
            if !self.wants(&name) {
                continue;
            }
            let baseline = self.baseline_rate(race);
            let work = &*work.get_or_insert_with(|| (race.work)(task(race.task)));
            let engine = Engine::with_instruction_set(set).expect("it was offered");
            let (laps, seconds) = timed(1, || work.run(&engine, leases));
            let rate = laps.iter().map(|lap| lap.tally.programs).sum::<u64>() as f64 / seconds;
            println!(
                "{name:32}{seconds:7.2} s {:9.2} M programs/s {:7.0} times the baseline",
                rate / 1e6,
                rate / baseline
            );
            for (length, Lap { seconds, preparing, .. }) in (1..).zip(&laps).filter(|(_, lap)| lap.seconds > 0.01) {
                println!("{:32}{seconds:7.2} s, of which {preparing:.2} s to prepare", format!("  length {length}"));
            }
        }
    }

    /// Two threads on one search, against two searches on a thread each: the median of several turns.
    fn threads(&self, name: &str, work: impl FnOnce() -> Work) {
        let name = format!("threads/{name}");
        if self.wants(&name) {
            let work = work();
            let run = |threads| {
                let (laps, seconds) = timed(threads, || work.run(&Engine::default(), FEW_LEASES));
                [seconds, laps.iter().map(|lap| lap.preparing).sum()]
            };
            let turn = |_| {
                let [first, second] = std::thread::scope(|scope| {
                    [scope.spawn(|| run(1)), scope.spawn(|| run(1))].map(|thread| thread.join().expect("no panic"))
                });
                let together = run(2);
                [0, 1].map(|part| 100.0 / together[part] / (1.0 / first[part] + 1.0 / second[part]))
            };
            let mut turns: [_; TURNS] = std::array::from_fn(turn);
            turns.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let ([least, _], [median, preparing], [most, _]) = (turns[0], turns[TURNS / 2], turns[TURNS - 1]);
            println!(
                "{name:32}{median:7.0} % of two separate runs, from {least:.0} to {most:.0}; preparing {preparing:.0} %"
            );
        }
    }

    /// The cost of ten times the items.
    fn items(&self, name: &str, work: impl Fn(Task) -> Work) {
        let name = format!("items/{name}");
        if self.wants(&name) {
            let [few, many] = [20, 200].map(|count: i32| {
                let item = |x: i32| Item { inputs: vec![x], outputs: vec![x.pow(3) % 1009], line: 0 };
                let work =
                    work(Task { name: "F".into(), comment: String::new(), items: (0..count).map(item).collect() });
                timed(1, || work.run(&Engine::default(), 1)).1
            });
            println!("{name:32}{many:7.2} s {:9.1} times as long for 200 items as for 20", many / few);
        }
    }

    /// Holds every histogram to the baseline's.
    fn exact(&self, name: &str, task: impl FnOnce() -> Task, max_len: usize) {
        let name = format!("exact/{name}-{max_len}");
        if self.wants(&name) {
            let task = task();
            let laps = counting(task.clone(), max_len, false).run(&Engine::default(), FEW_LEASES);
            let histograms: Vec<Vec<u64>> = laps.into_iter().map(|lap| lap.tally.histogram).collect();
            assert_eq!(histograms, baseline_histograms(&task, max_len, true), "{name}");
            println!("{name:32}equal to the baseline");
        }
    }
}

fn first_seconds(name: &str, strategy: Strategy) -> Work {
    let mut options = Options::default();
    (options.strategy, options.open_ended) = (strategy, true);
    Work::record(task(name), options, 2.0)
}

fn first_items(name: &str) -> Task {
    let mut task = task(name);
    task.items.truncate(24);
    task
}

fn main() {
    let words = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let mut bench = Bench { words, rates: HashMap::new() };
    RACES.iter().for_each(|race| bench.race(race));
    for race in &RACES {
        bench.threads(race.name, || (race.work)(task(race.task)));
    }
    bench.threads("sampling", || first_seconds("FIB", Strategy::Random));
    bench.threads("structured", || first_seconds("beyond/PRIME", Strategy::Structured));
    bench.items("count-7", |task| counting(task, 7, false));
    bench.items("find-8", |task| Work::finding(task, 8));
    for name in ["GCD_0", "SORT2", "MAX3", "SORT3"] {
        bench.exact(name, || first_items(name), 5);
    }
    bench.exact("FIB", || task("FIB"), 7);
}
