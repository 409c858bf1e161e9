//! What preparing and running take in [`scale`](super::scale): as stages count it, or as timed on this machine.

use std::collections::HashMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use forthwith_proto::digest;
use forthwith_search::{Engine, Stop};

use super::super::chore::Offer;
use super::super::layout::Preparation;

/// Each stage is timed at so many places, on about so many microseconds of work.
const SAMPLES: u64 = 12;
const SAMPLE_WORK: u64 = 5_000;
/// A job or a list that is counted at more is not timed, and is taken to be like the shorter ones.
const MOST_TIMED: u64 = 300_000;
/// Numbers are alike in their speed over about so many microseconds of work.
const STRETCH: u64 = 50_000;

/// One stage on one core.
struct Timing {
    preparing: Duration,
    /// For each sample, its time over its counted work.
    speeds: Vec<f64>,
}

pub struct Costs {
    /// `None` takes the counts for the truth.
    engine: Option<Engine>,
    stages: HashMap<u64, Timing>,
    /// By key: the time that a part took to prepare, and its counted work.
    parts: HashMap<u64, (Duration, u64)>,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

impl Costs {
    pub fn counted() -> Costs {
        Costs { engine: None, stages: HashMap::new(), parts: HashMap::new() }
    }

    /// Really prepares each stage once, and runs samples of it.
    pub fn measured() -> Costs {
        Costs { engine: Some(Engine::default()), ..Costs::counted() }
    }

    /// Does a chore of the coordinator's, and says how long it took.
    pub fn chore<T>(&self, chore: impl FnOnce() -> T) -> (T, Duration) {
        let (outcome, time) = timed(chore);
        (outcome, if self.engine.is_some() { time } else { Duration::from_millis(5) })
    }

    pub fn preparing(&mut self, offer: &Offer) -> Duration {
        self.timing(offer).preparing
    }

    pub fn part(&self, part: Preparation) -> Duration {
        let (time, work) =
            self.parts.values().fold((0.0, 0), |sum, part| (sum.0 + part.0.as_secs_f64(), sum.1 + part.1));
        let speed = if work == 0 { 1.0 } else { time * 1e6 / work as f64 };
        Duration::from_micros(part.work).mul_f64(speed)
    }

    /// How far a worker gets in a range, and how long that takes. It begins no job after `limit`.
    pub fn running(&mut self, offer: &Offer, range: Range<u64>, limit: Duration) -> (u64, Duration) {
        let stretch = offer.layout.numbers_for(STRETCH).max(1);
        let speeds = &self.timing(offer).speeds;
        let (mut next, mut time) = (range.start, Duration::ZERO);
        while next < range.end && (time < limit || next == range.start) {
            let end = offer.layout.whole_jobs(next..range.end.min(next + stretch)).end.min(range.end);
            let speed = speeds[digest(&(next / stretch).to_le_bytes()) as usize % speeds.len()];
            // A long job averages out.
            let speed = if end - next > stretch { speeds.iter().sum::<f64>() / speeds.len() as f64 } else { speed };
            time += Duration::from_micros(offer.layout.work(end - next)).mul_f64(speed);
            next = end;
        }
        (next, time)
    }

    fn timing(&mut self, offer: &Offer) -> &Timing {
        if !self.stages.contains_key(&offer.digest) {
            let counted = || Timing { preparing: Duration::from_micros(offer.preparation.work), speeds: vec![1.0] };
            let timing = self.measure(offer).unwrap_or_else(counted);
            self.stages.insert(offer.digest, timing);
        }
        &self.stages[&offer.digest]
    }

    fn measure(&mut self, offer: &Offer) -> Option<Timing> {
        let Offer { layout, size, title, .. } = offer;
        let stop = Stop::default();
        let (prepared, preparing) = timed(|| self.engine.as_ref()?.prepare(offer.stage.clone(), &stop));
        let prepared = prepared?;
        let mut speeds = Vec::new();
        for sample in 0..SAMPLES {
            let start = layout.whole_jobs(0..(size * sample / SAMPLES).max(1)).end.min(size - 1);
            let range = layout.whole_jobs(start..(start + layout.numbers_for(SAMPLE_WORK).max(1)).min(*size));
            let work = layout.work(range.end - range.start);
            let parts = offer.needs(range.clone()).parts;
            if parts.iter().any(|part| part.work > MOST_TIMED) || work > MOST_TIMED {
                continue;
            }
            // The first run builds the lists. Of the others, the quicker was the less disturbed.
            let [first, second, third] = [(); 3].map(|()| timed(|| prepared.run(range.clone(), &stop)).1);
            let second = second.min(third);
            if let [part @ Preparation { work: 1.., .. }] = parts[..] {
                self.parts.entry(part.key).or_insert((first.saturating_sub(second), part.work));
            }
            speeds.push(second.as_secs_f64() * 1e6 / work.max(1) as f64);
        }
        if speeds.is_empty() {
            speeds.push(1.0);
        }
        let counted = [offer.preparation.work, layout.work(*size)].map(Duration::from_micros);
        let running = counted[1].mul_f64(speeds.iter().sum::<f64>() / speeds.len() as f64);
        println!("{title}: preparing {preparing:.1?} and running {running:.1?}, counted as {counted:.1?}");
        Some(Timing { preparing, speeds })
    }
}
