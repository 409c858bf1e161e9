//! A sub-task of `split`: a short full search, then the chosen strategy, then a split of its own.

use forthwith_forth::{Item, Listing};
use serde::{Deserialize, Serialize};

use super::Split;
use super::base_step::full_search;
use super::lineage::Lineage;
use crate::full::{Full, Mode};
use crate::options::MAX_RELATED;
use crate::plan::{AnyPlan, Attempt, Context};
use crate::{Options, Stage, Strategy, Tally};

/// Sub-tasks often have too few items to trust any but the shortest answer, so those are sought first.
const FULL_LENGTH: usize = 5;

/// How much a sub-task may take.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Allowance {
    /// For a strategy that counts its work: microseconds of one core.
    pub work: u64,
    /// How many times over it may be split.
    pub splits: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Subtask {
    /// The last is the one that is running.
    attempts: Vec<Attempt>,
    work: u64,
}

impl Subtask {
    /// `helper` is a program that the answer may build on.
    pub fn new(context: &Context, items: Vec<Item>, helper: &Listing, allowance: Allowance) -> Subtask {
        let mut short = Lineage::new(context).problem(context);
        short.items = items.clone();
        let mut options = Options { open_ended: false, start: None, ..context.options.clone() };
        options.related.truncate(MAX_RELATED - 1);
        options.related.push(helper.clone());

        let (mut problem, mut attempts) = (context.problem.with_items(items), Vec::new());
        if let Some(splits) = allowance.splits.checked_sub(1) {
            let split = AnyPlan::Split(Box::new(Split::within(Allowance { splits, ..allowance })));
            attempts.push(Attempt::with_plan(problem.clone(), options.clone(), split));
        }
        options.strategy = options.evolution.subtasks;
        if options.constants.is_none() && matches!(options.strategy, Strategy::Auto | Strategy::Structured) {
            problem.vocabulary.constants = (i8::MIN..=i8::MAX).collect();
        }
        let full = full_search(short, &options, FULL_LENGTH, Full::new(Mode::Find));
        if options.strategy != Strategy::Split {
            attempts.push(Attempt::new(problem, options));
        }
        attempts.push(full);
        Subtask { attempts, work: allowance.work }
    }

    pub fn next(&mut self) -> Option<Stage> {
        loop {
            let attempt = self.attempts.last_mut()?;
            let solved = attempt.findings.solution().is_some();
            if (solved || attempt.spent().is_none_or(|spent| spent < self.work))
                && let Some(stage) = attempt.next()
            {
                return Some(stage);
            }
            if self.solution().is_some() {
                return None;
            }
            self.attempts.pop();
        }
    }

    pub fn absorb(&mut self, stage: &Stage, tally: &Tally) {
        if let Some(attempt) = self.attempts.last_mut() {
            attempt.absorb(stage, tally);
        }
    }

    pub fn solution(&self) -> Option<&Listing> {
        self.attempts.last()?.findings.solution()
    }
}
