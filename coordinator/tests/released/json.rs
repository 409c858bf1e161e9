//! The released JSON: each field is still there, and still of its kind.

use std::fs;

use forthwith_proto::v1::{Job, JobState, SubmitRequest, Worker};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::run;

/// Checks that the value has all that the sample has, of the same kinds. A list in the sample stands for one that is
/// not empty.
#[track_caller]
fn assert_like(value: &Value, sample: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(value), std::mem::discriminant(sample), "{place} is {value}");
    assert_eq!(value.is_f64(), sample.is_f64(), "{place} is {value}");
    if let Some(first) = sample.get(0) {
        assert_like(&value[0], first, &format!("{place}[0]"));
    }
    for (name, inner) in sample.as_object().into_iter().flatten() {
        let field = value.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
        assert_like(field, inner, &format!("{place}.{name}"));
    }
}

/// What a command prints with `--json`, in a folder of a few small files.
fn printed(line: &str) -> Value {
    let folder = tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let table = |f: fn(i32) -> i32| (1..30).map(|x| format!("{x} -> {}\n", f(x))).collect::<String>();
    write("square.tst", &table(|x| x * x));
    write("typo.tst", &table(|x| if x == 7 { 94 } else { x * x }));
    write("noise.tst", &table(|x| (x * x * x * 7919 + 13) % 23));
    write("few.tst", "0 -> 0\n2 -> 4\n");
    write("genes.adm", ": SQ DUP * ;\nSQ DROP\n");
    write("long.fs", ": P DUP DUP * SWAP DROP ;");
    let output = run(&format!("coordinator {line} --json"), folder.path());
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

#[test]
fn a_result_has_its_fields() {
    let result = printed("submit square.tst --strategy full --check square.tst");
    let sample = json!({
        "name": "", "status": "", "ending": "", "program": "", "expanded": null, "length": 0, "passed": 0, "items": 0,
        "shortest": true, "searched_below": 0, "too_few_items": false, "rival": null, "suspects": [], "strategy": "",
        "constants": [0], "seconds": 0.5, "seed": 0, "steps": 0, "story": [], "heritage": null,
        "lengths": [{"length": 0, "programs": 0, "histogram": [0]}],
        "top": [{"program": "", "passed": 0}],
        "words": {"DUP": 0},
        "pairs": {"DUP *": 0},
        "check": {"passed": 0, "items": 0},
    });
    assert_like(&result, &sample, "result");
    assert_eq!([&result["status"], &result["ending"], &result["strategy"]], ["solved", "finished", "full"]);
}

#[test]
fn the_parts_that_only_some_results_have_keep_their_fields() {
    let rival = json!({"program": "", "inputs": [0], "outputs": [0], "rival_outputs": [0]});
    let suspect = json!({"line": 0, "inputs": [0], "outputs": [0], "program_outputs": [0]});
    let trial = json!({
        "tried": "", "quality_before": 0.5, "quality_after": 0.5, "best_before": 0, "best_after": 0, "kept": true,
    });
    let tables = json!({"words": {}, "pairs": {}, "triples": {}, "starts": {}, "operands": {}});
    let samples = [
        ("submit few.tst", json!({"rival": rival})),
        ("submit typo.tst --strategy full --max-len 2", json!({"suspects": [suspect]})),
        ("submit square.tst --strategy full --words genes.adm", json!({"expanded": ""})),
        ("shrink long.fs square.tst", json!({"original": {"length": 0, "tested": 0}})),
        (
            "submit noise.tst --strategy words --l0 2 --l1 4 --budget 80 --quality-programs 80 --published",
            json!({"story": [trial], "heritage": {"admissible": "", "genes": "", "tables": tables}}),
        ),
    ];
    for (line, sample) in samples {
        assert_like(&printed(line), &sample, line);
    }
}

#[test]
fn a_job_and_a_worker_have_their_fields() {
    let job = json!({
        "id": 0, "name": "", "state": "", "strategy": "", "passed": 0, "items": 0, "seconds": 0.5,
        "time_limit_seconds": null, "programs": 0, "programs_per_second": 0.5, "stage": "", "stage_number": 0,
        "stage_done": 0.5, "stage_seconds_left": null, "workers": 0, "note": "", "submitted_at": 0,
    });
    assert_like(&json!(Job::default()), &job, "job");
    for (state, name) in (1..).zip(["running", "finished", "out_of_time", "cancelled", "failed"]) {
        assert_eq!(json!(Job { state, ..Job::default() })["state"], name);
        assert_eq!(JobState::try_from(state).unwrap().name(), name);
    }
    let worker = json!({
        "id": "", "name": "", "threads": 0, "memory": 0, "instruction_set": "", "connected": true,
        "seconds_since_contact": 0.5, "programs_per_second": 0.5, "ranges": 0, "job": null, "set_aside": null,
    });
    assert_like(&json!(Worker::default()), &worker, "worker");
}

#[test]
fn a_request_takes_every_option_that_it_took() {
    let genome = json!([{"name": "SQ", "body": [4, 18]}]);
    let listing = json!({"genome": genome, "program": [4, 16]});
    let released = json!({
        "strategy": "genes", "max_len": 9, "words": ["DUP", "SQ"], "genome": genome, "constants": [-3], "steps": 50,
        "top": 9, "seed": 2, "keep_going": true, "open_ended": true, "prune": false, "memory": 1 << 30,
        "related": [listing], "start": listing,
        "evolution": {
            "full_length": 3, "sampled_length": 9, "budget": {"programs": 500}, "quality_programs": 80,
            "published": true, "with": ["valid"], "without": ["ranking"], "library": genome,
            "groups": [[["SQ", 2]]], "subtasks": "split",
            "tables": {"words": {"DUP": 1}, "pairs": {}, "triples": {}, "starts": {}, "operands": {"7": 1}},
        },
    });
    let request = SubmitRequest { options_json: released.to_string(), ..SubmitRequest::default() };
    assert_holds(&json!(request.into_parts().unwrap().1), &released);
}

/// Checks that the value has each field of the released one, with the same contents.
fn assert_holds(value: &Value, released: &Value) {
    match released.as_object() {
        Some(fields) => fields.iter().for_each(|(name, field)| assert_holds(&value[name], field)),
        None => assert_eq!(value, released),
    }
}
