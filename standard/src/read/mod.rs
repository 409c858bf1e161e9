//! From a text to a program, in whichever dialect it is written.

pub(crate) mod body;
pub(crate) mod file;
pub(crate) mod number;
pub(crate) mod scanner;

use std::borrow::Cow;
use std::str::FromStr;

use forthwith_language::text::shown;
use forthwith_language::{Listing, TextError, Word};
use serde::{Deserialize, Serialize};

pub use self::number::parse_number;
use self::scanner::Scanner;
use crate::{Code, Machine};

/// The most definitions that notes name as left out.
const MOST_NOTED: usize = 3;

/// Which Forth a text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// Forth 2012.
    Standard,
    /// The language of `docs/language.md`.
    Paper,
}

impl FromStr for Dialect {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Dialect, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "standard" => Ok(Dialect::Standard),
            "paper" => Ok(Dialect::Paper),
            _ => Err("the dialects are standard and paper"),
        }
    }
}

/// A program that was read in one dialect.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The last definition, with those that it needs.
    pub code: Code,
    /// The same as bytecode, if the dialect is the paper's.
    pub listing: Option<Listing>,
    /// For the user: what was left out.
    pub notes: Vec<String>,
}

impl Reading {
    /// The dialect in which it was read.
    pub fn dialect(&self) -> Dialect {
        if self.listing.is_some() { Dialect::Paper } else { Dialect::Standard }
    }
}

/// A program whose dialect was told from its text, unless the user named it.
#[derive(Clone, Debug)]
pub struct Told {
    /// A text that is valid in both dialects is read in the paper's.
    pub reading: Reading,
    /// What such a text would be as standard Forth.
    pub as_standard: Option<Code>,
}

/// Reads a file of definitions, of which the last is the program. Constants are computed on the machine.
pub fn read(text: &str, dialect: Option<Dialect>, machine: Machine) -> Result<Told, TextError> {
    let alone = |reading| Told { reading, as_standard: None };
    match dialect {
        Some(Dialect::Standard) => read_standard(text, machine).map(alone),
        Some(Dialect::Paper) => read_paper(text).map(alone),
        None => match (read_paper(text), read_standard(text, machine)) {
            (Ok(reading), standard) => Ok(Told { reading, as_standard: standard.ok().map(|other| other.code) }),
            (Err(as_paper), standard) if has_words_of_the_paper(text) => Err(in_both(as_paper, standard.err())),
            (Err(_), standard) => standard.map(alone),
        },
    }
}

fn read_paper(text: &str) -> Result<Reading, TextError> {
    let (name, listing) = Listing::parse(text)?;
    Ok(Reading { code: Code::from_listing(&name, &listing), listing: Some(listing), notes: Vec::new() })
}

/// Reads a file of standard Forth. Its last colon definition is the program.
pub fn read_standard(text: &str, machine: Machine) -> Result<Reading, TextError> {
    let text = with_plain_spaces(text);
    let mut file = file::read_file(&text, machine)?;
    let missing = || TextError { line: 1, cause: "no definition: a program is written `: NAME ... ;`".into() };
    let program = file.defined.pop().ok_or_else(missing)?.index?;
    let left_out = file.defined.iter().filter_map(|defined| {
        let TextError { line, cause } = defined.index.as_ref().err()?;
        Some(format!("line {line}: {} is left out, as the program does not call it: {cause}", shown(&defined.name)))
    });
    let mut notes: Vec<String> = left_out.take(MOST_NOTED).collect();
    notes
        .extend(file.unused.first().map(|first| format!("line {}: words outside definitions are not run", first.line)));
    Ok(Reading { code: Code::of(&file.definitions, program), listing: None, notes })
}

/// Reads some standard words as the body of a definition.
pub fn read_words(words: &str, machine: Machine) -> Result<Code, TextError> {
    read_standard(&format!(": WORDS {words}\n;"), machine).map(|reading| reading.code)
}

/// Standard Forth in a form that reads back as it is meant. Where the paper's dialect could give it another meaning,
/// `DECIMAL` comes first.
pub fn unmistakable(text: &str) -> String {
    let is_mistakable = read_paper(text).is_ok_and(|reading| reading.code.may_differ_by_dialect());
    if is_mistakable { format!("DECIMAL\n{text}") } else { text.into() }
}

impl Code {
    /// Whether it compares or divides, which are what the two dialects do differently under one name.
    pub fn may_differ_by_dialect(&self) -> bool {
        self.uses(|word| word.compares() || word.divides())
    }
}

/// Text that was pasted from a document may have other spaces than Forth's.
pub(crate) fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    let is_other_space = |character: char| character.is_whitespace() && !character.is_ascii();
    if text.contains(is_other_space) { text.replace(is_other_space, " ").into() } else { text.into() }
}

/// Whether a text uses, and does not define, a word that only the paper's dialect has.
pub(crate) fn has_words_of_the_paper(text: &str) -> bool {
    let text = with_plain_spaces(text);
    let mut scanner = Scanner::new(text.as_bytes());
    let mut defined = Vec::new();
    while let Some(token) = scanner.next() {
        let key = token.key();
        let is_of_the_paper =
            |key: &str| Word::from_name(key).is_some() && key != "IF" && body::straight(key).is_none();
        match key.as_str() {
            "\\" => scanner.skip_line(),
            "(" | ".(" => _ = scanner.skip_past(b')'),
            "{" | "{:" => drop(scanner.string(b'}', false)),
            "CHAR" | "[CHAR]" => drop(scanner.next()),
            ":" | "CONSTANT" | "VALUE" | "VARIABLE" => {
                let name = scanner.next().map(|name| name.key());
                defined.extend(name.filter(|name| is_of_the_paper(name) && !defined.contains(name)));
            }
            _ if key.ends_with('"') => drop(scanner.string(b'"', false)),
            _ if is_of_the_paper(&key) && !defined.contains(&key) => return true,
            _ => {}
        }
    }
    false
}

/// The error for a text that may mix the dialects.
fn in_both(as_paper: TextError, as_standard: Option<TextError>) -> TextError {
    let first_clause = |error: &TextError| error.cause.split(": ").next().unwrap_or_default().to_string();
    let is_about_a_word = ["unknown word", "`IF` needs"].iter().any(|start| as_paper.cause.starts_with(start));
    let cause = match as_standard {
        Some(other) if is_about_a_word && first_clause(&other) != first_clause(&as_paper) => {
            format!("{}. Nor is it standard Forth: line {}: {}", as_paper.cause, other.line, first_clause(&other))
        }
        Some(_) => as_paper.cause,
        None => format!("{}. To read it as standard Forth, give --dialect standard", as_paper.cause),
    };
    TextError { line: as_paper.line, cause }
}
