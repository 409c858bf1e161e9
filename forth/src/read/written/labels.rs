//! Labels: the names that stand before values, as in `x = 1`, `"input": 1` and `int squares[8] = {`.

use super::tokens::{Kind, Mark, Token};
use crate::read::names::role;

/// Turns each name and its mark into one label. `text` is what the tokens are slices of.
pub(super) fn with_labels<'a>(tokens: Vec<Token<'a>>, text: &'a str) -> Vec<Token<'a>> {
    let mut result: Vec<Token> = Vec::with_capacity(tokens.len());
    for (index, &token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1);
        let name = match token.kind {
            Kind::Mark(Mark::Arrow) if token.cell.text == "=>" => name(&result, Mark::Arrow, next),
            Kind::Mark(Mark::Arrow) => None,
            Kind::Mark(mark) => name(&result, mark, next),
            _ => None,
        };
        match name {
            Some((first, last)) => {
                let mut cell = result[first].cell;
                cell.text = spanning(text, cell.text, result[last].cell.text);
                result.truncate(first);
                result.push(Token { kind: Kind::Label, cell });
            }
            None => result.push(token),
        }
    }
    result.split_inclusive_mut(|token| token.is(Kind::LineEnd)).for_each(label_role);
    result
}

/// The slice of `text` from the start of one of its slices to the end of a later one.
pub(super) fn spanning<'a>(text: &'a str, first: &str, last: &str) -> &'a str {
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    &text[offset(first)..offset(last) + last.len()]
}

/// The first and the last token of the name that `before` ends with. What follows the last is dropped.
fn name(before: &[Token], mark: Mark, next: Option<&Token>) -> Option<(usize, usize)> {
    let last = before.len().checked_sub(1)?;
    let kinds: Vec<_> = before.iter().rev().take(4).map(|token| token.kind).collect();
    let has_role = |index: usize| role(before[index].cell.text).is_some();
    let opens_array = mark == Mark::Equals && next.is_some_and(|next| next.cell.text == "{");
    if opens_array && let Some(array) = array_name(before) {
        return Some((array, array));
    }
    match kinds[..] {
        // `'input' => 1`
        [Kind::Word, Kind::Comma | Kind::Open, ..] if mark == Mark::Arrow && has_role(last) => Some((last, last)),
        _ if mark == Mark::Arrow => None,
        // `number of sides:`
        [Kind::Word, ..] if mark == Mark::Colon => {
            let words = before.iter().rev().take_while(|token| token.is(Kind::Word)).count();
            Some((before.len() - words, last))
        }
        [Kind::Word, ..] => Some((last, last)),
        // `Input 2:`
        [Kind::Value, Kind::Word, ..] if mark == Mark::Colon && has_role(last - 1) => Some((last - 1, last - 1)),
        // `f(x) =`
        [Kind::Close, Kind::Word, Kind::Open, Kind::Word] => Some((last - 3, last)),
        // `squares[] =`
        [Kind::Close, Kind::Open, Kind::Word, ..] => Some((last - 2, last - 2)),
        _ => None,
    }
}

/// The name in `squares[8]` or `cases[][3]`, if `before` ends with that.
fn array_name(before: &[Token]) -> Option<usize> {
    let mut rest = before;
    while let [start @ .., close] = rest
        && close.cell.text == "]"
    {
        rest = &rest[..(start.len().saturating_sub(2)..start.len()).rfind(|&index| start[index].cell.text == "[")?];
    }
    (rest.len() < before.len() && rest.last()?.is(Kind::Word)).then(|| rest.len() - 1)
}

/// `Input` or `Output` at the start of a line of values needs no mark.
fn label_role(line: &mut [Token]) {
    let words = line.iter().take_while(|token| token.is(Kind::Word)).count();
    let (names, rest) = line.split_at_mut(words);
    let is_plain = |token: &Token| matches!(token.kind, Kind::Value | Kind::Run | Kind::Comma | Kind::LineEnd);
    if let [name] = names
        && role(name.cell.text).is_some()
        && rest.iter().all(is_plain)
    {
        name.kind = Kind::Label;
    }
}
