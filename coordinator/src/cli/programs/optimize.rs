//! The `optimize` command.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use forthwith_forth::MAX_FILE_BYTES;
use forthwith_proof::Rules;
use forthwith_standard::source::{Change, Dictionary, Source, unified_diff};
use forthwith_standard::{Division, Width};
use serde::Serialize;

use super::ask::VenueArgs;
use crate::cli::output::{counted, note, print_bytes, print_json};
use crate::cli::{Exit, input};
use crate::error::Error;

/// The most files that are read for the words that one file includes.
const MOST_INCLUDED: usize = 500;

const EXAMPLES: &str = "\
Examples:
  coordinator optimize app.fs > shorter.fs
  coordinator optimize src/*.fs --diff | patch -p0";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct OptimizeArgs {
    /// Source in standard Forth; - reads standard input. Several files need --diff or --json
    #[arg(value_name = "FILE.fs", required = true)]
    files: Vec<PathBuf>,
    /// Print a diff that `patch -p0` applies, in place of the file
    #[arg(long, conflicts_with = "json")]
    diff: bool,
    /// Print each change as one line of JSON, in place of the file
    #[arg(long)]
    json: bool,
    /// Prove each change only for this width of a cell [default: for 16, 32 and 64]
    #[arg(long, value_name = "16|32|64|exact")]
    bits: Option<Width>,
    /// Prove each change only for this rounding of / and MOD [default: for both]
    #[arg(long, value_name = "floored|symmetric")]
    division: Option<Division>,
    /// Only standard Forth is optimised
    #[arg(long, value_parser = ["standard"], hide = true)]
    dialect: Option<String>,
    #[command(flatten)]
    venue: VenueArgs,
}

#[derive(Serialize)]
struct ChangeInFile<'a> {
    file: &'a str,
    #[serde(flatten)]
    change: &'a Change,
}

pub async fn optimize(args: OptimizeArgs) -> Result<Exit, Error> {
    if args.files.len() > 1 && !args.diff && !args.json {
        return Err(Error::BadInput("several files cannot be printed as one: give --diff or --json".into()));
    }
    let mut files = Vec::new();
    let mut exit = Exit::Success;
    for path in &args.files {
        exit = exit.max(Exit::of(source_bytes(path).map(|bytes| files.push((path, bytes))).map(|()| Exit::Success)));
    }
    let sources = scan_all(&files);
    let rules = Rules { width: args.bits, division: args.division, breadth: Rules::DEFAULT_BREADTH };
    let mut asker = args.venue.asker().await?;
    let shortened = asker.shorten("optimize", &sources, &rules).await;
    asker.client.close().await?;
    let shortened = shortened?;

    for (((path, bytes), source), changes) in files.iter().zip(&sources).zip(&shortened.changes) {
        let file = &path.to_string_lossy();
        match (args.json, args.diff) {
            (true, _) => changes.iter().try_for_each(|change| print_json(&ChangeInFile { file, change }))?,
            (_, true) => print_bytes(&unified_diff(file, bytes, &source.edited(changes)))?,
            _ => print_bytes(&source.edited(changes))?,
        }
    }
    if !files.is_empty() {
        note(summary(&sources, &shortened.changes, args.bits));
    }
    if !shortened.is_complete {
        note("stopped: some runs were not searched, and are left as they were");
    }
    Ok(exit.max(Exit::solved_if(shortened.is_complete)))
}

fn source_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    match input::bytes(path)? {
        bytes if bytes.len() > MAX_FILE_BYTES => {
            Err(input::bad_file(path, format!("the file is over the limit of {MAX_FILE_BYTES} bytes")))
        }
        bytes if bytes.contains(&0) => {
            Err(input::bad_file(path, "it has zero bytes, as UTF-16 does: save it as UTF-8"))
        }
        bytes => Ok(bytes),
    }
}

/// Scans each file after what is defined where the others include it.
fn scan_all<'a>(files: &'a [(&PathBuf, Vec<u8>)]) -> Vec<Source<'a>> {
    let place = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let mut loaded_after: BTreeMap<_, _> = files.iter().map(|(path, _)| (place(path), Dictionary::default())).collect();
    for (path, bytes) in files.iter().filter(|_| files.len() > 1) {
        scan(path, bytes, Dictionary::default(), |included, defined| {
            loaded_after.get_mut(included).into_iter().for_each(|known| known.merge(defined));
        });
    }
    let defined = |path| loaded_after.get(&place(path)).cloned().unwrap_or_default();
    files.iter().map(|(path, bytes)| scan(path, bytes, defined(path), |_, _| ())).collect()
}

/// An included file is sought beside those read so far, the last first, and then in the current folder. It is read
/// once, and `on_include` hears of it.
fn scan<'a>(
    path: &Path,
    bytes: &'a [u8],
    defined: Dictionary,
    mut on_include: impl FnMut(&Path, &Dictionary),
) -> Source<'a> {
    let mut seen = Vec::from_iter(path.canonicalize());
    Source::scan_in_program(bytes, defined, &mut |name, defined| {
        let places = seen.iter().rev().map(|file| file.with_file_name(name));
        let places = places.chain([path.with_file_name(name), name.into()]);
        let found = places.filter(|place| place.is_file()).find_map(|place| place.canonicalize().ok());
        let Some(new) = found.filter(|found| seen.len() <= MOST_INCLUDED && !seen.contains(found)) else {
            return Vec::new();
        };
        on_include(&new, defined);
        let bytes = source_bytes(&new).unwrap_or_default();
        seen.push(new);
        bytes
    })
}

fn summary(sources: &[Source], changes: &[Vec<Change>], width: Option<Width>) -> String {
    let runs = counted(sources.iter().map(|source| source.runs().len()).sum(), "straight run");
    let words = |text: &str| text.split_whitespace().count();
    let saved: usize = changes.iter().flatten().map(|change| words(&change.before) - words(&change.after)).sum();
    let widths = width.map_or("16, 32 and 64 bits".into(), |width| width.to_string());
    match changes.iter().map(Vec::len).sum() {
        0 => format!("nothing shorter was found for {runs}"),
        places => format!(
            "{} fewer, in {} among {runs}; proved for {widths}",
            counted(saved, "word"),
            counted(places, "place")
        ),
    }
}
