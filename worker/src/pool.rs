//! The threads that prepare stages, and those that search them.
//!
//! Preparing uses rayon. Searching has plain threads of its own, because a thread of rayon's must never wait for the
//! engine's cache: it would build its own copy of each list, and take memory beyond the limit.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

const STACK_BYTES: usize = 8 << 20;

type Task = Box<dyn FnOnce() + Send>;

pub struct Pool {
    preparing: ThreadPool,
    searching: mpsc::Sender<Task>,
    /// The tasks of searching that are running or queued.
    tasks: Arc<AtomicUsize>,
}

impl Pool {
    pub fn new(threads: usize) -> Result<Pool, ThreadPoolBuildError> {
        let (searching, queue) = mpsc::channel::<Task>();
        let queue = Arc::new(Mutex::new(queue));
        let start_pair = |preparer: ThreadBuilder| {
            let named =
                |job| thread::Builder::new().name(format!("{job}-{}", preparer.index())).stack_size(STACK_BYTES);
            let queue = queue.clone();
            let tasks = std::iter::from_fn(move || queue.lock().ok()?.recv().ok());
            named("search").spawn(move || tasks.for_each(|task| task()))?;
            named("prepare").spawn(move || preparer.run()).map(drop)
        };
        let preparing = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(start_pair).build()?;
        Ok(Pool { preparing, searching, tasks: Arc::default() })
    }

    pub fn threads(&self) -> usize {
        self.preparing.current_num_threads()
    }

    pub fn prepare(&self, task: impl FnOnce() + Send + 'static) {
        self.preparing.spawn(task);
    }

    pub fn search(&self, task: impl FnOnce() + Send + 'static) {
        let tasks = self.tasks.clone();
        tasks.fetch_add(1, Ordering::Relaxed);
        let counted = move || {
            task();
            tasks.fetch_sub(1, Ordering::Relaxed);
        };
        self.searching.send(Box::new(counted)).expect("the threads live as long as the pool");
    }

    pub fn has_idle_thread(&self) -> bool {
        self.tasks.load(Ordering::Relaxed) < self.threads()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_that_search_are_not_rayons_and_so_may_wait_for_memory() {
        let pool = Pool::new(2).unwrap();
        let (searching, searched) = mpsc::channel();
        let (preparing, prepared) = mpsc::channel();
        pool.search(move || searching.send(rayon::current_thread_index().is_some()).unwrap());
        pool.prepare(move || preparing.send(rayon::current_thread_index().is_some()).unwrap());
        assert_eq!((searched.recv(), prepared.recv()), (Ok(false), Ok(true)));
    }
}
