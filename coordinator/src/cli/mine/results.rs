//! A mining job's results: as Forth text, JSON lines or CSV, and the prior that it has learnt.

use std::fs::{self, OpenOptions};
use std::path::Path;

use forthwith_mining::{Explained, Harvest};
use forthwith_proto::printable;
use forthwith_search::Report;

use crate::cli::output::{counted, duration, note, print_bytes, write_file};
use crate::cli::tables::cell;
use crate::error::Error;

const TABLE: &str = "sequences.csv";
const PRIOR_HEADING: &str =
    "# A prior that `coordinator mine` has learnt: prices in bits. A dash means \"never here\".\n\n";

/// Finds out before a long job whether its files can be written. It changes none that is there.
pub(super) fn check_places(csv: Option<&Path>, prior: Option<&Path>) -> Result<(), Error> {
    let refused = |path: &Path, error| Error::BadInput(format!("cannot write {}: {error}", path.display()));
    csv.into_iter().try_for_each(|folder| fs::create_dir_all(folder).map_err(|error| refused(folder, error)))?;
    for path in csv.map(|folder| folder.join(TABLE)).as_deref().into_iter().chain(prior) {
        let is_new = fs::symlink_metadata(path).is_err();
        let opened = OpenOptions::new().append(true).create(true).open(path).map(drop);
        opened
            .and_then(|()| if is_new { fs::remove_file(path) } else { Ok(()) })
            .map_err(|error| refused(path, error))?;
    }
    Ok(())
}

pub fn give(report: &Report, json: bool, csv: Option<&Path>, prior: Option<&Path>) -> Result<(), Error> {
    let Some(harvest) = &report.harvest else { return Err(Error::Other("the result is not of a mining job".into())) };
    for some in harvest.explained.chunks(256) {
        let line = |explained: &Explained| {
            if json { serde_json::to_string(explained).unwrap_or_default() } else { text(explained) }
        };
        print_bytes(some.iter().map(|explained| line(explained) + "\n").collect::<String>().as_bytes())?;
    }
    let Report { name, passed, items, seconds, .. } = report;
    note(format!("{name}: explained {passed} of {} in {}", counted(*items, "sequence"), duration(*seconds)));
    prior.into_iter().try_for_each(|path| write_file(path, format!("{PRIOR_HEADING}{}", harvest.prior)))?;
    csv.into_iter().try_for_each(|folder| write_table(folder, harvest))
}

/// The program, with all else in comments.
fn text(Explained { name, offset, terms, program, explanation, .. }: &Explained) -> String {
    let heading = format!("{name}: {terms} terms from n = {offset}");
    let comments = [heading.as_str()].into_iter().chain(explanation.formula.lines()).map(|line| format!("\\ {line}"));
    comments.chain(program.lines().map(String::from)).map(|line| printable(&line, usize::MAX) + "\n").collect()
}

fn write_table(folder: &Path, harvest: &Harvest) -> Result<(), Error> {
    let failed = |error: &dyn std::fmt::Display| Error::Other(format!("cannot write in {}: {error}", folder.display()));
    fs::create_dir_all(folder).map_err(|error| failed(&error))?;
    let mut table = csv::Writer::from_writer(b"name,offset,terms,formula,program,length,solver\n".to_vec());
    for explained in &harvest.explained {
        let Explained { name, offset, terms, explanation, program, length, solver, .. } = &**explained;
        let [name, formula, program, solver] =
            [name, &explanation.formula, program, solver].map(|text| cell(&text.replace('\n', "; ")));
        let row = [name, offset.to_string(), terms.to_string(), formula, program, length.to_string(), solver];
        table.write_record(row).map_err(|error| failed(&error))?;
    }
    write_file(&folder.join(TABLE), table.into_inner().map_err(|error| failed(&error))?)
}
