//! Attachments: they come with a job, and go to each of its workers once.

use bytes::Bytes;
use forthwith_proto::attach;
use forthwith_proto::v1::attachments_server::Attachments;
use forthwith_proto::v1::{AttachedReply, AttachedRequest, FetchReply, FetchRequest, SubmitRequest};
use forthwith_search::Attachment;
use prost::Message;
use tonic::{Request, Response, Status};

use super::{Service, blocking};

/// Such a job has one item, and its options are a prior at most.
const MAX_REQUEST: usize = 512 << 10;

/// Lets all replies share one copy.
struct Shared(Attachment);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        self.0.bytes().unwrap_or_default()
    }
}

#[tonic::async_trait]
impl Attachments for Service {
    async fn submit_with(&self, request: Request<AttachedRequest>) -> Result<Response<AttachedReply>, Status> {
        let AttachedRequest { request, attachment } = request.into_inner();
        if request.len() > MAX_REQUEST || attachment.len() > Attachment::MAX_BYTES {
            return Err(Status::invalid_argument("the request or its attachment is too large"));
        }
        let request = SubmitRequest::decode(request).map_err(|error| Status::invalid_argument(error.to_string()))?;
        // The options find the bytes while this is held.
        let _held = blocking(move || attach(attachment.to_vec())).await?;
        Ok(Response::new(AttachedReply { job: self.submit(request).await?.id }))
    }

    async fn fetch(&self, request: Request<FetchRequest>) -> Result<Response<FetchReply>, Status> {
        let attachment = self.view(|ledger| ledger.attachment(request.get_ref().job).cloned());
        let attachment = attachment.map(|attachment| Bytes::from_owner(Shared(attachment))).unwrap_or_default();
        Ok(Response::new(FetchReply { attachment }))
    }
}
