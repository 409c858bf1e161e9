//! `submit`.

use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::{Desk, Outcome, noise, tst};

fn squares() -> String {
    tst("SQUARE", -10..20, |x| x * x)
}

#[test]
fn the_answer_reads_back_as_a_program() {
    let desk = Desk::with(&[("t.tst", &squares())]);
    let outcome =
        desk.run("submit t.tst").exits(0).prints("fits all 30 items in 2 bytes").prints("Known to be shortest");
    assert_eq!(outcome.stderr, "");
    desk.write("p.fs", &outcome.stdout);
    desk.run("check p.fs t.tst").exits(0).prints("30/30");
}

#[test]
fn the_json_has_the_promised_fields() {
    let desk = Desk::with(&[("t.tst", &squares())]);
    let result =
        desk.run("submit t.tst --json --strategy full --no-prune --keep-going --max-len 3 --seed 9").exits(0).json();
    let promised = json!({"name": "SQUARE", "status": "solved", "program": ": SQUARE DUP * ;", "length": 2,
        "passed": 30, "items": 30, "shortest": true, "seed": 9});
    promised.as_object().unwrap().iter().for_each(|(field, value)| assert_eq!(&result[field], value, "{field}"));
    let programs: Vec<_> = result["lengths"].as_array().unwrap().iter().map(|row| row["programs"].clone()).collect();
    assert_eq!(programs, [7, 62, 830]);
    assert_eq!(result["top"][0], json!({"program": ": SQUARE DUP * ;", "passed": 30}));
    assert!(result["words"]["DUP"].as_u64() > Some(1) && result["pairs"]["DUP *"].as_u64() > Some(0));
}

#[test]
fn the_default_strategy_finds_a_loop_from_a_sequence() {
    let desk = Desk::with(&[]);
    let terms = "2, 1, 5, 7, 17, 31, 65, 127, 257, 511, 1025, 2047, 4097, 8191, 16385, 32767";
    desk.write("p.fs", &desk.run_with(&["submit", "--sequence", terms], "").exits(0).stdout);
    assert_eq!(desk.run("run p.fs 20").stdout, "1048577\n");
}

#[test]
fn in_a_batch_a_bad_file_is_named_and_the_others_run() {
    let clash = "#T X\n<in> 1 </in><out> 2 </out>\n<in> 1 </in><out> 3 </out>\n";
    let mixed = "<in> 1 </in><out> 2 </out>\n<in> 1 2 </in><out> 3 </out>\n";
    let wide = "<in> 2147483648 </in><out> 0 </out>\n";
    let desk = Desk::with(&[("d/a.tst", clash), ("d/b.tst", &squares()), ("d/c.tst", mixed), ("d/d.tst", wide)]);
    let outcome = desk.run("submit d").exits(2).prints(": SQUARE DUP * ;");
    outcome.says("a.tst: lines 2 and 3 contradict").says("c.tst: lines 1 and 2 change").says("d.tst: line 1");
}

#[test]
fn items_that_change_the_depth_alike_are_searched_together() {
    let items =
        "<in> 3 4 </in><out> 12 </out>\n<in> 9 5 -6 </in><out> 9 -30 </out>\n<in> 1 2 7 8 </in><out> 1 2 56 </out>";
    Desk::with(&[]).run_with(&["submit", "-"], items).exits(0).prints(" * ;");
}

#[test]
fn bad_options_and_an_absent_server_have_their_statuses() {
    let desk = Desk::with(&[("t.tst", &squares())]);
    desk.run("submit t.tst --words TUCK").exits(2).says("TUCK");
    desk.run("submit t.tst --constants=1..300").exits(2).says("`300`");
    desk.run("submit t.tst --top 0").exits(2).says("--top");
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    desk.run(&format!("submit t.tst --server http://127.0.0.1:{port}")).exits(3).says("cannot reach");
}

#[test]
fn only_allowed_words_and_genes_are_used() {
    let desk = Desk::with(&[("t.tst", &tst("T", 0..40, |x| x * 81)), ("w.adm", ": NINE CONST 9 * ;\nNINE DUP +")]);
    desk.run("submit t.tst --strategy full --words w.adm").exits(0).prints(": T NINE NINE ;").prints("Expanded");
}

#[test]
fn an_unsolved_task_shows_what_came_closest() {
    let desk = Desk::with(&[("t.tst", &tst("=N", 0..40, noise))]);
    let outcome = desk.run("submit t.tst --strategy full --max-len 4 --csv tables").exits(1).says("What to try next");
    outcome.prints("The best partial programs").prints("by score").prints("The most frequent words");
    assert!(desk.read("tables/top.csv").starts_with("task,program,passed\n'=N,: =N "));
    assert!(desk.read("tables/words.csv").contains("\n'=N,'++,"));
}

#[test]
fn time_ends_a_search_with_the_best_so_far() {
    let result = Desk::with(&[("t.tst", &tst("N", 0..40, noise))]).run("submit t.tst --time 1s --json").exits(1).json();
    assert_eq!((&result["status"], &result["ending"]), (&"unsolved".into(), &"out_of_time".into()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_search_with_the_best_so_far() {
    let desk = Desk::with(&[("t.tst", &tst("N", 0..40, noise))]);
    let mut child = desk.command(&["submit", "t.tst", "t.tst", "--time", "100s", "--json"]).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.next().unwrap().unwrap().contains("programs/s"));
    assert!(std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    let result = Outcome::of(child).exits(1).json();
    assert!(result["status"] == "cancelled" && result["passed"].as_u64() > Some(0));
    assert!(progress.any(|line| line.unwrap().contains("1 more task not searched")));
}

#[test]
fn few_items_bring_a_warning_and_an_input_to_add() {
    let desk = Desk::with(&[("t.tst", &tst("T", [0, 2], |x| x * x)), ("more.tst", &tst("T", 3..9, |x| x * x * x))]);
    let outcome = desk.run("submit t.tst --check more.tst").exits(1).prints("It fits 0 of the 6 items to check");
    outcome.says("too few items").says("Add an item for it").says("--check: line 2");
}

#[test]
fn wrong_items_are_named_by_their_lines() {
    let wrong = |x: i32| 37 * x * x - 1000 + if x == 11 || x == 30 { noise(x) + 700 } else { 0 };
    let desk = Desk::with(&[("t.tst", &tst("T", 0..48, wrong))]);
    desk.run("submit t.tst").exits(1).prints("fits 46 of 48").says("line 13 may be wrong").says("line 32 may be wrong");
}

#[test]
fn a_large_task_is_solved_down_to_its_rare_items() {
    let desk = Desk::with(&[("t.tst", &tst("T", 0..10_000, |x| (x * 3).min(29_900)))]);
    let result = desk.run("submit t.tst --json --time 10m").exits(0).json();
    assert_eq!(result["passed"], 10_000);
}

#[test]
fn a_name_cannot_act_on_the_terminal_or_break_the_program() {
    let desk = Desk::with(&[("t.tst", &tst("\u{1b}[2J;", -10..20, |x| x * x))]);
    let outcome = desk.run("submit t.tst").exits(0);
    assert!(!outcome.stdout.contains('\u{1b}') && !outcome.stderr.contains('\u{1b}'));
    desk.write("p.fs", &outcome.stdout);
    desk.run("check p.fs t.tst").exits(0);
}
