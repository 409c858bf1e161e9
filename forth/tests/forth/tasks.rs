//! `.tst` files, arrows, sequences, encodings and limits.

use forthwith_forth::{
    MAX_FILE_BYTES, ReadOptions, Signature, TaskError, is_task_file, parse_tst, read_sequence, read_task,
};

use crate::{assert_outcomes, items, notes, options, outcome, utf16};

const CLEAN: &str = "#T SUM a,b -> a+b\n <in> 1 2 </in><out> 3 </out>\n <in> -5 16 </in><out> 11 </out>\n";
const SUMS: &str = "1 2 -> 3; -5 16 -> 11";

#[test]
fn a_clean_file_needs_no_note() {
    let reading = read_task(CLEAN.as_bytes(), "other.tst", &ReadOptions::default()).unwrap();
    assert_eq!((&*reading.task.name, &*reading.task.comment, &*items(&reading)), ("SUM", "a,b -> a+b", SUMS));
    assert_eq!((reading.task.items[1].line, reading.notes.len()), (3, 0));
}

#[test]
fn every_ordinary_form_gives_the_same_items() {
    let forms = [
        "<in>1 2</in><out>3</out>\r\n\r\n<in>-5 16</in><out>11</out>",
        " #t sum\r<IN>\t+1\u{a0}2 </In> <OUT> 3 </OUT>\r  ...\r< in >\u{2212}5 0x10</ in><out>11.0</out>\r\u{1a}",
        "<in> 1, 2 </in>\n<out> 3 </out> \\ easy <b>\n// more\n<in> -5\n16 </in><out> 11 </out> # 1,234\n",
        "<in>1,2</in><out>3</out><in>-5,16</in><out>11</out>\n",
        "1 2 -> 3\n-5 16 -> 11\n",
        "\u{1b}[1;32m1\u{1b}[0m 2\u{200b} -> 3\n\u{200e}-5 16 -> 11\n",
        "a b -> sum\n1, 2 => 3  # easy\n-5,16→11\n",
        "sum(1, 2) = 3\nsum(-5, 16) == 11\n",
        "[1, 2] --> [3],\n(-5; 16) -> 11\n",
    ];
    for name in ["sum.TST", "sum.txt", ""] {
        assert_outcomes(name, forms.map(|form| (form, SUMS)));
    }
    assert_outcomes("", [("<in></in><out>1</out>\n<in>0xFFFFFFFF</in><out></out>", " -> 1; -1 -> ")]);
}

#[test]
fn every_encoding_gives_the_same_task() {
    let text = CLEAN.replace("a+b", "их сумма");
    let marked = format!("\u{feff}{text}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1251.encode(&text).0.into(),
    ];
    let read = |bytes: &[u8]| read_task(bytes, "", &ReadOptions::default()).unwrap().task;
    files.iter().for_each(|bytes| assert_eq!(read(bytes), read(text.as_bytes())));
    assert_eq!(notes(&files[6], ""), ["the file is not UTF-8: read as windows-1251"]);
    let western = CLEAN.replace("a+b", "Größe à côté").replace("1 2", "1\u{a0}2");
    assert_eq!(read(&encoding_rs::WINDOWS_1252.encode(&western).0), read(western.as_bytes()));
}

#[test]
fn a_fault_is_named_by_line_and_cause() {
    let cases = [
        ("#T A\n<in> 2147483648 </in><out> 1 </out>", "line 2, column 6: `2147483648` does not fit in 32 bits"),
        ("<in> 0x100000000 </in><out> 1 </out>", "line 1, column 6: `0x100000000` does not fit"),
        ("<in> 1,234 </in><out> 1 </out>", "line 1, column 6: `1,234` is ambiguous"),
        ("<in> 1 x </in><out> 1 </out>", "line 1, column 8: `x` is not a number"),
        ("<in> 1,,2 </in><out> 1 </out>", "line 1, column 8: a value is missing"),
        ("<in> 1 <out> 1 </out>", "line 1, column 8: a broken tag: expected `</in>`, not `<out>`"),
        ("<in> 1 </in><out> 1 </out\n", "line 1, column 21: a broken tag"),
        ("<in> 1 </in><out> 1\n<in> 2 </in><out> 2 </out>", "line 1: a broken tag: the item has no `</out>`"),
        ("<in> 1 </in><out> 1 </out>\n<in> 2 </in>", "line 2: a broken tag: the item has no `<out>`"),
        ("<in> 1 </in><out> 1 </out>\n2 4\n", "line 2, column 1: a broken tag: expected `<in>`"),
        ("<in 1 /in><out 1 /out>", "line 1, column 1: a broken tag"),
        ("<in>1</in><out>1</out>\n\n<in>1</in><out>2</out>", "lines 1 and 3 contradict each other"),
        ("#T A\n<in>1</in><out>1</out>\n#T B\n", "line 3: a second task starts here"),
        ("1 -> 2\n3 4\n5 -> 6\n", "line 2: no arrow"),
        ("1 -> 2\n3 ->\n", "line 2, column 5: no output"),
        ("#T A only a header\n", "no items"),
        ("", "no items"),
        (": SQUARE DUP * ;", "line 1: this is a program"),
        ("PK\u{3}\u{4}\u{14}\0", "this cannot be read as an .xlsx, .xls or .ods workbook"),
        ("\u{7f}ELF\u{2}\u{1}\u{1}\0\0\0\0\0\u{3}>", "this is not a text file"),
    ];
    assert_outcomes("t.tst", cases);
}

#[test]
fn a_comma_that_could_group_digits_gets_a_note_where_others_separate_values() {
    let text = "<in>1,2</in><out>3</out>\n<in>1,234</in><out>235</out>";
    assert_outcomes("", [(text, "1 2 -> 3; 1 234 -> 235")]);
    assert_eq!(notes(text, ""), ["line 2: `1,234` is read as several values, as other commas here separate values"]);
}

#[test]
fn items_can_be_searched_when_they_change_the_depth_alike() {
    let signature = |text| parse_tst(text).unwrap().signature();
    assert_eq!(signature("9 1 2 -> 9 3\n1 2 -> 3"), Ok(Signature { inputs: 2, outputs: 1 }));
    assert_eq!(signature("1 2 -> 3\n\n1 -> 1"), Err(TaskError::DepthChange(1, 3)));
}

#[test]
fn sequences() {
    let forms =
        ["2, 3, 5", "2 3 5", "2,3,5,...", "[2, 3, 5]", "{2; 3; 5}", "2, 3,\n5, …", "2\n3\n5\n", "0 2\n1 3\n2 5\n"];
    assert_outcomes("", forms.map(|form| (form, "0 -> 2; 1 -> 3; 2 -> 5")));
    assert_outcomes("", [("2\n\n5\n", "line 2: a gap"), ("1 1\n2 x\n3 3\n", "line 2, column 2: `x` is not a number")]);
    let read = |text, offset| {
        let reading = read_sequence(text, &options(|options| options.offset = Some(offset)));
        reading.map_or_else(|error| error.to_string(), |reading| items(&reading))
    };
    assert_eq!(read("1,111,222", -1), "-1 -> 1; 0 -> 111; 1 -> 222");
    assert_eq!(read("1, 2147483647, 2147483648, 4294967296, 4", 1), "1 -> 1; 2 -> 2147483647");
    assert_eq!(read("1, 2147483648, 4", 1), "1 -> 1; 2 -> -2147483648; 3 -> 4");
    assert!(read("1, 10, 1,000", 0).starts_with("line 1, column 8: `1,000` is ambiguous"));
    assert!(read("1, , 3", 0).starts_with("line 1, column 3: a value is missing"));
    assert!(read("9999999999, 1", 0).contains("does not fit in 32 bits"));
    assert!(read("1, 2", i32::MAX).contains("lower --offset"));
}

#[test]
fn a_b_file_ends_at_the_first_term_past_32_bits() {
    let text = format!("# Table of a(n), 1..4\n1 7\n2\t-49\n3 {}\n4 1\n\n", "9".repeat(900));
    let expected = [
        "read as a sequence with its indices: 2 terms, for n = 1 to 2",
        "2 terms after n = 2, from line 4, can only judge an explanation: the first passes 32 bits",
    ];
    for name in ["b000001.txt", ""] {
        assert_outcomes(name, [(&*text, "1 -> 7; 2 -> -49")]);
        assert_eq!(notes(&text, name), expected);
    }
}

#[test]
fn a_file_names_its_task_and_a_folder_holds_tasks() {
    let name = |file| read_task(b"1 -> 2", file, &ReadOptions::default()).unwrap().task.name;
    assert_eq!(["data/my sums (2).csv", "b000045.txt", "-", ""].map(name), ["MY_SUMS_2", "A000045", "TASK", "TASK"]);
    assert!(["A.TST", "a.csv", "dir/a.tsv", "b000045.txt"].into_iter().all(is_task_file));
    assert!(!["README.txt", "a.fs", "._a.tst", "~$a.csv", "check"].into_iter().any(is_task_file));
}

#[test]
fn limits() {
    for form in ["<in>N</in><out>1</out>\n", "N,1\n", "N 1\n", "N -> 1\n", "N "] {
        let mut text: String = (0..100_000).map(|n| form.replace('N', &n.to_string())).collect();
        assert_eq!(parse_tst(&text).unwrap().items.len(), 100_000);
        text += &form.replace('N', "100000");
        assert!(parse_tst(&text).unwrap_err().cause.ends_with("the limit is 100000"), "{form}");
    }
    let plain = ReadOptions::default();
    assert!(outcome("\n".repeat(1_000_001), "", &plain).starts_with("too many lines"));
    assert_eq!(outcome(vec![b' '; MAX_FILE_BYTES + 1], "", &plain), "the file is too large: the limit is 16 MiB");
    assert!(outcome(format!("{}-> 1", "1 ".repeat(17)), "", &plain).starts_with("line 1, column 33: more than 16"));
    assert!(outcome("1,".repeat(18), "t.csv", &plain).starts_with("line 1: more than 16"));
}
