//! What both the command line and the page work out from a search's report.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use forthwith_forth::{Export, Listing, Task};
use forthwith_search::Report;

use crate::error::Error;

/// A result's program.
pub fn listing_of(report: &Report) -> Result<Listing, Error> {
    let parsed = Listing::parse(&report.program);
    Ok(parsed.map_err(|error| Error::Other(format!("the program in the result cannot be read: {error}")))?.1)
}

/// A program as a function, with the comment and the number of inputs of its task where that is at hand.
pub fn export<'a>(listing: &'a Listing, name: &'a str, task: Option<&'a Task>) -> Export<'a> {
    let inputs = task.and_then(|task| task.signature().ok()).map_or(0, |signature| signature.inputs);
    Export::new(listing, name).comment(task.map_or("", |task| &task.comment)).inputs(inputs)
}

/// The words or pairs, most frequent first.
pub fn by_frequency(table: &BTreeMap<String, u64>) -> Vec<(String, u64)> {
    let mut rows = Vec::from_iter(table.clone());
    rows.sort_by_key(|&(_, count)| Reverse(count));
    rows
}
