//! Looks for other short solutions that are not the answer's function, when the items are few.
//!
//! A tally keeps one program for each behaviour, and on the items all solutions behave alike. So these stages have
//! further inputs, of no weight, on which rivals can behave differently.

use forthwith_full as full;
use forthwith_full::Mode;
use forthwith_language::Item;
use forthwith_spine::{Context, Found, Problem, Stage, Tally};
use serde::{Deserialize, Serialize};

use crate::doubt::{self, RIVAL_BYTES};

const PROBES: usize = 8;
const RIVALS_A_LENGTH: usize = 6;
const MOST_NANOSECONDS: f64 = 1e8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Rivals {
    lengths_tried: usize,
}

impl Rivals {
    /// `problem` has the search's items, and settings that an enumeration can afford.
    pub fn next(&mut self, problem: &Problem, context: &Context) -> Option<Stage> {
        let answer = context.findings.solution()?;
        let length = answer.length().max(1) + self.lengths_tried;
        let longest = (answer.length() + RIVAL_BYTES).min(context.options.max_len.unwrap_or(usize::MAX));
        if length > longest || !context.options.uses(full::NAME) || !doubt::too_few(&problem.items, longest) {
            return None;
        }
        let (probes, outputs) = (doubt::probes(&problem.items), &problem.items[0].outputs);
        let spread = probes.iter().step_by(probes.len().div_ceil(PROBES).max(1));
        let extra = spread.map(|inputs| Item { inputs: inputs.clone(), outputs: outputs.clone(), line: 0 });
        let probed = problem.with_items(problem.items.iter().cloned().chain(extra).collect());
        if probes.is_empty() || full::estimate(&probed, length, Mode::Count).nanoseconds > MOST_NANOSECONDS {
            return None;
        }
        self.lengths_tried += 1;
        let weights = (0..probed.items.len()).map(|index| u32::from(index < problem.items.len())).collect();
        let (floor, stage) = (problem.items.len() as u64, full::stage(probed, length, Mode::Count, context.options));
        Some(Stage { weights, floor, top: RIVALS_A_LENGTH, stops_at_solution: false, ..stage })
    }

    pub fn absorb(&self, context: &mut Context, stage: &Stage, tally: &Tally) {
        let Problem { items, steps, .. } = context.problem;
        let listings = tally.top.iter().map(|partial| stage.problem.listing(&partial.program));
        context.findings.extend(listings.map(|listing| Found::measure(listing, items, *steps)));
    }
}
