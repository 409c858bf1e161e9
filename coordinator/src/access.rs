//! Who may reach a server: its token, its certificate, and the addresses on which it will listen.

use std::fs;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use forthwith_proto::{Token, TokenArgs};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tracing::warn;

use crate::error::Error;

/// While connections cannot be accepted: the pause between attempts, and between warnings.
const BETWEEN_ACCEPTS: Duration = Duration::from_millis(100);
const BETWEEN_WARNINGS: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
pub struct AccessArgs {
    #[command(flatten)]
    token: TokenArgs,
    /// Listen on any address with no token, so that whoever reaches it can submit, cancel and report
    #[arg(long)]
    insecure: bool,
    /// Speak TLS, with the certificate chain in this PEM file
    #[arg(long, value_name = "FILE", env = "FORTHWITH_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, as a PEM file
    #[arg(long, value_name = "FILE", env = "FORTHWITH_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

/// The same for every port.
pub struct Access {
    pub token: Option<Token>,
    pub tls: Option<Tls>,
    insecure: bool,
}

/// As PEM.
pub struct Tls {
    pub certificates: Vec<u8>,
    pub key: Vec<u8>,
}

impl Access {
    pub fn new(args: &AccessArgs) -> Result<Access, Error> {
        let read =
            |path: &Path| fs::read(path).map_err(|error| Error::BadInput(format!("{}: {error}", path.display())));
        let tls = match (&args.tls_cert, &args.tls_key) {
            (Some(certificates), Some(key)) => Some(Tls { certificates: read(certificates)?, key: read(key)? }),
            _ => None,
        };
        Ok(Access { token: args.token.load()?, tls, insecure: args.insecure })
    }

    /// Listens on the address that a flag gives, unless that would leave the coordinator open to the network.
    pub async fn listen(&self, flag: &str, address: &str) -> Result<(Listener, SocketAddr), Error> {
        let bad = |cause: &str| Error::BadInput(format!("{flag} {address}: {cause}"));
        let found = tokio::net::lookup_host(address).await;
        let found = found.map_err(|error| bad(&format!("{error}; an address is written HOST:PORT")))?;
        let place = found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| bad("this name has no address"))?;
        self.check_exposure(place).map_err(bad)?;
        bind(place).map_err(|error| Error::Other(format!("cannot listen on {address}: {error}")))
    }

    /// Refuses an address that others could use with no token, and warns of one that is poorly guarded.
    fn check_exposure(&self, place: SocketAddr) -> Result<(), &'static str> {
        match (&self.token, &self.tls) {
            _ if place.ip().to_canonical().is_loopback() => {}
            (None, _) if !self.insecure => {
                return Err("other machines can reach this address, so it needs a token: set FORTHWITH_TOKEN or give \
                            --token-file, or else --insecure");
            }
            (None, _) => warn!(%place, "there is no token: whoever reaches this address can use the coordinator"),
            (_, None) => warn!(%place, "without TLS the token can be read on the network"),
            _ => {}
        }
        Ok(())
    }
}

/// A socket that takes connections.
pub struct Listener {
    socket: TcpListener,
    warned: Option<Instant>,
}

impl Listener {
    /// The next connection. Out of file descriptors, it says so and waits for one to be free.
    pub async fn accept(&mut self) -> TcpStream {
        loop {
            let cause = match self.socket.accept().await {
                Ok((stream, _)) => {
                    let _ = stream.set_nodelay(true);
                    return stream;
                }
                Err(error) if matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset) => {
                    continue;
                }
                Err(error) => error,
            };
            if self.warned.is_none_or(|warned| warned.elapsed() >= BETWEEN_WARNINGS) {
                self.warned = Some(Instant::now());
                warn!(%cause, "cannot accept a connection; each worker needs a file descriptor, so see `ulimit -n`");
            }
            tokio::time::sleep(BETWEEN_ACCEPTS).await;
        }
    }
}

/// The queue is long, since after a restart every worker connects at once.
fn bind(place: SocketAddr) -> std::io::Result<(Listener, SocketAddr)> {
    let socket = if place.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(place)?;
    let socket = socket.listen(4096)?;
    socket.local_addr().map(|place| (Listener { socket, warned: None }, place))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        access: AccessArgs,
    }

    fn allows(flags: &[&str], place: &str) -> bool {
        let args = Flags::parse_from(["serve"].iter().chain(flags)).access;
        // The user's own FORTHWITH_TOKEN must not count.
        let access = Access { token: None, ..Access::new(&args).unwrap() };
        access.check_exposure(place.parse().unwrap()).is_ok()
    }

    #[test]
    fn with_no_token_any_address_but_loopback_needs_insecure() {
        for place in ["127.0.0.1:7070", "[::1]:7070", "[::ffff:127.0.0.1]:7070"] {
            assert!(allows(&[], place), "{place}");
        }
        for place in ["0.0.0.0:7070", "[::]:7070", "192.0.2.1:7070"] {
            assert!(!allows(&[], place) && allows(&["--insecure"], place), "{place}");
        }
    }
}
