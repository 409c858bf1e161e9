//! The `.tst` form: `<in> 9 3 </in><out> 1536 </out>`.

use super::examples::{Cell, is_question};
use super::lines::{Line, Source, starts_comment};
use super::values::{Numbers, Whole, separates_values};
use super::{Context, DecimalMark, Radix, ReadError, Reading};
use crate::text::shown;
use crate::{Item, MAX_DEPTH, Task, TaskError};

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

pub(super) fn read(source: &Source, context: &mut Context) -> Result<Reading, ReadError> {
    context.note_unused_options();
    let mut items = Items::new(source, context);
    // An item may go on over several lines, so these outlive a line.
    let (mut expected, mut start) = (0, 0);
    for line in source.lines() {
        let mut rest = line.text.trim();
        while !(rest.is_empty() || (expected == 0 && starts_comment(rest))) {
            if expected % 2 == 1 && !rest.starts_with('<') {
                let list;
                (list, rest) = rest.split_at(rest.find('<').unwrap_or(rest.len()));
                items.add_values(list, line, expected / 2)?;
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
                items.end_item(start)?;
            }
        }
    }
    if expected == 0 { Ok(items.finish()) } else { Err(unfinished(start, expected)) }
}

fn unfinished(line: usize, expected: usize) -> ReadError {
    ReadError::on_line(line, format!("a broken tag: the item has no `<{}>`", TAGS[expected]))
}

/// Collects the items from the lists between their tags.
struct Items<'a> {
    numbers: Numbers<'a>,
    radix: Radix,
    /// Whether a comma with no space after it separates values, because some, as in `1,2`, can do nothing else.
    tight_commas: bool,
    /// The inputs and the outputs of the item so far.
    sides: [Vec<i32>; 2],
    /// Whether that item has a `?` for an output.
    is_asked: bool,
    reading: Reading,
}

impl<'a> Items<'a> {
    fn new(source: &Source, context: &'a mut Context) -> Items<'a> {
        let options = context.options;
        let inside_tags = |line: Line<'_>| line.text.rfind('>').unwrap_or(line.text.len());
        let lists = source.lines().flat_map(|line| line.text[..inside_tags(line)].split(['<', '>']));
        let marked: Vec<_> = lists.flat_map(runs).filter(|run| run.contains(['.', ','])).collect();
        let with_points = marked.iter().copied().filter(|run| !run.contains(','));
        let tight_commas = marked.iter().any(|run| run.contains(',') && separates_values(run));
        Items {
            numbers: Numbers::new(with_points, context),
            radix: options.radix.unwrap_or(Radix::Decimal),
            tight_commas: tight_commas && options.decimal_mark != Some(DecimalMark::Comma),
            sides: Default::default(),
            is_asked: false,
            reading: Reading::empty(),
        }
    }

    /// `list` is a slice of `line`, and `side` is 0 for the inputs and 1 for the outputs.
    fn add_values(&mut self, list: &str, line: Line, side: usize) -> Result<(), ReadError> {
        refuse_gaps(list, line)?;
        let tight_commas = self.tight_commas;
        // Columns are counted only for an error, since a line may hold a whole task.
        let cell = |text| Cell { text, line: line.number as u32, column: 0 };
        for run in runs(list) {
            if tight_commas && run.contains(',') && !separates_values(run) {
                self.numbers.note_separated(cell(run));
            }
            for text in run.split(|c| c == ',' && tight_commas) {
                self.add_value(cell(text), side).map_err(|error| line.error(text, error.cause))?;
            }
        }
        Ok(())
    }

    fn add_value(&mut self, cell: Cell, side: usize) -> Result<(), ReadError> {
        if self.sides[side].len() == MAX_DEPTH {
            return Err(cell.error(format!("more than {MAX_DEPTH} values, which is all that the stack holds")));
        }
        if side == 1 && is_question(cell.text) {
            self.is_asked = true;
            return Ok(());
        }
        let value = match self.numbers.whole(cell, self.radix)? {
            Whole::Signed(value) => value,
            Whole::Bits(bits) => self.numbers.pattern(cell, bits),
            Whole::Unsigned(bits) => {
                return Err(
                    cell.fault(&format!("does not fit in 32 bits: in a .tst file, write its pattern as {bits:#X}"))
                );
            }
            Whole::Large(_) => return Err(cell.fault("does not fit in 32 bits: values are in -2147483648..2147483647")),
        };
        self.sides[side].push(value);
        Ok(())
    }

    fn end_item(&mut self, line: usize) -> Result<(), ReadError> {
        let Reading { task, questions, .. } = &mut self.reading;
        if task.items.len() + questions.len() == Task::MAX_ITEMS {
            return Err(ReadError::on_line(line, TaskError::TooMany.to_string()));
        }
        let [inputs, outputs] = std::mem::take(&mut self.sides);
        match std::mem::take(&mut self.is_asked) {
            false => task.items.push(Item { inputs, outputs, line: line as u32 }),
            true if outputs.is_empty() => questions.push(inputs),
            true => return Err(ReadError::on_line(line, "a `?` asks for all of an item's outputs, or for none")),
        }
        Ok(())
    }

    fn finish(mut self) -> Reading {
        self.reading.unsigned = self.numbers.are_unsigned();
        let term = |item: &Item| match (&item.inputs[..], &item.outputs[..]) {
            (&[input], &[output]) => Some((self.reading.value_of(input), self.reading.value_of(output).to_string())),
            _ => None,
        };
        let terms: Option<Vec<_>> = self.reading.task.items.iter().map(term).collect();
        Reading { terms: terms.unwrap_or_default(), ..self.reading }
    }
}

/// Refuses two separators with no value between them. `list` is a slice of `line`.
fn refuse_gaps(list: &str, line: Line) -> Result<(), ReadError> {
    let mut between =
        list.trim_end_matches(|c: char| c == ',' || c == ';' || c.is_whitespace()).split([',', ';']).skip(1);
    between.find(|part| part.trim().is_empty()).map_or(Ok(()), |gap| Err(line.error(gap, "a value is missing here")))
}

/// The parts of a list between spaces and semicolons, without commas at their ends.
fn runs(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c.is_whitespace() || c == ';').map(|run| run.trim_matches(',')).filter(|run| !run.is_empty())
}
