//! The threads that prepare stages and search them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

pub struct Pool {
    threads: ThreadPool,
    /// The tasks that are running or queued.
    tasks: Arc<AtomicUsize>,
}

impl Pool {
    pub fn new(threads: usize) -> Result<Pool, ThreadPoolBuildError> {
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
        Ok(Pool { threads: builder.thread_name(|index| format!("search-{index}")).build()?, tasks: Arc::default() })
    }

    pub fn threads(&self) -> usize {
        self.threads.current_num_threads()
    }

    pub fn spawn(&self, task: impl FnOnce() + Send + 'static) {
        let tasks = self.tasks.clone();
        tasks.fetch_add(1, Ordering::Relaxed);
        self.threads.spawn(move || {
            task();
            tasks.fetch_sub(1, Ordering::Relaxed);
        });
    }

    pub fn has_idle_thread(&self) -> bool {
        self.tasks.load(Ordering::Relaxed) < self.threads()
    }
}
