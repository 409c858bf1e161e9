//! How one task went: one line on the screen, and one line of a saved run.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The answer passes the given items and the unseen ones.
    Solved,
    /// It passes the given items, and fails an unseen one.
    Overfit,
    /// There is no answer.
    #[default]
    Unsolved,
    /// The search claims an answer that fails a given item. That is a bug.
    Wrong,
    /// The search refused the task, or panicked.
    Error,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// The path of the task's file.
    pub task: String,
    pub verdict: Verdict,
    /// Whether the report doubts its answer.
    pub warned: bool,
    /// The number of unseen items.
    pub unseen: usize,
    /// The answer's length with its genes expanded; 0 without an answer.
    pub bytes: usize,
    /// By the clock.
    pub seconds: f64,
    /// The processor time of the search's threads, where the system tells it. A busy machine changes it little.
    pub cpu_seconds: Option<f64>,
    /// As `--effort` counts it.
    pub work: f64,
    /// The work until the first answer.
    pub first_work: Option<f64>,
    /// The parts that found the answer, outermost first, joined by spaces.
    pub solver: Option<String>,
    /// Empty without an answer.
    pub program: String,
    /// The explanation of the answer.
    #[serde(default)]
    pub formula: String,
    /// The report's evidence: the bits and the items that are left over when the answer is paid for.
    #[serde(default)]
    pub spare: Option<(f64, usize)>,
    /// The cause of [`Verdict::Error`].
    pub error: Option<String>,
}

impl Outcome {
    pub fn is_solved(&self) -> bool {
        self.verdict == Verdict::Solved
    }

    /// Whether the search is at fault, rather than too weak.
    pub fn is_fault(&self) -> bool {
        matches!(self.verdict, Verdict::Wrong | Verdict::Error)
    }

    /// The task's folder.
    pub fn suite(&self) -> &str {
        let folder = Path::new(&self.task).parent().and_then(Path::to_str);
        folder.filter(|folder| !folder.is_empty()).unwrap_or(".")
    }

    /// Whether this part had a hand in the answer.
    pub fn used(&self, part: &str) -> bool {
        self.solver.as_ref().is_some_and(|solver| solver.split(' ').any(|name| name == part))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Outcome { task, verdict, seconds, work, bytes, .. } = self;
        let doubt = if self.warned { '?' } else { ' ' };
        write!(f, "{task:32} {verdict:8} {doubt} {seconds:6.2} s {work:6.2} work")?;
        if let Some(cause) = &self.error {
            write!(f, "  {cause}")?;
        }
        if !self.program.is_empty() {
            let solver = self.solver.as_deref().unwrap_or("given");
            let shown = if self.formula.is_empty() { &self.program } else { &self.formula };
            write!(f, " {bytes:4} bytes  [{solver}]  {}", shown.split_whitespace().collect::<Vec<_>>().join(" "))?;
        }
        Ok(())
    }
}
