//! The threads of one search. They take a stage's numbers a piece at a time, lowest first, as a worker's do.

use std::fs;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use forthwith_search::{Engine, Prepared, Stage, Stop, Tally};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// What a piece should take: long enough to repay an engine's setting up, and short enough to share out evenly.
const PIECE_TIME: Duration = Duration::from_millis(40);
/// A number's cost varies a thousandfold, so one quick piece earns a next that is only so many times as large.
const MOST_GROWTH: u64 = 4;
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Crew(ThreadPool);

#[derive(Default)]
pub(crate) struct Tallied {
    pub tally: Tally,
    /// False when the deadline came first.
    pub is_whole: bool,
    pub preparing: Duration,
}

impl Crew {
    pub fn new(threads: usize) -> Result<Crew, String> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        pool.map(Crew).map_err(|error| format!("cannot start the threads: {error}"))
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }

    /// The processor time of all the threads so far. Only Linux tells it.
    pub fn cpu_seconds(&self) -> Option<f64> {
        let nanoseconds = self.0.broadcast(|_| {
            let statistics = fs::read_to_string("/proc/thread-self/schedstat").ok()?;
            statistics.split(' ').next()?.parse::<f64>().ok()
        });
        Some(nanoseconds.into_iter().sum::<Option<f64>>()? / 1e9)
    }

    /// Prepares a stage, and merges the tallies of as much of it as is done by the deadline.
    pub fn tally(&self, engine: &Engine, stage: &Arc<Stage>, deadline: Option<Instant>) -> Tallied {
        let began = Instant::now();
        let prepared = self.prepare(engine, stage, deadline);
        let preparing = began.elapsed();
        let tallied = prepared.map(|prepared| self.share_out(&prepared, deadline));
        Tallied { preparing, ..tallied.unwrap_or_default() }
    }

    fn prepare(&self, engine: &Engine, stage: &Arc<Stage>, deadline: Option<Instant>) -> Option<Prepared> {
        let stop = &Stop::default();
        let (sender, receiver) = channel();
        self.0.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(engine.prepare(stage.clone(), stop))));
            receive(&receiver, deadline).unwrap_or_else(|| {
                stop.set();
                None
            })
        })
    }

    fn share_out(&self, prepared: &Prepared, deadline: Option<Instant>) -> Tallied {
        let stage = prepared.stage();
        let threads = self.0.current_num_threads();
        let mut pieces = Pieces { untaken: 0..stage.size(), stride: 1, running: Vec::new() };
        let mut tally = Tally::default();
        let (sender, receiver) = channel();
        let is_whole = self.0.in_place_scope(|scope| {
            loop {
                while let Some((range, stop)) = pieces.take(threads) {
                    let sender = sender.clone();
                    scope.spawn(move |_| {
                        let began = Instant::now();
                        let result = catch_unwind(AssertUnwindSafe(|| prepared.run(range.clone(), &stop)));
                        let _ = sender.send((range, began.elapsed(), result));
                    });
                }
                if pieces.running.is_empty() {
                    return true;
                }
                let Some((range, took, result)) = receive(&receiver, deadline) else {
                    pieces.give_up_from(0);
                    return false;
                };
                pieces.finish(&range, took);
                let result = result.unwrap_or_else(|panic| {
                    pieces.give_up_from(0);
                    resume_unwind(panic)
                });
                match result {
                    Some(piece) => stage.merge(&mut tally, piece),
                    None => assert!(tally.solved_at.is_some(), "the engine gave up on {range:?} unasked"),
                }
                if let Some(number) = tally.solved_at {
                    pieces.give_up_from(number);
                }
            }
        });
        Tallied { tally, is_whole, preparing: Duration::ZERO }
    }
}

/// `None` once the deadline has passed, even if a message waits.
fn receive<T>(receiver: &Receiver<T>, deadline: Option<Instant>) -> Option<T> {
    match deadline {
        Some(deadline) => receiver.recv_timeout(deadline.checked_duration_since(Instant::now())?).ok(),
        None => receiver.recv().ok(),
    }
}

/// The numbers of a stage that are still to be tallied.
struct Pieces {
    untaken: Range<u64>,
    /// The size of the next piece.
    stride: u64,
    running: Vec<(Range<u64>, Stop)>,
}

impl Pieces {
    /// The next piece, if one of the threads is idle. Pieces shrink toward the end, so that all finish together.
    fn take(&mut self, threads: usize) -> Option<(Range<u64>, Stop)> {
        if self.untaken.is_empty() || self.running.len() == threads {
            return None;
        }
        let Range { start, end } = self.untaken;
        self.untaken.start += self.stride.min((end - start).div_ceil(threads as u64));
        self.running.push((start..self.untaken.start, Stop::default()));
        self.running.last().cloned()
    }

    fn finish(&mut self, piece: &Range<u64>, took: Duration) {
        self.running.retain(|(range, _)| range != piece);
        let numbers = piece.end - piece.start;
        let in_time = (numbers as f64 * PIECE_TIME.div_duration_f64(took)) as u64;
        self.stride = in_time.clamp(1, numbers.saturating_mul(MOST_GROWTH));
    }

    /// Hands out no more pieces, and stops those that begin at this number or later.
    fn give_up_from(&mut self, number: u64) {
        self.untaken.start = self.untaken.end;
        self.running.iter().filter(|(range, _)| range.start >= number).for_each(|(_, stop)| stop.set());
    }
}
