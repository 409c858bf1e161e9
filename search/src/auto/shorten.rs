//! The schedule of `shrink`: three ways to a shorter program share the work equally.
//!
//! The shrinker edits the best program; the structured search writes a new one from the items alone; and the full
//! search works up from the shortest lengths, until it meets the other two.

use forthwith_full::Mode;
use forthwith_shrink::{Effort, Shrink};
use forthwith_spine::{Context, Findings, Found, Plan, Stage, Tally};
use forthwith_synthesis::Synthesis;
use serde::{Deserialize, Serialize};

use super::enumeration::Enumeration;

/// The microseconds of one core that each way gets in a search that ends by itself.
const EFFORT: u64 = 4_000_000;
const HEAD_START: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Way {
    Edit,
    Rewrite,
    Enumerate,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shorten {
    turn: Way,
    shrink: Shrink,
    pub synthesis: Synthesis,
    /// The structured search has findings of its own, since a known solution would end it.
    rewritten: Option<Findings>,
    enumeration: Option<Enumeration>,
}

impl Default for Shorten {
    fn default() -> Shorten {
        let shrink = Shrink::new(Effort::Deep);
        Shorten { turn: Way::Edit, shrink, synthesis: Synthesis::default(), rewritten: None, enumeration: None }
    }
}

impl Plan for Shorten {
    fn next(&mut self, context: &mut Context) -> Option<Stage> {
        let (problem, options) = (context.problem, context.options);
        let enumeration = self.enumeration.get_or_insert_with(|| Enumeration::new(context));
        let findings = self.rewritten.get_or_insert_with(|| Findings::new(problem.items.len(), options.top));
        enumeration.cover_solution(context);

        let limit = if options.open_ended { u64::MAX } else { EFFORT };
        let (edited, rewritten) = (self.shrink.spent(), self.synthesis.spent());
        let share = (edited.max(rewritten) + HEAD_START).saturating_sub(enumeration.spent);
        let [first, second] = if edited <= rewritten { [Way::Edit, Way::Rewrite] } else { [Way::Rewrite, Way::Edit] };
        for (way, budget) in [(Way::Enumerate, share), (first, limit), (second, limit), (Way::Enumerate, limit)] {
            self.turn = way;
            let stage = match way {
                _ if context.findings.is_shortest() => None,
                Way::Enumerate => enumeration.next(Mode::Find, budget, context),
                Way::Edit => self.shrink.next(context),
                Way::Rewrite if rewritten < budget => self.synthesis.next(&mut Context { problem, options, findings }),
                Way::Rewrite => None,
            };
            if stage.is_some() {
                return stage;
            }
        }
        None
    }

    fn absorb(&mut self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let (problem, options) = (context.problem, context.options);
        match (self.turn, &mut self.enumeration, &mut self.rewritten) {
            (Way::Enumerate, Some(enumeration), _) => enumeration.absorb(context, stage, tally),
            (Way::Rewrite, _, Some(findings)) => {
                self.synthesis.absorb(&mut Context { problem, options, findings }, stage, tally);
                let best = findings.solution().map(|best| Found::measure(best.clone(), &problem.items, problem.steps));
                context.findings.extend_by(findings.solver.as_deref(), best);
            }
            _ => self.shrink.absorb(context, stage, tally),
        }
    }
}
