//! The order of the shrinker's stages: each method at growing levels, and from the start again after a gain.

use forthwith_spine::{Context, Plan, Stage, Tally};
use serde::{Deserialize, Serialize};

use super::space::{MAX_BYTES, MAX_PROGRAMS, Method, Shrinking, TOP_LEVEL};

/// What `--without` calls the shrinker.
pub const NAME: &str = "shrink";

const METHODS: [Method; 3] = [Method::Reschedule, Method::Windows, Method::Edits];
/// Other solutions take part in the first stage when they are at most this much longer than the best.
const RUNNER_UP_BYTES: usize = 3;
/// After this many microseconds, a short effort keeps to the lowest level.
const SHORT_CLIMB_MICROS: u64 = 600_000;
/// After this many, it ends.
const SHORT_END_MICROS: u64 = 2_000_000;
/// The full search is soon through with the lengths below this, so a short effort keeps to the lowest level.
const ENUMERABLE_BYTES: usize = 8;

/// How long the shrinker goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effort {
    /// After every solution: from milliseconds to some tenths of a second, growing with the program's length.
    Short,
    /// For the `shrink` command: some seconds, or without end if the search is open-ended.
    Deep,
}

/// Shortens the solutions in the findings. It has no stage while there is none, or the best is known to be shortest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shrink {
    effort: Effort,
    /// The best solution's length when the last stage was named.
    length: usize,
    /// The stages since that length changed.
    fruitless: u32,
    /// All stages, which gives each its own seeds.
    stages: u64,
    spent: u64,
}

impl Shrink {
    pub fn new(effort: Effort) -> Shrink {
        Shrink { effort, length: usize::MAX, fruitless: 0, stages: 0, spent: 0 }
    }

    /// The work of the stages that were named so far, in rough microseconds of one core.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    fn next_step(&self, open_ended: bool) -> Option<(Method, u8)> {
        let (level, method) = (self.fruitless / METHODS.len() as u32, METHODS[self.fruitless as usize % METHODS.len()]);
        let last_level = match self.effort {
            Effort::Short if self.spent > SHORT_END_MICROS => return None,
            Effort::Short => u32::from(self.spent < SHORT_CLIMB_MICROS && self.length > ENUMERABLE_BYTES),
            Effort::Deep if open_ended && level > TOP_LEVEL.into() => return Some((Method::Edits, TOP_LEVEL)),
            Effort::Deep => u32::from(TOP_LEVEL - u8::from(!open_ended)),
        };
        (level <= last_level).then_some((method, level as u8))
    }
}

impl Plan for Shrink {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let length = context.findings.solution()?.length();
        if length <= context.findings.searched_below || length > MAX_BYTES || !context.options.uses(NAME) {
            return None;
        }
        if length != self.length {
            (self.length, self.fruitless) = (length, 0);
        }
        let (method, level) = self.next_step(context.options.open_ended)?;
        let count = if self.stages == 0 { MAX_PROGRAMS } else { 1 };
        let close = context
            .findings
            .solutions
            .iter()
            .take_while(|other| other.length() <= MAX_BYTES.min(length + RUNNER_UP_BYTES));
        let cautious = context.options.start.is_none() && !context.options.whole_domain;
        let seed = context.options.seed.wrapping_add(self.stages << 32);
        let space = Shrinking { programs: close.take(count).cloned().collect(), method, level, cautious, seed };
        (self.fruitless, self.stages) = (self.fruitless.saturating_add(1), self.stages + 1);
        self.spent += space.micros();
        let stage = Stage::new(context.problem.clone(), space, context.options);
        Some(Stage { floor: context.problem.items.len() as u64, stops_at_solution: false, ..stage })
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        context.findings.absorb(stage, tally);
    }
}
