//! `forthwith-proto` and `forthwith-worker`. Messages may gain fields, so `grpc.rs` holds those.

use std::error::Error;
use std::fmt::Debug;
use std::time::Duration;

use forthwith_forth::{Item, Task};
use forthwith_proto::v1::jobs_client::JobsClient;
use forthwith_proto::v1::leases_client::LeasesClient;
use forthwith_proto::*;
use forthwith_search::{Engine, Options, Report, Tally};
use forthwith_worker::{Error as WorkerError, Settings, Worker};
use tonic::Status;
use tonic::codegen::http::{HeaderValue, Request};
use tonic::service::Routes;
use tonic::transport::Channel;

type Parts = (Task, Options);

fn gives<T>(_: impl Future<Output = T> + Send) {}

items! {
    DESCRIPTORS => &[u8];
    MAX_MESSAGE => usize;
    MAX_THREADS => u32;
    catch_panic => fn(fn() -> u8) -> Result<u8, String>;
    decode => fn(&[u8]) -> Result<Tally, String>;
    digest => fn(&[u8]) -> u64;
    duration => fn(f64) -> Result<Duration, String>;
    encode => fn(&Tally) -> Vec<u8>;
    explain => fn(&Status) -> String;
    is_transient => fn(&Status) -> bool;
    printable => fn(&str, usize) -> String;
    root_cause => fn(&(dyn Error + 'static)) -> String;
    || stop_signal().map(gives::<()>) => fn() -> std::io::Result<()>;

    |backoff| gives::<()>(backoff.pause()) => fn(&mut Backoff);
    LogArgs::start => fn(&LogArgs);
    ServerArgs::link => fn(&ServerArgs) -> Result<Link, LinkError>;
    ServerArgs::url => fn(&ServerArgs) -> Option<&str>;
    Token::matches => fn(&Token, &[u8]) -> bool;
    TokenArgs::load => fn(&TokenArgs) -> Result<Option<Token>, LinkError>;
    Link::Local => fn(Routes) -> Link;
    |channel, authorization| Link::Remote { channel, authorization } => fn(Channel, Option<HeaderValue>) -> Link;
    |(Link::Local(_) | Link::Remote { .. })| () => fn(Link);

    JobsClient::new => fn(Link) -> JobsClient<Link>;
    LeasesClient::new => fn(Link) -> LeasesClient<Link>;
    v1::JobState::name => fn(v1::JobState) -> &'static str;
    v1::SubmitRequest::into_parts => fn(v1::SubmitRequest) -> Result<Parts, String>;
    v1::SubmitRequest::new => fn(Task, &Options) -> v1::SubmitRequest;

    Worker::new => fn(Settings) -> Result<Worker, WorkerError>;
    |worker, link| gives::<WorkerError>(worker.work(link)) => fn(Worker, Link);
    WorkerError::Refused => fn(String) -> WorkerError;
    |(WorkerError::Threads | WorkerError::Pool(_) | WorkerError::Refused(_))| () => fn(WorkerError);
}

fields!(all Settings { name: String, threads: Option<usize>, memory: u64, engine: Engine });

traits! {
    Backoff, ServerArgs, TokenArgs => { Default }
    Link => { Clone + Send + tonic::codegen::Service<Request<tonic::body::Body>> }
    LinkError, WorkerError => { Error + Send + Sync }
    LogArgs, ServerArgs, TokenArgs => { Clone + Debug + clap::Args }
    Token => { Clone + Debug }
    v1::Item => { From<Item> }
    v1::JobResult => { From<Report> }
}
