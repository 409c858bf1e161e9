//! The worker's side of a stage: prepare once, then tally any ranges, on any threads.

use std::ops::Range;
use std::sync::Arc;

use forthwith_language::Stop;

use crate::engine::Engine;
use crate::stage::{Runner, Stage};
use crate::tally::Tally;

impl Engine {
    /// Builds what the ranges of a valid stage share, on the current rayon pool. `None` when stopped.
    pub fn prepare(&self, stage: Arc<Stage>, stop: &Stop) -> Option<Prepared> {
        let runner = stage.space.prepare(&stage, self, stop)?;
        Some(Prepared { size: stage.size(), stage, runner })
    }
}

/// A stage that is ready to run.
pub struct Prepared {
    stage: Arc<Stage>,
    size: u64,
    runner: Box<dyn Runner>,
}

impl Prepared {
    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// Tallies a range on this thread. `None` when stopped.
    pub fn run(&self, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        let range = range.start..range.end.min(self.size);
        if range.is_empty() { Some(Tally::default()) } else { self.runner.run(&self.stage, range, stop) }
    }
}
