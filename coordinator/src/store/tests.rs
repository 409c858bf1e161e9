use std::fs;
use std::path::Path;
use std::time::Duration;

use forthwith_proto::v1::JobState;
use forthwith_search::{Ending, Report};
use tempfile::{TempDir, tempdir};

use super::open::{FILE_NAME, MIGRATIONS};
use super::{CHECKPOINT, REPORT, SELECT_KIND, SELECT_ONE_ID, SELECT_RECORDS, Store, StoreError};
use crate::ledger::Refused;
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
fn no_query_sorts_and_every_commit_reaches_the_disk() {
    let folder = tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let plan = |query: &str| {
        let mut statement = store.connection.prepare(&format!("EXPLAIN QUERY PLAN {query}")).unwrap();
        let steps: Vec<String> = statement.raw_query().mapped(|row| row.get(3)).map(Result::unwrap).collect();
        steps.join("; ")
    };
    for query in [SELECT_ONE_ID, SELECT_KIND, SELECT_RECORDS] {
        assert!(plan(query).contains("INDEX") && !plan(query).contains("TEMP"), "{}", plan(query));
    }
    assert!(plan(SELECT_RECORDS).contains("COVERING"), "{}", plan(SELECT_RECORDS));

    let setting = |name| store.connection.pragma_query_value(None, name, |row| row.get::<_, u32>(0)).unwrap();
    assert_eq!(["temp_store", "synchronous", "fullfsync"].map(setting), [2, 2, 1]);
}

#[test]
fn a_forgotten_job_leaves_nothing_behind_and_its_id_is_not_given_again() {
    let mut rig = Rig::new();
    let kept = rig.submit("A", options(3, true), None);
    let job = rig.submit("B", long_options(true), None);
    rig.join(1);
    let result = rig.finish(&[1], kept);
    rig.work_until(&[1], |rig| rig.done(job) > 0);
    assert_eq!(rig.event(|ledger| ledger.forget(job)), Err(Refused::Running(job)));
    rig.event(|ledger| ledger.stop(job, Ending::Cancelled));
    rig.settle();
    for _ in 0..2 {
        rig.event(|ledger| ledger.forget(job)).unwrap();
    }
    assert_eq!(rig.event(|ledger| ledger.forget(job + 1)), Err(Refused::NoSuchJob(job + 1)));
    rig.commit();

    let mut rig = rig.crash();
    let count = "SELECT count(*) FROM documents WHERE id = ?";
    assert_eq!(rig.store.connection.query_row(count, [job], |row| row.get(0)), Ok(0));
    assert_eq!((rig.ledger.jobs(0, 9).len(), rig.result(kept)), (1, result));
    assert_eq!(rig.submit("B", options(3, true), None), job + 1);
}

/// The same store, as an engine of a later version finds it.
fn upgraded(mut rig: Rig, job: u64) -> Rig {
    rig.pass(Duration::ZERO);
    rig.commit();
    let mut checkpoint = rig.store.read_one(CHECKPOINT, job).unwrap();
    checkpoint[0] ^= 0x80;
    rig.store.replace(CHECKPOINT, job, &checkpoint).unwrap();
    rig.crash()
}

fn best_so_far(rig: &Rig, job: u64) -> Report {
    rig.ledger.snapshot(job).unwrap().report(Ending::Running).unwrap()
}

#[test]
fn a_search_from_another_engine_version_begins_again_with_its_best_and_its_time() {
    let mut rig = Rig::new();
    let job = rig.submit("A", long_options(true), Some(Duration::from_secs(100)));
    rig.join(1);
    let held = rig.ask(1).unwrap();
    let mut part = held.clone();
    part.lease.end = 1;
    rig.pass(Duration::from_secs(90));
    rig.complete(&part);
    let before = best_so_far(&rig, job);
    assert!(before.passed > 1, "only the entry of this range has the program");

    let mut rig = upgraded(upgraded(rig, job), job);
    let status = rig.ledger.job(job).unwrap();
    assert_eq!((status.stage_number, status.seconds, status.time_limit_seconds), (1, 90.0, Some(190.0)));
    assert_eq!(best_so_far(&rig, job).program, before.program);
    rig.join(1);
    assert_eq!(rig.finish(&[1], job), undisturbed(task("A"), long_options(true)));
}

/// The fixture was written by a release with engine version 2, and these are the results that it gave. The last three
/// jobs were running; the fourth has its best in the checkpoint's coverage, and the fifth in an entry.
#[test]
fn the_jobs_of_engine_version_2_keep_their_best() {
    let programs = [
        ": FIB CONST 0 CONST 1 OVER + 2PICK -- SWAP ROT 3ROLL IF -8 -ROT DROP DROP ;",
        // That release gave `GOTO 1`, which does the same.
        ": FIB ;",
        ": MANY DUP DUP * OVER CONST 3 % IF 10 * CONST 8 CONST 126 * ++ % DUP SWAP DROP ;",
        ": SQ DUP * ;\n: GENE DUP DUP ++ SQ ++ ++ * * ++ ++ ;",
        ": FIB DUP CONST 5 % -- 0> - ;",
    ];
    for with_reports in [true, false] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(FILE_NAME), include_bytes!("../../tests/fixtures/engine-2.sqlite")).unwrap();
        if !with_reports {
            execute(folder.path(), &format!("DELETE FROM documents WHERE kind = '{REPORT}'"));
        }
        let mut rig = Rig::on(Store::open(folder.path()).unwrap());
        assert!(rig.ledger.job(5).unwrap().time_limit_seconds > Some(3600.5), "its time is given back");
        for job in [1, 2] {
            rig.extend(job, Some(Duration::from_secs(1)), "");
        }
        let mut rig = (1..=5).fold(rig, upgraded);
        rig.pass(Duration::from_secs(10_000));
        rig.settle();
        assert_eq!((1..=5).map(|job| rig.result(job).program).collect::<Vec<_>>(), programs);
    }
}

#[test]
fn a_job_that_cannot_continue_keeps_its_result() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.event(|ledger| ledger.stop(job, Ending::Cancelled));
    rig.settle();
    let refused = rig.event(|ledger| ledger.extend(job, None, "", Some(Err("no such word".into()))));
    assert_eq!(refused, Err(Refused::CannotContinue(job, "no such word".into())));
    assert_eq!(rig.state(job), JobState::Cancelled);
}

#[test]
fn migrations_are_taken_all_or_not_at_all() {
    let store = Store::in_memory().unwrap();
    let format = MIGRATIONS.len();
    let add = "ALTER TABLE documents ADD COLUMN later TEXT";
    assert!(store.migrate(format, &[MIGRATIONS, &[add, "NOT SQL"]].concat()).is_err());
    assert_eq!(store.check(), Ok(format));
    store.migrate(format, &[MIGRATIONS, &[add]].concat()).unwrap();
    assert_eq!(store.check(), Err(StoreError::Newer(format as u32 + 1)));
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
