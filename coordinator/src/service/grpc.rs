//! The service as gRPC.

use std::pin::Pin;
use std::time::Duration;

use forthwith_forth::Task;
use forthwith_proto::v1::attachments_server::AttachmentsServer;
use forthwith_proto::v1::jobs_server::{Jobs, JobsServer};
use forthwith_proto::v1::leases_server::LeasesServer;
use forthwith_proto::v1::{ExtendRequest, Job, JobDetails, JobList, JobRequest, JobResult, JobState, ListJobsRequest};
use forthwith_proto::v1::{ForgetReply, ListWorkersRequest, ResultRequest, SubmitRequest, WorkerList};
use forthwith_proto::{MAX_ATTACHED_MESSAGE, MAX_MESSAGE};
use tokio::sync::mpsc;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use super::{Service, blocking};
use crate::ledger::{JobDetail, Ledger};

const BETWEEN_UPDATES: Duration = Duration::from_millis(100);
const JOBS_IN_A_REPLY: usize = 1_000;

/// The most bytes in a worker's message. The tally of the largest task takes 2 MiB, and then its programs.
const MAX_REPORT: usize = 8 << 20;

impl Service {
    /// The services for clients and workers, with no guard.
    pub fn routes(&self) -> Routes {
        Routes::new(JobsServer::new(self.clone()).max_decoding_message_size(MAX_MESSAGE))
            .add_service(LeasesServer::new(self.clone()).max_decoding_message_size(MAX_REPORT))
            .add_service(AttachmentsServer::new(self.clone()).max_decoding_message_size(MAX_ATTACHED_MESSAGE))
    }
}

#[tonic::async_trait]
impl Jobs for Service {
    type WatchStream = Pin<Box<dyn Stream<Item = Result<Job, Status>> + Send>>;

    async fn submit(&self, request: Request<SubmitRequest>) -> Result<Response<Job>, Status> {
        self.submit(request.into_inner()).await.map(Response::new)
    }

    async fn get_job(&self, request: Request<JobRequest>) -> Result<Response<Job>, Status> {
        self.job(request.get_ref().id).map(Response::new)
    }

    async fn watch(&self, request: Request<JobRequest>) -> Result<Response<Self::WatchStream>, Status> {
        let (service, id) = (self.clone(), request.get_ref().id);
        let (mut status, (updates, stream)) = (Ok(self.job(id)?), mpsc::channel(1));
        tokio::spawn(async move {
            loop {
                let running = status.as_ref().is_ok_and(|job: &Job| job.state() == JobState::Running);
                if updates.send(status).await.is_err() || !running {
                    return;
                }
                status = service.wait(id, BETWEEN_UPDATES).await;
            }
        });
        Ok(Response::new(Box::pin(ReceiverStream::new(stream))))
    }

    async fn get_result(&self, request: Request<ResultRequest>) -> Result<Response<JobResult>, Status> {
        let ResultRequest { id, no_wait } = request.into_inner();
        let report = if no_wait { self.result_so_far(id).await } else { self.result(id).await }?;
        blocking(|| report.into()).await.map(Response::new)
    }

    async fn get_details(&self, request: Request<JobRequest>) -> Result<Response<JobDetails>, Status> {
        let id = request.get_ref().id;
        let Task { comment, items, .. } = self.task_start(id).await?;
        let JobDetail { job, history, .. } = self.view(|ledger| ledger.job_detail(id))?;
        let items = items.into_iter().map(Into::into).collect();
        Ok(Response::new(JobDetails { job: Some(job), comment, items, history }))
    }

    async fn cancel(&self, request: Request<JobRequest>) -> Result<Response<Job>, Status> {
        self.cancel(request.get_ref().id).await.map(Response::new)
    }

    async fn extend(&self, request: Request<ExtendRequest>) -> Result<Response<Job>, Status> {
        let ExtendRequest { id, seconds, request_id } = request.into_inner();
        self.extend(id, seconds, &request_id).await.map(Response::new)
    }

    async fn forget(&self, request: Request<JobRequest>) -> Result<Response<ForgetReply>, Status> {
        self.forget(request.get_ref().id).await.map(|()| Response::new(ForgetReply {}))
    }

    async fn list_jobs(&self, request: Request<ListJobsRequest>) -> Result<Response<JobList>, Status> {
        Ok(Response::new(JobList { jobs: self.view(|ledger| ledger.jobs(request.get_ref().after, JOBS_IN_A_REPLY)) }))
    }

    async fn list_workers(&self, _: Request<ListWorkersRequest>) -> Result<Response<WorkerList>, Status> {
        Ok(Response::new(WorkerList { workers: self.view(Ledger::workers) }))
    }
}
