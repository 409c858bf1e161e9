//! Jobs on a server, as users steer them.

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
    assert_eq!(server.json(&["submit", SQUARE, "--strategy", "full"])[0]["program"], ": SQUARE DUP * ;");
    wait_for("a partial program", || (server.json(&["result", "1", "--no-wait"])[0]["passed"] != 0).then_some(()));
    assert!(server.client(&["cancel", "1"]).output().unwrap().status.success());
    assert_eq!(server.json(&["watch", "1"])[0]["status"], "cancelled");

    let states: Vec<_> = server.json(&["jobs"]).iter().map(|job| job["state"].clone()).collect();
    assert_eq!(states, ["cancelled", "finished"]);
    assert_eq!(server.json(&["workers"])[0]["name"], "a\u{fffd}[2Jb");
    assert_refused(&mut server.client(&["status", "3"]), 2, "there is no job 3");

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
