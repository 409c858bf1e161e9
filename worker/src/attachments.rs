//! The attachments that a worker holds, so that each is sent once.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use forthwith_proto::v1::attachments_client::AttachmentsClient;
use forthwith_proto::v1::{FetchRequest, Lease};
use forthwith_proto::{Link, MAX_ATTACHED_MESSAGE, attach};
use forthwith_search::Attachment;
use tonic::Status;
use tracing::info;

const MAX_HELD: usize = 2;

pub struct Attachments {
    client: AttachmentsClient<Link>,
    /// Latest first.
    held: Mutex<VecDeque<Attachment>>,
}

impl Attachments {
    pub fn new(link: Link) -> Attachments {
        let client = AttachmentsClient::new(link).max_decoding_message_size(MAX_ATTACHED_MESSAGE);
        Attachments { client, held: Mutex::default() }
    }

    /// Fetches what a lease needs, unless this process has it. `None` when the lease's job has ended meanwhile.
    pub async fn provide(&self, lease: Lease) -> Result<Option<Lease>, Status> {
        let Some(mut attachment) = lease.attachment.map(Attachment::from) else { return Ok(Some(lease)) };
        if attachment.bytes().is_none() {
            let bytes = self.client.clone().fetch(FetchRequest { job: lease.job }).await?.into_inner().attachment;
            if bytes.is_empty() {
                return Ok(None);
            }
            info!(job = lease.job, bytes = bytes.len(), "fetched a job's sequences");
            attachment = attach(bytes.into());
        }
        let mut held = self.held.lock().unwrap_or_else(PoisonError::into_inner);
        held.retain(|other| *other != attachment);
        held.push_front(attachment);
        held.truncate(MAX_HELD);
        Ok(Some(lease))
    }
}
