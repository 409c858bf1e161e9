//! Keeps a server supplied with the jobs of a batch, one for each worker, while their answers are printed in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use forthwith_forth::Task;
use forthwith_search::Options;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use crate::client::{Client, Job};
use crate::error::Error;

/// Half of what a coordinator runs at once, which leaves room for other clients.
const MOST_AT_ONCE: usize = 500;
const BETWEEN_COUNTS: Duration = Duration::from_secs(2);

pub struct Feeder {
    client: Arc<Client>,
    jobs: mpsc::UnboundedReceiver<Result<Job, Error>>,
    /// Dropping it ends the feeding, once the request under way has its reply.
    going: mpsc::Receiver<()>,
}

impl Feeder {
    pub fn start(
        client: Arc<Client>,
        searches: impl Iterator<Item = (Task, Options)> + Send + 'static,
        time: Option<Duration>,
    ) -> Feeder {
        let (submitted, jobs) = mpsc::unbounded_channel();
        let (stopped, going) = mpsc::channel(1);
        let mut window = Window { client: client.clone(), running: JoinSet::new(), size: 1, counted: None };
        tokio::spawn(async move {
            for (task, options) in searches {
                tokio::select! {
                    biased;
                    () = stopped.closed() => return,
                    () = window.wait_for_room() => drop(submitted.send(window.submit(task, &options, time).await)),
                }
            }
        });
        Feeder { client, jobs, going }
    }

    /// The job of the next search. It may have ended already.
    pub async fn next(&mut self) -> Result<Job, Error> {
        self.jobs.recv().await.unwrap_or_else(|| Err(Error::Other("the batch has no more jobs".into())))
    }

    /// Submits no more, and cancels the jobs that were not taken.
    pub async fn stop(self) -> Result<(), Error> {
        let Feeder { client, mut jobs, going } = self;
        drop(going);
        while let Some(job) = jobs.recv().await {
            if let Ok(job) = job {
                client.cancel(job.id).await?;
            }
        }
        Ok(())
    }
}

/// The jobs that run at once. More than one for each worker would share the workers, and each get less of its time.
struct Window {
    client: Arc<Client>,
    running: JoinSet<()>,
    size: usize,
    counted: Option<Instant>,
}

impl Window {
    async fn wait_for_room(&mut self) {
        loop {
            if self.counted.is_none_or(|counted| counted.elapsed() >= BETWEEN_COUNTS) {
                if let Ok(workers) = self.client.workers().await {
                    let working = workers.iter().filter(|worker| worker.connected && worker.set_aside.is_none());
                    self.size = working.count().clamp(1, MOST_AT_ONCE);
                }
                self.counted = Some(Instant::now());
            }
            if self.running.len() < self.size {
                return;
            }
            tokio::time::timeout(BETWEEN_COUNTS, self.running.join_next()).await.ok();
        }
    }

    async fn submit(&mut self, task: Task, options: &Options, time: Option<Duration>) -> Result<Job, Error> {
        loop {
            match self.client.submit(task.clone(), options, time).await {
                Ok(job) => {
                    let client = self.client.clone();
                    self.running.spawn(async move { drop(client.result(job.id).await) });
                    return Ok(job);
                }
                // The coordinator may be full of this batch's own jobs.
                Err(Error::Other(_)) if self.running.join_next().await.is_some() => {}
                Err(error) => return Err(error),
            }
        }
    }
}
