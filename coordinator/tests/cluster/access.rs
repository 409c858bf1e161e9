//! The token and TLS.

use std::fs;

use tempfile::{TempDir, tempdir};

use crate::processes::{Server, coordinator};
use crate::{SQUARE, assert_refused};

const SECRET: &str = "an-example-secret";

fn write(folder: &TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn an_address_that_others_can_reach_needs_a_token() {
    let folder = tempdir().unwrap();
    assert_refused(&mut coordinator(&["serve", "--listen", "0.0.0.0:0"]), 2, "needs a token");
    assert_refused(coordinator(&["serve", "--listen", "0.0.0.0:0"]).env("FORTHWITH_TOKEN", ""), 2, "needs a token");
    assert_refused(&mut coordinator(&["serve", "--token-file", &write(&folder, "empty", "\n")]), 2, "a token is");
}

#[test]
fn clients_and_workers_need_the_token_and_no_log_shows_it() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let (right, wrong) = (write(&folder, "right", &format!("{SECRET}\n")), write(&folder, "wrong", &SECRET[1..]));
    let server = Server::start(state.path(), &["--token-file", &right, "--log-level", "trace"]);

    assert_refused(&mut server.client(&["jobs"]), 3, "a token is needed");
    assert_refused(&mut server.client(&["submit", SQUARE, "--token-file", &wrong]), 3, "the token is wrong");
    let mut stranger = server.worker(&["--token-file", &wrong]);
    assert_eq!(stranger.exit_status(), Some(3));
    assert!(server.client(&["health"]).output().unwrap().status.success());

    let worker = server.worker(&["--token-file", &right, "--log-level", "trace"]);
    let mut submit = server.client(&["submit", SQUARE, "--strategy", "full"]);
    assert!(submit.env("FORTHWITH_TOKEN", SECRET).output().unwrap().status.success());
    assert!([server.process.log(), worker.log(), stranger.log()].iter().all(|log| !log.contains(&SECRET[1..])));
}

#[test]
fn tls_is_spoken_and_a_strange_certificate_is_refused() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let [ours, other] = [(); 2].map(|()| rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap());
    let certificate = write(&folder, "cert.pem", &ours.cert.pem());
    let key = write(&folder, "key.pem", &ours.signing_key.serialize_pem());
    let server = Server::start(state.path(), &["--tls-cert", &certificate, "--tls-key", &key]);

    let _worker = server.worker(&["--tls-ca", &certificate]);
    assert_eq!(server.json(&["submit", SQUARE, "--strategy", "full", "--tls-ca", &certificate])[0]["status"], "solved");
    assert_refused(
        &mut server.client(&["jobs", "--tls-ca", &write(&folder, "other.pem", &other.cert.pem())]),
        3,
        "certificate",
    );
    assert_refused(&mut coordinator(&["jobs", "--server", &server.url.replace("https", "http")]), 3, "http or https");
    assert_refused(&mut coordinator(&["serve", "--tls-cert", &certificate, "--tls-key", &certificate]), 2, "--tls-key");
}
