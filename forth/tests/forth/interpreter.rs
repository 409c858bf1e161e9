//! What each word does, faults and steps.

use forthwith_forth::{Fault, Interpreter, parse_tst};

use crate::ops;

const MIN: i32 = i32::MIN;
const MAX: i32 = i32::MAX;

fn run(body: &str, inputs: &[i32], steps: u32) -> Result<Vec<i32>, Fault> {
    Interpreter::new(ops(body), steps).run(inputs).map(|stack| stack.to_vec())
}

#[test]
fn each_word_has_its_effect() {
    let cases: [(&str, &[i32], &[i32]); 30] = [
        ("DUP", &[1], &[1, 1]),
        ("DROP", &[1, 2], &[1]),
        ("SWAP", &[1, 2], &[2, 1]),
        ("OVER", &[1, 2], &[1, 2, 1]),
        ("ROT", &[1, 2, 3], &[2, 3, 1]),
        ("-ROT", &[1, 2, 3], &[3, 1, 2]),
        ("2PICK 3PICK 4PICK", &[1, 2, 3], &[1, 2, 3, 1, 1, 1]),
        ("3ROLL", &[1, 2, 3, 4], &[2, 3, 4, 1]),
        ("4ROLL", &[1, 2, 3, 4, 5], &[2, 3, 4, 5, 1]),
        ("PICK", &[7, 8, 1], &[7, 8, 7]),
        ("ROLL", &[7, 8, 9, 2], &[8, 9, 7]),
        ("CONST -128", &[], &[-128]),
        ("NEG SWAP NEG", &[5, MIN], &[MIN, -5]),
        ("+", &[MAX, 1], &[MIN]),
        ("-", &[MIN, 1], &[MAX]),
        ("*", &[65_537, 65_537], &[131_073]),
        ("++ SWAP --", &[MIN, MAX], &[MIN, MAX]),
        ("/", &[-7, 2], &[-3]),
        ("%", &[-7, 2], &[-1]),
        ("/%", &[7, -2], &[-3, 1]),
        ("AND", &[6, 3], &[2]),
        ("OR", &[6, 3], &[7]),
        ("XOR NOT", &[6, 3], &[-6]),
        (">", &[1, -1], &[1]),
        ("<", &[1, -1], &[0]),
        ("=", &[4, 4], &[1]),
        ("0= SWAP 0=", &[0, 5], &[0, 1]),
        ("0> SWAP 0<", &[-5, 0], &[0, 1]),
        ("IF 2 ++", &[5, -3], &[5]),
        ("IF 2 ++ GOTO 2 NEG", &[5, 0], &[6]),
    ];
    for (body, inputs, outputs) in cases {
        assert_eq!(run(body, inputs, 9).as_deref(), Ok(outputs), "{body}");
    }
}

#[test]
fn faults() {
    for division in ["/", "%", "/%"] {
        assert_eq!(run(division, &[1, 0], 9), Err(Fault::Division));
        assert_eq!(run(division, &[MIN, -1], 9), Err(Fault::Division));
    }
    for (body, inputs) in [("+", &[1][..]), ("IF 1", &[]), ("ROT", &[1, 2]), ("PICK", &[1, 1]), ("ROLL", &[1, -1])] {
        assert_eq!(run(body, inputs, 9), Err(Fault::Underflow), "{body}");
    }
    assert_eq!(run("DUP", &[0; 15], 9), Ok(vec![0; 16]));
    assert_eq!(run("DUP", &[0; 16], 9), Err(Fault::Overflow));
    assert_eq!(run("", &[0; 17], 9), Err(Fault::Overflow));
    assert_eq!([0, 1].map(|input| run("IF 5", &[input], 9)), [Ok(vec![]), Err(Fault::Jump)]);
}

#[test]
fn each_word_that_runs_is_one_step() {
    assert_eq!(run("-- DUP IF -3", &[4], 12), Ok(vec![0]));
    assert_eq!(run("-- DUP IF -3", &[4], 11), Err(Fault::Steps));
    assert_eq!(run("", &[4], 0), Ok(vec![4]));
    let mut trace = Vec::new();
    Interpreter::new(ops("GOTO 2 NEG DUP"), 9).trace(&[3], |index, stack| trace.push((index, stack.to_vec()))).unwrap();
    assert_eq!(trace, [(0, vec![3]), (2, vec![3, 3])]);
}

#[test]
fn an_item_needs_the_whole_stack_and_a_fault_fails_it_alone() {
    let task = parse_tst("6 3 -> 2\n6 0 -> 0\n1 6 2 -> 3\n1 8 2 -> 1 4").unwrap();
    assert_eq!(Interpreter::new(ops("/"), 9).score(&task.items), 2);
}
