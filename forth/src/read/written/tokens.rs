//! From free text to tokens. Code, JSON and prose have the same few: values, words, marks and brackets.

use crate::read::examples::{Cell, MAX_CELLS, is_question};
use crate::read::lines::{Line, is_ellipsis};
use crate::read::names::is_one_of;
use crate::read::values::{ascii, is_bare_hex, is_number, looks_numeric, separates_values};
use crate::read::{Context, DecimalMark, Radix, ReadError};
use crate::text::shown;

const MAX_NESTING: usize = 32;

/// Of those that overlap, the longer comes first.
const ARROWS: [&str; 13] = ["-->", "==>", "|->", "->", "\u{2212}>", "–>", "—>", "=>", "→", "⟶", "➞", "↦", "⇒"];
const EQUALS: [&str; 5] = ["===", "==", ":=", "<-", "="];
const ARROW_WORDS: [&str; 6] = ["gives", "returns", "becomes", "yields", "produces", "equals"];
/// The types that programs write after a number.
const SUFFIXES: [&str; 11] = ["u8", "u16", "u32", "u64", "i32", "i64", "ull", "ul", "ll", "u", "l"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Colon,
    Equals,
    Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Meant as a number, or a `?`.
    Value,
    /// Digits with commas among them, until the whole text has shown what its commas do.
    Run,
    Word,
    /// An operator, or other punctuation.
    Symbol,
    /// A name with its `:` or `=`.
    Label,
    Mark(Mark),
    Open,
    Close,
    Comma,
    Semicolon,
    Ellipsis,
    /// It ends its line, and holds the comment there, if any.
    LineEnd,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) cell: Cell<'a>,
}

impl<'a> Token<'a> {
    pub(super) fn is(&self, kind: Kind) -> bool {
        self.kind == kind
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol)
    }

    /// A `|` only separates.
    pub(super) fn is_bar(&self) -> bool {
        self.is(Kind::Symbol) && self.cell.text == "|"
    }

    pub(super) fn mark(&self) -> Option<Mark> {
        if let Kind::Mark(mark) = self.kind { Some(mark) } else { None }
    }

    /// How many bytes lie between this token and a later one.
    pub(super) fn gap_to(&self, later: &Token) -> usize {
        later.cell.text.as_ptr().addr().wrapping_sub(self.cell.text.as_ptr().addr() + self.cell.text.len())
    }
}

/// The cells of the values among the tokens.
pub(super) fn values<'a>(tokens: &[Token<'a>]) -> Vec<Cell<'a>> {
    tokens.iter().filter(|token| token.is(Kind::Value)).map(|token| token.cell).collect()
}

pub(super) fn has(tokens: &[Token], kind: Kind) -> bool {
    tokens.iter().any(|token| token.is(kind))
}

/// The place of the bracket that closes the first token.
pub(super) fn closing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.is(Kind::Open)) - i32::from(token.is(Kind::Close));
        depth <= 0
    })
}

/// The tokens of a whole text, whose brackets pair up.
pub(super) fn of_lines<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    context: &mut Context,
) -> Result<Vec<Token<'a>>, ReadError> {
    let mut tokens = Vec::new();
    for line in lines {
        push_line(line, &mut tokens);
        if tokens.len() > MAX_CELLS {
            return Err(ReadError::on_line(
                line.number,
                format!("too many values and marks: the limit is {MAX_CELLS}"),
            ));
        }
    }
    refuse_unpaired(&tokens)?;
    if context.radix == Some(Radix::Hexadecimal) || seems_hexadecimal(&tokens) {
        take_hex_words(&mut tokens);
    }
    split_runs(tokens, context)
}

pub(super) fn push_line<'a>(line: Line<'a>, tokens: &mut Vec<Token<'a>>) {
    let mut rest = line.text;
    let mut column = line.start;
    let mut may_quote = true;
    let name = tested_word(line.text).or_else(|| puzzle_operator(line.text));
    while tokens.len() <= MAX_CELLS {
        let (kind, text, length) = match name.filter(|name| name.as_ptr() == rest.as_ptr()) {
            Some(name) => (Some(Kind::Word), name, name.len()),
            None => next(rest, &mut may_quote),
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, cell: Cell { text, line: line.number as u32, column: column as u32 } });
        }
        if kind == Some(Kind::LineEnd) {
            return;
        }
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
}

/// The `1+` of `T{ 3 1+ -> 4 }T`: the name of a Forth word may be anything but a number.
fn tested_word(line: &str) -> Option<&str> {
    let (before, _) = line.trim_start().strip_prefix(['T', 't'])?.strip_prefix("{ ")?.split_once(" ->")?;
    before.split_whitespace().next_back().filter(|word| !is_number(word) && !is_bare_hex(word))
}

/// The `#` of `5 # 3 = 16`, which starts no comment.
fn puzzle_operator(line: &str) -> Option<&str> {
    let (first, rest) = line.split_once('#')?;
    let (second, _) = rest.split_once(['=', '→']).or_else(|| rest.split_once("->"))?;
    (is_number(first.trim()) && is_number(second.trim())).then(|| &line[first.len()..=first.len()])
}

/// The kind and the text of the first token, and how many bytes it takes. What means nothing has no kind.
fn next<'a>(text: &'a str, may_quote: &mut bool) -> (Option<Kind>, &'a str, usize) {
    let token = |kind, length: usize| (Some(kind), &text[..length], length);
    let Some(first) = text.chars().next() else { return token(Kind::LineEnd, 0) };
    let skipped = (None, "", first.len_utf8());
    if first.is_whitespace() || first == '`' {
        return skipped;
    }
    if let Some(length) = number_length(text) {
        let number = without_suffix(&text[..length]);
        return (Some(if number.contains(',') { Kind::Run } else { Kind::Value }), number, length);
    }
    let spelled = [(&ARROWS[..], Kind::Mark(Mark::Arrow)), (&EQUALS, Kind::Mark(Mark::Equals))];
    for (spellings, kind) in spelled {
        if let Some(found) = spellings.iter().find(|spelling| text.starts_with(**spelling)) {
            return token(kind, found.len());
        }
    }
    let run = |belongs: fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
    match first {
        '#' | '\\' => (Some(Kind::LineEnd), &text[1..], text.len()),
        '/' if text.starts_with("//") => (Some(Kind::LineEnd), &text[2..], text.len()),
        '!' | '<' | '>' if text[1..].starts_with('=') => token(Kind::Symbol, 2),
        ':' if text.starts_with("::") => (None, "", 2),
        '$' => skipped,
        '"' | '\'' | '“' | '‘' if *may_quote => quoted(text, first).unwrap_or_else(|| {
            // To look again at each later quote would take quadratic time.
            *may_quote = false;
            skipped
        }),
        '"' | '\'' | '“' | '‘' | '”' | '’' => skipped,
        '.' | '…' | '⋯' if is_ellipsis(&text[..first.len_utf8()]) => {
            token(Kind::Ellipsis, run(|c| ".…⋯".contains(c)))
        }
        '?' | '？' => token(Kind::Value, run(|c| c == '?' || c == '？')),
        _ if first.is_alphanumeric() || first == '_' => word(&text[..word_length(text)]),
        _ => token(punctuation(first), first.len_utf8()),
    }
}

fn punctuation(c: char) -> Kind {
    match ascii(c) {
        '(' | '[' | '{' => Kind::Open,
        ')' | ']' | '}' => Kind::Close,
        ',' | '、' => Kind::Comma,
        ';' => Kind::Semicolon,
        ':' => Kind::Mark(Mark::Colon),
        '=' => Kind::Mark(Mark::Equals),
        _ => Kind::Symbol,
    }
}

fn word_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        let joins = "-.'’".contains(c) && text[at + c.len_utf8()..].starts_with(char::is_alphanumeric);
        // As in `(check-equal? (f 1) 4)`.
        let is_predicate = text[at..].starts_with("? (");
        !(c.is_alphanumeric() || c == '_' || joins || is_predicate || (c == '!' && !text[at..].starts_with("!=")))
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

fn word(text: &str) -> (Option<Kind>, &str, usize) {
    let kind = match text {
        _ if is_question(text) || looks_numeric(text) => Kind::Value,
        _ if is_one_of(text, &ARROW_WORDS) => Kind::Mark(Mark::Arrow),
        _ => Kind::Word,
    };
    (Some(kind), text, text.len())
}

/// A string is one token, unless it holds a list of values: then only its quote is skipped.
fn quoted(text: &str, open: char) -> Option<(Option<Kind>, &str, usize)> {
    let close = match open {
        '“' => '”',
        '‘' => '’',
        same => same,
    };
    let rest = &text[open.len_utf8()..];
    let mut is_escaped = false;
    let end = rest.find(|c| {
        let closes = c == close && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    let inside = rest[..end].trim();
    let inside = inside.strip_suffix("\\n").unwrap_or(inside);
    let is_list = inside.contains([' ', ','])
        && inside.split([' ', ',', '[', ']']).all(|part| part.is_empty() || is_number(part));
    let kind = match inside {
        _ if is_question(inside) || (is_number(inside) && !inside.contains(' ') && !separates_values(inside)) => {
            Kind::Value
        }
        _ if is_list && inside.contains(char::is_numeric) => Kind::Run,
        _ if is_number(inside) => Kind::Value,
        _ => Kind::Word,
    };
    Some((Some(kind), inside, open.len_utf8() + end + close.len_utf8()))
}

/// How much of the text's start is meant as a number. That takes in `1/2` and `3kg`, to refuse them whole.
fn number_length(text: &str) -> Option<usize> {
    let is_digit = |c: char| ascii(c).is_ascii_digit();
    let unsigned = text.strip_prefix(|c| matches!(ascii(c), '-' | '+')).unwrap_or(text);
    let prefixed = ["#x", "#b", "&H", "&h", "$"].iter().find_map(|prefix| unsigned.strip_prefix(prefix));
    let digits = match prefixed {
        Some(digits) => {
            let whole = digits.split(|c: char| !c.is_alphanumeric() && c != '(').next()?;
            Some(digits).filter(|_| is_bare_hex(whole) && (whole.len() > 3 || whole.contains(is_digit)))?
        }
        None => Some(unsigned.strip_prefix('.').unwrap_or(unsigned)).filter(|digits| digits.starts_with(is_digit))?,
    };
    let mut last = ' ';
    let ends = |&(at, c): &(usize, char)| {
        let after = &digits[at + c.len_utf8()..];
        let previous = std::mem::replace(&mut last, c);
        match ascii(c) {
            '.' => after.starts_with('.'),
            ',' => c != ',' || !after.starts_with(is_digit),
            '+' => ascii(previous) != 'e',
            '-' | '/' | '^' | '\'' | '’' => !after.starts_with(is_digit),
            other => !(other.is_alphanumeric() || other == '_' || other == '%'),
        }
    };
    let length = digits.char_indices().find(ends).map_or(digits.len(), |(at, _)| at);
    Some(text.len() - digits.len() + length)
}

fn without_suffix(number: &str) -> &str {
    let strip = |suffix: &&str| {
        let (digits, end) = number.split_at_checked(number.len().checked_sub(suffix.len())?)?;
        end.eq_ignore_ascii_case(suffix).then(|| digits.trim_end_matches('_'))
    };
    SUFFIXES.iter().find_map(strip).unwrap_or(number)
}

fn refuse_unpaired(tokens: &[Token]) -> Result<(), ReadError> {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::Open if open.len() == MAX_NESTING => {
                return Err(token.cell.error(format!("brackets are nested too deeply: the limit is {MAX_NESTING}")));
            }
            Kind::Open => open.push(token.cell),
            Kind::Close if open.pop().is_none() => return Err(token.cell.fault("closes no bracket")),
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |cell| Err(cell.fault("is never closed: the text may be cut short")))
}

/// Whether words such as `CC` are numbers here. One alone may be a name, as `ADD` is, and so may `a` and `a1`.
pub(super) fn seems_hexadecimal(tokens: &[Token]) -> bool {
    let is_proof =
        |text: &&str| is_bare_hex(text) && !is_number(text) && text.chars().skip(1).any(|c| c.is_ascii_alphabetic());
    let mut proofs = tokens.iter().map(|token| token.cell.text).filter(is_proof);
    let Some(first) = proofs.next() else { return false };
    first.starts_with(char::is_numeric) || proofs.any(|other| other != first)
}

pub(super) fn take_hex_words(tokens: &mut [Token]) {
    for index in 1..tokens.len() {
        let next = tokens[index];
        let token = &mut tokens[index - 1];
        let is_named = next.mark().is_some_and(|mark| mark != Mark::Arrow) && token.cell.text.len() == 1;
        if token.is(Kind::Word)
            && is_bare_hex(token.cell.text)
            && !is_named
            && !(next.is(Kind::Open) && token.gap_to(&next) == 0)
        {
            token.kind = Kind::Value;
        }
    }
}

/// Commas among digits separate values in brackets, in a text that is one run, and wherever some, as in `1,2`, can
/// do nothing else.
fn split_runs<'a>(tokens: Vec<Token<'a>>, context: &mut Context) -> Result<Vec<Token<'a>>, ReadError> {
    if !has(&tokens, Kind::Run) {
        return Ok(tokens);
    }
    let mark = context.options.decimal_mark;
    let is_alone = tokens.iter().filter(|token| matches!(token.kind, Kind::Value | Kind::Run)).count() == 1;
    let is_proof = |token: &Token| token.is(Kind::Run) && separates_values(token.cell.text);
    let all_separate = mark != Some(DecimalMark::Comma) && tokens.iter().any(is_proof);
    let mut doubtful = None;
    let mut split = Vec::with_capacity(tokens.len());
    let mut depth = 0;
    for token in tokens {
        depth += i32::from(token.is(Kind::Open)) - i32::from(token.is(Kind::Close));
        let Cell { text, line, mut column } = token.cell;
        if !token.is(Kind::Run) {
            split.push(token);
        } else if is_alone || all_separate || (depth > 0 && mark.is_none()) || text.contains([' ', '[']) {
            if depth == 0 && !is_alone && !separates_values(text) {
                doubtful = doubtful.or(Some(token.cell));
            }
            // The values in one string belong together, as if in brackets.
            let bracket = |kind, text| {
                (depth > 0 && token.cell.text.contains(' '))
                    .then_some(Token { kind, cell: Cell { text, ..token.cell } })
            };
            split.extend(bracket(Kind::Open, &text[..0]));
            for part in text.split_inclusive([',', ' ', '[', ']']).take(MAX_CELLS) {
                let value = part.trim_end_matches([',', ' ', '[', ']']);
                let pieces = [(Kind::Value, without_suffix(value)), (Kind::Comma, &part[value.len()..])];
                let kept = pieces.into_iter().filter(|(_, text)| !matches!(*text, "" | " " | "[" | "]"));
                split.extend(kept.map(|(kind, text)| Token { kind, cell: Cell { text, line, column } }));
                column += part.chars().count() as u32;
            }
            split.extend(bracket(Kind::Close, &text[text.len()..]));
        } else {
            split.push(Token { kind: Kind::Value, ..token });
        }
        if split.len() > MAX_CELLS {
            return Err(token.cell.error(format!("too many values and marks: the limit is {MAX_CELLS}")));
        }
    }
    if let Some(Cell { text, line, .. }) = doubtful {
        context.note(format!(
            "line {line}: {} is read as several values, as other commas here separate values",
            shown(text)
        ));
    }
    Ok(split)
}
