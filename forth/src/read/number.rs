//! Values as people and spreadsheets write them.

use std::fmt::Display;

use super::lines::Line;
use super::{ReadError, ReadOptions};
use crate::MAX_DEPTH;
use crate::text::shown;

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.0`
    Point,
    /// `1.234,0`
    Comma,
}

impl std::str::FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<DecimalMark, Self::Err> {
        match text {
            "point" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err("the decimal mark is `point` or `comma`"),
        }
    }
}

/// Why a text is not a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NotANumber,
    Fraction,
    TooLarge,
    /// Its value depends on the decimal mark.
    Ambiguous,
}

impl Flaw {
    pub(super) fn cause(self, text: &str) -> String {
        let cause = match self {
            _ if text.is_empty() => return "an empty cell, where a whole number is expected".into(),
            Flaw::NotANumber if text.ends_with(['-', ')']) && looks_numeric(text) => {
                "is not a number: a negative one is written like -5"
            }
            Flaw::NotANumber => "is not a number",
            Flaw::Fraction => "is not a whole number",
            Flaw::TooLarge => "does not fit in 32 bits: values are in -2147483648..2147483647",
            Flaw::Ambiguous => {
                "is ambiguous: write it without the mark, or pass `--decimal-mark point` (1,234 is 1234) or \
                 `--decimal-mark comma` (1.234 is 1234)"
            }
        };
        format!("{} {cause}", shown(text))
    }
}

/// A reading that the user should hear of, once a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Remark {
    Truth,
    Bits,
    Grouped,
    Rounded,
    Separated,
}

type Parsed = Result<(i32, Option<Remark>), Flaw>;

/// Reads the values of one file.
pub(super) struct Numbers<'a> {
    mark: Option<DecimalMark>,
    /// Whether a comma with no space after it separates values in this file's lists.
    tight_commas: bool,
    remarked: Vec<Remark>,
    pub(super) notes: &'a mut Vec<String>,
}

impl<'a> Numbers<'a> {
    /// For the cells of a table. Unless the user names the decimal mark, the cells may prove it, as `12.0` does.
    pub(super) fn for_cells<'t>(
        cells: impl Iterator<Item = &'t str>,
        options: &ReadOptions,
        notes: &'a mut Vec<String>,
    ) -> Numbers<'a> {
        let mark = options.decimal_mark.or_else(|| {
            let mut proofs = cells.filter(|cell| cell.contains(['.', ','])).filter_map(proven_mark);
            proofs.next().filter(|first| proofs.all(|other| other == *first))
        });
        Numbers { mark, tight_commas: false, remarked: Vec::new(), notes }
    }

    /// For lists of values. Commas separate them if some, as in `1,2`, can do nothing else.
    pub(super) fn for_lists<'t>(
        lists: impl Iterator<Item = &'t str>,
        options: &ReadOptions,
        notes: &'a mut Vec<String>,
    ) -> Numbers<'a> {
        let runs: Vec<_> = lists.flat_map(runs).filter(|run| run.contains(['.', ','])).collect();
        let tight_commas = options.decimal_mark != Some(DecimalMark::Comma)
            && runs.iter().any(|run| run.contains(',') && parse(run, DecimalMark::Point) == Err(Flaw::NotANumber));
        let proofs = runs.into_iter().filter(|run| !run.contains(','));
        Numbers { tight_commas, ..Numbers::for_cells(proofs, options, notes) }
    }

    pub(super) fn separate_at_all_commas(&mut self) {
        self.tight_commas = true;
    }

    pub(super) fn value(&mut self, text: &str, line: usize) -> Result<i32, Flaw> {
        if let Ok(value) = text.parse() {
            return Ok(value);
        }
        let (value, remark) = match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma), self.mark) {
            (by_point, _, Some(DecimalMark::Point)) => by_point,
            (_, by_comma, Some(DecimalMark::Comma)) => by_comma,
            (Err(Flaw::NotANumber), only, None) | (only, Err(Flaw::NotANumber), None) => only,
            (by_point, by_comma, None) if by_point == by_comma => by_point,
            _ => Err(Flaw::Ambiguous),
        }?;
        if let Some(remark) = remark {
            self.remark(remark, text, line, value);
        }
        Ok(value)
    }

    fn remark(&mut self, remark: Remark, text: &str, line: usize, reading: impl Display) {
        if !self.remarked.contains(&remark) {
            self.remarked.push(remark);
            let why = match remark {
                Remark::Truth => ": true is 1 and false is 0",
                Remark::Bits => ": 32 bits with the highest set are a negative value",
                Remark::Grouped => ": its marks group the digits",
                Remark::Rounded => ": check that the exponent form has not rounded away its last digits",
                Remark::Separated => ", as other commas here separate values",
            };
            self.notes.push(format!("line {line}: {} is read as {reading}{why}", shown(text)));
        }
    }

    /// The values in a list, as slices of it.
    pub(super) fn split<'t>(&self, list: &'t str) -> impl Iterator<Item = &'t str> + use<'t> {
        let tight_commas = self.tight_commas;
        runs(list).flat_map(move |run| run.split(move |c| c == ',' && tight_commas))
    }

    /// Reads one side of an item. `list` is a slice of `line`.
    pub(super) fn stack(&mut self, list: &str, line: Line, values: &mut Vec<i32>) -> Result<(), ReadError> {
        refuse_gaps(list, line)?;
        let could_group = |run: &&str| run.contains(',') && parse(run, DecimalMark::Point).is_ok();
        if let Some(run) = runs(list).filter(|_| self.tight_commas).find(could_group) {
            self.remark(Remark::Separated, run, line.number, "several values");
        }
        for text in self.split(list) {
            if values.len() == MAX_DEPTH {
                return Err(
                    line.error(text, format!("more than {MAX_DEPTH} values, which is all that the stack holds"))
                );
            }
            values.push(self.value(text, line.number).map_err(|flaw| line.error(text, flaw.cause(text)))?);
        }
        Ok(())
    }
}

/// Refuses two separators with no value between them. `list` is a slice of `line`.
pub(super) fn refuse_gaps(list: &str, line: Line) -> Result<(), ReadError> {
    let mut between =
        list.trim_end_matches(|c: char| c == ',' || c == ';' || c.is_whitespace()).split([',', ';']).skip(1);
    between.find(|part| part.trim().is_empty()).map_or(Ok(()), |gap| Err(line.error(gap, "a value is missing here")))
}

/// The parts of a list between spaces and semicolons, without commas at their ends.
fn runs(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c.is_whitespace() || c == ';').map(|run| run.trim_matches(',')).filter(|run| !run.is_empty())
}

/// Whether the text is meant as a number, even one that will be refused, such as `2.5`, `(5)`, `$3` or `NaN`.
pub(super) fn looks_numeric(text: &str) -> bool {
    let is_mark = |c: char| c.is_whitespace() || ".,'’_+-()%$€£¥".contains(ascii(c));
    let is_digit = |c: char| ascii(c).is_ascii_digit();
    if !text.contains(is_digit) {
        return ["true", "false", "nan", "inf", "-inf", "infinity"].iter().any(|word| text.eq_ignore_ascii_case(word));
    }
    text.chars().all(|c| is_digit(c) || is_mark(c))
        || parse(text, DecimalMark::Point) != Err(Flaw::NotANumber)
        || parse(text, DecimalMark::Comma) != Err(Flaw::NotANumber)
}

fn proven_mark(text: &str) -> Option<DecimalMark> {
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(text, mark) != Err(Flaw::NotANumber)) {
        [true, false] => Some(DecimalMark::Point),
        [false, true] => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Maps dashes and full-width forms to ASCII.
fn ascii(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{fe63}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c.to_ascii_lowercase(),
    }
}

fn parse(text: &str, mark: DecimalMark) -> Parsed {
    let text: String = text.chars().map(ascii).collect();
    let negative = text.starts_with('-');
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let (magnitude, remark) = match (text.as_str(), unsigned.split_at_checked(2)) {
        ("true", _) => (1, Some(Remark::Truth)),
        ("false", _) => (0, Some(Remark::Truth)),
        (_, Some(("0x", digits))) => (magnitude(digits, 16)?, Some(Remark::Bits)),
        (_, Some(("0b", digits))) => (magnitude(digits, 2)?, Some(Remark::Bits)),
        _ => decimal(unsigned, mark)?,
    };
    match i32::try_from(if negative { -i64::from(magnitude) } else { i64::from(magnitude) }) {
        Ok(value) => Ok((value, remark.filter(|remark| *remark != Remark::Bits))),
        Err(_) if remark == Some(Remark::Bits) && !negative => Ok((magnitude.cast_signed(), remark)),
        Err(_) => Err(Flaw::TooLarge),
    }
}

fn magnitude(digits: &str, radix: u32) -> Result<u32, Flaw> {
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(Flaw::NotANumber);
    }
    u32::from_str_radix(digits, radix).map_err(|_| Flaw::TooLarge)
}

/// Works on the digits, so that no value is rounded.
fn decimal(text: &str, mark: DecimalMark) -> Result<(u32, Option<Remark>), Flaw> {
    let (point, grouper) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| Flaw::NotANumber)?;
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let mut groups = whole.split([grouper, '\'', '’', '_', '\u{a0}', '\u{2009}', '\u{202f}']);
    let mut digits = groups.next().unwrap_or_default().to_string();
    let can_group = (1..=3).contains(&digits.len()) && !digits.starts_with('0') && mantissa.len() == text.len();
    let mut remark = None;
    for group in groups {
        if !can_group || group.len() != 3 {
            return Err(Flaw::NotANumber);
        }
        digits += group;
        remark = Some(Remark::Grouped);
    }
    digits += fraction;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Flaw::NotANumber);
    }
    let (significant, shift) = (digits.trim_end_matches('0'), i64::from(exponent) - fraction.len() as i64);
    if significant.is_empty() {
        return Ok((0, None));
    }
    let zeros = u32::try_from(shift + (digits.len() - significant.len()) as i64).map_err(|_| Flaw::Fraction)?;
    let significant = magnitude(significant, 10)?;
    let value = 10u32.checked_pow(zeros).and_then(|scale| significant.checked_mul(scale)).ok_or(Flaw::TooLarge)?;
    Ok((value, if shift > 0 && !fraction.is_empty() { Some(Remark::Rounded) } else { remark }))
}
