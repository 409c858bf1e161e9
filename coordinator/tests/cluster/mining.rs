//! A mining job on a cluster.

use std::fs;

use tempfile::tempdir;

use crate::processes::{Server, coordinator, json_lines, wait_for};

/// Some are found by a guess, some by a match or by a search, and some not at all.
fn sequences(count: i64) -> String {
    let term = |number: i64, n: i64| match number % 4 {
        0 => number * n * n + n,
        1 => i64::from((n * (1 + number % 3)).count_ones()) * number + 1,
        2 => (n * n) % (number + 5) + n / 3,
        _ => (n * n * n * 7_919 + number).pow(2) % 10_007 % 50,
    };
    let line =
        |number: i64| format!("A{number} ,{}\n", (1..40).map(|n| format!("{},", term(number, n))).collect::<String>());
    (1..=count).map(line).collect()
}

#[test]
fn one_thread_finds_the_same_as_three_workers_of_which_one_is_killed_and_a_coordinator_that_restarts() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let [file, alone, together] =
        ["sequences", "alone", "together"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&file, sequences(120)).unwrap();
    let mine = ["mine", &file, "--effort", "3s", "--drills", "20"];
    let expected =
        json_lines(&coordinator(&mine).args(["--threads", "1", "--json", "--save-prior", &alone]).output().unwrap());
    assert!((60..120).contains(&expected.len()), "{}", expected.len());

    let mut server = Server::start(state.path(), &["--lease-time", "400ms"]);
    let address = server.url.replace("http://", "");
    let [killed, steady, other] = [(); 3].map(|()| server.worker(&[]));
    wait_for("three workers", || (server.json(&["workers"]).len() == 3).then_some(()));
    assert!(server.client(&mine).arg("--detach").output().unwrap().status.success());
    wait_for("a find", || (server.json(&["status", "1"])[0]["passed"] != 0).then_some(()));
    drop(killed);
    for worker in [&steady, &other] {
        worker.signal("STOP");
    }
    drop(server);
    server = Server::start(state.path(), &["--lease-time", "400ms", "--listen", &address]);
    assert_eq!(server.json(&["status", "1"])[0]["state"], "running", "the job ended before the faults had struck");
    assert!(!server.json(&["result", "1", "--no-wait"]).is_empty());
    for worker in [&steady, &other] {
        worker.signal("CONT");
    }

    assert!(server.json(&["result", "1", "--save-prior", &together]) == expected);
    assert_eq!(fs::read_to_string(together).unwrap(), fs::read_to_string(alone).unwrap());
    assert!(server.json(&["workers"]).iter().all(|worker| worker["set_aside"].is_null()));
    let fetches = [steady, other].map(|worker| worker.log().matches("fetched a job's sequences").count());
    assert_eq!(fetches.iter().max(), Some(&1));
}

#[test]
fn a_job_that_ran_out_of_time_goes_on_from_its_stored_sequences() {
    let (folder, state) = (tempdir().unwrap(), tempdir().unwrap());
    let file = folder.path().join("sequences").display().to_string();
    fs::write(&file, sequences(2)).unwrap();
    let server = Server::start(state.path(), &[]);
    assert_eq!(server.client(&["mine", &file, "--time", "50ms"]).output().unwrap().status.code(), Some(1));
    drop(server);

    let server = Server::start(state.path(), &[]);
    let _worker = server.worker(&[]);
    assert!(server.client(&["extend", "1"]).output().unwrap().status.success());
    assert_eq!(server.json(&["result", "1"]).len(), 2);
    assert_eq!(server.json(&["status", "1"])[0]["state"], "finished");
}
