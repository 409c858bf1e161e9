//! Workers that are wrong, or fail.

use std::time::Duration;

use forthwith_proto::v1::notice::Kind;
use forthwith_proto::v1::report_request::Outcome::{Failure, Tally as Bytes};
use forthwith_proto::v1::{JobState, ReportRequest};
use forthwith_proto::{digest, encode};
use forthwith_search::{Engine, Partial, Stop, Tally};

use super::super::{Chore, JobId, Outcome};
use super::model::falsify;
use super::rig::{Held, Rig, long_options, options, task, undisturbed};

const HONEST: u64 = 1;
const LIAR: u64 = 2;

fn lie(rig: &mut Rig, held: &Held) -> bool {
    rig.report(&held.report(&falsify(held.tally())))
}

/// The liar takes a lease while the honest worker is there to repeat it.
fn catch_the_liar(rig: &mut Rig) {
    rig.join(HONEST);
    let held = rig.ask(LIAR).unwrap();
    assert!(lie(rig, &held), "nothing in the tally itself gives it away");
    let audit = rig.ask(HONEST).unwrap();
    assert_eq!((audit.range(), audit.is_audit()), (held.range(), true));
    rig.complete(&audit);
    rig.settle();
    assert!(rig.set_aside(LIAR).unwrap().contains("differed from another worker's"));
    assert_eq!(rig.set_aside(HONEST), None);
    assert!(rig.ask(LIAR).is_none());
}

fn assert_sound(rig: &mut Rig, job: JobId) {
    assert_eq!(rig.finish(&[HONEST], job), undisturbed(task("A"), long_options(true)));
}

#[test]
fn a_wrong_count_is_caught_by_repeating_and_only_its_workers_ranges_are_lost() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(HONEST);
    let sound = rig.ask(HONEST).unwrap();
    rig.complete(&sound);
    rig.leave(HONEST);
    rig.join(LIAR);
    let unaudited = rig.ask(LIAR).unwrap();
    lie(&mut rig, &unaudited);

    catch_the_liar(&mut rig);
    assert_eq!(rig.round(job).coverage.done().iter().collect::<Vec<_>>(), [(sound.range(), HONEST)]);
    assert_sound(&mut rig, job);
}

#[test]
fn earlier_stages_that_rest_on_a_wrong_worker_are_searched_again() {
    let mut rig = Rig::new();
    let job = rig.submit("A", long_options(true), None);
    rig.join(LIAR);
    let first = rig.ask(LIAR).unwrap();
    lie(&mut rig, &first);
    rig.work_until(&[LIAR], |rig| rig.round(job).offer.size > 1_000_000);
    rig.leave(LIAR);
    rig.join(HONEST);
    let sound = rig.ask(HONEST).unwrap();
    rig.complete(&sound);
    rig.join(LIAR);

    catch_the_liar(&mut rig);
    assert_eq!(rig.ledger.job(job).unwrap().stage_number, 1);
    let mut rig = rig.crash();
    rig.join(LIAR);
    assert!(matches!(rig.notices.last(), Some((LIAR, Kind::SetAside(_)))), "a restart forgives nobody");
    rig.join(HONEST);
    rig.work_until(&[HONEST], |rig| rig.round(job).offer.digest == sound.lease.stage);
    assert_eq!(rig.done(job), sound.lease.end, "what was sound in the last stage is kept");
    assert_sound(&mut rig, job);
}

#[test]
fn an_ended_job_loses_its_claims_when_its_worker_is_caught_and_can_earn_them_again() {
    let mut rig = Rig::new();
    let ended = rig.submit("A", options(9, false), None);
    rig.join(LIAR);
    let sound = rig.finish(&[LIAR], ended);
    assert!(sound.shortest && !sound.lengths.is_empty());

    rig.submit("B", long_options(true), None);
    catch_the_liar(&mut rig);
    let withdrawn = rig.result(ended);
    assert_eq!((withdrawn.shortest, withdrawn.lengths.len(), &withdrawn.program), (false, 0, &sound.program));
    assert!(rig.ledger.job(ended).unwrap().note.contains("withdrawn"));

    rig.extend(ended, Some(Duration::ZERO), "");
    rig.pass(Duration::ZERO);
    rig.settle();
    assert_eq!(rig.result(ended).program, sound.program, "a short extension takes nothing away");

    rig.extend(ended, None, "");
    assert_eq!(rig.finish(&[HONEST], ended), sound);
}

#[test]
fn a_second_worker_that_is_wrong_does_not_bring_down_the_first() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(HONEST);
    rig.join(LIAR);
    let held = rig.ask(HONEST).unwrap();
    rig.complete(&held);
    let audit = rig.ask(LIAR).unwrap();
    lie(&mut rig, &audit);
    rig.settle();
    assert_eq!((rig.set_aside(HONEST).is_some(), rig.set_aside(LIAR).is_some()), (false, true));
    assert_eq!(rig.done(job), held.lease.end);
}

#[test]
fn a_job_waits_for_its_last_audit_but_not_for_long() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(2, true), None);
    rig.join(HONEST);
    rig.join(LIAR);
    while let Some(held) = rig.ask(LIAR) {
        rig.complete(&held);
        rig.settle();
    }
    assert_eq!((rig.state(job), rig.ledger.job(job).unwrap().stage.as_str()), (JobState::Running, ""));
    rig.pass(Duration::from_secs(6));
    rig.settle();
    assert_eq!(rig.state(job), JobState::Finished);
}

#[test]
fn a_small_share_of_leases_is_repeated() {
    let mut rig = Rig::new();
    rig.long_job("A", true);
    let mut held = [1, 2].map(|worker| (rig.join(worker), rig.ask(worker).unwrap()).1);
    for _ in 0..1000 {
        held.iter_mut().for_each(|held| *held = rig.next(held, 1.0).unwrap());
    }
    let repeated = rig.ledger.counters().leases_repeated;
    assert!((40..120).contains(&repeated), "{repeated} of 2,000");
}

#[test]
fn a_tally_that_fails_its_check_never_counts() {
    type Spoil = fn(&mut Tally);
    let spoils: [(Spoil, &str); 8] = [
        (|tally| tally.top[0].passed += 1, "does not do what it claims"),
        (|tally| tally.top[0].behaviour ^= 1, "does not do what it claims"),
        (|tally| tally.top[0].program = vec![200].try_into().unwrap(), "does not do what it claims"),
        (|tally| tally.top.push(tally.top[0].clone()), "repeats itself"),
        (|tally| tally.histogram.push(0), "do not match the items"),
        (|tally| tally.item_passes.push(0), "do not match the items"),
        (|tally| tally.histogram[0] = u64::MAX, "exceed the programs"),
        (|tally| tally.solved_at = Some(0), "out of place"),
    ];
    for (spoil, cause) in spoils {
        let mut rig = Rig::new();
        let job = rig.submit("A", options(9, false), None);
        rig.join(LIAR);
        let held = rig.ask(LIAR).unwrap();
        let mut tally = held.tally();
        spoil(&mut tally);
        assert!(!rig.report(&held.report(&tally)));
        rig.settle();
        assert_eq!(rig.done(job), 0);
        assert!(rig.set_aside(LIAR).unwrap().contains(cause), "{cause}");
    }
}

#[test]
fn sifting_keeps_just_the_programs_that_are_new_and_good_enough() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    let stage = &rig.round(job).offer.stage;
    let ranked = |merits: &[u64]| {
        let partial = |&merit: &u64| Partial { program: Default::default(), passed: 1, merit, behaviour: merit };
        Tally { top: merits.iter().map(partial).collect(), ..Tally::default() }
    };
    for (merged, kept) in [(&[8, 6, 4][..], &[7][..]), (&[8, 6], &[7, 2]), (&[], &[7, 6, 2])] {
        let mut tally = ranked(&[7, 6, 2]);
        stage.sift(&mut tally, &ranked(merged));
        assert_eq!(tally, ranked(kept));
    }
}

#[test]
fn a_report_counts_only_for_the_range_that_was_leased() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(LIAR);
    let held = rig.ask(LIAR).unwrap();
    let sound = held.report(&held.tally());
    for request in [
        ReportRequest { end: u64::MAX, ..sound.clone() },
        ReportRequest { start: sound.start + 1, ..sound.clone() },
        ReportRequest { start: sound.end, end: sound.start, ..sound.clone() },
        ReportRequest { end: sound.start, ..sound.clone() },
        ReportRequest { lease: 0, ..sound.clone() },
        ReportRequest { worker: HONEST, ..sound.clone() },
        ReportRequest { job: 9, ..sound.clone() },
        ReportRequest { stage: 9, ..sound.clone() },
        ReportRequest { outcome: None, ..sound.clone() },
        held.outcome(Bytes(vec![0xff; 40].into())),
    ] {
        assert!(!rig.report(&request), "{request:?}");
    }
    assert_eq!(rig.done(job), 0);
}

#[test]
fn a_worker_that_fails_is_set_aside_and_its_job_goes_on() {
    let mut rig = Rig::new();
    let job = rig.long_job("A", true);
    rig.join(3);
    let (done, failed) = (rig.ask(3).unwrap(), rig.ask(3).unwrap());
    rig.complete(&done);
    rig.report(&failed.outcome(Failure("out of\nluck".into())));
    assert!(rig.ask(3).is_none());
    rig.settle();
    assert!(rig.set_aside(3).unwrap().ends_with("it failed: out of\u{fffd}luck"));
    assert_eq!(rig.done(job), done.lease.end, "a failure is no wrong result");
    rig.join(HONEST);
    assert_sound(&mut rig, job);
}

#[test]
fn a_range_that_fails_on_the_coordinator_too_fails_its_job_and_no_worker() {
    let mut rig = Rig::new();
    let broken = rig.long_job("A", true);
    for worker in [1, 2] {
        rig.join(worker);
        let held = rig.ask(worker).unwrap();
        rig.report(&held.outcome(Failure("a bug".into())));
    }
    let Some(Chore::Judge { dispute, .. }) = rig.chores.pop_front() else { panic!("nothing to judge") };
    rig.event(|ledger| ledger.finish(Outcome::Judged(dispute, Err("a bug".into()))));
    rig.settle();
    assert_eq!((rig.state(broken), rig.ledger.job(broken).unwrap().note.as_str()), (JobState::Failed, "a bug"));

    let other = rig.submit("B", options(9, true), None);
    assert_eq!(rig.finish(&[1, 2], other), undisturbed(task("B"), options(9, true)));
    assert_eq!((rig.set_aside(1), rig.set_aside(2)), (None, None));
}

#[test]
fn the_coordinator_judges_with_the_real_engine() {
    let mut rig = Rig::new();
    let job = rig.submit("A", options(9, true), None);
    let (stage, stop) = (rig.round(job).offer.stage.clone(), Stop::default());
    let tally = Engine::default().prepare(stage.clone(), &stop).unwrap().run(0..1, &stop).unwrap();
    let Outcome::Judged(7, verdict) = (Chore::Judge { dispute: 7, stage, range: 0..1, stop }).run() else { panic!() };
    assert_eq!(verdict, Ok(Some(digest(&encode(&tally)))));
}
