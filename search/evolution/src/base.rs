//! The plan of `random`, `markov` and `base`: one base step, or with no end set, one after another.

use forthwith_spine::{Context, Plan, Stage, Strategy, Tally};
use serde::{Deserialize, Serialize};

use super::base_step::{ALTERNATING, BaseStep, Defaults, Schedule};
use super::lineage::Lineage;
use super::sampling::Method;

const DEFAULTS: Defaults = Defaults { full_length: 7, programs: 100_000_000 };

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Base {
    methods: [Method; 2],
    step: Option<BaseStep>,
    round: u32,
    /// The lineage as the full search left it, for a fresh start.
    founders: Option<Lineage>,
    /// The best score when the step began to sample.
    best_before: u32,
}

impl Base {
    pub fn new(strategy: Strategy) -> Base {
        let methods = match strategy {
            Strategy::Random => [Method::Random; 2],
            Strategy::Markov => [Method::Markov; 2],
            _ => ALTERNATING,
        };
        Base { methods, step: None, round: 0, founders: None, best_before: 0 }
    }

    /// Goes on with a list that has improved, and otherwise starts afresh with more to spend.
    fn next_round(&mut self, context: &Context, last: BaseStep) -> Option<BaseStep> {
        if !last.invites_another(context) {
            return None;
        }
        self.round += 1;
        let lineage = if last.lineage.best > self.best_before {
            last.lineage
        } else {
            let founders = self.founders.as_mut()?;
            founders.allow_more_steps(context);
            founders.clone()
        };
        let schedule = Schedule::new(context.options, DEFAULTS, self.round.into()).doubled(self.round / 2);
        Some(BaseStep::after_full_search(lineage, schedule, self.methods))
    }
}

impl Plan for Base {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let first =
            || BaseStep::new(context, Lineage::new(context), Schedule::new(context.options, DEFAULTS, 0), self.methods);
        let mut step = self.step.take().unwrap_or_else(first);
        loop {
            if let Some(stage) = step.next(context) {
                if !step.has_sampled() {
                    self.best_before = step.lineage.best;
                    if self.round == 0 {
                        self.founders = Some(step.lineage.clone());
                    }
                }
                self.step = Some(step);
                return Some(stage);
            }
            self.step = Some(step.clone());
            step = self.next_round(context, step)?;
        }
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        if let Some(step) = &mut self.step {
            step.absorb(context, stage, tally);
            step.lineage.bequeath(context);
        }
    }
}
