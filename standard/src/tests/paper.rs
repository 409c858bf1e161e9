//! The translations to and from the paper's dialect, against the interpreters.

use forthwith_language::{Listing, Op, Program, Word};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::{cells, run, seeded};
use crate::random::Recipe;
use crate::{
    Code, Division, Fault, Machine, Shuffle, as_standard_words, library_in_paper_dialect, read_words, to_listing,
};

#[test]
fn a_program_of_the_paper_runs_as_in_its_own_interpreter() {
    let mut random = seeded(2);
    let mut results = 0;
    for _ in 0..20_000 {
        let length = random.random_range(1..9);
        let mut op = || match *Word::ALL.choose(&mut random).unwrap() {
            Word::Const => Op::Const(random.random_range(-2..5)),
            Word::If => Op::If(random.random_range(0..=length)),
            Word::Goto => Op::Goto(random.random_range(0..=length)),
            word => Op::Word(word),
        };
        let listing = Listing::from(Program::assemble(&(0..length).map(|_| op()).collect::<Vec<_>>()).unwrap());
        let inputs = cells(&mut random, 5, 32);
        let narrow: Vec<i32> = inputs.iter().map(|&input| input as i32).collect();
        let expected = listing.interpreter(100_000).run(&narrow).ok();
        let stack = run(&Code::from_listing("P", &listing), Machine::with_bits(32), &inputs).ok();
        assert_eq!(stack, expected.map(|stack| stack.iter().map(|&cell| cell.into()).collect()), "{listing:?}");
        results += usize::from(stack.is_some());
        if let Some(words) = as_standard_words(&listing) {
            let machine = Machine { division: Division::Symmetric, ..Machine::with_bits(32) };
            assert_eq!(run(&read_words(&words, machine).unwrap(), machine, &inputs).ok(), stack, "{words}");
        }
    }
    assert!(results > 10_000);
}

#[test]
fn a_standard_program_does_the_same_in_the_papers_words() {
    let mut random = seeded(3);
    let mut compared = 0;
    for number in 0..1_500 {
        let bits = [16, 32, 64][number % 3];
        let machine =
            Machine { division: [Division::Floored, Division::Symmetric][number % 2], ..Machine::with_bits(bits) };
        let words = Recipe { inputs: 3, words: 1 + number % 5, nesting: number / 6 % 2 }.draw(&mut random);
        let code = read_words(&words, machine).unwrap();
        let Ok(listing) = to_listing(&code, machine) else { continue };
        let lowered = Code::from_listing("P", &listing);
        for _ in 0..6 {
            let inputs = cells(&mut random, 3, bits);
            let stack = run(&lowered, machine, &inputs);
            if !matches!(stack, Err(Fault::Overflow(_) | Fault::Steps)) {
                assert_eq!(stack.ok(), run(&code, machine, &inputs).ok(), "{machine:?} {inputs:?} {words}");
                compared += 1;
            }
        }
    }
    assert!(compared > 8_500, "{compared}");
}

#[test]
fn a_library_keeps_its_meaning_and_its_groups() {
    let machine = Machine::with_bits(32);
    let text = ": relu dup 0> and ;\n: neg 0 swap - ;\nrelu 2 neg\n5 relu .";
    let library = library_in_paper_dialect(text, machine).unwrap().unwrap();
    let (definitions, group) = library.rsplit_once('\n').unwrap();
    assert_eq!(group, "relu 2 neg_");
    let relu = Listing::parse(definitions.lines().next().unwrap()).unwrap().1;
    assert_eq!(*relu.interpreter(100).run(&[6]).unwrap(), [6]);
    assert!(library_in_paper_dialect(": TEN CONST 10 ;", machine).is_none());
}

#[test]
fn a_stack_effect_is_read_or_refused_with_the_cause() {
    let machine = Machine::with_bits(32);
    let shuffle = Shuffle::parse("( a B c -- c a a b )").unwrap();
    assert_eq!(run(&read_words(&shuffle.plain_words(), machine).unwrap(), machine, &[1, 2, 3]), Ok(vec![3, 1, 1, 2]));
    assert_eq!(Shuffle::parse("a b c \u{2014} c a a b"), Ok(shuffle));
    for (text, cause) in [("( a b )", "is written as"), ("a a -- a", "two inputs"), ("a -- b", "none of the inputs")] {
        assert!(Shuffle::parse(text).unwrap_err().contains(cause), "{text}");
    }
}
