//! `mine`, and the prior that it hands to `submit`.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;

use crate::{Desk, Outcome, noise, tst};

fn line(name: &str, terms: impl Iterator<Item = impl ToString>) -> String {
    format!("{name} ,{},\r\n", terms.map(|term| term.to_string()).collect::<Vec<_>>().join(","))
}

fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn objects(outcome: &Outcome) -> Vec<Value> {
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_packed_file_is_mined_and_its_bad_lines_are_named_and_skipped() {
    let text = [
        "# Four sequences\r\n".into(),
        line("A000001", (0..30).map(|n| 7 - 3_i128.pow(2 * n))),
        "A000002 ,1,2,three,\r\n".into(),
        line("A000003", (0..40).map(noise)),
        line("A000004", (1..40_i32).map(|n| 5 * n.count_ones() + 2)),
    ];
    let desk = Desk::with(&[]);
    std::fs::write(desk.0.path().join("stripped.gz"), packed(text.concat().as_bytes())).unwrap();
    let outcome = desk.run("mine stripped.gz --effort 0.5s --json --csv out").exits(0);
    let outcome = outcome.says("stripped.gz: line 3: `three` is no whole number").says("explained 2 of 3 sequences");
    let [powers, bits] = &objects(&outcome)[..] else { panic!("{}", outcome.stdout) };
    assert_eq!([&powers["name"], &bits["name"]], ["A000001", "A000004"]);
    assert_eq!([&powers["terms"], &powers["program_terms"]], [30, 10]);
    assert!(bits["explanation"]["python"].as_str().unwrap().ends_with("return 5 * popcount(n) + 2\n"), "{bits}");
    assert!(desk.read("out/sequences.csv").contains("\nA000004,1,39,5*popcount(n) + 2,: A000004 "));

    let text = desk.run("mine stripped.gz --effort 0.5s").exits(0).prints("\\ A000004: 39 terms from n = 1\n");
    desk.write("found.fs", &text.stdout);
    desk.run("run found.fs 255").exits(0).prints("42");
}

#[test]
fn a_b_file_keeps_its_offset() {
    let b_file = |term: fn(i32) -> i32| (7..60).map(|n| format!("{n} {}\n", term(n))).collect::<String>();
    let files =
        [("b/b000010.txt", b_file(|n| (n - 6).count_ones() as i32 * (n - 6))), ("b/gap.txt", "1 1\n3 3".into())];
    let desk = Desk::with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    let found = desk.run("mine b --effort 1s --json").exits(0).says("gap.txt: line 2: the index is 3").json();
    assert_eq!((&found["name"], &found["offset"]), (&"A000010".into(), &7.into()));
    desk.write("found.fs", found["program"].as_str().unwrap());
    desk.run("run found.fs 261").exits(0).prints("2040");
}

#[test]
fn what_cannot_be_mined_is_refused_before_any_search() {
    let desk =
        Desk::with(&[("ok", &line("A1", 0..20)), ("short", "A1 ,1,2,\n"), ("prior.txt", "symbol description\nadd x")]);
    let write = |name: &str, bytes: &[u8]| std::fs::write(desk.0.path().join(name), bytes).unwrap();
    write("cut.gz", &packed(line("A1", 0..900).as_bytes())[..200]);
    std::fs::File::create(desk.0.path().join("large")).unwrap().set_len(300 << 20).unwrap();
    for (arguments, words) in [
        ("large", "the limit is 256 MiB"),
        ("cut.gz", "cut.gz: cannot be read"),
        ("short", "there is no sequence to search"),
        ("ok --save-prior missing/prior.txt", "cannot write missing/prior.txt"),
        ("ok --prior prior.txt", "prior.txt: line 2: `x` is no price"),
        ("ok --without nothing", "no part is named `nothing`"),
    ] {
        desk.run(&format!("mine {arguments}")).exits(2).says(words);
    }
}

#[test]
fn a_saved_prior_carries_its_genes_to_submit() {
    let stirred = |x: i32| (x * x + 77).count_ones() as i32 * 13 % 31;
    let task = tst("T", (0..60).map(|x| x * 3), |x| stirred(stirred(x) + x));
    let desk = Desk::with(&[("sequences", &line("A1", 0..20)), ("t.tst", &task)]);
    desk.run("mine sequences --save-prior learnt.txt").exits(0);
    let learnt = desk.read("learnt.txt");
    let columns = learnt.lines().find(|line| line.starts_with("symbol")).unwrap().split_whitespace().skip(1);
    let row: Vec<&str> = columns.map(|column| if column == "library" { "1" } else { "-" }).collect();
    let gene = format!("\nstir {}\ndefine stir = rem(mul(popcount(add(square(x), 77)), 13), 31)\npart ", row.join(" "));
    desk.write("ours.txt", &learnt.replace("\npart ", &gene));

    desk.run("submit t.tst --strategy structured --effort 0.3s --prior learnt.txt").exits(1);
    desk.run("submit t.tst --strategy structured --effort 0.3s --prior ours.txt").exits(0).prints("popcount(");
}
