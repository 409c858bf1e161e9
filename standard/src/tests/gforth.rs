//! The interpreter against gforth. `.ci/gforth` runs this.

use std::io::Write;
use std::process::Command;

use super::{cells, run, seeded};
use crate::random::Recipe;
use crate::{Machine, read_words};

const PROGRAMS: usize = 5_000;
const INPUTS: usize = 6;

/// Prints the stack that a word leaves, deepest first, or that it throws.
const HARNESS: &str = "warnings off
    : show  depth 0 ?do depth 1- roll . loop ;
    : try  catch if clearstack .\" fault\" else show then cr ;\n";

#[test]
#[ignore = "needs gforth"]
fn random_programs_leave_the_same_stacks_as_in_gforth() {
    let machine = Machine::with_bits(64);
    let mut random = seeded(1);
    let mut script = HARNESS.to_string();
    let mut cases = Vec::new();
    for number in 0..PROGRAMS {
        let recipe = Recipe { inputs: number % 5, words: 1 + number % 9, nesting: number % 3 };
        let words = recipe.draw(&mut random);
        let code = read_words(&words, machine).unwrap();
        // gforth's lines are not endless.
        script += &format!(": program {} ;\n", words.replace(' ', "\n"));
        for _ in 0..INPUTS {
            let inputs = cells(&mut random, recipe.inputs, 64);
            let text = |cells: &[i64]| cells.iter().map(|cell| format!("{cell} ")).collect::<String>();
            script += &format!("{}' program try\n", text(&inputs));
            let expected = run(&code, machine, &inputs).map_or("fault".into(), |stack| text(&stack));
            cases.push((expected, format!("{inputs:?} {words}")));
        }
    }
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    let output = Command::new("gforth").args(["-m", "64M"]).arg(file.path()).args(["-e", "bye"]).output().unwrap();
    let lines: Vec<&str> = str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert_eq!(lines.len(), cases.len(), "{}", String::from_utf8_lossy(&output.stderr));
    let differ: Vec<_> = lines.iter().zip(&cases).filter(|(line, case)| **line != case.0).collect();
    assert!(differ.is_empty(), "{} differ, such as {:#?}", differ.len(), &differ[..differ.len().min(5)]);
    let faults = lines.iter().filter(|line| **line == "fault").count();
    println!("{} runs agree with gforth, {faults} of them in a fault", cases.len());
    assert!(faults < cases.len() / 3);
}
