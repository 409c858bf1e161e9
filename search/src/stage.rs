//! A stage: a numbered space of candidates, and the rules by which its ranges are tallied.

use std::ops::Range;
use std::time::Duration;

use forthwith_forth::Program;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::engine::{Engine, Runner, Stop};
use crate::problem::Problem;
use crate::tally::Behaviour;
use crate::{Options, Partial, Tally};

/// The longest list of partial programs.
pub(crate) const MAX_TOP: usize = 10_000;

/// The most of a tally's further sums.
const MAX_COUNTERS: usize = 1 << 17;

/// One kind of numbered space. A new engine implements this, and adds a line to `spaces!` below.
pub(crate) trait Numbered {
    /// How many numbers there are. One number should take from a fraction of a millisecond to about a second.
    fn size(&self, problem: &Problem) -> u64;

    /// A few words for the progress display, such as "length 7".
    fn title(&self) -> String;

    /// Checks all that the other methods assume, since a stage may have come off the wire. The problem is checked.
    fn validate(&self, problem: &Problem) -> Result<(), String>;

    /// Builds what the ranges share. It may use rayon and the engine's cache. `None` when stopped.
    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>>;
}

macro_rules! spaces {
    ($($name:ident($space:ty),)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        pub(crate) enum Space {
            $($name($space),)*
        }

        impl Space {
            pub(crate) fn numbered(&self) -> &dyn Numbered {
                match *self {
                    $(Space::$name(ref space) => space,)*
                }
            }
        }
    };
}

spaces! {
    Shrink(crate::shrink::Shrinking),
    Recurrences(crate::structured::Recurrences),
    Expressions(crate::structured::Expressions),
    Full(crate::full::Length),
    Loops(crate::structured::Loops),
    Sampling(crate::evolution::Sampling),
}

/// A space `0..size`, with all that a worker needs to tally any range of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    pub(crate) problem: Problem,
    pub(crate) space: Space,
    /// The length of a tally's list of partial programs.
    pub(crate) top: usize,
    /// The least merit of a program in that list.
    pub(crate) floor: u64,
    /// The weight of each item; empty when each weighs 1.
    pub(crate) weights: Vec<u32>,
    /// Whether the first solution ends the stage. See [`Tally::solved_at`].
    pub(crate) stops_at_solution: bool,
    /// The most bytes that a worker may hold for this stage.
    pub(crate) memory: u64,
    pub(crate) time: Option<Duration>,
}

impl Stage {
    /// A stage that stops at a solution, with the job's limits, no ranking and no floor but one item.
    pub(crate) fn new(problem: Problem, space: Space, options: &Options) -> Stage {
        let (top, memory) = (options.top, options.memory);
        Stage { problem, space, top, floor: 1, weights: Vec::new(), stops_at_solution: true, memory, time: None }
    }

    /// How many numbers the space has.
    pub fn size(&self) -> u64 {
        self.space.numbered().size(&self.problem)
    }

    /// How many random programs the stage draws, valid or not.
    pub fn draws(&self) -> u64 {
        if let Space::Sampling(sampling) = &self.space { sampling.programs } else { 0 }
    }

    /// A few words that say what is being searched.
    pub fn title(&self) -> String {
        self.space.numbered().title()
    }

    /// The most bytes that a worker needs for this stage.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Where the user asked for a budget in time: how long until the stage ends with what has been merged.
    pub fn time(&self) -> Option<Duration> {
        self.time
    }

    /// Checks a stage that came off the wire or the disk. No other method may be called before this one.
    pub fn validate(&self) -> Result<(), String> {
        self.problem.validate()?;
        if !(1..=MAX_TOP).contains(&self.top) {
            return Err(format!("the list of partial programs must hold 1 to {MAX_TOP}"));
        }
        if !self.weights.is_empty() && self.weights.len() != self.problem.items.len() {
            return Err("the weights do not match the items".into());
        }
        self.space.numbered().validate(&self.problem)
    }

    /// Runs a program on every item with the plain interpreter.
    pub fn measure(&self, program: Program) -> Partial {
        let (mut passed, mut merit) = (0, 0);
        let behaviour = Behaviour::of(&self.problem.interpreter(&program), &self.problem.items, |index| {
            passed += 1;
            merit += u64::from(self.weights.get(index).copied().unwrap_or(1));
        });
        Partial { program, passed, merit, behaviour }
    }

    /// Whether the program passes every item of this stage.
    pub fn is_solution(&self, partial: &Partial) -> bool {
        partial.passed as usize == self.problem.items.len()
    }

    /// Takes out of a tally the programs that would change nothing in `merged`, or in what more merges make of it.
    /// Late in a stage that is nearly all of them, which spares their check and their merge.
    pub fn sift(&self, tally: &mut Tally, merged: &Tally) {
        // A list that is too long is left for the check to refuse.
        if tally.solved_at.is_some() || tally.top.len() > self.top {
            return;
        }
        let worst = merged.top.last().filter(|_| merged.top.len() == self.top);
        let mut listed = merged.top.iter().peekable();
        tally.top.retain(|partial| {
            while listed.next_if(|&better| better < partial).is_some() {}
            listed.next_if_eq(&partial).is_none() && worst.is_none_or(|worst| partial < worst)
        });
    }

    /// Checks a tally that another process reported for a range, and runs each of its programs again. The error
    /// follows the words "a tally in which".
    pub fn check(&self, range: &Range<u64>, tally: &Tally) -> Result<(), String> {
        let Tally { programs, histogram, item_passes, counters, top, solved_at } = tally;
        let require = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_string()) };
        let items = self.problem.items.len();
        let fits = [0, items + 1].contains(&histogram.len()) && [0, items].contains(&item_passes.len());
        require(fits && counters.len() <= MAX_COUNTERS, "the counts do not match the items")?;
        let scored = histogram.iter().fold(0, |sum: u64, &count| sum.saturating_add(count));
        require(
            item_passes.iter().fold(scored, |most, &count| most.max(count)) <= *programs,
            "counts exceed the programs",
        )?;
        let mut behaviours = FxHashSet::default();
        let listed = top.len() <= self.top && top.is_sorted() && top.iter().all(|p| behaviours.insert(p.behaviour));
        require(listed, "the list of programs is too long, out of order or repeats itself")?;
        if let Some(number) = solved_at {
            let solutions = !top.is_empty() && top.iter().all(|partial| self.is_solution(partial));
            require(solutions && self.stops_at_solution && range.contains(number), "the solution is out of place")?;
        }
        let is_true = |partial: &Partial| {
            self.problem.vocabulary.genome.expanded_length(&partial.program).is_ok()
                && self.measure(partial.program.clone()) == *partial
        };
        require(top.iter().all(is_true), "a program does not do what it claims")
    }

    /// Adds to a tally that of other numbers of this stage.
    pub fn merge(&self, tally: &mut Tally, other: Tally) {
        tally.merge(other, self.top);
    }
}
