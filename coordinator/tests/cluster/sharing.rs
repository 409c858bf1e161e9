//! Several workers on the default search, and on a batch.

use serde_json::Value;
use tempfile::tempdir;

use crate::processes::{Process, Server, coordinator, json_lines, noise_task, wait_for};
use crate::{ENDLESS, FIB, SQUARE};

fn with_workers(server: &Server, count: usize) -> Vec<Process> {
    let workers = (0..count).map(|_| server.worker(&[])).collect();
    wait_for("the workers", || (server.json(&["workers"]).len() == count).then_some(()));
    workers
}

fn but_for_time(mut results: Vec<Value>) -> Vec<Value> {
    results.iter_mut().for_each(|result| result["seconds"] = Value::Null);
    results
}

#[test]
fn four_workers_give_the_results_of_one_thread_and_in_its_order() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let server = Server::start(state.path(), &[]);
    let _workers = with_workers(&server, 4);
    let noise = noise_task(&folder, 30);
    let digits = concat!(env!("CARGO_MANIFEST_DIR"), "/../tst/beyond/DIGITSUM.tst");
    let tasks = [noise.to_str().unwrap(), FIB, SQUARE, digits, SQUARE];
    let batch = [&["submit", "--effort", "0.5s", "--unrelated"], &tasks[..]].concat();
    let alone = but_for_time(json_lines(&coordinator(&batch).args(["--threads", "1", "--json"]).output().unwrap()));
    assert_eq!(alone.len(), tasks.len());
    assert!(but_for_time(server.json(&batch)) == alone);
    // With one job at a time, the workers share its stages.
    for (task, expected) in tasks.iter().zip(&alone).take(4) {
        assert!(but_for_time(server.json(&["submit", "--effort", "0.5s", task]))[0] == *expected, "{task}");
    }
}

#[test]
fn a_batch_has_a_job_for_each_worker_and_ctrl_c_cancels_them_all() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    let _workers = with_workers(&server, 2);
    let mut client = Process::start(&mut server.client(&[&ENDLESS[..2], &[FIB; 3], &ENDLESS[2..]].concat()));
    let states = || server.json(&["jobs"]).iter().map(|job| job["state"].clone()).collect::<Vec<_>>();
    wait_for("two jobs", || (states() == ["running", "running"]).then_some(()));
    wait_for("the client to follow the first", || client.log().contains("programs/s").then_some(()));
    client.signal("INT");
    assert_eq!(client.exit_status(), Some(1), "{}", client.log());
    assert!(states().iter().all(|state| state == "cancelled"));
    assert!(client.log().contains("3 more tasks not searched"));
}
