//! Plans: the state machines behind the strategies. Each names its next stage from the tally of its last.

use serde::{Deserialize, Serialize};

use crate::findings::Findings;
use crate::problem::Problem;
use crate::{Options, Stage, Tally};

/// What a plan works on.
pub struct Context<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    /// Plans add what they find here. Several plans may take turns on one set of findings.
    pub findings: &'a mut Findings,
}

/// A state machine that orders stages. All of its state is saved with serde between any two calls. Its budgets
/// are counts, never seconds. Its methods run on the coordinator, so work beyond some milliseconds is a stage.
pub trait Plan {
    /// The next stage, or `None` when the plan has nothing more to try.
    fn next(&mut self, context: &mut Context) -> Option<Stage>;

    /// Takes the merged tally of the stage that `next` gave last.
    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally);
}

/// A plan with its own problem and findings: a whole search, or a sub-task of one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attempt<P> {
    pub problem: Problem,
    pub options: Options,
    pub findings: Findings,
    /// The work of the stages so far, in rough microseconds of one core.
    pub spent: u64,
    plan: P,
}

impl<P: Plan> Attempt<P> {
    pub fn new(problem: Problem, options: Options, plan: P) -> Attempt<P> {
        let findings = Findings::new(problem.items.len(), options.top);
        Attempt { problem, options, findings, spent: 0, plan }
    }

    pub fn plan(&self) -> &P {
        &self.plan
    }

    /// The same attempt, with its plan in another form.
    pub fn map_plan<Q>(self, convert: impl FnOnce(P) -> Q) -> Attempt<Q> {
        let Attempt { problem, options, findings, spent, plan } = self;
        Attempt { problem, options, findings, spent, plan: convert(plan) }
    }

    /// See [`Plan::next`].
    pub fn next_stage(&mut self) -> Option<Stage> {
        let mut context = Context { problem: &self.problem, options: &self.options, findings: &mut self.findings };
        self.plan.next(&mut context)
    }

    /// See [`Plan::absorb`].
    pub fn absorb(&mut self, stage: &Stage, tally: &Tally) {
        self.spent = self.spent.saturating_add(stage.work_done(tally));
        let mut context = Context { problem: &self.problem, options: &self.options, findings: &mut self.findings };
        self.plan.absorb(&mut context, stage, tally);
    }
}
