use std::fs;
use std::path::Path;

use forthwith_proto::v1::JobState;
use forthwith_search::Ending;
use tempfile::{TempDir, tempdir};

use super::open::FILE_NAME;
use super::{CHECKPOINT, Store, StoreError};
use crate::ledger::tests::rig::{Rig, long_options, options, settings, task, undisturbed};

/// A closed store with job 1 partly done.
fn folder_with_a_job() -> TempDir {
    let folder = tempdir().unwrap();
    let mut rig = Rig::on(Store::open(folder.path()).unwrap());
    let job = rig.long_job("A", true);
    rig.join(1);
    rig.work_until(&[1], |rig| rig.done(job) > 0);
    folder
}

/// The error of opening a store, which must leave its file as it was.
fn refusal(folder: &Path) -> StoreError {
    let before = fs::read(folder.join(FILE_NAME)).unwrap();
    let error = Store::open(folder).and_then(|store| store.ledger(settings())).err().expect("it opened");
    assert!(fs::read(folder.join(FILE_NAME)).unwrap() == before, "the file was changed");
    error
}

fn execute(folder: &Path, sql: &str) {
    rusqlite::Connection::open(folder.join(FILE_NAME)).unwrap().execute_batch(sql).unwrap();
}

#[test]
fn a_folder_takes_one_coordinator_at_a_time() {
    let folder = folder_with_a_job();
    let first = Store::open(folder.path()).unwrap();
    assert_eq!(refusal(folder.path()), StoreError::InUse);
    drop(first);
    assert!(Rig::on(Store::open(folder.path()).unwrap()).done(1) > 0);
}

#[test]
fn a_newer_store_is_refused() {
    let folder = folder_with_a_job();
    execute(folder.path(), "PRAGMA user_version = 99");
    assert_eq!(refusal(folder.path()), StoreError::Newer(99));
}

#[test]
fn a_damaged_store_is_refused() {
    let folder = folder_with_a_job();
    let path = folder.path().join(FILE_NAME);
    let sound = fs::read(&path).unwrap();
    let mut one_digit = sound.clone();
    for (start, _) in sound.windows(12).enumerate().filter(|(_, bytes)| bytes == b"\"outputs\":[5") {
        one_digit[start + 11] = b'6';
    }
    let overwritten = [&sound[..4096], &[0xa5; 4096], &sound[8192..]].concat();
    for damaged in [one_digit, overwritten, sound[..sound.len() / 2].to_vec(), b"not a database".repeat(99)] {
        fs::write(&path, damaged).unwrap();
        assert!(matches!(refusal(folder.path()), StoreError::Damaged(_)));
    }

    fs::remove_file(&path).unwrap();
    execute(folder.path(), "CREATE TABLE recipes (name)");
    assert!(refusal(folder.path()).to_string().contains("another program's"));
}

#[test]
fn a_full_disk_loses_nothing_and_the_commit_can_be_tried_again() {
    let folder = folder_with_a_job();
    let mut rig = Rig::on(Store::open(folder.path()).unwrap());
    rig.store.connection.execute_batch("VACUUM; PRAGMA max_page_count = 1").unwrap();
    let done = rig.done(1);
    for copy in 0..20 {
        rig.submit(&copy.to_string(), options(9, true), None);
    }
    assert!(matches!(rig.store.commit(&rig.unsaved), Err(StoreError::Full(_))));
    assert_eq!(rig.store.ledger(settings()).unwrap().jobs(0, 99).len(), 1);

    rig.store.connection.execute_batch("PRAGMA max_page_count = 1000000").unwrap();
    rig.commit();
    let rig = rig.crash();
    assert_eq!((rig.ledger.jobs(0, 99).len(), rig.done(1)), (21, done));
}

#[test]
fn the_size_does_not_follow_the_leases() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(1);
    let mut held = rig.ask(1).unwrap();
    let mut pages_after = |leases: usize| {
        for lease in 0..leases {
            held = rig.next(&held, 1.0).unwrap();
            if lease % 10 == 0 {
                rig.commit();
            }
        }
        rig.store.connection.query_row("PRAGMA page_count", [], |row| row.get::<_, u32>(0)).unwrap()
    };
    let (early, late) = (pages_after(600), pages_after(5000));
    assert!(late <= early + 2, "{early} pages grew to {late}");
    rig.commit();
    let done = rig.done(job);
    assert_eq!(rig.crash().done(job), done);
}

#[test]
fn a_search_from_another_engine_version_begins_again() {
    let folder = folder_with_a_job();
    let store = Store::open(folder.path()).unwrap();
    let mut checkpoint = store.read_one(CHECKPOINT, 1).unwrap();
    checkpoint[0] ^= 0x80;
    store.replace(CHECKPOINT, 1, &checkpoint).unwrap();

    let mut rig = Rig::on(store);
    assert_eq!(rig.ledger.job(1).unwrap().stage_number, 1);
    rig.join(1);
    assert_eq!(rig.finish(&[1], 1), undisturbed(task("A"), long_options(true)));
}

#[test]
fn migrations_are_taken_all_or_not_at_all() {
    let store = Store::in_memory().unwrap();
    let add = "ALTER TABLE documents ADD COLUMN later TEXT";
    assert!(store.migrate(1, &["", add, "NOT SQL"]).is_err());
    assert_eq!(store.check(), Ok(1));
    store.migrate(1, &["NOT RUN AGAIN", add]).unwrap();
    assert_eq!(store.check(), Err(StoreError::Newer(2)));
}

/// The fixture was written by `coordinator serve` 0.1.0, and is never written again.
#[test]
fn a_store_of_format_1_opens_whole() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(FILE_NAME), include_bytes!("../../tests/fixtures/format-1.sqlite")).unwrap();
    let mut rig = Rig::on(Store::open(folder.path()).unwrap());

    let jobs = rig.ledger.jobs(0, 9);
    let listed: Vec<_> = jobs.iter().map(|job| (job.name.as_str(), job.strategy.as_str(), job.state())).collect();
    let (finished, out_of_time, running) = (JobState::Finished, JobState::OutOfTime, JobState::Running);
    assert_eq!(listed, [("SQUARE", "full", finished), ("FIB", "genes", out_of_time), ("FIB", "full", running)]);
    let solved = rig.result(1);
    assert_eq!((solved.program.as_str(), solved.shortest, solved.passed), (": SQUARE DUP * ;", true, 32));
    assert_eq!(rig.result(2).ending, Ending::OutOfTime);
    let (task, options) = rig.store.saved(3).unwrap().task().unwrap();
    assert_eq!((task.items.len(), options.max_len, options.top, options.prune), (21, Some(12), 5, false));
    assert_eq!(options.constants, Some(vec![1, 2]));

    rig.extend(2, None, "");
    assert_eq!(rig.state(2), running);
}
