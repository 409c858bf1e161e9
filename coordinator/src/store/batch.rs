//! Writes that wait for a commit.

use crate::ledger::{JobId, Write};

/// A write takes the place of those that it would overwrite, so a batch stays small however long it has to wait.
#[derive(Default)]
pub struct Batch(Vec<Write>);

impl Batch {
    pub fn push(&mut self, write: Write) {
        match &write {
            Write::Record(new) => self.0.retain(|old| !matches!(old, Write::Record(old) if old.id == new.id)),
            Write::Checkpoint(job, _) => {
                self.0.retain(|old| !matches!(old, Write::Checkpoint(id, _) | Write::Entry(id, _) if id == job));
            }
            Write::Best(job, _) => self.0.retain(|old| !matches!(old, Write::Best(id, _) if id == job)),
            _ => {}
        }
        self.0.push(write);
    }

    pub fn append(&mut self, later: Batch) {
        later.0.into_iter().for_each(|write| self.push(write));
    }

    pub fn writes(&self) -> &[Write] {
        &self.0
    }

    pub fn concerns(&self, job: JobId) -> bool {
        self.0.iter().any(|write| match write {
            Write::Task(id, _) | Write::Checkpoint(id, _) | Write::Entry(id, _) => *id == job,
            Write::Best(id, _) | Write::Report(id, _) | Write::Forget { job: id, .. } => *id == job,
            Write::Record(record) => record.id == job,
            Write::SetAside(_) => false,
        })
    }
}
