//! Labels: the names that stand before values, as in `x = 1`, `"input": 1` and `int squares[8] = {`.

use super::tokens::{Kind, Mark, Token};
use crate::read::names::{is_one_of, role};

/// Turns each name and its mark into one label. `text` is what the tokens are slices of.
pub(super) fn with_labels<'a>(tokens: Vec<Token<'a>>, text: &'a str) -> Vec<Token<'a>> {
    let mut result: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut is_in_remark = false;
    for (index, &token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1);
        // An explanation is prose to the end of its line.
        is_in_remark |= result.last().is_some_and(|last| last.is(Kind::Label) && last.cell.text == "Explanation");
        is_in_remark &= !token.is(Kind::LineEnd) && !["Input", "Output"].contains(&token.cell.text);
        let name = match token.kind {
            _ if is_in_remark => None,
            Kind::Mark(Mark::Colon) if keys_record(&result, &tokens[index + 1..]) => {
                Some((result.len() - 1, result.len() - 1))
            }
            Kind::Mark(Mark::Arrow) if names_list(&result, &tokens[index + 1..]) => {
                Some((result.len() - 1, result.len() - 1))
            }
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
    let mut labelled = Vec::with_capacity(result.len());
    for line in result.split_inclusive(|token| token.is(Kind::LineEnd)) {
        let (label, rest) = split_role(line);
        labelled.extend(label.iter().chain(rest));
    }
    labelled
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

/// Whether a colon stands between a record and its number: `"7": {"in": 1, "out": 4}`.
fn keys_record(before: &[Token], after: &[Token]) -> bool {
    let mut after = after.iter().take(4).filter(|token| !token.is(Kind::LineEnd));
    before.last().is_some_and(|key| key.is(Kind::Value))
        && after.next().is_some_and(|open| open.cell.text == "{")
        && after.take(2).map(|token| token.kind).eq([Kind::Word, Kind::Mark(Mark::Colon)])
}

/// Whether an arrow stands in a line such as `x -> 1, 2, 3`.
fn names_list(before: &[Token], after: &[Token]) -> bool {
    let mut back = before.iter().rev().map(|token| token.kind);
    let list = [Kind::Value, Kind::Comma, Kind::Value, Kind::Comma, Kind::Value];
    back.next() == Some(Kind::Word)
        && back.next().is_none_or(|kind| kind == Kind::LineEnd)
        && after.iter().take(list.len()).map(|token| token.kind).eq(list)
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

/// `Input`, or `Sample Output 2`, at the start of a line of values needs no mark. Gives its label and the rest.
fn split_role<'t, 'a>(line: &'t [Token<'a>]) -> (Option<Token<'a>>, &'t [Token<'a>]) {
    let is_sample = |word: &Token| word.is(Kind::Word) && is_one_of(word.cell.text, &["sample", "example"]);
    let (name, rest) = match line {
        [sample, name, number, _] if is_sample(sample) && number.is(Kind::Value) => (name, &line[3..]),
        [sample, name, rest @ ..] if is_sample(sample) => (name, rest),
        [name, rest @ ..] => (name, rest),
        [] => return (None, line),
    };
    let is_plain = |token: &Token| matches!(token.kind, Kind::Value | Kind::Run | Kind::Comma | Kind::LineEnd);
    if name.is(Kind::Word) && rest.iter().all(is_plain) && role(name.cell.text).is_some() {
        (Some(Token { kind: Kind::Label, ..*name }), rest)
    } else {
        (None, line)
    }
}
