//! Tables and banks that outlive a stage. Each is built once, and the oldest are dropped to stay under a memory cap.

use std::any::{Any, TypeId};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

struct Entry {
    key: u64,
    bytes: u64,
    /// `None` while a thread builds it.
    value: Option<Arc<dyn Any + Send + Sync>>,
}

impl Entry {
    /// Whether dropping it would free its memory.
    fn is_idle(&self) -> bool {
        self.value.as_ref().is_some_and(|value| Arc::strong_count(value) == 1)
    }
}

#[derive(Default)]
struct Contents {
    /// The most recently used entry is the last.
    entries: Vec<Entry>,
    /// The bytes of all [`Scratch`].
    scratch: u64,
}

impl Contents {
    fn position(&self, key: u64) -> Option<usize> {
        self.entries.iter().position(|entry| entry.key == key)
    }

    /// Drops idle values, oldest first, until `bytes` more fit in `cap`. Says whether they do.
    fn make_room(&mut self, bytes: u64, cap: u64) -> bool {
        let sizes = self.entries.iter().map(|entry| entry.bytes);
        let mut needed = sizes.chain([self.scratch, bytes]).map(u128::from).sum::<u128>();
        self.entries.retain(|entry| {
            let goes = needed > u128::from(cap) && entry.is_idle();
            if goes {
                needed -= u128::from(entry.bytes);
            }
            !goes
        });
        needed <= u128::from(cap)
    }
}

#[derive(Default)]
struct Shared {
    contents: Mutex<Contents>,
    /// A build has ended, or scratch was given back.
    changed: Condvar,
}

/// A handle: its clones share their contents.
#[derive(Clone, Default)]
pub struct Cache(Arc<Shared>);

impl Cache {
    /// The value for a key, which must hold all that the value depends on. `None` when `build` was stopped.
    ///
    /// Threads that ask for a value while it is built wait for it, and if that build is stopped, one of them builds.
    /// Before a value that may grow to `bytes` is built, older ones that nobody holds are dropped until all fit in
    /// `cap`. A build may use rayon, and may ask for other keys.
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

        let mut contents = self.contents();
        while let Some(index) = contents.position(key) {
            if let Some(value) = contents.entries[index].value.clone() {
                contents.entries[index..].rotate_left(1);
                return value.downcast().ok();
            }
            if !may_wait() {
                drop(contents);
                return build().map(Arc::new);
            }
            contents = self.wait(contents);
        }
        contents.make_room(bytes, cap);
        contents.entries.push(Entry { key, bytes, value: None });
        drop(contents);

        let mut building = Building { cache: self, key, value: None };
        let value = Arc::new(build()?);
        building.value = Some(value.clone());
        Some(value)
    }

    /// Drops the oldest values that nobody holds until `bytes` more fit in `cap`.
    pub fn make_room(&self, bytes: u64, cap: u64) {
        self.contents().make_room(bytes, cap);
    }

    /// Counts memory that one thread needs for itself, until the result is dropped. While it does not fit in `cap`
    /// and other threads have some, it waits: so more threads never take more memory. Never hold two at once.
    pub fn scratch(&self, bytes: u64, cap: u64) -> Scratch<'_> {
        let mut contents = self.contents();
        while !contents.make_room(bytes, cap) && contents.scratch > 0 && may_wait() {
            contents = self.wait(contents);
        }
        contents.scratch += bytes;
        Scratch { cache: self, bytes }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, contents: MutexGuard<'a, Contents>) -> MutexGuard<'a, Contents> {
        self.0.changed.wait(contents).unwrap_or_else(PoisonError::into_inner)
    }
}

/// A thread of rayon's runs one task on top of another, so what it would wait for may lie below it on its own stack.
/// It builds a copy instead. A worker's threads are not rayon's.
fn may_wait() -> bool {
    rayon::current_thread_index().is_none()
}

/// Ends a build and wakes those who wait for it, also after a stop or a panic.
struct Building<'a> {
    cache: &'a Cache,
    key: u64,
    value: Option<Arc<dyn Any + Send + Sync>>,
}

impl Drop for Building<'_> {
    fn drop(&mut self) {
        let mut contents = self.cache.contents();
        if let Some(index) = contents.position(self.key) {
            let entry = contents.entries.remove(index);
            if self.value.is_some() {
                contents.entries.push(Entry { value: self.value.take(), ..entry });
            }
        }
        self.cache.0.changed.notify_all();
    }
}

/// See [`Cache::scratch`].
#[must_use]
pub struct Scratch<'a> {
    cache: &'a Cache,
    bytes: u64,
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        self.cache.contents().scratch -= self.bytes;
        self.cache.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
    use std::thread;
    use std::time::Duration;

    use super::*;

    fn on_eight_threads(task: impl Fn() + Sync) {
        thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(&task))));
    }

    fn has(cache: &Cache, key: &str) -> bool {
        cache.get_or_build::<u8>(key, 0, u64::MAX, || None).is_some()
    }

    #[test]
    fn many_threads_share_one_build_and_a_stopped_one_is_taken_over() {
        let cache = Cache::default();
        let builds = AtomicU64::new(0);
        let served = AtomicU64::new(0);
        on_eight_threads(|| {
            let stopped_at_first = || {
                thread::sleep(Duration::from_millis(20));
                (builds.fetch_add(1, SeqCst) > 0).then_some(1)
            };
            served.fetch_add(cache.get_or_build("bank", 1, 10, stopped_at_first).map_or(0, |one| *one), SeqCst);
        });
        assert_eq!((builds.into_inner(), served.into_inner()), (2, 7));
    }

    #[test]
    fn the_oldest_value_that_nobody_holds_makes_room() {
        let cache = Cache::default();
        let build = |key| cache.get_or_build(key, 10, 30, || Some(0u8));
        let _held = build("held");
        for key in ["used again", "old", "used again", "new"] {
            build(key);
        }
        assert_eq!(["held", "used again", "old", "new"].map(|key| has(&cache, key)), [true, true, false, true]);
    }

    #[test]
    fn scratch_stays_under_the_cap_on_any_number_of_threads() {
        let cache = Cache::default();
        let in_use = AtomicU64::new(0);
        on_eight_threads(|| {
            let _scratch = cache.scratch(40, 100);
            assert!(in_use.fetch_add(40, SeqCst) + 40 <= 100);
            thread::sleep(Duration::from_millis(5));
            in_use.fetch_sub(40, SeqCst);
        });
    }

    #[test]
    fn a_thread_of_rayon_never_waits_for_a_build_below_it() {
        let cache = Cache::default();
        let inner = || cache.get_or_build("bank", 1, 10, || Some(1)).map(|value| *value + 1);
        let outer = cache.get_or_build("bank", 1, 10, || rayon::join(inner, || ()).0);
        assert_eq!(outer.as_deref(), Some(&2));
    }
}
