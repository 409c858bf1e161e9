//! Items as people type them: `1 2 -> 3`, `(1, 2) => 3` or `f(1, 2) = 3`.

use super::lines::{Line, Source};
use super::number::{Numbers, looks_numeric};
use super::{ReadError, ReadOptions, counted, first_few, push_item};
use crate::Item;

/// Of those that overlap, the longer comes first.
const ARROWS: [&str; 11] = ["-->", "==>", "->", "\u{2212}>", "–>", "=>", "→", "↦", "⇒", "==", "="];

pub(super) fn has_arrows(source: &Source) -> bool {
    let is_list = |side: &str| side.split([' ', '\t', ',', ';']).all(|part| part.is_empty() || looks_numeric(part));
    let is_item = |[inputs, outputs]: [&str; 2]| is_list(inputs) && is_list(outputs) && !outputs.is_empty();
    let count = |wanted: &dyn Fn(Line) -> bool| source.sample().filter(|line| wanted(*line)).count();
    let items = count(&|line| sides(line).is_some_and(is_item));
    // A table's title may look like an item, but then its rows outnumber it.
    items > 0 && items >= count(&|line| is_list(line.text))
}

/// The two sides of the line's arrow, without a comment, a function's name or brackets.
fn sides(line: Line<'_>) -> Option<[&str; 2]> {
    let text = ["#", "//", "\\"].iter().fold(line.text, |text, mark| text.split(mark).next().unwrap_or(text));
    let (inputs, outputs) = ARROWS.iter().find_map(|arrow| text.split_once(arrow))?;
    let call = inputs.find('(').filter(|&open| {
        let name = inputs[..open].trim();
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    });
    Some([&inputs[call.unwrap_or(0)..], outputs].map(unbracketed))
}

/// The text inside one pair of brackets, if they enclose it all.
fn unbracketed(text: &str) -> &str {
    let text = text.trim().trim_end_matches([',', ';']);
    let inside = |(open, close)| text.strip_prefix::<char>(open)?.strip_suffix::<char>(close);
    [('(', ')'), ('[', ']')].into_iter().find_map(inside).unwrap_or(text)
}

pub(super) fn items(source: &Source, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<Item>, ReadError> {
    let is_title = |line: &Line| !line.text.split(|c: char| !c.is_alphanumeric()).any(looks_numeric);
    let titles = source.lines().take_while(is_title).count();
    if titles > 0 {
        let lines = first_few(source.lines().take(titles).map(Line::shown), 3);
        notes.push(format!("left out above the items: {lines}"));
    }
    let mut numbers = Numbers::for_lists(source.lines().skip(titles).filter_map(sides).flatten(), options, notes);
    let mut items = Vec::new();
    for line in source.lines().skip(titles) {
        let missing = || ReadError::on_line(line.number, "no arrow: an item is written like `1 2 -> 3`");
        let ([left, right], mut inputs, mut outputs) = (sides(line).ok_or_else(missing)?, Vec::new(), Vec::new());
        numbers.stack(left, line, &mut inputs)?;
        numbers.stack(right, line, &mut outputs)?;
        if outputs.is_empty() {
            return Err(line.error(right, "no output after the arrow"));
        }
        push_item(&mut items, inputs, outputs, line.number)?;
    }
    if let Some(first) = items.first() {
        let (inputs, outputs) = (counted(first.inputs.len(), "input"), counted(first.outputs.len(), "output"));
        notes.push(format!(
            "read as {} with arrows; the first has {inputs} and {outputs}",
            counted(items.len(), "item")
        ));
    }
    Ok(items)
}
