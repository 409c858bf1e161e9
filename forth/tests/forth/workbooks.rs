//! `.xlsx`, `.xls` and `.ods` files, and small ones that stand for huge ones.

use std::io::{Cursor, Write};

use forthwith_forth::ReadOptions;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{notes, options, outcome};

/// Each has the sheets `Notes`, `Sums` and `Squares`.
const WORKBOOKS: [&[u8]; 3] = [
    include_bytes!("../workbooks/sheets.xlsx"),
    include_bytes!("../workbooks/sheets.xls"),
    include_bytes!("../workbooks/sheets.ods"),
];

fn zipped(name: &str, pieces: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    pieces.into_iter().for_each(|piece| archive.write_all(piece.as_ref()).unwrap());
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_first_sheet_with_numbers_is_read_and_named() {
    for bytes in WORKBOOKS {
        assert_eq!(outcome(bytes, "", &ReadOptions::default()), "1 2 -> 3; -5 1200 -> 1195; 7 0 -> 7");
        assert_eq!(notes(bytes, "")[0], "read the sheet `Sums`; --sheet chooses another: `Notes`, `Squares`");
    }
}

#[test]
fn a_sheet_is_chosen_by_name_or_number() {
    for bytes in WORKBOOKS {
        let read = |sheet: &str| outcome(bytes, "", &options(|options| options.sheet = Some(sheet.into())));
        assert_eq!([read("squares"), read("3")], ["1 -> 1; 2 -> 4; 3 -> 9; 4 -> 16"; 2]);
        assert_eq!(read("4"), "--sheet names `4`, but the sheets are `Notes`, `Sums`, `Squares`");
    }
}

#[test]
fn a_file_that_is_damaged_or_unpacks_past_the_limits_is_refused() {
    let repeated = r#"<table:table><table:table-row table:number-rows-repeated="1000000">
        <table:table-cell office:value="1" table:number-columns-repeated="1000"/></table:table-row></table:table>"#;
    let cases = [
        (zipped("content.xml", [repeated]), "the workbook has too many cells"),
        (zipped("[Content_Types].xml", [&vec![b' '; 1 << 20]; 129]), "the workbook is too large"),
        (zipped("task.csv", ["1,2\n"]), "this is a zip archive, and no workbook"),
    ];
    let halves = WORKBOOKS.map(|bytes| (bytes[..bytes.len() / 2].to_vec(), "this cannot be read as an .xlsx"));
    for (bytes, expected) in cases.into_iter().chain(halves) {
        let found = outcome(bytes, "", &ReadOptions::default());
        assert!(found.starts_with(expected), "{found}");
    }
}
