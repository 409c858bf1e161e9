//! `submit --oracle`, with black boxes that are shell loops.

use serde_json::json;

use crate::{Desk, Outcome};

fn ask(desk: &Desk, body: &str, options: &str) -> Outcome {
    let command = format!("while read x y; do {body}; done");
    let arguments = ["submit", "--oracle", &command].into_iter().chain(options.split(' '));
    desk.run_with(&arguments.collect::<Vec<_>>(), "")
}

#[test]
fn a_branch_and_a_rare_case_come_out_right_on_the_whole_range() {
    for body in ["echo $((x < 1234 ? 3 * x : x + 7))", "echo $((x == 4321 ? 0 : x * x % 10))"] {
        let result = ask(&Desk::with(&[]), body, "--range=0..5000 --json").exits(0).json();
        assert_eq!(result["oracle"], json!({"agreed": 5001, "defined": 5001, "undefined": 0, "whole_range": true}));
    }
}

#[test]
fn a_threshold_in_a_large_range_is_found_exactly() {
    let desk = Desk::with(&[]);
    desk.write("p.fs", &ask(&desk, "echo $((x > 700123 ? x : 0))", "--range=0..1000000").exits(0).stdout);
    assert_eq!([desk.run("run p.fs 700123").stdout, desk.run("run p.fs 700124").stdout], ["0\n", "700124\n"]);
}

#[test]
fn other_replies_are_undefined_and_the_items_can_be_saved() {
    let desk = Desk::with(&[]);
    let body = "if [ $y = 0 ]; then echo error; else echo $((x / y)); fi";
    ask(&desk, body, "--inputs 2 --range=-9..9 --save-items all.tst")
        .exits(0)
        .prints("342 of the 342")
        .prints("19 more");
    assert_eq!(desk.run("read all.tst").exits(0).stdout.lines().count(), 343);
}

#[test]
fn a_command_that_fails_is_named_and_its_items_are_kept() {
    let desk = Desk::with(&[]);
    ask(&desk, "[ $x = 5 ] && exit 7; echo $x", "--save-items a.tst").exits(2).says("input `5`").says("status: 7");
    assert_eq!(desk.read("a.tst").lines().count(), 6);
    ask(&desk, "true", "--oracle-timeout 0.2s").exits(2).says("flush");
    ask(&desk, "echo what", "--json").exits(2).says("printed `what`");
    ask(&desk, "echo $x; echo $x", "--save-items b.tst").exits(2).says("one line for each");
}
