//! `.adm` files: definitions, then the words that a search may use.

use super::ReadError;
use super::decode::forth_text;
use crate::text::{define, tokens};
use crate::{Genome, Word};

/// The content of an `.adm` file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Admissible {
    /// Every definition in the file.
    pub genome: Genome,
    /// The words on its last line of words, each once: a gene's name, or a built-in word as it is printed.
    pub words: Vec<String>,
}

/// Reads optional definitions, and lines of allowed words, of which the last counts. A bare list of words is one too.
pub fn read_admissible(bytes: &[u8]) -> Result<Admissible, ReadError> {
    let text = forth_text(bytes)?;
    let (mut tokens, mut genome) = (tokens(&text)?.into_iter(), Genome::default());
    let (mut words, mut line) = (Vec::new(), 0);
    while let Some(token) = tokens.next() {
        if token.text == ":" {
            define(token, &mut tokens, &mut genome)?;
            continue;
        }
        if token.line != line {
            words.clear();
            line = token.line;
        }
        let name = match (genome.find(token.text), Word::from_name(token.text)) {
            (Some(gene), _) => &genome.genes()[usize::from(gene)].name,
            (None, Some(word)) => word.name(),
            (None, None) => return Err(token.error(format!("unknown word {}", token.shown())).into()),
        };
        if !words.iter().any(|known| known == name) {
            words.push(name.to_string());
        }
    }
    if words.is_empty() {
        return Err(ReadError::new("no line of allowed words, such as `DUP SWAP + *`"));
    }
    Ok(Admissible { genome, words })
}
