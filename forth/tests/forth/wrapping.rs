//! Examples with what is around them on a forum or in code: sentences, markup, numbering and declarations.

use crate::{assert_outcomes, notes};

/// Each gives the squares of 1 to 5.
pub const SQUARES: [&str; 35] = [
    "x = [1, 2, 3, 4, 5]\ny = [1, 4, 9, 16, 25]",
    "Report,,,,,\n,,,,,\nx,1,2,3,4,5\ny,1,4,9,16,25\nTotal,2,6,12,20,30\n,,,,,",
    "y: 1 4 9 16 25\nx: 1 2 3 4 5",
    "x -> 1, 2, 3, 4, 5\ny -> 1, 4, 9, 16, 25",
    "(1, 1), (2, 4), (3, 9), (4, 16), (5, 25)",
    "⟨1, 1⟩, <2, 4>, (3|9), (4, 16), (5, 25)?",
    "1 - 1\n2 - 4\n3 - 9\n4 - 16\n5 - 25",
    "1 <- 1\n4 <- 2\n9 <- 3\n16 (0x10) <- 4\n25 <- 5",
    "1) 1\n2) 4\n3) 9\n4) 16\n5) 25",
    "n  f(n)    n  f(n)\n1  1       4  16\n2  4       5  25\n3  9",
    "x | 1 | 2 | 3 | 4 | 5 | ... | n\ny | 1 | 4 | 9 | 16 | 25 | ... | ?",
    "│ x │ 1 │ 2 │ 3 │ 4 │ 5 │\n├───┼───┤\n│ y │ 1 │ 4 │ 9 │ 16 │ 25 │",
    "| $n$ | $a_n$ |\n|-|-|\n| $1$ | **1** |\n| `2` | 4 |\n| 3 | 9 |\n| 4 | 16 |\n| 5 | 25 |",
    r"$$\begin{array}{c|ccccc} x & 1 & 2 & 3 & 4 & 5 \\ \hline y & 1 & 4 & 9 & 16 & 25 \end{array}$$",
    r"$f(1)=1,\ f(2)=4,\ f(3)=9,\ f(4)=16,\ f(5)=25$",
    r"\[ \{ \left(1,1\right), (2,4), \quad (3,9), (4,16), (5,25) \} \]",
    "#1: 1 -> 1\n#2: 2 -> 4\n#3: 3 -> 9\n#4: 4 -> 16\n#5: 5 -> 25",
    "i. 1 -> 1\nii. 2 -> 4\niii. 3 -> 9\niv. 4 -> 16\nv. 5 -> 25",
    "Ex 1: 1 -> 1\nRow 2: 2 -> 4\nQ3. 3 -> 9\nNo. 4: 4 -> 16\nTest 5: 5 -> 25",
    "In [1]: f(1)\nOut[1]: 1\nf(2) /* 4 */\nassertEquals(9,\n  f(3));\n(check-equal? (f 4) 16)\nf(5) = 25\nFind f(6).",
    "let xs: [i32; 5] = [1, 2, 3, 4, 5];\nys: list[int] = [1, 4, 9, 16, 25]",
    "int[] a = new int[] {1, 2, 3, 4, 5};\nint[] b = new int[5] {1, 4, 9, 16, 25};",
    "tests := []struct{ in, want int }{\n{1, 1}, /* 1st */\n{2, 4},\n{3, 9},\n{4, 16},\n{5, 25},\n}",
    "int cases[N][2] =\n{\n{1, 1}, {2, 4}, {3, 9},\n{4, 16}, {5, 25}\n};\nassert f(a, b) == c",
    "const m = Counter({1: 1, 2: 4, 3: 9, 4: 16, 5: 25});",
    r#"@CsvSource({"1, 1", "2, 4", "3, 9", "4, 16", "5, 25"})"#,
    r#"{"name": "squares", "map": {"1": 1, "2": 4, "3": 9, "4": 16, "5": 25}}"#,
    "{y: 1, x: 1, ok: true}\n{y: 4, x: 2, ok: true}\n{y: 9, x: 3, ok: true}\n\
     {y: 16, x: 4, ok: true}\n{y: 25, x: 5, ok: true}",
    "{7: {in: 1, out: 1}, 8: {in: 2, out: 4}, 9: {in: 3, out: 9}, 10: {in: 4, out: 16}, 11: {in: 5, out: 25}}",
    ": 2** DUP\n  * ;\nT{ 1 2** -> 1 }T\nT{ 2 2** -> 4 }T\nT{ 3 2** -> 9 }T\nT{ 4 2** -> 16 }T\nT{ 5 2** -> 25 }T",
    "HEX\nT{ 1 SQ -> 1 }T\nT{ 2 SQ -> 4 }T\nT{ 3 SQ -> 9 }T\nT{ 4 SQ -> 10 }T\nT{ 5 SQ -> 19 }T",
    "0001b 1\n0010b 4\n0011b 9\n0100b 16\n0101b 25",
    "Name: Squares\nData: 1, 4, 9, 16, 25\nOffset: 1,2",
    "A000290 (offset 1): 1, 4, 9, 16, 25",
    "(set-info :source |a (b|)\n(assert (= (f 1) 1))(assert (= (f 2) 4))(assert (= (f 3) 9))\n\
     (assert (= (f 4) 16))(assert (= (f 5) 25))",
];

pub const OTHERS: [(&str, &str); 26] = [
    ("The first 4 terms are 2, 6, 12, 20.", "0 -> 2; 1 -> 6; 2 -> 12; 3 -> 20"),
    ("12. 2, 6, 12, 20", "0 -> 2; 1 -> 6; 2 -> 12; 3 -> 20"),
    ("a(n) = 2, 6, \\\n12, 20", "0 -> 2; 1 -> 6; 2 -> 12; 3 -> 20"),
    ("2, 6, 12, 20, ... (sequence A002378 in the OEIS)", "0 -> 2; 1 -> 6; 2 -> 12; 3 -> 20"),
    ("[1]  2  6 12\n[4] 20", "0 -> 2; 1 -> 6; 2 -> 12; 3 -> 20"),
    (r"$125, 625, 3{,}125, 15\,625, \ldots$", "0 -> 125; 1 -> 625; 2 -> 3125; 3 -> 15625"),
    ("125\n625\n3 125\n15 625", "0 -> 125; 1 -> 625; 2 -> 3125; 3 -> 15625"),
    ("5 3 -> 16 (5*3 + 1)\n2 7 -> 15 (14 plus 1)", "5 3 -> 16; 2 7 -> 15"),
    ("Table 2\na b c\n5 3 16\n2 7 15", "5 3 -> 16; 2 7 -> 15"),
    ("C:\\data\\to\\run.txt\n5 3 16\n2 7 15", "5 3 -> 16; 2 7 -> 15"),
    ("Output   Input\n4   2 // ok\n9   3 // ok", "2 -> 4; 3 -> 9"),
    ("5 # 3 = 16\n2 # 7 = 15", "5 3 -> 16; 2 7 -> 15"),
    ("Input   Output\n5, 3    16\n2, 7    15", "5 3 -> 16; 2 7 -> 15"),
    ("a b | y\n5 3 | 16\n2 7 | 15", "5 3 -> 16; 2 7 -> 15"),
    ("   a  b   y\n0  5  3  16\n1  2  7  15", "5 3 -> 16; 2 7 -> 15"),
    ("Sample Input 1\n5 3\nSample Output 1\n16\nSample Input 2\n2 7\nSample Output 2\n15", "5 3 -> 16; 2 7 -> 15"),
    ("Input: 5 3\nOutput: 16\nExplanation: 2 ways: 8 + 8\nInput: 2 7\nOutput: 15", "5 3 -> 16; 2 7 -> 15"),
    ("A5:16:BB\nA5:17:BC", "165 22 -> 187; 165 23 -> 188"),
    ("A5h CCh\n16h 2Dh // 20 degrees\nABh 01h", "165 -> 204; 22 -> 45; 171 -> 1"),
    ("# 1 2 3\n2 2 4 6\n3 3 6 9", "2 1 -> 2; 2 2 -> 4; 2 3 -> 6; 3 1 -> 3; 3 2 -> 6; 3 3 -> 9"),
    ("k=1 k=2 k=3\nn=2 2 4 6\nn=3 3 6 9", "2 1 -> 2; 2 2 -> 4; 2 3 -> 6; 3 1 -> 3; 3 2 -> 6; 3 3 -> 9"),
    ("1, 2, ...\n2, 4, ...\n3, 6, ...", "0 0 -> 1; 0 1 -> 2; 1 0 -> 2; 1 1 -> 4; 2 0 -> 3; 2 1 -> 6"),
    ("[1, 2, 3, 4, 5] -> [1, 4, 9, 16, 25]", "line 1, column 17: `->` may stand in one item, or between lists"),
    ("HEX\nT{ 1 F -> 1 }T\nDECIMAL\nT{ 2 F -> 4 }T", "line 4: this test is in another base than the first"),
    ("f(3) = 2 ** 3, f(4) = 2 ** 4", "line 1, column 10: `*` is not a number"),
    ("#[case(1, 4)]", "no items: every line starts with `#`"),
];

const SQUARE_ITEMS: &str = "1 -> 1; 2 -> 4; 3 -> 9; 4 -> 16; 5 -> 25";

#[test]
fn markup_numbering_and_declarations_change_no_item() {
    assert_outcomes("", SQUARES.map(|text| (text, SQUARE_ITEMS)));
    assert_outcomes("", OTHERS);
}

#[test]
fn the_sentences_around_the_examples_are_left_out_with_a_note() {
    let in_question =
        |text| format!("Hi, I have 2 questions about these 5 cases:\n\n{text}\n\nI tried it for 3 hours.");
    let questions = SQUARES.map(in_question);
    assert_outcomes("", questions.iter().map(|text| (text.as_str(), SQUARE_ITEMS)));
    assert!(notes(&questions[0], "")[0].starts_with("left out 2 lines: line 1 `Hi, I have 2 questions"));
}

#[test]
fn a_header_that_reads_like_a_sentence_still_gives_the_roles() {
    assert_outcomes(
        "",
        [("Is the output odd?, n\n1, 3\n0, 4", "3 -> 1; 4 -> 0"), ("output a b?\n3 1 2\n7 3 4", "1 2 -> 3; 3 4 -> 7")],
    );
}
