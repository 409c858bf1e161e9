//! From examples to items: each column's base, unsigned values, terms past 32 bits, and questions.

mod number;
mod numbers;
mod radix;

pub(super) use number::{Whole, are_equal, ascii, is_bare_hex, is_code, is_number, looks_numeric, separates_values};
pub(super) use numbers::Numbers;

use super::examples::{Cell, Example, Examples, Form, Input};
use super::names::printable;
use super::{Context, Radix, ReadError, Reading, counted, first_few};
use crate::{Item, MAX_DEPTH};
use radix::Column;

const MAX_NAME_CHARS: usize = 100;
/// Outputs have grown past 32 bits, rather than gone wrong, if this many came before and the last was this large.
const FEWEST_GROWING: usize = 4;
const LEAST_GROWN: u64 = 1 << 16;

/// Something for each input and each output.
#[derive(Default)]
struct Sides<T> {
    inputs: Vec<T>,
    outputs: Vec<T>,
}

/// An example and its numbers. A question has no outputs.
struct Parsed<'a> {
    example: &'a Example<'a>,
    values: Sides<Whole>,
}

pub(super) fn read(examples: Examples, form: Form, context: &mut Context) -> Result<Reading, ReadError> {
    let radices = radices(&examples, context)?;
    let mut numbers = Numbers::new(examples.list.iter().flat_map(Example::cells).map(|cell| cell.text), context);
    let parsed = examples.list.iter().map(|example| Parsed::new(example, &radices, &mut numbers));
    let parsed = parsed.collect::<Result<Vec<_>, _>>()?;
    let (questions, given): (Vec<_>, Vec<_>) = parsed.iter().partition(|parsed| parsed.example.is_question());

    let is_one_to_one = given.iter().all(|parsed| parsed.values.inputs.len() == 1 && parsed.values.outputs.len() == 1);
    let (fitting, large) = given.split_at(if is_one_to_one { fitting_terms(&given, &form) } else { given.len() });
    refuse_mixed_signs(fitting)?;
    let mut reading = Reading::empty();
    for parsed in fitting {
        let inputs = parsed.inputs(&mut numbers)?;
        let outputs = parsed.outputs(&mut numbers)?;
        reading.task.items.push(Item { inputs, outputs, line: parsed.example.line() });
    }
    for question in questions {
        let inputs = question.inputs(&mut numbers)?;
        if !reading.task.items.is_empty()
            && !reading.task.items.iter().take(100).any(|item| item.inputs.len() == inputs.len())
        {
            let cause = format!("the question has {}, unlike the items", counted(inputs.len(), "input"));
            return Err(ReadError::on_line(question.example.line() as usize, cause));
        }
        reading.questions.push(inputs);
    }
    reading.unsigned = numbers.are_unsigned();
    if is_one_to_one {
        reading.terms = given.iter().map_while(|parsed| parsed.term()).collect();
    }
    reading.input_names = complete_names(&examples.input_names);
    reading.output_names = complete_names(&examples.output_names);
    describe(&reading, &form, large, context);
    Ok(reading)
}

fn radices(examples: &Examples, context: &mut Context) -> Result<Sides<Radix>, ReadError> {
    if let Some(radix) = context.radix {
        return Ok(Sides { inputs: vec![radix; MAX_DEPTH], outputs: vec![radix; MAX_DEPTH] });
    }
    let inputs = examples.list.iter().map(|example| example.inputs.len()).max().unwrap_or(0);
    let outputs = examples.list.iter().map(|example| example.outputs.len()).max().unwrap_or(0);
    let names = (0..inputs).map(|index| examples.input_names.get(index));
    let names = names.chain((0..outputs).map(|index| examples.output_names.get(index)));
    let mut columns: Vec<_> = names.map(|name| Column::new(name.map_or("", String::as_str))).collect();
    for example in &examples.list {
        let written = example.inputs.iter().enumerate().filter_map(|(index, input)| Some((index, input.cell()?)));
        let cells = written.chain((inputs..).zip(example.outputs.iter().copied()));
        cells.for_each(|(index, cell)| columns[index].add(cell));
    }
    let mut radices = radix::radices(columns)?;
    note_radices(&radices, inputs, context);
    Ok(Sides { outputs: radices.split_off(inputs), inputs: radices })
}

fn note_radices(radices: &[Radix], inputs: usize, context: &mut Context) {
    let one = |(index, radix): (usize, &Radix)| match index.checked_sub(inputs) {
        None => format!("input {} as {}", index + 1, radix.name()),
        Some(output) => format!("output {} as {}", output + 1, radix.name()),
    };
    let how = match radices {
        _ if radices.iter().all(|radix| *radix == Radix::Decimal) => return,
        [first, others @ ..] if others.iter().all(|other| other == first) => format!("as {}", first.name()),
        _ => format!("by column, {}", first_few(radices.iter().enumerate().map(one), MAX_DEPTH)),
    };
    context.note(format!("the values are read {how}, by their digits: --radix overrides that"));
}

impl<'a> Parsed<'a> {
    fn new(example: &'a Example, radices: &Sides<Radix>, numbers: &mut Numbers) -> Result<Parsed<'a>, ReadError> {
        let mut values = Sides { inputs: Vec::new(), outputs: Vec::new() };
        for (input, &radix) in example.inputs.iter().zip(&radices.inputs) {
            values.inputs.push(match *input {
                Input::Written(cell) => numbers.whole(cell, radix)?,
                Input::Counted(index) => Whole::Signed(index),
            });
        }
        if !example.is_question() {
            for (&cell, &radix) in example.outputs.iter().zip(&radices.outputs) {
                values.outputs.push(numbers.whole(cell, radix)?);
            }
        }
        Ok(Parsed { example, values })
    }

    fn written_inputs(&self) -> impl Iterator<Item = (Cell<'a>, &Whole)> {
        self.example.inputs.iter().map(|input| input.cell().unwrap_or_default()).zip(&self.values.inputs)
    }

    fn written_outputs(&self) -> impl Iterator<Item = (Cell<'a>, &Whole)> {
        self.example.outputs.iter().copied().zip(&self.values.outputs)
    }

    fn inputs(&self, numbers: &mut Numbers) -> Result<Vec<i32>, ReadError> {
        self.written_inputs().map(|(cell, whole)| in_32_bits(cell, whole, numbers)).collect()
    }

    fn outputs(&self, numbers: &mut Numbers) -> Result<Vec<i32>, ReadError> {
        self.written_outputs().map(|(cell, whole)| in_32_bits(cell, whole, numbers)).collect()
    }

    fn term(&self) -> Option<(i64, String)> {
        Some((self.values.inputs[0].small()?, self.values.outputs[0].exact()?))
    }
}

fn in_32_bits(cell: Cell, whole: &Whole, numbers: &mut Numbers) -> Result<i32, ReadError> {
    match *whole {
        Whole::Signed(value) => Ok(value),
        Whole::Bits(bits) | Whole::Unsigned(bits) => Ok(numbers.pattern(cell, bits)),
        Whole::Large(_) => Err(cell.fault(
            "does not fit in 32 bits: values are in -2147483648..2147483647, or else unsigned, up to 4294967295",
        )),
    }
}

/// How many examples of one input and one output become items. The others have grown past 32 bits.
fn fitting_terms(given: &[&Parsed], form: &Form) -> usize {
    let output = |index: usize| given[index].values.outputs[0].small();
    let is_large = |parsed: &&Parsed| matches!(parsed.values.outputs[0], Whole::Unsigned(_) | Whole::Large(_));
    let Some(first_large) = given.iter().position(is_large).filter(|&first| first > 0) else { return given.len() };
    let could_be_unsigned = (0..given.len()).all(|index| output(index).is_some_and(|value| value >= 0));
    let is_cut = match form {
        // The terms of a generator of random numbers come down again.
        Form::Sequence(_) => {
            !could_be_unsigned || (first_large + 1..given.len()).all(|index| output(index - 1) <= output(index))
        }
        Form::Items(_) => {
            let inputs_rise = given.is_sorted_by_key(|parsed| parsed.values.inputs[0].small().unwrap_or(i64::MIN));
            let has_grown = output(first_large - 1).is_some_and(|last| last.unsigned_abs() >= LEAST_GROWN);
            !could_be_unsigned && inputs_rise && has_grown && first_large >= FEWEST_GROWING
        }
    };
    if is_cut { first_large } else { given.len() }
}

/// A column with both -1 and 4294967295 has more values than 32 bits can tell apart.
fn refuse_mixed_signs(given: &[&Parsed]) -> Result<(), ReadError> {
    let mut negative = [None; 2 * MAX_DEPTH];
    let mut unsigned = [None; 2 * MAX_DEPTH];
    for parsed in given {
        for (column, (cell, whole)) in
            (0..).zip(parsed.written_inputs()).chain((MAX_DEPTH..).zip(parsed.written_outputs()))
        {
            match whole {
                Whole::Signed(..0) => negative[column] = negative[column].or(Some(cell)),
                Whole::Unsigned(_) => unsigned[column] = unsigned[column].or(Some(cell)),
                Whole::Signed(_) | Whole::Bits(_) | Whole::Large(_) => continue,
            }
            if let Some((negative, unsigned)) = negative[column].zip(unsigned[column]) {
                let cause = format!("does not fit in 32 bits, and cannot be unsigned beside {}", negative.shown());
                return Err(unsigned.fault(&cause));
            }
        }
    }
    Ok(())
}

/// The names, if none is missing.
fn complete_names(names: &[String]) -> Vec<String> {
    let names: Vec<_> = names.iter().map(|name| printable(name, MAX_NAME_CHARS)).collect();
    if names.iter().any(String::is_empty) { Vec::new() } else { names }
}

fn describe(reading: &Reading, form: &Form, large: &[&Parsed], context: &mut Context) {
    let items = &reading.task.items;
    let (Some(first), Some(last)) = (items.first(), items.last()) else { return };
    let last_inputs = reading.text_of(&last.inputs);
    context.note(match form {
        Form::Items(how) => format!("read as {}{how}", counted(items.len(), "item")),
        Form::Sequence(what) => {
            let first_inputs = reading.text_of(&first.inputs);
            format!("read as {what}: {}, for n = {first_inputs} to {last_inputs}", counted(items.len(), "term"))
        }
    });
    if let Some(next) = large.first() {
        let count = counted(large.len(), "term");
        let line = next.example.line();
        context.note(format!(
            "{count} after n = {last_inputs}, from line {line}, can only judge an explanation: the first passes 32 bits"
        ));
    }
    if let Some(beyond) = reading.terms.len().checked_sub(items.len()).and_then(|exact| large.get(exact)) {
        let (line, most) = (beyond.example.line(), Reading::MAX_DIGITS);
        context.note(format!("the exact terms end on line {line}, at one that is rounded or has over {most} digits"));
    }
    if !reading.questions.is_empty() {
        let asked = first_few(reading.questions.iter().map(|inputs| format!("`{}`", reading.text_of(inputs))), 4);
        context.note(format!("a `?` asks for the value at {asked}"));
    }
}
