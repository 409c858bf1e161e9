//! The worker's side of a stage: prepare once, then tally any ranges, on any threads.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::cache::Cache;
use crate::vector::Backend;
use crate::{Stage, Tally};

/// Changes whenever a stage's numbering, its tally or a search's saved state does. Processes with different
/// versions never share a job.
pub const ENGINE_VERSION: u32 = 2;

/// A flag that ends work within some tens of milliseconds. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks the work to end.
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the work should end.
    #[inline]
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A prepared space.
pub(crate) trait Runner: Send + Sync {
    /// Tallies a range on this thread. `None` when stopped.
    ///
    /// The tally is a pure function of the stage and the range, and equals the merge of those of the range's
    /// parts. Its programs are as [`Stage::measure`] gives them, and none is below the stage's floor.
    fn run(&self, stage: &Stage, range: Range<u64>, stop: &Stop) -> Option<Tally>;
}

/// Runs stages, and keeps what one built for the next. Nothing that it keeps changes a tally.
#[derive(Default)]
pub struct Engine {
    pub(crate) cache: Cache,
    pub(crate) backend: Backend,
}

impl Engine {
    /// The names of the instruction sets that this processor has, fastest first. An engine uses the first.
    pub fn instruction_sets() -> Vec<&'static str> {
        Backend::available().map(Backend::name).collect()
    }

    /// An engine that uses one of [`Engine::instruction_sets`]. `None` for any other name.
    pub fn with_instruction_set(name: &str) -> Option<Engine> {
        let backend = Backend::available().find(|backend| backend.name() == name)?;
        Some(Engine { backend, ..Engine::default() })
    }

    /// The instruction set in use: `avx512`, `avx2`, `neon` or `portable`.
    pub fn instruction_set(&self) -> &'static str {
        self.backend.name()
    }

    /// A digest of a small fixed search. It is the same on every sound machine with this [`ENGINE_VERSION`].
    pub fn known_search(&self) -> u64 {
        crate::full::known_search(self)
    }

    /// Builds what the ranges of a valid stage share, on the current rayon pool. `None` when stopped.
    pub fn prepare(&self, stage: Arc<Stage>, stop: &Stop) -> Option<Prepared> {
        let runner = stage.space.numbered().prepare(&stage, self, stop)?;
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
