//! Plans: the state machines behind the strategies. Each names its next stage from the tally of its last.

use serde::{Deserialize, Serialize};

use crate::auto::{Auto, Shorten};
use crate::evolution::{Base, Selection, Split};
use crate::findings::Findings;
use crate::full::{Full, Mode};
use crate::problem::Problem;
use crate::structured::Structured;
use crate::{Options, Stage, Strategy, Tally};

/// What a plan works on.
pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    /// Plans add what they find here. Several plans may take turns on one set of findings.
    pub findings: &'a mut Findings,
}

/// A state machine that orders stages. All of its state is saved with serde between any two calls. Its budgets
/// are counts, never seconds. Its methods run on the coordinator, so work beyond some milliseconds is a stage.
pub(crate) trait Plan {
    /// The next stage, or `None` when the plan has nothing more to try.
    fn next(&mut self, context: &mut Context) -> Option<Stage>;

    /// Takes the merged tally of the stage that `next` gave last.
    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally);
}

/// The plan of any strategy.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum AnyPlan {
    Auto(Box<Auto>),
    Shorten(Box<Shorten>),
    Full(Full),
    Structured(Structured),
    Base(Box<Base>),
    Selection(Box<Selection>),
    Split(Box<Split>),
}

impl AnyPlan {
    pub fn new(options: &Options) -> AnyPlan {
        match options.strategy {
            Strategy::Auto if options.start.is_some() => AnyPlan::Shorten(Box::default()),
            Strategy::Auto => AnyPlan::Auto(Box::default()),
            Strategy::Full => AnyPlan::Full(Full::new(Mode::Count)),
            Strategy::Structured => AnyPlan::Structured(Structured::default()),
            Strategy::Random | Strategy::Markov | Strategy::Base => {
                AnyPlan::Base(Box::new(Base::new(options.strategy)))
            }
            Strategy::Words | Strategy::Genes => AnyPlan::Selection(Box::default()),
            Strategy::Split => AnyPlan::Split(Box::default()),
        }
    }

    pub fn plan(&mut self) -> &mut dyn Plan {
        match self {
            AnyPlan::Auto(plan) => plan.as_mut(),
            AnyPlan::Shorten(plan) => plan.as_mut(),
            AnyPlan::Full(plan) => plan,
            AnyPlan::Structured(plan) => plan,
            AnyPlan::Base(plan) => plan.as_mut(),
            AnyPlan::Selection(plan) => plan.as_mut(),
            AnyPlan::Split(plan) => plan.as_mut(),
        }
    }
}

/// A plan with its own problem and findings: a whole search, or a sub-task of one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Attempt {
    pub problem: Problem,
    pub options: Options,
    pub findings: Findings,
    plan: AnyPlan,
}

impl Attempt {
    pub fn new(problem: Problem, options: Options) -> Attempt {
        let findings = Findings::new(problem.items.len(), options.top);
        Attempt { plan: AnyPlan::new(&options), problem, options, findings }
    }

    /// An attempt whose plan is not the one that its strategy begins with.
    pub fn with_plan(problem: Problem, options: Options, plan: AnyPlan) -> Attempt {
        Attempt { plan, ..Attempt::new(problem, options) }
    }

    /// The work so far in rough microseconds of one core, if the plan counts it.
    pub fn spent(&self) -> Option<u64> {
        if let AnyPlan::Structured(plan) = &self.plan { Some(plan.spent()) } else { None }
    }

    /// See [`Plan::next`].
    pub fn next(&mut self) -> Option<Stage> {
        let mut context = Context { problem: &self.problem, options: &self.options, findings: &mut self.findings };
        self.plan.plan().next(&mut context)
    }

    /// See [`Plan::absorb`].
    pub fn absorb(&mut self, stage: &Stage, tally: &Tally) {
        let mut context = Context { problem: &self.problem, options: &self.options, findings: &mut self.findings };
        self.plan.plan().absorb(&mut context, stage, tally);
    }
}
