//! What programmers add to their values: the types in a declaration, line ends within an assertion, and the same
//! number again in another base.

use super::is_value;
use super::tokens::{Kind, Mark, Token, closing};
use crate::read::names::{has_word, is_one_of};
use crate::read::values::are_equal;

/// No declaration has more tokens before its values, and no assertion in all.
const MOST_TOKENS: usize = 80;
/// What tells `xs: list[int] = [` from `Input: xs = [`.
const TYPES: [&str; 8] = ["list", "dict", "tuple", "vec", "array", "map", "number", "sequence"];

/// `let xs: [i32; 3] = &[1, 2, 3]` becomes `xs = [1, 2, 3]`.
pub(super) fn simplified(tokens: Vec<Token>) -> Vec<Token> {
    let mut result: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut rest = &tokens[..];
    while let Some(&first) = rest.first() {
        let near = &rest[..rest.len().min(MOST_TOKENS)];
        let starts_line = result.last().is_none_or(|last| last.is(Kind::LineEnd));
        if starts_line && let Some((name, mark, values)) = declaration(near) {
            result.extend(name);
            result.push(near[mark]);
            rest = &rest[values..];
        } else if starts_line && let Some(length) = wrapped_assertion(near) {
            result.extend(near[..length].iter().filter(|token| !token.is(Kind::LineEnd)));
            rest = &rest[length..];
        } else {
            result.push(first);
            rest = &rest[restated_length(near).unwrap_or(1)..];
        }
    }
    result
}

/// For a line that declares a list: the tokens of its name, the place of its `=`, and where its values start.
fn declaration<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(&'t [Token<'a>], usize, usize)> {
    tokens.first().filter(|first| first.is(Kind::Word))?;
    let mark = tokens.iter().position(|token| token.is(Kind::LineEnd) || token.mark() > Some(Mark::Colon))?;
    if !tokens[mark].is(Kind::Mark(Mark::Equals)) || tokens[mark].cell.text.starts_with("==") {
        return None;
    }
    let name = match tokens[..mark].iter().position(|token| token.mark().is_some()) {
        Some(colon) => {
            let after = tokens[colon + 1];
            let is_type = ["[", "&"].contains(&after.cell.text) || is_one_of(after.cell.text, &TYPES);
            let is_name = tokens[..colon].iter().all(|token| token.is(Kind::Word));
            (is_name && is_type).then_some(&tokens[colon - 1..colon])?
        }
        None => &tokens[..mark],
    };
    let start = mark + 1 + usize::from(tokens.get(mark + 1)?.is(Kind::LineEnd));
    Some((name, mark, start + type_length(&tokens[start..])?))
}

/// How many tokens stand before the bracket that holds the values: `new int[]`, `[]struct{ in, want int }`.
fn type_length(tokens: &[Token]) -> Option<usize> {
    let mut index = 0;
    loop {
        let token = tokens.get(index)?;
        match token.kind {
            Kind::Word => index += 1,
            Kind::Symbol if ["&", "<", ">", "%"].contains(&token.cell.text) => index += 1,
            Kind::Open => match type_in_brackets(&tokens[index..]) {
                Some(length) => index += length,
                // The name in `f(3)` may be that of the function.
                None if token.cell.text != "{" && index > 0 && tokens[index - 1].is(Kind::Word) => {
                    return Some(index - 1);
                }
                None => return Some(index),
            },
            _ => return None,
        }
    }
}

/// The length of the brackets that start the tokens, if they hold no value, or only a size.
fn type_in_brackets(tokens: &[Token]) -> Option<usize> {
    let close = closing(tokens)?;
    let next = tokens.get(close + 1).filter(|next| next.is(Kind::Word) || next.is(Kind::Open))?;
    let is_size = close == 2 && tokens[0].cell.text == "[" && next.cell.text != "[";
    (is_size || !tokens[..close].iter().any(is_value)).then_some(close + 1)
}

/// The length of `16 (0x10)`.
fn restated_length(tokens: &[Token]) -> Option<usize> {
    let [value, open, again, close, ..] = tokens else { return None };
    let is_bracketed = value.is(Kind::Value) && open.cell.text == "(" && close.cell.text == ")";
    (is_bracketed && value.cell.text != again.cell.text && are_equal(value.cell.text, again.cell.text)).then_some(4)
}

/// The length of `assertEquals(4,` and what follows it up to the closing bracket.
fn wrapped_assertion(tokens: &[Token]) -> Option<usize> {
    let [name, open, ..] = tokens else { return None };
    if !name.is(Kind::Word) || open.cell.text != "(" {
        return None;
    }
    let length = closing(&tokens[1..])? + 2;
    let is_wrapped = tokens[..length].iter().any(|token| token.is(Kind::LineEnd));
    (is_wrapped && has_word(name.cell.text, &["assert", "expect"])).then_some(length)
}
