//! The base of each column, from the digits in all of them.
//!
//! One cell proves little: `01E2` is a number in two bases, `00000110` in three, and `4a` may be a slip of the hand.

use super::number::{binary_digits, hex_digits, is_bare_hex, is_number};
use crate::read::examples::{Cell, is_question};
use crate::read::names::has_word;
use crate::read::{Radix, ReadError};

/// Among this many hexadecimal digits, the chance of no letter is under one in a hundred.
const DIGITS_WITHOUT_LETTER: usize = 10;
/// Among this many decimal digits, the chance of only 0 and 1 is negligible.
const DIGITS_OF_BINARY: usize = 8;

/// What the cells of one column have in common. Questions and numbers with a prefix do not count.
#[derive(Default)]
pub(super) struct Column<'a> {
    name: &'a str,
    cells: usize,
    digits: usize,
    narrowest: usize,
    widest: Option<Cell<'a>>,
    /// Cells of decimal digits alone.
    plain: usize,
    /// Cells of zeros and ones alone.
    binary: usize,
    /// Of those, the ones that mix the two digits more than 1000 or 111 do.
    mixed: usize,
    /// Cells that are numbers only in hexadecimal.
    lettered: usize,
    /// Of those, the ones like `A1` or `B`, and the ones like `32F`.
    like_labels: usize,
    like_units: usize,
    /// A cell that is another number in hexadecimal: `01E2` or `0B10`.
    look_alike: Option<Cell<'a>>,
    /// Whether a zero fills some cell up to its width.
    is_padded: bool,
    /// Whether some cell has the digit 1. Zeros alone show no base.
    has_one: bool,
    /// Whether some cell has a sign, a point or the like.
    is_decorated: bool,
    /// Cells such as `%0110`, `0110b` and `0110_1001`, and those of any other kind.
    marked_binary: usize,
    unmarked: usize,
}

impl<'a> Column<'a> {
    pub(super) fn new(name: &'a str) -> Column<'a> {
        Column { name, narrowest: usize::MAX, ..Column::default() }
    }

    pub(super) fn add(&mut self, cell: Cell<'a>) {
        let text = cell.text;
        if is_marked_binary(text) {
            self.marked_binary += 1;
        } else {
            self.unmarked += usize::from(!is_question(text));
        }
        if !is_bare_hex(text) {
            let is_prefixed = text.get(1..2).is_some_and(|second| second.eq_ignore_ascii_case("x"));
            self.is_decorated |= !is_prefixed && !is_question(text) && is_number(text);
            return;
        }
        let digits = hex_digits(text);
        self.cells += 1;
        self.has_one |= digits.contains('1');
        self.digits += digits.len();
        self.narrowest = self.narrowest.min(digits.len());
        if digits.len() > self.width() {
            self.widest = Some(cell);
        }
        let letters = digits.bytes().filter(u8::is_ascii_alphabetic).count();
        let starts_with_zero = digits.len() > 1 && digits.starts_with('0');
        if letters == 0 {
            let is_binary = digits.bytes().all(|digit| digit <= b'1');
            self.plain += 1;
            self.binary += usize::from(is_binary);
            self.mixed += usize::from(is_binary && (digits.contains("01") || digits.contains("110")));
        } else if is_number(text) {
            self.look_alike = self.look_alike.filter(|_| !starts_with_zero).or(Some(cell));
        } else {
            self.lettered += 1;
            self.like_labels += usize::from(letters == 1 && text.starts_with(char::is_alphabetic));
            self.like_units += usize::from(letters == 1 && text.ends_with(char::is_alphabetic));
        }
        self.is_padded |= starts_with_zero && (letters == 0 || !is_number(text));
    }

    fn width(&self) -> usize {
        self.widest.map_or(0, |cell| hex_digits(cell.text).len())
    }

    fn has_one_width(&self) -> bool {
        self.cells == 0 || self.narrowest == self.width()
    }

    /// The cells with letters, unless they may all be labels or have a unit.
    fn proofs_of_hex(&self) -> usize {
        if self.like_labels == self.cells || self.like_units == self.cells { 0 } else { self.lettered }
    }

    /// A cell such as `01E2`, among others of its width that are not of its kind.
    fn odd_look_alike(&self) -> Option<Cell<'a>> {
        self.look_alike.filter(|_| self.has_one_width() && self.width() > 3 && self.plain + self.lettered > 0)
    }

    fn is_bits(&self) -> bool {
        self.binary == self.cells && !self.is_decorated
    }

    fn is_padded_binary(&self) -> bool {
        self.is_bits() && self.has_one && self.is_padded && self.narrowest > 1 && self.digits >= DIGITS_OF_BINARY
    }

    /// Its base in a file that has hexadecimal columns, the widest of `hex_width` digits.
    fn beside_hex(&self, hex_width: usize) -> Result<Radix, ReadError> {
        if self.lettered > 0 || has_word(self.name, &["hex", "hexadecimal"]) {
            return Ok(Radix::Hexadecimal);
        }
        if has_word(self.name, &["dec", "decimal"]) || self.is_decorated {
            return Ok(Radix::Decimal);
        }
        if self.is_padded_binary() && self.width() >= 4 * hex_width {
            return Ok(Radix::Binary);
        }
        match self.widest {
            _ if self.has_one_width() || self.is_padded || self.look_alike.is_some() => Ok(Radix::Hexadecimal),
            Some(cell) if self.digits - self.cells < DIGITS_WITHOUT_LETTER => Err(cell.fault(
                "may be decimal, or hexadecimal like another column: pass `--radix 16` if all values are \
                 hexadecimal, or else write 0x before those that are",
            )),
            _ => Ok(Radix::Decimal),
        }
    }
}

/// The base of each column, or the doubt about it.
pub(super) fn radices(mut columns: Vec<Column>) -> Result<Vec<Radix>, ReadError> {
    let is_marked: Vec<_> = columns.iter().map(|column| column.marked_binary > 1 && column.unmarked == 0).collect();
    // Such a column says nothing about the others.
    for (column, _) in columns.iter_mut().zip(&is_marked).filter(|(_, is_marked)| **is_marked) {
        *column = Column::new(column.name);
    }
    let radices = by_digits(&columns)?.into_iter().zip(is_marked);
    Ok(radices.map(|(radix, is_marked)| if is_marked { Radix::Binary } else { radix }).collect())
}

fn is_marked_binary(text: &str) -> bool {
    let digits = binary_digits(text);
    let is_group = |group: &str| group.len() > 3 && group.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    (digits.len() < text.len() || digits.contains('_')) && digits.split('_').all(is_group)
}

fn by_digits(columns: &[Column]) -> Result<Vec<Radix>, ReadError> {
    if has_hex(columns) {
        let hex_width = columns.iter().filter(|column| column.lettered > 0).map(Column::width).max();
        return columns.iter().map(|column| column.beside_hex(hex_width.unwrap_or(usize::MAX / 4))).collect();
    }
    if let Some(cell) = columns.iter().find_map(Column::odd_look_alike) {
        return Err(cell.fault("may be hexadecimal or decimal: pass `--radix 16` or `--radix 10`"));
    }
    let has_binary = columns.iter().any(Column::is_padded_binary);
    let is_all_bits = columns.iter().all(Column::is_bits);
    let is_doubtful = columns.iter().any(|column| column.is_padded && column.mixed > 0)
        || (columns.iter().filter(|column| column.cells > 0).count() > 1
            && columns.iter().map(|column| column.mixed).sum::<usize>() > 2);
    let widest = columns.iter().filter_map(|column| column.widest).max_by_key(|cell| cell.text.len());
    if let Some(cell) = widest.filter(|cell| !has_binary && is_all_bits && is_doubtful && cell.text.len() > 2) {
        return Err(cell.fault("may be binary or decimal, like all values here: pass `--radix 2` or `--radix 10`"));
    }
    let radix = |column: &Column| if has_binary && column.is_bits() { Radix::Binary } else { Radix::Decimal };
    Ok(columns.iter().map(radix).collect())
}

fn has_hex(columns: &[Column]) -> bool {
    let proofs: usize = columns.iter().map(Column::proofs_of_hex).sum();
    let is_a_dump = columns.iter().all(Column::has_one_width) && columns.iter().any(|column| column.is_padded);
    let has_letter = columns.iter().any(|column| column.lettered > 0);
    let is_padded_exponent = |column: &Column| column.odd_look_alike().is_some_and(|cell| cell.text.starts_with('0'));
    let is_named = |column: &Column| has_word(column.name, &["hex", "hexadecimal"]) && column.lettered > 0;
    proofs > 1
        || (has_letter && is_a_dump)
        || columns.iter().any(|column| is_padded_exponent(column) || is_named(column))
}
