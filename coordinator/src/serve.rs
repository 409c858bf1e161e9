//! The `serve` command.

use std::path::PathBuf;
use std::time::Duration;

use forthwith_proto::v1::{jobs_server, leases_server};
use forthwith_proto::{LogArgs, root_cause, stop_signal};
use tonic::service::Routes;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tracing::{info, warn};

use crate::access::{Access, AccessArgs, Tls};
use crate::cli::parse_time;
use crate::error::Error;
use crate::page;
use crate::service::{Service, guard};

const LEASE_TIMES: std::ops::RangeInclusive<Duration> = Duration::from_millis(100)..=Duration::from_secs(86_400);

#[derive(Debug, clap::Args)]
pub struct ServeArgs {
    /// Where to listen for workers and clients. Any address but loopback needs a token, or --insecure
    #[arg(long, value_name = "HOST:PORT", env = "FORTHWITH_LISTEN", default_value = "127.0.0.1:7070")]
    listen: String,
    /// Also serve the live page and /metrics at this address, with the same token and TLS
    #[arg(long, value_name = "HOST:PORT", env = "FORTHWITH_HTTP")]
    http: Option<String>,
    /// The folder that keeps the jobs [default: they are lost when the coordinator exits]
    #[arg(long, value_name = "DIR", env = "FORTHWITH_STATE")]
    state: Option<PathBuf>,
    /// How long a silent worker keeps its ranges
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = lease_time)]
    lease_time: Duration,
    #[command(flatten)]
    access: AccessArgs,
    #[command(flatten)]
    log: LogArgs,
}

fn lease_time(text: &str) -> Result<Duration, String> {
    let time = parse_time(text)?;
    if LEASE_TIMES.contains(&time) { Ok(time) } else { Err("it must be from 100ms to 24h".into()) }
}

/// Serves until SIGTERM or Ctrl-C.
pub async fn serve(args: ServeArgs) -> Result<(), Error> {
    args.log.start();
    let stop = stop_signal().map_err(|error| Error::Other(format!("cannot handle signals: {error}")))?;
    // Each worker takes a descriptor, and the usual soft limit is 1,024.
    if let Err(cause) = rlimit::increase_nofile_limit(65_536) {
        warn!(%cause, "the limit on open files could not be raised");
    }
    let access = Access::new(&args.access)?;
    let mut server = server(&access)?;
    let (listener, address) = access.listen("--listen", &args.listen).await?;
    let service = Service::open(args.state.as_deref(), args.lease_time, false)?;
    if !service.is_durable() {
        warn!("there is no --state folder, so jobs are lost when the coordinator exits");
    }
    let page = match &args.http {
        Some(address) => Some(page::open(address, &access, &service).await?),
        None => None,
    };
    let (routes, health) = routes(&service)?;
    let incoming = futures_util::stream::unfold(listener, async |mut listener| {
        Some((Ok::<_, std::io::Error>(listener.accept().await), listener))
    });
    let grpc = server.add_routes(guard(routes, access.token.clone())).serve_with_incoming(incoming);
    info!(url = format!("{}://{address}", if access.tls.is_some() { "https" } else { "http" }), "listening");
    // There is nothing to wind down: all that was acknowledged is saved, and workers and clients ask again.
    tokio::select! {
        () = stop => info!("stopping"),
        Some(()) = async { page?.await; Some(()) } => {}
        () = service.clone().keep_time() => {}
        () = report_health(&service, health) => {}
        served = grpc => served.map_err(|error| Error::Other(format!("the server stopped: {}", root_cause(&error))))?,
    }
    service.close().await
}

fn server(access: &Access) -> Result<Server, Error> {
    let server = Server::builder()
        .max_concurrent_streams(1024)
        .http2_keepalive_interval(Some(Duration::from_secs(20)))
        .http2_keepalive_timeout(Some(Duration::from_secs(20)));
    let Some(Tls { certificates, key }) = &access.tls else { return Ok(server) };
    let tls = ServerTlsConfig::new().identity(Identity::from_pem(certificates, key)).timeout(Duration::from_secs(10));
    server.tls_config(tls).map_err(|error| Error::BadInput(format!("--tls-cert and --tls-key: {}", root_cause(&error))))
}

/// Forthwith's own services, health, and both versions of reflection.
fn routes(service: &Service) -> Result<(Routes, HealthReporter), Error> {
    let (reporter, health) = tonic_health::server::health_reporter();
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(forthwith_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let broken = |error| Error::Other(format!("cannot serve reflection: {error}"));
    let routes = (service.routes().add_service(health.max_decoding_message_size(1024)))
        .add_service(reflection().build_v1().map_err(broken)?)
        .add_service(reflection().build_v1alpha().map_err(broken)?);
    Ok((routes, reporter))
}

/// The coordinator is well while its store can be written.
async fn report_health(service: &Service, reporter: HealthReporter) {
    let mut reported = None;
    loop {
        let status = if service.trouble().is_none() { ServingStatus::Serving } else { ServingStatus::NotServing };
        if reported.replace(status) != Some(status) {
            for name in ["", jobs_server::SERVICE_NAME, leases_server::SERVICE_NAME] {
                reporter.set_service_status(name, status).await;
            }
        }
        tokio::time::sleep(Duration::from_millis(250)).await;
    }
}
