//! Examples in free text: as people type them, and as programs and tests hold them.
//!
//! The text becomes `tokens`, without the types of `code`. Some are `labels`. Then it has one of three structures:
//!
//! - `statements`, each of which marks its own inputs: `1 2 -> 3`, `{1: 4}`, and `calls` such as `f(1, 2) == 3`;
//! - `fields` with names, as records or as parallel lists: `{"x": 1, "y": 4}`, `x = [1, 2]`;
//! - `lists` without names: `(1, 4), (2, 7)`, or one run of terms.

mod calls;
mod code;
mod fields;
mod labels;
mod lists;
mod statements;
mod tokens;

use super::examples::Cell;
use super::lines::{Line, Source};
use super::names::{Role, role};
use super::{Context, ReadError, Reading};
use crate::text::shown;
use tokens::{Kind, Mark, Token, has};

/// A line of prose above or below the examples may hold this many numbers.
const MOST_VALUES_IN_PROSE: usize = 2;

/// Whether the text has more lines with marks or brackets than a table's titles and remarks would explain.
pub(super) fn is_written(source: &Source) -> bool {
    let mut tokens = Vec::new();
    source.sample().for_each(|line| tokens::push_line(line, &mut tokens));
    if tokens::seems_hexadecimal(&tokens) {
        tokens::take_hex_words(&mut tokens);
    }
    let tokens = labels::with_labels(code::simplified(tokens), source.text);
    let lines: Vec<_> = lines_of(&tokens).collect();
    let count = |wanted: fn(&[Token]) -> bool| lines.iter().filter(|line| wanted(line)).count();
    let starts_with =
        |wanted: Role| lines.iter().any(|line| line[0].is(Kind::Label) && role(line[0].cell.text) == Some(wanted));
    if (starts_with(Role::Input) && starts_with(Role::Output) && count(has_values) > 0 && !has_header(source))
        || lines.iter().take_while(|line| !is_plain(line)).any(|line| opens_list(line))
    {
        return true;
    }
    let arrows = count(|line| {
        is_structured(line) && (line.iter().any(|token| token.mark() > Some(Mark::Colon)) || calls::has_call(line))
    });
    let plain = count(is_plain);
    !has_header(source) && (count(is_structured) > plain || (arrows > 0 && arrows >= plain))
}

fn lines_of<'t, 'a>(tokens: &'t [Token<'a>]) -> impl DoubleEndedIterator<Item = &'t [Token<'a>]> {
    tokens.split_inclusive(|token| token.is(Kind::LineEnd))
}

fn is_value(token: &Token) -> bool {
    matches!(token.kind, Kind::Value | Kind::Run)
}

fn has_values(line: &[Token]) -> bool {
    line.iter().any(is_value)
}

fn is_plain(line: &[Token]) -> bool {
    has_values(line) && !is_structured(line)
}

/// Whether a mark leads to a value, or brackets hold more than the `(5)` of an accountant.
fn is_structured(line: &[Token]) -> bool {
    let leads = |pair: &[Token]| match (pair[0].kind, pair[1].kind) {
        (Kind::Mark(Mark::Arrow), _) => true,
        (Kind::Mark(_) | Kind::Label, Kind::Value | Kind::Run | Kind::Open) | (Kind::Open, Kind::Run | Kind::Open) => {
            true
        }
        (Kind::Mark(_), Kind::Word) => line[0].is(Kind::Word) && line.iter().take(3).any(is_value),
        (Kind::Open, Kind::Value | Kind::Word) => pair[0].cell.text != "(",
        _ => false,
    };
    let lists = |three: &[Token]| {
        three[0].is(Kind::Open)
            && is_value(&three[1])
            && !three[2].is(Kind::Close)
            && (!three[2].is_text() || three[2].is_bar())
    };
    has_values(line) && (line.windows(2).any(leads) || line.windows(3).any(lists) || calls::has_call(line))
}

/// How many more brackets the tokens open than they close.
fn depth_of(tokens: &[Token]) -> i32 {
    tokens.iter().map(|token| i32::from(token.is(Kind::Open)) - i32::from(token.is(Kind::Close))).sum()
}

/// Whether a list starts on this line, and goes on below.
fn opens_list(line: &[Token]) -> bool {
    let is_list = |token: &Token| token.is(Kind::Open) && token.cell.text != "(";
    depth_of(line) > 0 && (line[0].is(Kind::Open) || has(line, Kind::Label) || line.iter().any(is_list))
}

/// Whether a line of names has as many separators as each line below it.
fn has_header(source: &Source) -> bool {
    let mut lines = source.sample().map(|line| line.text);
    let is_names = |text: &&str| !text.contains(['=', '>', '→', ':', '{', '[']) && !text.contains(char::is_numeric);
    let Some(header) = lines.next().filter(is_names) else { return false };
    let rows: Vec<_> = lines.collect();
    [',', ';', '\t', '|'].into_iter().any(|separator| {
        let width = header.matches(separator).count();
        let is_row =
            |row: &&str| row.matches(separator).count() == width && !row.trim_start().starts_with(['(', '[', '{']);
        width > 0 && rows.iter().all(is_row)
    })
}

pub(super) fn read(source: &Source, context: &mut Context) -> Result<Reading, ReadError> {
    let tokens = labels::with_labels(code::simplified(tokens::of_lines(source.lines(), context)?), source.text);
    if statements::are_in(&tokens) {
        return statements::read(&tokens, source.text, context);
    }
    let tokens = without_prose(&tokens, source.text, context);
    if has(tokens, Kind::Label) {
        fields::read(tokens, source.text, context)
    } else {
        lists::read(tokens, source.text, context)
    }
}

/// Reads lines of `text` that hold values and separators: terms, or rows if there are separators of two kinds.
pub(super) fn read_run<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    text: &'a str,
    context: &mut Context,
) -> Result<Reading, ReadError> {
    lists::read(&tokens::of_lines(lines, context)?, text, context)
}

/// Reads lines of `text` as one run of terms, the first of which has the index `offset`.
pub(super) fn read_terms<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    text: &'a str,
    offset: Option<i32>,
    context: &mut Context,
) -> Result<Reading, ReadError> {
    let tokens = labels::with_labels(tokens::of_lines(lines, context)?, text);
    lists::terms(without_prose(&tokens, text, context), text, offset, context)
}

/// The tokens without the titles above the examples and the remarks below.
fn without_prose<'t, 'a>(tokens: &'t [Token<'a>], text: &str, context: &mut Context) -> &'t [Token<'a>] {
    let is_prose = |line: &&[Token]| {
        let goes_on = line.iter().rev().nth(1).is_some_and(|last| last.is(Kind::Comma));
        let is_text = line[0].is(Kind::Word)
            && !goes_on
            && !has(line, Kind::Label)
            && !has(line, Kind::Open)
            && !has(line, Kind::Close);
        // Such as the code below a table of tests.
        let is_code = line[0].is(Kind::Word) && !has_values(line) && has(line, Kind::Open) && depth_of(line) == 0;
        is_code || (is_text && line.iter().filter(|token| is_value(token)).count() <= MOST_VALUES_IN_PROSE)
    };
    let start: usize = lines_of(tokens).take_while(is_prose).map(<[_]>::len).sum();
    let below: usize = lines_of(&tokens[start..]).rev().take_while(is_prose).map(<[_]>::len).sum();
    let end = tokens.len() - below;
    if start == end {
        return tokens;
    }
    let prose = lines_of(&tokens[..start]).chain(lines_of(&tokens[end..]));
    context.note_left_out("line", prose.map(|line| shown_line(line, text)).collect());
    &tokens[start..end]
}

/// A line as a note names it.
fn shown_line(line: &[Token], text: &str) -> String {
    let whole = labels::spanning(text, line[0].cell.text, line[line.len() - 1].cell.text);
    Cell { text: whole.trim(), ..line[0].cell }.shown()
}

/// Says which words among the values were left out, each once.
fn note_words<'a>(words: impl Iterator<Item = Cell<'a>>, context: &mut Context) {
    let mut seen = std::collections::HashSet::new();
    context.note_left_out("word", words.filter(|word| seen.insert(word.text)).map(|word| shown(word.text)).collect());
}

/// Refuses two separators with no value between them.
fn refuse_gaps(tokens: &[Token]) -> Result<(), ReadError> {
    let separates = |token: &Token| matches!(token.kind, Kind::Comma | Kind::Semicolon);
    let last = tokens.iter().rposition(is_value).unwrap_or(0);
    let gap = tokens[..last].windows(2).find(|pair| pair.iter().all(separates));
    gap.map_or(Ok(()), |pair| {
        Err(Cell { column: pair[0].cell.column + 1, ..pair[0].cell }.error("a value is missing here"))
    })
}

/// The tokens with each number such as `3 125` as one value.
fn with_thousands<'a>(tokens: &[Token<'a>], text: &'a str) -> Vec<Token<'a>> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let starts = |token: &Token| {
        let digits = token.cell.text.trim_start_matches(['-', '\u{2212}']);
        digits.len() <= 3 && is_digits(digits) && !digits.starts_with('0')
    };
    let goes_on = |pair: &[Token]| {
        let both = labels::spanning(text, pair[0].cell.text, pair[1].cell.text);
        let between = &both[pair[0].cell.text.len()..both.len() - pair[1].cell.text.len()];
        pair[1].cell.text.len() == 3 && is_digits(pair[1].cell.text) && between.chars().count() == 1 && between != "\t"
    };
    let mut result = Vec::with_capacity(tokens.len());
    for run in tokens.chunk_by(|a, b| a.is(Kind::Value) && b.is(Kind::Value)) {
        match run {
            [first, .., last] if starts(first) && run.windows(2).all(goes_on) => {
                let text = labels::spanning(text, first.cell.text, last.cell.text);
                result.push(Token { cell: Cell { text, ..first.cell }, ..*first });
            }
            _ => result.extend(run),
        }
    }
    result
}
