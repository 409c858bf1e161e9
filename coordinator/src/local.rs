//! The service and a worker inside this process.

use std::path::Path;
use std::time::Duration;

use forthwith_proto::Link;
use forthwith_search::Engine;
use forthwith_worker::{Settings, Worker};
use tokio::task::JoinSet;

use crate::error::Error;
use crate::service::Service;

/// The worker can be lost only with the process, so its leases need never expire.
const LEASE_TIME: Duration = Duration::from_secs(3600);

pub struct Local {
    service: Service,
    link: Link,
    tasks: JoinSet<()>,
}

impl Local {
    pub fn start(threads: Option<usize>, memory: u64, state: Option<&Path>) -> Result<Local, Error> {
        let settings = Settings { name: "built-in".into(), threads, memory, engine: Engine::default() };
        let worker = Worker::new(settings).map_err(|error| Error::BadInput(error.to_string()))?;
        let service = Service::open(state, LEASE_TIME, true)?;
        let (link, mut tasks) = (Link::Local(service.routes().prepare()), JoinSet::new());
        tasks.spawn(service.clone().keep_time());
        let (work, abandoned) = (worker.work(link.clone()), service.clone());
        tasks.spawn(async move { abandoned.give_up(format!("the built-in worker stopped: {}", work.await)) });
        Ok(Local { service, link, tasks })
    }

    pub fn link(&self) -> Link {
        self.link.clone()
    }

    pub fn is_durable(&self) -> bool {
        self.service.is_durable()
    }

    pub async fn stop(mut self) -> Result<(), Error> {
        self.tasks.shutdown().await;
        self.service.close().await
    }
}
