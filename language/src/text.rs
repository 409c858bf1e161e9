//! Forth text, in both directions.

use std::fmt::Write;

use crate::program::Stored;
use crate::{Gene, Genome, Listing, Program, Word};

/// Room for several of the longest definitions. Each word is looked up among the genes, so this bounds the time.
const MAX_TOKENS: usize = 250_000;

/// A fault in a user's text, and where it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct TextError {
    /// Counted from 1.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

/// A word of a text, with its line.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    pub fn error(self, cause: impl Into<String>) -> TextError {
        TextError { line: self.line, cause: cause.into() }
    }

    pub fn shown(self) -> String {
        shown(self.text)
    }
}

/// A user's text as a message may show it: short, and with no control characters.
pub fn shown(text: &str) -> String {
    const MOST: usize = 40;
    let start: String = text.chars().take(MOST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{start}{}`", if text.chars().nth(MOST).is_some() { "..." } else { "" })
}

/// Splits text at white space, and leaves out `\` and `( )` comments.
fn tokens(text: &str) -> Result<Vec<Token<'_>>, TextError> {
    let (mut tokens, mut comment_start) = (Vec::new(), None);
    for (line, mut rest) in (1..).zip(text.lines()) {
        loop {
            if comment_start.is_some() {
                let Some((_, after)) = rest.split_once(')') else { break };
                (comment_start, rest) = (None, after);
            }
            rest = rest.trim_start();
            let (text, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
            match text {
                "" | "\\" => break,
                "(" => comment_start = Some(Token { text, line }),
                _ if tokens.len() == MAX_TOKENS => {
                    return Err(Token { text, line }.error(format!("too many words: the limit is {MAX_TOKENS}")));
                }
                _ => tokens.push(Token { text, line }),
            }
            rest = after;
        }
    }
    comment_start.map_or(Ok(tokens), |start| Err(start.error("the comment that `(` opens has no `)`")))
}

/// Whether a definition with this name reads back, and can be called.
pub(crate) fn is_name(name: &str) -> bool {
    !matches!(name, "" | ":" | ";" | "\\" | "(")
        && !name.contains(|c: char| c.is_whitespace() || c.is_control())
        && !Word::from_name(name).is_some_and(Word::has_operand)
}

impl Genome {
    /// The index of the latest gene with this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<u8> {
        let is_same = |other: &str| {
            if name.is_ascii() && other.is_ascii() {
                return name.eq_ignore_ascii_case(other);
            }
            name.chars().flat_map(char::to_uppercase).eq(other.chars().flat_map(char::to_uppercase))
        };
        self.genes().iter().rposition(|gene| is_same(&gene.name)).map(|index| index as u8)
    }

    /// Each instruction of a program as text, with its operand: `DUP`, `CONST 10`, `IF -5` or a gene's name.
    pub fn spell<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = String> + 'a {
        program.stored().map(|stored| match stored {
            Stored::Word(word, None) => word.to_string(),
            Stored::Word(word, Some(operand)) => format!("{word} {operand}"),
            Stored::Call(gene) => self.genes().get(usize::from(gene)).map_or("?", |gene| &gene.name).to_string(),
        })
    }

    /// One line, `: NAME ... ;`. A name that would not read back is mended.
    pub fn definition(&self, name: &str, program: &Program) -> String {
        let name: String = name.chars().map(|c| if c.is_whitespace() || c.is_control() { '_' } else { c }).collect();
        let mut text = if is_name(&name) { format!(": {name}") } else { format!(": _{name}") };
        for word in self.spell(program) {
            let _ = write!(text, " {word}");
        }
        text + " ;"
    }
}

/// Reads the rest of a definition whose `:` has been read.
fn definition<'a>(
    colon: Token<'a>,
    tokens: &mut impl Iterator<Item = Token<'a>>,
    genome: &Genome,
) -> Result<Gene, TextError> {
    let mut next = || tokens.next().ok_or_else(|| colon.error("the definition that starts here has no `;`"));
    let (name, mut body) = (next()?, Vec::new());
    loop {
        let token = next()?;
        body.push(match (token.text, genome.find(token.text), Word::from_name(token.text)) {
            (";", ..) => return Ok(Gene { name: name.text.to_string(), body: Program::from_stored(body) }),
            (":", ..) => return Err(colon.error("the definition that starts here has no `;` before the next `:`")),
            (_, Some(gene), _) => Stored::Call(gene),
            (_, _, Some(word)) if word.has_operand() => Stored::Word(word, Some(operand(word, next()?)?)),
            (_, _, Some(word)) => Stored::Word(word, None),
            (text, ..) if text.parse::<i8>().is_ok() => {
                return Err(token.error(format!("unknown word `{text}`: a number is written `CONST {text}`")));
            }
            _ => return Err(token.error(format!("unknown word {}", token.shown()))),
        });
    }
}

fn operand(word: Word, token: Token) -> Result<i8, TextError> {
    match token.text.replace('\u{2212}', "-").parse() {
        Ok(0) if word != Word::Const => Err(token.error(format!("`{word} 0` would jump to its own operand"))),
        Ok(value) => Ok(value),
        Err(_) => Err(token.error(format!("`{word}` needs a number in -128..127, not {}", token.shown()))),
    }
}

/// Reads a file of definitions, each of which may call those before it.
pub fn parse_definitions(text: &str) -> Result<Genome, TextError> {
    parse_mixed(text, |token, _| {
        Err(token.error(format!("{} is outside a definition, which is written `: NAME ... ;`", token.shown())))
    })
}

/// Reads definitions among other words. `outside` gets each of those, with the genes that are defined by then.
pub fn parse_mixed(
    text: &str,
    mut outside: impl FnMut(Token, &Genome) -> Result<(), TextError>,
) -> Result<Genome, TextError> {
    let (mut tokens, mut genome) = (tokens(text)?.into_iter(), Genome::default());
    while let Some(token) = tokens.next() {
        if token.text == ":" {
            let gene = definition(token, &mut tokens, &genome)?;
            let name = shown(&gene.name);
            genome.push(gene).map_err(|error| token.error(format!("{name}: {error}")))?;
        } else {
            outside(token, &genome)?;
        }
    }
    Ok(genome)
}

impl Listing {
    /// Reads a file of definitions. The last is the program; its name comes with it.
    pub fn parse(text: &str) -> Result<(String, Listing), TextError> {
        let genome = parse_definitions(text)?;
        let missing = || TextError { line: 1, cause: "no definition: a program is written `: NAME ... ;`".into() };
        let last = genome.genes().last().ok_or_else(missing)?;
        Ok((last.name.clone(), Listing::new(&last.body, &genome)))
    }

    /// The genes and then the program, one definition a line.
    pub fn text(&self, name: &str) -> String {
        let genes = self.genome.genes().iter().map(|gene| (gene.name.as_str(), &gene.body));
        let lines = genes.chain([(name, &self.program)]).map(|(name, body)| self.genome.definition(name, body));
        lines.collect::<Vec<_>>().join("\n")
    }
}
