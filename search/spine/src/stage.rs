//! A stage: a numbered space of candidates, and the rules by which its ranges are tallied.

use std::any::Any;
use std::fmt::Debug;
use std::ops::{Deref, Range};
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use forthwith_language::{Program, Stop};
use forthwith_vector::Behaviour;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::engine::Engine;
use crate::options::MAX_TOP;
use crate::problem::Problem;
use crate::{Options, Part, Partial, Tally};

/// The most of a tally's further sums.
const MAX_COUNTERS: usize = 1 << 17;

/// One kind of numbered space. An engine implements this, and the front lists it in its registry.
pub trait Space: Any + Debug + RefUnwindSafe + Send + Sync {
    /// How many numbers there are. One number should take from a fraction of a millisecond to about a second.
    fn size(&self, problem: &Problem) -> u64;

    /// What it takes to search all numbers, in rough microseconds of one core. It comes from counts alone, so all
    /// machines agree on it.
    fn work(&self, problem: &Problem) -> u64;

    /// A few words for the progress display, such as "length 7".
    fn title(&self) -> String;

    /// The name under which a report credits this space's solutions. `None` keeps the credit where it is: the space
    /// only rewrites solutions, or its plan sets [`Findings::solver`](crate::Findings::solver).
    fn solver(&self) -> Option<&'static str>;

    /// How many random programs it draws, valid or not.
    fn draws(&self) -> u64 {
        0
    }

    /// Adds to a tally that of other numbers. A space whose counters are no plain sums says here how they merge.
    fn merge(&self, tally: &mut Tally, other: Tally, top: usize) {
        tally.merge(other, top);
    }

    /// Checks the counters that another process reported for a range. The error follows "a tally in which".
    fn check_counters(&self, _range: &Range<u64>, counters: &[u64]) -> Result<(), String> {
        if counters.len() <= MAX_COUNTERS { Ok(()) } else { Err("the counts do not match the items".into()) }
    }

    /// Checks all that the other methods assume, since a stage may have come off the wire. The problem is checked.
    fn validate(&self, problem: &Problem) -> Result<(), String>;

    /// Which runs of numbers share one preparation: in order, and together `0..size`. It comes from counts alone,
    /// and runs on the coordinator, so it must be quick.
    fn parts(&self, stage: &Stage) -> Vec<Part> {
        vec![Part::new(0..self.size(&stage.problem))]
    }

    /// What [`Space::prepare`] takes, in rough microseconds of one core. Only as many workers are given a stage as
    /// its work repays this for.
    fn preparing(&self, _: &Problem) -> u64 {
        0
    }

    /// How many numbers a thread should take at once, if their cost is known from counts. Otherwise the clock sizes
    /// the pieces, and one that overruns is cut up and begun again.
    fn piece(&self) -> Option<u64> {
        None
    }

    /// Builds what all parts share, on each worker that takes some of the stage. It may use rayon and the engine's
    /// cache. `None` when stopped.
    ///
    /// The numbering follows [`Space::size`], never [`Stage::size`], which is less when the stage is cut short.
    fn prepare(&self, stage: &Stage, engine: &Engine, stop: &Stop) -> Option<Box<dyn Runner>>;
}

/// A prepared space.
pub trait Runner: Send + Sync {
    /// Tallies a range on this thread. `None` when stopped.
    ///
    /// The tally is a pure function of the stage and the range, and equals the merge of those of the range's
    /// pieces. Its programs are as [`Stage::measure`] gives them, and none is below the stage's floor.
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally>;
}

/// A space of any engine, so that one plan can pass on the stages of several.
#[derive(Clone, Debug)]
pub struct AnySpace {
    space: Arc<dyn Space>,
    equals: fn(&AnySpace, &AnySpace) -> bool,
}

impl AnySpace {
    /// The space, if it is of this kind.
    pub fn get<S: Space>(&self) -> Option<&S> {
        (&*self.space as &dyn Any).downcast_ref()
    }
}

impl<S: Space + PartialEq> From<S> for AnySpace {
    fn from(space: S) -> AnySpace {
        AnySpace { space: Arc::new(space), equals: |ours, theirs| ours.get::<S>() == theirs.get::<S>() }
    }
}

impl PartialEq for AnySpace {
    fn eq(&self, other: &AnySpace) -> bool {
        (self.equals)(self, other)
    }
}

impl Deref for AnySpace {
    type Target = dyn Space;

    fn deref(&self) -> &dyn Space {
        &*self.space
    }
}

/// A space `0..size`, with all that a worker needs to tally any range of it.
///
/// Only the front knows every space, so it alone can send a stage: it puts its own enum in the place of `S`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage<S = AnySpace> {
    pub problem: Problem,
    pub space: S,
    /// The length of a tally's list of partial programs.
    pub top: usize,
    /// The least merit of a program in that list.
    pub floor: u64,
    /// The weight of each item; empty when each weighs 1.
    pub weights: Vec<u32>,
    /// Whether the first solution ends the stage. See [`Tally::solved_at`].
    pub stops_at_solution: bool,
    /// The most bytes that a worker may hold for this stage.
    pub memory: u64,
    /// Where the user asked for a budget in time: how long until the stage ends with what has been merged.
    pub time: Option<Duration>,
    /// Only the numbers below this are searched. See [`Stage::cut_to`].
    pub cut: Option<u64>,
}

impl<S> Stage<S> {
    /// The same stage, with its space in another form.
    pub fn map_space<T>(self, convert: impl FnOnce(S) -> T) -> Stage<T> {
        let Stage { problem, space, top, floor, weights, stops_at_solution, memory, time, cut } = self;
        Stage { problem, space: convert(space), top, floor, weights, stops_at_solution, memory, time, cut }
    }
}

impl Stage {
    /// A stage that stops at a solution, with the job's limits, no ranking and no floor but one item.
    pub fn new(problem: Problem, space: impl Into<AnySpace>, options: &Options) -> Stage {
        Stage {
            problem,
            space: space.into(),
            top: options.top,
            floor: 1,
            weights: Vec::new(),
            stops_at_solution: true,
            memory: options.memory,
            time: None,
            cut: None,
        }
    }

    /// How many numbers are searched.
    pub fn size(&self) -> u64 {
        self.space.size(&self.problem).min(self.cut.unwrap_or(u64::MAX))
    }

    /// The space's parts, as far as they are searched. Some may be empty.
    pub fn parts(&self) -> Vec<Part> {
        let size = self.size();
        let cut = |part: Part| Part { numbers: part.numbers.start.min(size)..part.numbers.end.min(size), ..part };
        self.space.parts(self).into_iter().map(cut).collect()
    }

    /// A few words that say what is being searched.
    pub fn title(&self) -> String {
        self.space.title()
    }

    /// The work that the stage's merged tally stands for, in rough microseconds of one core. Numbers count alike,
    /// and those after a solution not at all.
    pub fn work_done(&self, tally: &Tally) -> u64 {
        let searched = tally.solved_at.map_or_else(|| self.size(), |number| number + 1);
        let numbers = self.space.size(&self.problem).max(searched).max(1);
        let work = u128::from(self.space.work(&self.problem)) * u128::from(searched) / u128::from(numbers);
        work as u64
    }

    /// The stage, with only as many of its first numbers as this much work pays for. `None` when that is none.
    pub fn cut_to(self, work: u64) -> Option<Stage> {
        let whole = self.space.work(&self.problem);
        if whole <= work {
            return Some(self);
        }
        let numbers = u128::from(self.space.size(&self.problem)) * u128::from(work) / u128::from(whole);
        (numbers > 0).then_some(Stage { cut: Some(numbers as u64), ..self })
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
        self.space.validate(&self.problem)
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
        require(fits, "the counts do not match the items")?;
        self.space.check_counters(range, counters)?;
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
        self.space.merge(tally, other, self.top);
    }
}
