//! Reads a file of standard Forth: its definitions, its constants, and the lines between them.
//!
//! A definition with a word that is not modelled is remembered as such, and matters only to those that call it. Words
//! outside definitions are run only as far as a constant needs them.

use std::collections::HashMap;

use forthwith_language::TextError;
use forthwith_language::text::shown;

use super::body::{Body, straight};
use super::number::parse_number;
use super::scanner::{Scanner, Token, is_among};
use crate::code::{MOST_CELLS, Spelt};
use crate::interpreter::run_definitions;
use crate::{Definition, Fault, Instruction, Label, Machine};

const MOST_TOKENS: usize = 250_000;
const MOST_NAME_BYTES: usize = 256;
/// The steps that all the constants of a file may take together.
const MOST_STEPS: u32 = 10_000_000;
/// The most words that compute one constant.
const MOST_PENDING: usize = 64;

/// Words that may stand outside a definition, and change nothing that is modelled: those of a test line, say.
const IDLE: &str = ". U. .R U.R D. UD. HEX. DEC. .S ? CR EMIT SPACE SPACES TYPE PAGE BYE QUIT WORDS T{ -> }T { } \
    @ ! +! C@ C! , C, ALLOT ALIGN HERE ERASE FILL CLEARSTACK WARNINGS ON OFF ONLY FORTH ALSO DEFINITIONS DEPTH ?DUP";
/// Words that give the name after them a meaning that is not modelled.
const DEFINING: &str = "VARIABLE 2VARIABLE FVARIABLE FCONSTANT CREATE BUFFER: DEFER MARKER TO IS";

enum Meaning {
    /// The index of a definition.
    Definition(usize),
    Constant(Vec<i128>),
    /// Why the name cannot be used.
    NotModelled(TextError),
}

/// A colon definition of the file.
pub(crate) struct Defined {
    pub name: String,
    /// Its index among the definitions, or why it is not modelled.
    pub index: Result<usize, TextError>,
}

/// What a file holds.
#[derive(Default)]
pub(crate) struct File<'a> {
    /// Those that are modelled.
    pub definitions: Vec<Definition>,
    /// All of them, in order.
    pub defined: Vec<Defined>,
    /// The words outside definitions that nothing used.
    pub unused: Vec<Token<'a>>,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    machine: Machine,
    file: File<'a>,
    dictionary: HashMap<String, Meaning>,
    base: u32,
    /// The instructions of each word that has been read outside a definition, or in brackets, and not yet run.
    pending: Vec<(Token<'a>, Vec<Instruction>)>,
    tokens_left: usize,
    steps_left: u32,
}

fn error(token: &Token, cause: impl Into<String>) -> TextError {
    TextError { line: token.line, cause: cause.into() }
}

fn unknown(token: &Token) -> TextError {
    let modelled = "of standard Forth, the words for the stacks, arithmetic, comparing and control are modelled";
    error(token, format!("unknown word {}: {modelled}", shown(&token.text)))
}

pub(crate) fn read_file(text: &str, machine: Machine) -> Result<File<'_>, TextError> {
    let mut reader = Reader {
        scanner: Scanner::new(text.as_bytes()),
        machine,
        file: File::default(),
        dictionary: HashMap::new(),
        base: 10,
        pending: Vec::new(),
        tokens_left: MOST_TOKENS,
        steps_left: MOST_STEPS,
    };
    while let Some(token) = reader.next()? {
        match token.key().as_str() {
            ":" => reader.colon(&token)?,
            _ => reader.interpret(token)?,
        }
    }
    reader.forget_pending();
    Ok(reader.file)
}

impl<'a> Reader<'a> {
    /// The next word that is not a comment, or a word of conditional compilation.
    fn next(&mut self) -> Result<Option<Token<'a>>, TextError> {
        while let Some(token) = self.scanner.next() {
            let too_many = || error(&token, format!("too many words: the limit is {MOST_TOKENS}"));
            self.tokens_left = self.tokens_left.checked_sub(1).ok_or_else(too_many)?;
            match token.key().as_str() {
                "\\" | "\\G" | "#!" => self.scanner.skip_line(),
                "(" if self.scanner.skip_past(b')') => {}
                "(" => return Err(error(&token, "the comment that `(` opens has no `)`")),
                ".(" => drop(self.scanner.string(b')', false)),
                "[IF]" if self.take_values(&token, 1)? == [0] => _ = self.scanner.skip_conditional(),
                "[ELSE]" => _ = self.scanner.skip_conditional(),
                "[IF]" | "[THEN]" => {}
                key @ ("[DEFINED]" | "[UNDEFINED]") => {
                    let name = self.name_after(&token)?.key();
                    let is_defined = self.dictionary.contains_key(&name) || straight(&name).is_some();
                    let flag = -i128::from(is_defined == (key == "[DEFINED]"));
                    self.pending.push((token, vec![Instruction::Literal(flag)]));
                }
                _ => return Ok(Some(token)),
            }
        }
        Ok(None)
    }

    fn name_after(&mut self, token: &Token) -> Result<Token<'a>, TextError> {
        let name = self.scanner.next();
        let name = name.ok_or_else(|| error(token, format!("{} needs a name after it", shown(&token.text))))?;
        if name.text.len() > MOST_NAME_BYTES || name.text.contains(char::is_control) {
            return Err(error(&name, format!("a name has at most {MOST_NAME_BYTES} bytes, and no control character")));
        }
        Ok(name)
    }

    fn character_after(&mut self, token: &Token) -> Result<i128, TextError> {
        Ok(self.name_after(token)?.text.bytes().next().map_or(0, i128::from))
    }

    /// The instructions of a name of the file, a built-in word without jumps, or a number.
    fn look_up(&self, token: &Token) -> Result<Option<Vec<Instruction>>, TextError> {
        let key = token.key();
        Ok(match self.dictionary.get(&key) {
            Some(Meaning::Definition(index)) => Some(vec![Instruction::Call(*index)]),
            Some(Meaning::Constant(values)) => Some(values.iter().copied().map(Instruction::Literal).collect()),
            Some(Meaning::NotModelled(why)) => return Err(why.clone()),
            None => match (straight(&key), parse_number(&token.text, self.base)) {
                (None, Some(number)) => Some(vec![Instruction::Literal(literal(token, number)?)]),
                (instructions, _) => instructions,
            },
        })
    }

    fn forget_pending(&mut self) {
        self.file.unused.extend(self.pending.drain(..).map(|(token, _)| token));
    }

    /// Takes values for a word such as `CONSTANT`. It runs the fewest of the last pending words that give them.
    fn take_values(&mut self, taker: &Token<'a>, count: usize) -> Result<Vec<i128>, TextError> {
        let failure = |why: &str| error(taker, format!("the value for {} {why}", shown(&taker.text)));
        for start in (0..self.pending.len()).rev().take(MOST_PENDING) {
            let instructions: Vec<_> = self.pending[start..].iter().flat_map(|word| word.1.iter().copied()).collect();
            let labels = vec![None; instructions.len()];
            self.file.definitions.push(Definition { instructions, labels, ..Definition::default() });
            let definitions = &self.file.definitions;
            let stack = run_definitions(definitions, MOST_CELLS, self.machine, &[], &mut self.steps_left, |_, _| ());
            self.file.definitions.pop();
            let stack = match stack {
                Ok(stack) if stack.len() >= count => stack,
                Ok(_) | Err(Fault::Underflow) => continue,
                Err(fault) => return Err(failure(&format!("cannot be computed: {fault}"))),
            };
            let mut left = stack.into_iter().map(|number| literal(taker, number)).collect::<Result<Vec<_>, _>>()?;
            let values = left.split_off(left.len() - count);
            self.pending.truncate(start);
            self.pending.extend(left.into_iter().map(|value| (taker.clone(), vec![Instruction::Literal(value)])));
            return Ok(values);
        }
        Err(failure("does not come from words that are modelled"))
    }

    /// Takes a word outside a definition, or in brackets.
    fn interpret(&mut self, token: Token<'a>) -> Result<(), TextError> {
        let key = token.key();
        let built_in = if self.dictionary.contains_key(&key) { "" } else { key.as_str() };
        match built_in {
            "DECIMAL" => self.base = 10,
            "HEX" => self.base = 16,
            "BASE" => {
                self.next()?.filter(|next| next.text == "!").ok_or_else(|| unknown(&token))?;
                let base = u32::try_from(self.take_values(&token, 1)?[0]).ok().filter(|base| (2..=36).contains(base));
                self.base = base.ok_or_else(|| error(&token, "a base is from 2 to 36"))?;
            }
            "CHAR" => {
                let character = self.character_after(&token)?;
                self.pending.push((token, vec![Instruction::Literal(character)]));
            }
            "CONSTANT" | "VALUE" | "2CONSTANT" => {
                let values = self.take_values(&token, if key == "2CONSTANT" { 2 } else { 1 });
                let name = self.name_after(&token)?;
                self.dictionary.insert(name.key(), values.map_or_else(Meaning::NotModelled, Meaning::Constant));
            }
            "IMMEDIATE" => {
                let last = self.file.defined.last().ok_or_else(|| unknown(&token))?;
                self.dictionary.insert(last.name.to_uppercase(), Meaning::NotModelled(unknown(&token)));
            }
            _ if is_among(DEFINING, built_in) => {
                let name = self.name_after(&token)?;
                // Definitions have taken the value that `TO` would change.
                if key == "TO" && !self.file.definitions.is_empty() {
                    return Err(unknown(&token));
                }
                let cause = format!("{} needs `{key}`, and memory is not modelled", shown(&name.text));
                self.dictionary.insert(name.key(), Meaning::NotModelled(error(&name, cause)));
                self.forget_pending();
            }
            _ => match self.look_up(&token) {
                Ok(Some(instructions)) if !instructions.iter().any(uses_return_stack) => {
                    self.pending.push((token, instructions));
                }
                Ok(_) if !is_among(IDLE, &key) && !self.skip_string(&key) => return Err(unknown(&token)),
                Ok(_) | Err(_) => {
                    self.forget_pending();
                    self.file.unused.push(token);
                }
            },
        }
        Ok(())
    }

    /// Skips the string after a word such as `."`. False for any other word.
    fn skip_string(&mut self, key: &str) -> bool {
        let opens_string = key.len() > 1 && key.ends_with('"');
        if opens_string {
            self.scanner.string(b'"', key.ends_with("\\\""));
        }
        opens_string
    }

    /// Reads a definition whose `:` has been read.
    fn colon(&mut self, colon: &Token) -> Result<(), TextError> {
        let name = self.name_after(colon)?;
        let unended = |rest: &str| error(colon, format!("the definition that starts here has no `;`{rest}"));
        self.forget_pending();
        let mut body = Ok(Body::default());
        loop {
            let token = self.next()?.ok_or_else(|| unended(""))?;
            let key = token.key();
            match key.as_str() {
                ";" => break,
                ":" => return Err(unended(" before the next `:`")),
                _ => {}
            }
            body = body.and_then(|mut body| self.compile(&mut body, &token).map(|()| body));
            // The rest is only skipped, but a `;` in a string or after these words does not end it.
            if body.is_err() && !self.skip_string(&key) && is_among("[CHAR] CHAR POSTPONE [COMPILE] ['] '", &key) {
                self.scanner.next_on_line();
            }
        }
        let definition = body.and_then(|body| {
            let at_word = |(label, cause): (Label, &str)| TextError {
                line: label.place,
                cause: format!("{} {cause}", shown(&label.word)),
            };
            body.finish(name.text.to_string()).map_err(at_word)
        });
        let index = definition.map(|definition| {
            self.file.definitions.push(definition);
            self.file.definitions.len() - 1
        });
        self.dictionary.insert(name.key(), index.clone().map_or_else(Meaning::NotModelled, Meaning::Definition));
        self.file.defined.push(Defined { name: name.text.into_owned(), index });
        Ok(())
    }

    fn compile(&mut self, body: &mut Body, token: &Token<'a>) -> Result<(), TextError> {
        let key = token.key();
        let mut label = Label { place: token.line, word: token.text.to_string() };
        let is_built_in = !self.dictionary.contains_key(&key);
        let instructions = match if is_built_in { key.as_str() } else { "" } {
            "[" => return self.brackets(body, token),
            "[CHAR]" => vec![Instruction::Literal(self.character_after(token)?)],
            "LITERAL" => vec![Instruction::Literal(self.take_values(token, 1)?[0])],
            "RECURSE" => vec![Instruction::Call(self.file.definitions.len())],
            "ABORT\"" => {
                label.word = format!("{}{}\"", token.text, self.scanner.string(b'"', false));
                body.add_abort(&label);
                return Ok(());
            }
            built_in => match body.add_control(&label, built_in) {
                Some(fits) => return fits.map_err(|cause| error(token, cause)),
                None => self.look_up(token)?.ok_or_else(|| unknown(token))?,
            },
        };
        let means_the_same_alone = is_built_in && (straight(&key).is_some() || self.base == 10);
        let spelt = match instructions[..] {
            [Instruction::Call(callee)] if !is_built_in => Spelt::Call(callee),
            [Instruction::Literal(value)] if !means_the_same_alone || key == "[CHAR]" || key == "LITERAL" => {
                Spelt::Word(value.to_string())
            }
            [Instruction::Literal(low), Instruction::Literal(high)] => Spelt::Word(format!("{low} {high}")),
            _ => Spelt::Word(label.word.clone()),
        };
        body.add(&label, spelt, &instructions);
        Ok(())
    }

    /// Reads the words between `[` and `]`.
    fn brackets(&mut self, body: &mut Body, opener: &Token) -> Result<(), TextError> {
        loop {
            let before = self.scanner.clone();
            let Some(token) = self.next()?.filter(|token| token.text != ";") else {
                self.scanner = before;
                return Err(error(opener, "`[` has no `]`"));
            };
            match token.key().as_str() {
                "]" => return Ok(()),
                key @ ("CS-ROLL" | "CS-PICK") => {
                    let below = usize::try_from(self.take_values(&token, 1)?[0]);
                    if !below.is_ok_and(|below| body.reach_control(below, key == "CS-PICK")) {
                        return Err(error(&token, format!("`{key}` finds no such control structure")));
                    }
                }
                // In brackets, such a word could add to the definition.
                key if is_among(IDLE, key) => return Err(unknown(&token)),
                _ => {
                    self.look_up(&token)?;
                    self.interpret(token)?;
                }
            }
        }
    }
}

fn uses_return_stack(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::ToReturn | Instruction::FromReturn | Instruction::CopyReturn(_))
}

fn literal(token: &Token, number: num_bigint::BigInt) -> Result<i128, TextError> {
    let too_large = |_| error(token, format!("{} is too large: a number in a text has 128 bits", shown(&token.text)));
    i128::try_from(number).map_err(too_large)
}
