//! From a file of sequences, packed or not, or from a folder of b-files, to the bytes that a mining job takes.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use forthwith_forth::decode;
use forthwith_mining::{MAX_SEQUENCES, Packer, Sequence, read_b_file, read_line};

use crate::cli::input::{bad_file, place};
use crate::cli::output::{counted, note};
use crate::error::Error;

/// Of a file, packed or unpacked.
const MAX_BYTES: u64 = 256 << 20;
/// With comments and faults. It keeps any refusal quick.
const MAX_LINES: usize = 2 * MAX_SEQUENCES;
/// Of a b-file, only this much is looked at. It holds more terms than are read.
const B_FILE_BYTES: u64 = 2 << 20;
/// Further faults are only counted.
const FAULTS_NAMED: usize = 100;
const GZIP: &[u8] = b"\x1f\x8b";

#[derive(Default)]
struct Reader {
    packer: Packer,
    faults: usize,
    short: usize,
}

pub fn corpus(path: &Path) -> Result<Vec<u8>, Error> {
    let mut reader = Reader::default();
    if path.is_dir() { reader.folder(path) } else { reader.file(path) }.map_err(|cause| bad_file(path, cause))?;
    let Reader { packer, faults, short } = reader;
    if faults > FAULTS_NAMED {
        note(format!("{}: {} more could not be read, and are skipped", place(path), faults - FAULTS_NAMED));
    }
    if short > 0 {
        let why = "fewer than 8 terms, or a first term past 32 bits";
        note(format!("{}: {} with {why} will not be searched", place(path), counted(short, "sequence")));
    }
    if packer.sequences() == short {
        let expected = "lines like `A000045 ,0,1,1,2,3,5,8,13,` or a folder of b-files";
        return Err(bad_file(path, format!("there is no sequence to search: `mine` takes {expected}")));
    }
    Ok(packer.finish())
}

impl Reader {
    fn take(&mut self, place: impl Fn() -> String, read: Result<Sequence, String>) -> Result<(), String> {
        match read {
            Ok(sequence) => {
                self.short += usize::from(!sequence.is_long_enough());
                return self.packer.push(&sequence);
            }
            Err(cause) if self.faults < FAULTS_NAMED => note(format!("{}: {cause}; it is skipped", place())),
            Err(_) => {}
        }
        self.faults += 1;
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<(), String> {
        let text = text(&unpacked(path, MAX_BYTES)?)?;
        if lines(&text).nth(MAX_LINES).is_some() {
            return Err(format!("the file has too many lines: the limit is {MAX_LINES}"));
        }
        for (line, number) in lines(&text).zip(1..) {
            if let Some(read) = read_line(line).transpose() {
                self.take(|| format!("{}: line {number}", place(path)), read)?;
            }
        }
        Ok(())
    }

    fn folder(&mut self, folder: &Path) -> Result<(), String> {
        let entries = fs::read_dir(folder).map_err(unreadable)?.take(MAX_SEQUENCES + 1);
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>().map_err(unreadable)?;
        if paths.len() > MAX_SEQUENCES {
            return Err(format!("the folder has too many files: the limit is {MAX_SEQUENCES}"));
        }
        paths.sort();
        for path in paths {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            if path.is_file() && !stem.starts_with('.') {
                let read = start_of(&path).and_then(|text| read_b_file(&stem, lines(&text).map(String::from)));
                self.take(|| place(&path), read)?;
            }
        }
        Ok(())
    }
}

fn unreadable(error: io::Error) -> String {
    format!("cannot be read: {error}")
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}

/// The whole lines at the start of a b-file.
fn start_of(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(B_FILE_BYTES).read_to_end(&mut bytes)).map_err(unreadable)?;
    let mut text = text(&bytes)?;
    if bytes.len() as u64 == B_FILE_BYTES {
        text.truncate(text.rfind(['\n', '\r']).unwrap_or(0));
    }
    Ok(text)
}

/// Only comments hold more than ASCII, so the start of a file tells all that matters of its encoding.
fn text(bytes: &[u8]) -> Result<String, String> {
    const START: usize = 4_096;
    let start = &bytes[..bytes.len().min(START)];
    let is_wide = start.iter().filter(|&&byte| byte == 0).count() > start.len() / 4;
    if is_wide {
        return decode(bytes).map_err(|error| error.to_string());
    }
    decode(start).map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(bytes).trim_end_matches('\0').into())
}

fn unpacked(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let too_large = || format!("the file is too large: the limit is {} MiB, packed or unpacked", most >> 20);
    let all = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
    };
    let bytes = if path == Path::new("-") {
        all(&mut io::stdin())?
    } else {
        let mut file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > most {
            return Err(too_large());
        }
        all(&mut file)?
    };
    if bytes.starts_with(GZIP) { all(&mut MultiGzDecoder::new(&bytes[..])) } else { Ok(bytes) }
}

#[test]
fn a_small_file_that_unpacks_to_more_than_the_limit_is_refused() {
    use std::io::Write;
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut encoder = flate2::write::GzEncoder::new(file.as_file(), flate2::Compression::fast());
    encoder.write_all(&[b'0'; 10_000]).and_then(|()| encoder.try_finish()).unwrap();
    assert_eq!(unpacked(file.path(), 10_000).unwrap().len(), 10_000);
    assert!(unpacked(file.path(), 9_999).unwrap_err().contains("too large"));
}
