//! Program files, `.adm` files and libraries.

use forthwith_forth::{read_admissible, read_library, read_program};

use crate::{listing, utf16};

#[test]
fn a_program_is_read_in_any_encoding_and_as_pasted() {
    let expected = ("F".to_string(), listing(": F CONST -3 -ROT ;"));
    let text = "\u{feff}```forth\r\\ Größe\r: F\u{a0}CONST \u{2212}3 \u{2212}ROT ;\r```";
    assert_eq!(read_program(text.as_bytes()).unwrap(), expected);
    assert_eq!(read_program(&utf16(text, u16::to_le_bytes)).unwrap(), expected);
    assert_eq!(read_program(b"\\ \xf1\xf3\xec\xec\xe0\n: F CONST -3 -ROT ;").unwrap(), expected);
}

#[test]
fn the_last_line_of_allowed_words_counts() {
    let file =
        read_admissible(b": C10 CONST 10 ;\n\x1b[32mDUP\x1b[0m DROP\r\nc10 negate / C10 \\ the best\n\n").unwrap();
    assert_eq!(file.words, ["C10", "NEG", "/"]);
    assert_eq!(file.genome.genes()[0].body, listing(": F CONST 10 ;").program);
    let refusal = |text: &str| read_admissible(text.as_bytes()).unwrap_err().to_string();
    assert_eq!(refusal("DUP\nSWAP DUPE\nDROP"), "line 2: unknown word `DUPE`");
    assert!(refusal(": C10 CONST 10 ;").starts_with("no line of allowed words"));
}

#[test]
fn each_line_of_a_library_is_a_group() {
    let library = read_library(b": Twice DUP + ;\ntwice 3 neg\n\nDUP").unwrap();
    assert_eq!(library.groups, [vec![("Twice".into(), 3), ("NEG".into(), 1)], vec![("DUP".into(), 1)]]);
    let refusal = |text: &str| read_library(text.as_bytes()).unwrap_err().to_string();
    assert_eq!(refusal("DUP\nSWAP dup"), "line 2: `dup` is already in a group");
    assert_eq!(refusal("DUP\n2 SWAP"), "line 2: the share 2 follows no word");
    assert!(refusal("DUP 0").starts_with("line 1: a share is in 1.."));
}
