//! Calls and their values, in any notation: `f(1) = 4`, `assertEquals(4, f(1))`, `(= (f 1) 4)`.

use std::ops::Range;

use super::tokens::{Kind, Token, has, values};
use super::{is_value, statements::Statement};
use crate::read::ReadError;
use crate::read::examples::Cell;
use crate::read::names::{has_word, is_one_of};
use crate::read::values::is_number;

/// Calls that only wrap a value.
const WRAPPERS: [&str; 6] = ["some", "ok", "just", "int", "tuple", "equalto"];
/// Words and symbols that make a line something other than an equation.
const NEGATIONS: [&str; 5] = ["not", "ne", "distinct", "greater", "less"];
/// Words that ask for the value of the call after them.
const REQUESTS: [&str; 6] = ["find", "compute", "calculate", "determine", "evaluate", "predict"];
/// No call has more tokens, even with each argument named and on a line of its own.
const MAX_CALL_TOKENS: usize = 100;

pub(super) struct Call<'a> {
    pub(super) name: Cell<'a>,
    /// Its tokens, with its name and its brackets.
    span: Range<usize>,
}

/// The call whose first token is at `start`, if its arguments are all values.
fn call_at<'a>(line: &[Token<'a>], start: usize) -> Option<Call<'a>> {
    let [first, second, third, ..] = &line[start..] else { return None };
    let name = match (first.kind, second.kind) {
        (Kind::Word, Kind::Open) if second.cell.text == "{" && !first.cell.text.ends_with('_') => return None,
        (Kind::Word, Kind::Open) if first.gap_to(second) == 0 || (start == 0 && second.cell.text == "(") => first.cell,
        (Kind::Open, Kind::Word) if first.cell.text == "(" && is_value(third) && line[0].is(Kind::Open) => second.cell,
        _ => return None,
    };
    // What follows `).` is a matcher, such as `toBe(4)`.
    let is_matcher = start > 0 && line[start - 1].is(Kind::Ellipsis) && line[start - 1].gap_to(first) == 0;
    let mut depth = 1;
    let mut has_argument = false;
    for (index, token) in line.iter().enumerate().skip(start + 2).take(MAX_CALL_TOKENS) {
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth -= 1,
            Kind::Value | Kind::Run => has_argument = true,
            Kind::Comma | Kind::Semicolon | Kind::Label | Kind::LineEnd => {}
            _ => return None,
        }
        if depth == 0 {
            let is_call = has_argument && !is_matcher && !is_one_of(name.text.rsplit('.').next()?, &WRAPPERS);
            return is_call.then_some(Call { name, span: start..index + 1 });
        }
    }
    None
}

/// The calls of the first function that the line calls.
pub(super) fn calls<'a>(line: &[Token<'a>]) -> Vec<Call<'a>> {
    let mut calls: Vec<Call> = Vec::new();
    for start in 0..line.len() {
        if calls.last().is_none_or(|last| last.span.end <= start) {
            let is_same = |call: &Call| calls.first().is_none_or(|first| is_one_of(call.name.text, &[first.name.text]));
            calls.extend(call_at(line, start).filter(is_same));
        }
    }
    calls
}

pub(super) fn has_call(line: &[Token]) -> bool {
    (0..line.len()).any(|start| call_at(line, start).is_some())
}

/// Whether the line has a call and a value beside it, unlike `Point(1, 4)` and `array([1, 4])`.
pub(super) fn has_result(line: &[Token]) -> bool {
    let calls = calls(line);
    let inside: usize = calls.iter().map(|call| values(&line[call.span.clone()]).len()).sum();
    let is_field = line.iter().any(|token| token.is(Kind::Label)) && line.iter().all(|token| token.mark().is_none());
    !calls.is_empty() && ((inside < values(line).len() && !is_field) || commented_result(line).is_some())
}

/// The value in a comment such as `// => 4`.
fn commented_result<'a>(line: &[Token<'a>]) -> Option<Cell<'a>> {
    let comment = line.last()?.cell;
    let text = comment.text.trim_start_matches(|c: char| c.is_alphabetic() || " :=>→➞".contains(c));
    let text = text.strip_prefix("->").unwrap_or(text).trim();
    is_number(text).then_some(Cell { text, ..comment })
}

/// One statement for each call. Its outputs are empty if the line does not give them.
pub(super) fn statements<'t, 'a>(
    line: &'t [Token<'a>],
    calls: &[Call<'a>],
) -> Result<Vec<Statement<'t, 'a>>, ReadError> {
    let name = calls[0].name.text;
    let is_negation = |token: &&Token| match token.kind {
        Kind::Word => {
            token.cell.text != name && !token.cell.text.contains(' ') && has_word(token.cell.text, &NEGATIONS)
        }
        _ => matches!(token.cell.text, "!=" | "≠" | "<" | "<=" | ">=") && token.is(Kind::Symbol),
    };
    if let Some(negation) = line.iter().find(is_negation) {
        return Err(negation.cell.fault("makes this no example: only equations can be read"));
    }
    let before =
        |index: usize| &line[index.checked_sub(1).map_or(0, |last| calls[last].span.end)..calls[index].span.start];
    let after =
        |index: usize| &line[calls[index].span.end..calls.get(index + 1).map_or(line.len(), |next| next.span.start)];
    let results_lead = has(before(0), Kind::Value);
    if let Some(extra) = values(after(calls.len() - 1)).first().filter(|_| results_lead) {
        return Err(extra.fault("is a value too many: there is another before the call"));
    }
    if let Some(outer) = before(0).windows(2).find(|pair| pair[0].cell.text == name && pair[1].is(Kind::Open)) {
        return Err(outer[0].cell.fault("is called on something other than plain values"));
    }
    let statement = |(index, call): (usize, &Call<'a>)| {
        let result = if results_lead { before(index) } else { after(index) };
        refuse_formula(result, results_lead)?;
        let mut statement = Statement::new(&line[call.span.clone()], result, call.name);
        if statement.outputs.is_empty() && calls.len() == 1 {
            statement.outputs.extend(commented_result(line));
        }
        let request = before(index).iter().find(|token| is_one_of(token.cell.text, &REQUESTS));
        if let Some(request) = request.filter(|_| statement.outputs.is_empty()) {
            statement.outputs.push(Cell { text: "?", ..request.cell });
        }
        Ok(statement)
    };
    calls.iter().enumerate().map(statement).collect()
}

/// Refuses all but separators and brackets among a call's outputs, and operators between them and the call.
fn refuse_formula(result: &[Token], leads: bool) -> Result<(), ReadError> {
    let Some(first) = result.iter().position(is_value) else { return Ok(()) };
    let last = result.iter().rposition(is_value).unwrap_or(first);
    let among = result[first..last].iter().find(|token| token.is_text() || token.mark().is_some());
    let near = if leads { &result[first.saturating_sub(1)..] } else { &result[..result.len().min(last + 2)] };
    let stray = among.or(near.iter().find(|token| token.is(Kind::Symbol) && !token.is_bar()));
    stray.map_or(Ok(()), |token| Err(token.cell.fault("is not a number: a call's value is written as plain numbers")))
}
