//! The cluster, with real processes and real gRPC on loopback.
#![cfg(unix)]

mod access;
mod faults;
mod jobs;
mod mining;
mod processes;
mod sharing;
mod wire;

use std::process::Command;

use crate::processes::{Process, wait_for};

const SQUARE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tst/SQUARE.tst");
const FIB: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tst/FIB.tst");

/// A search that would take months.
const ENDLESS: [&str; 7] = ["submit", FIB, "--strategy", "full", "--no-prune", "--max-len", "14"];

impl Process {
    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn exit_status(&mut self) -> Option<i32> {
        wait_for("a process to exit", || self.child.try_wait().unwrap()).code()
    }
}

/// Runs a command that must fail with this status and these words.
#[track_caller]
fn assert_refused(command: &mut Command, status: i32, words: &str) {
    let mut process = Process::start(command);
    assert_eq!((process.exit_status(), process.log().contains(words)), (Some(status), true), "{}", process.log());
}
