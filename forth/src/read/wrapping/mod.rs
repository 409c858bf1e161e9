//! What is wrapped around pasted examples: `markup`, sentences of `prose`, a list's `markers`, and the code
//! among `forth_tests`.
//!
//! Each is overwritten with spaces before any reader sees the text, so that the places in messages still hold.

mod forth_tests;
mod markers;
mod markup;
mod prose;

pub(super) use forth_tests::{sets_hexadecimal, without_definitions};
pub(super) use markers::without_markers;
pub(super) use markup::without_markup;
pub(super) use prose::without_prose;

use super::lines::{Line, lines};

/// The text with the starts of some lines overwritten. `starts` are in order, and each is a prefix of its line.
fn blanked<'a>(text: &str, starts: impl IntoIterator<Item = Line<'a>>) -> String {
    let mut starts = starts.into_iter().peekable();
    let mut result = String::with_capacity(text.len());
    for line in lines(text) {
        let end = starts.next_if(|start| start.number == line.number).map_or(0, |start| start.text.len());
        result.extend(line.text[..end].chars().map(|c| if c == '\t' { c } else { ' ' }));
        result.extend([&line.text[end..], "\n"]);
    }
    result
}
