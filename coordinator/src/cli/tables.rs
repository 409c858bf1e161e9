//! A result's partial programs and frequency tables, as CSV files.

use std::path::Path;

use forthwith_proto::printable;
use forthwith_search::Report;

use super::output::write_file;
use crate::error::Error;
use crate::results::by_frequency;

/// Adds a result's rows to the folder's three tables, which the command's first result begins anew.
pub fn write_tables(folder: &Path, report: &Report, earlier: bool) -> Result<(), Error> {
    let failed = |error: &dyn std::fmt::Display| Error::Other(format!("cannot write in {}: {error}", folder.display()));
    std::fs::create_dir_all(folder).map_err(|error| failed(&error))?;
    let top = report.top.iter().map(|row| (row.program.replace('\n', " "), row.passed as u64)).collect();
    let tables: [(_, _, Vec<(String, u64)>); 3] = [
        ("top.csv", "task,program,passed\n", top),
        ("words.csv", "task,word,count\n", by_frequency(&report.words)),
        ("pairs.csv", "task,pair,count\n", by_frequency(&report.pairs)),
    ];
    for (file, header, rows) in tables {
        let path = folder.join(file);
        let start = if earlier { std::fs::read(&path).map_err(|error| failed(&error))? } else { header.into() };
        let mut table = csv::Writer::from_writer(start);
        for (text, count) in rows {
            table.write_record([cell(&report.name), cell(&text), count.to_string()]).map_err(|error| failed(&error))?;
        }
        write_file(&path, table.into_inner().map_err(|error| failed(&error))?)?;
    }
    Ok(())
}

/// Text that a spreadsheet will not take for a formula. Many Forth words begin as one does.
pub fn cell(text: &str) -> String {
    let text = printable(text, usize::MAX);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}
