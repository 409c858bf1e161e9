//! Recent rates: of work done, for display, and of a worker, to size its leases.

use std::time::Duration;

/// Seconds after which a count weighs about a third of what it did.
const MEMORY: f64 = 15.0;

/// The recent rate of something that is counted in lumps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Meter {
    count: f64,
    seconds: f64,
    last: Duration,
}

impl Meter {
    pub fn starting(now: Duration) -> Meter {
        Meter { last: now, ..Meter::default() }
    }

    pub fn add(&mut self, now: Duration, count: u64) {
        let kept = (-now.saturating_sub(self.last).as_secs_f64() / MEMORY).exp();
        let seconds = self.seconds * kept + MEMORY * (1.0 - kept);
        *self = Meter { count: self.count * kept + count as f64, seconds, last: now };
    }

    /// Counts a second. It holds steady between lumps, and falls once the next is overdue.
    pub fn rate(mut self, now: Duration) -> f64 {
        self.add(now.saturating_sub(Duration::from_secs(5)).max(self.last), 0);
        if self.seconds > 0.0 { self.count / self.seconds } else { 0.0 }
    }
}

/// How many seconds one thread of a worker has lately taken for a second of work, as stages count it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slowness {
    seconds: f64,
    work: f64,
}

impl Slowness {
    /// Until a worker has done this many seconds of work, it is taken to be more or less as quick as the counts say.
    const LEAST_WORK: f64 = 0.002;

    /// Notes that some threads took a time for so many microseconds of work.
    pub fn add(&mut self, time: Duration, threads: u64, work: u64) {
        let kept = (-time.as_secs_f64() / MEMORY).exp();
        self.seconds = self.seconds * kept + time.as_secs_f64() * threads as f64;
        self.work = self.work * kept + work as f64 / 1e6;
    }

    pub fn factor(self) -> f64 {
        ((self.seconds + Slowness::LEAST_WORK) / (self.work + Slowness::LEAST_WORK)).clamp(0.25, 100.0)
    }
}
