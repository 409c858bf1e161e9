//! Real `coordinator` and `worker` processes on loopback, for the tests and the benchmark.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

/// Tries until there is a value, for two minutes at most.
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        sleep(Duration::from_millis(10));
    }
}

/// A program, without the user's own settings.
pub fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("FORTHWITH_")) {
        command.env_remove(name);
    }
    command
}

pub fn coordinator(arguments: &[&str]) -> Command {
    let mut command = command(Path::new(env!("CARGO_BIN_EXE_coordinator")));
    command.args(arguments);
    command
}

pub fn json_lines(output: &Output) -> Vec<Value> {
    assert!(output.status.code().is_some_and(|code| code < 2), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A child that is killed when this is dropped. What it prints goes to a file.
pub struct Process {
    pub child: Child,
    log: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Process {
        let log = NamedTempFile::new().unwrap();
        let append = || File::options().append(true).open(log.path()).unwrap();
        Process { child: command.stdin(Stdio::null()).stdout(append()).stderr(append()).spawn().unwrap(), log }
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

pub struct Server {
    pub process: Process,
    pub url: String,
}

impl Server {
    /// `coordinator serve` with these arguments, on a free port unless they name one.
    pub fn start(state: &Path, arguments: &[&str]) -> Server {
        Server::start_with(coordinator(&[]), state, arguments)
    }

    /// The same, with the command that stands for `coordinator`.
    pub fn start_with(mut serve: Command, state: &Path, arguments: &[&str]) -> Server {
        serve.args(["serve", "--log-format", "json", "--state", state.to_str().unwrap()]);
        let mut process = Process::start(serve.args(arguments).env("FORTHWITH_LISTEN", "127.0.0.1:0"));
        let url = wait_for("the server to listen", || {
            assert!(process.child.try_wait().unwrap().is_none(), "{}", process.log());
            let mut lines = process.log().lines().flat_map(serde_json::from_str).collect::<Vec<Value>>().into_iter();
            lines.find(|line| line["message"] == "listening").map(|line| line["url"].as_str().unwrap().to_string())
        });
        Server { process, url }
    }

    pub fn worker(&self, arguments: &[&str]) -> Process {
        let program = Path::new(env!("CARGO_BIN_EXE_coordinator")).with_file_name("worker");
        assert!(program.exists(), "the worker is not built: run cargo with --workspace");
        Process::start(command(&program).args(["--threads", "1", "--server", &self.url]).args(arguments))
    }

    pub fn client(&self, arguments: &[&str]) -> Command {
        let mut command = coordinator(arguments);
        command.env("FORTHWITH_SERVER", &self.url);
        command
    }

    pub fn json(&self, arguments: &[&str]) -> Vec<Value> {
        json_lines(&self.client(arguments).arg("--json").output().unwrap())
    }
}

/// Writes a task that no short program solves.
pub fn noise_task(folder: &TempDir, items: i64) -> PathBuf {
    let lines = (0..items).map(|x| format!("{x},{}\n", x * x * x % 1009 % 7));
    let path = folder.path().join(format!("NOISE{items}.csv"));
    fs::write(&path, std::iter::once("x,y\n".to_string()).chain(lines).collect::<String>()).unwrap();
    path
}

/// The arguments of a full search that takes one local thread at least this long, whatever the machine and the
/// build, and its result.
pub fn search_lasting(folder: &TempDir, seconds: f64, max_len: &str) -> (Vec<String>, Value) {
    let mut items = 16;
    loop {
        let task = noise_task(folder, items);
        let search = ["submit", task.to_str().unwrap(), "--strategy", "full", "--no-prune", "--max-len", max_len];
        let result = json_lines(&coordinator(&search).args(["--threads", "1", "--json"]).output().unwrap()).remove(0);
        let took = result["seconds"].as_f64().unwrap();
        if took >= seconds {
            return (search.map(String::from).to_vec(), result);
        }
        items = (items as f64 * (1.3 * seconds / took).clamp(1.5, 16.0)) as i64;
    }
}
