//! A stage as other crates see it: the spine's, closed to change, and able to travel.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use forthwith_language::Program;
use forthwith_spine::{self as spine, Part, Partial, Tally};
use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::registry::SentSpace;

/// A space `0..size`, with all that a worker needs to tally any range of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage(pub(crate) Arc<spine::Stage>);

impl Stage {
    /// How many numbers the space has.
    pub fn size(&self) -> u64 {
        self.0.size()
    }

    /// How many random programs the stage draws, valid or not.
    pub fn draws(&self) -> u64 {
        let spine::Stage { problem, space, .. } = &*self.0;
        let draws = u128::from(space.draws()) * u128::from(self.size()) / u128::from(space.size(problem).max(1));
        draws as u64
    }

    /// A few words that say what is being searched.
    pub fn title(&self) -> String {
        self.0.title()
    }

    /// The most bytes that a worker needs for this stage.
    pub fn memory(&self) -> u64 {
        self.0.memory
    }

    /// Where the user asked for a budget in time: how long until the stage ends with what has been merged.
    pub fn time(&self) -> Option<Duration> {
        self.0.time
    }

    /// What it takes to search one number, in rough microseconds of one core.
    #[doc(hidden)]
    pub fn work_a_number(&self) -> f64 {
        let spine::Stage { problem, space, .. } = &*self.0;
        space.work(problem) as f64 / space.size(problem).max(1) as f64
    }

    /// What it takes a worker to prepare the stage, in the same measure.
    #[doc(hidden)]
    pub fn preparing(&self) -> u64 {
        self.0.space.preparing(&self.0.problem)
    }

    /// The runs of numbers that share a further preparation, in order. It may take some milliseconds.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<Part> {
        self.0.parts()
    }

    /// How many numbers a thread should take at once, where the clock is no guide to that.
    #[doc(hidden)]
    pub fn piece(&self) -> Option<u64> {
        self.0.space.piece()
    }

    /// Checks a stage that came off the wire or the disk. No other method may be called before this one.
    pub fn validate(&self) -> Result<(), String> {
        self.0.validate()
    }

    /// Runs a program on every item with the plain interpreter.
    pub fn measure(&self, program: Program) -> Partial {
        self.0.measure(program)
    }

    /// Whether the program passes every item of this stage.
    pub fn is_solution(&self, partial: &Partial) -> bool {
        self.0.is_solution(partial)
    }

    /// Takes out of a tally the programs that would change nothing in `merged`, or in what more merges make of it.
    pub fn sift(&self, tally: &mut Tally, merged: &Tally) {
        self.0.sift(tally, merged);
    }

    /// Checks a tally that another process reported for a range, and runs each of its programs again. The error
    /// follows the words "a tally in which".
    pub fn check(&self, range: &Range<u64>, tally: &Tally) -> Result<(), String> {
        self.0.check(range, tally)
    }

    /// Adds to a tally that of other numbers of this stage.
    pub fn merge(&self, tally: &mut Tally, other: Tally) {
        self.0.merge(tally, other);
    }
}

impl Serialize for Stage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let unlisted = || S::Error::custom(format!("the space of `{}` is not in the registry", self.title()));
        let space = SentSpace::of(&self.0.space).ok_or_else(unlisted)?;
        spine::Stage::clone(&self.0).map_space(|_| space).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Stage {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Stage, D::Error> {
        let sent = spine::Stage::<SentSpace>::deserialize(deserializer)?;
        Ok(Stage(Arc::new(sent.map_space(SentSpace::into_any))))
    }
}
