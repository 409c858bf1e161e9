//! Which words of a source file may change, and how they are changed.

use crate::source::{Dictionary, Source, Term, unified_diff};

fn runs(text: &str) -> Vec<String> {
    let mut include = |name: &str, _: &Dictionary| if name == "a.fs" { b": drop ;".into() } else { Vec::new() };
    let source = Source::scan_in_program(text.as_bytes(), Dictionary::default(), &mut include);
    source.runs().iter().map(|run| Term::join(&run.terms)).collect()
}

/// The text, with these words in place of its first run.
fn edited(text: &[u8], words: &str) -> Vec<u8> {
    let source = Source::scan(text);
    let run = &source.runs()[0];
    source.edited(&[source.change(run, 0..run.terms.len(), &Term::parse_all(words).unwrap())])
}

#[test]
fn a_run_is_modelled_words_in_a_definition() {
    assert_eq!(runs("1 2 + . : f swap drop @ 1 + ( x ) 2 * if dup then ;"), ["SWAP DROP", "1 +", "2 *"]);
}

#[test]
fn words_that_are_not_run_as_written_are_in_no_run() {
    let texts = [
        ": f ( swap drop ) \\ swap drop\n ;",
        ": f s\" swap drop\" .\" a swap drop\" s\\\" \\\" swap drop \" ;",
        ": f postpone swap drop ['] swap drop [char] 1 + ;",
        ": f [ swap drop ] ]] swap drop [[ ;",
        "0 [if] : f swap drop ; [then]",
        ": drop . ; : f swap drop ;",
        "include a.fs : f swap drop ;",
        ": f { drop } swap drop ;",
        ": name, parse-name 2, ; immediate : f name, swap drop ;",
        "hex : f 10 + ;",
        ": f h# 9 + ;",
        ": jump r> @ execute ; : f jump swap drop ;",
        ": f exec: swap drop ;",
        ": end postpone ; ; immediate : f end ' dup drop : drop . ; : g swap drop ;",
        ": now postpone [ ; immediate : f now ' dup drop ] ;",
        ": f ;inline ' dup drop",
    ];
    texts.iter().for_each(|text| assert_eq!(runs(text), [""; 0], "{text}"));
}

#[test]
fn runs_go_on_after_an_early_exit_and_after_an_unusual_end() {
    assert_eq!(runs(": ?exit if r> drop then ; : f ?exit swap drop ;"), ["R> DROP", "SWAP DROP"]);
    assert_eq!(runs(": end postpone ; ; immediate : f 1 + end : g 2 * ;"), ["1 +", "2 *"]);
}

#[test]
fn a_change_keeps_the_case_the_base_and_every_line() {
    assert_eq!(edited(b": F SWAP DROP ; \\ \xe9\r\n", "nip"), b": F NIP ; \\ \xe9\r\n");
    assert_eq!(edited(b": f swap\r\n  drop @ ;", "NIP"), b": f nip\r\n  @ ;");
    assert_eq!(edited(b": f swap swap ;", ""), b": f ;");
    assert_eq!(edited(b"hex : f 8 + 8 + ;", "16 +"), b"hex : f $10 + ;");
}

#[test]
fn a_diff_shows_the_changed_lines_among_their_neighbours() {
    let diff = unified_diff("a b.fs", b"1\n2\n3\n4\n5\n6", b"1\n2\n3\n4\nfive\n6");
    let expected =
        "--- \"a b.fs\"\n+++ \"a b.fs\"\n@@ -2,5 +2,5 @@\n 2\n 3\n 4\n-5\n+five\n 6\n\\ No newline at end of file\n";
    assert_eq!(String::from_utf8(diff).unwrap(), expected);
    assert!(unified_diff("a.fs", b"1\n", b"1\n").is_empty());
}
