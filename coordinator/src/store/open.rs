//! Opening a store: the lock, the format and its migrations. Nothing is written to a store that is refused.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use rusqlite::Connection;

use super::{Store, StoreError};

pub(super) const FILE_NAME: &str = "forthwith.sqlite";

/// "Frth", which tells our file from another program's.
const APPLICATION_ID: u32 = 0x4672_7468;

/// Step `n` takes a store from format `n` to `n + 1`. A change of format adds a step, and edits none.
pub(super) const MIGRATIONS: &[&str] = &[
    "
    CREATE TABLE documents (
        position INTEGER PRIMARY KEY,
        kind TEXT NOT NULL,
        id INTEGER NOT NULL,
        digest INTEGER NOT NULL,
        body BLOB NOT NULL
    ) STRICT;
    CREATE INDEX documents_by_id ON documents (kind, id);
",
    // A copy of the records that lie side by side, so that starting reads nothing of the tasks and reports between.
    "CREATE INDEX records ON documents (id, digest, body, kind) WHERE kind = 'record';",
];

/// A larger store is not read through at the start, which would take minutes. Each of its documents is still checked
/// against its digest whenever it is read.
const LARGEST_CHECKED: u64 = 256 << 20;

/// Every commit reaches the disk, which on macOS takes `fullfsync`. Nothing is written outside the store's folder,
/// since a container may have no other.
const SETTINGS: &str = "
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA temp_store = MEMORY;
    PRAGMA journal_size_limit = 4194304;
    PRAGMA journal_mode = WAL;
";

impl From<io::Error> for StoreError {
    fn from(error: io::Error) -> StoreError {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => StoreError::Full(error.to_string()),
            ErrorKind::AlreadyExists => StoreError::Other("this is a file, and not a folder".into()),
            _ => StoreError::Other(error.to_string()),
        }
    }
}

impl Store {
    /// Opens the store in a folder, or makes both.
    pub fn open(folder: &Path) -> Result<Store, StoreError> {
        fs::create_dir_all(folder)?;
        // The system drops this lock when its process dies, so a crash leaves nothing to clean up. Windows locks
        // no file that is open only for appending.
        let lock = File::options().create(true).write(true).truncate(false).open(folder.join("lock"))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::InUse,
            TryLockError::Error(error) => error.into(),
        })?;
        // A relative path that starts with `file:` would be read as a URI.
        let connection = Connection::open(std::path::absolute(folder.join(FILE_NAME))?)?;
        let store = Store { connection, lock: Some(lock) };
        let format = store.check()?;
        store.connection.execute_batch(SETTINGS)?;
        store.migrate(format, MIGRATIONS)?;
        Ok(store)
    }

    /// A store that lasts as long as the process.
    pub fn in_memory() -> Result<Store, StoreError> {
        let store = Store { connection: Connection::open_in_memory()?, lock: None };
        store.connection.execute_batch(SETTINGS)?;
        store.migrate(0, MIGRATIONS)?;
        Ok(store)
    }

    /// The format of a sound store, or 0 for an empty file.
    pub(super) fn check(&self) -> Result<usize, StoreError> {
        let number = |query| self.connection.query_row(query, [], |row| row.get::<_, i64>(0).map(|n| n as u32));
        let (application, format) = (number("PRAGMA application_id")?, number("PRAGMA user_version")?);
        if (application, format) == (0, 0) && number("SELECT count(*) FROM sqlite_schema")? == 0 {
            return Ok(0);
        }
        if format as usize > MIGRATIONS.len() && application == APPLICATION_ID {
            return Err(StoreError::Newer(format));
        }
        if application != APPLICATION_ID || format == 0 {
            return Err(StoreError::Damaged(format!("{FILE_NAME} is another program's database")));
        }
        if u64::from(number("PRAGMA page_count")?) * u64::from(number("PRAGMA page_size")?) > LARGEST_CHECKED {
            return Ok(format as usize);
        }
        match self.connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))?.as_str() {
            "ok" => Ok(format as usize),
            fault => Err(StoreError::Damaged(fault.replace('\n', " "))),
        }
    }

    /// Takes all of the remaining steps, or none.
    pub(super) fn migrate(&self, format: usize, steps: &[&str]) -> Result<(), StoreError> {
        if format < steps.len() {
            let transaction = self.connection.unchecked_transaction()?;
            steps[format..].iter().try_for_each(|step| transaction.execute_batch(step))?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", steps.len())?;
            transaction.commit()?;
        }
        Ok(())
    }
}
