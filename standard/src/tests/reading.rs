//! From text to a stack.

use rand::seq::IndexedRandom;

use super::{run, seeded};
use crate::source::Source;
use crate::{BigInt, Dialect, Division, Fault, Machine, Width, read, read_standard, read_words, unmistakable};

fn stack(text: &str, inputs: &[i64]) -> Vec<i64> {
    let machine = Machine::with_bits(32);
    run(&read(text, None, machine).unwrap().reading.code, machine, inputs).unwrap()
}

fn refusal(text: &str) -> String {
    read(text, None, Machine::with_bits(32)).unwrap_err().to_string()
}

#[test]
fn ordinary_definitions_run() {
    assert_eq!(stack(": digits 0 swap begin swap 1+ swap 10 / dup 0= until drop ;", &[12_345]), [5]);
    assert_eq!(stack(": hcf ( a b -- n ) begin dup while swap over mod repeat drop ;", &[12, 18]), [6]);
    assert_eq!(stack(": third 2 pick ;", &[1, 2, 3]), [1, 2, 3, 1]);
    assert_eq!(stack(": fib dup 2 < if exit then dup 1- recurse swap 2 - recurse + ;", &[10]), [55]);
    assert_eq!(stack(": sum 0 swap 0 do 3 0 do i j * + loop 2 +loop ;", &[5]), [18]);
    assert_eq!(stack(": name case 1 of 10 endof 2 of 20 endof 0 swap endcase ;", &[2]), [20]);
    assert_eq!(stack(": nip swap drop ;\n: second 2dup nip nip nip ;\n3 4 second .", &[3, 4]), [4]);
}

#[test]
fn constants_and_bases_are_followed() {
    assert_eq!(stack("60 dup * constant hour  hex : f hour 10 + [ decimal 2 5 * ] literal + ;", &[]), [3_626]);
    assert_eq!(stack("0 [if] : f 1 ; [else] : f [char] A $-1 %11 ; [then]", &[]), [65, -1, 3]);
}

#[test]
fn the_width_and_the_division_are_the_machines() {
    let on = |machine: Machine, words: &str| read_words(words, machine).unwrap().run(machine, &[], 1_000).unwrap();
    let widths = [Width::Bits(16), Width::Bits(32), Width::Bits(64), Width::Exact];
    let powers = widths.map(|width| on(Machine::new(width), "3 6 0 do dup * loop")[0].to_string());
    assert_eq!(powers, ["-17151", "2038349057", "8733086111712066817", "3433683820292512484657849089281"]);
    let symmetric = Machine { division: Division::Symmetric, ..Machine::with_bits(32) };
    assert_eq!(on(Machine::with_bits(32), "-7 2 /mod"), [1, -4].map(BigInt::from));
    assert_eq!(on(symmetric, "-7 2 /mod"), [-1, -3].map(BigInt::from));
}

#[test]
fn a_run_without_a_result_says_why() {
    let machine = Machine::with_bits(32);
    let fault = |words| run(&read_words(words, machine).unwrap(), machine, &[7]).unwrap_err();
    let faults = ["0 /", "+", "throw", "begin negate again", "0 0 do loop"].map(fault);
    assert_eq!(faults, [Fault::Division, Fault::Underflow, Fault::Throw(7), Fault::Endless, Fault::Steps]);
}

#[test]
fn a_text_of_both_dialects_is_the_papers_unless_told() {
    let machine = Machine::with_bits(32);
    let relu = ": relu dup 0> and ;";
    assert_eq!(stack(relu, &[6]), [0]);
    assert_eq!(run(&read(relu, None, machine).unwrap().as_standard.unwrap(), machine, &[6]), Ok(vec![6]));
    assert_eq!(read(relu, Some(Dialect::Standard), machine).unwrap().reading.dialect(), Dialect::Standard);
    assert_eq!(stack(&unmistakable(relu), &[6]), [6]);
    assert_eq!(unmistakable(": square dup * ;"), ": square dup * ;");
}

#[test]
fn what_is_not_modelled_is_named_with_its_line() {
    assert!(refusal(": f 1 +\n  dup emit ;").starts_with("line 2: unknown word `emit`"));
    assert!(refusal("variable x\n: f x 1+ ;").starts_with("line 1: `x` needs `VARIABLE`"));
    assert!(refusal(": f 1\n if 2 ;").starts_with("line 2: `if` is still open"));
    assert!(refusal(": f 1 loop ;").contains("`loop` has no `DO`"));
    assert!(refusal(": f r> drop ;").contains("`r>` finds or leaves the return stack unbalanced"));
    assert!(refusal(": f CONST 1 2dup ;").contains("unknown word `2dup`. Nor is it standard Forth"));
    let reading = read_standard(": hello .\" hi ; there\" ;\n: f 1+ ;", Machine::with_bits(32)).unwrap();
    assert!(reading.notes[0].starts_with("line 1: `hello` is left out"));
}

#[test]
fn no_text_makes_a_reader_panic() {
    let words = ": : f g ; ; ; if else then begin while repeat until again do ?do loop +loop leave exit unloop i j >r r> \
        ?dup 0= case of endof endcase [ ] literal constant recurse 0 1 2 -1 pick roll cs-roll ( ) \\ \n [if] [else] \
        [then] s\" \" hex base ! immediate does> { } ' char abort\" ahead \u{e9} swap drop /";
    let words: Vec<&str> = words.split(' ').collect();
    let machine = Machine::with_bits(16);
    let mut random = seeded(4);
    let mut programs = 0;
    for length in 0..60_000 {
        let body: Vec<&str> = (0..length % 10).map(|_| *words.choose(&mut random).unwrap()).collect();
        let text = format!(": f {} ;", body.join(" "));
        Source::scan(text.as_bytes());
        if let Ok(told) = read(&text, None, machine) {
            let code = told.reading.code;
            _ = (
                code.run(machine, &[1.into()], 100),
                crate::to_listing(&code, machine),
                code.stretches_beside(&code, 1),
            );
            programs += 1;
        }
    }
    assert!(programs > 5_000);
}
