//! Compiles and runs exports with gcc, python3, rustc and gforth. `.ci/exports` installs those and runs these tests.
//!
//! Each language gets one driver for all the samples. It prints a line for each case: the outputs, or `fault`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use super::samples::{Sample, described, random_inputs};
use super::{HOSTILE, all_samples, handwritten};
use crate::export::names::identifier;
use crate::{Language, Width};

/// Runs a command in the folder. Any word on standard error, even a warning, fails the test.
pub(crate) fn run(folder: &Path, command: &str) -> String {
    let mut shell = Command::new("timeout");
    let output =
        shell.args(["600", "sh", "-c", command]).current_dir(folder).stdin(Stdio::null()).output().expect("a shell");
    let errors: String = String::from_utf8_lossy(&output.stderr).chars().take(6000).collect();
    assert!(output.status.success() && errors.is_empty(), "`{command}`: {}\n{errors}", output.status);
    String::from_utf8(output.stdout).expect("text")
}

pub(crate) fn joined<T: ToString>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

const C_DRIVER: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
static sigjmp_buf Resume;
static void Aborted(int number) { siglongjmp(Resume, number); }
int main(void) {
    static int Index, Inputs, Outputs;
    static int Read;
    static CELL In[16], Out[16];
    while (scanf("%d %d", &Index, &Inputs) == 2) {
        for (int i = 0; i < Inputs; i++) { if (scanf("%d", &Read) != 1) return 1; In[i] = Read; }
        signal(SIGABRT, Aborted);
        if (sigsetjmp(Resume, 1)) { puts("fault"); continue; }
        switch (Index) { CALLS }
        for (int i = 0; i < Outputs; i++) printf("%lld ", (long long)Out[i]);
        puts("");
    }
}"#;

const PYTHON_DRIVER: &str = r#"
import runpy, sys
functions = [runpy.run_path(f"{index}.python")[name] for index, name in enumerate([CALLS])]
for line in sys.stdin:
    index, _, *inputs = map(int, line.split())
    try:
        outputs = functions[index](*inputs)
        print(*(() if outputs is None else outputs if isinstance(outputs, tuple) else [outputs]))
    except (ZeroDivisionError, OverflowError):
        print("fault")
"#;

const RUST_DRIVER: &str = r#"
fn main() {
    std::panic::set_hook(Box::new(|panic| if !panic.to_string().contains("divi") && !panic.to_string().contains("remainder") {
        eprintln!("{panic}");
    }));
    for line in std::io::stdin().lines() {
        let a: Vec<CELL> = line.unwrap().split_whitespace().map(|value| value.parse().unwrap()).collect();
        let outputs = std::panic::catch_unwind(|| -> Vec<CELL> { match a[0] { CALLS _ => unreachable!() } });
        println!("{}", outputs.map_or("fault".into(), |outputs| format!("{outputs:?}").replace(['[', ']', ','], "")));
    }
}"#;

const FORTH_DRIVER: &str = r#"
: .OUTPUTS  DEPTH 0 ?DO DEPTH 1- ROLL . LOOP ;
: .CASE  CATCH DUP -10 = OVER -11 = OR IF DEPTH 0 DO DROP LOOP ." fault" ELSE THROW .OUTPUTS THEN CR ;
"#;

/// What the language's driver prints. Sample `i` is in the file `i.LANGUAGE`, and the cases are in `cases`.
fn drive(folder: &Path, samples: &[Sample], language: Language, width: Width) -> String {
    let bits = width.bits().unwrap_or_default();
    let each = |part: &dyn Fn(usize, &Sample, String) -> String| {
        let parts = samples.iter().enumerate();
        joined(parts.map(|(index, sample)| part(index, sample, identifier(&sample.name, Some(language)))), "\n")
    };
    let (file, driver, command) = match language {
        Language::C => {
            // Each export has its own static helpers.
            let helpers = ["min", "max", "abs", "div", "rem"].map(|helper| format!("{helper}{bits}"));
            let includes = each(&|index, _, _| {
                let renames = helpers.iter().map(String::as_str).chain(["check_division"]);
                let renames = renames.map(|helper| format!("#undef {helper}\n#define {helper} {helper}_{index}\n"));
                format!("{}#include \"{index}.c\"", joined(renames, ""))
            });
            let calls = each(&|index, sample, name| {
                let (outputs, inputs) =
                    (sample.signature.outputs, (0..sample.signature.inputs).map(|i| format!("In[{i}]")));
                let args = joined(inputs.chain((outputs > 1).then(|| "Out".into())), ", ");
                format!(
                    "case {index}: Outputs = {outputs}; {}{name}({args}); break;",
                    if outputs == 1 { "Out[0] = " } else { "" }
                )
            });
            let command = "gcc -std=c99 -pedantic -Wall -Wextra -Wshadow -fsyntax-only ?.c $(ls ??.c 2>/dev/null) && \
                gcc -O1 -Wall -Wextra -fsanitize=undefined -fno-sanitize-recover=all driver.c -o driver && ./driver <cases";
            (
                "driver.c",
                includes + &C_DRIVER.replace("CELL", &format!("int{bits}_t")).replace("CALLS", &calls),
                command,
            )
        }
        Language::Python => {
            let names = each(&|_, _, name| format!("{name:?},"));
            ("driver.py", PYTHON_DRIVER.replace("CALLS", &names), "python3 -W error driver.py <cases")
        }
        Language::Rust => {
            let modules = each(&|index, _, _| format!("#[path = \"{index}.rust\"] mod m{index};"));
            let calls = each(&|index, sample, name| {
                let args = joined((0..sample.signature.inputs).map(|i| format!("a[{}]", i + 2)), ", ");
                let outputs = joined((0..sample.signature.outputs).map(|i| format!("r{i}")), ", ");
                let pattern = if sample.signature.outputs == 1 { outputs.clone() } else { format!("({outputs})") };
                format!("{index} => {{ let {pattern} = m{index}::{name}({args}); vec![{outputs}] }}")
            });
            (
                "driver.rs",
                modules + &RUST_DRIVER.replace("CELL", &format!("i{bits}")).replace("CALLS", &calls),
                "rustc --edition 2024 driver.rs && ./driver <cases",
            )
        }
        Language::Forth => {
            let calls = each(&|index, sample, name| {
                let cases = sample
                    .cases_at(width)
                    .into_iter()
                    .map(|(inputs, _)| format!("{} ' {name} .CASE", joined(inputs, " ")));
                let export = fs::read_to_string(folder.join(format!("{index}.forth"))).expect("an export");
                format!("MARKER .FORGET\n{export}{}\n.FORGET", joined(cases, "\n"))
            });
            ("driver.fs", format!("{FORTH_DRIVER}{calls}\n"), "gforth driver.fs -e bye")
        }
    };
    fs::write(folder.join(file), driver).expect("a writable folder");
    run(folder, command)
}

fn assert_exports_agree(samples: &[Sample]) {
    assert_exports_agree_at(samples, Width::Bits32);
}

fn assert_exports_agree_at(samples: &[Sample], width: Width) {
    // A failure leaves the files to look at.
    let mut folder = tempfile::Builder::new().disable_cleanup(true).tempdir().expect("a temporary folder");
    println!("the exports are in {}", folder.path().display());
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).expect("a writable folder");
    let cases: Vec<_> = samples.iter().map(|sample| sample.cases_at(width)).collect();
    let cases = || cases.iter().enumerate().flat_map(|(index, cases)| cases.iter().map(move |case| (index, case)));
    write(
        "cases",
        &joined(cases().map(|(index, (inputs, _))| format!("{index} {} {}\n", inputs.len(), joined(inputs, " "))), ""),
    );
    for &language in if width == Width::Exact { &[Language::Python] } else { Language::ALL } {
        let export = |sample: &Sample| sample.export().width(width).to(language).expect("an export");
        samples
            .iter()
            .enumerate()
            .for_each(|(index, sample)| write(&format!("{index}.{}", language.name()), &export(sample)));
        let printed = drive(folder.path(), samples, language, width);
        for ((index, (inputs, outputs)), line) in cases().zip(printed.lines()) {
            let expected = outputs.as_ref().map_or("fault".into(), |outputs| joined(outputs, " "));
            let sample = &samples[index];
            assert_eq!(
                line.trim(),
                expected,
                "on {inputs:?}\n{}\n{}",
                sample.listing.text(&sample.name),
                export(sample)
            );
        }
        assert_eq!(printed.lines().count(), cases().count(), "{language:?}");
    }
    folder.disable_cleanup(false);
    let faults = cases().filter(|(_, (_, outputs))| outputs.is_none()).count();
    println!(
        "{} programs agree in every language on {} cases, {faults} of them faults",
        samples.len(),
        cases().count()
    );
}

#[test]
#[ignore = "needs gcc, python3, rustc and gforth"]
fn random_programs() {
    assert_exports_agree(&all_samples(600).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs gcc, python3, rustc and gforth"]
fn other_widths() {
    let samples: Vec<_> = all_samples(100).filter(|sample| !sample.name.starts_with("HUGE")).collect();
    [Width::Bits16, Width::Bits64, Width::Exact].into_iter().for_each(|width| assert_exports_agree_at(&samples, width));
}

#[test]
#[ignore = "needs gcc, python3, rustc and gforth"]
fn random_descriptions() {
    assert_exports_agree(&(0..200).map(described).filter(|sample| !sample.cases.is_empty()).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs gcc, python3, rustc and gforth"]
fn hostile_names_and_comments() {
    let taken =
        "abs main int if fn def wrap div rem quot dup then sign printf sinf round index y1 int32_t self match x out";
    let mut identifiers = BTreeSet::new();
    let names = HOSTILE.into_iter().chain(taken.split(' ')).filter(|name| identifiers.insert(identifier(name, None)));
    let sample = |(name, comment): (&str, &str)| {
        let sample = handwritten(": F OVER OVER / -ROT % * DUP 0> IF 2 NEG ;");
        Sample { name: name.into(), comment: comment.into(), ..sample }
    };
    assert_exports_agree(&names.zip(HOSTILE.into_iter().rev().cycle()).map(sample).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs gcc, python3, rustc and gforth, and a folder of NAME.fs beside NAME.tst in FORTHWITH_ANSWERS"]
fn answers() {
    let folder = std::env::var_os("FORTHWITH_ANSWERS").expect("FORTHWITH_ANSWERS names a folder");
    let paths: BTreeSet<_> =
        fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry").path()).collect();
    let sample = |path: &Path| {
        let (name, listing) =
            forthwith_language::Listing::parse(&fs::read_to_string(path).expect("a file")).expect("a program");
        let task = fs::read(path.with_extension("tst")).expect("a task beside the program");
        let task = forthwith_forth::read_task(&task, "", &Default::default()).expect("a task").task;
        let random = random_inputs(task.items[0].inputs.len(), 50, 0);
        let inputs = task.items.into_iter().map(|item| item.inputs).chain(random).collect();
        Sample { comment: task.comment, ..Sample::new(name, listing, inputs, 1_000_000) }
    };
    let programs = paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "fs"));
    let samples: Vec<_> = programs.map(|path| sample(path)).collect();
    assert!(!samples.is_empty(), "no answers");
    assert_exports_agree(&samples);
}
