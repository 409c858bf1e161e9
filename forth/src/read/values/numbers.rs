//! The numbers of one file: its decimal mark, and one note for each liberty that is taken with them.

use std::fmt::Display;

use super::number::{Flaw, Remark, Whole, is_bare_hex, is_number_with, looks_numeric, parse};
use crate::read::examples::{Cell, is_question};
use crate::read::{Context, DecimalMark, Radix, ReadError};
use crate::text::shown;

pub(in crate::read) struct Numbers<'a> {
    mark: Option<DecimalMark>,
    remarked: Vec<Remark>,
    has_negative: bool,
    notes: &'a mut Vec<String>,
}

impl<'a> Numbers<'a> {
    /// Unless the user names the decimal mark, the texts may prove it, as `12.0` does.
    pub(in crate::read) fn new<'t>(texts: impl Iterator<Item = &'t str>, context: &'a mut Context) -> Numbers<'a> {
        let mark = context.options.decimal_mark.or_else(|| {
            let mut proofs = texts.filter(|text| text.contains(['.', ','])).filter_map(proven_mark);
            proofs.next().filter(|first| proofs.all(|other| other == *first))
        });
        Numbers { mark, remarked: Vec::new(), has_negative: false, notes: &mut context.notes }
    }

    /// `radix` is the base of a number that has no prefix.
    pub(in crate::read) fn whole(&mut self, cell: Cell, radix: Radix) -> Result<Whole, ReadError> {
        let whole = match i32::from_str_radix(cell.text, radix as u32) {
            Ok(value) => Whole::Signed(value),
            Err(_) => self.unusual(cell, radix).map_err(|flaw| refusal(cell, flaw, radix))?,
        };
        self.has_negative |= matches!(whole, Whole::Signed(..0));
        Ok(whole)
    }

    fn unusual(&mut self, cell: Cell, radix: Radix) -> Result<Whole, Flaw> {
        let with = |mark| parse(cell.text, mark, radix);
        let (whole, remark) = match self.mark {
            Some(mark) => with(mark),
            None if !cell.text.contains(['.', ',', '．', '，']) => with(DecimalMark::Point),
            None => match [DecimalMark::Point, DecimalMark::Comma].map(with) {
                [Err(Flaw::NotANumber), only] | [only, Err(Flaw::NotANumber)] => only,
                [by_point, by_comma] if by_point == by_comma => by_point,
                _ => Err(Flaw::Ambiguous),
            },
        }?;
        if let Some((remark, value)) = remark.zip(whole.small()) {
            self.remark(remark, cell, value);
        }
        Ok(whole)
    }

    /// The cell that holds an unsigned value's bits.
    pub(in crate::read) fn pattern(&mut self, cell: Cell, bits: u32) -> i32 {
        self.remark(Remark::Pattern, cell, bits.cast_signed());
        bits.cast_signed()
    }

    /// Whether the file's cells are best shown unsigned.
    pub(in crate::read) fn are_unsigned(&self) -> bool {
        self.remarked.contains(&Remark::Pattern) && !self.has_negative
    }

    /// Says that the commas of `run`, which could have grouped digits, do not.
    pub(in crate::read) fn note_separated(&mut self, run: Cell) {
        self.remark(Remark::Separated, run, "several values");
    }

    fn remark(&mut self, remark: Remark, cell: Cell, reading: impl Display) {
        if !self.remarked.contains(&remark) {
            self.remarked.push(remark);
            let why = match remark {
                Remark::Truth => ": true is 1 and false is 0",
                Remark::Pattern => ": an unsigned value stands for its pattern of 32 bits",
                Remark::Grouped => ": its digits are grouped in thousands",
                Remark::Rounded => ": check that the exponent form has not rounded away its last digits",
                Remark::Separated => ", as other commas here separate values",
            };
            self.notes.push(format!("line {}: {} is read as {reading}{why}", cell.line, shown(cell.text)));
        }
    }
}

fn proven_mark(text: &str) -> Option<DecimalMark> {
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| is_number_with(text, mark)) {
        [true, false] => Some(DecimalMark::Point),
        [false, true] => Some(DecimalMark::Comma),
        _ => None,
    }
}

fn refusal(cell: Cell, flaw: Flaw, radix: Radix) -> ReadError {
    let text = cell.text;
    match flaw {
        _ if text.is_empty() => cell.error("an empty cell, where a whole number is expected"),
        _ if is_question(text) => cell.fault("is not a number: only all of an item's outputs can be asked for"),
        Flaw::NotANumber if radix != Radix::Decimal => cell.fault(&format!("is not a number in {}", radix.name())),
        Flaw::NotANumber
            if text.starts_with('(') && looks_numeric(text) || text.ends_with('-') && looks_numeric(text) =>
        {
            cell.fault("is not a number: a negative one is written like -5")
        }
        Flaw::NotANumber if is_bare_hex(text) && !looks_numeric(text) => {
            cell.fault("is not a number in decimal: if the values are hexadecimal, pass `--radix 16`")
        }
        Flaw::NotANumber => cell.fault("is not a number"),
        Flaw::Fraction => cell.fault("is not a whole number"),
        Flaw::Ambiguous => cell.fault(
            "is ambiguous, since its mark may group thousands: write it without the mark, or pass `--decimal-mark \
             point` (1,234 is 1234) or `--decimal-mark comma` (1.234 is 1234)",
        ),
    }
}
