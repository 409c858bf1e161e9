//! Examples as people paste them.

use std::fs;
use std::path::Path;

use forthwith_forth::{Layout, Radix, ReadOptions, read_task};

use crate::{assert_outcomes, items, notes, options, outcome};

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pasted");

#[test]
fn each_sample_has_its_items_and_prints_as_a_file_that_reads_back() {
    let read = |name: &str| fs::read_to_string(Path::new(FOLDER).join(name)).unwrap();
    let expected = read("expected.tsv");
    let rows: Vec<Vec<&str>> = expected.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 29);
    for row in rows {
        let [name, count, last, ..] = row[..] else { panic!("{row:?}") };
        let reading = read_task(read(name).as_bytes(), name, &ReadOptions::default());
        let reading = reading.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(reading.task.items.len().to_string(), count, "{name}");
        assert_eq!(items(&reading).rsplit("; ").next(), Some(last), "{name}");
        let again = read_task(reading.to_tst().as_bytes(), "", &ReadOptions::default()).unwrap();
        assert_eq!(items(&again), items(&reading), "{name}");
    }
}

#[test]
fn every_notation_gives_the_same_items() {
    let forms = [
        "a,1,-5,7,4\nb,2,12,0,4\nresult,3,7,7,8",
        "inputs = [(1,2), (-5,12), (7,0), (4,4)]\noutputs = [3, 7, 7, 8]",
        "a <- c(1, -5, 7, 4)\nb <- c(2, 12, 0, 4)\ns <- c(3, 7, 7, 8)",
        "static const int cases[][3] = {\n  {1, 2, 3},\n  {-5, 12, 7},\n  {7, 0, 7},\n  {4, 4, 8}\n};",
        "f(1,2)=3; f(-5,12)=7; f(7,0)=7; f(4,4)=8",
        "1) 1 2 -> 3\n2) -5 12 -> 7\n3) 7 0 -> 7\n4) 4 4 -> 8",
        "assert_eq!(f(1, 2), 3);\nassertEquals(7, f(-5, 12));\nexpect(f(7, 0)).toBe(7);\n>>> f(4, 4)\n8",
        "{(1, 2): 3, (-5, 12): 7, (7, 0): 7, (4, 4): 8}",
        r#"{"version": 2, "train": [{"in": [1, 2], "out": 3}, {"in": [-5, 12], "out": 7}],
            "test": [{"in": [7, 0], "out": 7}, {"in": [4, 4], "out": 8}]}"#,
        "; sums\n(define-fun one ((x (BitVec 32))) (BitVec 32)\n  #x00000001)\n(constraint (= (f #x01 #b10) 3))\n\
         (constraint (= 7 (f (- 5) #xc)))\n(constraint\n  (= (f 7 false) (_ bv7 32)))(constraint (= (f 4 4) 8))",
    ];
    assert_outcomes("", forms.map(|form| (form, "1 2 -> 3; -5 12 -> 7; 7 0 -> 7; 4 4 -> 8")));
}

#[test]
fn grids_sequences_and_bases_are_told_from_the_text() {
    let cases = [
        ("  1\n 1 1\n1 2 1", "0 0 -> 1; 1 0 -> 1; 1 1 -> 1; 2 0 -> 1; 2 1 -> 2; 2 2 -> 1"),
        ("n\\k 1 2\n3 3 6\n4 4 8", "3 1 -> 3; 3 2 -> 6; 4 1 -> 4; 4 2 -> 8"),
        ("1, 10,\n100, 1 000", "0 -> 1; 1 -> 10; 2 -> 100; 3 -> 1000"),
        ("2, 4, ?, 16", "0 -> 2; 1 -> 4; 3 -> 16"),
        ("A000290 The squares.\n1, 4, 9 (list; graph; refs)\nOFFSET\n1,2", "1 -> 1; 2 -> 4; 3 -> 9"),
        ("data,crc\n01E2,7A\n0304,1C", "482 -> 122; 772 -> 28"),
        ("0001 0010\n0011 0110", "1 -> 2; 3 -> 6"),
        ("0 0 0 0\n0 0 1 1\n0 1 0 1\n0 1 1 0\n1 0 0 1", "0 0 0 -> 0; 0 0 1 -> 1; 0 1 0 -> 1; 0 1 1 -> 0; 1 0 0 -> 1"),
        ("007 010\n012 015", "7 -> 10; 12 -> 15"),
    ];
    assert_outcomes("", cases);
    assert_eq!(notes("a,b\n1,000\n2,000\n4,000", "").len(), 1, "zeros are not taken for binary");
}

#[test]
fn a_doubt_is_refused_with_the_option_that_settles_it() {
    let plain = ReadOptions::default();
    let bits = "101 -> 110\n110 -> 101\n1011 -> 1110";
    assert!(outcome(bits, "", &plain).ends_with("pass `--radix 2` or `--radix 10`"));
    assert_eq!(outcome(bits, "", &options(|o| o.radix = Some(Radix::Binary))), "5 -> 6; 6 -> 5; 11 -> 14");

    let block = "1 2 3 4\n5 9 2 7";
    let with = |text, layout| outcome(text, "", &options(|o| o.layout = Some(layout)));
    assert!(outcome(block, "", &plain).contains("`--layout rows` for 2 items, one in each row, or `--layout columns`"));
    assert_eq!(with(block, Layout::Rows), "1 2 3 -> 4; 5 9 2 -> 7");
    assert_eq!(with(block, Layout::Columns), "1 -> 5; 2 -> 9; 3 -> 2; 4 -> 7");

    let wrapped = "1 2 4 8 16\n32 64";
    assert!(outcome(wrapped, "", &plain).ends_with("pass `--layout sequence`"));
    assert!(with(wrapped, Layout::Sequence).ends_with("4 -> 16; 5 -> 32; 6 -> 64"));
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    let nested = "[".repeat(100_000) + "1, 2";
    let cases = [
        ("x: 10 20 30\ny: 3 5", "line 2, column 2: the lists differ in length"),
        (r#"[{"in": 1, "out": null}, {"in": 2, "out": 4}]"#, "line 1, column 19: `null` is not a number"),
        ("[[1, 2], [3, 4]", "line 1, column 1: `[` is never closed"),
        (&nested, "line 1, column 33: brackets are nested too deeply"),
        ("f(1) = 2\ng(2) = 3", "line 2, column 1: `g` is a second function"),
        ("(constraint (= (f 1) 2))\n(constraint (>= (f x) x))", "line 2, column 1: this constraint is no example"),
        ("(constraint (= (f 1) #x100000000))", "line 1, column 22: `#x100000000` does not fit in 32 bits"),
        ("a,b\n1,-1\n2,4294967295", "line 3, column 2: `4294967295` does not fit in 32 bits, and cannot be unsigned"),
    ];
    assert_outcomes("", cases);
}
