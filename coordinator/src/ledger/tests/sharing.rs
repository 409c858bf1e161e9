//! Who is given what: by what each worker has prepared, and who is woken for it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use forthwith_search::Tally;

use super::super::{Answer, Waiting};
use super::model::{noise, with_effort};
use super::rig::{Held, Rig, options};

/// Lets workers take turns at the default search, and gives all of their leases.
fn leases_of_a_search(workers: u64, effort: f64) -> Vec<Held> {
    let mut rig = Rig::new();
    rig.foresees = true;
    (0..workers).for_each(|worker| rig.join(worker));
    let job = rig.submit_task(noise("A"), with_effort(effort), None);
    let mut current: Vec<Option<Held>> = vec![None; workers as usize];
    let mut all = Vec::new();
    for worker in (0..workers).cycle() {
        if !rig.ledger.running.contains_key(&job) {
            break;
        }
        let last = current[worker as usize].take();
        let request =
            rig.request(worker, last.as_ref().map(|held| held.pace(held.offer.layout.numbers_for(1_000_000) as f64)));
        current[worker as usize] = rig.send(&request);
        all.extend(current[worker as usize].clone());
        last.iter().for_each(|held| _ = rig.report(&held.report(&Tally::default())));
        rig.chores.drain(..).collect::<Vec<_>>().into_iter().for_each(|chore| rig.run(chore));
    }
    all
}

#[test]
fn a_part_is_prepared_by_few_workers_and_a_long_job_is_never_cut() {
    let leases = leases_of_a_search(16, 30.0);
    let mut preparers = BTreeMap::<(u64, u64), BTreeSet<u64>>::new();
    for held in &leases {
        for part in held.offer.needs(held.range()).parts {
            preparers.entry((part.key, part.work)).or_default().insert(held.worker);
        }
        assert_eq!(held.offer.layout.whole_jobs(held.range()), held.range());
    }
    let once: u64 = preparers.keys().map(|(_, work)| work).sum();
    let all: u64 = preparers.iter().map(|((_, work), workers)| work * workers.len() as u64).sum();
    assert!(once > 100_000 && all < 4 * once, "{all} microseconds, where once takes {once}");
}

#[test]
fn an_audit_makes_no_worker_prepare_a_stage_that_has_ended() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(12, true), None);
    rig.join(1);
    rig.work_until(&[1], |rig| rig.round(job).offer.preparation.work > 100_000);
    rig.join(2);
    let mut held = rig.ask(1);
    while let Some(current) = held {
        held = rig.next(&current, 1e15);
    }
    rig.settle();
    assert!(!rig.ledger.audits.is_empty());
    let next = rig.ask(2).unwrap();
    assert_eq!((next.is_audit(), next.lease.stage), (false, rig.round(job).offer.digest));
}

#[test]
fn of_many_jobs_each_worker_keeps_its_own() {
    let mut rig = Rig::new();
    let mut held = Vec::new();
    for worker in 0..4 {
        rig.submit(&worker.to_string(), options(9, true), None);
        rig.join(worker);
        held.push(rig.ask(worker).unwrap());
    }
    for _ in 0..12 {
        rig.pass(Duration::from_secs(1));
        for held in &mut held {
            let request = rig.request(held.worker, Some(held.pace(1.0)));
            rig.complete(held);
            rig.settle();
            *held = rig.send(&request).unwrap();
        }
        assert_eq!(held.iter().map(|held| held.lease.job).collect::<Vec<_>>(), [1, 2, 3, 4]);
    }
}

#[test]
fn time_alone_wakes_nobody_and_an_event_tries_few_of_those_who_wait() {
    let mut rig = Rig::new();
    let mut waiting = Waiting::default();
    for worker in 0..1_000 {
        // Only the first to wait has the memory for a job.
        rig.join_with(worker, 1, if worker == 0 { u64::MAX } else { 1 });
        let request = rig.request(worker, None);
        assert_eq!(rig.event(|ledger| ledger.ask(&request)), Ok(Answer::Later));
        waiting.add(&rig.ledger, request, ());
    }
    rig.submit("A", options(9, true), None);
    let tried = std::cell::Cell::new(0);
    let is_awaited = |(): &()| tried.replace(tried.get() + 1) < 1_000;
    let answered = rig.event(|ledger| waiting.wake(ledger, is_awaited));
    assert_eq!(answered.iter().map(|(request, ..)| request.worker).collect::<Vec<_>>(), [0]);
    assert!(tried.get() < 20);

    rig.woken = false;
    rig.pass(Duration::from_millis(40));
    assert!(!rig.woken);
    rig.pass(Duration::from_secs(1));
    assert!(rig.woken, "the lease is overdue");
}
