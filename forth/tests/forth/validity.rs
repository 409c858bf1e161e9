//! Which programs are valid.

use forthwith_forth::{Fault, Interpreter, Invalid, Op, Program, Signature, Word, depths, effect};
use proptest::prelude::*;

use crate::{ops, programs, seeded};

#[test]
fn each_rule_has_its_refusal() {
    assert_eq!(depths(&ops("DUP 0> IF 2 NEG"), 1), Ok(vec![1, 2, 2, 1, 1]));
    assert_eq!(depths(&ops("GOTO 2 NEG"), 1), Err(Invalid::Unreachable(1)));
    assert_eq!(depths(&ops("GOTO -1"), 1), Err(Invalid::Unreachable(1)));
    assert_eq!(depths(&ops("IF 2 DUP"), 2), Err(Invalid::TwoDepths(2)));
    assert_eq!(depths(&ops("DUP + +"), 1), Err(Invalid::Underflow(2)));
    assert_eq!(depths(&ops("DUP DROP"), 16), Err(Invalid::Overflow(1)));
    assert_eq!(depths(&ops("IF 2 CONST 1"), 1), Err(Invalid::Stray(0)));
    assert_eq!(depths(&ops("CONST 0 PICK"), 1), Err(Invalid::NotStatic(1)));
}

#[test]
fn the_effect_has_the_fewest_inputs() {
    assert_eq!(effect(&ops("ROT +")), Ok(Signature { inputs: 3, outputs: 2 }));
    assert_eq!(effect(&ops("CONST 1")), Ok(Signature { inputs: 0, outputs: 1 }));
}

#[test]
fn the_number_of_valid_programs_is_as_documented() {
    fn count(code: &[u8], length: usize) -> usize {
        if code.len() >= length {
            let ops: Vec<Op> = Program::try_from(code.to_vec()).unwrap().ops();
            return usize::from(code.len() == length && depths(&ops, 1).is_ok_and(|depths| depths[ops.len()] == 1));
        }
        let extensions = |word: &Word| match word {
            Word::Const => (-3i8..=11).map(|value| vec![word.byte(), value as u8]).collect(),
            Word::If | Word::Goto => (-3i8..=3).map(|offset| vec![word.byte(), offset as u8]).collect(),
            _ => vec![vec![word.byte()]],
        };
        Word::STATIC.iter().flat_map(extensions).map(|next: Vec<u8>| count(&[code, &next].concat(), length)).sum()
    }
    assert_eq!([1, 2, 3].map(|length| count(&[], length)), [7, 62, 830]);
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_valid_program_keeps_its_depths(program in programs(0), inputs in prop::collection::vec(-2..3, 0..=16)) {
        let ops = program.ops();
        if let Ok(depths) = depths(&ops, inputs.len()) {
            match Interpreter::new(ops.clone(), 100).run(&inputs) {
                Ok(stack) => prop_assert_eq!(stack.len(), depths[ops.len()]),
                Err(fault) => prop_assert!(matches!(fault, Fault::Division | Fault::Steps)),
            }
        }
    }
}
