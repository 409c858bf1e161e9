//! Bullets, numbering and an interpreter's prompts, which belong to a list and not to its entries.

use std::borrow::Cow;

use super::blanked;
use super::prose::is_sentence;
use crate::read::Context;
use crate::read::lines::{Line, lines};
use crate::read::names::{is_one_of, role};
use crate::text::shown;

const BULLETS: [char; 10] = ['-', '*', '+', '>', '•', '◦', '‣', '·', '–', '—'];
/// Words that number an example, as in `Example 2:`.
const HEADINGS: [&str; 8] = ["example", "ex", "test", "test case", "case", "sample", "pair", "trial"];
/// These do so only before an example with a mark: `Row 2: 1 2 1` is the row of a triangle.
const WEAK_HEADINGS: [&str; 8] = ["item", "step", "row", "line", "no", "q", "question", "problem"];
const ROMAN: [&str; 20] = [
    "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv", "xvi", "xvii",
    "xviii", "xix", "xx",
];
/// No marker is longer.
const MAX_MARKER_CHARS: usize = 32;

/// The start of a line that is no part of its entry.
struct Marker<'a> {
    line: Line<'a>,
    /// In bytes, from the line's start.
    end: usize,
    /// Its place in the list, if it gives one.
    number: Option<u32>,
}

impl<'a> Marker<'a> {
    /// The marker that ends where `rest`, the end of the line, starts.
    fn before(rest: &str, line: Line<'a>, number: Option<u32>) -> Marker<'a> {
        Marker { line, end: line.text.len() - rest.len(), number }
    }

    fn text(&self) -> &'a str {
        &self.line.text[..self.end]
    }

    fn entry(&self) -> &'a str {
        self.line.text[self.end..].trim()
    }
}

pub(in crate::read) fn without_markers<'a>(text: &'a str, context: &mut Context) -> Cow<'a, str> {
    let mut text = Cow::Borrowed(text);
    // A list may be quoted, as in `> - 1 -> 4`.
    for find in [bullets, bullets, numbering, headings, prompts] {
        let markers = find(&text);
        if let Some(first) = markers.first().filter(|first| first.number.is_some()) {
            let marker = shown(first.text().trim());
            context.note(format!(
                "line {}: {marker} and the like number the entries, and are left out",
                first.line.number
            ));
        }
        if !markers.is_empty() {
            text = Cow::Owned(blanked(&text, markers.iter().map(|marker| Line { text: marker.text(), ..marker.line })));
        }
    }
    text
}

/// The markers of a list of two or more, unless a line without one starts with a number: then they may be signs.
fn list<'a>(text: &'a str, marker: impl Fn(Line<'a>) -> Option<Marker<'a>>) -> Vec<Marker<'a>> {
    let mut markers = Vec::new();
    for line in lines(text) {
        let unsigned = line.text.trim_start().trim_start_matches(['-', '+', '\u{2212}']);
        match marker(line) {
            Some(marker) => markers.push(marker),
            None if unsigned.starts_with(char::is_numeric) => return Vec::new(),
            None => {}
        }
    }
    if markers.len() < 2 { Vec::new() } else { markers }
}

fn bullets(text: &str) -> Vec<Marker<'_>> {
    list(text, |line| {
        let rest = line.text.trim_start().strip_prefix(BULLETS)?;
        (rest.starts_with(char::is_whitespace) && !line.is_filler()).then(|| Marker::before(rest, line, None))
    })
}

/// `1.`, `1)`, `(1)`, `[1]`, `#1`, `a)`, `ii.`; and `1:` before an entry that has a mark of its own.
fn numbering(text: &str) -> Vec<Marker<'_>> {
    let markers = list(text, numbered);
    let counts_up = markers.windows(2).all(|pair| pair[0].number.map(|number| number + 1) == pair[1].number);
    let is_constant = markers.iter().all(|marker| marker.number == Some(1));
    let is_certain = counts_up || is_constant || markers.iter().all(|marker| has_mark(marker.entry()));
    // Comments can be numbered too, among items that are not.
    let is_item = |line: Line| !line.is_comment() && holds_several_values(line.text) && !is_sentence(line.text);
    let are_comments = markers.iter().any(|marker| marker.line.is_comment()) && lines(text).any(is_item);
    // Beside a single value, the number is the index of a term.
    let are_indices = !markers.iter().any(|marker| holds_several_values(marker.entry()))
        && markers.iter().all(|marker| marker.text().trim_start().starts_with(char::is_numeric));
    if is_certain && !are_comments && !are_indices { markers } else { Vec::new() }
}

fn numbered(line: Line<'_>) -> Option<Marker<'_>> {
    let start = line.text.trim_start();
    let inside = start.strip_prefix(['(', '[', '#']).unwrap_or(start);
    let (label, rest) = inside.split_at(inside.find(|c: char| !c.is_ascii_alphanumeric())?);
    let number = match label.as_bytes() {
        [letter @ b'a'..=b'z'] => u32::from(letter - b'a') + 1,
        _ if ROMAN.contains(&label) => (1..).zip(ROMAN).find(|(_, roman)| *roman == label)?.0,
        _ => label.parse().ok().filter(|number| *number < u32::MAX)?,
    };
    let entry = match start.chars().next()? {
        '(' => rest.strip_prefix(')')?,
        '[' => rest.strip_prefix(']')?,
        '#' => rest.strip_prefix([':', '.', ')']).unwrap_or(rest),
        first if first.is_numeric() && rest.starts_with(':') && has_mark(&rest[1..]) => &rest[1..],
        _ => rest.strip_prefix(".)").or(rest.strip_prefix(['.', ')']))?,
    };
    let next = entry.split_whitespace().next()?;
    let is_arrow =
        next.starts_with(['=', ':', '→', '↦', '⇒']) || next.trim_start_matches('-').starts_with('>') || next == "|->";
    // Some programs write every whole number with a point: `1. 2. 3.`
    let is_float = rest.starts_with('.') && next.strip_suffix('.').is_some_and(|whole| whole.parse::<i64>().is_ok());
    // With no space after it, a marker could be the start of `1.5`, or the inputs of `(1)->4`.
    let is_glued = entry.starts_with(char::is_alphabetic)
        || (rest.starts_with(')') && entry.starts_with(|c: char| c.is_numeric() || c == '-'));
    let is_marker = (entry.starts_with(char::is_whitespace) || (is_glued && has_mark(entry))) && !is_arrow && !is_float;
    is_marker.then(|| Marker::before(entry, line, Some(number)))
}

/// `Example 2:`, before an example or above it.
fn headings(text: &str) -> Vec<Marker<'_>> {
    lines(text).filter_map(heading).collect()
}

fn heading(line: Line<'_>) -> Option<Marker<'_>> {
    let start = line.text.trim_start().trim_start_matches("**");
    let (digit, _) = start.char_indices().take(MAX_MARKER_CHARS).find(|(_, c)| !c.is_alphabetic() && *c != ' ')?;
    let (name, rest) = start.split_at(digit);
    let is_strong = is_one_of(name.trim_end(), &HEADINGS);
    if !is_strong && !is_one_of(name.trim_end(), &WEAK_HEADINGS) {
        return None;
    }
    let rest = rest.trim_start_matches(['.', ' ', '#']);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = rest[..rest.len() - after.len()].parse().ok()?;
    let entry = after.strip_prefix([':', '.', ')']).or(after.trim().is_empty().then_some(after))?;
    let entry = entry.trim_start_matches("**");
    let opens_example = has_mark(entry) || entry.split_whitespace().next().is_none_or(|first| role(first).is_some());
    let opens_example = opens_example || (is_strong && holds_several_values(entry));
    (opens_example && !entry.starts_with(char::is_numeric)).then(|| Marker::before(entry, line, Some(number)))
}

/// `In [2]:` and `Out[2]=`, in a session that calls a function.
fn prompts<'a>(text: &'a str) -> Vec<Marker<'a>> {
    let prompt = |line: Line<'a>| {
        let (head, rest) = line.text.trim_start().split_once(']')?;
        let (name, number) = head.split_once('[')?;
        let entry = [":=", ":", "="].iter().find_map(|mark| rest.strip_prefix(mark))?;
        let is_prompt = ["In", "In ", "Out"].contains(&name) && number.parse::<u32>().is_ok();
        is_prompt.then(|| Marker::before(entry, line, None))
    };
    let markers: Vec<_> = lines(text).filter_map(prompt).collect();
    let has_call = markers.iter().any(|marker| marker.entry().starts_with(char::is_alphabetic));
    if has_call { markers } else { Vec::new() }
}

fn has_mark(entry: &str) -> bool {
    entry.contains(['=', '→', '↦', '⇒']) || entry.contains("->")
}

fn holds_several_values(entry: &str) -> bool {
    let parts = entry.split(|c: char| !c.is_alphanumeric() && c != '?');
    parts.filter(|part| part.contains(|c: char| c.is_numeric() || c == '?')).nth(1).is_some()
}
