//! The rules of leases.

use std::time::Duration;

use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::{AskRequest, JobState};

use super::super::ranges::length;
use super::super::{Answer, Planned, Refused};
use super::model;
use super::rig::{Held, LEASE_TIME, Rig, long_options, options, task, undisturbed};

const SECOND: Duration = Duration::from_secs(1);

/// A long job, and workers 1 and 2.
fn two_workers() -> (Rig, u64) {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(1);
    rig.join(2);
    (rig, job)
}

/// Lets a worker do all that is open in the current stage.
fn drain(rig: &mut Rig, worker: u64) {
    let mut held = rig.ask(worker);
    while let Some(current) = held {
        held = rig.next(&current, 1e15);
    }
}

#[test]
fn a_stage_is_done_only_when_its_ranges_cover_it_exactly() {
    let (mut rig, job) = two_workers();
    let first = rig.ask(1).unwrap();
    drain(&mut rig, 2);
    assert_eq!(rig.done(job), first.size() - length(&first.range()));
    assert!(rig.chores.is_empty(), "the stage ended with a gap");

    let mut all_but_one = first.clone();
    all_but_one.lease.end -= 1;
    assert!(rig.complete(&all_but_one));
    assert!(rig.chores.is_empty(), "the stage ended with one number left");

    assert_eq!(rig.finish(&[1, 2], job), undisturbed(task("A"), long_options(true)));
}

#[test]
fn a_range_and_its_tally_are_saved_together_or_not_at_all() {
    let (mut rig, job) = two_workers();
    let (saved, unsaved) = (rig.ask(1).unwrap(), rig.ask(2).unwrap());
    assert!(rig.complete(&saved));
    rig.commit();
    assert!(rig.complete(&unsaved));

    let mut rig = rig.crash();
    assert_eq!(rig.round(job).coverage.done().iter().collect::<Vec<_>>(), [(saved.range(), 1)]);
    assert_eq!(rig.round(job).coverage.shares().merge(saved.stage()), saved.tally());
    rig.join(2);
    assert_eq!(rig.ask(2).unwrap().lease.start, unsaved.lease.start);
}

#[test]
fn asking_again_gives_the_same_lease_and_reporting_again_counts_once() {
    let (mut rig, job) = two_workers();
    let request = rig.request(1, None);
    let held = rig.send(&request).unwrap();
    assert_eq!(rig.send(&request).unwrap().lease, held.lease);

    assert!(rig.complete(&held));
    assert!(!rig.complete(&held));
    assert_eq!(rig.round(job).coverage.shares().merge(held.stage()), held.tally());
    assert_eq!(rig.event(|ledger| ledger.ask(&request)), Ok(Answer::Spent));
}

#[test]
fn a_stage_is_sent_only_to_a_worker_that_lacks_it() {
    let (mut rig, _) = two_workers();
    let first = rig.ask(1).unwrap().lease;
    let request = AskRequest { stages: vec![first.stage], ..rig.request(1, None) };
    assert!(!first.stage_bytes.is_empty());
    assert!(rig.send(&request).unwrap().lease.stage_bytes.is_empty());
}

#[test]
fn leases_follow_the_measured_rate_within_bounds_and_shrink_toward_the_end() {
    let (mut rig, job) = two_workers();
    rig.pass(10 * SECOND);
    let usual = |rig: &mut Rig, worker, rate| {
        let mut held = rig.ask(worker).unwrap();
        let mut lengths = Vec::new();
        for _ in 0..12 {
            held = rig.next(&held, rate).unwrap();
            lengths.extend(Some(length(&held.range())).filter(|_| !held.is_audit()));
        }
        rig.complete(&held);
        // The first is sized before there is a rate.
        lengths.into_iter().skip(1).max().unwrap()
    };
    assert_eq!(usual(&mut rig, 1, 1000.0), 1000, "a second of work");
    assert_eq!(usual(&mut rig, 2, 0.001), 1, "never less than a number for each thread");

    let (mut held, mut lengths) = (rig.ask(1), Vec::new());
    let rate = rig.round(job).offer.size as f64;
    while let Some(current) = held {
        lengths.extend(Some(length(&current.range())).filter(|_| !current.is_audit()));
        held = rig.next(&current, rate);
    }
    let (largest, last) = (lengths.iter().max().unwrap(), &lengths[lengths.len() - 3..]);
    lengths.iter().fold(1000, |most, &length| {
        assert!(length <= 8 * most, "a claimed rate is believed only step by step");
        most.max(length)
    });
    assert!(last.iter().all(|length| length * 10 < *largest), "{lengths:?}");
}

#[test]
fn the_part_of_a_lease_that_was_not_started_is_open_at_once() {
    let (mut rig, _) = two_workers();
    let mut held = rig.ask(1).unwrap();
    held.lease.end = held.lease.start + 3;
    let request = rig.request(1, Some(held.pace(1.0)));
    assert_eq!(rig.send(&request).unwrap().lease.start, held.lease.end);
    assert!(rig.complete(&held));
}

#[test]
fn heartbeats_keep_a_lease() {
    let (mut rig, _) = two_workers();
    let slow = rig.ask(1).unwrap();
    for _ in 0..10 {
        rig.pass(LEASE_TIME / 2);
        rig.heartbeat(1, &[slow.number]);
    }
    assert_eq!(rig.ask(2).unwrap().lease.start, slow.lease.end);
    assert!(rig.complete(&slow));
}

/// Worker 1 falls silent, and worker 2 is given its range.
fn expire_and_reissue() -> (Rig, Held, Held) {
    let (mut rig, _) = two_workers();
    let silent = rig.ask(1).unwrap();
    rig.pass(LEASE_TIME + SECOND);
    let again = rig.ask(2).unwrap();
    assert_eq!((again.lease.start, rig.ledger.counters().leases_expired), (silent.lease.start, 1));
    (rig, silent, again)
}

#[test]
fn a_late_result_counts_while_its_range_is_open() {
    let (mut rig, silent, again) = expire_and_reissue();
    assert!(rig.complete(&silent));
    assert!(rig.notices.contains(&(2, Kind::Done(again.number))));
    assert!(!rig.complete(&again));
}

#[test]
fn a_late_result_does_not_count_once_its_range_is_done() {
    let (mut rig, silent, again) = expire_and_reissue();
    assert!(rig.complete(&again));
    assert!(!rig.complete(&silent));
}

#[test]
fn a_lease_that_its_worker_never_got_expires_despite_heartbeats() {
    let (mut rig, _) = two_workers();
    let lost = rig.ask(1).unwrap();
    for _ in 0..3 {
        rig.heartbeat(1, &[]);
        rig.pass(LEASE_TIME / 2);
    }
    assert_eq!(rig.ask(1).unwrap().lease.start, lost.lease.start);
}

#[test]
fn a_worker_that_leaves_hands_back_its_lease_at_once() {
    let (mut rig, _) = two_workers();
    let held = rig.ask(1).unwrap();
    rig.leave(1);
    assert_eq!(rig.ask(2).unwrap().lease.start, held.lease.start);
    let request = rig.request(1, None);
    assert_eq!(rig.event(|ledger| ledger.ask(&request)), Err(Refused::NotJoined));
}

#[test]
fn an_idle_worker_duplicates_a_stragglers_range() {
    let (mut rig, _) = two_workers();
    let straggler = rig.ask(1).unwrap();
    drain(&mut rig, 2);
    let request = rig.request(2, None);
    assert!(rig.send(&request).is_none(), "it is not late yet");
    for _ in 0..2 * straggler.offer.preparation.work / 1_000_000 {
        rig.pass(SECOND);
        rig.heartbeat(1, &[straggler.number]);
        assert!(rig.send(&request).is_none(), "it may be preparing");
    }
    rig.pass(2 * SECOND);

    let copy = rig.send(&request).unwrap();
    assert_eq!(copy.range(), straggler.range());
    assert!(rig.complete(&copy));
    assert!(rig.notices.contains(&(1, Kind::Done(straggler.number))));
    assert_eq!(rig.chores.len(), 1, "the stage is over");
}

#[test]
fn a_waiting_worker_is_woken_by_a_job_and_by_each_stage() {
    let mut rig = Rig::new();
    rig.join(1);
    for step in 0..3 {
        let request = rig.request(1, None);
        assert_eq!(rig.event(|ledger| ledger.ask(&request)), Ok(Answer::Later));
        rig.woken = false;
        match step {
            0 => _ = rig.submit("A", options(9, true), None),
            _ => rig.settle(),
        }
        assert!(rig.woken);
        let answer = rig.event(|ledger| ledger.answer(&request));
        let held = rig.held(&request, answer).unwrap();
        rig.complete(&held);
        drain(&mut rig, 1);
    }
}

#[test]
fn a_solution_ends_the_leases_beyond_it_but_not_the_stage_before_it() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", false);
    (1..=3).for_each(|worker| rig.join(worker));
    let solution = model::solutions(rig.round(job).offer.size)[0];
    let first = rig.ask(1).unwrap();
    let mut held = rig.ask(2).unwrap();
    while !held.range().contains(&solution) {
        held = rig.next(&held, held.size() as f64).unwrap();
    }
    let beyond = rig.ask(3).filter(|held| !held.is_audit()).or_else(|| rig.ask(3)).unwrap();
    assert!(rig.complete(&held));
    assert!(rig.notices.contains(&(3, Kind::Done(beyond.number))));
    assert!(rig.chores.is_empty(), "a lower number may still hold a solution");

    rig.complete(&first);
    assert_eq!(rig.finish(&[1, 2, 3], job).status, "solved");
}

#[test]
fn a_stage_goes_only_to_a_worker_with_the_memory_for_it() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    assert!(rig.ledger.job(job).unwrap().note.contains("waiting for a worker"));
    rig.join_with(1, 1, 1 << 20);
    assert!(rig.ask(1).is_none());
    assert!(rig.ledger.job(job).unwrap().note.contains("the largest has 1.0 MiB"));
    rig.join(2);
    assert!(rig.ask(2).is_some());
    assert_eq!(rig.ledger.job(job).unwrap().note, "");
}

#[test]
fn a_stage_of_centuries_is_shown_with_its_time() {
    let (mut rig, job) = two_workers();
    let mut held = rig.ask(1).unwrap();
    assert_eq!(rig.ledger.job(job).unwrap().stage_seconds_left, None);
    held.lease.end = held.lease.start + 1;
    rig.pass(10 * SECOND);
    rig.complete(&held);
    let left = rig.ledger.job(job).unwrap().stage_seconds_left.unwrap();
    assert!((5.0..=10.0).contains(&(left / held.size() as f64)), "{left}");
}

#[test]
fn sizes_stop_short_of_overflow() {
    let mut search = Planned::start(task("A"), options(1000, true)).unwrap().unwrap().search.as_ref().clone();
    let mut sizes = Vec::new();
    while let Some(stage) = search.stage() {
        stage.validate().unwrap();
        sizes.push(stage.size());
        search.advance(&Default::default());
    }
    assert!(sizes.is_sorted() && sizes.len() < 100 && sizes.last() < Some(&u64::MAX), "{sizes:?}");
}

#[test]
fn the_record_of_who_did_what_grows_far_slower_than_the_leases() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    let mut held: Vec<_> = (1..=4).map(|worker| (rig.join(worker), rig.ask(worker).unwrap()).1).collect();
    for _ in 0..1500 {
        rig.pass(SECOND);
        held.iter_mut().for_each(|held| *held = rig.next(held, 50.0).unwrap());
    }
    assert_eq!(rig.state(job), JobState::Running);
    let ranges = rig.round(job).coverage.done().iter().len();
    assert!(ranges < 300, "{ranges} ranges for 6,000 leases");
}
