//! What a worker lends to every space that it prepares.

use forthwith_vector::Backend;

use crate::cache::Cache;

/// Runs stages, and keeps what one built for the next. Nothing that it keeps changes a tally.
///
/// Its clones share one cache, so a runner may keep one.
#[derive(Clone, Default)]
pub struct Engine {
    pub cache: Cache,
    pub backend: Backend,
}

impl Engine {
    /// An engine with an empty cache that uses this instruction set.
    pub fn on(backend: Backend) -> Engine {
        Engine { cache: Cache::default(), backend }
    }
}
