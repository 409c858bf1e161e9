//! The command line, as a user meets it: the real binary, real files and no server.

mod explanations;
mod mine;
mod optimize;
#[cfg(unix)]
mod oracle;
mod programs;
mod prove;
mod read;
mod shrink;
mod standard;
mod submit;

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A folder in which commands run.
struct Desk(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn with(files: &[(&str, &str)]) -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| desk.write(name, text));
        desk
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_coordinator"));
        command.args(arguments).current_dir(self.0.path()).env_remove("FORTHWITH_SERVER");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a command whose arguments hold no spaces.
    fn run(&self, line: &str) -> Outcome {
        self.run_with(&line.split(' ').collect::<Vec<_>>(), "")
    }

    fn run_with(&self, arguments: &[&str], stdin: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
        Outcome::of(child)
    }
}

impl Outcome {
    fn of(child: std::process::Child) -> Outcome {
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    fn exits(self, status: i32) -> Outcome {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Outcome {
        assert!(self.stdout.contains(text), "no {text:?} in {}", self.stdout);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Outcome {
        assert!(self.stderr.contains(text), "no {text:?} in {}", self.stderr);
        self
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A `.tst` file of a function of one value. The first item is on line 2.
fn tst(name: &str, inputs: impl IntoIterator<Item = i32>, f: impl Fn(i32) -> i32) -> String {
    inputs.into_iter().fold(format!("#T {name}\n"), |mut text, x| {
        writeln!(text, "<in> {x} </in><out> {} </out>", f(x)).unwrap();
        text
    })
}

/// Outputs that no short program gives.
fn noise(x: i32) -> i32 {
    (0..5).fold(x as u32, |h, _| (h ^ h >> 13).wrapping_mul(0x9e37_79b9).wrapping_add(7)) as i32 % 50
}
