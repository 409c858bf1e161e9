//! What clients ask of the service. A call that changes a job replies once the change is saved.

use std::time::{Duration, SystemTime};

use forthwith_forth::Task;
use forthwith_proto::v1::{Job, JobState, SubmitRequest};
use forthwith_search::{Ending, Options, Report};
use tonic::Status;

use super::{Service, blocking};
use crate::ledger::{Extension, JobId, Planned, Record};
use crate::store::{Saved, Store, StoreError};

const MAX_REQUEST_ID: usize = 128;
const FIRST_ITEMS: usize = 200;

/// A cause may quote the request, and a long one would not fit in the reply's headers.
fn bad_input(cause: impl ToString) -> Status {
    Status::invalid_argument(forthwith_proto::printable(&cause.to_string(), 500))
}

/// Checks the two fields that requests for a job and for more time share.
fn check(request_id: &str, seconds: Option<f64>) -> Result<Option<Duration>, Status> {
    if request_id.len() > MAX_REQUEST_ID {
        return Err(Status::invalid_argument(format!("a request's id takes at most {MAX_REQUEST_ID} bytes")));
    }
    seconds.map(forthwith_proto::duration).transpose().map_err(bad_input)
}

impl Service {
    pub async fn submit(&self, request: SubmitRequest) -> Result<Job, Status> {
        let time_limit = check(&request.request_id, request.time_limit_seconds)?;
        let (request_id, resume) = (request.request_id.clone(), request.resume);
        if let Some(id) = self.view(|ledger| ledger.submitted_as(&request_id)) {
            return self.saved_job(id).await;
        }
        self.trouble().map_or(Ok(()), Err)?;
        let permit = self.0.plans.acquire().await;
        let planned = blocking(move || {
            let (task, options) = request.into_parts().map_err(bad_input)?;
            let first = Planned::start(task.clone(), options.clone()).map_err(Status::aborted)?;
            let first = first.map_err(bad_input)?;
            Ok::<_, Status>((Record::new(&task, &options), task, options, first))
        });
        let (mut record, task, options, first) = planned.await??;
        drop(permit);
        if resume && let Some(id) = self.find(record.task_digest, &task, &options).await? {
            return self.extend(id, time_limit.map(|time| time.as_secs_f64()), &request_id).await;
        }
        (record.request_id, record.time_limit) = (request_id, time_limit);
        record.submitted_at = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let id = self.update(|ledger| ledger.submit(record, task, options, first))?;
        self.saved_job(id).await
    }

    /// The latest job with this task and these options.
    async fn find(&self, digest: u64, task: &Task, options: &Options) -> Result<Option<JobId>, Status> {
        for id in self.view(|ledger| ledger.jobs_with_task(digest)) {
            let (earlier_task, mut earlier_options) = self.task(id).await?;
            // Names do not change a search, and the jobs of early releases have none.
            earlier_options.names.clone_from(&options.names);
            if earlier_task == *task && earlier_options == *options {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// A job's task and options, from the store.
    pub async fn task(&self, id: JobId) -> Result<(Task, Options), Status> {
        let saved = self.saved(id).await?;
        blocking(move || saved.task()).await?.map_err(|error| self.store_status(error))
    }

    /// A job's task, with only as many items as the page and a report show.
    pub async fn task_start(&self, id: JobId) -> Result<Task, Status> {
        let (task, _) = self.task(id).await?;
        Ok(Task { items: task.items.iter().take(FIRST_ITEMS).cloned().collect(), ..task })
    }

    async fn saved(&self, id: JobId) -> Result<Saved, Status> {
        self.read(id, Store::saved).await
    }

    async fn read<T: Send + 'static>(
        &self,
        id: JobId,
        read: fn(&Store, JobId) -> Result<T, StoreError>,
    ) -> Result<T, Status> {
        let read = self.0.keeper.read(id, read).await;
        // A job that was forgotten meanwhile is no damage.
        self.view(|ledger| ledger.record(id).map(drop))?;
        read.map_err(|error| self.store_status(error))
    }

    async fn saved_job(&self, id: JobId) -> Result<Job, Status> {
        self.flush().await?;
        self.job(id)
    }

    /// A server waits for its store to mend, and says so. A local search has nobody to wait for.
    pub fn job(&self, id: JobId) -> Result<Job, Status> {
        let mut job = self.view(|ledger| ledger.job(id))?;
        match self.trouble() {
            Some(trouble) if self.0.local => return Err(trouble),
            Some(trouble) if job.state() == JobState::Running => job.note = trouble.message().into(),
            _ => {}
        }
        Ok(job)
    }

    /// Waits for a job's end, but no longer than this, and gives its status.
    pub async fn wait(&self, id: JobId, longest: Duration) -> Result<Job, Status> {
        let mut ended = self.0.ended.subscribe();
        let end = async {
            while self.view(|ledger| ledger.record(id).is_ok_and(|record| record.state() == JobState::Running)) {
                ended.changed().await.ok();
            }
        };
        tokio::time::timeout(longest, end).await.ok();
        self.job(id)
    }

    async fn wait_for_end(&self, id: JobId) -> Result<(), Status> {
        while self.wait(id, Duration::from_secs(1)).await?.state() == JobState::Running {}
        Ok(())
    }

    /// Waits for a job's end, and gives what it found.
    pub async fn result(&self, id: JobId) -> Result<Report, Status> {
        self.wait_for_end(id).await?;
        self.result_so_far(id).await
    }

    /// What a job has found. For a running job this takes up to some tens of milliseconds, on another thread.
    pub async fn result_so_far(&self, id: JobId) -> Result<Report, Status> {
        let (record, snapshot) = self.view(|ledger| ledger.record(id).map(|job| (job.clone(), ledger.snapshot(id))))?;
        if let Some(cause) = &record.failure {
            return Err(Status::aborted(format!("job {id} failed: {cause}")));
        }
        if let Some(snapshot) = snapshot {
            let _permit = self.0.plans.acquire().await;
            return blocking(|| snapshot.report(Ending::Running)).await?.map_err(Status::aborted);
        }
        let mut report = self.read(id, Store::report).await?;
        record.amend(&mut report);
        Ok(report)
    }

    pub async fn cancel(&self, id: JobId) -> Result<Job, Status> {
        self.update(|ledger| ledger.stop(id, Ending::Cancelled));
        self.wait_while_stopping(id).await;
        self.saved_job(id).await
    }

    pub async fn forget(&self, id: JobId) -> Result<(), Status> {
        self.update(|ledger| ledger.forget(id))?;
        self.flush().await
    }

    async fn wait_while_stopping(&self, id: JobId) {
        let mut ended = self.0.ended.subscribe();
        while self.view(|ledger| ledger.is_stopping(id)) {
            tokio::time::timeout(Duration::from_secs(1), ended.changed()).await.ok();
        }
    }

    /// Adds to a job's time, or with `None` lifts its limit.
    pub async fn extend(&self, id: JobId, seconds: Option<f64>, request_id: &str) -> Result<Job, Status> {
        let more = check(request_id, seconds)?;
        let (_alone, mut loaded) = (self.0.resuming.lock().await, None);
        loop {
            match self.update(|ledger| ledger.extend(id, more, request_id, loaded.take()))? {
                Extension::Done => return self.saved_job(id).await,
                Extension::Ending => self.wait_while_stopping(id).await,
                Extension::NeedsLoading => {
                    let saved = self.saved(id).await?;
                    loaded = Some(blocking(|| saved.load()).await?);
                }
            }
        }
    }
}
