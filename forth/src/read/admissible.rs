//! `.adm` files and libraries of genes: definitions, then lines of words.

use super::ReadError;
use super::decode::forth_text;
use crate::text::{Token, parse_mixed};
use crate::{Genome, TextError, Word};

/// The content of an `.adm` file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Admissible {
    /// Every definition in the file.
    pub genome: Genome,
    /// The words on its last line of words, each once: a gene's name, or a built-in word as it is printed.
    pub words: Vec<String>,
}

/// A library of genes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Library {
    /// Every definition in the file.
    pub genome: Genome,
    /// Each line of words, with each word's share in its group. No word is in two groups.
    pub groups: Vec<Vec<(String, u32)>>,
}

/// Reads optional definitions, and lines of allowed words, of which the last counts. A bare list of words is one too.
pub fn read_admissible(bytes: &[u8]) -> Result<Admissible, ReadError> {
    let mut words = Vec::new();
    let genome = read_lines(bytes, |token, starts_line, genome| {
        let name = spelling(token, genome)?;
        if starts_line {
            words.clear();
        }
        words.extend((!words.contains(&name)).then_some(name));
        Ok(())
    })?;
    if words.is_empty() {
        return Err(ReadError::new("no line of allowed words, such as `DUP SWAP + *`"));
    }
    Ok(Admissible { genome, words })
}

/// Reads definitions, and lines of words, each of which is a group. A number after a word is its share: `ABS 2 SIGN`.
pub fn read_library(bytes: &[u8]) -> Result<Library, ReadError> {
    let (mut groups, mut after_word) = (Vec::<Vec<(String, u32)>>::new(), false);
    let genome = read_lines(bytes, |token, starts_line, genome| {
        let may_be_share = std::mem::take(&mut after_word) && !starts_line;
        let name = spelling(token, genome);
        if let (Err(_), Ok(number)) = (&name, token.text.parse::<i64>()) {
            let last = groups.last_mut().and_then(|group| group.last_mut()).filter(|_| may_be_share);
            let (_, share) = last.ok_or_else(|| token.error(format!("the share {number} follows no word")))?;
            let number = u32::try_from(number).ok().filter(|number| *number > 0);
            *share =
                number.ok_or_else(|| token.error(format!("a share is in 1..{}, not {}", u32::MAX, token.shown())))?;
            return Ok(());
        }
        let name = name?;
        if groups.iter().flatten().any(|(other, _)| *other == name) {
            return Err(token.error(format!("{} is already in a group", token.shown())));
        }
        match groups.last_mut() {
            Some(group) if !starts_line => group.push((name, 1)),
            _ => groups.push(vec![(name, 1)]),
        }
        after_word = true;
        Ok(())
    })?;
    Ok(Library { genome, groups })
}

/// Collects the definitions. `take` gets each token outside them, and whether it is the first such on its line.
fn read_lines(
    bytes: &[u8],
    mut take: impl FnMut(Token, bool, &Genome) -> Result<(), TextError>,
) -> Result<Genome, ReadError> {
    let mut line = 0;
    let outside =
        |token: Token, genome: &Genome| take(token, std::mem::replace(&mut line, token.line) != token.line, genome);
    Ok(parse_mixed(&forth_text(bytes)?, outside)?)
}

fn spelling(token: Token, genome: &Genome) -> Result<String, TextError> {
    match (genome.find(token.text), Word::from_name(token.text)) {
        (Some(gene), _) => Ok(genome.genes()[usize::from(gene)].name.clone()),
        (None, Some(word)) => Ok(word.name().into()),
        (None, None) => Err(token.error(format!("unknown word {}", token.shown()))),
    }
}
