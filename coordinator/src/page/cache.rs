//! The findings of the jobs that are being looked at. Working them out is the one costly thing that a page asks for,
//! so it is done for one job at a time, shared by all pages, and repeated the less often the longer it takes.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use forthwith_forth::Task;
use forthwith_proto::digest;
use forthwith_proto::v1::{Job, JobState};
use tokio::sync::OwnedMutexGuard;
use tokio::time::timeout;
use tonic::Status;

use super::findings::Findings;
use crate::service::{Service, blocking};

const JOBS_KEPT: usize = 32;
/// A running job's findings last this many times as long as they took, so they cost under 1% of one core.
const REST: u32 = 100;
const LEAST_REST: Duration = Duration::from_millis(1_500);

/// Clones share one cache.
#[derive(Clone, Default)]
pub struct Cache {
    /// Newest first.
    entries: Arc<Mutex<VecDeque<Entry>>>,
    /// Held while findings are worked out.
    turn: Arc<tokio::sync::Mutex<()>>,
}

#[derive(Clone)]
pub struct Entry {
    pub findings: Arc<Findings>,
    /// Differs when the findings do.
    pub version: String,
    /// With its first items only.
    task: Arc<Task>,
    /// As it was just before.
    job: Job,
    expires: Instant,
}

impl Entry {
    /// A better score is news, and is not kept waiting.
    fn holds_for(&self, job: &Job) -> bool {
        match job.state() {
            JobState::Running => {
                (self.job.state, self.job.passed) == (job.state, job.passed) && Instant::now() < self.expires
            }
            _ => self.job == *job,
        }
    }

    async fn new(service: &Service, job: &Job, task: Option<Arc<Task>>) -> Result<Entry, Status> {
        let task = match task {
            Some(task) => task,
            None => Arc::new(service.task_start(job.id).await?),
        };
        let (began, job) = (Instant::now(), job.clone());
        let report = service.result_so_far(job.id).await?;
        blocking(move || {
            let findings = Arc::new(Findings::new(&report, &task));
            let version = format!("{:x}", digest(&serde_json::to_vec(&findings).unwrap_or_default()));
            Entry { findings, version, task, job, expires: Instant::now() + (began.elapsed() * REST).max(LEAST_REST) }
        })
        .await
    }
}

impl Cache {
    /// A job's findings, or after `patience` the latest that there are. The work goes on for whoever asks next. A job
    /// that failed, or whose store cannot be read, has none; its note says why.
    pub async fn get(&self, service: &Service, job: &Job, patience: Duration) -> Option<Entry> {
        if job.state() == JobState::Failed {
            return None;
        }
        if !self.is_fresh(job) {
            let _ = timeout(patience, async {
                let turn = self.turn.clone().lock_owned().await;
                tokio::spawn(self.clone().refresh(service.clone(), job.clone(), turn)).await
            })
            .await;
        }
        self.find(job)
    }

    async fn refresh(self, service: Service, job: Job, _turn: OwnedMutexGuard<()>) {
        if self.is_fresh(&job) {
            return;
        }
        let Ok(entry) = Entry::new(&service, &job, self.find(&job).map(|stale| stale.task)).await else { return };
        let mut entries = self.entries();
        entries.retain(|other| other.job.id != job.id);
        entries.push_front(entry);
        entries.truncate(JOBS_KEPT);
    }

    fn is_fresh(&self, job: &Job) -> bool {
        self.find(job).is_some_and(|entry| entry.holds_for(job))
    }

    fn find(&self, job: &Job) -> Option<Entry> {
        self.entries().iter().find(|entry| entry.job.id == job.id).cloned()
    }

    fn entries(&self) -> MutexGuard<'_, VecDeque<Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
