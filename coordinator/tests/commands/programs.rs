//! `check`, `run` and `export`.

use crate::{Desk, tst};

#[test]
fn check_names_the_items_that_fail() {
    let desk =
        Desk::with(&[("p.fs", ": P CONST 12 SWAP / ;"), ("t.tst", &tst("T", [1, 0, 5, 4], |x| 12 - 3 * (x - 1)))]);
    let outcome = desk.run("check p.fs t.tst").exits(1);
    let lines: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!(lines[0], "2/4");
    assert!(lines[1].starts_with("line 3: 0 -> 15 expected, but got a fault: division"));
    assert_eq!(lines[2], "line 4: 5 -> 0 expected, but got 2");
}

#[test]
fn items_of_different_signatures_can_be_checked() {
    let items = "<in> 1 2 </in><out> 3 </out>\n<in> 7 1 2 </in><out> 7 3 </out>\n";
    Desk::with(&[("p.fs", ": P + ;"), ("t.tst", items)]).run("check p.fs t.tst").exits(0).prints("2/2");
}

#[test]
fn run_takes_negative_values_and_traces_each_step() {
    let desk = Desk::with(&[("p.fs", ": TWICE DUP + ;\n: P IF 2 TWICE CONST -1 ;")]);
    assert_eq!(desk.run("run p.fs -21 0").exits(0).stdout, "-42 -1\n");
    let trace = desk.run("run p.fs -21 0 --trace").exits(0).stdout;
    let steps: Vec<String> = trace.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(steps, ["0: IF 3 -21", "2: DUP -21 -21", "3: + -42", "4: CONST -1 -42 -1", "-42 -1"]);
    desk.run("run p.fs 0").exits(1).says("after byte 0: IF 3: stack underflow");
}

#[test]
fn a_bad_program_is_refused_with_its_line() {
    let desk = Desk::with(&[("p.fs", "\\ doubles\n: P DUP\n  PLUS ;")]);
    desk.run("run p.fs 1").exits(2).says("p.fs: line 3: unknown word `PLUS`");
    desk.run("run absent.fs 1").exits(2).says("absent.fs: cannot be read");
}

#[test]
fn export_writes_a_function_and_refuses_what_is_none() {
    let desk = Desk::with(&[("p.fs", ": AREA * ;"), ("q.fs", ": Q IF 2 DUP ;")]);
    desk.run("export p.fs --to python").exits(0).prints("def area(");
    desk.run("export q.fs --to c").exits(2).says("q.fs: the program has no fixed stack effect");
}

#[test]
fn completions_know_the_flags() {
    Desk::with(&[]).run("completions bash").exits(0).prints("--keep-going");
}
