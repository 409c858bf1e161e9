//! From a file's bytes to text: encodings, line ends and invisible marks.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use super::ReadError;
use super::lines::is_fence;
use crate::Task;

/// The largest file that is read. To refuse an endless stream, read one byte more than this and pass that on.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// Ten for each item. Readers pass over the lines several times, so this keeps any refusal quick.
pub(super) const MAX_LINES: usize = 1_000_000;

/// How much of a file's start tells its kind.
const SAMPLE_BYTES: usize = 4096;

pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
pub(super) const OFFICE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const OTHER_FILES: [(&[u8], &str, &str); 6] = [
    (ZIP_MAGIC, "a workbook or another zip archive", "text is expected here"),
    (OFFICE_MAGIC, "a workbook or another Office file", "text is expected here"),
    (b"\x1f\x8b", "a gzip archive", "unpack it first"),
    (b"%PDF-", "a PDF document", "save its table as CSV"),
    (b"PAR1\x15", "a Parquet file", "save its table as CSV"),
    (b"{\\rtf", "rich text", "save it as plain text"),
];

/// The text of a file in UTF-8, UTF-16, UTF-32, Windows-1251 or Windows-1252, with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    decode_with_note(bytes).map(|(text, _)| text)
}

pub(super) fn refuse_large(bytes: &[u8]) -> Result<(), ReadError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::new(format!("the file is too large: the limit is {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

/// The text, and a note if its encoding had to be guessed.
pub(super) fn decode_with_note(bytes: &[u8]) -> Result<(String, Option<String>), ReadError> {
    refuse_large(bytes)?;
    if let Some((_, kind, advice)) = OTHER_FILES.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        return Err(ReadError::new(format!("this is {kind}: {advice}")));
    }
    let (text, note) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => (utf32(rest, u32::from_le_bytes), None),
        [0, 0, 0xfe, 0xff, rest @ ..] => (utf32(rest, u32::from_be_bytes), None),
        _ => match utf16_order(bytes) {
            Some(encoding) => (encoding.decode_without_bom_handling(bytes).0.into_owned(), None),
            None => narrow(bytes),
        },
    };
    let text = without_colours(&text);
    // Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    let controls = text.chars().take(SAMPLE_BYTES).filter(|c| c.is_control() && !c.is_whitespace()).count();
    if controls > 4 && controls * 16 > text.len().min(SAMPLE_BYTES) {
        return Err(ReadError::new("this is not a text file"));
    }
    let text = tidy(text);
    if text.lines().nth(MAX_LINES).is_some() {
        return Err(ReadError::new(format!("too many lines: the limit is {MAX_LINES}, and {} items", Task::MAX_ITEMS)));
    }
    Ok((text, note))
}

/// The text of a program or an `.adm` file, as it may be pasted from a document.
#[doc(hidden)]
pub fn forth_text(bytes: &[u8]) -> Result<String, ReadError> {
    let text = decode(bytes)?.replace('\u{2212}', "-");
    Ok(text.split_inclusive('\n').map(|line| if is_fence(line.trim()) { "\n" } else { line }).collect())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |bytes: &[u8]| bytes.try_into().ok().and_then(|bytes| char::from_u32(unit(bytes)));
    bytes.chunks(4).map(|bytes| character(bytes).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Without a byte-order mark, UTF-16 shows in the zero halves of digits and Latin letters.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.as_chunks::<2>().0.iter().take(SAMPLE_BYTES);
    let mostly_zero =
        |half: usize| 2 * units().filter(|unit| unit[half] == 0 && unit[1 - half] != 0).count() > units().len();
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_zero(1) => Some(UTF_16LE),
        _ => mostly_zero(0).then_some(UTF_16BE),
    }
}

fn narrow(bytes: &[u8]) -> (String, Option<String>) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.into(), None);
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    // Cyrillic letters stand next to each other; accented ones stand among ASCII letters.
    let pairs = |other: fn(&u8) -> bool| {
        let is_pair = |a: &u8, b: &u8| *a >= 0xc0 && other(b);
        bytes.windows(2).filter(|pair| is_pair(&pair[0], &pair[1]) || is_pair(&pair[1], &pair[0])).count()
    };
    let code_page =
        if pairs(|&byte| byte >= 0xc0) > pairs(u8::is_ascii_alphabetic) { WINDOWS_1251 } else { WINDOWS_1252 };
    let legacy = |bytes| code_page.decode_without_bom_handling(bytes).0;
    let valid: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if valid < invalid {
        return (legacy(bytes).into_owned(), Some(format!("the file is not UTF-8: read as {}", code_page.name())));
    }
    let text = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect();
    (text, Some(format!("some bytes are not UTF-8: read as {}", code_page.name())))
}

/// Removes the colour codes of text that was saved from a terminal.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let mut plain = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let after_code = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m');
        plain.extend(after_code.map_or(["\u{1b}[", piece], |rest| ["", rest]));
    }
    plain
}

/// Unifies line ends, and removes the marks that take no room: byte-order, zero-width and direction marks.
pub(super) fn tidy(text: &str) -> String {
    let is_invisible = |c: &char| matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
    let line_end = |c| if matches!(c, '\r' | '\u{85}' | '\u{2028}' | '\u{2029}') { '\n' } else { c };
    text.replace("\r\n", "\n").chars().filter(|c| !is_invisible(c)).map(line_end).collect()
}
