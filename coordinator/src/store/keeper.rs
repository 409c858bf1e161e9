//! The thread that owns the store. It commits whatever has gathered in one transaction, so that a thousand workers
//! share each wait for the disk.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tracing::{error, info};

use super::{Batch, Store, StoreError};
use crate::ledger::{JobId, Write};

/// The pause after a commit. Nothing but acknowledgements waits for it.
const BETWEEN_COMMITS: Duration = Duration::from_millis(4);
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(250);

/// Totals since the coordinator started.
#[derive(Clone, Copy, Debug, Default)]
pub struct Commits {
    pub count: u64,
    pub seconds: f64,
}

/// It runs after a commit, and is given the writes that could not be saved, if any, and why.
type Call = Box<dyn FnOnce(&Store, Option<(&Batch, &StoreError)>) + Send>;

#[derive(Default)]
struct Queue {
    batch: Batch,
    calls: Vec<Call>,
    closed: Option<oneshot::Sender<Result<(), StoreError>>>,
    trouble: Option<StoreError>,
    commits: Commits,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    work: Condvar,
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Keeper {
    shared: Arc<Shared>,
    durable: bool,
}

fn closed<Gone>(_: Gone) -> StoreError {
    StoreError::Other("the coordinator is stopping".into())
}

impl Keeper {
    pub fn start(store: Store) -> Result<Keeper, StoreError> {
        let keeper = Keeper { shared: Arc::default(), durable: store.is_durable() };
        let shared = keeper.shared.clone();
        thread::Builder::new().name("store".into()).spawn(move || keep(store, &shared))?;
        Ok(keeper)
    }

    pub fn is_durable(&self) -> bool {
        self.durable
    }

    /// Queues writes that belong in one transaction.
    pub fn write(&self, writes: Vec<Write>) {
        if !writes.is_empty() {
            let mut queue = self.shared.queue();
            writes.into_iter().for_each(|write| queue.batch.push(write));
            if self.durable {
                self.shared.work.notify_one();
            }
        }
    }

    /// Waits until all that was queued would survive a crash. A store in memory has nothing to wait for.
    pub async fn flush(&self) -> Result<(), StoreError> {
        if !self.durable {
            return Ok(());
        }
        self.call(|_, unsaved| unsaved.map_or(Ok(()), |(_, error)| Err(error.clone()))).await
    }

    /// Reads about a job, once its writes are in the store.
    pub async fn read<T: Send + 'static>(
        &self,
        job: JobId,
        read: fn(&Store, JobId) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        self.call(move |store, unsaved| match unsaved {
            Some((batch, error)) if batch.concerns(job) => Err(error.clone()),
            _ => read(store, job),
        })
        .await
    }

    async fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(&Store, Option<(&Batch, &StoreError)>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let (reply, replied) = oneshot::channel();
        self.shared.queue().calls.push(Box::new(|store, unsaved| drop(reply.send(call(store, unsaved)))));
        self.shared.work.notify_one();
        replied.await.map_err(closed)?
    }

    /// Why the last commit failed, if it did. Its writes are kept, and tried again.
    pub fn trouble(&self) -> Option<StoreError> {
        self.shared.queue().trouble.clone()
    }

    pub fn commits(&self) -> Commits {
        self.shared.queue().commits
    }

    /// Commits what is queued, and closes the store. Nothing is saved or acknowledged after this.
    pub async fn close(&self) -> Result<(), StoreError> {
        if !self.durable {
            return Ok(());
        }
        let (reply, replied) = oneshot::channel();
        self.shared.queue().closed = Some(reply);
        self.shared.work.notify_one();
        replied.await.map_err(closed)?
    }
}

fn keep(store: Store, shared: &Shared) {
    let mut unsaved = Batch::default();
    loop {
        let idle = |queue: &mut Queue| {
            let to_save = !(queue.batch.writes().is_empty() && unsaved.writes().is_empty());
            queue.calls.is_empty() && queue.closed.is_none() && !(to_save && store.is_durable())
        };
        let mut queue = shared.work.wait_while(shared.queue(), idle).unwrap_or_else(PoisonError::into_inner);
        let (batch, calls) = (std::mem::take(&mut queue.batch), std::mem::take(&mut queue.calls));
        let closed = queue.closed.take();
        drop(queue);

        unsaved.append(batch);
        let committed = if unsaved.writes().is_empty() { Ok(()) } else { commit(&store, &mut unsaved, shared) };
        calls.into_iter().for_each(|call| call(&store, committed.as_ref().err().map(|error| (&unsaved, error))));
        if let Some(reply) = closed {
            drop(store);
            return drop(reply.send(committed));
        }
        if store.is_durable() {
            thread::sleep(if committed.is_ok() { BETWEEN_COMMITS } else { BETWEEN_ATTEMPTS });
        }
    }
}

fn commit(store: &Store, unsaved: &mut Batch, shared: &Shared) -> Result<(), StoreError> {
    let start = Instant::now();
    let committed = store.commit(unsaved).map(|()| *unsaved = Batch::default());
    let mut queue = shared.queue();
    queue.commits.count += 1;
    queue.commits.seconds += start.elapsed().as_secs_f64();
    match (std::mem::replace(&mut queue.trouble, committed.clone().err()), &committed) {
        (None, Err(cause)) => error!(%cause, "nothing can be saved, so nothing is acknowledged"),
        (Some(_), Ok(())) => info!("the store can be written again"),
        _ => {}
    }
    committed
}
