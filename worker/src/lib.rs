//! Forthwith's worker: it asks a coordinator for leases, searches them on a pool of threads, and reports the tallies.
//!
//! This library is what the `worker` program and the coordinator's built-in worker share. It is not for other
//! programs, and may change in any release.
//!
//! A worker starts its threads when it is made, and [`Worker::work`] then joins a coordinator.
//!
//! ```
//! use forthwith_search::Engine;
//! use forthwith_worker::{Error, Settings, Worker};
//!
//! let with = |threads| Settings { name: "example".into(), threads, memory: 1 << 30, engine: Engine::default() };
//! assert!(Worker::new(with(Some(2))).is_ok());
//! assert!(matches!(Worker::new(with(Some(0))), Err(Error::Threads)));
//! ```
#![doc(hidden)]

mod activity;
mod attachments;
mod batch;
mod leases;
mod memory;
mod pool;
mod session;
mod stages;

use std::num::NonZero;
use std::sync::Arc;

use forthwith_proto::v1::JoinRequest;
use forthwith_proto::{Link, MAX_THREADS};
use forthwith_search::{ENGINE_VERSION, Engine};

pub use crate::activity::Activity;
pub use crate::memory::available_memory;
use crate::pool::Pool;
use crate::session::Session;
use crate::stages::Stages;

pub struct Settings {
    /// How the coordinator lists it.
    pub name: String,
    /// By default, as many as the process may run at once.
    pub threads: Option<usize>,
    /// The most bytes that a stage may need.
    pub memory: u64,
    pub engine: Engine,
}

/// Why a worker cannot start, or go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("--threads must be from 1 to {MAX_THREADS}")]
    Threads,
    #[error("cannot start the threads: {0}")]
    Pool(#[from] rayon::ThreadPoolBuildError),
    #[error("the coordinator refused: {0}")]
    Refused(String),
}

pub struct Worker {
    introduction: JoinRequest,
    engine: Engine,
    pool: Arc<Pool>,
    activity: Activity,
}

impl Worker {
    pub fn new(Settings { name, threads, memory, engine }: Settings) -> Result<Worker, Error> {
        let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        if !(1..=MAX_THREADS as usize).contains(&threads) {
            return Err(Error::Threads);
        }
        let introduction = JoinRequest {
            worker: rand::random(),
            name,
            threads: threads as u32,
            memory,
            instruction_set: engine.instruction_set().into(),
            engine_version: ENGINE_VERSION,
            known_search: 0,
        };
        Ok(Worker { introduction, engine, pool: Arc::new(Pool::new(threads)?), activity: Activity::default() })
    }

    /// Tells whether it has work, also once [`Worker::work`] has taken it.
    pub fn activity(&self) -> Activity {
        self.activity.clone()
    }

    /// Works until the coordinator refuses it, through any break in the connection. Dropping the future stops the
    /// threads and hands back the leases.
    pub async fn work(mut self, link: Link) -> Error {
        // Inside the coordinator's process there is no other engine to differ from.
        if let Link::Remote { .. } = link {
            self.introduction.known_search = self.engine.known_search();
        }
        let stages = Stages::new(self.engine, self.pool.clone(), self.introduction.memory);
        let session = Arc::new(Session::new(link, self.introduction));
        tokio::select! {
            error = session.attend() => error,
            error = leases::take_leases(session.clone(), stages, self.pool, self.activity) => error,
        }
    }
}
