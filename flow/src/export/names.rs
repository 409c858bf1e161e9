//! Identifiers and comments. A user's text reaches an export only through here.

use std::collections::BTreeMap;

use super::statement::{Function, Statement, all};
use super::{Export, Language, Source};
use crate::{Expr, Operator, Var};

const MAX_IDENTIFIER_CHARS: usize = 60;
const MAX_COMMENT_CHARS: usize = 400;
const COMMENT_WIDTH: usize = 76;

/// Whether the name is a keyword, a name from the standard library, or a helper of the exports.
pub(crate) fn is_reserved(name: &str, language: Language) -> bool {
    let list = match language {
        Language::Forth => include_str!("reserved/forth.txt"),
        Language::C => include_str!("reserved/c.txt"),
        Language::Python => include_str!("reserved/python.txt"),
        Language::Rust => include_str!("reserved/rust.txt"),
    };
    let is_listed = |name: &str| list.split_whitespace().any(|word| word == name);
    // C has each mathematical function for several types, as in `sinf` and `sinf64x`, and keeps `_t` for types.
    let variants =
        ["f", "l", "f16", "f32", "f64", "f128", "f32x", "f64x", "d32", "d64", "d128", "_r", "_l", "_unlocked"];
    let is_variant = || name.ends_with("_t") || variants.iter().filter_map(|end| name.strip_suffix(end)).any(is_listed);
    is_listed(name) || (language == Language::C && is_variant())
}

/// The function's name: small ASCII letters, digits and single underscores.
pub(crate) fn identifier(name: &str, language: Option<Language>) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut name = words.join("_").to_ascii_lowercase();
    name.truncate(MAX_IDENTIFIER_CHARS);
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name = format!("task_{name}").trim_end_matches('_').into();
    }
    if language.is_some_and(|language| is_reserved(&name, language)) { name + "_" } else { name }
}

/// The names of the inputs: those of a comment like `n,k -> ...` if they will do in every language.
pub(crate) fn parameters(comment: &str, count: usize) -> Vec<String> {
    let before_arrow = comment.split_once("->").map_or("", |(before, _)| before);
    let given: Vec<_> =
        before_arrow.split([',', ' ', '(', ')']).filter(|name| !name.is_empty()).take(count + 1).collect();
    let will_do = |(index, name): (usize, &&str)| {
        let is_free = Language::ALL.iter().all(|&language| language == Language::Forth || !is_reserved(name, language));
        is_free && *name == identifier(name, None) && !given[..index].contains(name)
    };
    if given.len() == count && given.iter().enumerate().all(will_do) {
        given.into_iter().map(String::from).collect()
    } else if count <= 3 {
        ('x'..='z').take(count).map(String::from).collect()
    } else {
        (1..=count).map(|number| format!("x{number}")).collect()
    }
}

/// A name for each variable, after its part in the function.
pub(crate) fn variables(function: &Function, parameters: Vec<String>) -> BTreeMap<Var, String> {
    let mut names: BTreeMap<Var, String> = (0..).zip(parameters).collect();
    let stores: Vec<_> = all(&function.body).flat_map(Statement::stores).collect();
    for &(var, _) in &stores {
        if !names.contains_key(&var) {
            let values: Vec<_> = stores.iter().filter(|(other, _)| *other == var).map(|(_, value)| *value).collect();
            let wishes = wishes(function, var, &values);
            let numbered = (2..).map(|number| format!("{}{number}", wishes[0]));
            let mut choices = wishes.iter().map(|wish| wish.to_string()).chain(numbered);
            names.extend(choices.find(|name| names.values().all(|taken| taken != name)).map(|name| (var, name)));
        }
    }
    names
}

/// The names that suit a variable which is given these values.
fn wishes(function: &Function, var: Var, values: &[&Expr]) -> &'static [&'static str] {
    let own = Expr::Var(var);
    let counts = |value: &&Expr| {
        value.operator() == Some(Operator::Add) && matches!(value.operands(), [x, Expr::Const(1 | -1)] if *x == own)
    };
    let is_result = || {
        all(&function.body)
            .any(|statement| matches!(statement, Statement::Return(results) if *results == [own.clone()]))
    };
    // Variables that hand values to each other are peers, and read best as `a`, `b`, `c`.
    let is_copy = |(target, value): (Var, &Expr)| *value == own || (target == var && matches!(value, Expr::Var(_)));
    match values {
        _ if function.state == Some(var) => &["state"],
        _ if function.flags.contains(&var) => &["skip"],
        [only] => match only.operator() {
            Some(Operator::Div) => &["quotient"],
            Some(Operator::Rem) => &["rest"],
            Some(Operator::Min) => &["low"],
            Some(Operator::Max) => &["high"],
            Some(Operator::Abs) => &["magnitude"],
            _ => &["t", "u", "v", "w"],
        },
        _ if values.iter().any(counts) => &["i", "j", "k"],
        _ if is_result() && !all(&function.body).flat_map(Statement::stores).any(is_copy) => &["result"],
        _ => &["a", "b", "c", "d", "e", "f", "g", "h"],
    }
}

/// The lines of the comment above the function: the task's name and comment, on which no language can choke.
/// Only letters, digits, common signs and printable ASCII pass, and nothing that opens or closes a comment.
pub(crate) fn heading(export: &Export) -> Vec<String> {
    let separator = match export.source {
        _ if !export.comment.trim().is_empty() => ": ",
        Source::Program(_) => ", from a Forth program.",
        Source::Description(_) => ", from its examples.",
    };
    let harmless = |c: char| match c {
        '\\' => '/',
        '"' | '`' => '\'',
        '!'..='~' | '\u{a1}'..='\u{ac}' | '\u{ae}'..='\u{ff}' | '\u{2010}'..='\u{2027}' | '\u{2100}'..='\u{22ff}' => c,
        _ if c.is_alphanumeric() => c,
        _ => ' ',
    };
    let characters = export.name.chars().chain(separator.chars()).chain(export.comment.chars());
    let mut text = String::new();
    for c in characters.take(MAX_COMMENT_CHARS).map(harmless) {
        // `??` starts a trigraph in C, and `~~~` a test in Rust's documentation.
        if matches!((text.chars().last(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?') | (Some('~'), '~'))
        {
            text.push(' ');
        }
        text.push(c);
    }
    // A very long blank name leaves nothing, and the printers need a first line.
    text.push_str(if text.trim().is_empty() { "From a Forth program." } else { "" });
    fill(text.split_whitespace(), COMMENT_WIDTH)
}

/// Joins words into lines of about this width.
pub(crate) fn fill<'a>(words: impl Iterator<Item = &'a str>, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}
