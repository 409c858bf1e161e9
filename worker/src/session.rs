//! Being present at the coordinator: joining, heartbeats, notices, and trying again after a break.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use forthwith_proto::v1::leases_client::LeasesClient;
use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::{AskRequest, HeartbeatRequest, JoinRequest, Lease, Notice, ReportRequest, ask_reply};
use forthwith_proto::{Backoff, Link, MAX_MESSAGE, duration, explain, is_transient, printable};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status, Streaming};
use tracing::{debug, error, info, warn};

use crate::Error;
use crate::attachments::Attachments;

pub struct Session {
    client: LeasesClient<Link>,
    attachments: Attachments,
    introduction: JoinRequest,
    joined: watch::Sender<bool>,
    /// The leases that are asked for or being searched, by number.
    held: Mutex<BTreeMap<u64, CancellationToken>>,
    /// Why reports fail, until one is acknowledged.
    trouble: watch::Sender<Option<String>>,
}

/// A lease's place among those that heartbeats renew. It is taken before the lease is asked for, since a notice may
/// overtake the reply.
pub struct Hold {
    pub session: Arc<Session>,
    pub number: u64,
    /// Set when the lease is no longer needed.
    pub recall: CancellationToken,
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.session.held().remove(&self.number);
    }
}

/// A coordinator that has restarted does not know the worker, and one that is full may have room later.
fn is_worth_retrying(status: &Status) -> bool {
    is_transient(status) || matches!(status.code(), Code::NotFound | Code::ResourceExhausted)
}

impl Session {
    pub fn new(link: Link, introduction: JoinRequest) -> Session {
        let client = LeasesClient::new(link.clone()).max_decoding_message_size(MAX_MESSAGE);
        Session {
            client,
            attachments: Attachments::new(link),
            introduction,
            joined: watch::Sender::new(false),
            held: Mutex::default(),
            trouble: watch::Sender::new(None),
        }
    }

    pub fn worker(&self) -> u64 {
        self.introduction.worker
    }

    fn held(&self) -> MutexGuard<'_, BTreeMap<u64, CancellationToken>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn hold(self: &Arc<Session>, number: u64) -> Hold {
        let recall = CancellationToken::new();
        self.held().insert(number, recall.clone());
        Hold { session: self.clone(), number, recall }
    }

    /// Keeps the worker joined, until it is refused.
    pub async fn attend(&self) -> Error {
        let (mut backoff, mut last_cause) = (Backoff::default(), String::new());
        loop {
            let status = match self.client.clone().join(self.introduction.clone()).await {
                Ok(notices) => self.follow(notices.into_inner()).await,
                Err(status) => status,
            };
            let cause = explain(&status);
            if !is_worth_retrying(&status) {
                return Error::Refused(cause);
            }
            if self.joined.send_replace(false) {
                (backoff, last_cause) = Default::default();
            }
            if cause != last_cause {
                warn!(cause, "cannot reach the coordinator; trying again");
            }
            last_cause = cause;
            backoff.pause().await;
        }
    }

    /// Takes notices and sends heartbeats, until the connection breaks.
    async fn follow(&self, mut notices: Streaming<Notice>) -> Status {
        let every = match notices.message().await {
            Ok(Some(Notice { kind: Some(Kind::HeartbeatSeconds(seconds)) })) => duration(seconds).unwrap_or_default(),
            Ok(_) => return Status::unavailable("it sent no welcome"),
            Err(status) => return status,
        };
        let JoinRequest { name, threads, instruction_set, .. } = &self.introduction;
        info!(name, threads, instruction_set, "joined the coordinator");
        self.joined.send_replace(true);
        let listen = async {
            loop {
                match notices.message().await {
                    Ok(Some(notice)) => notice.kind.into_iter().for_each(|kind| self.heed(kind)),
                    Ok(None) => return Status::unavailable("it closed the stream"),
                    Err(status) => return status,
                }
            }
        };
        tokio::select! {
            status = listen => status,
            status = self.beat(every.max(Duration::from_millis(10))) => status,
        }
    }

    fn heed(&self, notice: Kind) {
        let held = self.held();
        match notice {
            Kind::Done(number) | Kind::JobDone(number) => held.get(&number).iter().for_each(|recall| recall.cancel()),
            // The process stays: if it exited, whatever restarts it would bring it back under a new id.
            Kind::SetAside(reason) => {
                error!(reason = printable(&reason, 1000), "this worker is set aside, and gets no more work");
                held.values().for_each(CancellationToken::cancel);
            }
            Kind::HeartbeatSeconds(_) => {}
        }
    }

    async fn beat(&self, every: Duration) -> Status {
        loop {
            tokio::time::sleep(every).await;
            let leases = self.held().keys().copied().collect();
            let request = HeartbeatRequest { worker: self.worker(), leases, trouble: self.trouble.borrow().clone() };
            if let Err(status) = self.client.clone().heartbeat(request).await {
                return status;
            }
        }
    }

    /// Asks until there is a reply. `None` is "wait".
    pub async fn ask(&self, request: AskRequest) -> Result<Option<Lease>, Error> {
        let mut backoff = Backoff::default();
        loop {
            self.joined.subscribe().wait_for(|&joined| joined).await.ok();
            let reply = match self.client.clone().ask(request.clone()).await.map(|reply| reply.into_inner().kind) {
                Ok(Some(ask_reply::Kind::Lease(lease))) => self.attachments.provide(lease).await,
                other => other.map(|_| None),
            };
            match reply {
                Ok(lease) => return Ok(lease),
                Err(status) if is_worth_retrying(&status) => backoff.pause().await,
                Err(status) => return Err(Error::Refused(explain(&status))),
            }
        }
    }

    /// Reports until the report is acknowledged.
    pub async fn report(&self, request: ReportRequest) -> Result<(), Error> {
        let mut backoff = Backoff::default();
        loop {
            match self.client.clone().report(request.clone()).await {
                Ok(reply) => {
                    let ReportRequest { job, start, end, .. } = request;
                    debug!(job, start, end, counted = reply.get_ref().counted, "a range was reported");
                    if self.trouble.send_replace(None).is_some() {
                        info!("reports are acknowledged again");
                    }
                    return Ok(());
                }
                Err(status) if is_worth_retrying(&status) => {
                    self.note_trouble(explain(&status));
                    backoff.pause().await;
                }
                Err(status) => return Err(Error::Refused(explain(&status))),
            }
        }
    }

    /// Logs each new cause once. A broken connection is logged where it is mended.
    fn note_trouble(&self, cause: String) {
        if *self.joined.borrow() && self.trouble.send_replace(Some(cause.clone())).as_ref() != Some(&cause) {
            warn!(cause, "a report was not taken; trying again");
        }
    }
}
