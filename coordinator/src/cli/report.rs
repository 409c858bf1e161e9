//! `--report`: results as one HTML file.

use std::cell::Cell;
use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;

use forthwith_search::Report;

use crate::client::Client;
use crate::error::Error;
use crate::page::{report_entry, report_start};

#[derive(Debug, clap::Args)]
pub struct ReportArgs {
    /// Also write the result and its charts to this HTML file, which needs no server. Several tasks share one file
    #[arg(long, value_name = "FILE.html", value_parser = parse_path)]
    report: Option<PathBuf>,
    /// Whether this command has begun the file, so that its next result is added to it.
    #[arg(skip)]
    begun: Cell<bool>,
}

/// Refuses a plain mistake before the search rather than after it. Asking for the ending keeps a task's file from
/// being overwritten, as in `--report *.tst`.
fn parse_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    let is_html =
        path.extension().is_some_and(|ending| ["html", "htm"].iter().any(|html| ending.eq_ignore_ascii_case(html)));
    match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        _ if !is_html || path.is_dir() => Err("a report is a file whose name ends in .html".into()),
        Some(folder) if !folder.is_dir() => Err(format!("there is no folder {}", folder.display())),
        _ => Ok(path),
    }
}

impl ReportArgs {
    /// Adds a job's result to the file, if one is named.
    pub async fn add(&self, client: &Client, id: u64, report: &Report) -> Result<(), Error> {
        let Some(path) = &self.report else { return Ok(()) };
        let (entry, begun) = (report_entry(client.details(id).await?, report), self.begun.get());
        let text = format!("{}{entry}", if begun { "" } else { report_start() });
        let file = OpenOptions::new().write(true).append(begun).create(!begun).truncate(!begun).open(path);
        let written = file.and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| Error::Other(format!("cannot write {}: {error}", path.display())))?;
        self.begun.set(true);
        Ok(())
    }
}
