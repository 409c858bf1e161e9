//! What every request off the network passes before its body is read.

use std::sync::{Arc, Mutex, PoisonError};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, ORIGIN};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use forthwith_proto::{MAX_MESSAGE, Token};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_stream::StreamExt;
use tonic::Status;
use tonic::service::Routes;

/// The most bytes in all of the requests that are being read or answered.
const BYTES_IN_FLIGHT: usize = 4 * MAX_MESSAGE;

/// Probes cannot always carry a secret, and this service tells only whether the coordinator is well.
const HEALTH: &str = "/grpc.health.v1.Health/";

#[derive(Clone)]
struct Guard {
    token: Option<Token>,
    bytes: Arc<Semaphore>,
}

pub fn guard(routes: Routes, token: Option<Token>) -> Routes {
    let guard = Guard { token, bytes: Arc::new(Semaphore::new(BYTES_IN_FLIGHT)) };
    routes.into_axum_router().layer(from_fn_with_state(guard, admit)).into()
}

async fn admit(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    if request.uri().path().starts_with(HEALTH) {
        return next.run(request).await;
    }
    if let Err(status) = check(request.headers(), guard.token.as_ref()) {
        return status.into_http();
    }
    // The bytes stay charged until the request is answered, which is long after its body is dropped.
    let held = Arc::new(Mutex::new(None::<OwnedSemaphorePermit>));
    let charged = held.clone();
    let request = request.map(|body| {
        Body::from_stream(body.into_data_stream().map(move |bytes| {
            let bytes = bytes.map_err(|error| Status::cancelled(error.to_string()))?;
            let permit = guard.bytes.clone().try_acquire_many_owned(bytes.len() as u32);
            let permit = permit.map_err(|_| Status::unavailable("the coordinator is busy with large requests"))?;
            match &mut *charged.lock().unwrap_or_else(PoisonError::into_inner) {
                Some(earlier) => earlier.merge(permit),
                none => *none = Some(permit),
            }
            Ok::<_, Status>(bytes)
        }))
    });
    let response = next.run(request).await;
    drop(held);
    response
}

fn check(headers: &HeaderMap, token: Option<&Token>) -> Result<(), Status> {
    // Over TLS a browser speaks HTTP/2, so another site's page could otherwise post a call.
    let is_grpc = headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"));
    if !is_grpc || headers.contains_key(ORIGIN) {
        return Err(Status::permission_denied("this port takes only gRPC, and none from a browser"));
    }
    let offered = headers.get(AUTHORIZATION).and_then(|value| value.as_bytes().strip_prefix(b"Bearer "));
    match (token, offered) {
        (Some(_), None) => Err(Status::unauthenticated("a token is needed: set FORTHWITH_TOKEN, or give --token-file")),
        (Some(token), Some(offered)) if !token.matches(offered) => Err(Status::unauthenticated("the token is wrong")),
        _ => Ok(()),
    }
}
