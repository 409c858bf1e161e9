//! The gRPC interface as other clients see it, and messages that are wrong.

use forthwith_proto::v1::jobs_client::JobsClient;
use forthwith_proto::v1::leases_client::LeasesClient;
use forthwith_proto::v1::report_request::Outcome;
use forthwith_proto::v1::{AskRequest, Item, JoinRequest, ListJobsRequest, Pace, ReportRequest, ResultRequest};
use forthwith_proto::v1::{SubmitRequest, ask_reply, notice};
use forthwith_search::{ENGINE_VERSION, Engine};
use tempfile::{TempDir, tempdir};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request};
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;

use crate::processes::Server;

fn start() -> (Server, Channel, TempDir) {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    let channel = Endpoint::from_shared(server.url.clone()).unwrap().connect_lazy();
    (server, channel, state)
}

fn squares() -> SubmitRequest {
    let items = (-9..9).map(|x| Item { inputs: vec![x], outputs: vec![x * x], line: 0 }).collect();
    SubmitRequest { items, strategy: "full".into(), ..SubmitRequest::default() }
}

fn sound_worker() -> JoinRequest {
    let (engine_version, known_search) = (ENGINE_VERSION, Engine::default().known_search());
    JoinRequest { worker: 1, threads: 1, memory: u64::MAX, engine_version, known_search, ..JoinRequest::default() }
}

#[tokio::test]
async fn a_bad_submit_is_refused_with_its_cause_and_makes_no_job() {
    let (_server, channel, _state) = start();
    let mut jobs = JobsClient::new(channel);
    let item = |output| Item { inputs: vec![1], outputs: vec![output], line: 0 };
    for (request, cause) in [
        (SubmitRequest::default(), "no items"),
        (SubmitRequest { items: vec![item(1), item(2)], ..squares() }, "lines 1 and 2 contradict"),
        (SubmitRequest { items: vec![Item::default(); 300_000], ..squares() }, "too many items"),
        (SubmitRequest { strategy: "guess".into(), ..squares() }, "unknown variant `guess`"),
        (SubmitRequest { words: vec!["FROB".into()], ..squares() }, "FROB"),
        (SubmitRequest { constants: vec![128], ..squares() }, "128 is not in"),
        (SubmitRequest { top: Some(0), ..squares() }, "top"),
        (SubmitRequest { time_limit_seconds: Some(f64::NAN), ..squares() }, "NaN is no time"),
        (SubmitRequest { request_id: "x".repeat(129), ..squares() }, "at most 128"),
        (SubmitRequest { options_json: "{\"keep_goin\": true}".into(), ..squares() }, "no option `keep_goin`"),
        (SubmitRequest { options_json: "[".repeat(9999), ..squares() }, "options_json"),
        (
            SubmitRequest { options_json: format!("{{\"top\": \"{}\"}}", "x".repeat(1 << 20)), ..squares() },
            "options_json",
        ),
    ] {
        let status = jobs.submit(request).await.unwrap_err();
        assert!(status.code() == Code::InvalidArgument && status.message().contains(cause), "{cause}: {status}");
    }
    let mut from_a_browser = Request::new(squares());
    from_a_browser.metadata_mut().insert("origin", "https://example.com".parse().unwrap());
    assert_eq!(jobs.submit(from_a_browser).await.unwrap_err().code(), Code::PermissionDenied);
    assert!(jobs.list_jobs(ListJobsRequest::default()).await.unwrap().into_inner().jobs.is_empty());

    let request = SubmitRequest { request_id: "once".into(), time_limit_seconds: Some(f64::INFINITY), ..squares() };
    let (mut second, again) = (jobs.clone(), request.clone());
    let (first, second) = tokio::join!(jobs.submit(request), second.submit(again));
    assert_eq!((first.unwrap().get_ref().id, second.unwrap().get_ref().id), (1, 1));
}

#[tokio::test]
async fn a_worker_needs_the_engine_version_and_the_result_of_the_known_search() {
    let (_server, channel, _state) = start();
    let (mut leases, sound) = (LeasesClient::new(channel), sound_worker());
    for (request, cause) in [
        (JoinRequest { engine_version: ENGINE_VERSION + 1, ..sound.clone() }, "engine version"),
        (JoinRequest { known_search: !sound.known_search, ..sound.clone() }, "known search"),
        (JoinRequest { threads: 0, ..sound.clone() }, "threads"),
    ] {
        assert!(leases.join(request).await.unwrap_err().message().contains(cause));
        let ask = AskRequest { worker: sound.worker, lease: 1, ..AskRequest::default() };
        assert_eq!(leases.ask(ask).await.unwrap_err().code(), Code::NotFound);
    }
}

#[tokio::test]
async fn a_worker_that_reports_nonsense_is_set_aside_and_the_job_goes_on() {
    let (server, channel, _state) = start();
    let (mut jobs, mut leases) = (JobsClient::new(channel.clone()), LeasesClient::new(channel));
    let mut notices = leases.join(sound_worker()).await.unwrap().into_inner();
    let pace = Pace { job: 1, end: u64::MAX, numbers_per_second: f64::NAN, prepare_seconds: -1.0, ..Pace::default() };
    let ask = AskRequest { worker: 1, lease: u64::MAX, stages: Vec::new(), pace: Some(pace) };
    let (reply, job) = tokio::join!(leases.ask(ask), jobs.submit(squares()));
    let Some(ask_reply::Kind::Lease(lease)) = reply.unwrap().into_inner().kind else { panic!("it was not woken") };

    let (job, stage, start, end) = (job.unwrap().get_ref().id, lease.stage, lease.start, lease.end);
    let outcome = Some(Outcome::Tally(vec![0xff; 9].into()));
    let report = ReportRequest { worker: 1, lease: u64::MAX, job, stage, start, end, outcome };
    assert!(!leases.report(report).await.unwrap().get_ref().counted);
    while !matches!(notices.message().await.unwrap().unwrap().kind, Some(notice::Kind::SetAside(_))) {}

    let _worker = server.worker(&[]);
    let result = jobs.get_result(ResultRequest { id: job, no_wait: false }).await.unwrap().into_inner();
    assert_eq!((result.program.as_str(), result.shortest), (": TASK DUP * ;", true));
}

#[tokio::test]
async fn reflection_lists_the_services() {
    let (_server, channel, _state) = start();
    let list =
        ServerReflectionRequest { host: "".into(), message_request: Some(MessageRequest::ListServices("".into())) };
    let replies = ServerReflectionClient::new(channel).server_reflection_info(tokio_stream::once(list)).await;
    let listed = format!("{:?}", replies.unwrap().into_inner().message().await.unwrap());
    assert!(["forthwith.v1.Jobs", "grpc.health.v1.Health"].iter().all(|name| listed.contains(name)), "{listed}");
}
