mod evaluate;
mod samples;
mod toolchains;

use super::{lift, scope};
use crate::Listing;
use samples::Sample;

/// Shapes that random programs seldom have.
const HANDWRITTEN: [&str; 12] = [
    ": NOTHING ;",
    ": SINK / DROP ;",
    ": MAGNITUDE DUP 0> IF 2 NEG ;",
    ": LEAST3 OVER OVER < IF 2 SWAP DROP OVER OVER < IF 2 SWAP DROP ;",
    ": ORDER OVER OVER < IF 2 SWAP ;",
    ": EUCLID GOTO 4 SWAP OVER % DUP IF -5 DROP ;",
    ": PELL CONST 0 CONST 1 ROT GOTO 9 -- -ROT SWAP OVER DUP + + ROT DUP IF -10 DROP DROP ;",
    ": DIGITS CONST 0 SWAP CONST 10 /% ROT + SWAP DUP IF -8 DROP ;",
    ": REACH CONST 5 PICK CONST 6 ROLL - CONST 0 PICK CONST 0 ROLL * ;",
    ": TWICE DUP 0< IF 3 DUP + ; : GENES TWICE ++ TWICE ;",
    ": DEAD GOTO 3 PICK + CONST -128 DUP * DUP * CONST 8 * OVER / SWAP CONST -128 DUP * DUP * CONST 8 * * ;",
    ": TANGLE DUP CONST 1 AND IF 4 CONST 2 / -- DUP 0> IF -7 ;",
];

const HOSTILE: [&str; 16] = [
    "",
    "9 lives",
    "*/ int x; /*",
    "a\nint y;\r\n",
    "\"\"\"\nraise SystemExit(3)\n\"\"\"",
    "ends in a quote\"",
    "ends in a backslash \\",
    "trigraph ??/",
    "\\N{nothing} \\x",
    "-*- coding: utf-7 -*-",
    "right-to-left \u{202e}\u{2066} override",
    "b\0\u{1b}[31m\u{2028}\u{c}bye",
    "``` ~~~",
    "Числа Фибоначчи",
    "if,wrap -> ) bye (",
    "t,a -> c**//*/",
];

fn handwritten(text: &str) -> Sample {
    let (name, listing) = Listing::parse(text).expect("a program");
    let (_, signature) = lift::lift(&listing.ops(), 0).expect("a fixed effect");
    Sample::new(name, listing, samples::random_inputs(signature.inputs, 60, 0), 2000)
}

#[test]
fn decompiled_programs_agree_with_the_interpreter() {
    let (mut with_flags, mut with_dispatch) = (0, 0);
    for sample in HANDWRITTEN.iter().map(|text| handwritten(text)).chain((0..3000).map(samples::random)) {
        for tuples in [false, true] {
            let mut function = sample.export().function(tuples).expect("a fixed effect");
            if !tuples {
                scope::declare(&mut function);
            }
            for (inputs, outputs) in &sample.cases {
                assert_eq!(
                    evaluate::run(&function, inputs),
                    *outputs,
                    "{} on {inputs:?}",
                    sample.listing.text(&sample.name)
                );
            }
            with_flags += usize::from(!function.flags.is_empty());
            with_dispatch += usize::from(function.state.is_some());
        }
    }
    assert!(with_flags > 10 && with_dispatch > 10, "rare forms are tested too: {with_flags}, {with_dispatch}");
}
