//! The stages that a worker holds, so that each is sent once.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use forthwith_proto::v1::Lease;
use forthwith_proto::{catch_panic, decode, digest};
use forthwith_search::{Engine, Prepared, Stage, Stop};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::pool::Pool;

const MAX_HELD: usize = 8;
/// How many stages may be prepared at once, while threads finish the last numbers of the earlier ones.
const MAX_PREPARED: u32 = 64;
/// A stage that takes so many microseconds to prepare may fill the memory with its tables, and runs alone.
const LARGE_STAGE: u64 = 200_000;
/// A stage's rate is that of about this much of the threads' latest time.
const RATE_SPAN: Duration = Duration::from_millis(500);

/// A stage that threads can search.
pub struct Ready {
    pub prepared: Prepared,
    /// How many numbers a thread takes at once. It follows their cost from lease to lease.
    pub stride: AtomicU64,
    /// Some of the latest numbers, and the seconds of one thread that they took.
    pace: Mutex<(f64, f64)>,
    _room: Option<OwnedSemaphorePermit>,
}

impl Ready {
    pub fn new(prepared: Prepared, room: Option<OwnedSemaphorePermit>) -> Ready {
        Ready { prepared, stride: AtomicU64::new(1), pace: Mutex::default(), _room: room }
    }

    pub fn note(&self, numbers: u64, time: Duration) {
        let mut pace = self.pace.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = (-time.div_duration_f64(RATE_SPAN)).exp();
        *pace = (pace.0 * kept + numbers as f64, pace.1 * kept + time.as_secs_f64());
    }

    /// The numbers that one thread does in a second. Zero until it is known.
    pub fn rate(&self) -> f64 {
        let (numbers, seconds) = *self.pace.lock().unwrap_or_else(PoisonError::into_inner);
        numbers / seconds.max(1e-6)
    }
}

pub struct Stages {
    engine: Arc<Engine>,
    pool: Arc<Pool>,
    memory: u64,
    /// By digest, latest first.
    held: VecDeque<(u64, Arc<Stage>)>,
    /// Only one stays prepared, since each may take all of the memory.
    ready: Option<(u64, Arc<Ready>)>,
    room: Arc<Semaphore>,
}

struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.set();
    }
}

impl Stages {
    pub fn new(engine: Engine, pool: Arc<Pool>, memory: u64) -> Stages {
        let room = Arc::new(Semaphore::new(MAX_PREPARED as usize));
        Stages { engine: Arc::new(engine), pool, memory, held: VecDeque::new(), ready: None, room }
    }

    pub fn held(&self) -> Vec<u64> {
        self.held.iter().map(|&(digest, _)| digest).collect()
    }

    /// Makes a lease's stage ready, on the pool. Dropping the future stops that.
    pub async fn prepare(&mut self, lease: &Lease) -> Result<Arc<Ready>, String> {
        let ready = match self.ready.take().filter(|&(digest, _)| digest == lease.stage) {
            Some((_, ready)) => ready,
            None => self.prepare_anew(lease).await?,
        };
        self.ready = Some((lease.stage, ready.clone()));
        if lease.start < lease.end { Ok(ready) } else { Err("the lease has no numbers".into()) }
    }

    async fn prepare_anew(&mut self, lease: &Lease) -> Result<Arc<Ready>, String> {
        let index = self.held.iter().position(|&(digest, _)| digest == lease.stage);
        let known = index.and_then(|index| self.held.remove(index)).map(|(_, stage)| stage);
        let stage = known.map_or_else(|| catch_panic(|| read(lease, self.memory)).flatten(), Ok)?;
        self.held.push_front((lease.stage, stage.clone()));
        self.held.truncate(MAX_HELD);

        let share = if stage.preparing() < LARGE_STAGE { 1 } else { MAX_PREPARED };
        let room = self.room.clone().acquire_many_owned(share).await.ok();
        let engine = self.engine.clone();
        let stop = Stop::default();
        let _stop = StopOnDrop(stop.clone());
        let (reply, replied) = oneshot::channel();
        self.pool.prepare(move || {
            let prepared = catch_panic(|| engine.prepare(stage, &stop).ok_or("the stage could not be prepared".into()));
            drop(reply.send(prepared.flatten().map(|prepared| Arc::new(Ready::new(prepared, room)))));
        });
        replied.await.map_err(|error| error.to_string())?
    }
}

fn read(lease: &Lease, memory: u64) -> Result<Arc<Stage>, String> {
    if digest(&lease.stage_bytes) != lease.stage {
        return Err("the stage did not arrive whole".into());
    }
    let stage: Stage = decode(&lease.stage_bytes)?;
    stage.validate()?;
    if stage.memory() > memory {
        return Err(format!("the stage needs {} bytes, and this worker has {memory}", stage.memory()));
    }
    Ok(Arc::new(stage))
}
