//! CSV, TSV and other tables.

use forthwith_forth::{DecimalMark, ReadOptions, read_task};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{assert_outcomes, notes, options, outcome, seeded};

const SUMS: &str = "1 2 -> 3; -5 1200 -> 1195; 7 0 -> 7";

#[test]
fn every_ordinary_form_gives_the_same_items() {
    let forms = [
        "1,2,3\n-5,1200,1195\n7,0,7\n",
        "a,b,sum\r\n1,2,3\r\n-5,1200,1195\r\n7,0,7",
        "a;b;sum\r1;2;3\r-5;1200;1195\r7;0;7\r",
        "first term\tsecond term\tsum\n1\t2\t3\n-5\t1200\t1195\n7\t0\t7\n",
        "1 2 3\n -5  1200 1195  # the largest\n7\u{a0}0\t7\n",
        "1\t\t2\t3\n-5\t1200\t1195\n7\t\t0\t\t7\n",
        "1,\t2,\t3\n-5,\t1200,\t1195\n7,\t0,\t7\n",
        "sep=;\n1;2;3\n-5;1200;1195\n7;0;7\n",
        "\u{feff}\"sep=|\"\n1|2|3\n-5|1200|1195\n7|0|7\n",
        "\"a, first\",\"b\nsecond\",\"sum\"\n\"1\",\"2\",\"3\"\n\"-5\", \"1200\", \"1195\"\n=\"7\",'0,7\n",
        "Sums of 2 numbers,,\n,,\na,b,sum\n1,2,3\n,,\n-5,1200,1195\n7,0,7\n,,\nChecked on 3 May,,\n",
        "Exported by,Ann\nVersion,3\n\n1,2,3\n-5,1200,1195\n7,0,7\n",
        "Sums: x, y -> x + y\nRows:,3\n\na,b,sum\n(mm),(mm),(mm)\n1,2,3\n-5,1200,1195\n7,0,7\nTotal,1202,1205\n",
        ",1,2,3,\n,-5,1200,1195,\n,7,0,7,\n",
        ",a,b,sum\n0,1,2,3\n1,-5,1200,1195\n2,7,0,7\n",
        "id,a,b,sum,notes\n1,1,2,3,\n2,-5,1200,1195,2nd try\n3,7,0,7,\n",
        "case,a,b,sum\nfirst,1,2,3\nsecond,-5,1200,1195\nthird,7,0,7\n",
        "a,b,sum\n1,2,3\na,b,sum\n-5,1200,1195\n...\n7,0,7\n",
        "1.0,2.0,3.0\n-5.0,1200.0,1195.0\n7.0,0.0,7.0\n",
        "1.000,2.000,3.000\n-5.000,1200.000,1195.000\n7.000,0.000,7.000\n",
        "1,0;2,0;3,0\n-5,0;1.200,0;1.195,0\n7,0;0,0;7,0\n",
        "+1;0x2;0b11\n\u{2212}5;1\u{a0}200;1'195\n７;-0;007\n",
        "1e0,2.000000000000000000e+00,30E-1\n-5,1.2E+03,1195\n7,0e9,7\n",
        "```csv\n1,2,3\n-5,1200,1195\n7,0,7\n```\n",
        "| a | b | sum |\n|---|--:|---|\n| 1 | 2 | 3 |\n| -5 | 1200 | 1195 |\n| 7 | 0 | 7 |\n",
        "#T SUM a,b -> a+b\n# a comment, with 1 comma\n1,2,3\n-5,1200,1195\n7,0,7\n",
        // The names decide the roles, in any order.
        "out,in2,in1\n3,2,1\n1195,1200,-5\n7,0,7\n",
        "Input 1,Output,Input 2,Time in ms\n1,3,2,9\n-5,1195,1200,9\n7,7,0,9\n",
        "train_output_1,train_input_1,train_input_2\n3,1,2\n1195,-5,1200\n7,7,0\n",
        "expected,a,b\n3,1,2\n1195,-5,1200\n7,7,0\n",
        "sum,inputA,inputB\n3,1,2\n1195,-5,1200\n7,7,0\n",
        "Output,Inputs,\nsum,a,b\n3,1,2\n1195,-5,1200\n7,7,0\n",
        "# out,in1,in2\n3,1,2\n1195,-5,1200\n7,7,0\n",
        "Length (in),Cut out part,sum\n1,2,3\n-5,1200,1195\n7,0,7\n",
    ];
    for name in ["sums.csv", "SUMS.TSV", ""] {
        assert_outcomes(name, forms.map(|form| (form, SUMS)));
    }
}

#[test]
fn a_fault_is_named_by_line_column_and_cause() {
    let cases = [
        ("a,b\n1,2\n3,\"1,234\"\n", "line 3, column 2: `1,234` is ambiguous"),
        ("a;b\n1;2\n3;1.000\n", "line 3, column 2: `1.000` is ambiguous"),
        ("a,b\n1,2\n3,1,234\n", "line 3, column 3: a ragged row: it has 3 cells, and the header has 2"),
        ("in,out,\n1,2,\n3,1,234,\n4,5,\n", "line 3, column 3: a ragged row"),
        (
            "in,out,notes\n1,2,\n3,1,234,\n4,5,\n",
            "line 3, column 4: a ragged row: it has 4 cells, and the header has 3",
        ),
        ("1,2,3\n\n\n4,5\n6,7,8\n", "line 4, column 3: a ragged row"),
        ("1,2\n4,5,6\n7,8\n", "line 2, column 3: a ragged row"),
        ("a,b\n1,2\n3,4\n5\n", "line 4, column 2: a ragged row"),
        ("a,b\n2.5,1\n", "line 2, column 1: `2.5` is not a whole number"),
        ("1;2,5\n2;3,5\n", "line 1, column 2: `2,5` is not a whole number"),
        ("1,5;2\n2,5;3\n", "line 1, column 1: `1,5` is not a whole number"),
        ("a,b,c\n1,,3\n4,5,6\n7,8,9\n", "line 2, column 2: an empty cell"),
        ("1\t2\t3\n4\t\t6\n7\t8\t9\n", "line 2, column 2: an empty cell"),
        ("a,b,c\n1,2,\n4,5,\n", "line 2, column 3: an empty cell"),
        ("a,b\n1,4294967296\n", "line 2, column 2: `4294967296` does not fit in 32 bits"),
        ("n,f\n1,1\n2,1e10\n", "line 3, column 2: `1e10` does not fit in 32 bits"),
        ("about 1,2\n3,4\n5,6\n", "line 1, column 1: `about 1` is not a number"),
        ("a,b\n#N/A,2\n3,4\n5,6\n", "line 2, column 1: `#N/A` is not a number"),
        ("a,b\n1,2\n3,4\nn/a,n/a\n", "line 4, column 1: `n/a` is not a number"),
        ("a,b\n1,2\nno,data\n3,4\n", "line 3, column 1: `no` is not a number"),
        ("a,b,c\n1,2,3 kg\n4,5,6 kg\n", "line 2, column 3: `3 kg` is not a number"),
        ("a,b\n1,(5)\n", "line 2, column 2: `(5)` is not a number: a negative one is written like -5"),
        ("a,b\n1,NaN\n", "line 2, column 2: `NaN` is not a number"),
        ("a,b,note\n1,2,\"open\n3,4,\n", "line 2, column 3: the quote that opens this cell is never closed"),
        ("\"a\nb\",c\n1,x1\n2,3\n4,5\n", "line 3, column 2: `x1` is not a number"),
        ("in1,in2\n1,2\n", "line 1: no output"),
        (
            "name,size\nAnn,5\nBo,7\n",
            "line 2: only one column has numbers: to read it as a sequence, pass `--columns 2`",
        ),
        ("in,out\n", "line 1: no items"),
        ("a,b\n1,2\n3,4\n1,5\n", "lines 2 and 4 contradict each other"),
    ];
    assert_outcomes("t.csv", cases);
}

#[test]
fn notes_say_how_the_file_was_read_and_what_was_left_out() {
    let expected = [
        "left out 1 line: line 1 `My data`",
        "line 4: `TRUE` is read as 1: true is 1 and false is 0",
        "read as 2 items, with semicolons and a header on line 3; inputs: `In 1`, `In 2`; outputs: `Out`",
        "left out 1 column: `who`",
        "left out 1 row: line 6 `End`",
    ];
    assert_eq!(notes("My data\n\nOut;who;In 2;In 1\nTRUE;Ann;1;2\nFALSE;Bo;2;1\nEnd\n", ""), expected);
    assert!(notes("1,1.23457E+09\n2,3\n", "")[0].contains("rounded"));
    assert!(notes("1,2\n#3,4\n5,6\n", "").contains(&"left out 1 comment: line 2 `#3,4`".into()));
}

#[test]
fn options_settle_what_the_file_leaves_open() {
    let read = |text, set: fn(&mut ReadOptions)| outcome(text, "t.csv", &options(set));
    assert_eq!(read("7,2,3,1\n", |o| o.outputs = Some(2)), "7 2 -> 3 1");
    assert_eq!(read("7,2\n", |o| o.outputs = Some(3)), "3 outputs cannot be taken from 2 columns of numbers");
    assert_eq!(read("a,b,c\n1,2,3\n", |o| o.columns = vec!["C".into(), "1".into()]), "3 -> 1");
    assert!(read("a,b\n1,2\n", |o| o.columns = vec!["z".into()]).ends_with("the columns are `a`, `b`"));
    assert_eq!(read("1;1,234\n", |o| o.decimal_mark = Some(DecimalMark::Point)), "1 -> 1234");
    assert_eq!(read("1,000;1.234\n", |o| o.decimal_mark = Some(DecimalMark::Comma)), "1 -> 1234");
    assert_eq!(read("term\n5\n8\n", |o| o.offset = Some(3)), "3 -> 5; 4 -> 8");
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_table_is_read_back(
        rows in prop::collection::btree_map(any::<i32>(), [-999..9999, -9..999], 2..6),
        separator in select(&[",", ", ", ";", "\t", " ", " | "][..]),
        (before, after) in select(&[("", ""), ("\"", "\""), ("", ".0")][..]),
        title in select(&["", "Results for 2031\n\n", "a,b,c\n", "Run 7, by Ann; final\nin1,in2,out\n"][..]),
    ) {
        let rows: Vec<_> = rows.into_iter().map(|(first, [second, third])| vec![first, second, third]).collect();
        let line = |row: &Vec<i32>| row.iter().map(|value| format!("{before}{value}{after}")).collect::<Vec<_>>().join(separator);
        let title = title.replace("a,b,c", &["a", "b", "c"].join(separator)).replace("in1,in2,out", &["in1", "in2", "out"].join(separator));
        let text = title + &rows.iter().map(line).collect::<Vec<_>>().join("\n");
        let task = read_task(text.as_bytes(), "", &ReadOptions::default()).map_err(|error| TestCaseError::fail(format!("{text:?}: {error}")))?.task;
        let read: Vec<_> = task.items.into_iter().map(|item| [item.inputs, item.outputs].concat()).collect();
        prop_assert_eq!(read, rows, "{:?}", text);
    }
}
