//! Proofs and rewrites as jobs, so that they are leased, saved and cancelled like any search.
//!
//! A [`Question`] travels in a job's options, beside a task that stands for nothing. The [`Inquiry`] is its plan, and
//! ends with a [`Reply`].

mod plan;
mod step;

use std::ops::RangeInclusive;

use forthwith_language::{Item, Task};
use forthwith_standard::{Dialect, Fixed, Machine, Width, read};
use serde::{Deserialize, Serialize};

pub use self::plan::Inquiry;
pub use self::step::InquiryStep;
use crate::{Pair, Passage, Rewrite, Rules, Verdict};

const MOST_INPUTS: usize = 128;

/// A program as it travels.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Written {
    pub text: String,
    pub dialect: Dialect,
}

/// A [`Pair`] as it travels.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    pub programs: [Written; 2],
    pub machine: Machine,
    pub ranges: Vec<RangeInclusive<i64>>,
    pub excuses_faults: bool,
    pub steps: u32,
    /// The most work for a run on every input, in rough microseconds of one core. The solver gets a part of it.
    pub micros: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Question {
    Compare(Comparison),
    Shorten(Vec<Passage>, Rules),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    Verdict(Verdict),
    /// Those of each passage.
    Rewrites(Vec<Vec<Rewrite>>),
}

fn check_width(width: Width) -> Result<(), String> {
    let is_known = width == Width::Exact || Fixed::new(Machine::new(width)).is_some();
    if is_known { Ok(()) } else { Err(format!("no machine has {width}")) }
}

impl Comparison {
    pub fn pair(&self) -> Result<Pair, String> {
        check_width(self.machine.width)?;
        let cells = Pair::all_cells(self.machine);
        let fits = |range: &RangeInclusive<i64>| cells.contains(range.start()) && cells.contains(range.end());
        if self.ranges.len() > MOST_INPUTS || !self.ranges.iter().all(|range| fits(range) && !range.is_empty()) {
            return Err(format!("at most {MOST_INPUTS} inputs are compared, each in a range of cells"));
        }
        let code = |program: &Written| read(&program.text, Some(program.dialect), self.machine);
        let [first, second] = self.programs.each_ref().map(|program| code(program).map_err(|error| error.to_string()));
        Ok(Pair {
            programs: [first?.reading.code, second?.reading.code],
            machine: self.machine,
            ranges: self.ranges.clone(),
            excuses_faults: self.excuses_faults,
            steps: self.steps,
        })
    }
}

impl Question {
    /// As many as leave room in one tally for all of their rewrites.
    pub const MOST_PASSAGES: usize = 500;

    /// The form that it has in a job's options.
    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("a question has no keys but names")
    }

    /// Reads and checks that form.
    pub fn parse(text: &str) -> Result<Question, String> {
        let question: Question = serde_json::from_str(text).map_err(|error| format!("the question: {error}"))?;
        question.validate().map(|()| question)
    }

    fn validate(&self) -> Result<(), String> {
        match self {
            Question::Compare(comparison) => comparison.pair().map(drop),
            Question::Shorten(passages, rules) if (1..=Question::MOST_PASSAGES).contains(&passages.len()) => {
                rules.width.map_or(Ok(()), check_width)
            }
            Question::Shorten(..) => Err(format!("a job shortens 1 to {} passages", Question::MOST_PASSAGES)),
        }
    }

    /// The task of a job that has a question. The empty program passes its one item, and so can end a stage early.
    pub fn task(name: &str) -> Task {
        let comment = "This job answers a question about given programs, and searches for none.".into();
        Task { name: name.into(), comment, items: vec![Item { inputs: Vec::new(), outputs: Vec::new(), line: 1 }] }
    }
}
