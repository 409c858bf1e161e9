//! The `scoreboard` program, on a small suite in a temporary folder.

use std::fs;
use std::process::Command;

use forthwith_scoreboard::{Outcome, Run, Verdict};
use tempfile::TempDir;

struct Folder(TempDir);

struct Ran {
    status: i32,
    output: String,
    errors: String,
}

impl Folder {
    /// In `suite/`: a task that is solved, one whose few items mislead, one whose many do, and one of noise.
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::create_dir_all(folder.0.path().join("suite/check")).unwrap();
        folder.task("SQUARE", 1..30, |x| x * x);
        folder.task("FEW", 0..2, |x| x * x);
        folder.task("STEP", 1..30, |x| if x < 50 { -x } else { x });
        folder.task("NOISE", 1..30, |x| (x + 77).wrapping_mul(0x2545_f491).rotate_left(x as u32) >> 9);
        folder.write("suite/notes.txt", "not a task");
        folder
    }

    fn task(&self, name: &str, given: std::ops::Range<i32>, f: fn(i32) -> i32) {
        let items = |inputs: std::ops::Range<i32>| inputs.map(|x| format!("{x} -> {}\n", f(x))).collect::<String>();
        self.write(&format!("suite/{name}.tst"), &items(given));
        self.write(&format!("suite/check/{name}.tst"), &items(50..60));
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn scoreboard(&self, arguments: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scoreboard"));
        let ran = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: ran.status.code().unwrap(), output: text(ran.stdout), errors: text(ran.stderr) }
    }

    /// Runs with these arguments, and reads what was saved as `run.jsonl`.
    fn outcomes(&self, arguments: &str) -> Vec<Outcome> {
        let ran = self.scoreboard(&format!("run {arguments} --save run.jsonl"));
        assert_eq!(ran.status, 0, "{}{}", ran.output, ran.errors);
        Run::read(&self.0.path().join("run.jsonl")).unwrap().outcomes
    }
}

impl Ran {
    /// The cells of the table's row that begins with this name.
    fn row(&self, name: &str) -> Vec<&str> {
        let mut rows = self.output.lines().map(|line| line.split('|').skip(1).map(str::trim).collect::<Vec<_>>());
        rows.find(|row| row.first() == Some(&name)).unwrap_or_else(|| panic!("no {name} in {}", self.output))
    }
}

#[test]
fn answers_are_judged_on_unseen_items_and_counted_by_suite() {
    let folder = Folder::new();
    let outcomes = folder.outcomes("./suite/ suite/SQUARE.tst --effort 50ms");
    let verdicts: Vec<_> = outcomes.iter().map(|outcome| (outcome.task.as_str(), outcome.verdict)).collect();
    let expected = [
        ("suite/FEW.tst", Verdict::Overfit),
        ("suite/NOISE.tst", Verdict::Unsolved),
        ("suite/SQUARE.tst", Verdict::Solved),
        ("suite/STEP.tst", Verdict::Overfit),
    ];
    assert_eq!(verdicts, expected);
    let shown = folder.scoreboard("show run.jsonl");
    assert_eq!(shown.row("suite")[1..7], ["4", "1", "1", "1", "0", "2"]);
    assert!(shown.output.contains("[full]  n**2"), "{}", shown.output);
}

#[test]
fn an_effort_gives_one_result_however_the_threads_are_shared() {
    let folder = Folder::new();
    folder.task("CUBIC", -9..30, |x| (x * x + 5) * x - 1000);
    let untimed = |arguments: &str| -> Vec<Outcome> {
        let outcomes = folder.outcomes(&format!("suite --effort 100ms {arguments}"));
        outcomes.into_iter().map(|outcome| Outcome { seconds: 0.0, cpu_seconds: None, ..outcome }).collect()
    };
    assert_eq!(untimed("--jobs 3"), untimed("--jobs 1 --threads 3"));
}

#[test]
fn a_search_can_stop_at_its_first_answer_or_by_the_clock() {
    let folder = Folder::new();
    folder.task("CURVE", -9..30, |x| 43 * x * x + 87);
    let whole = folder.outcomes("suite/CURVE.tst --effort 1s").remove(0);
    let first = folder.outcomes("suite/CURVE.tst --effort 1s --first").remove(0);
    assert!(first.is_solved() && first.work < whole.work);
    assert_eq!([first.first_work, whole.first_work], [Some(first.work); 2]);
    assert_eq!(folder.outcomes("suite/NOISE.tst --time 100ms")[0].verdict, Verdict::Unsolved);
}

#[test]
fn a_comparison_names_what_changed_and_fails_on_a_loss() {
    let folder = Folder::new();
    folder.scoreboard("run suite --effort 50ms --save before.jsonl");
    folder.scoreboard(r#"run suite/SQUARE.tst --effort 50ms --options {"max_len":1} --save after.jsonl"#);
    let worse = folder.scoreboard("compare before.jsonl after.jsonl");
    assert_eq!((worse.status, &worse.row("suite")[1..5]), (1, &["1", "1 to 0", "1", "0"][..]));
    assert!(worse.output.starts_with("lost     suite/SQUARE.tst") && worse.output.contains("left out: 3"));
    let better = folder.scoreboard("compare after.jsonl before.jsonl");
    assert!(better.status == 0 && better.output.starts_with("gained   suite/SQUARE.tst"));
}

#[test]
fn a_part_is_switched_off_only_where_an_answer_used_it() {
    let folder = Folder::new();
    folder.outcomes("suite --effort 50ms");
    let parts = folder.scoreboard("parts run.jsonl full shrink --save parts");
    assert_eq!(parts.row("`full`")[1..3], ["1", "1"]);
    assert_eq!(parts.row("`shrink`")[1..3], ["0", "0"]);
    let again = Run::read(&folder.0.path().join("parts/full.jsonl")).unwrap();
    assert!(again.settings.effort == Some(0.05) && !again.outcomes[0].used("full"));
    assert_eq!(folder.scoreboard("parts run.jsonl shrink --every-task").row("`shrink`")[2..4], ["4", "0"]);
}

#[test]
fn a_task_that_cannot_be_searched_is_a_fault_and_the_others_still_run() {
    let folder = Folder::new();
    folder.write("suite/DEPTH.tst", "1 -> 2\n2 -> 3 4\n");
    let ran = folder.scoreboard("run suite --effort 10ms");
    assert_eq!((ran.status, ran.row("suite")[1], ran.row("suite")[5]), (1, "5", "1"));
    assert!(ran.output.contains("lines 1 and 2"), "{}", ran.output);
}

#[test]
fn bad_input_is_refused_before_a_saved_run_is_overwritten() {
    let folder = Folder::new();
    folder.write("kept.jsonl", "kept");
    folder.write("BAD.tst", "1 -> 2\n2 -> two\n");
    let refusals = [
        ("suite --effort 1s --without ful", "`ful`"),
        (r#"suite --effort 1s --options {"evolution":{"publishd":true}}"#, "`publishd`"),
        ("suite --effort 0s", "above zero"),
        ("suite", "--effort"),
        ("suite nowhere --effort 1s", "nowhere"),
        ("suite BAD.tst --effort 1s", "BAD.tst: line 2"),
    ];
    for (arguments, cause) in refusals {
        let ran = folder.scoreboard(&format!("run {arguments} --save kept.jsonl"));
        assert!(ran.status == 2 && ran.errors.contains(cause), "{arguments}: {}", ran.errors);
    }
    assert_eq!(fs::read_to_string(folder.0.path().join("kept.jsonl")).unwrap(), "kept");
    assert!(folder.scoreboard("show kept.jsonl").errors.contains("kept.jsonl: line 1"));
}
