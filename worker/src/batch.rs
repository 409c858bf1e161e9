//! One lease on the pool. Threads take its numbers a piece at a time, lowest first, so that whenever they stop
//! taking, what they took is one range.
//!
//! In most stages a number's cost varies a thousandfold, so pieces are sized by the clock, and one that overruns while
//! a thread is idle is cut up and done again. None of this shows in the tally.

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use forthwith_proto::catch_panic;
use forthwith_search::{Stop, Tally};
use tokio_util::sync::CancellationToken;

use crate::pool::Pool;
use crate::stages::Ready;

/// What a piece should take: long enough to repay an engine's setting up, and short enough to end a lease on time.
const PIECE_TIME: Duration = Duration::from_millis(40);
/// How long a piece may run before it counts as overrunning.
const PATIENCE: Duration = Duration::from_millis(300);
/// An overrunning piece is cut into this many.
const PARTS: u64 = 16;

#[derive(Clone)]
struct Piece {
    range: Range<u64>,
    patience: Duration,
    started: Instant,
    stop: Stop,
}

struct State {
    /// The numbers that no thread has taken.
    untaken: Range<u64>,
    /// The parts of pieces that overran, highest first, each with its patience.
    again: Vec<(Range<u64>, Duration)>,
    running: Vec<Piece>,
    tally: Tally,
    /// The piece that could not be searched, and why.
    failure: Option<(Range<u64>, String)>,
    /// No number from this one on is needed.
    limit: u64,
}

impl State {
    fn cut_at(&mut self, limit: u64) {
        self.limit = self.limit.min(limit);
        self.untaken.start = self.untaken.end;
        self.again.retain(|(range, _)| range.start < limit);
        self.running.iter().filter(|piece| piece.range.start >= limit).for_each(|piece| piece.stop.set());
    }
}

pub struct Batch {
    pool: Arc<Pool>,
    ready: Arc<Ready>,
    start: u64,
    deadline: Option<Instant>,
    state: Mutex<State>,
    drained: CancellationToken,
    finished: CancellationToken,
}

/// Stops a batch's threads when nobody waits for them any more.
struct Abandon<'a>(&'a Batch);

impl Drop for Abandon<'_> {
    fn drop(&mut self) {
        self.0.state().cut_at(0);
    }
}

impl Batch {
    /// Starts on a range. After `time`, threads take no more of it.
    pub fn start(pool: &Arc<Pool>, ready: Arc<Ready>, range: Range<u64>, time: Option<Duration>) -> Arc<Batch> {
        let (again, running, tally, failure) = Default::default();
        let state = State { untaken: range.clone(), again, running, tally, failure, limit: u64::MAX };
        let batch = Arc::new(Batch {
            pool: pool.clone(),
            ready,
            start: range.start,
            deadline: time.map(|time| Instant::now() + time),
            state: Mutex::new(state),
            drained: CancellationToken::new(),
            finished: CancellationToken::new(),
        });
        batch.call_threads();
        batch
    }

    /// Waits until a thread finds nothing to take. Gives where the taken numbers end, and how many all threads
    /// together do in a second.
    pub async fn drained(&self) -> (u64, f64) {
        self.drained.cancelled().await;
        (self.state().untaken.end, self.ready.rate() * self.pool.threads() as f64)
    }

    /// Waits for the tally of the numbers that were taken, or the failure of some. Dropping the future stops the
    /// threads.
    pub async fn finish(&self) -> (Range<u64>, Result<Tally, String>) {
        let _abandon = Abandon(self);
        while tokio::time::timeout(PATIENCE / 3, self.finished.cancelled()).await.is_err() {
            if self.pool.has_idle_thread() && self.ready.prepared.stage().piece().is_none() {
                let state = self.state();
                let late = state.running.iter().filter(|piece| piece.started.elapsed() > piece.patience);
                late.filter(|piece| piece.range.end - piece.range.start > 1).for_each(|piece| piece.stop.set());
            }
        }
        let mut state = self.state();
        match state.failure.take() {
            Some((range, cause)) => (range, Err(cause)),
            None => (self.start..state.untaken.end, Ok(std::mem::take(&mut state.tally))),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call_threads(self: &Arc<Batch>) {
        for batch in std::iter::repeat_n(self.clone(), self.pool.threads()) {
            self.pool.search(move || {
                while let Some(piece) = batch.take() {
                    batch.search(piece);
                }
            });
        }
    }

    fn take(&self) -> Option<Piece> {
        let (mut state, started) = (self.state(), Instant::now());
        if state.untaken.start > self.start && self.deadline.is_some_and(|deadline| deadline <= started) {
            state.untaken.end = state.untaken.start;
        }
        let Some((range, patience)) = state.again.pop().or_else(|| Some((self.cut_piece(&mut state)?, PATIENCE)))
        else {
            self.drained.cancel();
            if state.running.is_empty() {
                self.finished.cancel();
            }
            return None;
        };
        let piece = Piece { range, patience, started, stop: Stop::default() };
        state.running.push(piece.clone());
        Some(piece)
    }

    /// Pieces shrink toward the end, so that the threads finish together.
    fn cut_piece(&self, state: &mut State) -> Option<Range<u64>> {
        let Range { start, end } = state.untaken;
        let stride = self.ready.stride.load(Ordering::Relaxed);
        let stride =
            self.ready.prepared.stage().piece().map_or(stride, |piece| piece.min(stride.max(piece / 8)).max(1));
        let part = (end - start).div_ceil(2 * self.pool.threads() as u64 - 1);
        state.untaken.start += part.max(stride / 16).min(stride).min(end - start);
        Some(start..state.untaken.start).filter(|range| !range.is_empty())
    }

    fn search(self: &Arc<Batch>, Piece { range, patience, started, stop }: Piece) {
        let searched = catch_panic(|| self.ready.prepared.run(range.clone(), &stop));
        let (count, time, mut state) = (range.end - range.start, started.elapsed(), self.state());
        state.running.retain(|piece| piece.range != range);
        match searched {
            _ if range.start >= state.limit => {}
            Ok(Some(tally)) => {
                let in_time = (count as f64 * PIECE_TIME.div_duration_f64(time)) as u64;
                let most = self.ready.stride.load(Ordering::Relaxed).max(count.saturating_mul(4));
                self.ready.stride.store(in_time.clamp(1, most), Ordering::Relaxed);
                // The tally of a range with a solution depends on no later number, so it is the whole lease's.
                match tally.solved_at {
                    Some(number) => state.cut_at(number),
                    None => self.ready.note(count, time),
                }
                self.ready.prepared.stage().merge(&mut state.tally, tally);
            }
            Ok(None) if stop.is_set() => {
                let step = count.div_ceil(PARTS);
                let starts = range.clone().step_by(step as usize).filter(|&start| start < state.limit);
                let parts: Vec<_> =
                    starts.map(|start| (start..range.end.min(start.saturating_add(step)), patience * 4)).collect();
                state.again.extend(parts.into_iter().rev());
                self.ready.stride.store(step, Ordering::Relaxed);
                self.call_threads();
            }
            failed => {
                state.failure = Some((range, failed.err().unwrap_or("the engine gave up".into())));
                state.cut_at(0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use forthwith_forth::{Item, Task};
    use forthwith_search::{Engine, Options, Search, Strategy};

    use super::*;

    /// The first length of a full search that has a score of numbers, and how many it has.
    fn ready(function: fn(i32) -> i32, stride: u64) -> (Arc<Ready>, u64) {
        let items = (-6..6).map(|x| Item { inputs: vec![x], outputs: vec![function(x)], line: 0 }).collect();
        let mut options = Options::default();
        (options.strategy, options.prune, options.steps) = (Strategy::Full, false, Some(50));
        let mut search = Search::new(Task { name: "F".into(), comment: String::new(), items }, options).unwrap();
        while search.stage().unwrap().size() < 20 {
            search.advance(&Tally::default());
        }
        let stage = search.stage().unwrap().clone();
        let prepared = Engine::default().prepare(stage.clone(), &Stop::default()).unwrap();
        let ready = Ready::new(prepared, None);
        ready.stride.store(stride, Ordering::Relaxed);
        (Arc::new(ready), stage.size())
    }

    fn unsolvable(x: i32) -> i32 {
        (x * x * x + 1000) % 101
    }

    async fn assert_whole(batch: &Batch) -> (Range<u64>, Tally) {
        let (range, tally) = batch.finish().await;
        assert_eq!(batch.drained().await.0, range.end);
        assert!(tally.clone().ok() == batch.ready.prepared.run(range.clone(), &Stop::default()));
        (range, tally.unwrap())
    }

    fn pool(threads: usize) -> Arc<Pool> {
        Arc::new(Pool::new(threads).unwrap())
    }

    #[tokio::test]
    async fn threads_give_the_tally_of_the_whole_range() {
        let batch = Batch::start(&pool(3), ready(unsolvable, 1).0, 3..20, None);
        assert_eq!(assert_whole(&batch).await.0, 3..20);
    }

    #[tokio::test]
    async fn a_lease_that_is_out_of_time_gives_its_first_numbers() {
        let batch = Batch::start(&pool(2), ready(unsolvable, 1).0, 3..20, Some(Duration::ZERO));
        assert_eq!(assert_whole(&batch).await.0, 3..4);
    }

    #[tokio::test]
    async fn the_lowest_solution_stands_for_the_whole_range() {
        let (ready, size) = ready(|x| x * x, 1);
        let (range, tally) = assert_whole(&Batch::start(&pool(3), ready, 0..size, None)).await;
        assert_eq!((range, tally.solved_at.is_some()), (0..size, true));
    }

    #[tokio::test]
    async fn a_piece_that_overruns_is_cut_up_and_done_again() {
        let (pool, (resume, paused)) = (pool(1), std::sync::mpsc::channel());
        pool.search(move || paused.recv().unwrap());
        let batch = Batch::start(&pool, ready(unsolvable, 20).0, 0..20, None);
        let piece = batch.take().unwrap();
        piece.stop.set();
        batch.search(piece);
        assert_eq!(batch.state().again.len(), 10);
        resume.send(()).unwrap();
        assert_eq!(assert_whole(&batch).await.0, 0..20);
    }
}
