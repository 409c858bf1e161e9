//! `shrink`.

use crate::{Desk, tst};

#[test]
fn a_program_shrinks_on_items_made_from_itself() {
    let desk = Desk::with(&[("p.fs", ": P DUP CONST 2 * SWAP - DUP * CONST 1 + ;")]);
    let result = desk.run("shrink p.fs --json").exits(0).says("tested, not proved").json();
    assert_eq!((&result["program"], &result["shortest"]), (&": P DUP * ++ ;".into(), &true.into()));
    assert_eq!(result["original"]["length"], 11);
    assert!(result["original"]["tested"].as_u64().unwrap() > 10_000);
}

#[test]
fn a_rare_case_of_the_original_is_kept() {
    let desk = Desk::with(&[("p.fs", ": P DUP CONST 100 CONST 100 * = SWAP + ;")]);
    desk.write("q.fs", &desk.run("shrink p.fs --time 2s").exits(0).stdout);
    assert_eq!(desk.run("run q.fs 10000").stdout, "10001\n");
    assert_eq!(desk.run("run q.fs 9999").stdout, "9999\n");
}

#[test]
fn with_a_file_only_the_items_that_the_program_passes_count() {
    let items = tst("T", 1..30, |x| if x == 7 { 0 } else { x - 1 });
    let desk = Desk::with(&[("p.fs", ": P DUP 0> - ;"), ("t.tst", &items)]);
    desk.run("shrink p.fs t.tst").exits(0).prints(": P -- ;").prints("down from 3").says("first on line 8");
}

#[test]
fn options_for_reading_a_file_are_refused_without_one() {
    Desk::with(&[("p.fs", ": F DUP + ;")]).run("shrink p.fs --outputs 2").exits(2).says("none is given");
}
