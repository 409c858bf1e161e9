//! The store: jobs in one SQLite file.
//!
//! It holds documents, each with a kind, an id and a digest. Records, tasks, options, best programs and reports are
//! JSON, which every later release reads. Checkpoints and entries are valid for one engine version; under another,
//! the job's search begins again from its best program.

mod batch;
mod keeper;
mod open;
mod salvage;
#[cfg(test)]
mod tests;

use std::fs::File;

pub use batch::Batch;
use forthwith_forth::{Listing, Task};
use forthwith_proto::{attach, decode, digest, encode};
use forthwith_search::{Attachment, ENGINE_VERSION, Options, Report};
pub use keeper::{Commits, Keeper};
use rusqlite::{Connection, ErrorCode, Params, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::ledger::{Checkpoint, Entry, JobId, Ledger, Loaded, Past, Settings, Write};
use crate::results::listing_of;

const RECORD: &str = "record";
const TASK: &str = "task";
const OPTIONS: &str = "options";
const ATTACHMENT: &str = "attachment";
const REPORT: &str = "report";
const CHECKPOINT: &str = "checkpoint";
const ENTRY: &str = "entry";
const BEST: &str = "best";
/// All the kinds that a job has.
const OF_A_JOB: [&str; 8] = [RECORD, TASK, OPTIONS, ATTACHMENT, REPORT, CHECKPOINT, ENTRY, BEST];
const SET_ASIDE: &str = "set_aside";
/// The highest id that a job had when one was last deleted. Its own id is 0.
const LAST_JOB: &str = "last_job";

// Each reads in the order of an index, so none has to sort. Each gives an id, a digest and a body.
const SELECT_ONE_ID: &str = "SELECT id, digest, body FROM documents WHERE kind = ? AND id = ? ORDER BY position";
const SELECT_KIND: &str = "SELECT id, digest, body FROM documents WHERE kind = ? ORDER BY id";
const SELECT_RECORDS: &str =
    "SELECT id, digest, body FROM documents INDEXED BY records WHERE kind = 'record' ORDER BY id";

/// Only the latest workers that were set aside are remembered.
const MAX_SET_ASIDE: u32 = 1_000;

/// Each message follows the name of the store's folder.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum StoreError {
    #[error("another coordinator is using this folder")]
    InUse,
    #[error("the store has format {0}, from a newer Forthwith: upgrade, or use another folder")]
    Newer(u32),
    #[error("the store is damaged ({0}), and was left as it is: restore a copy, or use another folder")]
    Damaged(String),
    #[error("the disk is full, or refuses to write ({0}): make room; nothing that was saved is lost")]
    Full(String),
    #[error("the store cannot be used: {0}")]
    Other(String),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> StoreError {
        use rusqlite::ffi::{SQLITE_IOERR_FSYNC, SQLITE_IOERR_SHMSIZE, SQLITE_IOERR_WRITE};
        let message = error.to_string();
        match error.sqlite_error().map(|error| (error.code, error.extended_code)) {
            Some((ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase, _)) | None => StoreError::Damaged(message),
            Some((ErrorCode::DiskFull, _) | (_, SQLITE_IOERR_WRITE | SQLITE_IOERR_FSYNC | SQLITE_IOERR_SHMSIZE)) => {
                StoreError::Full(message)
            }
            Some(_) => StoreError::Other(message),
        }
    }
}

pub struct Store {
    connection: Connection,
    /// Held while the store is open; `None` for one in memory. It is dropped after the connection.
    lock: Option<File>,
}

/// A job's documents. Reading them may take long, so it is done away from the store.
pub struct Saved {
    task: Vec<u8>,
    options: Vec<u8>,
    /// The options find its bytes while this is held.
    _attachment: Option<Attachment>,
    checkpoint: Option<Vec<u8>>,
    entries: Vec<Vec<u8>>,
    best: Option<Vec<u8>>,
    report: Option<Vec<u8>>,
}

impl Saved {
    pub fn task(&self) -> Result<(Task, Options), StoreError> {
        Ok((from_json(&self.task)?, from_json(&self.options)?))
    }

    pub fn load(self) -> Result<Loaded, String> {
        let (task, options) = self.task().map_err(|error| error.to_string())?;
        let best = self.best(&options).map_err(|error| error.to_string())?;
        let past = Past { progress: self.progress(), unfinished: self.checkpoint.is_some(), best };
        Loaded::new(task, options, past)
    }

    /// The checkpoint's engine version, and the rest of it.
    fn checkpoint(&self) -> Option<(u32, &[u8])> {
        let (version, body) = self.checkpoint.as_ref()?.split_first_chunk()?;
        Some((u32::from_le_bytes(*version), body))
    }

    fn progress(&self) -> Option<(Checkpoint, Vec<Entry>)> {
        let (_, body) = self.checkpoint().filter(|&(version, _)| version == ENGINE_VERSION)?;
        let entries = self.entries.iter().map(|entry| decode(entry).ok()).collect::<Option<_>>()?;
        Some((decode(body).ok()?, entries))
    }

    /// Programs among which is the job's best so far, whichever release stored it.
    fn best(&self, options: &Options) -> Result<Vec<Listing>, StoreError> {
        let mut programs = Vec::new();
        if let Some(report) = &self.report {
            programs.extend(listing_of(&from_json(report)?));
        }
        if let Some(best) = &self.best {
            programs.extend(from_json::<Vec<Listing>>(best)?);
        }
        if let Some((..=salvage::LAST_VERSION, body)) = self.checkpoint() {
            programs.extend(salvage::programs(body, &self.entries, options));
        }
        Ok(programs)
    }
}

fn to_json(value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
    serde_json::to_vec(value).map_err(|error| StoreError::Other(error.to_string()))
}

fn from_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, StoreError> {
    serde_json::from_slice(bytes).map_err(|error| StoreError::Damaged(error.to_string()))
}

impl Store {
    pub fn is_durable(&self) -> bool {
        self.lock.is_some()
    }

    /// Writes all of a batch or none of it. It is on the disk when this returns.
    pub fn commit(&self, batch: &Batch) -> Result<(), StoreError> {
        let transaction = self.connection.unchecked_transaction()?;
        batch.writes().iter().try_for_each(|write| self.write(write))?;
        Ok(transaction.commit()?)
    }

    fn write(&self, write: &Write) -> Result<(), StoreError> {
        match write {
            Write::Task(job, task) => {
                self.replace(TASK, *job, &to_json(&task.0)?)?;
                let attachment = task.1.mining.as_ref().and_then(|mining| mining.sequences.bytes());
                attachment.into_iter().try_for_each(|bytes| self.replace(ATTACHMENT, *job, bytes))?;
                self.replace(OPTIONS, *job, &to_json(&task.1)?)
            }
            Write::Record(record) => self.replace(RECORD, record.id, &to_json(record)?),
            Write::Checkpoint(job, checkpoint) => {
                self.delete(ENTRY, *job)?;
                self.delete(CHECKPOINT, *job)?;
                checkpoint.iter().try_for_each(|checkpoint| {
                    self.append(CHECKPOINT, *job, &[&ENGINE_VERSION.to_le_bytes(), &encode(checkpoint)[..]].concat())
                })
            }
            Write::Entry(job, entry) => self.append(ENTRY, *job, &encode(entry)),
            Write::Best(job, programs) => self.replace(BEST, *job, &to_json(programs)?),
            Write::Forget { job, last_job } => {
                OF_A_JOB.iter().try_for_each(|kind| self.delete(kind, *job))?;
                self.replace(LAST_JOB, 0, &to_json(last_job)?)
            }
            Write::Report(job, report) => self.replace(REPORT, *job, &to_json(report)?),
            Write::SetAside(entry) => {
                self.replace(SET_ASIDE, entry.worker, &to_json(entry)?)?;
                let oldest = "DELETE FROM documents WHERE position IN
                    (SELECT position FROM documents WHERE kind = ? ORDER BY position DESC LIMIT -1 OFFSET ?)";
                Ok(self.connection.execute(oldest, params![SET_ASIDE, MAX_SET_ASIDE]).map(drop)?)
            }
        }
    }

    // SQLite's integers are signed, so ids and digests keep their bits and lose their meaning.
    fn append(&self, kind: &str, id: u64, body: &[u8]) -> Result<(), StoreError> {
        let insert = "INSERT INTO documents (kind, id, digest, body) VALUES (?, ?, ?, ?)";
        self.connection.prepare_cached(insert)?.execute(params![kind, id as i64, digest(body) as i64, body])?;
        Ok(())
    }

    fn delete(&self, kind: &str, id: u64) -> Result<(), StoreError> {
        let delete = "DELETE FROM documents WHERE kind = ? AND id = ?";
        self.connection.prepare_cached(delete)?.execute(params![kind, id as i64])?;
        Ok(())
    }

    fn replace(&self, kind: &str, id: u64, body: &[u8]) -> Result<(), StoreError> {
        self.delete(kind, id)?;
        self.append(kind, id, body)
    }

    /// Checks each document that a query gives against its digest, and converts it.
    fn select<T>(
        &self,
        kind: &str,
        query: &str,
        parameters: impl Params,
        convert: impl Fn(Vec<u8>) -> Result<T, StoreError>,
    ) -> Result<Vec<T>, StoreError> {
        let mut statement = self.connection.prepare_cached(query)?;
        let rows = statement.query_and_then(parameters, |row| {
            let (id, stored, body): (i64, i64, Vec<u8>) = row.try_into()?;
            if digest(&body) != stored as u64 {
                return Err(StoreError::Damaged(format!("{kind} {id} is not as it was written")));
            }
            convert(body)
        });
        rows?.collect()
    }

    /// A job's documents of a kind, in the order in which they were written.
    fn read(&self, kind: &str, job: JobId) -> Result<Vec<Vec<u8>>, StoreError> {
        self.select(kind, SELECT_ONE_ID, params![kind, job as i64], Ok)
    }

    fn read_one(&self, kind: &str, job: JobId) -> Result<Vec<u8>, StoreError> {
        self.read(kind, job)?.pop().ok_or_else(|| StoreError::Damaged(format!("job {job} has no {kind}")))
    }

    fn read_all<T: DeserializeOwned>(&self, kind: &str) -> Result<Vec<T>, StoreError> {
        self.select(kind, SELECT_KIND, [kind], |body| from_json(&body))
    }

    /// The ledger as it was last saved. Unless it is a local one, the jobs that were running go on.
    pub fn ledger(&self, settings: Settings) -> Result<Ledger, StoreError> {
        let resume = !settings.local;
        let records = self.select(RECORD, SELECT_RECORDS, [], |body| from_json(&body))?;
        let last_job = self.read_all(LAST_JOB)?.pop().unwrap_or_default();
        let mut ledger = Ledger::new(settings, records, last_job, self.read_all(SET_ASIDE)?);
        for id in ledger.interrupted().into_iter().filter(|_| resume) {
            ledger.resume(id, self.saved(id)?.load());
        }
        Ok(ledger)
    }

    pub fn saved(&self, job: JobId) -> Result<Saved, StoreError> {
        Ok(Saved {
            task: self.read_one(TASK, job)?,
            options: self.read_one(OPTIONS, job)?,
            _attachment: self.read(ATTACHMENT, job)?.pop().map(attach),
            checkpoint: self.read(CHECKPOINT, job)?.pop(),
            entries: self.read(ENTRY, job)?,
            best: self.read(BEST, job)?.pop(),
            report: self.read(REPORT, job)?.pop(),
        })
    }

    /// The report of a job that has ended.
    pub fn report(&self, job: JobId) -> Result<Report, StoreError> {
        from_json(&self.read_one(REPORT, job)?)
    }
}
