//! The live page, the one-file report and the metrics. `docs/page.md` describes them.
//!
//! The views are JavaScript modules in `web/`, which the page and the report share. This side gives them their data.

mod cache;
mod document;
mod findings;
mod form;
mod guard;
mod histogram;
mod listener;
mod metrics;
mod mined;
mod routes;
mod view;

use std::sync::Arc;

use tracing::info;
pub use view::{report_entry, report_start};

use crate::access::Access;
use crate::error::Error;
use crate::service::Service;

/// Listens on the address of `--http`. The future serves the page until it is dropped.
pub async fn open(
    address: &str,
    access: &Access,
    service: &Service,
) -> Result<impl Future<Output = ()> + use<>, Error> {
    let tls = access.tls.as_ref().map(listener::acceptor).transpose();
    let tls = tls.map_err(|error| Error::BadInput(format!("--tls-cert and --tls-key: {error}")))?;
    let (socket, place) = access.listen("--http", address).await?;
    let url = format!("{}://{place}/", if tls.is_some() { "https" } else { "http" });
    info!(
        url,
        login = access.token.as_ref().map(|_| "any user name, and the token as the password"),
        "serving the page"
    );
    let guard = Arc::new(guard::Guard { token: access.token.clone(), address: address.into() });
    let routes = routes::routes(service.clone()).layer(axum::middleware::from_fn_with_state(guard, guard::guard));
    Ok(listener::serve(socket, tls, routes))
}
