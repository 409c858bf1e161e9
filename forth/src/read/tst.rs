//! The `.tst` form: `<in> 9 3 </in><out> 1536 </out>`.

use super::lines::{Line, Source, starts_comment};
use super::number::Numbers;
use super::{ReadError, ReadOptions, push_item};
use crate::Item;
use crate::text::shown;

/// The tags of one item, in order. Values stand before the two that close.
const TAGS: [&str; 4] = ["in", "/in", "out", "/out"];

pub(super) fn is_tagged(source: &Source) -> bool {
    let is_tag =
        |rest: &str| tag(rest).is_some() || rest.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("<in "));
    let has_tag = |line: Line| line.text.match_indices('<').any(|(start, _)| is_tag(&line.text[start..]));
    source.sample().any(has_tag)
}

/// The tag that starts the text, as an index in [`TAGS`], and the text after it.
fn tag(text: &str) -> Option<(usize, &str)> {
    let inside = text.strip_prefix('<')?;
    let (name, rest) = inside.split_at(inside.find(['<', '>'])?);
    let letters = || name.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_ascii_lowercase());
    Some((TAGS.iter().position(|tag| letters().eq(tag.chars()))?, rest.strip_prefix('>')?))
}

pub(super) fn items(source: &Source, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<Item>, ReadError> {
    let inside_tags = |line: Line<'_>| line.text.rfind('>').unwrap_or(line.text.len());
    let lists = source.lines().flat_map(|line| line.text[..inside_tags(line)].split(['<', '>']));
    let mut numbers = Numbers::for_lists(lists, options, notes);
    let (mut items, mut sides) = (Vec::new(), [Vec::new(), Vec::new()]);
    // An item may go on over several lines, so these outlive a line.
    let (mut expected, mut start) = (0, 0);
    for line in source.lines() {
        let mut rest = line.text.trim();
        while !(rest.is_empty() || (expected == 0 && starts_comment(rest))) {
            if expected % 2 == 1 && !rest.starts_with('<') {
                let list;
                (list, rest) = rest.split_at(rest.find('<').unwrap_or(rest.len()));
                numbers.stack(list, line, &mut sides[expected / 2])?;
                continue;
            }
            match tag(rest) {
                Some((found, after)) if found == expected => rest = after.trim_start(),
                Some((0, _)) if start < line.number => return Err(unfinished(start, expected)),
                _ => {
                    let found = shown(rest.split_inclusive('>').next().unwrap_or(rest));
                    return Err(line.error(rest, format!("a broken tag: expected `<{}>`, not {found}", TAGS[expected])));
                }
            }
            if expected == 0 {
                start = line.number;
            }
            expected = (expected + 1) % TAGS.len();
            if expected == 0 {
                let [inputs, outputs] = std::mem::take(&mut sides);
                push_item(&mut items, inputs, outputs, start)?;
            }
        }
    }
    if expected == 0 { Ok(items) } else { Err(unfinished(start, expected)) }
}

fn unfinished(line: usize, expected: usize) -> ReadError {
    ReadError::on_line(line, format!("a broken tag: the item has no `<{}>`", TAGS[expected]))
}
