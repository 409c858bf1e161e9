//! What workers ask of the service.

use std::pin::Pin;
use std::sync::LazyLock;
use std::task::{Context, Poll};
use std::time::Duration;

use forthwith_proto::MAX_THREADS;
use forthwith_proto::v1::leases_server::Leases;
use forthwith_proto::v1::{AskReply, AskRequest, HeartbeatReply, HeartbeatRequest, JoinRequest, Notice};
use forthwith_proto::v1::{ReportReply, ReportRequest, Wait, ask_reply};
use forthwith_search::{ENGINE_VERSION, Engine};
use prost::Message;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::Stream;
use tonic::{Request, Response, Status};
use tracing::warn;

use super::{Service, blocking};
use crate::ledger::{Answer, Check, WorkerId};

/// How long a worker is left waiting before it is told to ask again.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

const MAX_STAGES_HELD: usize = 16;
const MAX_LEASES_HELD: usize = 2 * MAX_THREADS as usize;

/// How many tallies are checked at once. A large one counts as one more for each 512 KiB.
pub(super) const CHECKS: u32 = 32;

static KNOWN_SEARCH: LazyLock<u64> = LazyLock::new(|| Engine::default().known_search());

/// A worker's stream of notices. When it is dropped, the worker has left.
pub struct Session {
    service: Service,
    worker: WorkerId,
    number: u64,
    notices: mpsc::Receiver<Notice>,
}

impl Stream for Session {
    type Item = Result<Notice, Status>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        self.notices.poll_recv(context).map(|notice| notice.map(Ok))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.service.update_state(|state| {
            if state.ledger.leave(self.worker, self.number) {
                state.notices.remove(&self.worker);
                state.waiting.remove(self.worker);
            }
        });
    }
}

impl Service {
    async fn check_engine(&self, request: &JoinRequest) -> Result<(), Status> {
        let fault = if request.engine_version != ENGINE_VERSION {
            format!("has engine version {}, and the coordinator {ENGINE_VERSION}", request.engine_version)
        } else if !self.0.local && request.known_search != blocking(|| *KNOWN_SEARCH).await? {
            "gets another result than the coordinator for a known search, so its build or its processor differs".into()
        } else {
            return Ok(());
        };
        warn!(worker = forthwith_proto::printable(&request.name, 100), fault, "a worker was refused");
        Err(Status::failed_precondition(format!("this worker {fault}: run one release of Forthwith on both")))
    }
}

#[tonic::async_trait]
impl Leases for Service {
    type JoinStream = Session;

    async fn join(&self, request: Request<JoinRequest>) -> Result<Response<Session>, Status> {
        let request = request.into_inner();
        if !(1..=MAX_THREADS).contains(&request.threads) {
            return Err(Status::invalid_argument(format!("a worker has 1 to {MAX_THREADS} threads")));
        }
        self.check_engine(&request).await?;
        let (sender, notices) = mpsc::channel(256);
        let number = self.update_state(|state| {
            state.ledger.join(&request).inspect(|_| drop(state.notices.insert(request.worker, sender)))
        })?;
        Ok(Response::new(Session { service: self.clone(), worker: request.worker, number, notices }))
    }

    async fn ask(&self, request: Request<AskRequest>) -> Result<Response<AskReply>, Status> {
        let request = request.into_inner();
        if request.stages.len() > MAX_STAGES_HELD {
            return Err(Status::invalid_argument(format!("a worker holds at most {MAX_STAGES_HELD} stages")));
        }
        let (reply, replied) = oneshot::channel();
        self.update_state(|state| {
            state.ledger.ask(&request).map(|answer| match answer {
                Answer::Later => state.waiting.add(&state.ledger, request, reply),
                answer => drop(reply.send(answer)),
            })
        })?;
        let kind = match tokio::time::timeout(LONGEST_WAIT, replied).await {
            Ok(Ok(Answer::Lease(lease))) => ask_reply::Kind::Lease(lease),
            _ => ask_reply::Kind::Wait(Wait {}),
        };
        Ok(Response::new(AskReply { kind: Some(kind) }))
    }

    async fn report(&self, request: Request<ReportRequest>) -> Result<Response<ReportReply>, Status> {
        let (service, request) = (self.clone(), request.into_inner());
        let permit = self.0.checks.acquire_many((1 + (request.encoded_len() >> 19) as u32).min(CHECKS)).await;
        let report = move || {
            let checked = service.update(|ledger| ledger.examine(&request)).map(Check::run);
            checked.is_some_and(|checked| service.update(|ledger| ledger.report(&request, checked)))
        };
        let counted = blocking(report).await?;
        drop(permit);
        // Even a report that does not count waits: it may repeat one that did, and is not yet saved.
        self.flush().await?;
        Ok(Response::new(ReportReply { counted }))
    }

    async fn heartbeat(&self, request: Request<HeartbeatRequest>) -> Result<Response<HeartbeatReply>, Status> {
        if request.get_ref().leases.len() > MAX_LEASES_HELD {
            return Err(Status::invalid_argument(format!("a worker holds at most {MAX_LEASES_HELD} leases")));
        }
        self.update(|ledger| ledger.heartbeat(request.get_ref()))?;
        Ok(Response::new(HeartbeatReply {}))
    }
}
