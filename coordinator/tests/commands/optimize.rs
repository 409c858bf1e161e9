//! `optimize`.

use serde_json::json;

use crate::Desk;

const SOURCE: &str =
    "\\ swap drop\r\n: second ( swap drop ) SWAP DROP .\" swap drop\" ;\r\n: next\r\n  @ 1 +\r\n  2 / ;";

#[test]
fn only_the_shortened_words_change() {
    let desk = Desk::with(&[("a.fs", SOURCE)]);
    let shorter = SOURCE.replace("SWAP DROP", "NIP").replace("1 +", "1+");
    assert_eq!(desk.run("optimize a.fs").exits(0).says("2 words fewer, in 2 places").stdout, shorter);
    assert_eq!(desk.run("optimize a.fs --division floored").stdout, shorter.replace("2 /", "2/"));
    desk.run("optimize a.fs --diff").prints("--- a.fs\n+++ a.fs\n").prints("-  @ 1 +\r\n+  @ 1+\r\n");
}

#[test]
fn words_of_an_included_file_keep_their_meaning() {
    let desk = Desk::with(&[("src/a.fs", "include b.fs\n: f swap drop 0 = ;"), ("src/b.fs", ": nip 1 ; include a.fs")]);
    let change = desk.run("optimize src/a.fs --json").exits(0).json();
    assert_eq!(change, json!({ "file": "src/a.fs", "line": 2, "before": "0 =", "after": "0=" }));
}

#[test]
fn a_file_that_is_refused_does_not_keep_back_the_others() {
    let desk = Desk::with(&[("a.fs", SOURCE), ("wide.fs", ":\0 \0f\0")]);
    desk.run("optimize a.fs wide.fs").exits(2).says("give --diff or --json");
    desk.run("optimize absent.fs wide.fs a.fs --diff").exits(2).says("absent.fs").says("UTF-16").prints("NIP");
}

#[test]
fn a_file_is_read_after_what_its_loader_has_defined() {
    let loader = ("all.fs", "include lib/first.fs include b.fs");
    let library = [("lib/first.fs", "include second.fs"), ("lib/second.fs", ": drop . ; hex")];
    let desk = Desk::with(&[loader, library[0], library[1], ("b.fs", ": f swap drop @ 10 + 10 + @ 0 = ;")]);
    let change = desk.run("optimize b.fs all.fs --json").exits(0).json();
    assert_eq!(change, json!({ "file": "b.fs", "line": 1, "before": "0 =", "after": "0=" }));
}
