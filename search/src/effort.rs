//! `--effort`: the work that a search has done, and where it ends.
//!
//! Each space states its work from counts alone, in rough microseconds of one core. The stage that would pass the
//! limit is cut to its first numbers. So where a search ends depends on no clock and no worker.

use forthwith_spine::{Options, Stage, Tally};
use serde::{Deserialize, Serialize};

/// What it takes to plan and hand out a stage, however small. With it, endless small stages end too.
const LEAST_WORK: u64 = 50;
const MICROS_A_SECOND: f64 = 1e6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Effort {
    spent: u64,
    limit: Option<u64>,
}

impl Effort {
    pub fn new(options: &Options) -> Effort {
        Effort { spent: 0, limit: options.effort.map(|seconds| (seconds * MICROS_A_SECOND).round() as u64) }
    }

    /// As much of the stage as is left to pay for.
    pub fn afford(&self, stage: Stage) -> Option<Stage> {
        match self.limit {
            None => Some(stage),
            Some(limit) if self.spent < limit => stage.cut_to(limit - self.spent),
            Some(_) => None,
        }
    }

    /// Counts a stage whose merged tally is in.
    pub fn spend(&mut self, stage: &Stage, tally: &Tally) {
        self.spent = self.spent.saturating_add(stage.work_done(tally).max(LEAST_WORK));
    }

    /// The work so far, in rough seconds of one core.
    pub fn seconds(&self) -> f64 {
        seconds(self.spent)
    }
}

pub(crate) fn seconds(micros: u64) -> f64 {
    micros as f64 / MICROS_A_SECOND
}
