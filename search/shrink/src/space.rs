//! A shrinking stage: one method at one level, on a few solutions.

use std::ops::Range;
use std::sync::Arc;

use forthwith_flow::bytes;
use forthwith_language::{Listing, Op, Program};
use forthwith_spine::{Engine, Problem, Runner, Space, Stage, Stop, Tally};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::methods::Shrinker;
use super::referee::{Original, Referee};
use super::windows::Reach;

/// The longest program that is shrunk, with its genes expanded.
pub(super) const MAX_BYTES: usize = 2_000;
pub(super) const MAX_PROGRAMS: usize = 4;
/// Work is counted in steps of the interpreter, of which a microsecond holds about this many.
const WORK_PER_MICRO: u64 = 250;
/// What a number may spend on following up a gain.
const DESCENT_MICROS: u64 = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Method {
    /// A number is a program.
    Reschedule,
    /// A number is a program, and the place where the windows begin.
    Windows,
    /// A number is a program, and the seed of a walk.
    Edits,
}

/// The budgets of one level. Times are rough microseconds of one core, and become counts of work.
struct Level {
    width: usize,
    reach: Reach,
    window_micros: u64,
    walks: u64,
    /// For each byte of the program, up to [`WALKED_BYTES`].
    walk_micros: u64,
}

const WALKED_BYTES: usize = 40;
const LEVELS: [Level; 5] = [
    Level { width: 150, reach: Reach { matching: 4, blind: 2 }, window_micros: 1_500, walks: 2, walk_micros: 400 },
    Level { width: 800, reach: Reach { matching: 5, blind: 3 }, window_micros: 8_000, walks: 4, walk_micros: 1_200 },
    Level { width: 4_000, reach: Reach { matching: 6, blind: 4 }, window_micros: 60_000, walks: 8, walk_micros: 5_000 },
    Level {
        width: 10_000,
        reach: Reach { matching: 7, blind: 5 },
        window_micros: 400_000,
        walks: 16,
        walk_micros: 15_000,
    },
    Level {
        width: 10_000,
        reach: Reach { matching: 8, blind: 5 },
        window_micros: 2_000_000,
        walks: 128,
        walk_micros: 30_000,
    },
];
pub(super) const TOP_LEVEL: u8 = LEVELS.len() as u8 - 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shrinking {
    pub(super) programs: Vec<Listing>,
    pub(super) method: Method,
    pub(super) level: u8,
    /// Whether a rewrite must also agree with its original on inputs that no item has.
    pub(super) cautious: bool,
    pub(super) seed: u64,
}

impl Shrinking {
    fn level(&self) -> &'static Level {
        &LEVELS[usize::from(self.level)]
    }

    /// How many numbers a program has, and the most microseconds for each.
    fn share(&self, program: &Listing) -> (u64, u64) {
        let (level, length) = (self.level(), program.length());
        match self.method {
            Method::Reschedule => (1, (level.width * length * 3) as u64),
            Method::Windows => (program.ops().len() as u64, level.window_micros),
            Method::Edits => (level.walks, level.walk_micros * length.min(WALKED_BYTES) as u64),
        }
    }

    /// The work of the whole stage, in rough microseconds of one core.
    pub(super) fn micros(&self) -> u64 {
        self.programs.iter().map(|program| self.share(program)).map(|(numbers, micros)| numbers * micros).sum()
    }
}

impl Space for Shrinking {
    fn work(&self, _: &Problem) -> u64 {
        self.micros()
    }

    fn solver(&self) -> Option<&'static str> {
        None
    }

    fn size(&self, _: &Problem) -> u64 {
        self.programs.iter().map(|program| self.share(program).0).sum()
    }

    fn title(&self) -> String {
        let method = match self.method {
            Method::Reschedule => "rescheduling",
            Method::Windows => "windows",
            Method::Edits => "edits",
        };
        format!("shrinking {} bytes: {method}, level {}", self.programs[0].length(), self.level + 1)
    }

    fn validate(&self, _: &Problem) -> Result<(), String> {
        let fits = |program: &Listing| (1..=MAX_BYTES).contains(&program.length());
        if self.level > TOP_LEVEL
            || !(1..=MAX_PROGRAMS).contains(&self.programs.len())
            || !self.programs.iter().all(fits)
        {
            return Err(format!(
                "shrinking takes 1 to {MAX_PROGRAMS} programs of 1 to {MAX_BYTES} bytes, at a known level"
            ));
        }
        Ok(())
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let original = |program: &Listing| {
            let build = || {
                let original = Original::new(editable(program), &stage.problem, self.cautious, stop);
                (!stop.is_set()).then(|| original.map(Arc::new))
            };
            let bytes = 256 * (stage.problem.items.len() as u64 + 2_000);
            let cached =
                engine.cache.get_or_build((program, &stage.problem, self.cautious), bytes, stage.memory, build);
            cached.map(|original| (*original).clone())
        };
        Some(Box::new(Prepared {
            space: self.clone(),
            originals: self.programs.iter().map(original).collect::<Option<_>>()?,
        }))
    }
}

/// A stray jump of a solution is never taken, so it may as well go to the end.
fn editable(program: &Listing) -> Vec<Op> {
    let code = program.ops();
    let mended = |op: &Op| match *op {
        Op::If(Op::STRAY) => Op::If(code.len()),
        Op::Goto(Op::STRAY) => Op::Goto(code.len()),
        op => op,
    };
    code.iter().map(mended).collect()
}

struct Prepared {
    space: Shrinking,
    /// `None` for a program that is no solution.
    originals: Vec<Option<Arc<Original>>>,
}

impl Prepared {
    /// A program that is shorter than the one that the number belongs to.
    fn shrink(&self, problem: &Problem, number: u64, stop: &Stop) -> Option<Program> {
        let (mut index, mut program) = (number, 0);
        while let Some(rest) = index.checked_sub(self.space.share(&self.space.programs[program]).0) {
            (index, program) = (rest, program + 1);
        }
        let (original, level) = (self.originals[program].as_ref()?, self.space.level());
        let referee = |micros| Referee::new(original.clone(), micros * WORK_PER_MICRO, stop);
        let (vocabulary, micros) = (&problem.vocabulary, self.space.share(&self.space.programs[program]).1);
        let mut shrinker = Shrinker { vocabulary, referee: referee(micros), best: original.code.clone() };
        match self.space.method {
            Method::Reschedule => _ = shrinker.reschedule(level.width),
            Method::Windows => _ = shrinker.replace_window(std::iter::once(index as usize), level.reach),
            Method::Edits => {
                shrinker.walk(&mut Xoshiro256PlusPlus::seed_from_u64(self.space.seed.wrapping_add(number)))
            }
        }
        let gained = |shrinker: &Shrinker| bytes(&shrinker.best) < bytes(&original.code);
        // After a window, the stages that follow do this once instead of once for each window that overlaps it.
        if self.space.method == Method::Reschedule || gained(&shrinker) && self.space.method == Method::Edits {
            shrinker.referee = referee(DESCENT_MICROS);
            shrinker.descend();
        }
        gained(&shrinker).then(|| Program::assemble(&shrinker.best))?
    }
}

impl Runner for Prepared {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let mut tally = Tally::default();
        for number in range {
            let shorter = self.shrink(&stage.problem, number, stop);
            if stop.is_set() {
                return None;
            }
            let top = shorter.map(|program| stage.measure(program)).filter(|partial| partial.merit >= stage.floor);
            stage.merge(&mut tally, Tally { top: top.into_iter().collect(), ..Tally::default() });
        }
        Some(tally)
    }
}
