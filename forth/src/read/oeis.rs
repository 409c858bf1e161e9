//! Entries of the OEIS: its internal format, its JSON, the text of its web page, and a line of its `stripped` file.

use super::lines::{Line, Source};
use super::names::printable;
use super::{Context, ReadError, Reading, written};

const MAX_COMMENT_CHARS: usize = 200;

#[derive(Default)]
struct Entry<'a> {
    /// Such as `A000045`.
    number: String,
    name: &'a str,
    terms: Vec<Line<'a>>,
    /// Such as `0,4`, of which the first number counts.
    offset: Option<Line<'a>>,
}

/// `None` if the text is not an entry.
pub(super) fn read(source: &Source, context: &mut Context) -> Result<Option<Reading>, ReadError> {
    let found = internal(source).or_else(|| json(source)).or_else(|| page(source)).or_else(|| stripped(source));
    let Some(entry) = found.transpose()? else { return Ok(None) };
    let own_offset = entry.offset.map(first_index).transpose()?;
    let offset = context.options.offset.or(own_offset);
    let mut reading = written::read_terms(entry.terms.into_iter(), source.text, offset, context)?;
    context.note(match (own_offset, context.options.offset) {
        (Some(own), Some(given)) if own != given => format!("--offset overrides the OEIS entry's offset, {own}"),
        (Some(own), _) => format!("of the OEIS entry, only the terms and the offset, {own}, are used"),
        (None, Some(_)) => "the OEIS line's number only names the task".into(),
        (None, None) => "the OEIS text gives no offset: pass --offset if the first index is not 0".into(),
    });
    reading.task.name = entry.number;
    reading.task.comment = printable(entry.name, MAX_COMMENT_CHARS);
    Ok(Some(reading))
}

fn first_index(offset: Line) -> Result<i32, ReadError> {
    let first = offset.text.split(',').next().unwrap_or_default().trim();
    first.parse().map_err(|_| ReadError::on_line(offset.number, "the entry's offset is not a 32-bit number"))
}

/// The sequence's number that starts the text, and the rest.
fn split_number(text: &str) -> Option<(&str, &str)> {
    let (number, rest) = text.trim_start().split_at_checked(7)?;
    let is_number = number.strip_prefix('A')?.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && !rest.starts_with(char::is_alphanumeric)).then_some((number, rest))
}

/// Whether the word is like `A000045`.
pub(super) fn is_sequence_number(word: &str) -> bool {
    split_number(word).is_some_and(|(_, rest)| rest.is_empty())
}

fn second_entry(line: Line) -> ReadError {
    ReadError::on_line(line.number, "a second OEIS sequence starts here: a file holds one task")
}

/// Whether the text is a list of terms, and nothing else.
fn is_terms(text: &str, fewest_commas: usize) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || c.is_whitespace() || ",-\u{2212}.…?".contains(c);
    text.chars().all(is_part) && text.contains(char::is_numeric) && text.matches(',').count() >= fewest_commas
}

/// `%S A000045 0,1,1,2,`
fn internal<'a>(source: &Source<'a>) -> Option<Result<Entry<'a>, ReadError>> {
    let field = |line: Line<'a>| {
        let (key, rest) = line.text.trim_start().strip_prefix('%')?.split_at_checked(1)?;
        let (number, rest) = split_number(rest).unwrap_or(("", rest));
        Some((key, number, rest))
    };
    source.sample().filter_map(field).find(|(key, _, rest)| *key == "S" && is_terms(rest, 0))?;
    let mut entry = Entry::default();
    // Older entries give absolute values first, and then the signed terms.
    let mut signed = Vec::new();
    for line in source.lines() {
        let Some((key, number, rest)) = field(line) else { continue };
        let is_other = !number.is_empty() && !entry.number.is_empty() && entry.number != number;
        if is_other || (key == "S" && !entry.terms.is_empty()) {
            return Some(Err(second_entry(line)));
        }
        if entry.number.is_empty() {
            entry.number = number.into();
        }
        match key {
            "S" | "T" | "U" => entry.terms.push(line.part(rest)),
            "V" | "W" | "X" => signed.push(line.part(rest)),
            "N" => entry.name = rest,
            "O" => entry.offset = Some(line.part(rest)),
            _ => {}
        }
    }
    Some(Ok(if signed.is_empty() { entry } else { Entry { terms: signed, ..entry } }))
}

/// `"number": 45, "data": "0,1,1,2", "offset": "0,4"`
fn json<'a>(source: &Source<'a>) -> Option<Result<Entry<'a>, ReadError>> {
    let values = |key: &'static str| {
        source.lines().flat_map(move |line| {
            line.text.match_indices(key).filter_map(move |(start, _)| {
                let value = line.text[start + key.len()..].trim_start().strip_prefix(':')?.trim_start();
                let quoted = value.strip_prefix('"').and_then(|rest| rest.split('"').next());
                Some((line, quoted.or(value.split(|c: char| !c.is_ascii_digit()).next())?))
            })
        })
    };
    source.sample().find(|line| line.text.contains("\"data\""))?;
    let mut data = values("\"data\"").filter(|(_, terms)| is_terms(terms, 2));
    let (line, terms) = data.next()?;
    let offset = values("\"offset\"").next().map(|(line, offset)| line.part(offset))?;
    if let Some((second, _)) = data.next() {
        return Some(Err(second_entry(second)));
    }
    let number = values("\"number\"").find_map(|(_, number)| number.parse::<u32>().ok());
    Some(Ok(Entry {
        number: number.map(|number| format!("A{number:06}")).unwrap_or_default(),
        name: values("\"name\"").next().map_or("", |(_, name)| name),
        terms: vec![line.part(terms)],
        offset: Some(offset),
    }))
}

/// The number and the name, the terms on a line below, and further down `OFFSET 0,4`.
fn page<'a>(source: &Source<'a>) -> Option<Result<Entry<'a>, ReadError>> {
    let offset_of = |line: Line<'a>| {
        let rest =
            ["OFFSET", "Offset", "offset"].iter().find_map(|label| line.text.trim_start().strip_prefix(label))?;
        let rest = rest.trim_start_matches([':', ' ', '\t']);
        let below = || source.lines().find(|below| below.number > line.number);
        Some(if rest.is_empty() { below()? } else { line.part(rest) })
    };
    let labelled = source.sample().find_map(|line| Some((line.number, Some(offset_of(line)?))));
    // The top of a page may be copied without its offset.
    let links = || source.sample().find(|line| line.text.contains("(list; graph")).map(|line| (line.number + 1, None));
    let (end, offset) = labelled.or_else(links)?;
    let without_labels = |line: Line<'a>| {
        let text = line.text.split("(list;").next().unwrap_or(line.text).trim_start();
        let labelled = ["DATA", "Data"].iter().find_map(|label| text.strip_prefix(label));
        let terms = labelled.or(split_number(text).map(|(_, rest)| rest)).unwrap_or(text);
        line.part(terms.trim_start_matches([':', ' ', '\t']))
    };
    let whole = || source.lines().take_while(|line| line.number < end);
    let above = || whole().map(without_labels);
    let first = above().find(|line| is_terms(line.text, 2)).filter(|_| offset.is_none_or(|at| is_terms(at.text, 0)))?;
    let from_first = above().skip_while(|line| line.number < first.number);
    let mut goes_on = true;
    let terms = from_first.take_while(|line| std::mem::replace(&mut goes_on, line.text.trim_end().ends_with(',')));
    let (number, name) = whole().find_map(|line| split_number(line.text)).unwrap_or_default();
    Some(Ok(Entry { number: number.into(), name, terms: terms.collect(), offset }))
}

/// `A000045 ,0,1,1,2,` or `A000045 (offset 1): 1, 1, 2`
fn stripped<'a>(source: &Source<'a>) -> Option<Result<Entry<'a>, ReadError>> {
    let parts = |line: Line<'a>| {
        let (number, rest) = split_number(line.text)?;
        let offset = rest.trim_start().strip_prefix("(offset").and_then(|rest| rest.split_once(')'));
        let terms = offset.map_or(rest, |(_, terms)| terms).trim_start_matches([' ', '\t', ',', ':', '=']);
        let offset = offset.map(|(offset, _)| line.part(offset.trim_start_matches([' ', ':', '='])));
        is_terms(terms, 2).then(|| (number, offset, line.part(terms)))
    };
    let mut lines = source.lines();
    let first = lines.next()?;
    let (number, offset, terms) = parts(first)?;
    let mut entry = Entry { number: number.into(), terms: vec![terms], offset, ..Entry::default() };
    for line in lines {
        match parts(line) {
            // With no space after the number, these are rows of a table.
            Some(_) if first.text.trim_start()[number.len()..].starts_with(',') => return None,
            Some(_) => return Some(Err(second_entry(line))),
            None => entry.terms.push(line),
        }
    }
    Some(Ok(entry))
}
