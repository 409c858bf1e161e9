//! The user's command: one process, which gets a line for each question and replies with a line.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::time::Duration;

use tokio::sync::mpsc;

use crate::cli::output::{cells, duration};
use crate::error::Error;

const LONGEST_REPLY: usize = 4_096;
/// How long a process that has closed its output is given to exit, so that its status can be told.
const EXITING: Duration = Duration::from_millis(100);

pub struct Process {
    child: Child,
    input: ChildStdin,
    lines: mpsc::Receiver<Vec<u8>>,
    patience: Duration,
}

impl Process {
    /// Runs a command line in the system's shell. `patience` is the longest wait for one reply.
    pub fn start(command: &str, patience: Duration) -> Result<Process, Error> {
        let [shell, flag] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
        let started = Command::new(shell).args([flag, command]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.map_err(|error| Error::Other(format!("--oracle: cannot start {shell}: {error}")))?;
        let input = child.stdin.take().expect("the input is piped");
        let mut output = BufReader::new(child.stdout.take().expect("the output is piped"));
        let (sender, lines) = mpsc::channel(1);
        std::thread::spawn(move || {
            loop {
                let mut line = Vec::new();
                let read = output.by_ref().take(LONGEST_REPLY as u64 + 1).read_until(b'\n', &mut line);
                if !read.is_ok_and(|count| count > 0) || sender.blocking_send(line).is_err() {
                    return;
                }
            }
        });
        Ok(Process { child, input, lines, patience })
    }

    pub async fn ask(&mut self, inputs: &[i32]) -> Result<String, Error> {
        let question = cells(inputs);
        let fault = |what: String| Error::BadInput(format!("--oracle: on the input `{question}`, the command {what}"));
        // A process that takes no more input has ended, and that shows in its output.
        let _ = self.input.write_all(format!("{question}\n").as_bytes());
        match tokio::time::timeout(self.patience, self.lines.recv()).await {
            Ok(Some(line)) if line.len() > LONGEST_REPLY => {
                Err(fault(format!("printed a line of over {LONGEST_REPLY} bytes")))
            }
            Ok(Some(line)) => Ok(String::from_utf8_lossy(&line).trim().to_string()),
            Ok(None) => {
                tokio::time::sleep(EXITING).await;
                let status = self.child.try_wait().ok().flatten().map(|status| format!(" ({status})"));
                Err(fault(format!("ended{}. It must reply to one line after another", status.unwrap_or_default())))
            }
            Err(_) => Err(fault(format!(
                "gave no reply in {}. It must flush its output after each line; --oracle-timeout waits longer",
                duration(self.patience.as_secs_f64())
            ))),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
