//! Connections: TLS, and limits on how many there are and how long they may say nothing.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};

use crate::access::{Listener, Tls};

/// Further ones wait, so that the page cannot take the file descriptors that workers need.
const MAX_CONNECTIONS: usize = 256;
/// For a handshake, for a request's headers, and between requests.
const PATIENCE: Duration = Duration::from_secs(10);
/// After this a connection takes no new request, and has as long again to finish, however slowly its peer goes.
const LIFETIME: Duration = Duration::from_secs(300);
const MAX_HEADER_BYTES: usize = 64 << 10;

pub fn acceptor(Tls { certificates, key }: &Tls) -> Result<TlsAcceptor, Box<dyn Error>> {
    let chain = CertificateDer::pem_slice_iter(certificates).collect::<Result<_, _>>()?;
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but it is what the gRPC port uses")]
    let provider = Arc::new(crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, PrivateKeyDer::from_pem_slice(key)?)?;
    Ok(Arc::new(config).into())
}

/// Serves until it is dropped, which closes every connection.
pub async fn serve(mut listener: Listener, tls: Option<TlsAcceptor>, routes: Router) {
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            Some(_) = connections.join_next() => {}
            stream = listener.accept(), if connections.len() < MAX_CONNECTIONS => {
                connections.spawn(connection(stream, tls.clone(), routes.clone()));
            }
        }
    }
}

async fn connection(stream: TcpStream, tls: Option<TlsAcceptor>, routes: Router) {
    let Some(tls) = tls else { return converse(stream, routes).await };
    if let Ok(Ok(stream)) = timeout(PATIENCE, tls.accept(stream)).await {
        converse(stream, routes).await;
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin, routes: Router) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MAX_HEADER_BYTES);
    let mut requests = std::pin::pin!(http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes)));
    if timeout(LIFETIME, requests.as_mut()).await.is_err() {
        requests.as_mut().graceful_shutdown();
        let _ = timeout(LIFETIME, requests).await;
    }
}
