//! Processes that are killed, frozen or out of room.

use std::net::TcpStream;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::processes::{Process, Server, command, coordinator, json_lines, search_lasting, wait_for};
use crate::{ENDLESS, SQUARE, assert_refused};

#[track_caller]
fn assert_same(result: &Value, expected: &Value) {
    for field in ["ending", "program", "lengths", "top", "words", "pairs"] {
        assert!(result[field] == expected[field] && !expected[field].is_null(), "`{field}` differs");
    }
}

/// `coordinator`, under these options of `ulimit`.
fn limited(limits: &str) -> Command {
    let mut shell = command(Path::new("sh"));
    let script = format!("trap '' XFSZ; ulimit {limits}; exec \"$@\"");
    shell.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_coordinator")]);
    shell
}

/// Waits until job 1 has done more of its last stage, and returns how much.
fn progress_beyond(server: &Server, done: f64) -> f64 {
    wait_for("progress", || {
        let job = server.json(&["status", "1"]).remove(0);
        assert_eq!(job["state"], "running", "the job ended before every fault had struck");
        job["stage_done"].as_f64().filter(|&now| job["stage"] == "length 6" && now > done)
    })
}

#[test]
fn killed_and_frozen_processes_change_no_result() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let (search, expected) = search_lasting(&folder, 2.0, "6");
    let search: Vec<_> = search.iter().map(String::as_str).collect();
    assert_same(&json_lines(&coordinator(&search).args(["--threads", "2", "--json"]).output().unwrap())[0], &expected);

    // A short lease time also makes leases short, so that the faults fall inside the job.
    let mut server = Server::start(state.path(), &["--lease-time", "400ms"]);
    let address = server.url.replace("http://", "");
    let [killed, frozen, steady] = [(); 3].map(|()| server.worker(&[]));
    wait_for("three workers", || (server.json(&["workers"]).len() == 3).then_some(()));
    let mut client = Process::start(server.client(&search).arg("--json"));
    wait_for("the job", || server.json(&["jobs"]).pop());
    let mut done = progress_beyond(&server, 0.0);
    frozen.signal("STOP");
    drop(killed);
    for _ in 0..2 {
        done = progress_beyond(&server, done);
        steady.signal("STOP");
        drop(server);
        server = Server::start(state.path(), &["--lease-time", "400ms", "--listen", &address]);
        steady.signal("CONT");
    }
    progress_beyond(&server, done);
    frozen.signal("CONT");

    assert_eq!(client.exit_status(), Some(1));
    let log = client.log();
    assert_same(&log.lines().find_map(|line| serde_json::from_str(line).ok()).expect(&log), &expected);
    assert!(server.json(&["workers"]).iter().all(|worker| worker["set_aside"].is_null()));
}

#[test]
fn every_strategy_gives_a_local_runs_result_after_a_crash() {
    let state = tempdir().unwrap();
    let budgets = ["--budget", "2000", "--l0", "3", "--l1", "6", "--quality-programs", "500"];
    let strategies = ["auto", "full", "structured", "random", "markov", "base", "words", "genes", "split"];
    let task = concat!(env!("CARGO_MANIFEST_DIR"), "/../tst/ABS.tst");
    let searches = strategies.map(|strategy| {
        let budgets = if strategies[..3].contains(&strategy) { &[] } else { &budgets[..] };
        [&["submit", task, "--top", "20", "--strategy", strategy], budgets].concat()
    });

    let server = Server::start(state.path(), &[]);
    searches
        .iter()
        .for_each(|search| assert!(server.client(search).arg("--detach").output().unwrap().status.success()));
    let worker = server.worker(&[]);
    wait_for("progress", || server.json(&["jobs"]).into_iter().find(|job| job["stage_number"].as_u64() > Some(2)));
    drop((server, worker));
    let server = Server::start(state.path(), &[]);
    let _workers = [server.worker(&[]), server.worker(&[])];

    for (id, search) in (1..).zip(&searches) {
        let local = json_lines(&coordinator(search).arg("--json").output().unwrap()).remove(0);
        assert_same(&server.json(&["result", &id.to_string()])[0], &local);
    }
    assert!(server.json(&["workers"]).iter().all(|worker| worker["set_aside"].is_null()));
}

#[test]
fn sigterm_hands_back_a_lease_and_stops_a_server_cleanly() {
    let state = tempdir().unwrap();
    let mut server = Server::start(state.path(), &["--lease-time", "1h"]);
    server.client(&ENDLESS).arg("--detach").output().unwrap();
    let mut worker = server.worker(&[]);
    let holders = |count: u64| (server.json(&["status", "1"])[0]["workers"] == count).then_some(());
    wait_for("a lease", || holders(1));
    worker.signal("TERM");
    assert_eq!(worker.exit_status(), Some(0));
    wait_for("the lease to come back", || holders(0));

    assert_refused(
        &mut coordinator(&["serve", "--listen", "127.0.0.1:0", "--state", state.path().to_str().unwrap()]),
        3,
        "another coordinator",
    );
    server.process.signal("TERM");
    assert_eq!(server.process.exit_status(), Some(0));
}

#[test]
fn ctrl_c_skips_the_rest_of_a_batch_even_if_its_job_cannot_be_cancelled() {
    let state = tempdir().unwrap();
    let server = Server::start(state.path(), &[]);
    let mut client = Process::start(&mut server.client(&["submit", SQUARE, SQUARE, "--strategy", "full"]));
    wait_for("the first job", || client.log().contains("waiting for a worker").then_some(()));
    drop(server);

    let status = wait_for("the client to give up", || {
        client.signal("INT");
        client.child.try_wait().unwrap()
    });
    assert_eq!((status.code(), client.log().contains("1 more task not searched")), (Some(3), true), "{}", client.log());
}

#[test]
fn a_local_search_with_a_state_folder_continues_after_its_time_ctrl_c_and_a_kill() {
    let state = tempdir().unwrap();
    let saved = ["--threads", "1", "--json", "--state", state.path().to_str().unwrap()];
    let run = || json_lines(&coordinator(&ENDLESS).args(saved).args(["--time", "300ms"]).output().unwrap()).remove(0);
    let seconds = |result: &Value| result["seconds"].as_f64().unwrap();
    let first = run();
    assert_eq!(first["ending"], "out_of_time");

    for (signal, status) in [("INT", Some(1)), ("KILL", None)] {
        let mut search = Process::start(coordinator(&ENDLESS).args(saved));
        let log = state.path().join("forthwith.sqlite-wal");
        wait_for("commits", || log.metadata().ok().filter(|file| file.len() > 100_000));
        search.signal(signal);
        assert_eq!(search.exit_status(), status, "{}", search.log());
    }
    let last = run();
    assert!(seconds(&last) >= seconds(&first) + 0.3, "it began again");
    assert_eq!(Server::start(state.path(), &[]).json(&["jobs"]).len(), 1);
}

#[test]
fn a_disk_that_fills_up_ends_a_local_search_with_a_message_and_damages_nothing() {
    let state = tempdir().unwrap();
    let saved = ["--threads", "1", "--state", state.path().to_str().unwrap()];
    assert!(coordinator(&["submit", SQUARE, "--strategy", "full"]).args(saved).output().unwrap().status.success());

    assert_refused(limited("-f 400").args(ENDLESS).args(saved), 3, "the disk is full");

    let server = Server::start(state.path(), &[]);
    assert_eq!(server.json(&["result", "1"])[0]["status"], "solved");
    assert_eq!(server.json(&["status", "2"])[0]["state"], "running");
}

#[test]
fn a_server_with_a_full_disk_is_alive_and_it_and_its_worker_say_why_reports_fail() {
    let state = tempdir().unwrap();
    let server = Server::start_with(limited("-f 400"), state.path(), &["--lease-time", "400ms"]);
    server.client(&ENDLESS).arg("--detach").output().unwrap();
    let worker = server.worker(&[]);
    let workers = || String::from_utf8(server.client(&["workers"]).output().unwrap().stdout).unwrap();
    let listed = wait_for("the trouble", || Some(workers()).filter(|listed| listed.contains("cannot report")));
    assert!(listed.contains("the disk is full") && worker.log().contains("the disk is full"), "{listed}");

    wait_for("ill health", || (server.client(&["health"]).output().unwrap().status.code() == Some(1)).then_some(()));
    assert!(server.client(&["health", "--alive"]).output().unwrap().status.success());
}

#[test]
fn a_server_that_is_out_of_file_descriptors_says_so_and_recovers() {
    let state = tempdir().unwrap();
    let server = Server::start_with(limited("-n 40"), state.path(), &[]);
    let connect = |_| TcpStream::connect(server.url.replace("http://", "")).unwrap();
    let connections: Vec<_> = (0..40).map(connect).collect();
    wait_for("the warning", || server.process.log().contains("Too many open files").then_some(()));
    drop(connections);
    assert!(server.json(&["jobs"]).is_empty());
}
