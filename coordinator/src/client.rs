//! The client of a coordinator, which is a server or a service inside this process.

use std::path::Path;
use std::time::Duration;

use forthwith_forth::Task;
pub use forthwith_proto::ServerArgs;
use forthwith_proto::v1::attachments_client::AttachmentsClient;
use forthwith_proto::v1::jobs_client::JobsClient;
use forthwith_proto::v1::{AttachedRequest, ResultRequest, SubmitRequest};
use forthwith_proto::v1::{ExtendRequest, JobDetails, JobRequest, ListJobsRequest, ListWorkersRequest};
pub use forthwith_proto::v1::{Job, JobState, Worker};
use forthwith_proto::{Backoff, Link, MAX_MESSAGE, explain, is_transient};
use forthwith_search::{Options, Report};
use prost::Message;
use tonic::{Code, Response, Status, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::error::Error;
use crate::local::Local;

/// How long a server may take over its first answer.
const FIRST_ANSWER: Duration = Duration::from_secs(5);

/// How often a call that does not wait for a job is tried. The pauses add up to about 20 seconds.
const ATTEMPTS: usize = 12;

/// A connection to a coordinator. It needs a tokio runtime, for which one thread is enough.
pub struct Client {
    link: Link,
    /// The server, for messages.
    place: String,
    local: Option<Local>,
}

impl Client {
    /// Connects to a server, and fails within seconds if none answers.
    pub async fn connect(args: &ServerArgs) -> Result<Client, Error> {
        let client = Client { link: args.link()?, place: args.url().unwrap_or_default().into(), local: None };
        client.serving().await?;
        Ok(client)
    }

    /// Starts the service and a worker inside this process. With a `state` folder, submitting a task again with
    /// the same options continues its job. `memory` is the worker's, in bytes.
    pub async fn local(threads: Option<usize>, memory: u64, state: Option<&Path>) -> Result<Client, Error> {
        let local = Local::start(threads, memory, state)?;
        Ok(Client { link: local.link(), place: "the built-in coordinator".into(), local: Some(local) })
    }

    /// Stops what [`Client::local`] started, and saves its state.
    pub async fn close(self) -> Result<(), Error> {
        match self.local {
            Some(local) => local.stop().await,
            None => Ok(()),
        }
    }

    /// Whether the server can take work, as its health service tells. This needs no token.
    pub async fn serving(&self) -> Result<bool, Error> {
        let mut health = HealthClient::new(self.link.clone());
        let cause = match tokio::time::timeout(FIRST_ANSWER, health.check(HealthCheckRequest::default())).await {
            Ok(Ok(reply)) => return Ok(reply.get_ref().status() == ServingStatus::Serving),
            Ok(Err(status)) => explain(&status),
            Err(_) => format!("no answer in {} seconds", FIRST_ANSWER.as_secs()),
        };
        let advice = "check that `coordinator serve` runs there, and whether it speaks http or https";
        Err(Error::Other(format!("cannot reach a coordinator at {}: {cause}; {advice}", self.place)))
    }

    /// Starts a job. However often the request has to be sent, it makes one.
    pub async fn submit(&self, task: Task, options: &Options, time: Option<Duration>) -> Result<Job, Error> {
        let request = SubmitRequest {
            time_limit_seconds: time.map(|time| time.as_secs_f64()),
            request_id: request_id(),
            resume: self.local.as_ref().is_some_and(Local::is_durable),
            ..SubmitRequest::new(task, options)
        };
        let Some(attachment) = options.mining.as_ref().and_then(|mining| mining.sequences.bytes()) else {
            return self.call(ATTEMPTS, request, |mut jobs, request| async move { jobs.submit(request).await }).await;
        };
        let request =
            AttachedRequest { request: request.encode_to_vec().into(), attachment: attachment.to_vec().into() };
        let send = |_, request| async { AttachmentsClient::new(self.link.clone()).submit_with(request).await };
        self.status(self.call(ATTEMPTS, request, send).await?.job).await
    }

    /// How a job is doing now.
    pub async fn status(&self, id: u64) -> Result<Job, Error> {
        self.call(ATTEMPTS, JobRequest { id }, |mut jobs, request| async move { jobs.get_job(request).await }).await
    }

    /// Follows a job to its end.
    pub fn watch(&self, id: u64) -> Watch<'_> {
        Watch { client: self, id, stream: None, ended: false }
    }

    /// Waits for a job's end, through any break in the connection, and gives what it found.
    pub async fn result(&self, id: u64) -> Result<Report, Error> {
        self.report(usize::MAX, ResultRequest { id, no_wait: false }).await
    }

    /// What a job has found so far.
    pub async fn result_so_far(&self, id: u64) -> Result<Report, Error> {
        self.report(ATTEMPTS, ResultRequest { id, no_wait: true }).await
    }

    /// What a report shows besides a job's result.
    pub async fn details(&self, id: u64) -> Result<JobDetails, Error> {
        self.call(ATTEMPTS, JobRequest { id }, |mut jobs, request| async move { jobs.get_details(request).await }).await
    }

    /// Stops a job, which keeps its best so far. One that has ended stays as it is.
    pub async fn cancel(&self, id: u64) -> Result<Job, Error> {
        self.call(ATTEMPTS, JobRequest { id }, |mut jobs, request| async move { jobs.cancel(request).await }).await
    }

    /// Adds to a job's time, or with `None` lifts its limit. A job that ran out, or was cancelled, continues.
    pub async fn extend(&self, id: u64, more: Option<Duration>) -> Result<Job, Error> {
        let request = ExtendRequest { id, seconds: more.map(|more| more.as_secs_f64()), request_id: request_id() };
        self.call(ATTEMPTS, request, |mut jobs, request| async move { jobs.extend(request).await }).await
    }

    /// Deletes a job that has ended.
    pub async fn forget(&self, id: u64) -> Result<(), Error> {
        // The call itself takes a job that is gone for one whose reply was lost.
        self.status(id).await?;
        let forget = |mut jobs: JobsClient<Link>, request| async move { jobs.forget(request).await };
        self.call(ATTEMPTS, JobRequest { id }, forget).await.map(drop)
    }

    /// Every job, oldest first.
    pub async fn jobs(&self) -> Result<Vec<Job>, Error> {
        let mut all: Vec<Job> = Vec::new();
        loop {
            let request = ListJobsRequest { after: all.last().map_or(0, |job| job.id) };
            let page = self.call(ATTEMPTS, request, |mut jobs, request| async move { jobs.list_jobs(request).await });
            let page = page.await?.jobs;
            if page.last().is_none_or(|job| job.id <= request.after) {
                return Ok(all);
            }
            all.extend(page);
        }
    }

    /// The workers that are connected, were until recently, or are set aside.
    pub async fn workers(&self) -> Result<Vec<Worker>, Error> {
        let list = |mut jobs: JobsClient<Link>, request| async move { jobs.list_workers(request).await };
        Ok(self.call(ATTEMPTS, ListWorkersRequest {}, list).await?.workers)
    }

    async fn report(&self, attempts: usize, request: ResultRequest) -> Result<Report, Error> {
        let result = self.call(attempts, request, |mut jobs, request| async move { jobs.get_result(request).await });
        serde_json::from_str(&result.await?.json)
            .map_err(|error| Error::Other(format!("{} sent a result that cannot be read: {error}", self.place)))
    }

    async fn call<Request: Clone, Reply, Sent: Future<Output = Result<Response<Reply>, Status>>>(
        &self,
        attempts: usize,
        request: Request,
        send: impl Fn(JobsClient<Link>, Request) -> Sent,
    ) -> Result<Reply, Error> {
        let jobs = JobsClient::new(self.link.clone()).max_decoding_message_size(8 * MAX_MESSAGE);
        let (mut backoff, mut attempt) = (Backoff::default(), 1);
        loop {
            let status = match send(jobs.clone(), request.clone()).await {
                Ok(reply) => return Ok(reply.into_inner()),
                Err(status) => status,
            };
            let cause = explain(&status);
            match status.code() {
                Code::InvalidArgument | Code::NotFound | Code::OutOfRange | Code::FailedPrecondition => {
                    return Err(Error::BadInput(cause));
                }
                _ if self.local.is_some() => return Err(Error::Other(cause)),
                _ if attempt == attempts || !is_transient(&status) => {
                    return Err(Error::Other(format!("{}: {cause}", self.place)));
                }
                _ if attempt == 3 => eprintln!("{}: {cause}; trying again", self.place),
                _ => {}
            }
            backoff.pause().await;
            attempt += 1;
        }
    }
}

fn request_id() -> String {
    format!("{:032x}", rand::random::<u128>())
}

/// A job's progress.
pub struct Watch<'a> {
    client: &'a Client,
    id: u64,
    stream: Option<Streaming<Job>>,
    ended: bool,
}

impl Watch<'_> {
    /// The next status: the first at once, then ten a second, and the last as soon as the job ends. After that,
    /// `None`. It waits through any break in the connection, and loses nothing when `select!` drops it.
    pub async fn next(&mut self) -> Result<Option<Job>, Error> {
        let mut backoff = Backoff::default();
        while !self.ended {
            let Some(stream) = &mut self.stream else {
                let watch = |mut jobs: JobsClient<Link>, request| async move { jobs.watch(request).await };
                self.stream = Some(self.client.call(usize::MAX, JobRequest { id: self.id }, watch).await?);
                continue;
            };
            if let Ok(Some(job)) = stream.message().await {
                self.ended = job.state() != JobState::Running;
                return Ok(Some(job));
            }
            self.stream = None;
            backoff.pause().await;
        }
        Ok(None)
    }
}
