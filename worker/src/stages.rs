//! The stages that a worker holds, so that each is sent once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use forthwith_proto::v1::Lease;
use forthwith_proto::{catch_panic, decode, digest};
use forthwith_search::{Engine, Prepared, Stage, Stop};
use tokio::sync::oneshot;

use crate::pool::Pool;

const MAX_HELD: usize = 8;

/// A stage that threads can search.
pub struct Ready {
    pub prepared: Prepared,
    /// How many numbers a thread takes at once. It follows their cost from lease to lease.
    pub stride: AtomicU64,
}

pub struct Stages {
    engine: Arc<Engine>,
    pool: Arc<Pool>,
    memory: u64,
    /// By digest, latest first.
    held: VecDeque<(u64, Arc<Stage>)>,
    /// Only one stays prepared, since each may take all of the memory.
    ready: Option<(u64, Arc<Ready>)>,
}

struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.set();
    }
}

impl Stages {
    pub fn new(engine: Engine, pool: Arc<Pool>, memory: u64) -> Stages {
        Stages { engine: Arc::new(engine), pool, memory, held: VecDeque::new(), ready: None }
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
        let (engine, memory, sent, stop) = (self.engine.clone(), self.memory, lease.clone(), Stop::default());
        let (_stop, (reply, replied)) = (StopOnDrop(stop.clone()), oneshot::channel());
        self.pool.spawn(move || {
            let prepare = || {
                let stage = known.map_or_else(|| read(&sent, memory), Ok)?;
                let prepared = engine.prepare(stage.clone(), &stop).ok_or("the stage could not be prepared")?;
                Ok((stage, prepared))
            };
            drop(reply.send(catch_panic(prepare).flatten()));
        });
        let (stage, prepared) = replied.await.map_err(|error| error.to_string())??;
        self.held.push_front((lease.stage, stage));
        self.held.truncate(MAX_HELD);
        Ok(Arc::new(Ready { prepared, stride: AtomicU64::new(1) }))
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
