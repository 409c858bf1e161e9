//! The order of an inquiry's stages. A comparison gets a glance, then the solver in earnest, then a run on every input.

use forthwith_spine::{Context, Plan, Stage, Tally};
use serde::{Deserialize, Serialize};

use super::step::{Decision, InquiryStep, found_in, slots, sweep_micros};
use super::{Comparison, Question, Reply};
use crate::{Method, Verdict};

/// The work of the first attempt, which settles most pairs.
const GLANCE_MICROS: u64 = 300_000;
/// The solver's second attempt gets this part of the comparison's work, and at most this part of a sweep's.
const SOLVER_SHARE: u64 = 20;
const SHARE_OF_A_SWEEP: u64 = 5;

/// The plan of a job that has a question.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Inquiry {
    Asking(InquiryStep),
    Done(Reply),
}

impl Inquiry {
    /// For the question in a job's options.
    pub fn new(question: &str) -> Inquiry {
        match Question::parse(question) {
            Ok(Question::Compare(comparison)) => Inquiry::Asking(InquiryStep::Decide(comparison, GLANCE_MICROS)),
            Ok(Question::Shorten(passages, rules)) => Inquiry::Asking(InquiryStep::Shorten(passages, rules)),
            Err(cause) => Inquiry::ended(Verdict::Unknown(cause)),
        }
    }

    /// The reply, once there is one.
    pub fn reply(&self) -> Option<&Reply> {
        if let Inquiry::Done(reply) = self { Some(reply) } else { None }
    }

    fn ended(verdict: Verdict) -> Inquiry {
        Inquiry::Done(Reply::Verdict(verdict))
    }

    fn after_deciding(comparison: &Comparison, micros: u64, (verdict, cost): Decision) -> Inquiry {
        let Verdict::Unknown(reason) = verdict else { return Inquiry::ended(verdict) };
        let sweep = cost.map(|cost| (cost, sweep_micros(comparison, cost)));
        let earnest =
            (comparison.micros / SOLVER_SHARE).min(sweep.map_or(u64::MAX, |sweep| sweep.1 / SHARE_OF_A_SWEEP));
        match sweep {
            _ if earnest > 2 * micros => Inquiry::Asking(InquiryStep::Decide(comparison.clone(), earnest)),
            Some((cost, work)) if work <= comparison.micros => {
                Inquiry::Asking(InquiryStep::Sweep(comparison.clone(), cost))
            }
            Some((_, work)) => {
                let seconds = work.div_ceil(1_000_000);
                Inquiry::ended(Verdict::Unknown(format!("{reason}; a run on every input needs --effort {seconds}s")))
            }
            None => Inquiry::ended(Verdict::Unknown(reason)),
        }
    }
}

impl Plan for Inquiry {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let Inquiry::Asking(step) = self else { return None };
        Some(Stage::new(context.problem.clone(), step.clone(), context.options))
    }

    fn absorb(&mut self, _: &mut Context, _: &Stage, tally: &Tally) {
        let Inquiry::Asking(step) = &*self else { return };
        let whole = 0..tally.counters.len();
        let unreadable = || Verdict::Unknown("a worker's result cannot be read".into());
        *self = match step {
            InquiryStep::Decide(comparison, micros) => {
                let decision = found_in(tally, whole).unwrap_or_else(|| (unreadable(), None));
                Inquiry::after_deciding(comparison, *micros, decision)
            }
            InquiryStep::Sweep(..) if tally.solved_at.is_none() => Inquiry::ended(Verdict::Equal(Method::Sweep)),
            InquiryStep::Sweep(..) => Inquiry::ended(found_in(tally, whole).unwrap_or_else(unreadable)),
            InquiryStep::Shorten(passages, _) => {
                let rewrites = slots(passages).map(|slot| found_in(tally, slot).unwrap_or_default());
                Inquiry::Done(Reply::Rewrites(rewrites.collect()))
            }
        };
    }
}
