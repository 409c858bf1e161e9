//! The sentences of a question, above its examples and below them. Even those with a number or two hold no item.

use super::blanked;
use crate::read::Context;
use crate::read::lines::{Line, Source};
use crate::read::names::role;
use crate::read::values::{is_bare_hex, is_number, looks_numeric};

/// A sentence has this many words, and as many for each of its numbers.
const WORDS: usize = 3;
/// A line with fewer values than this, under a title, may be one item.
const FEWEST_TERMS: usize = 4;

/// `None` if the text has no prose, or nothing else.
pub(in crate::read) fn without_prose(source: &Source, context: &mut Context) -> Option<String> {
    let is_example = |line: &Line| line.text.contains(char::is_numeric) && !is_sentence(line.text);
    let first = source.lines().find(is_example)?;
    let mut below = Vec::new();
    let mut body = Vec::new();
    for line in source.lines().skip_while(|line| line.number <= first.number) {
        if is_sentence(line.text) || is_greeting(line.text) {
            below.push(line);
        } else {
            body.append(&mut below);
            body.push(line);
        }
    }
    let mut prose = above(source, first, &body);
    prose.extend(lead_in(first, &body));
    prose.append(&mut below);
    if prose.is_empty() || (body.is_empty() && parts(first.text).count() < FEWEST_TERMS) {
        return None;
    }
    context.note_left_out("line", prose.iter().map(|line| line.shown()).collect());
    Some(blanked(source.text, prose))
}

/// The prose before the `first` example. What may name the columns or a list stays.
fn above<'a>(source: &Source<'a>, first: Line<'a>, body: &[Line]) -> Vec<Line<'a>> {
    let has_labels = body.iter().any(|line| line.text.trim_end().ends_with(':'));
    let mut lines: Vec<_> = source.lines().take_while(|line| line.number < first.number).collect();
    let mut prose = Vec::new();
    let mut next = first.number;
    let mut is_nearest = true;
    while let Some(line) = lines.pop() {
        let is_apart = line.number + 1 < std::mem::replace(&mut next, line.number);
        let is_prose = if is_sentence(line.text) {
            let is_label = has_labels && line.text.trim_end().ends_with(':');
            let has_names = line.text.contains(',') && !line.text.contains(char::is_numeric);
            let is_next = prose.is_empty() && (has_names || !is_apart);
            let is_header = is_next && !body.is_empty() && fits_over(line.text, first.text);
            !(is_nearest && (is_label || is_header))
        } else {
            is_nearest && is_apart && is_title(line.text) && !fits_over(line.text, first.text)
        };
        if is_prose { prose.push(line) } else { is_nearest = false }
    }
    prose.reverse();
    prose
}

/// Whether the line has a name for each cell of the row.
fn fits_over(line: &str, row: &str) -> bool {
    match row.trim_end_matches([',', ' ']).matches(',').count() {
        _ if row.trim_start().starts_with(['(', '[', '{']) => false,
        0 => line.split_whitespace().count() == row.split_whitespace().count(),
        commas => line.matches(',').count() == commas,
    }
}

fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty())
}

/// Whether the text is words with single spaces between them, and none of the marks of a table or an example.
fn is_running_text(text: &str) -> bool {
    let is_cramped = |(at, _): (usize, &str)| text[at + 1..].starts_with(char::is_numeric);
    text.starts_with(char::is_alphabetic)
        && !text.contains(['\t', '|', ';', '=', '>', '→', '{', '['])
        && !text.match_indices("  ").any(|(at, _)| !text[..at].ends_with(['.', '?', '!']))
        && !text.match_indices(['(', ',']).any(is_cramped)
        && !parts(text).all(|part| is_bare_hex(part) || looks_numeric(part))
}

pub(super) fn is_sentence(text: &str) -> bool {
    let text = text.trim();
    let is_wordy = || {
        let numbers = parts(text).filter(|part| part.starts_with(char::is_numeric)).count();
        numbers <= WORDS && text.split(' ').count() >= WORDS * numbers.max(1)
    };
    text.ends_with(['.', '?', '!', ':'])
        && !text.ends_with("..")
        && is_running_text(text)
        && is_wordy()
        && !ends_in_value(text)
}

/// As `the next is ?` and `the terms are 1, 2.` do.
fn ends_in_value(text: &str) -> bool {
    let mut words = text.rsplit(' ');
    words.next() == Some("?") || words.next().and_then(|word| word.strip_suffix(',')).is_some_and(is_number)
}

/// `Thanks!`
fn is_greeting(text: &str) -> bool {
    let text = text.trim();
    text.ends_with(['.', '!']) && !text.contains(char::is_numeric) && is_running_text(text)
}

fn is_title(text: &str) -> bool {
    let text = text.trim();
    is_running_text(text) && !text.contains([',', ':', '(']) && text.split(' ').all(|word| role(word).is_none())
}

/// The words before one run of terms, where they have a number of their own or the run is wrapped: `The first 10
/// are`. An exercise's number is such a word too.
fn lead_in<'a>(first: Line<'a>, body: &[Line]) -> Option<Line<'a>> {
    let starts_as_term = |text: &str| text.trim_start_matches(['-', '\u{2212}']).starts_with(char::is_numeric);
    let words = || first.text.split_inclusive(' ');
    let length = words().take_while(|word| !(starts_as_term(word) && word.contains(','))).map(str::len).sum();
    let (lead, terms) = first.text.split_at(length);
    let goes_on = |line: &Line| line.text.trim_end().ends_with(',');
    let is_numbering = lead.trim().strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u32>().is_ok());
    let is_run = match body {
        [] if is_numbering => true,
        [] => is_running_text(lead.trim()) && lead.split(' ').any(is_number) && terms.matches(',').count() >= WORDS,
        [middle @ .., last] => {
            let are_terms = body.iter().all(|line| starts_as_term(line.text.trim_start()));
            are_terms && goes_on(&first) && middle.iter().all(goes_on) && !goes_on(last)
        }
    };
    let is_closed = lead.matches(['(', '[', '{']).count() == lead.matches([')', ']', '}']).count();
    let ends_in_word =
        lead.split_whitespace().next_back().is_some_and(|last| !starts_as_term(last) && !last.ends_with(','));
    let is_lead = lead.trim_start().starts_with(char::is_alphabetic) && is_closed && ends_in_word;
    (is_run && (is_lead || is_numbering) && !terms.is_empty()).then_some(Line { text: lead, ..first })
}
