//! Forth text and bytecode, in both directions.

use forthwith_forth::{Gene, Genome, Listing, Op, Program, Word};
use proptest::prelude::*;

use crate::{listing, ops, programs, seeded};

#[test]
fn case_comments_and_other_spellings_are_read() {
    let (name, read) = Listing::parse("\\ a note\n: f ( n --\n n ) dup Negate =0 >0 <0 const +7 ; \\ done").unwrap();
    assert_eq!(read.text(&name), ": f DUP NEG 0= 0> 0< CONST 7 ;");
    assert_eq!(read.length(), 7);
}

#[test]
fn every_word_has_its_own_name_and_byte() {
    assert_eq!((Word::ALL.len(), Word::STATIC.len()), (35, 33));
    for &word in Word::ALL {
        assert_eq!((Word::from_name(word.name()), Word::from_byte(word.byte())), (Some(word), Some(word)));
    }
}

#[test]
fn a_jump_counts_from_its_operand_byte() {
    assert_eq!(ops("IF 1 GOTO -3"), [Op::If(1), Op::Goto(0)]);
    assert_eq!(ops("IF 2 CONST 1 GOTO 2"), [Op::If(Op::STRAY), Op::Const(1), Op::Goto(Op::STRAY)]);
    let over =
        |words: usize| Program::assemble(&[vec![Op::Goto(words + 1)], vec![Op::Word(Word::Inc); words]].concat());
    assert!(over(126).is_some() && over(127).is_none());
}

#[test]
fn broken_bytecode_is_refused() {
    assert!(Program::try_from(vec![Word::Const.byte(), 0]).is_ok());
    assert!(Program::try_from(vec![Word::Const.byte()]).is_err());
    assert!(Program::try_from(vec![0]).is_err());
}

#[test]
fn a_fault_is_named_by_line_and_cause() {
    let cases = [
        (": F\nDUPE ;", "line 2: unknown word `DUPE`"),
        (": F 10 ;", "line 1: unknown word `10`: a number is written `CONST 10`"),
        (": F F ;", "line 1: unknown word `F`"),
        (": F CONST 128 ;", "line 1: `CONST` needs a number in -128..127, not `128`"),
        (": F IF 0 ;", "line 1: `IF 0` would jump to its own operand"),
        ("\n: F DUP", "line 2: the definition that starts here has no `;`"),
        (": F DUP\n: G ;", "line 1: the definition that starts here has no `;` before the next `:`"),
        ("DUP *", "line 1: `DUP` is outside a definition"),
        (": F ( n ;", "line 1: the comment that `(` opens has no `)`"),
        (": IF ;", "line 1: `IF`: its name must be one word"),
        ("", "line 1: no definition"),
    ];
    for (text, expected) in cases {
        let message = Listing::parse(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{text:?}: {message}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn what_is_printed_reads_back(gene in programs(0), program in programs(1), name in "[ -~\t\n]{0,6}|if|CONST|G|DUP") {
        let genome = Genome::try_from(vec![Gene { name: "G".into(), body: gene }]).unwrap();
        let written = Listing::new(&program, &genome);
        prop_assert_eq!(listing(&written.text(&name)), written);
        prop_assert_eq!(Program::assemble(&program.ops()), Some(program));
    }
}
