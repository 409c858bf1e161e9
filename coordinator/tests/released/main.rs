//! What was written against a release keeps working. These tests hold the interface of the release 79d31d3, and pass
//! on it. Add to them at each release. A test here that has to change is a broken promise.

mod commands;
mod crates;
mod grpc;
mod json;

use std::path::Path;
use std::process::{Command, Output};

/// Runs `coordinator` or `worker` in a folder, with arguments that hold no spaces.
fn run(line: &str, folder: &Path) -> Output {
    let mut words = line.split_whitespace();
    let program = format!("{}{}", words.next().unwrap(), std::env::consts::EXE_SUFFIX);
    let program = Path::new(env!("CARGO_BIN_EXE_coordinator")).with_file_name(program);
    assert!(program.exists(), "{} is not built: run cargo with --workspace", program.display());
    Command::new(program).args(words).current_dir(folder).env_remove("FORTHWITH_SERVER").output().unwrap()
}
