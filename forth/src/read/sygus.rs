//! SyGuS problems that are given by examples: `(constraint (= (f #x01 2) (- 3)))`.

use super::examples::{Cell, Example, Examples, Form};
use super::lines::{Line, Source};
use super::{Context, ReadError, Reading, values};
use crate::text::shown;

/// No constraint on 16 inputs has more brackets and atoms.
const MAX_TOKENS: usize = 128;

/// A constraint. Its values are in the notation of the other forms, which the text does not always have.
struct Equation<'a> {
    function: Cell<'a>,
    inputs: Vec<(Cell<'a>, String)>,
    output: (Cell<'a>, String),
}

pub(super) fn is_problem(source: &Source) -> bool {
    let opens = |line: Line| {
        let command = line.text.trim_start().strip_prefix('(').unwrap_or_default().trim_start();
        ["constraint", "synth-fun", "set-logic", "set-info"].iter().any(|word| command.starts_with(word))
    };
    source.sample().any(opens)
}

pub(super) fn read(source: &Source, context: &mut Context) -> Result<Reading, ReadError> {
    context.note_unused_options();
    let mut equations: Vec<Equation> = Vec::new();
    let mut others = Vec::new();
    let mut tokens = source.all_lines().flat_map(tokens);
    while let Some(first) = tokens.next() {
        let command = command(first, &mut tokens)?;
        if !["constraint", "assert"].contains(&command[1].text) {
            others.push(command[1].shown());
            continue;
        }
        let cause = "this constraint is no example: only those like `(= (f 1 2) 3)` can be read";
        let equation = equation(&command[2..]).ok_or_else(|| first.error(cause))?;
        if let Some(known) = equations.first().filter(|known| known.function.text != equation.function.text) {
            let cause = format!("is a second function, after {}: a file holds one task", known.function.shown());
            return Err(equation.function.fault(&cause));
        }
        equations.push(equation);
    }
    let Some(function) = equations.first().map(|first| first.function.text) else { return Ok(Reading::empty()) };
    let mut examples = Examples { output_names: vec![function.into()], ..Examples::default() };
    for Equation { inputs, output, .. } in &equations {
        examples.push(Example::written(inputs.iter().map(as_cell), vec![as_cell(output)]))?;
    }
    let reading = values::read(examples, Form::Items(format!(" from constraints on {}", shown(function))), context)?;
    context.note_left_out("command", others);
    Ok(reading)
}

fn as_cell<'a>((place, text): &'a (Cell, String)) -> Cell<'a> {
    Cell { text, line: place.line, column: place.column }
}

/// The brackets and atoms of a line, up to its comment.
fn tokens(line: Line<'_>) -> impl Iterator<Item = Cell<'_>> {
    let mut rest = line.text.split(';').next().filter(|_| !line.is_filler()).unwrap_or_default();
    let mut column = line.start;
    let pieces = std::iter::from_fn(move || {
        // A string, or a name between bars, may hold brackets.
        let quote = rest.chars().next().filter(|first| ['"', '|'].contains(first));
        let quoted = quote.map(|quote| rest[1..].find(quote).map_or(1, |length| length + 2));
        let end =
            quoted.or_else(|| rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')')).unwrap_or(rest.len());
        let text;
        (text, rest) = rest.split_at(end.max(rest.chars().next()?.len_utf8()));
        let cell = Cell { text, line: line.number as u32, column: column as u32 };
        column += text.chars().count();
        Some(cell)
    });
    let is_header = line.text.starts_with("#T ");
    pieces.filter(move |cell| !is_header && !cell.text.trim().is_empty())
}

/// Takes the command that `first` opens, and gives its first tokens: at least two.
fn command<'a>(first: Cell<'a>, rest: &mut impl Iterator<Item = Cell<'a>>) -> Result<Vec<Cell<'a>>, ReadError> {
    if first.text != "(" {
        return Err(first.fault("stands outside the commands of this SyGuS problem"));
    }
    let mut kept = vec![first];
    let mut depth = 1;
    while depth > 0 {
        let token = rest.next().ok_or_else(|| first.fault("is never closed: the text may be cut short"))?;
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        kept.extend((kept.len() < MAX_TOKENS).then_some(token));
    }
    Ok(kept)
}

/// `(= (f 1 2) 3))`, with its two sides in either order.
fn equation<'a>(mut tokens: &[Cell<'a>]) -> Option<Equation<'a>> {
    let rest = &mut tokens;
    skip(rest, &["(", "="])?;
    let leading = literal(rest);
    skip(rest, &["("])?;
    let function = *rest.split_off_first()?;
    let inputs = std::iter::from_fn(|| literal(rest)).collect();
    skip(rest, &[")"])?;
    let output = leading.or_else(|| literal(rest))?;
    skip(rest, &[")", ")"]).map(|()| Equation { function, inputs, output })
}

fn skip(tokens: &mut &[Cell], expected: &[&str]) -> Option<()> {
    let start = tokens.split_off(..expected.len())?;
    start.iter().map(|token| token.text).eq(expected.iter().copied()).then_some(())
}

/// Takes `5`, `#x05`, `true`, `(- 5)` or `(_ bv5 32)`.
fn literal<'a>(tokens: &mut &[Cell<'a>]) -> Option<(Cell<'a>, String)> {
    let texts: Vec<_> = tokens.iter().take(5).map(|token| token.text).collect();
    let (text, length) = match texts[..] {
        ["(", "-", digits, ")", ..] => (format!("-{digits}"), 4),
        ["(", "_", bits, _, ")"] => (bits.strip_prefix("bv")?.into(), 5),
        [atom, ..] if atom.starts_with(['#', '-']) || values::is_number(atom) => (atom.into(), 1),
        [truth @ ("true" | "false"), ..] => (truth.into(), 1),
        _ => return None,
    };
    Some((tokens.split_off(..length)?[0], text))
}
