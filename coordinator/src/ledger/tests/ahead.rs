//! Stages that are out ahead of their turn.

use forthwith_proto::v1::notice::Kind;
use forthwith_search::{Ending, Tally};

use super::super::JobId;
use super::model::{self, noise, with_effort};
use super::rig::{Held, Rig, options, task, undisturbed};

/// Worker 1 holds the first lease of a stage. Worker 2 has found nothing in the rest, and holds a lease of the next.
fn one_stage_ahead(mut rig: Rig, job: JobId) -> (Rig, Held, Held) {
    rig.foresees = true;
    rig.join(1);
    rig.join(2);
    let slow = rig.ask(1).unwrap();
    rig.settle();
    let mut pace = None;
    loop {
        let request = rig.request(2, pace);
        let held = rig.send(&request).unwrap();
        if held.lease.stage != slow.lease.stage {
            assert_eq!(rig.round(job).offer.digest, slow.lease.stage);
            return (rig, slow, held);
        }
        rig.report(&held.report(&Tally::default()));
        pace = Some(held.pace(1e15));
    }
}

fn default_search() -> (Rig, Held, Held) {
    let mut rig = Rig::new();
    let job = rig.submit_task(noise("A"), with_effort(1.0), None);
    one_stage_ahead(rig, job)
}

#[test]
fn what_is_done_ahead_counts_and_is_saved_once_its_stage_comes() {
    let (mut rig, slow, early) = default_search();
    assert!(rig.report(&early.report(&Tally::default())));
    assert!(rig.report(&slow.report(&Tally::default())));
    rig.settle();
    let rig = rig.crash();
    assert_eq!(early.range(), 0..early.size(), "the second stage is one lease");
    assert_eq!(rig.ledger.record(1).unwrap().stages, 2);
}

#[test]
fn a_solution_stops_the_stages_that_were_foreseen_without_it() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, false), None);
    let (mut rig, slow, early) = one_stage_ahead(rig, job);
    assert!(rig.report(&slow.report(&model::solved(slow.stage(), slow.lease.start))));
    assert!(rig.notices.contains(&(2, Kind::Done(early.number))));
    assert!(!rig.report(&early.report(&Tally::default())));
    assert_eq!(rig.finish(&[1, 2], job).status, "solved");
}

#[test]
fn cancelling_stops_the_stages_ahead_too() {
    let (mut rig, _, early) = default_search();
    rig.event(|ledger| ledger.stop(1, Ending::Cancelled));
    assert!(rig.notices.contains(&(2, Kind::JobDone(early.number))));
}

#[test]
fn stages_that_are_foreseen_wrongly_change_no_result() {
    // Each length's floor follows from the programs of the last, which no guess has.
    let mut rig = Rig::new();
    rig.foresees = true;
    let job = rig.submit("A", options(9, true), None);
    (1..=3).for_each(|worker| rig.join(worker));
    assert_eq!(rig.finish(&[1, 2, 3], job), undisturbed(task("A"), options(9, true)));
}

#[test]
fn nothing_is_foreseen_for_a_worker_of_two_threads() {
    let mut rig = Rig::new();
    rig.foresees = true;
    rig.submit("A", options(9, true), None);
    rig.join_with(1, 2, u64::MAX);
    rig.ask(1).unwrap();
    assert!(rig.chores.is_empty());
}
