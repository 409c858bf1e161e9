//! One stage of an inquiry. What a number finds travels as bytes, in its own slot of the tally's counters.

use std::ops::Range;

use forthwith_language::Program;
use forthwith_spine::{Engine, Problem, Runner, Space, Stage, Stop, Tally};
use forthwith_vector::Backend;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Comparison, Question};
use crate::sweep::{Cost, count};
use crate::{Pair, Passage, Rules, Verdict};

/// A number of a sweep takes about this long.
const NUMBER_PICOS: u64 = 10_000_000_000;
/// The counters for one word of a passage. They hold the longest number, and the start of a rewrite.
const COUNTERS_A_WORD: usize = 3;
/// What a window of a passage takes, for each million of the rules' breadth.
const WINDOW_MICROS: u64 = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum InquiryStep {
    /// One number, which tries algebra and the solver within this work, and yields a [`Decision`].
    Decide(Comparison, u64),
    /// Each number is some of the inputs. The lowest on which the two are not seen to agree yields a verdict.
    Sweep(Comparison, Cost),
    /// Each number is a passage, and yields its rewrites.
    Shorten(Vec<Passage>, Rules),
}

/// A verdict, and where it is unknown, what a sweep would cost.
pub(super) type Decision = (Verdict, Option<Cost>);

fn inputs_a_number(cost: Cost) -> u64 {
    (NUMBER_PICOS / cost.picos.max(1)).next_power_of_two()
}

/// The work of a whole sweep, in rough microseconds of one core.
pub(super) fn sweep_micros(comparison: &Comparison, cost: Cost) -> u64 {
    let picos = u128::from(count(&comparison.ranges).unwrap_or(u64::MAX)) * u128::from(cost.picos);
    u64::try_from(picos / 1_000_000).unwrap_or(u64::MAX)
}

/// The counters of each passage.
pub(super) fn slots(passages: &[Passage]) -> impl Iterator<Item = Range<usize>> {
    passages.iter().scan(0, |end, passage| {
        let start = *end;
        *end += 1 + COUNTERS_A_WORD * passage.words.split_whitespace().take(Passage::MOST_WORDS).count();
        Some(start..*end)
    })
}

fn counters_of(value: &impl Serialize) -> Vec<u64> {
    let bytes = postcard::to_stdvec(value).expect("a finding has no sequence of unknown length");
    bytes.chunks(8).map(|bytes| bytes.iter().rev().fold(0, |counter, &byte| counter << 8 | u64::from(byte))).collect()
}

/// What is in some of a tally's counters. Those that it lacks are zero.
pub(super) fn found_in<T: DeserializeOwned>(tally: &Tally, slot: Range<usize>) -> Option<T> {
    let bytes = slot.flat_map(|index| tally.counters.get(index).copied().unwrap_or(0).to_le_bytes());
    postcard::from_bytes(&bytes.collect::<Vec<u8>>()).ok()
}

impl Space for InquiryStep {
    fn size(&self, _: &Problem) -> u64 {
        match self {
            InquiryStep::Decide(..) => 1,
            InquiryStep::Sweep(comparison, cost) => {
                count(&comparison.ranges).unwrap_or(0).div_ceil(inputs_a_number(*cost))
            }
            InquiryStep::Shorten(passages, _) => passages.len() as u64,
        }
    }

    fn work(&self, _: &Problem) -> u64 {
        match self {
            InquiryStep::Decide(_, micros) => *micros,
            InquiryStep::Sweep(comparison, cost) => sweep_micros(comparison, *cost),
            InquiryStep::Shorten(passages, rules) => {
                let words: usize = passages.iter().map(|passage| passage.words.split_whitespace().count()).sum();
                (words as u64 * WINDOW_MICROS).saturating_mul(rules.breadth.div_ceil(1_000_000))
            }
        }
    }

    fn title(&self) -> String {
        match self {
            InquiryStep::Decide(..) => "algebra and the SAT solver",
            InquiryStep::Sweep(..) => "every input",
            InquiryStep::Shorten(..) => "shorter runs",
        }
        .into()
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        match self {
            InquiryStep::Decide(comparison, _) | InquiryStep::Sweep(comparison, _) => comparison.pair().map(drop),
            InquiryStep::Shorten(passages, rules) => Question::Shorten(passages.clone(), rules.clone()).validate(),
        }
    }

    fn prepare(&self, _: &Stage, engine: &Engine, _: &Stop) -> Option<Box<dyn Runner>> {
        Some(match self {
            InquiryStep::Decide(comparison, micros) => Box::new(Deciding(comparison.pair().ok()?, *micros)),
            InquiryStep::Sweep(comparison, cost) => Box::new(Sweeping(comparison.pair().ok()?, *cost, engine.backend)),
            InquiryStep::Shorten(passages, rules) => Box::new(Shortening(passages.clone(), rules.clone())),
        })
    }
}

struct Deciding(Pair, u64);

impl Runner for Deciding {
    fn run(&self, _: &Stage, _: Range<u64>, stop: &Stop) -> Option<Tally> {
        let Deciding(pair, micros) = self;
        let decision: Decision = match pair.decide(*micros, stop) {
            Verdict::Unknown(reason) if count(&pair.ranges).is_some() => match pair.cost() {
                Ok(cost) => (Verdict::Unknown(reason), Some(cost)),
                Err(Verdict::Unknown(other)) => (Verdict::Unknown(format!("{reason}; and {other}")), None),
                Err(verdict) => (verdict, None),
            },
            verdict => (verdict, None),
        };
        (!stop.is_set()).then(|| Tally { counters: counters_of(&decision), ..Tally::default() })
    }
}

struct Sweeping(Pair, Cost, Backend);

impl Runner for Sweeping {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let Sweeping(pair, cost, backend) = self;
        let all = count(&pair.ranges)?;
        let first_input = |number: u64| number.saturating_mul(inputs_a_number(*cost)).min(all);
        let programs = first_input(range.end) - first_input(range.start);
        let found = range.take_while(|_| !stop.is_set()).find_map(|number| {
            let verdict = pair.sweep(first_input(number)..first_input(number + 1), *cost, *backend, stop)?;
            let ending = Tally::solved(number, vec![stage.measure(Program::default())], stage.top);
            Some(Tally { counters: counters_of(&verdict), ..ending })
        });
        (!stop.is_set()).then(|| found.unwrap_or(Tally { programs, ..Tally::default() }))
    }
}

struct Shortening(Vec<Passage>, Rules);

impl Runner for Shortening {
    fn run(&self, _: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let Shortening(passages, rules) = self;
        let mut tally = Tally { programs: range.end - range.start, ..Tally::default() };
        for (passage, slot) in passages.iter().zip(slots(passages)).take(range.end as usize).skip(range.start as usize)
        {
            let rewrites = passage.shorten(rules, stop);
            let counters = counters_of(&rewrites);
            if !rewrites.is_empty() && counters.len() <= slot.len() {
                tally.counters.resize(slot.start, 0);
                tally.counters.extend(counters);
            }
        }
        (!stop.is_set()).then_some(tally)
    }
}
