//! The service: the ledger, given a clock, threads and a store. [`Service`] is the handle through which gRPC and the
//! page reach it.

mod attachments;
mod grpc;
mod guard;
mod jobs;
mod leases;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use forthwith_proto::v1::Notice;
pub use guard::guard;
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, mpsc, oneshot, watch};
use tokio::time::MissedTickBehavior;
use tonic::Status;

use crate::error::Error;
use crate::ledger::{Answer, Chore, Effect, Ledger, Refused, Settings, TICK, Waiting, WorkerId};
use crate::store::{Commits, Keeper, Store, StoreError};

/// Clones share one service.
#[derive(Clone)]
pub struct Service(Arc<Inner>);

struct Inner {
    state: Mutex<State>,
    started: Instant,
    runtime: Handle,
    keeper: Keeper,
    /// The store's folder, for messages.
    folder: String,
    local: bool,
    /// Why no job can go on, when the built-in worker has stopped.
    given_up: OnceLock<String>,
    /// Changes whenever a job ends.
    ended: watch::Sender<()>,
    /// Held while a resting job is looked for or loaded, so that it is resumed once.
    resuming: tokio::sync::Mutex<()>,
    /// Each limits how much of one kind of slow work runs at once.
    checks: Semaphore,
    plans: Semaphore,
    judging: Semaphore,
}

struct State {
    ledger: Ledger,
    /// The open stream of each worker.
    notices: HashMap<WorkerId, mpsc::Sender<Notice>>,
    waiting: Waiting<oneshot::Sender<Answer>>,
}

impl From<Refused> for Status {
    fn from(refused: Refused) -> Status {
        match refused {
            Refused::NoSuchJob(_) | Refused::NotJoined => Status::not_found(refused.to_string()),
            Refused::Running(_) | Refused::CannotContinue(..) => Status::failed_precondition(refused.to_string()),
            Refused::Full(_) => Status::resource_exhausted(refused.to_string()),
        }
    }
}

impl Service {
    /// Opens the store, or with no folder makes one in memory. A server goes on with the jobs that were running; a
    /// `local` service leaves each until it is submitted again. Something must then drive [`Service::keep_time`].
    pub fn open(folder: Option<&Path>, lease_time: Duration, local: bool) -> Result<Service, Error> {
        let settings = Settings { lease_time, local, seed: rand::random() };
        let opened = folder.map_or_else(Store::in_memory, Store::open);
        let opened = opened.and_then(|store| Ok((store.ledger(settings)?, Keeper::start(store)?)));
        let folder = folder.map_or("memory".into(), |folder| folder.display().to_string());
        let (ledger, keeper) = opened.map_err(|error| Error::Other(format!("{folder}: {error}")))?;
        Ok(Service(Arc::new(Inner {
            state: Mutex::new(State { ledger, notices: HashMap::new(), waiting: Waiting::default() }),
            started: Instant::now(),
            runtime: Handle::current(),
            keeper,
            folder,
            given_up: OnceLock::new(),
            local,
            ended: watch::Sender::new(()),
            resuming: tokio::sync::Mutex::new(()),
            checks: Semaphore::new(leases::CHECKS as usize),
            plans: Semaphore::new(4),
            judging: Semaphore::new(1),
        })))
    }

    /// Tells the ledger the time, for ever.
    pub async fn keep_time(self) {
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            ticks.tick().await;
            self.update(Ledger::tick);
        }
    }

    /// Saves all and closes the store. No call should be made after this.
    pub async fn close(&self) -> Result<(), Error> {
        self.update(|ledger| {
            ledger.abandon_disputes();
            ledger.save_times();
        });
        self.0.keeper.close().await.map_err(|error| Error::Other(self.store_status(error).message().into()))
    }

    pub fn is_durable(&self) -> bool {
        self.0.keeper.is_durable()
    }

    /// Makes every call about a job fail, rather than wait for a worker that will not come back.
    pub fn give_up(&self, cause: String) {
        self.0.given_up.get_or_init(|| cause);
    }

    /// Why no job can go on now, if that is so.
    pub fn trouble(&self) -> Option<Status> {
        let given_up = || self.0.given_up.get().map(Status::aborted);
        self.0.keeper.trouble().map(|error| self.store_status(error)).or_else(given_up)
    }

    pub fn commits(&self) -> Commits {
        self.0.keeper.commits()
    }

    /// Takes a snapshot of the ledger. Every worker waits for `look`, so it must be brief.
    pub fn view<T>(&self, look: impl FnOnce(&Ledger) -> T) -> T {
        self.update(|ledger| look(ledger))
    }

    fn update<T>(&self, event: impl FnOnce(&mut Ledger) -> T) -> T {
        self.update_state(|state| event(&mut state.ledger))
    }

    /// Gives the ledger one event, and carries out its effects.
    fn update_state<T>(&self, event: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.0.state.lock().expect("after a panic the ledger cannot be trusted, but the store can");
        state.ledger.at(self.0.started.elapsed());
        let result = event(&mut state);
        while self.carry_out_effects(&mut state) {
            let State { ledger, waiting, .. } = &mut *state;
            for (_, reply, answer) in waiting.wake(ledger, |reply| !reply.is_closed()) {
                drop(reply.send(answer));
            }
        }
        result
    }

    /// Says whether the waiting workers are to be woken.
    fn carry_out_effects(&self, state: &mut State) -> bool {
        let (mut writes, mut wake) = (Vec::new(), false);
        for effect in state.ledger.take_effects() {
            match effect {
                Effect::Write(write) => writes.push(write),
                Effect::Chore(chore) => self.start_chore(chore),
                // A worker that lets its stream fill up only misses the chance to stop early.
                Effect::Notify(worker, kind) => {
                    state.notices.get(&worker).and_then(|stream| stream.try_send(Notice { kind: Some(kind) }).ok());
                }
                Effect::Wake => wake = true,
                Effect::Ended => self.0.ended.send_replace(()),
            }
        }
        self.0.keeper.write(writes);
        wake
    }

    fn start_chore(&self, chore: Chore) {
        let (service, is_judging) = (self.clone(), matches!(chore, Chore::Judge { .. }));
        let run = move || {
            let outcome = chore.run();
            service.update(|ledger| ledger.finish(outcome));
        };
        if is_judging {
            let service = self.clone();
            self.0.runtime.spawn(async move {
                let _alone = service.0.judging.acquire().await;
                blocking(run).await
            });
        } else {
            self.0.runtime.spawn_blocking(run);
        }
    }

    /// Waits until all that has happened would survive a crash.
    async fn flush(&self) -> Result<(), Status> {
        self.0.keeper.flush().await.map_err(|error| self.store_status(error))
    }

    fn store_status(&self, error: StoreError) -> Status {
        let message = format!("{}: {error}", self.0.folder);
        if matches!(error, StoreError::Damaged(_)) { Status::data_loss(message) } else { Status::unavailable(message) }
    }
}

/// Runs slow work away from the runtime's threads.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Status::aborted(error.to_string()))
}
