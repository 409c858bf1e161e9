//! Attachments: bytes that are too many to travel with each stage, or to be saved with each checkpoint.
//!
//! An attachment is serialised as its digest alone. Whoever moves the bytes gives them to [`Attachment::new`], and for
//! as long as one handle holds them, every handle in the process with that digest finds them.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use serde::{Deserialize, Serialize};

type Held = Vec<(u64, Weak<Vec<u8>>)>;

fn held() -> MutexGuard<'static, Held> {
    static HELD: Mutex<Held> = Mutex::new(Vec::new());
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn find(held: &Held, digest: u64) -> Option<Arc<Vec<u8>>> {
    held.iter().filter(|entry| entry.0 == digest).find_map(|entry| entry.1.upgrade())
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
pub struct Attachment {
    digest: u64,
    bytes: OnceLock<Arc<Vec<u8>>>,
}

impl Attachment {
    pub const MAX_BYTES: usize = 96 << 20;

    /// The digest must be one that no other bytes have.
    pub fn new(digest: u64, bytes: Vec<u8>) -> Attachment {
        let mut held = held();
        held.retain(|entry| entry.1.strong_count() > 0);
        let bytes = find(&held, digest).unwrap_or_else(|| {
            let bytes = Arc::new(bytes);
            held.push((digest, Arc::downgrade(&bytes)));
            bytes
        });
        Attachment { digest, bytes: bytes.into() }
    }

    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// `None` until the bytes have reached this process.
    pub fn bytes(&self) -> Option<&[u8]> {
        if self.bytes.get().is_none() {
            _ = self.bytes.set(find(&held(), self.digest)?);
        }
        self.bytes.get().map(|bytes| &bytes[..])
    }
}

impl From<u64> for Attachment {
    fn from(digest: u64) -> Attachment {
        Attachment { digest, bytes: find(&held(), digest).map_or_else(OnceLock::new, OnceLock::from) }
    }
}

impl From<Attachment> for u64 {
    fn from(attachment: Attachment) -> u64 {
        attachment.digest
    }
}

impl PartialEq for Attachment {
    fn eq(&self, other: &Attachment) -> bool {
        self.digest == other.digest
    }
}

impl fmt::Debug for Attachment {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "attachment {:016x}", self.digest)
    }
}

#[test]
fn a_digest_finds_its_bytes_while_any_handle_holds_them() {
    let early = Attachment::from(7);
    assert_eq!(early.bytes(), None);
    let first = Attachment::new(7, vec![1, 2]);
    let late = Attachment::from(7);
    drop(first);
    assert_eq!([early.bytes(), late.bytes()], [Some(&[1, 2][..]); 2]);
    drop((early, late));
    assert_eq!(Attachment::from(7).bytes(), None);
}
