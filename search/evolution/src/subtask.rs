//! A sub-task of `split`: a short full search, then the chosen strategy, then a split of its own.

use forthwith_full::{Full, Mode};
use forthwith_language::{Item, Listing};
use forthwith_spine::options::MAX_RELATED;
use forthwith_spine::{Attempt, Context, Options, Plan, Stage, Strategy, Tally};
use serde::{Deserialize, Serialize};

use super::base_step::full_search;
use super::lineage::Lineage;

/// Sub-tasks often have too few items to trust any but the shortest answer, so those are sought first.
const FULL_LENGTH: usize = 5;

/// A plan that can stand for every strategy, since the user chooses the strategy of the sub-tasks.
pub trait AnyStrategy: Plan + From<Full> {
    /// The plan of the strategy that the options name.
    fn of(options: &Options) -> Self;

    /// The plan that splits a sub-task again: [`Split::within`](crate::Split::within).
    fn split(allowance: Allowance) -> Self;
}

/// How much a sub-task may take.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Allowance {
    /// For the structured search: microseconds of one core.
    pub work: u64,
    /// How many times over it may be split.
    pub splits: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Subtask<P> {
    /// The last is the one that is running.
    attempts: Vec<Attempt<P>>,
    work: u64,
}

impl<P: AnyStrategy> Subtask<P> {
    /// `helper` is a program that the answer may build on.
    pub fn new(context: &Context, items: Vec<Item>, helper: &Listing, allowance: Allowance) -> Subtask<P> {
        let mut short = Lineage::new(context).problem(context);
        short.items = items.clone();
        let mut options = context.options.clone().changed(|options| {
            options.open_ended = false;
            options.start = None;
        });
        options.related.truncate(MAX_RELATED - 1);
        options.related.push(helper.clone());

        let (mut problem, mut attempts) = (context.problem.with_items(items), Vec::new());
        if let Some(splits) = allowance.splits.checked_sub(1) {
            let split = P::split(Allowance { splits, ..allowance });
            attempts.push(Attempt::new(problem.clone(), options.clone(), split));
        }
        options.strategy = options.evolution.subtasks;
        if options.constants.is_none() && matches!(options.strategy, Strategy::Auto | Strategy::Structured) {
            problem.vocabulary.constants = (i8::MIN..=i8::MAX).collect();
        }
        let full = full_search(short, &options, FULL_LENGTH, Full::new(Mode::Find));
        if options.strategy != Strategy::Split {
            let plan = P::of(&options);
            attempts.push(Attempt::new(problem, options, plan));
        }
        attempts.push(full.map_plan(P::from));
        Subtask { attempts, work: allowance.work }
    }

    pub fn next(&mut self) -> Option<Stage> {
        loop {
            let attempt = self.attempts.last_mut()?;
            let solved = attempt.findings.solution().is_some();
            let is_spent = attempt.options.strategy == Strategy::Structured && attempt.spent >= self.work;
            if (solved || !is_spent)
                && let Some(stage) = attempt.next_stage()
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
