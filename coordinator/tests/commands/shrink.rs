//! `shrink`.

use crate::{Desk, tst};

#[test]
fn a_program_shrinks_on_items_made_from_itself() {
    let desk = Desk::with(&[("p.fs", ": P DUP CONST 2 * SWAP - DUP * CONST 1 + ;")]);
    let result = desk.run("shrink p.fs --json").exits(0).json();
    assert_eq!((&result["program"], &result["shortest"]), (&": P DUP * ++ ;".into(), &true.into()));
    assert_eq!((&result["original"]["length"], &result["original"]["proved"]), (&11.into(), &true.into()));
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

#[test]
fn a_case_that_no_trial_input_meets_is_kept() {
    let desk = Desk::with(&[("p.fs", ": W DUP CONST 60 DUP * CONST 24 * = 0= * ;")]);
    desk.write("q.fs", &desk.run("shrink p.fs --effort 1s").exits(0).stdout);
    assert_eq!(desk.run("run q.fs 86400").stdout, "0\n");
    desk.run("prove p.fs q.fs").exits(0);
}

#[test]
fn a_counterexample_of_the_prover_is_fed_back() {
    // x + 1 / (2 (x - 1195137) + 1) is x on all but four inputs, and has no branch or comparison that points to them.
    let rare = ": W DUP CONST 111 DUP * CONST 97 * - DUP + ++ CONST 1 SWAP / + ;";
    let desk = Desk::with(&[("p.fs", rare)]);
    let result = desk.run("shrink p.fs --effort 1s --json").exits(0).says("a candidate of 0 bytes differs").json();
    desk.write("q.fs", result["program"].as_str().unwrap());
    assert_eq!(desk.run("run q.fs 1195137").stdout, desk.run("run p.fs 1195137").stdout);
}

#[test]
fn a_result_that_loses_a_fault_is_neither_proved_nor_shortest() {
    let desk = Desk::with(&[("p.fs", ": P CONST 1 OVER / DROP ;")]);
    let result = desk.run("shrink p.fs --json").exits(0).says("proved only where the original has a result").json();
    assert_eq!((&result["original"]["proved"], &result["shortest"]), (&false.into(), &false.into()));
}

#[test]
fn standard_forth_shrinks_to_standard_forth() {
    let cases = [
        (": magnitude dup 0< if negate then ;", ": magnitude abs ;"),
        (": poly dup dup * swap 3 * + 0 + ;", ": poly dup 3 + * ;"),
        (": hcf begin dup while swap over mod repeat drop ;", ": hcf begin dup while tuck mod repeat drop ;"),
    ];
    for (text, shorter) in cases {
        let result = Desk::with(&[("p.fs", text)]).run("shrink p.fs --json --effort 0.5s").exits(0).json();
        assert_eq!((&result["program"], &result["original"]["proved"]), (&shorter.into(), &true.into()));
    }
}
