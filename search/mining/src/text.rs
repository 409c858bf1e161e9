//! The two forms in which the OEIS hands out sequences: a line of its file `stripped`, and a b-file.

use forthwith_flow::exact::BigInt;
use forthwith_language::text::shown;

use crate::sequence::Sequence;

/// A sequence is read up to so many terms, and up to the first with more digits.
const MAX_TERMS: usize = 500;
const MAX_DIGITS: usize = 1_000;
const LONGEST_NAME: usize = 64;
const MAX_OFFSET: u32 = 1 << 30;

/// It is also that of a Forth word and of a function.
fn is_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    name.starts_with(char::is_alphabetic) && name.len() <= LONGEST_NAME && name.chars().all(is_plain)
}

/// Whether a sequence that came off the wire is one that could have been read.
pub(crate) fn is_sound(sequence: &Sequence) -> bool {
    is_name(&sequence.name) && sequence.len() <= MAX_TERMS && sequence.first().unsigned_abs() <= MAX_OFFSET
}

fn content(line: &str) -> &str {
    line.split('#')
        .next()
        .unwrap_or_default()
        .trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}'))
}

/// A field between two commas may be empty: a term that is missing there would move all that follow.
fn fields(content: &str) -> impl Iterator<Item = &str> {
    let is_comma = |c: char| matches!(c, ',' | ';');
    let cells = content.trim_matches(|c: char| is_comma(c) || c.is_whitespace()).split(is_comma);
    let fields = cells.flat_map(|cell| cell.split_whitespace().chain(cell.trim().is_empty().then_some("")));
    let unquoted = fields.map(|field| field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field));
    unquoted.skip_while(|field| field.is_empty())
}

/// `None` for a number of too many digits.
fn number(text: &str) -> Result<Option<BigInt>, String> {
    let magnitude = text.strip_prefix(['-', '\u{2212}']);
    let digits = magnitude.or(text.strip_prefix('+')).unwrap_or(text);
    if text.is_empty() {
        return Err("a term is missing between two commas".into());
    }
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!("{} is no whole number", shown(text)));
    }
    let large = || (digits.len() <= MAX_DIGITS).then(|| digits.parse().ok())?;
    let value = digits.parse::<u64>().map_or_else(|_| large(), |small| Some(BigInt::from(small)));
    Ok(value.map(|value| if magnitude.is_some() { -value } else { value }))
}

/// Reads a line such as `A000045 ,0,1,1,2,3,5,`. `None` for a comment or an empty line.
pub fn read_line(line: &str) -> Result<Option<Sequence>, String> {
    let mut fields = fields(content(line));
    let Some(name) = fields.next() else { return Ok(None) };
    if !is_name(name) {
        return Err(format!("{} is no name: a line is like `A000045 ,0,1,1,2,3,`", shown(name)));
    }
    let mut sequence = Sequence::new(name, None);
    for field in fields.take(MAX_TERMS) {
        let Some(term) = number(field)? else { break };
        sequence.push(&term);
    }
    Ok(Some(sequence))
}

/// Reads the lines of a b-file, each an index and its term. `stem` is the file's name without its ending.
pub fn read_b_file(stem: &str, lines: impl Iterator<Item = String>) -> Result<Sequence, String> {
    let is_numbered = |number: &&str| number.len() >= 6 && number.bytes().all(|byte| byte.is_ascii_digit());
    let plain = stem.chars().take(LONGEST_NAME / 4).map(|c| if c.is_alphanumeric() { c } else { '_' });
    let name = match stem.strip_prefix(['b', 'B']).filter(is_numbered) {
        Some(number) => format!("A{number:.20}"),
        None if is_name(stem) => stem.into(),
        None => ['b'].into_iter().chain(plain.take(LONGEST_NAME / 4 - 1)).collect(),
    };
    let mut sequence = Sequence::new(&name, None);
    for (line, place) in lines.zip(1..) {
        let at_line = |cause: String| format!("line {place}: {cause}");
        let (index, term) = match fields(content(&line)).take(3).collect::<Vec<_>>()[..] {
            [] => continue,
            [index, term] => (number(index).map_err(at_line)?, number(term).map_err(at_line)?),
            _ => return Err(at_line("a line of a b-file holds an index and a term".into())),
        };
        let index =
            index.and_then(|index| i32::try_from(index).ok()).filter(|index| index.unsigned_abs() <= MAX_OFFSET);
        let index = index.ok_or_else(|| at_line(format!("an index is at most {MAX_OFFSET} from zero")))?;
        let expected = *sequence.offset.get_or_insert(index) + sequence.len() as i32;
        if index != expected {
            return Err(at_line(format!("the index is {index}, where {expected} should follow")));
        }
        let Some(term) = term else { break };
        sequence.push(&term);
        if sequence.len() == MAX_TERMS {
            break;
        }
    }
    Ok(sequence)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_terms_of_any_size_and_a_fault_is_named() {
        let sequence = read_line("\u{feff}A000001 ,1,-2,\u{2212}3,-99999999999999999999999,5,\r").unwrap().unwrap();
        assert_eq!((sequence.name.as_str(), &sequence.cells[..], sequence.len()), ("A000001", &[1, -2, -3][..], 5));
        assert_eq!([3, 4].map(|place| sequence.term(place).to_string()), ["-99999999999999999999999", "5"]);
        assert_eq!(read_line("  # A000002 ,1,"), Ok(None));
        assert!(read_line("A3 ,1,2.5,").unwrap_err().contains("2.5"));
        assert!(read_line("A3 ,1,,3,").unwrap_err().contains("missing"));
        assert!(read_line("A3,1,\"1,024\"").is_err());
        assert_eq!(read_line("A3;1; \"2\";;;"), read_line("A3 ,1,2,"));
        assert!(read_line("1,2,3").unwrap_err().contains("is no name"));
    }

    #[test]
    fn a_b_file_gives_its_offset_and_may_have_no_gap() {
        let read = |stem: &str, text: &str| read_b_file(stem, text.lines().map(String::from));
        let sequence = read("b000045", "# Fibonacci\n\n-1 1\n0\t0\n1 1 # again").unwrap();
        assert_eq!((sequence.name.as_str(), sequence.offset, sequence.cells), ("A000045", Some(-1), vec![1, 0, 1]));
        assert_eq!(read("2 (copy)", "").unwrap().name, "b2__copy_");
        assert_eq!(read("gap", "1 1\n3 2").unwrap_err(), "line 2: the index is 3, where 2 should follow");
    }
}
