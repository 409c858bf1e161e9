//! Standard output, standard error and files, and the wording of numbers.

use std::io::{self, Write};
use std::path::Path;

use forthwith_proto::printable;

use crate::error::Error;

/// Prints a result. Users' text in it must be printable already. A reader that has gone away is no error.
pub fn print(text: impl AsRef<str>) -> Result<(), Error> {
    print_bytes(format!("{}\n", text.as_ref()).as_bytes())
}

/// Prints the user's own file, or a part of it, as it is.
pub fn print_bytes(bytes: &[u8]) -> Result<(), Error> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints one object on one line.
pub fn print_json(value: &impl serde::Serialize) -> Result<(), Error> {
    print(serde_json::to_string(value).map_err(|error| Error::Other(format!("cannot write JSON: {error}")))?)
}

/// Prints one line on standard error, where no name or path in it can act on the terminal.
pub fn note(text: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "{}", printable(text.as_ref(), usize::MAX));
}

pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    std::fs::write(path, contents).map_err(|error| Error::Other(format!("cannot write {}: {error}", path.display())))
}

/// `1 item`, `2 items`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Cells as they are typed, deepest first.
pub fn cells(values: &[i32]) -> String {
    values.iter().map(i32::to_string).collect::<Vec<_>>().join(" ")
}

/// `950`, `1.2 M`.
pub fn rounded(count: f64) -> String {
    let units = [(1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    match units.iter().find(|(size, _)| count >= *size) {
        Some((size, unit)) => format!("{:.1} {unit}", count / size),
        None => format!("{count:.0}"),
    }
}

/// `0.25 s`, `12 min`, `300 years`.
pub fn duration(seconds: f64) -> String {
    let units = [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3_600.0, "h"), (60.0, "min")];
    match units.iter().find(|(size, _)| seconds >= 2.0 * size) {
        Some((size, unit)) => format!("{:.0} {unit}", seconds / size),
        None if seconds < 10.0 => format!("{seconds:.2} s"),
        None => format!("{seconds:.0} s"),
    }
}

#[test]
fn numbers_are_worded_for_reading() {
    assert_eq!([rounded(950.0), rounded(1_240_000.0)], ["950", "1.2 M"]);
    assert_eq!(
        [duration(0.254), duration(75.0), duration(720.0), duration(1e10)],
        ["0.25 s", "75 s", "12 min", "317 years"]
    );
}
