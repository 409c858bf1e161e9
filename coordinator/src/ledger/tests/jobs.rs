//! Jobs: their time, their ends, and their shares of the workers.

use std::collections::BTreeMap;
use std::time::Duration;

use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::{JobState, Pace};
use forthwith_search::Ending;

use super::super::{Chore, Extension, Outcome};
use super::rig::{Held, Rig, long_options, options, task, undisturbed};

const SECOND: Duration = Duration::from_secs(1);

#[test]
fn a_submit_that_is_sent_again_makes_one_job() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    assert_eq!(rig.submit("A", options(9, true), None), job);
    rig.commit();
    let mut rig = rig.crash();
    assert_eq!(rig.submit("A", options(9, true), None), job);
    assert_eq!([rig.submit("", options(9, true), None), rig.submit("", options(9, true), None)], [job + 1, job + 2]);
}

#[test]
fn a_job_that_runs_out_of_time_continues_when_it_is_given_more() {
    let mut rig = Rig::new();
    let job = rig.submit("A", long_options(true), Some(20 * SECOND));
    rig.join(1);
    rig.work_until(&[1], |rig| rig.round(job).offer.size > 1_000_000 && rig.done(job) > 0);
    let (done, held) = (rig.done(job), rig.ask(1).unwrap());
    rig.pass(20 * SECOND);
    assert!(rig.notices.contains(&(1, Kind::JobDone(held.number))));
    assert_eq!(rig.extend(job, None, "early"), Extension::Ending);
    rig.settle();
    assert_eq!((rig.state(job), rig.result(job).ending), (JobState::OutOfTime, Ending::OutOfTime));
    assert!(rig.result(job).passed > 0, "it keeps its best so far");

    rig.pass(3600 * SECOND);
    let mut rig = rig.crash();
    for _ in 0..2 {
        rig.extend(job, Some(5 * SECOND), "more");
    }
    let status = rig.ledger.job(job).unwrap();
    assert_eq!((status.seconds, status.time_limit_seconds, rig.done(job)), (20.0, Some(25.0), done));
    rig.join(1);
    assert_eq!(rig.finish(&[1], job), undisturbed(task("A"), long_options(true)));
}

#[test]
fn time_counts_while_a_job_runs_and_not_while_the_coordinator_is_down() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    rig.pass(7 * SECOND);
    rig.commit();
    let mut rig = rig.crash();
    rig.pass(SECOND);
    rig.clock = Duration::ZERO;
    rig.pass(Duration::ZERO);
    assert_eq!(rig.ledger.job(job).unwrap().seconds, 8.0);
}

#[test]
fn a_job_that_is_cancelled_between_stages_loses_nothing() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    rig.join(1);
    while let Some(held) = rig.ask(1) {
        rig.complete(&held);
    }
    rig.event(|ledger| ledger.stop(job, Ending::Cancelled));
    rig.settle();
    assert_eq!(rig.result(job).status, "cancelled");
    rig.extend(job, None, "");
    assert_eq!(rig.finish(&[1], job), undisturbed(task("A"), options(9, true)));
}

#[test]
fn a_panic_in_planning_fails_that_job_alone() {
    let mut rig = Rig::new();
    let broken = rig.submit("A", options(9, true), None);
    rig.join(1);
    while let Some(held) = rig.ask(1) {
        rig.complete(&held);
    }
    let other = rig.submit("B", options(9, true), None);
    let Some(Chore::Advance(turn, ..)) = rig.chores.pop_front() else { panic!("the stage is not over") };
    let panicked = forthwith_proto::catch_panic(|| panic!("no plan"));
    rig.event(|ledger| ledger.finish(Outcome::Advanced(turn, panicked)));
    assert_eq!(rig.finish(&[1], other), undisturbed(task("B"), options(9, true)));
    assert_eq!(rig.state(broken), JobState::Failed);
    assert_eq!(rig.ledger.job(broken).unwrap().note, "a fault in Forthwith: no plan");
}

#[test]
fn running_jobs_share_unequal_workers_equally() {
    let mut rig = Rig::new();
    let mut had = BTreeMap::new();
    for name in ["A", "B", "C"] {
        had.insert(rig.submit(name, long_options(true), None), 0);
    }
    rig.join(9);
    for &job in had.keys() {
        rig.work_until(&[9], |rig| rig.round(job).offer.size > 1_000_000);
        rig.event(|ledger| ledger.stop(job, Ending::Cancelled));
    }
    rig.leave(9);
    rig.settle();
    had.keys().for_each(|&job| _ = rig.extend(job, None, ""));

    let threads = |held: &Held| held.worker * held.worker;
    let mut held = [1, 4].map(|worker| (rig.join_with(worker, (worker * worker) as u32, u64::MAX), rig.ask(worker)).1);
    for _ in 0..300 {
        rig.pass(SECOND);
        for held in &mut held {
            let last = held.take().unwrap();
            *had.get_mut(&last.lease.job).unwrap() += threads(&last);
            *held = rig.next(&last, 1.0);
        }
    }
    assert!(had.values().all(|seconds| (1600..=1800).contains(seconds)), "{had:?} of 5,100 seconds");
}

#[test]
fn a_job_of_brief_stages_is_not_held_to_one_for_each_long_lease_of_another() {
    let mut rig = Rig::new();
    let long = rig.long_job("A", true);
    rig.join(1);
    let held = rig.ask(1).unwrap();
    let brief = rig.submit("B", options(3, true), None);
    rig.pass(SECOND);
    rig.complete(&held);
    while rig.state(brief) == JobState::Running {
        while let Some(held) = rig.ask(1) {
            assert_eq!(held.lease.job, brief);
            rig.complete(&held);
        }
        rig.settle();
    }
    assert_eq!(rig.ask(1).unwrap().lease.job, long);
}

#[test]
fn a_worker_keeps_to_a_stage_that_it_has_prepared_but_not_to_the_next() {
    let mut rig = Rig::new();
    let long = rig.submit("A", long_options(true), None);
    rig.join(1);
    rig.work_until(&[1], |rig| rig.round(long).offer.size > 1_000);
    let mut held = rig.ask(1).unwrap();
    let (prepared, other) = (held.lease.stage, rig.submit("B", long_options(true), None));
    while held.lease.stage == prepared {
        rig.pass(SECOND);
        let request = rig.request(1, Some(Pace { prepare_seconds: 5.0, ..held.pace(1e15) }));
        rig.complete(&held);
        rig.settle();
        held = rig.send(&request).unwrap();
    }
    assert_eq!(held.lease.job, other);
    assert_ne!(rig.round(long).offer.digest, prepared);
}
