//! Genes: calls, expansion and limits.

use forthwith_forth::{Fault, Gene, Genome, Interpreter, Listing, Op, Program};
use proptest::prelude::*;

use crate::{listing, programs, seeded};

#[test]
fn expansion_adjusts_jumps_over_calls_and_inside_them() {
    let nested = listing(": ABS DUP 0> IF 2 NEG ; : UNUSED DUP ; : F DUP IF 3 ABS -- DUP IF -4 ;");
    assert_eq!((nested.program.len(), nested.length(), nested.genome.genes().len()), (8, 12, 1));
    assert_eq!(Listing::from(nested.expand().unwrap()).text("F"), ": F DUP IF 7 DUP 0> IF 2 NEG -- DUP IF -8 ;");
    let looping = listing(": TWO -- -- ; : F TWO DUP IF -3 ;");
    assert_eq!(Listing::from(looping.expand().unwrap()).text("F"), ": F -- -- DUP IF -4 ;");
}

#[test]
fn a_jump_too_far_for_its_byte_still_runs() {
    let far = listing(&format!(": MANY {}; : F DUP IF 2 MANY ;", "++ ".repeat(200)));
    assert_eq!(far.expand(), None);
    assert_eq!([0, 1].map(|input| far.interpreter(1000).run(&[input]).unwrap()[0]), [200, 1]);
}

#[test]
fn a_jump_cannot_leave_its_gene() {
    assert_eq!(listing(": G GOTO 2 ; : F G ++ ;").interpreter(9).run(&[1]).unwrap_err(), Fault::Jump);
}

#[test]
fn a_name_means_its_latest_earlier_definition() {
    let redefined = listing(": G ++ ; : g G G ; : NEG G G ; : F NEG ;");
    assert_eq!(*redefined.interpreter(4).run(&[0]).unwrap(), [4]);
    assert_eq!(listing(&redefined.text("F")), redefined);
}

#[test]
fn limits() {
    let chain = |first: &str, calls: usize, levels: usize| {
        let genes = (1..=levels).map(|level| format!(": G{level} {};\n", format!("G{} ", level - 1).repeat(calls)));
        Listing::parse(&format!(": G0 {first} ;\n{}", genes.collect::<String>()))
            .map(|(_, read)| read.ops().len())
            .map_err(|error| error.to_string())
    };
    assert_eq!(chain("++", 0, 219), Ok(0));
    assert_eq!(chain("++", 0, 220).unwrap_err(), "line 221: `G220`: too many definitions: the limit is 220");
    assert_eq!(chain("++", 1, 64), Ok(1));
    assert!(chain("++", 1, 65).unwrap_err().ends_with("the limit is 64 levels"));
    assert_eq!(chain("++", 2, 16), Ok(65_536));
    assert!(chain("++", 2, 17).unwrap_err().ends_with("the limit is 65536 bytes"));
    assert!(chain("", 65_537, 1).unwrap_err().ends_with("the limit is 65536 bytes"));
    assert_eq!(chain("", 9, 64), Ok(0));
    assert!(chain("", 5000, 64).unwrap_err().ends_with("too many words: the limit is 250000"));
}

/// Runs calls as calls, one instruction at a time. `None` for any fault.
fn call(program: &Program, genome: &Genome, stack: &mut Vec<i32>, steps: &mut u32) -> Option<()> {
    let (ops, mut next) = (program.ops(), 0);
    while let Some(&op) = ops.get(next) {
        next += 1;
        *steps = steps.checked_sub(op.word().is_some().into())?;
        match op {
            Op::Call(gene) => call(&genome.genes()[usize::from(gene)].body, genome, stack, steps)?,
            Op::Goto(target) => next = target,
            Op::If(target) => next = if stack.pop()? != 0 { target } else { next },
            _ => *stack = Interpreter::new(vec![op], 1).run(stack).ok()?.to_vec(),
        }
    }
    Some(())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn expansion_keeps_results_and_steps(inner in programs(0), outer in programs(1), program in programs(2), inputs in prop::array::uniform8(-2..3)) {
        let genes = [("A", inner), ("B", outer)].map(|(name, body)| Gene { name: name.into(), body });
        let genome = Genome::try_from(genes.to_vec()).unwrap();
        let mut stack = inputs.to_vec();
        let expected = call(&program, &genome, &mut stack, &mut 30).map(|()| stack);
        let nested = Listing::new(&program, &genome);
        for listing in [nested.expand().map(Listing::from), Some(nested)].into_iter().flatten() {
            prop_assert_eq!(&listing.interpreter(30).run(&inputs).ok().map(|stack| stack.to_vec()), &expected);
        }
    }
}
