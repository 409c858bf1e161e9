//! A run: many tasks under one set of settings. Its file has the settings on the first line, and then a line of JSON
//! for each task as it ends, so a run that is cut off keeps what it had.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;
use std::thread;

use forthwith_forth::decode;
use serde::Serialize;

use crate::exam::Exam;
use crate::outcome::Outcome;
use crate::settings::Settings;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Run {
    pub settings: Settings,
    /// In the order of their tasks' paths.
    pub outcomes: Vec<Outcome>,
}

impl Run {
    /// Sits the exams, `jobs` at a time; by default as many as keep each core busy. Each outcome is saved and shown
    /// as it comes.
    pub fn sit(
        exams: &[Exam],
        settings: Settings,
        jobs: Option<usize>,
        save: Option<&Path>,
        mut show: impl FnMut(&Outcome) -> Result<(), String>,
    ) -> Result<Run, String> {
        settings.search_options()?;
        let mut file = save.map(RunFile::create).transpose()?;
        file.iter_mut().try_for_each(|file| file.add(&settings))?;
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let jobs = jobs.unwrap_or(cores / settings.threads()).min(exams.len()).max(1);

        let next = AtomicUsize::new(0);
        let mut outcomes = Vec::new();
        thread::scope(|scope| {
            let (sender, receiver) = channel();
            for sender in std::iter::repeat_n(sender, jobs) {
                let (next, settings) = (&next, &settings);
                scope.spawn(move || {
                    // After an error nobody receives, and that ends the thread.
                    while let Some(exam) = exams.get(next.fetch_add(1, Ordering::Relaxed))
                        && sender.send(exam.sit(settings)).is_ok()
                    {}
                });
            }
            receiver.into_iter().try_for_each(|outcome| {
                file.iter_mut().try_for_each(|file| file.add(&outcome))?;
                show(&outcome).map(|()| outcomes.push(outcome))
            })
        })?;
        Ok(Run::new(settings, outcomes))
    }

    /// Reads a saved run.
    pub fn read(path: &Path) -> Result<Run, String> {
        let place = path.display();
        let bytes = fs::read(path).map_err(|error| format!("{place}: {error}"))?;
        let text = decode(&bytes).map_err(|error| format!("{place}: {error}"))?;
        let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let (first, number) = lines.next().ok_or(format!("{place}: the file is empty"))?;
        let settings = serde_json::from_str(first)
            .map_err(|error| format!("{place}: line {number} is not the settings of a run: {error}"))?;
        let outcomes = lines.map(|(line, number)| {
            serde_json::from_str(line).map_err(|error| format!("{place}: line {number} is not an outcome: {error}"))
        });
        Ok(Run::new(settings, outcomes.collect::<Result<_, _>>()?))
    }

    fn new(settings: Settings, mut outcomes: Vec<Outcome>) -> Run {
        outcomes.sort_by(|a, b| a.task.cmp(&b.task));
        Run { settings, outcomes }
    }

    pub fn outcome_of(&self, task: &str) -> Option<&Outcome> {
        let found = self.outcomes.binary_search_by(|outcome| outcome.task.as_str().cmp(task));
        found.ok().map(|index| &self.outcomes[index])
    }
}

struct RunFile<'a> {
    path: &'a Path,
    file: File,
}

impl RunFile<'_> {
    fn create(path: &Path) -> Result<RunFile<'_>, String> {
        let file = File::create(path).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(RunFile { path, file })
    }

    /// One write for each line, so that none is left half written.
    fn add(&mut self, value: &impl Serialize) -> Result<(), String> {
        let line = serde_json::to_string(value).map_err(|error| error.to_string())? + "\n";
        self.file.write_all(line.as_bytes()).map_err(|error| format!("{}: {error}", self.path.display()))
    }
}
