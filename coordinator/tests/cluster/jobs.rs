//! Jobs on a server, as users steer them.

use std::process::Command;

use tempfile::tempdir;

use crate::processes::{Server, coordinator, noise_task, wait_for};
use crate::{ENDLESS, SQUARE, assert_refused};

#[test]
fn a_job_runs_out_is_given_more_time_and_is_cancelled_while_another_is_solved() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    let _worker = server.worker(&["--name", "a\u{1b}[2Jb"]);
    assert_eq!(server.client(&ENDLESS).args(["--time", "200ms", "--detach"]).output().unwrap().stdout, b"1\n");
    assert_eq!(server.json(&["result", "1"])[0]["ending"], "out_of_time");

    assert!(server.client(&["extend", "1", "--time", "1h"]).output().unwrap().status.success());
    assert_refused(&mut server.client(&["forget", "1"]), 2, "job 1 is running: cancel it first");
    assert_eq!(server.json(&["submit", SQUARE, "--strategy", "full"])[0]["program"], ": SQUARE DUP * ;");
    wait_for("a partial program", || (server.json(&["result", "1", "--no-wait"])[0]["passed"] != 0).then_some(()));
    assert!(server.client(&["cancel", "1"]).output().unwrap().status.success());
    assert_eq!(server.json(&["watch", "1"])[0]["status"], "cancelled");

    let states: Vec<_> = server.json(&["jobs"]).iter().map(|job| job["state"].clone()).collect();
    assert_eq!(states, ["cancelled", "finished"]);
    assert_eq!(server.json(&["workers"])[0]["name"], "a\u{fffd}[2Jb");
    assert_refused(&mut server.client(&["status", "3"]), 2, "there is no job 3");

    assert!(server.client(&["forget", "2"]).output().unwrap().status.success());
    assert_refused(&mut server.client(&["result", "2"]), 2, "there is no job 2");
    assert_refused(&mut server.client(&["forget", "2", "1"]), 2, "there is no job 2");
    assert!(server.json(&["jobs"]).is_empty());

    let url = server.url.clone();
    drop(server);
    assert_refused(&mut coordinator(&["jobs", "--server", &url]), 3, "cannot reach a coordinator");
}

#[test]
fn the_largest_task_goes_through_a_server() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let path = noise_task(&folder, 1);
    let row = |x: i32| format!("{x},{x},{x},{x},{x},{x},{x},{x},{}\n", x + 1);
    let rows: String = (0..100_000).map(|index| row(1_000_000_000 + index)).collect();
    std::fs::write(&path, format!("a,b,c,d,e,f,g,h,y\n{rows}")).unwrap();
    let server = Server::start(state.path(), &[]);
    let _worker = server.worker(&[]);

    // Over 4 MiB as a request, and again as a stage, since the full search takes every item.
    let search = ["submit", path.to_str().unwrap(), "--strategy", "full", "--words", "DROP ++", "--max-len", "8"];
    let result = server.json(&search).remove(0);
    assert_eq!((&result["status"], &result["passed"]), (&"solved".into(), &100_000.into()));
}

#[test]
fn users_are_told_of_a_job_without_a_worker_and_of_one_without_an_end() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    let notes = |command: &mut Command| String::from_utf8(command.output().unwrap().stderr).unwrap();
    let unserved = notes(server.client(&ENDLESS).args(["--time", "50ms"]));
    assert!(unserved.contains("no worker took the job") && !unserved.contains("--time"), "{unserved}");
    assert!(notes(&mut server.client(&["result", "1"])).contains("no worker took the job"));

    assert!(notes(server.client(&ENDLESS).arg("--detach")).contains(" days. Lower --max-len"));
    assert_eq!(notes(&mut server.client(&["submit", SQUARE, "--strategy", "full", "--max-len", "6", "--detach"])), "");
}

#[test]
fn the_log_says_which_worker_did_which_range() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &["--log-level", "debug"]);
    let _worker = server.worker(&["--name", "ours"]);
    server.json(&["submit", SQUARE, "--strategy", "full"]);
    let line = r#""message":"a range counted","worker":"ours","job":1,"stage":"length 1","start":0,"end":1"#;
    assert!(server.process.log().contains(line), "{}", server.process.log());
}

#[test]
fn a_worker_exits_when_it_is_idle_and_not_while_it_has_work() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    server.client(&ENDLESS).arg("--detach").output().unwrap();
    let mut worker = server.worker(&["--exit-when-idle", "2s"]);
    let seconds = || server.json(&["status", "1"])[0]["seconds"].as_f64().unwrap();
    let began = seconds();
    wait_for("twice that time", || (seconds() > began + 4.0).then_some(()));
    assert!(worker.child.try_wait().unwrap().is_none(), "{}", worker.log());

    server.client(&["cancel", "1"]).output().unwrap();
    assert_eq!(worker.exit_status(), Some(0));
}
