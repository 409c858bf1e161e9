//! Reaching a coordinator: its address, the token, TLS, and trying again.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::task::{Context, Poll};
use std::time::Duration;
use std::{env, fmt, fs};

use subtle::ConstantTimeEq;
use tonic::body::Body;
use tonic::codegen::http::header::AUTHORIZATION;
use tonic::codegen::http::{HeaderValue, Request, Response};
use tonic::codegen::{BoxFuture, Service, StdError};
use tonic::service::Routes;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Status};

/// An address, a token or a certificate that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct LinkError(String);

fn read(path: &Path) -> Result<String, LinkError> {
    fs::read_to_string(path).map_err(|error| LinkError(format!("{}: {error}", path.display())))
}

/// The shared secret. It is never shown.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Whether this is the secret. Digests are compared, in constant time, so not even its length shows.
    pub fn matches(&self, offered: &[u8]) -> bool {
        let hash = |bytes| ring::digest::digest(&ring::digest::SHA256, bytes);
        hash(self.0.as_bytes()).as_ref().ct_eq(hash(offered).as_ref()).into()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Token(..)")
    }
}

// Where the token is. A doc comment here would replace the help of each command that flattens it in.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct TokenArgs {
    /// A file that holds the cluster's shared secret [default: the value of FORTHWITH_TOKEN]
    #[arg(long, value_name = "FILE", env = "FORTHWITH_TOKEN_FILE")]
    token_file: Option<PathBuf>,
}

impl TokenArgs {
    /// The token, if there is one. An empty variable is none, and an empty file is a mistake.
    pub fn load(&self) -> Result<Option<Token>, LinkError> {
        let (text, place) = match (&self.token_file, env::var_os("FORTHWITH_TOKEN")) {
            (Some(path), _) => (read(path)?, path.display().to_string()),
            (None, Some(value)) if !value.is_empty() => (value.to_string_lossy().into(), "FORTHWITH_TOKEN".into()),
            _ => return Ok(None),
        };
        let token = text.trim();
        if !(1..=1024).contains(&token.len()) || !token.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) {
            return Err(LinkError(format!("{place}: a token is one line of 1 to 1024 ASCII characters")));
        }
        Ok(Some(Token(token.into())))
    }
}

// How to reach a coordinator.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ServerArgs {
    /// The coordinator, as http://HOST:PORT or https://HOST:PORT
    #[arg(long, value_name = "URL", env = "FORTHWITH_SERVER")]
    server: Option<String>,
    #[command(flatten)]
    token: TokenArgs,
    /// With https: trust the authority in this PEM file instead of the system's
    #[arg(long, value_name = "FILE", env = "FORTHWITH_TLS_CA")]
    tls_ca: Option<PathBuf>,
}

impl ServerArgs {
    /// The server, if one is named.
    pub fn url(&self) -> Option<&str> {
        self.server.as_deref().filter(|url| !url.is_empty())
    }

    /// A link that connects when it is first used, and again after each break. It needs a tokio runtime.
    pub fn link(&self) -> Result<Link, LinkError> {
        let missing = || LinkError("no server is named: give --server URL, or set FORTHWITH_SERVER".into());
        let url = self.url().ok_or_else(missing)?;
        let bad = |cause: &str| LinkError(format!("--server {url}: {cause}"));
        let endpoint = Endpoint::from_shared(if url.contains("://") { url.into() } else { format!("http://{url}") });
        let endpoint = (endpoint.map_err(|_| bad("an address is written http://HOST:PORT"))?)
            .connect_timeout(Duration::from_secs(5))
            .http2_keep_alive_interval(Duration::from_secs(10))
            .keep_alive_timeout(Duration::from_secs(20));
        let tls = ClientTlsConfig::new().timeout(Duration::from_secs(10));
        let endpoint = match (endpoint.uri().scheme_str(), &self.tls_ca) {
            (Some("http"), None) => Ok(endpoint),
            (Some("http"), Some(_)) => return Err(bad("--tls-ca needs an address that starts with https://")),
            (Some("https"), None) => endpoint.tls_config(tls.with_native_roots()),
            (Some("https"), Some(path)) => endpoint.tls_config(tls.ca_certificate(Certificate::from_pem(read(path)?))),
            _ => return Err(bad("an address starts with http:// or https://")),
        };
        let channel = endpoint.map_err(|error| bad(&root_cause(&error)))?.connect_lazy();
        let header = |token: Token| HeaderValue::try_from(format!("Bearer {}", token.0)).ok();
        let mut authorization = self.token.load()?.and_then(header);
        authorization.iter_mut().for_each(|value| value.set_sensitive(true));
        Ok(Link::Remote { channel, authorization })
    }
}

/// The transport under a generated client.
#[derive(Clone)]
pub enum Link {
    /// To another process.
    Remote { channel: Channel, authorization: Option<HeaderValue> },
    /// To services in this one, with no socket between.
    Local(Routes),
}

impl Service<Request<Body>> for Link {
    type Response = Response<Body>;
    type Error = StdError;
    type Future = BoxFuture<Response<Body>, StdError>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), StdError>> {
        match self {
            Link::Remote { channel, .. } => channel.poll_ready(context).map_err(Into::into),
            Link::Local(_) => Poll::Ready(Ok(())),
        }
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        match self {
            Link::Remote { channel, authorization } => {
                request.headers_mut().extend(authorization.clone().map(|value| (AUTHORIZATION, value)));
                let response = channel.call(request);
                Box::pin(async { Ok(response.await?) })
            }
            Link::Local(routes) => {
                let response = routes.call(request);
                Box::pin(async { Ok(response.await?) })
            }
        }
    }
}

/// Whether the same call may succeed later: the connection broke, or the server cannot answer now.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    matches!(status.code(), Unavailable | Unknown | Cancelled | Internal | DeadlineExceeded)
}

/// Why a call failed, fit for a terminal.
pub fn explain(status: &Status) -> String {
    crate::printable(&status.source().map_or_else(|| status.message().into(), root_cause), 1000)
}

/// The innermost error's message. Those around it say little more than "transport error".
pub fn root_cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// Pauses that double from 50 ms to 5 s. They are partly random, so that a cluster does not come back all at once.
#[derive(Default)]
pub struct Backoff(Duration);

impl Backoff {
    /// Waits for the next pause.
    pub async fn pause(&mut self) {
        self.0 = (self.0 * 2).clamp(Duration::from_millis(50), Duration::from_secs(5));
        tokio::time::sleep(self.0.mul_f64(rand::random_range(0.5..1.0))).await;
    }
}
