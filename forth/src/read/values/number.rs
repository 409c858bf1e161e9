//! One number, as people and spreadsheets write it.

use num_bigint::BigUint;

use crate::read::{DecimalMark, Radix, Reading};

/// What may stand between groups of three digits, beside the point or the comma.
const GROUP_MARKS: [char; 7] = ['\'', '’', '_', ' ', '\u{a0}', '\u{2009}', '\u{202f}'];
const PREFIXES: [(&str, Radix); 6] = [
    ("0x", Radix::Hexadecimal),
    ("#x", Radix::Hexadecimal),
    ("&h", Radix::Hexadecimal),
    ("0o", Radix::Octal),
    ("0b", Radix::Binary),
    ("#b", Radix::Binary),
];

/// A whole number, by how it fits in a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::read) enum Whole {
    Signed(i32),
    /// From 2³¹ up, and not in decimal: it is meant as a pattern of bits.
    Bits(u32),
    /// From 2³¹ up, in decimal.
    Unsigned(u32),
    Large(Box<Large>),
}

/// A number past 32 bits. It is kept as its digits, since few are ever needed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::read) struct Large {
    is_negative: bool,
    /// With no zero in front.
    digits: String,
    /// How many zeros follow them.
    zeros: usize,
    radix: Radix,
    /// Whether an exponent hides its last digits.
    is_rounded: bool,
}

impl Whole {
    fn new(number: Large) -> Whole {
        let radix = number.radix as u32;
        let scale = u32::try_from(number.zeros).ok().and_then(|zeros| radix.checked_pow(zeros));
        let significant =
            if number.digits.is_empty() { Some(0) } else { u32::from_str_radix(&number.digits, radix).ok() };
        let Some(magnitude) = significant.zip(scale).and_then(|(significant, scale)| significant.checked_mul(scale))
        else {
            return Whole::Large(Box::new(number));
        };
        match i32::try_from(if number.is_negative { -i64::from(magnitude) } else { i64::from(magnitude) }) {
            Ok(value) => Whole::Signed(value),
            Err(_) if number.is_negative => Whole::Large(Box::new(number)),
            Err(_) if number.radix == Radix::Decimal => Whole::Unsigned(magnitude),
            Err(_) => Whole::Bits(magnitude),
        }
    }

    /// The number, if it has no more than 32 bits.
    pub(super) fn small(&self) -> Option<i64> {
        match *self {
            Whole::Signed(value) => Some(value.into()),
            Whole::Bits(value) | Whole::Unsigned(value) => Some(value.into()),
            Whole::Large(_) => None,
        }
    }

    /// The number in decimal, unless it is rounded or over the limit on digits.
    pub(super) fn exact(&self) -> Option<String> {
        let Whole::Large(large) = self else { return self.small().map(|value| value.to_string()) };
        // Four binary digits are worth more than one decimal digit.
        if large.is_rounded || large.digits.len() + large.zeros > 4 * Reading::MAX_DIGITS {
            return None;
        }
        let digits = match large.radix {
            Radix::Decimal => large.digits.clone() + &"0".repeat(large.zeros),
            radix => BigUint::parse_bytes(large.digits.as_bytes(), radix as u32)?.to_string(),
        };
        (digits.len() <= Reading::MAX_DIGITS).then(|| if large.is_negative { format!("-{digits}") } else { digits })
    }
}

/// Why a text is not a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NotANumber,
    Fraction,
    /// Its value depends on the decimal mark.
    Ambiguous,
}

/// A reading that the user should hear of, once a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remark {
    Truth,
    Pattern,
    Grouped,
    Rounded,
    Separated,
}

pub(super) type Parsed = Result<(Whole, Option<Remark>), Flaw>;

/// Whether the text is meant as a number, even one that will be refused, such as `2.5`, `(5)`, `$3` or `NaN`.
pub(in crate::read) fn looks_numeric(text: &str) -> bool {
    let is_mark = |c: char| c.is_whitespace() || ".,'’_+-()%$€£¥".contains(ascii(c));
    let is_digit = |c: char| ascii(c).is_ascii_digit();
    if !text.contains(is_digit) {
        return ["true", "false", "nan", "inf", "-inf", "infinity"].iter().any(|word| text.eq_ignore_ascii_case(word));
    }
    text.chars().all(|c| is_digit(c) || is_mark(c)) || is_number(text)
}

/// Whether the text is one number, whole or not, with either decimal mark.
pub(in crate::read) fn is_number(text: &str) -> bool {
    is_number_with(text, DecimalMark::Point) || is_number_with(text, DecimalMark::Comma)
}

pub(super) fn is_number_with(text: &str, mark: DecimalMark) -> bool {
    parse(text, mark, Radix::Decimal) != Err(Flaw::NotANumber)
}

/// Whether two texts are the same whole number, as `16` and `0x10` are.
pub(in crate::read) fn are_equal(first: &str, second: &str) -> bool {
    let value = |text| parse(text, DecimalMark::Point, Radix::Decimal).ok().and_then(|(whole, _)| whole.small());
    value(first).is_some() && value(first) == value(second)
}

/// Whether the commas in a run such as `1,2` must separate values, since they cannot group digits as in `1,234`.
pub(in crate::read) fn separates_values(run: &str) -> bool {
    !is_number_with(run, DecimalMark::Point)
}

/// Whether the text is a hexadecimal number with no `0x`: `1F`, `beef`, `12`, and also `$1F` and `1Fh`.
pub(in crate::read) fn is_bare_hex(text: &str) -> bool {
    let digits = hex_digits(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether the text is a word of mostly digits, such as `X17`.
pub(in crate::read) fn is_code(text: &str) -> bool {
    !text.is_empty()
        && text.chars().all(char::is_alphanumeric)
        && 2 * text.matches(char::is_numeric).count() >= text.len()
}

/// The text without the marks of assemblers, which mean something else beside a decimal number.
pub(super) fn hex_digits(text: &str) -> &str {
    let is_byte = |digits: &str| text.ends_with('h') && digits.len() > 1 && !digits.contains(char::is_lowercase);
    let suffixed = text.strip_suffix(['h', 'H']).filter(|digits| digits.contains(char::is_numeric) || is_byte(digits));
    text.strip_prefix('$').or(suffixed).unwrap_or(text)
}

/// The text without an assembler's marks of a binary number: `%0110`, `0110b`.
pub(super) fn binary_digits(text: &str) -> &str {
    text.strip_prefix('%').or(text.strip_suffix('b')).unwrap_or(text)
}

/// Maps dashes, subscripts and full-width forms to ASCII, and capitals to small letters.
pub(in crate::read) fn ascii(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{fe63}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        '₀'..='₉' => char::from(b'0' + (u32::from(c) - u32::from('₀')) as u8),
        _ => c.to_ascii_lowercase(),
    }
}

/// `radix` is the base of a number that has no prefix.
pub(super) fn parse(text: &str, mark: DecimalMark, radix: Radix) -> Parsed {
    let text: String = text.chars().map(ascii).collect();
    if let Some(truth) = ["false", "true"].iter().position(|word| *word == text) {
        return Ok((Whole::Signed(truth as i32), Some(Remark::Truth)));
    }
    let is_negative = text.starts_with('-');
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
    // In hexadecimal, `0b11` is four digits.
    let prefixes = PREFIXES.iter().filter(|(prefix, _)| radix != Radix::Hexadecimal || *prefix != "0b");
    let prefixed = prefixes.into_iter().find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix)?, *radix)));
    let (digits, radix) = match prefixed {
        Some(prefixed) => prefixed,
        None if radix == Radix::Decimal => return decimal(unsigned, mark, is_negative),
        None if radix == Radix::Hexadecimal => (unsigned.trim_start_matches('$').trim_end_matches('h'), radix),
        None if radix == Radix::Binary => (binary_digits(unsigned), radix),
        None => (unsigned, radix),
    };
    let is_group = |group: &str| !group.is_empty() && group.chars().all(|c| c.is_digit(radix as u32));
    if !digits.split(['_', '\'']).all(is_group) {
        return Err(Flaw::NotANumber);
    }
    let digits = digits.replace(['_', '\''], "").trim_start_matches('0').to_string();
    Ok((Whole::new(Large { is_negative, digits, zeros: 0, radix, is_rounded: false }), None))
}

/// Works on the digits, so that no value is rounded.
fn decimal(text: &str, mark: DecimalMark, is_negative: bool) -> Parsed {
    let (point, grouper) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| Flaw::NotANumber)?;
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let mut groups = whole.split(|c| c == grouper || GROUP_MARKS.contains(&c));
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
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok((Whole::Signed(0), None));
    }
    let shift = i64::from(exponent) - fraction.len() as i64;
    let zeros = usize::try_from(shift + (digits.len() - significant.len()) as i64).map_err(|_| Flaw::Fraction)?;
    let is_rounded = shift > 0 && !fraction.is_empty();
    let digits = significant.trim_start_matches('0').to_string();
    let whole = Whole::new(Large { is_negative, digits, zeros, radix: Radix::Decimal, is_rounded });
    Ok((whole, if is_rounded { Some(Remark::Rounded) } else { remark }))
}
