//! What a workbook would take in memory, found before it is opened. A small file can stand for a huge one.

use std::io::{Cursor, Read};

use quick_xml::events::{BytesStart, Event};

use super::damaged;
use crate::read::ReadError;
use crate::read::examples::MAX_CELLS;

pub(super) const MAX_SHEETS: usize = 256;
const MAX_UNPACKED_BYTES: usize = 128 << 20;

pub(super) enum Packed {
    Xlsx,
    Ods,
}

pub(super) fn too_many_cells() -> ReadError {
    ReadError::new(format!("the workbook has too many cells: the limit is {MAX_CELLS}"))
}

fn too_large() -> ReadError {
    ReadError::new(format!("the workbook is too large: the limit is {} MiB when unpacked", MAX_UNPACKED_BYTES >> 20))
}

/// Unpacks every part, since the sizes that an archive states may be false.
pub(super) fn check_zip(bytes: &[u8]) -> Result<Packed, ReadError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    if let Ok(content) = archive.by_name("content.xml") {
        return check_ods(content).map(|()| Packed::Ods);
    }
    match archive.by_name("[Content_Types].xml") {
        Ok(_) => Ok(Packed::Xlsx),
        Err(_) => Err(ReadError::new("this is a zip archive, and no workbook: unpack it first")),
    }
}

/// An `.ods` file says how often each row, cell and space repeats, and the crate writes them all out.
fn check_ods(content: impl Read) -> Result<(), ReadError> {
    let mut reader = quick_xml::Reader::from_reader(std::io::BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let mut size = OdsSize::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => size.start(&element),
            Event::Text(text) => size.add_text(text.len()),
            Event::CData(text) => size.add_text(text.len()),
            Event::GeneralRef(_) => size.add_text(1),
            Event::Eof => return Ok(()),
            _ => {}
        }
        if size.earlier_cells.saturating_add(size.cells) > MAX_CELLS {
            return Err(too_many_cells());
        }
        if size.text_bytes > MAX_UNPACKED_BYTES {
            return Err(too_large());
        }
    }
}

#[derive(Default)]
struct OdsSize {
    /// In the rectangles that hold all values of the earlier sheets, and of this one so far.
    earlier_cells: usize,
    cells: usize,
    text_bytes: usize,
    width: usize,
    /// Where the present cell ends, with its repeats.
    row: usize,
    column: usize,
    row_repeats: usize,
    column_repeats: usize,
}

impl OdsSize {
    fn start(&mut self, element: &BytesStart) {
        let attribute = |name: &str| element.try_get_attribute(name).ok().flatten();
        let repeats = |name: &str| attribute(name).and_then(|count| count.value.parse().ok()).unwrap_or(1_usize).max(1);
        match element.name().into_inner() {
            "table:table" => {
                *self = OdsSize {
                    earlier_cells: self.earlier_cells + self.cells,
                    text_bytes: self.text_bytes,
                    ..OdsSize::default()
                };
            }
            "table:table-row" => {
                self.row_repeats = repeats("table:number-rows-repeated");
                self.row = self.row.saturating_add(self.row_repeats);
                self.column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.column_repeats = repeats("table:number-columns-repeated");
                self.column = self.column.saturating_add(self.column_repeats);
                if element
                    .attributes()
                    .with_checks(false)
                    .flatten()
                    .any(|given| given.key.into_inner().contains("value") || given.key.into_inner() == "table:formula")
                {
                    self.width = self.width.max(self.column);
                    self.cells = self.width.saturating_mul(self.row);
                    self.add_text(element.attributes_raw().len().saturating_sub(USUAL_ATTRIBUTE_BYTES));
                }
            }
            "text:s" => self.add_text(repeats("text:c")),
            _ => self.add_text(usize::from(self.column_repeats == 1 || self.column <= self.width)),
        }
    }

    fn add_text(&mut self, bytes: usize) {
        let copies = self.row_repeats.saturating_mul(self.column_repeats);
        self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(copies));
    }
}

/// So much of a cell's attributes is their names, a style and a number.
const USUAL_ATTRIBUTE_BYTES: usize = 64;

/// An `.xls` file shares its strings, and the crate copies one for each cell that uses it.
pub(super) fn check_xls(bytes: &[u8]) -> Result<(), ReadError> {
    const SHARED_STRINGS: u16 = 0xfc;
    const STRING_CELL: u16 = 0xfd;
    const CONTINUATION: u16 = 0x3c;

    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if file.exists("EncryptedPackage") {
        return Err(ReadError::new("the workbook has a password: save it without one"));
    }
    let stream = file.open_stream("Workbook").or_else(|_| file.open_stream("Book")).map_err(damaged)?;
    let mut content = Vec::new();
    stream.take(bytes.len() as u64).read_to_end(&mut content).map_err(damaged)?;
    let mut rest = &content[..];
    let mut strings = Vec::new();
    let mut is_in_strings = false;
    let mut used = Vec::new();
    while let Some((&[a, b, c, d], after)) = rest.split_first_chunk() {
        let Some((data, after)) = after.split_at_checked(u16::from_le_bytes([c, d]).into()) else { break };
        let kind = u16::from_le_bytes([a, b]);
        is_in_strings = kind == SHARED_STRINGS || (is_in_strings && kind == CONTINUATION);
        if is_in_strings {
            strings.push(data);
        } else if let (STRING_CELL, Some(index)) = (kind, data.get(6..).and_then(<[u8]>::first_chunk)) {
            used.push(u32::from_le_bytes(*index) as usize);
        }
        rest = after;
    }
    let lengths = string_lengths(&strings);
    let length = |&index: &usize| lengths.get(index).copied().unwrap_or(u16::MAX.into());
    if used.iter().map(length).sum::<usize>() > MAX_UNPACKED_BYTES { Err(too_large()) } else { Ok(()) }
}

/// The length of each shared string. A string may go on in the next record, which then starts with its width.
fn string_lengths(records: &[&[u8]]) -> Vec<usize> {
    let mut bytes = records.iter().flat_map(|record| record.iter().enumerate()).skip(8);
    let mut next_length = || {
        let mut number =
            |size: usize| (0..size).try_fold(0, |sum, place| Some(sum | usize::from(*bytes.next()?.1) << (8 * place)));
        let length = number(2)?;
        let mut flags = number(1)?;
        let formats = if flags & 8 == 0 { 0 } else { 4 * number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { number(4)? };
        for _ in 0..length {
            if let (0, width) = bytes.next()? {
                flags = usize::from(*width);
                bytes.next()?;
            }
            bytes.by_ref().take(flags & 1).for_each(drop);
        }
        bytes.by_ref().take(formats + phonetics).for_each(drop);
        Some(length)
    };
    std::iter::from_fn(&mut next_length).collect()
}
