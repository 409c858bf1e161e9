mod evaluate;
pub(crate) mod samples;
pub(crate) mod toolchains;

use super::{Function, MAX_INSTRUCTIONS, lift, scope};
use crate::{Export, ExportError, Language, Width};
use forthwith_language::{Invalid, Listing};
use samples::Sample;

/// Shapes that random programs seldom have.
const HANDWRITTEN: [&str; 13] = [
    ": NOTHING ;",
    ": SINK / DROP ;",
    ": MAGNITUDE DUP 0> IF 2 NEG ;",
    ": LEAST3 OVER OVER < IF 2 SWAP DROP OVER OVER < IF 2 SWAP DROP ;",
    ": ORDER OVER OVER < IF 2 SWAP ;",
    ": EUCLID GOTO 4 SWAP OVER % DUP IF -5 DROP ;",
    ": PELL CONST 0 CONST 1 ROT GOTO 9 -- -ROT SWAP OVER DUP + + ROT DUP IF -10 DROP DROP ;",
    ": BITS CONST 0 GOTO 3 SWAP ++ OVER DUP -- AND ROT IF -8 DROP ;",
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
    let (_, signature) = lift::lift(&listing.ops(), 0, Width::Bits32).expect("a fixed effect");
    Sample::new(name, listing, samples::random_inputs(signature.inputs, 60, 0), 2000)
}

/// Programs at the limits: deep `if`s, deep loops, many branches, and a long expression.
fn huge() -> [String; 4] {
    let nested = |wrap: fn(usize, usize) -> String| {
        let genes = (1..=40).map(|level| format!(": G{level} {} ;", wrap(level, level - 1)));
        format!(": G0 ++ ; {}", genes.collect::<Vec<_>>().join(" "))
    };
    [
        nested(|level, inner| format!("DUP CONST {level} = IF 4 G{inner} DUP *")),
        nested(|level, inner| format!("-- G{inner} DUP CONST {level} > IF -7")),
        format!(": WIDE {} ;", "DUP CONST 1 AND IF 4 CONST 3 / ++ ".repeat(MAX_INSTRUCTIONS / 7)),
        format!(": LONG {} ;", "OVER * ++ SWAP ".repeat(MAX_INSTRUCTIONS / 4)),
    ]
}

/// The written programs, and this many random ones, unless `FORTHWITH_PROGRAMS` asks for another number.
fn all_samples(count: u64) -> impl Iterator<Item = Sample> {
    let count = std::env::var("FORTHWITH_PROGRAMS").map_or(count, |count| count.parse().expect("a number"));
    let huge = huge()
        .into_iter()
        .enumerate()
        .map(|(index, text)| Sample { name: format!("HUGE{index}"), ..handwritten(&text) });
    HANDWRITTEN.into_iter().map(handwritten).chain(huge).chain((0..count).map(samples::random))
}

fn named(name: &str) -> Sample {
    HANDWRITTEN.into_iter().map(handwritten).find(|sample| sample.name == name).expect("a written program")
}

#[test]
fn decompiled_programs_agree_with_the_interpreter() {
    let (mut with_flags, mut with_dispatch) = (0, 0);
    for sample in all_samples(2000) {
        for tuples in [false, true] {
            let mut function = Function::of_code(&sample.listing, sample.signature.inputs, Width::Bits32, tuples)
                .expect("a fixed effect");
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

#[test]
fn the_readable_form_uses_plain_idioms() {
    let body = |name| {
        let text = named(name).export().readable().unwrap();
        text.lines().skip(1).map(|line| &line[4..]).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(body("MAGNITUDE"), "return abs(x)");
    assert_eq!(body("LEAST3"), "return min(x, min(y, z))");
    assert_eq!(body("ORDER"), "return min(x, y), max(x, y)");
    assert_eq!(body("EUCLID"), "while y != 0:\n    x, y = y, x % y\nreturn x");
    assert_eq!(body("PELL"), "a = 0\nb = 1\nwhile x != 0:\n    x -= 1\n    a, b = b, a + b * 2\nreturn a");
    assert_eq!(body("BITS"), "i = 0\nwhile x != 0:\n    x &= x - 1\n    i += 1\nreturn i");
    assert_eq!(body("SINK"), "_ = x / y  # The division can fail.");
    assert!(!body("TANGLE").contains("state"), "a short second entry needs no dispatch loop");
}

#[test]
fn c_has_do_while_and_no_helper_that_it_does_not_need() {
    let expected = "#include <stdint.h>

/* DIGITS: n -> the sum of its digits */
int32_t digits(int32_t n)
{
    int32_t result = 0;
    do {
        result = (int32_t)((uint32_t)result + n % 10);
        n /= 10;
    } while (n != 0);
    return result;
}
";
    assert_eq!(named("DIGITS").export().comment("n -> the sum of its digits").to(Language::C).unwrap(), expected);
}

#[test]
fn forth_has_the_usual_control_words() {
    let text = named("EUCLID").export().to(Language::Forth).unwrap();
    let expected = ": EUCLID ( x y -- result )\n  BEGIN\n    DUP\n  WHILE\n    SWAP OVER REM\n  REPEAT\n  DROP ;\n";
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn a_name_that_is_taken_gets_an_underscore() {
    let sample = named("MAGNITUDE");
    assert_eq!(Export::new(&sample.listing, "ABS").readable().unwrap(), "def abs_(x):\n    return abs(x)");
}

#[test]
fn untouched_inputs_are_passed_through() {
    let (name, listing) = Listing::parse(": F ++ ;").unwrap();
    assert_eq!(Export::new(&listing, &name).inputs(2).readable().unwrap(), "def f(x, y):\n    return x, y + 1");
}

#[test]
fn programs_with_no_fixed_effect_are_refused() {
    let refusal = |text: &str| Export::new(&Listing::parse(text).unwrap().1, "F").to(Language::C).unwrap_err();
    assert_eq!(refusal(": F GOTO 2 DUP DUP PICK ;"), Invalid::NotStatic(3).into());
    assert_eq!(refusal(": F IF 3 CONST 0 PICK ;"), Invalid::NotStatic(2).into());
    assert_eq!(refusal(": F IF 2 DUP ;"), Invalid::TwoDepths(2).into());
    assert_eq!(refusal(": F IF 9 ;"), Invalid::Stray(0).into());
    assert_eq!(refusal(": F GOTO -1 ;"), Invalid::Unreachable(1).into());
    assert_eq!(refusal(": F CONST 100 PICK ;"), Invalid::Overflow(0).into());
    assert_eq!(refusal(&format!(": F {};", "++ ".repeat(MAX_INSTRUCTIONS + 1))), ExportError::TooLong);
}

#[test]
fn a_users_text_changes_only_comments_and_names() {
    let sample = named("EUCLID");
    for (language, open, close) in [(Language::C, "/*", "*/"), (Language::Python, "\"\"\"", "\"\"\"")] {
        let code = |name, comment| {
            let text = Export::new(&sample.listing, name).comment(comment).to(language).unwrap();
            assert!(text.chars().all(|c| c == '\n' || !(c.is_control() || "\\\u{202e}".contains(c))), "{text}");
            let pieces = text.split(open).flat_map(|piece| piece.split(close)).step_by(2);
            pieces.flat_map(str::chars).filter(|c| !c.is_ascii_alphanumeric() && *c != '_').collect::<String>()
        };
        HOSTILE.iter().for_each(|text| assert_eq!(code(text, text), code("F", ""), "{text:?}"));
    }
}
