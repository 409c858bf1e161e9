//! What stands among Forth's tests, `T{ 1 2 ADD -> 3 }T`: the definitions that they test, and `HEX`.

use super::blanked;
use crate::read::lines::{Line, Source};
use crate::read::names::is_one_of;
use crate::read::{Context, ReadError};

fn is_test(line: &Line) -> bool {
    line.text.trim_start().starts_with("T{ ") || line.text.trim_start().starts_with("t{ ")
}

/// `None` unless the text has both tests and colon definitions.
pub(in crate::read) fn without_definitions(source: &Source, context: &mut Context) -> Option<String> {
    source.sample().find(is_test)?;
    let mut is_open = false;
    let is_in_definition = |line: &Line| {
        let is_inside = !is_test(line) && (is_open || line.text.trim_start().starts_with(": "));
        is_open = is_inside && !line.text.split_whitespace().any(|word| word == ";");
        is_inside
    };
    let definitions: Vec<_> = source.lines().filter(is_in_definition).collect();
    context.note_left_out("line", definitions.iter().map(|line| line.shown()).collect());
    (!definitions.is_empty()).then(|| blanked(source.text, definitions))
}

/// Whether the text has tests, and a line `HEX` above them.
pub(in crate::read) fn sets_hexadecimal(source: &Source) -> Result<bool, ReadError> {
    if !source.sample().any(|line| is_test(&line)) {
        return Ok(false);
    }
    let mut is_hex = false;
    let mut of_first_test = None;
    for line in source.lines() {
        if is_one_of(line.text.trim(), &["hex", "decimal"]) {
            is_hex = is_one_of(line.text.trim(), &["hex"]);
        } else if is_test(&line) && *of_first_test.get_or_insert(is_hex) != is_hex {
            return Err(ReadError::on_line(
                line.number,
                "this test is in another base than the first: write all in one",
            ));
        }
    }
    Ok(of_first_test == Some(true))
}
