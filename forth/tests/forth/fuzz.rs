//! Any bytes give a result or a message. `FORTHWITH_FUZZ_SECONDS` makes the test go on, with further seeds.

use std::time::{Duration, Instant};

use forthwith_forth::{
    DecimalMark, Layout, Radix, ReadError, ReadOptions, Reading, read_admissible, read_library, read_program,
    read_sequence, read_task,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use crate::{options, pasted, seeded, wrapping};

const CASES_PER_SEED: u32 = 5000;

const FILES: [&str; 15] = [
    "#T SUM a,b\n<in> 1 2 </in><out> 3 </out>\n<in> -5 0x10 </in><out> 11 </out>\n",
    "Title\n\nin1,in2,out\n1,2,3\n\"4\",5.0,9\n7,8,15\nTotal,15,27\n",
    "sep=;\nInputs;;Output\na;b;c\n1;2;3\n4;5,0;9\n",
    "# in\tout\n1\t2\n3\t4\n",
    "# a(n)\n0 1\n1 5\n2 99999999999\n",
    "f(1, 2) = 3\n4 5 -> 9\n",
    "[1, 1, 2,\n3, 5, ...]",
    "x,1,2,3\ny,05,0B,?\n",
    "n\\k 0 1 2\n0 1\n1 1 1\n2 1 2 1\n",
    "{\"cases\": [{\"in\": [1, 2], \"out\": 3},\n{\"in\": [4, 5], \"out\": 9}]}",
    "1. assert f(1) == 4\n2. assert f(2) == 4294967295\n",
    "%S A000045 0,1,1,2,\n%T A000045 3,5\n%O A000045 0,4\n",
    "(set-logic BV)\n(constraint (= (f #x01 (- 2)) (_ bv3 32)))\n",
    ": G DUP 0< IF 2 NEG ; ( abs )\n: F G CONST -1 + ; \\ done\n",
    ": G DUP * ;\nDUP 2 G\nSWAP +\n",
];

/// Pieces that mean something to a reader, between slashes.
const PIECES: &str = "\n/\r/\n\n/ /\t/,/;/|/\"/'/#/#T /\\/(/)/[/]/{/}/?/</>/<in>/<out>/->/=/:/-/./e/0/1/000/0x\
    /e32767/2147483648/in/out/.../sep=/true/é/я/\u{2212}/\u{a0}/\u{feff}/\u{202e}/\u{1b}[31m/\0/７/IF/CONST/$/&\
    /**/`/│/⟨/\\\\/\\,/{,}/\\text{/\\to /<-/=>/: /, /  /1)/[1] /k=/n=/FF/0101b/Input/Output/f(/T{ /HEX/A000045 \
    /OFFSET /Is it so?/_/x123456789012345678901234567890123456789012345";

/// A good file after a few edits, or noise.
fn files() -> impl Strategy<Value = Vec<u8>> {
    let pieces = PIECES.split('/').chain(["/", "//", "/*", "*/"]);
    let piece = select(pieces.collect::<Vec<_>>()).prop_map(|piece| piece.as_bytes().to_vec());
    let written = FILES.into_iter().chain(wrapping::SQUARES).chain(wrapping::OTHERS.map(|(text, _)| text));
    let samples = std::fs::read_dir(pasted::FOLDER).unwrap().map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
    let mut files: Vec<Vec<u8>> = written.map(Vec::from).chain(samples).collect();
    files.sort();
    let edit = (
        any::<Index>(),
        prop_oneof![9 => 0..4usize, 1 => 0..60usize],
        prop_oneof![12 => piece, 1 => any::<[u8; 1]>().prop_map(Vec::from)],
    );
    let edited = (select(files), prop::collection::vec(edit, 0..8)).prop_map(|(file, edits)| {
        let mut bytes = file;
        for (place, removed, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), piece);
        }
        bytes
    });
    prop_oneof![9 => edited, 1 => prop::collection::vec(any::<u8>(), 0..60)]
}

fn any_options() -> impl Strategy<Value = ReadOptions> {
    (0..24usize).prop_map(|choice| {
        options(|options| match choice {
            0..=2 => options.outputs = Some([0, 2, usize::MAX][choice]),
            3 => options.offset = Some(i32::MAX),
            4 => options.columns = vec!["2".into(), "1".into()],
            5 => options.decimal_mark = Some(DecimalMark::Comma),
            6 => options.radix = Some(Radix::Hexadecimal),
            7..=9 => options.layout = Some([Layout::Columns, Layout::Grid, Layout::Sequence][choice - 7]),
            _ => {}
        })
    })
}

fn assert_fit_to_show(message: &str) {
    assert!(!message.contains(|c: char| c.is_control() || c == '\u{202e}') && message.len() < 1000, "{message:?}");
}

fn assert_task_or_message(result: Result<Reading, ReadError>) {
    match result {
        Ok(reading) => {
            assert_eq!(reading.task.validate(), Ok(()));
            reading
                .notes
                .iter()
                .chain([&reading.task.name, &reading.task.comment])
                .for_each(|text| assert_fit_to_show(text));
        }
        Err(error) => assert_fit_to_show(&error.to_string()),
    }
}

fn read_in_every_way(bytes: &[u8], name: &str, options: &ReadOptions) {
    assert_task_or_message(read_task(bytes, name, options));
    assert_task_or_message(read_sequence(&String::from_utf8_lossy(bytes), options));
    let errors = [read_program(bytes).err(), read_admissible(bytes).err(), read_library(bytes).err()];
    errors.iter().flatten().for_each(|error| assert_fit_to_show(&error.to_string()));
}

#[test]
fn any_bytes_give_a_result_or_a_message() {
    let seconds = std::env::var("FORTHWITH_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let cases = (files(), select(&["", "", "", "t.tst", "t.csv", "t.tsv", "b000001.txt"][..]), any_options());
    for seed in 1.. {
        let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..seeded(CASES_PER_SEED) });
        let outcome = runner.run(&cases, |(bytes, name, options)| {
            read_in_every_way(&bytes, name, &options);
            Ok(())
        });
        if let Err(TestError::Fail(why, (bytes, name, options))) = &outcome {
            panic!("seed {seed}: {why}\non {:?} as {name:?}, with {options:?}", String::from_utf8_lossy(bytes));
        }
        outcome.unwrap();
        if Instant::now() >= end {
            return println!("{} cases, and no panic", seed * u64::from(CASES_PER_SEED));
        }
    }
}
