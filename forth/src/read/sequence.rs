//! Integer sequences: the input is the index, and the output is the term.

use super::file_name::FileName;
use super::lines::{Line, Source};
use super::number::{Flaw, Numbers, looks_numeric, refuse_gaps};
use super::{ReadError, ReadOptions, counted, push_item};
use crate::Item;

/// Whether the file is one list of terms: a single line, or lines that commas join.
pub(super) fn is_list(source: &Source, name: &FileName, options: &ReadOptions) -> bool {
    let said_to_be_a_table = name.is_table() || options.outputs.is_some() || !options.columns.is_empty();
    if (said_to_be_a_table && options.offset.is_none()) || name.sequence_number().is_some() {
        return false;
    }
    let mut lines = source.lines().map(|line| line.text.trim()).filter(|text| !matches!(*text, "[" | "{" | "]" | "}"));
    let Some(first) = lines.next() else { return false };
    let starts_with_term = first.trim_start_matches(['[', '{', '(', ' ']).split([',', ';', ' ', '\t']).next();
    let mut is_wrapped =
        || first.ends_with(',') && lines.find(|text| !text.ends_with(',')).is_some() && lines.next().is_none();
    starts_with_term.is_some_and(looks_numeric) && (source.lines().nth(1).is_none() || is_wrapped())
}

/// The line without the brackets around the list, and without the `...` that ends it.
fn terms(line: Line<'_>) -> &str {
    let text = line.text.trim().trim_start_matches(['[', '{', '(']).trim_end_matches([']', '}', ')', ' ']);
    text.trim_end_matches(['.', '…'])
}

pub(super) fn items(source: &Source, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Vec<Item>, ReadError> {
    let mut numbers = Numbers::for_lists(source.lines().map(terms), options, notes);
    // In `1,111,222` the commas could group digits, but a sequence has more than one term.
    if source.lines().flat_map(|line| numbers.split(terms(line))).nth(1).is_none() {
        numbers.separate_at_all_commas();
    }
    let mut sequence = Terms::new(options.offset.unwrap_or(0));
    for line in source.lines() {
        refuse_gaps(terms(line), line)?;
        for text in numbers.split(terms(line)) {
            let term = numbers.value(text, line.number);
            sequence.push(None, term, line.number, |flaw| line.error(text, flaw.cause(text)))?;
        }
    }
    Ok(sequence.finish("a sequence", notes))
}

/// Collects a sequence's terms up to the first that passes 32 bits.
pub(super) struct Terms {
    items: Vec<Item>,
    next_index: Option<i32>,
    /// The line of the first term that is left out, and how many are.
    left_out: Option<(usize, usize)>,
}

impl Terms {
    pub(super) fn new(offset: i32) -> Terms {
        Terms { items: Vec::new(), next_index: Some(offset), left_out: None }
    }

    /// Adds the term with this index, or else with the one after the last.
    pub(super) fn push(
        &mut self,
        index: Option<i32>,
        term: Result<i32, Flaw>,
        line: usize,
        error: impl FnOnce(Flaw) -> ReadError,
    ) -> Result<(), ReadError> {
        match (term, &mut self.left_out) {
            (Ok(_) | Err(Flaw::TooLarge), Some((_, count))) => *count += 1,
            (Err(Flaw::TooLarge), None) if !self.items.is_empty() => self.left_out = Some((line, 1)),
            (Err(flaw), _) => return Err(error(flaw)),
            (Ok(term), None) => {
                let overflow = || ReadError::on_line(line, "the index does not fit in 32 bits: lower --offset");
                let index = index.or(self.next_index).ok_or_else(overflow)?;
                self.next_index = index.checked_add(1);
                push_item(&mut self.items, vec![index], vec![term], line)?;
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, form: &str, notes: &mut Vec<String>) -> Vec<Item> {
        if let (Some(first), Some(last)) = (self.items.first(), self.items.last()) {
            let (count, first, last) = (counted(self.items.len(), "term"), first.inputs[0], last.inputs[0]);
            notes.push(format!("read as {form}: {count}, for n = {first} to {last}"));
            if let Some((line, count)) = self.left_out {
                let count = counted(count, "term");
                notes.push(format!("left out {count}: the one after n = {last}, on line {line}, passes 32 bits"));
            }
        }
        self.items
    }
}
