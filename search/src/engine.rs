//! The worker's side of a stage: prepare once, then tally any ranges, on any threads.

use std::ops::Range;
use std::sync::Arc;

use forthwith_spine::{self as spine, Stop, Tally};
use forthwith_vector::Backend;

use crate::stage::Stage;

/// Changes whenever a stage's numbering, its tally or a search's saved state does. Processes with different
/// versions never share a job.
pub const ENGINE_VERSION: u32 = 5;

/// Runs stages, and keeps what one built for the next. Nothing that it keeps changes a tally.
#[derive(Default)]
pub struct Engine(spine::Engine);

impl Engine {
    /// The names of the instruction sets that this processor has, fastest first. An engine uses the first.
    pub fn instruction_sets() -> Vec<&'static str> {
        Backend::available().map(Backend::name).collect()
    }

    /// An engine that uses one of [`Engine::instruction_sets`]. `None` for any other name.
    pub fn with_instruction_set(name: &str) -> Option<Engine> {
        let backend = Backend::available().find(|backend| backend.name() == name)?;
        Some(Engine(spine::Engine::on(backend)))
    }

    /// The instruction set in use: `avx512`, `avx2`, `neon` or `portable`.
    pub fn instruction_set(&self) -> &'static str {
        self.0.backend.name()
    }

    /// A digest of a small fixed search. It is the same on every sound machine with this [`ENGINE_VERSION`].
    pub fn known_search(&self) -> u64 {
        forthwith_full::known_search(&self.0)
    }

    /// Builds what the ranges of a valid stage share, on the current rayon pool. `None` when stopped.
    pub fn prepare(&self, stage: Arc<Stage>, stop: &Stop) -> Option<Prepared> {
        let prepared = self.0.prepare(stage.0.clone(), stop)?;
        Some(Prepared { stage, prepared })
    }
}

/// A stage that is ready to run.
pub struct Prepared {
    stage: Arc<Stage>,
    prepared: spine::Prepared,
}

impl Prepared {
    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// Tallies a range on this thread. `None` when stopped.
    pub fn run(&self, range: Range<u64>, stop: &Stop) -> Option<Tally> {
        self.prepared.run(range, stop)
    }
}
