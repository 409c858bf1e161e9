//! Every space and plan that a search can use, and the names of the parts that can be switched off. A new engine
//! is added here, and nowhere else in this crate.

use forthwith_evolution::{Allowance, AnyStrategy, Base, Selection, Split};
use forthwith_full::{Full, Mode};
use forthwith_mining::Mine;
use forthwith_proof::{Inquiry, Reply};
use forthwith_spine::{AnySpace, Context, Options, Plan, Stage, Strategy, Tally};
use forthwith_synthesis::Synthesis;
use serde::{Deserialize, Serialize};

use crate::auto::{Auto, Shorten};

macro_rules! spaces {
    ($($name:ident($space:ty),)*) => {
        /// A space in the form in which it is sent and saved.
        #[derive(Serialize, Deserialize)]
        pub(crate) enum SentSpace {
            $($name($space),)*
        }

        impl SentSpace {
            /// `None` for a space that is not listed here.
            pub fn of(space: &AnySpace) -> Option<SentSpace> {
                None$(.or_else(|| space.get::<$space>().cloned().map(SentSpace::$name)))*
            }

            pub fn into_any(self) -> AnySpace {
                match self {
                    $(SentSpace::$name(space) => space.into(),)*
                }
            }
        }
    };
}

spaces! {
    Shrink(forthwith_shrink::Shrinking),
    Round(forthwith_synthesis::Round),
    Joint(forthwith_synthesis::Joint),
    Full(forthwith_full::Length),
    Sampling(forthwith_evolution::Sampling),
    Inquiry(forthwith_proof::InquiryStep),
    Matching(forthwith_mining::Matching),
    Solving(forthwith_mining::Solving),
}

/// The names that `Options::without` takes.
pub(crate) fn parts() -> Vec<&'static str> {
    [vec![forthwith_full::NAME, forthwith_shrink::NAME], forthwith_synthesis::parts()].concat()
}

/// The plan of any strategy.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum AnyPlan {
    Auto(Box<Auto>),
    Shorten(Box<Shorten>),
    Full(Full),
    Structured(Box<Synthesis>),
    Base(Box<Base>),
    Selection(Box<Selection>),
    Split(Box<Split<AnyPlan>>),
    Inquiry(Box<Inquiry>),
    Mine(Box<Mine>),
}

impl AnyPlan {
    /// Its search for descriptions, if it has one.
    pub fn synthesis(&self) -> Option<&Synthesis> {
        match self {
            AnyPlan::Auto(plan) => Some(&plan.synthesis),
            AnyPlan::Shorten(plan) => Some(&plan.synthesis),
            AnyPlan::Structured(plan) => Some(plan),
            AnyPlan::Full(_)
            | AnyPlan::Base(_)
            | AnyPlan::Selection(_)
            | AnyPlan::Split(_)
            | AnyPlan::Inquiry(_)
            | AnyPlan::Mine(_) => None,
        }
    }

    /// The plan of a mining job.
    pub fn mine(&self) -> Option<&Mine> {
        if let AnyPlan::Mine(plan) = self { Some(plan) } else { None }
    }

    fn plan(&mut self) -> &mut dyn Plan {
        match self {
            AnyPlan::Auto(plan) => plan.as_mut(),
            AnyPlan::Shorten(plan) => plan.as_mut(),
            AnyPlan::Full(plan) => plan,
            AnyPlan::Structured(plan) => plan.as_mut(),
            AnyPlan::Base(plan) => plan.as_mut(),
            AnyPlan::Selection(plan) => plan.as_mut(),
            AnyPlan::Split(plan) => plan.as_mut(),
            AnyPlan::Inquiry(plan) => plan.as_mut(),
            AnyPlan::Mine(plan) => plan.as_mut(),
        }
    }

    /// The reply to the job's question, if it has both.
    pub fn reply(&self) -> Option<Reply> {
        if let AnyPlan::Inquiry(plan) = self { plan.reply().cloned() } else { None }
    }
}

impl AnyStrategy for AnyPlan {
    fn of(options: &Options) -> AnyPlan {
        if let Some(question) = &options.question {
            return AnyPlan::Inquiry(Box::new(Inquiry::new(question)));
        }
        if let Some(mine) = Mine::new(options) {
            return AnyPlan::Mine(Box::new(mine));
        }
        match options.strategy {
            Strategy::Auto if options.start.is_some() => AnyPlan::Shorten(Box::default()),
            Strategy::Auto => AnyPlan::Auto(Box::default()),
            Strategy::Full => AnyPlan::Full(Full::new(Mode::Count)),
            Strategy::Structured => AnyPlan::Structured(Box::default()),
            Strategy::Random | Strategy::Markov | Strategy::Base => {
                AnyPlan::Base(Box::new(Base::new(options.strategy)))
            }
            Strategy::Words | Strategy::Genes => AnyPlan::Selection(Box::default()),
            Strategy::Split => AnyPlan::Split(Box::default()),
            // `Strategy` is released as non-exhaustive, so the compiler cannot check this list.
            other => unreachable!("no plan is registered for the strategy {other:?}"),
        }
    }

    fn split(allowance: Allowance) -> AnyPlan {
        AnyPlan::Split(Box::new(Split::within(allowance)))
    }
}

impl From<Full> for AnyPlan {
    fn from(plan: Full) -> AnyPlan {
        AnyPlan::Full(plan)
    }
}

impl Plan for AnyPlan {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        self.plan().next(context)
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        self.plan().absorb(context, stage, tally);
    }
}
