//! Lists without names: rows in brackets, and one run of terms.

use super::tokens::{Kind, Token, closing, has, values};
use super::{is_value, lines_of, note_words, refuse_gaps, with_thousands};
use crate::read::examples::{Cell, Example, Examples, Form, is_question};
use crate::read::names::is_one_of;
use crate::read::oeis::is_sequence_number;
use crate::read::{Context, Layout, ReadError, Reading, shapes, values};

/// The values and the groups in brackets that the tokens have at their top level.
pub(super) fn elements<'t, 'a>(mut tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut elements = Vec::new();
    while let Some(first) = tokens.first() {
        let end = if first.is(Kind::Open) { closing(tokens).map_or(tokens.len(), |close| close + 1) } else { 1 };
        if first.is(Kind::Value) || (first.is(Kind::Open) && end > 2) {
            elements.push(&tokens[..end]);
        }
        tokens = &tokens[end..];
    }
    elements
}

/// The tokens inside any brackets that enclose all the values.
pub(super) fn unwrapped<'t, 'a>(mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while let [[_, inside @ .., _]] = elements(tokens)[..] {
        tokens = inside;
    }
    tokens
}

pub(super) fn read<'a>(tokens: &[Token<'a>], text: &'a str, context: &mut Context) -> Result<Reading, ReadError> {
    let tokens = without_last_mark(tokens);
    let inside = unwrapped(tokens);
    let elements = elements(inside);
    // A remark in brackets may follow a run of terms, and so may `(?)`.
    let is_remark = |element: &[Token]| values(element).iter().all(|value| is_question(value.text));
    let is_run = elements.first().is_some_and(|first| first.len() == 1);
    let groups = elements.iter().filter(|element| element.len() > 1 && !(is_run && is_remark(element))).count();
    let joined;
    let rows = if context.options.layout == Some(Layout::Sequence) {
        Vec::new()
    } else if groups == 0 {
        joined = if has(inside, Kind::Comma) { with_thousands(inside, text) } else { inside.to_vec() };
        unbracketed_rows(&joined)
    } else if groups == elements.len() {
        elements
    } else {
        lines_of(inside).filter(|line| has(line, Kind::Value)).collect()
    };
    match rows[..] {
        [] => terms(tokens, text, context.options.offset, context),
        [row] => Err(row[0]
            .cell
            .error("values and lists are mixed here: put each item in brackets, or on a line of its own")),
        _ => read_rows(&rows, context),
    }
}

/// The tokens without a `?` that ends the sentence around a list in brackets.
fn without_last_mark<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    match tokens {
        [.., close, mark, _] if close.is(Kind::Close) && mark.cell.text == "?" && close.gap_to(mark) == 0 => {
            &tokens[..tokens.len() - 2]
        }
        _ => tokens,
    }
}

/// The rows of a list with two kinds of separator, such as `1, 4; 2, 7` or `1 4, 2 7`. A plain list has none.
fn unbracketed_rows<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let split = |ends_row: &dyn Fn(&Token, &Token) -> bool| {
        let rows: Vec<_> = tokens.chunk_by(|a, b| !ends_row(a, b)).filter(|row| has(row, Kind::Value)).collect();
        let long = rows.iter().filter(|row| values(row).len() > 1).count();
        (rows.len() > 1 && long + 1 >= rows.len().max(3)).then_some(rows)
    };
    let is_wrapped = lines_of(tokens).any(|line| line.iter().rev().nth(1).is_some_and(|last| last.is(Kind::Comma)));
    split(&|a, _| a.is(Kind::Semicolon))
        .or_else(|| split(&|a, _| a.is(Kind::LineEnd)).filter(|_| !is_wrapped && !has(tokens, Kind::Comma)))
        .or_else(|| split(&|a, b| is_value(a) && is_value(b)).filter(|_| !is_wrapped))
        .or_else(|| split(&|a, _| a.is(Kind::Comma)))
        .unwrap_or_default()
}

fn read_rows(mut rows: &[&[Token]], context: &mut Context) -> Result<Reading, ReadError> {
    let words = |row: &[Token]| row.iter().filter(|token| token.is_text() && !token.is_bar()).count();
    let mut names = Vec::new();
    if !has(rows[0], Kind::Value) {
        names = rows[0].iter().filter(|token| token.is(Kind::Word)).map(|token| token.cell.text).collect();
        rows = &rows[1..];
    }
    // A word in every row names it. In only some, it stands for a value.
    let fewest = rows.iter().map(|row| words(row)).min().unwrap_or(0);
    for row in rows {
        refuse_gaps(row)?;
        let is_stray = |token: &&Token| {
            (token.is(Kind::Symbol) && !token.is_bar()) || (token.is(Kind::Word) && words(row) > fewest)
        };
        if let Some(stray) = row.iter().find(is_stray) {
            return Err(stray.cell.fault("is not a number"));
        }
        if !has(row, Kind::Value) {
            return Err(row[0].cell.error("a row without numbers"));
        }
    }
    note_words(
        rows.iter().copied().flatten().filter(|token| token.is_text() && !token.is_bar()).map(|token| token.cell),
        context,
    );
    if let Some(sides) = rows.iter().map(|row| two_sides(row)).collect::<Option<Vec<_>>>() {
        context.note_unused_options();
        let mut examples = Examples::default();
        sides.into_iter().try_for_each(|example| examples.push(example))?;
        return values::read(examples, Form::Items(", each a pair of inputs and outputs".into()), context);
    }
    if fewest > 0 || names.len() != values(rows[0]).len() {
        context.note_left_out("name", names.drain(..).map(crate::text::shown).collect());
    }
    shapes::read_rows(rows.iter().map(|row| values(row)).collect(), &names, context)
}

/// A row such as `((1, 2), 3)`.
fn two_sides<'a>(row: &[Token<'a>]) -> Option<Example<'a>> {
    let [inputs, outputs] = elements(unwrapped(row))[..] else { return None };
    (inputs.len() > 1 || outputs.len() > 1).then(|| Example::written(values(inputs), values(outputs)))
}

/// Reads all the values as the terms of one sequence. Words may stand before them and after them.
pub(super) fn terms<'a>(
    tokens: &[Token<'a>],
    text: &'a str,
    offset: Option<i32>,
    context: &mut Context,
) -> Result<Reading, ReadError> {
    refuse_gaps(tokens)?;
    let is_separated = has(tokens, Kind::Comma) || has(tokens, Kind::Semicolon);
    let tokens = if is_separated { with_thousands(tokens, text) } else { tokens.to_vec() };
    let is_number = |token: &Token| is_value(token) && !is_question(token.cell.text);
    let first = tokens.iter().position(is_number).unwrap_or(0);
    let last = tokens.iter().rposition(is_number).unwrap_or(0);
    for (index, token) in tokens.iter().enumerate() {
        let is_inside = (first..last).contains(&index);
        let is_near = index + 1 == first && token.is(Kind::Symbol);
        let is_code = token.is(Kind::Word)
            && token.cell.text.contains(char::is_numeric)
            && index > first
            && !is_sequence_number(token.cell.text);
        match token.kind {
            Kind::Ellipsis if is_inside => {
                return Err(token.cell.fault("hides terms, so the later ones have no index: remove those"));
            }
            _ if token.is_bar() => {}
            Kind::Word if is_one_of(token.cell.text, &["and"]) => {}
            Kind::Word | Kind::Symbol | Kind::Label | Kind::Mark(_) if is_inside || is_code || is_near => {
                return Err(token.cell.fault("is not a number"));
            }
            _ => {}
        }
    }
    note_words(tokens.iter().filter(|token| token.is_text() && !token.is_bar()).map(|token| token.cell), context);
    // The `?` that ends a question, in words or with a blank to fill in, is no term.
    let ends_question = |before: &Token, token: &Token| {
        !is_number(token) && (before.is(Kind::Word) || (before.cell.text.starts_with('_') && token.cell.text == "?"))
    };
    let is_term =
        |&index: &usize| is_value(&tokens[index]) && (index == 0 || !ends_question(&tokens[index - 1], &tokens[index]));
    let terms: Vec<Cell> = (0..tokens.len()).filter(is_term).map(|index| tokens[index].cell).collect();
    values::read(Examples::of_terms(terms, offset)?, Form::Sequence("a sequence"), context)
}
