//! Tables and banks that outlive a stage, dropped oldest first to stay under the memory cap.

use std::any::{Any, TypeId};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

struct Entry {
    key: u64,
    bytes: u64,
    value: Arc<dyn Any + Send + Sync>,
}

/// The most recently used entry is the last.
#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Entry>>);

impl Cache {
    /// The value for a key, which must hold all that the value depends on. Before a value that may grow to `bytes`
    /// is built, older ones are dropped until all fit in `cap`. `None` when `build` was stopped.
    pub fn get_or_build<T: Any + Send + Sync>(
        &self,
        key: impl Hash,
        bytes: u64,
        cap: u64,
        build: impl FnOnce() -> Option<T>,
    ) -> Option<Arc<T>> {
        let mut hasher = DefaultHasher::new();
        (TypeId::of::<T>(), key).hash(&mut hasher);
        let key = hasher.finish();
        let value = match self.take(key) {
            Some(value) => value,
            None => {
                self.make_room(bytes, cap);
                Arc::new(build()?)
            }
        };
        self.entries().push(Entry { key, bytes, value: value.clone() });
        Some(value)
    }

    /// Drops the oldest values until `bytes` more fit in `cap`.
    pub fn make_room(&self, bytes: u64, cap: u64) {
        let mut entries = self.entries();
        while !entries.is_empty() && entries.iter().map(|entry| entry.bytes).sum::<u64>().saturating_add(bytes) > cap {
            entries.remove(0);
        }
    }

    fn take<T: Any + Send + Sync>(&self, key: u64) -> Option<Arc<T>> {
        let mut entries = self.entries();
        let index = entries.iter().position(|entry| entry.key == key)?;
        entries.remove(index).value.downcast().ok()
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
