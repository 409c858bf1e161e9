//! The findings of the jobs that are being looked at. Working them out is the one costly thing that a page asks for,
//! so it is done for one job at a time, shared by all pages, and repeated the less often the longer it takes.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use forthwith_forth::Task;
use forthwith_proto::digest;
use forthwith_proto::v1::{Job, JobState};
use tokio::sync::Mutex;
use tonic::Status;

use super::findings::Findings;
use crate::service::{Service, blocking};

const JOBS_KEPT: usize = 32;
/// A running job's findings last this many times as long as they took, so they cost under 1% of one core.
const REST: u32 = 100;
const LEAST_REST: Duration = Duration::from_millis(1_500);

/// The job that was looked at last is at the back.
#[derive(Default)]
pub struct Cache(Mutex<VecDeque<Entry>>);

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
    /// A job that failed, or whose store cannot be read, has no findings; its note says why.
    pub async fn get(&self, service: &Service, job: &Job) -> Option<Entry> {
        let mut entries = self.0.lock().await;
        let known = entries.iter().position(|entry| entry.job.id == job.id).and_then(|place| entries.remove(place));
        let entry = match known {
            Some(entry) if entry.holds_for(job) => entry,
            stale => Entry::new(service, job, stale.map(|entry| entry.task)).await.ok()?,
        };
        if entries.len() == JOBS_KEPT {
            entries.pop_front();
        }
        entries.push_back(entry.clone());
        Some(entry)
    }
}
