//! `prove`.

use serde_json::json;

use crate::Desk;

#[test]
fn programs_of_either_dialect_are_equal_or_differ_on_an_input() {
    let day = ": W DUP CONST 60 DUP * CONST 24 * = 0= * ;";
    let desk = Desk::with(&[("a.fs", day), ("b.fs", ": w dup 86400 <> and ;"), ("c.fs", ": w ;")]);
    desk.run("prove a.fs b.fs").exits(0).prints("equal: ");
    desk.run("prove a.fs c.fs").exits(1).prints("different: on 86400, a.fs gives 0, and c.fs gives 86400");
    let result = desk.run("prove b.fs c.fs --bits 64 --json").exits(1).json();
    assert_eq!((&result["verdict"], &result["inputs"]), (&json!("different"), &json!([86400])));
    desk.run("prove a.fs c.fs --range=-5..86399").exits(0);
}

#[test]
fn a_loop_is_run_on_every_input_of_a_range_or_stays_unknown() {
    let desk = Desk::with(&[("a.fs", ": t 0 swap 1+ 0 do i + loop ;"), ("b.fs", ": t dup 1+ * 2/ ;")]);
    desk.run("prove a.fs b.fs --range 0..3000 --effort 5s").exits(0).prints("by a run on every input");
    desk.run("prove a.fs b.fs --bits 64 --effort 1s").exits(1).prints("unknown: a loop");
}

#[test]
fn inputs_that_cannot_be_told_or_do_not_fit_are_refused() {
    let desk = Desk::with(&[("a.fs", ": a depth ;"), ("b.fs", ": b 2 ;")]);
    desk.run("prove a.fs b.fs").exits(2).says("give --inputs");
    desk.run("prove a.fs b.fs --inputs 2").exits(0);
    desk.run("prove b.fs b.fs --bits 16 --range 0..40000").exits(2).says("does not fit in 16-bit cells");
    desk.run("prove b.fs b.fs --range 0..1 --range 0..2").exits(2).says("2 ranges are given for 0 inputs");
}
