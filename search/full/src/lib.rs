//! The full search: every valid program of one length. `docs/full-search.md` explains how.
//!
//! A program is a *skeleton* of jumps, with *segments* of straight code between them. Spellings of a segment that
//! provably do the same are one *class*, which runs once and counts for all. The last bytes, the *tail*, are not
//! run one by one: all tails are applied at once to the stack that the rest leaves.
//!
//! ```
//! use forthwith_full::{Full, Mode};
//! use forthwith_spine::Options;
//! use forthwith_spine::testing::{finish, items_of, listing, problem_of};
//!
//! let problem = problem_of(items_of(0..20, |x| x * x + 1));
//! let findings = finish(problem, Options::default(), Full::new(Mode::Find));
//! assert_eq!(findings.solution(), Some(&listing("DUP * ++")));
//! assert!(findings.is_shortest());
//! ```
//!
//! This crate promises nothing.

mod alphabet;
mod best;
mod classes;
mod count;
mod estimate;
mod find;
mod heads;
mod numbering;
mod plan;
mod probe;
mod segments;
mod sieve;
mod skeleton;
mod tail;
mod terms;
#[cfg(test)]
mod tests;
mod walk;

use std::ops::{ControlFlow, Range};

use forthwith_language::Item;
use serde::{Deserialize, Serialize};

use self::alphabet::Alphabet;
pub use self::alphabet::is_forbidden;
use self::count::Counter;
pub use self::estimate::{Estimate, estimate};
use self::find::Finder;
use self::numbering::Numbering;
pub use self::plan::{Full, stage};
use forthwith_spine::{Engine, Options, Problem, Runner, Space, Stage, Stop, Tally, Vocabulary};
use forthwith_vector::{Backend, Behaviour};

use self::probe::Items;
use self::skeleton::{Skeleton, Skeletons};

/// What `--without` and a report call the full search.
pub const NAME: &str = "full";

/// The longest programs, however few the words.
const MAX_LENGTH: usize = 40;

/// Larger tables would take each worker longer to build than they save it.
const MOST_MEMORY: u64 = 768 << 20;

/// What is asked of a length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// The exact histogram, and the list of partial programs.
    Count,
    /// The lowest-numbered solution alone. With pruning, one is sure to be found only if no shorter length has one.
    Find,
}

/// The short cuts, each with its off switch. Only `prune` changes what is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Rules {
    /// Skip programs that have a shorter equal: by forbidden pairs in counting, by all that is known in finding.
    prune: bool,
    /// Run one spelling of each class.
    merge: bool,
    /// Apply all tails at once.
    tails: bool,
    /// Fail a loop as soon as it is proved not to end.
    proofs: bool,
    /// In finding, try a few items first, and drop what has lost one of them for good.
    probe: bool,
}

/// The valid programs of one length.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Length {
    bytes: usize,
    mode: Mode,
    rules: Rules,
    /// Programs with more jumps are not among them.
    most_jumps: u32,
}

impl Length {
    /// Whether all that has a shorter equal may go, uncounted.
    fn only_shortest(&self) -> bool {
        self.mode == Mode::Find && self.rules.prune
    }

    fn searches(&self, skeleton: &Skeleton) -> bool {
        !(self.only_shortest() && skeleton.has_detour())
    }

    /// Whether programs without jumps go through the sieve.
    fn sifts(&self) -> bool {
        self.mode == Mode::Find && self.rules.probe
    }
}

impl Space for Length {
    fn size(&self, problem: &Problem) -> u64 {
        estimate(problem, self.bytes, self.mode).numbers()
    }

    fn work(&self, problem: &Problem) -> u64 {
        estimate(problem, self.bytes, self.mode).micros()
    }

    fn preparing(&self, problem: &Problem) -> u64 {
        estimate(problem, self.bytes, self.mode).preparing()
    }

    fn solver(&self) -> Option<&'static str> {
        Some(NAME)
    }

    fn title(&self) -> String {
        format!("length {}", self.bytes)
    }

    fn validate(&self, problem: &Problem) -> Result<(), String> {
        if !(1..=MAX_LENGTH).contains(&self.bytes) {
            return Err(format!("the full search takes lengths from 1 to {MAX_LENGTH}"));
        }
        if !estimate(problem, self.bytes, self.mode).is_countable() {
            return Err(format!("length {} has too many programs to count", self.bytes));
        }
        Ok(())
    }

    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>> {
        let (items, backend) = (Items::new(&stage.problem.items), engine.backend);
        engine.cache.make_room(stage.memory.min(MOST_MEMORY), stage.memory);
        let numbering = Numbering::new(self, stage, &items, backend, stop)?;
        Some(Box::new(Ready { length: self.clone(), numbering, backend, items }))
    }
}

/// A digest of a small fixed search. It has every word, jumps, faults and loops that pass the step limit.
pub fn known_search(engine: &Engine) -> u64 {
    let item = |x: i32| Item { inputs: vec![x * x * x, x], outputs: vec![x % 3], line: 0 };
    let problem =
        Problem { items: (-5..14).map(item).collect(), vocabulary: Vocabulary::with_constants([7]), steps: 60 };
    let stage = Stage { top: 20, stops_at_solution: false, ..stage(problem, 4, Mode::Count, &Options::default()) };
    let stop = Stop::default();
    let tally =
        engine.prepare(stage.into(), &stop).and_then(|prepared| prepared.run(0..u64::MAX, &stop)).unwrap_or_default();
    let behaviours = tally.top.iter().map(|partial| partial.behaviour);
    let numbers = tally.histogram.iter().copied().chain(behaviours);
    let mut digest = Behaviour::default();
    numbers.for_each(|number| digest.record(Some(&[number as i32, (number >> 32) as i32])));
    digest.0
}

fn unless_stopped(stop: &Stop) -> ControlFlow<()> {
    if stop.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// What the tables of a length are built from.
#[derive(Clone, Copy)]
struct Setting<'a> {
    length: &'a Length,
    stage: &'a Stage,
    items: &'a Items,
    skeletons: &'a Skeletons,
    /// The valid programs of the length.
    programs: u64,
    backend: Backend,
    stop: &'a Stop,
}

impl Setting<'_> {
    fn alphabet(&self) -> &Alphabet {
        &self.skeletons.alphabet
    }

    /// The bytes for the tables of programs with jumps, and as many again for those without.
    fn memory(&self) -> u64 {
        self.stage.memory.min(MOST_MEMORY) / 2
    }
}

/// What the ranges of a length share.
struct Ready {
    length: Length,
    numbering: Numbering,
    backend: Backend,
    items: Items,
}

impl Runner for Ready {
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let tally = match self.length.mode {
            Mode::Find => Finder::new(self, stage, stop).run(range),
            Mode::Count => Counter::new(self, stage, stop).run(range),
        };
        (!stop.is_set()).then_some(tally)
    }
}
