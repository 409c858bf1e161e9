//! Finds the straight runs of a source file: within colon definitions, neighbouring words that are all modelled.

use std::collections::BTreeSet;

use super::habits::{Habit, Reads};
use super::{Dictionary, Term};
use crate::read::scanner::{Scanner, Token, is_among};

/// How deep files are followed that include each other.
const DEEPEST_INCLUDE: usize = 8;
const DEEPEST_CONDITIONAL: usize = 64;

/// Words with nothing but white space between them.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    /// What they are.
    pub terms: Vec<Term>,
    pub(super) tokens: Vec<Token<'a>>,
    /// Whether `BASE` is surely ten there.
    pub(super) is_decimal: bool,
}

/// A source file, and its runs.
pub struct Source<'a> {
    pub(super) bytes: &'a [u8],
    runs: Vec<Run<'a>>,
    redefined: BTreeSet<String>,
}

/// Gives the text of a file that is included by this name, or nothing. It is told what is defined at that place.
pub type Include<'f> = &'f mut dyn FnMut(&str, &Dictionary) -> Vec<u8>;

impl<'a> Source<'a> {
    /// Scans a text that stands alone. Any bytes can be scanned.
    pub fn scan(bytes: &'a [u8]) -> Source<'a> {
        Source::scan_in_program(bytes, Dictionary::default(), &mut |_, _| Vec::new())
    }

    /// Scans a file that is loaded after these words. Included files are read only for the words that they define.
    pub fn scan_in_program(bytes: &'a [u8], mut dictionary: Dictionary, include: Include) -> Source<'a> {
        let runs = Scan::new(bytes, &mut dictionary, include, 0).runs();
        Source { bytes, runs, redefined: dictionary.redefined() }
    }

    /// The runs of two words or more, in order.
    pub fn runs(&self) -> &[Run<'a>] {
        &self.runs
    }

    /// The modelled words and the numbers that the file defines anywhere, in capitals. No change may bring one in.
    pub fn redefined(&self) -> &BTreeSet<String> {
        &self.redefined
    }
}

/// A colon definition that is being read.
#[derive(Clone, Default)]
struct Colon {
    name: Option<String>,
    habit: Habit,
    /// After `DOES>`, the habit of the part before it.
    before_does: Option<Habit>,
    /// Its strings. If it reads lines, one of them probably ends those.
    strings: Vec<String>,
    locals: BTreeSet<String>,
    /// Whether it is between `[` and `]`.
    is_suspended: bool,
    /// Whether it has a loop, in which one word that reads could read many.
    loops: bool,
    /// Whether it has put anything on the return stack so far.
    has_own_returns: bool,
    /// Whether the words from here on may not run in turn: they may be a jump table, or stand past its end.
    is_opaque: bool,
}

/// The state at an `[IF]`, or after its first part.
struct Conditional {
    colon: Option<Colon>,
    was_decimal: bool,
}

struct Scan<'a, 'd> {
    scanner: Scanner<'a>,
    dictionary: &'d mut Dictionary,
    include: Include<'d>,
    nesting: usize,
    colon: Option<Colon>,
    conditionals: Vec<Conditional>,
    /// The last name that was defined, which `IMMEDIATE` refers to.
    latest: String,
    /// The word before this one, in capitals, or the string that it read.
    previous: String,
    run: Vec<(Token<'a>, Term)>,
    runs: Vec<Run<'a>>,
}

impl<'a, 'd> Scan<'a, 'd> {
    fn new(bytes: &'a [u8], dictionary: &'d mut Dictionary, include: Include<'d>, nesting: usize) -> Self {
        Scan {
            scanner: Scanner::new(bytes),
            dictionary,
            include,
            nesting,
            colon: None,
            conditionals: Vec::new(),
            latest: String::new(),
            previous: String::new(),
            run: Vec::new(),
            runs: Vec::new(),
        }
    }

    fn runs(mut self) -> Vec<Run<'a>> {
        while let Some(token) = self.scanner.next() {
            let key = token.key();
            self.follow_return_stack(&key);
            match self.term(&token, &key) {
                Some(term) => self.run.push((token, term)),
                None => {
                    self.end_run();
                    if let Some(string) = self.other_word(&key) {
                        self.previous = string;
                        continue;
                    }
                }
            }
            if key != "]" {
                self.previous = key;
            }
        }
        self.end_run();
        self.runs
    }

    fn is_compiling(&self) -> bool {
        self.colon.as_ref().is_some_and(|colon| !colon.is_suspended)
    }

    fn is_local(&self, key: &str) -> bool {
        self.colon.as_ref().is_some_and(|colon| colon.locals.contains(key))
    }

    /// A definition that takes its return address, other than to drop it, can read the code after its call.
    fn follow_return_stack(&mut self, key: &str) {
        let Some(colon) = self.colon.as_mut().filter(|colon| !colon.is_suspended) else { return };
        colon.has_own_returns |= is_among(">R 2>R N>R DO ?DO +DO U+DO FOR", key);
        if is_among("R> R@ 2R> 2R@ RP@", key) && !colon.has_own_returns {
            colon.habit.reads_code |= self.scanner.clone().next().is_none_or(|next| next.key() != "DROP");
        }
    }

    fn is_opaque(&self) -> bool {
        self.colon.as_ref().is_some_and(|colon| colon.is_opaque)
    }

    /// The word as part of a run, if it is being compiled and surely has its standard meaning.
    fn term(&self, token: &Token, key: &str) -> Option<Term> {
        if !self.is_compiling() || self.is_opaque() || self.dictionary.habits.contains_key(key) || self.is_local(key) {
            return None;
        }
        let digits = key.trim_start_matches('-');
        let depends_on_base = digits.len() > 1 && digits.bytes().all(|byte| byte.is_ascii_digit());
        Term::parse(&token.text).filter(|_| self.dictionary.is_decimal || !depends_on_base)
    }

    fn end_run(&mut self) {
        let (tokens, terms): (Vec<_>, Vec<_>) = self.run.drain(..).unzip();
        if terms.len() > 1 {
            self.runs.push(Run { terms, tokens, is_decimal: self.dictionary.is_decimal });
        }
    }

    /// Takes a word that is in no run. Gives the string that it reads, if it reads one.
    fn other_word(&mut self, key: &str) -> Option<String> {
        let is_own = self.dictionary.habits.contains_key(key);
        match key {
            _ if self.is_local(key) => {}
            "(" => _ = self.scanner.skip_past(b')'),
            "\\" => self.scanner.skip_line(),
            "[IF]" | "[IFDEF]" | "[IFUNDEF]" | "[ELSE]" | "[THEN]" | "[ENDIF]" => self.conditional(key),
            "[" | "]" | "]L" => self.colon.iter_mut().for_each(|colon| colon.is_suspended = key == "["),
            ";" | ";M" | ";CODE" => self.end_colon(),
            "{" | "{:" | "LOCALS|" if self.is_compiling() => self.locals(key),
            "DOES>" if self.is_compiling() => {
                self.colon.iter_mut().for_each(|colon| colon.before_does = Some(std::mem::take(&mut colon.habit)));
            }
            ":" if self.is_opaque() => {
                self.compile(key);
                self.end_colon();
                self.begin_colon(true);
            }
            _ if self.is_compiling() => return self.compile(key),
            ":" | ":NONAME" | "M:" => self.begin_colon(key == ":"),
            "IMMEDIATE" => self.dictionary.habits.entry(self.latest.clone()).or_default().is_immediate = true,
            "DECIMAL" if !is_own => self.dictionary.is_decimal = true,
            "INCLUDE" | "REQUIRE" | "NEEDS" => {
                let name = self.scanner.next_on_line()?;
                self.include(&name.text);
            }
            "INCLUDED" | "REQUIRED" => self.include(&self.previous.clone()),
            _ => return self.execute(key, self.dictionary.habit(key)),
        }
        None
    }

    fn compile(&mut self, key: &str) -> Option<String> {
        let habit = self.dictionary.habit(key);
        let postponed = is_among("POSTPONE [COMPILE] [']", key).then(|| self.scanner.clone().next()).flatten();
        let postponed = postponed.map(|token| self.dictionary.habit(&token.key()).postponed());
        let callee = postponed.or((!habit.is_immediate).then(|| habit.clone()));
        let hides_the_rest = if habit.is_immediate { habit.stops_compiling } else { habit.reads_code };
        let string = if habit.is_immediate { self.execute(key, habit) } else { None };
        let colon = self.colon.as_mut()?;
        callee.iter().for_each(|callee| colon.habit.absorb(callee));
        colon.is_opaque |= hides_the_rest;
        colon.loops |= is_among("BEGIN DO ?DO RECURSE", key);
        colon.strings.extend(string.iter().map(|string| string.to_uppercase()));
        string
    }

    /// Follows a word that runs now. Gives the string that it reads, if it reads one.
    fn execute(&mut self, key: &str, habit: Habit) -> Option<String> {
        self.dictionary.is_decimal &= !habit.sets_base;
        let mut names = Vec::new();
        match &habit.reads {
            Reads::Nothing => {}
            Reads::String(end) => return Some(self.scanner.string(*end, key.ends_with("\\\"")).trim().into()),
            Reads::Words(count) => names.extend((0..*count).map_while(|_| self.scanner.next_on_line())),
            Reads::Line => names = self.skip_line(key),
            Reads::Lines(ends) => self.skip_lines(ends),
        }
        if habit.defines {
            let child = habit.of_children.map_or_else(Habit::default, |child| *child);
            names.iter().take(1).for_each(|name| self.define(name.key(), child.clone()));
        }
        None
    }

    /// Skips a line of which an unknown part is read, and gives its words. The rest may begin or end a definition.
    fn skip_line(&mut self, key: &str) -> Vec<Token<'a>> {
        let words: Vec<Token> = std::iter::from_fn(|| self.scanner.next_on_line()).collect();
        // A word such as `\D` may let its line be compiled, and one that the file defines may read only the start.
        if key.starts_with('\\') && key != "\\G" && key != "\\C" || self.dictionary.habits.contains_key(key) {
            if words.iter().any(|word| word.text == ";") {
                self.end_colon();
            }
            for pair in words.windows(2).filter(|pair| pair[0].text == ":") {
                self.define(pair[1].key(), Habit::default());
            }
        }
        words
    }

    /// Skips to just after one of these words, or else to the end of the file.
    fn skip_lines(&mut self, ends: &[String]) {
        self.scanner.find(|token| ends.iter().any(|end| !end.is_empty() && token.key().ends_with(end)));
    }

    fn define(&mut self, name: String, habit: Habit) {
        self.latest.clone_from(&name);
        self.dictionary.habits.insert(name, habit);
    }

    fn begin_colon(&mut self, is_named: bool) {
        let name = if is_named { self.scanner.next().map(|name| name.key()) } else { None };
        // Within its own definition a name still has its old meaning, but may as well be left alone.
        if let Some(name) = name.as_ref().filter(|name| Term::parse(name).is_some()) {
            self.dictionary.habits.entry(name.clone()).or_default();
        }
        self.colon = Some(Colon { name, ..Colon::default() });
    }

    fn end_colon(&mut self) {
        let Some(Colon { name: Some(name), habit, before_does, strings, loops, .. }) = self.colon.take() else {
            return;
        };
        let settled = |mut habit: Habit| {
            match &mut habit.reads {
                Reads::Lines(ends) => ends.extend(strings.iter().cloned()),
                Reads::Words(_) if loops => habit.reads = Reads::Line,
                _ => {}
            }
            habit
        };
        let habit = match before_does {
            Some(parent) => Habit { of_children: Some(Box::new(settled(habit))), ..settled(parent) },
            None => settled(habit),
        };
        self.define(name, habit);
    }

    /// Reads the names of locals. Those after `--` are a comment.
    fn locals(&mut self, opener: &str) {
        let keys = self.scanner.by_ref().map(|token| token.key());
        let ends = |key: &String| is_among("} :} ;", key) || opener == "LOCALS|" && key == "|";
        let declared: Vec<String> = keys.take_while(|key| !ends(key)).collect();
        let names = declared.into_iter().take_while(|key| key != "--");
        for name in names.filter(|name| !is_among("( ) \\", name)) {
            self.dictionary.all_locals.insert(name.clone());
            self.colon.iter_mut().for_each(|colon| _ = colon.locals.insert(name.clone()));
        }
    }

    fn conditional(&mut self, key: &str) {
        let opened = Conditional { colon: self.colon.clone(), was_decimal: self.dictionary.is_decimal };
        match key {
            // `0 [IF]` opens a comment, which may hold anything.
            "[IF]" if is_among("0 FALSE [FALSE]", &self.previous) => {
                // After an `[ELSE]`, a `[THEN]` is still to come.
                self.conditionals.extend(self.scanner.skip_conditional().then_some(opened));
            }
            "[IF]" | "[IFDEF]" | "[IFUNDEF]" => {
                self.conditionals.extend((self.conditionals.len() < DEEPEST_CONDITIONAL).then_some(opened));
                if key != "[IF]" {
                    self.scanner.next_on_line();
                }
            }
            "[ELSE]" => {
                if let Some(first) = self.conditionals.last_mut() {
                    let before = std::mem::replace(first, opened);
                    self.dictionary.is_decimal = before.was_decimal;
                    if before.colon.is_none() != self.colon.is_none() {
                        self.colon = before.colon;
                    }
                }
            }
            _ => self.dictionary.is_decimal &= self.conditionals.pop().is_none_or(|other| other.was_decimal),
        }
    }

    fn include(&mut self, name: &str) {
        if self.nesting < DEEPEST_INCLUDE {
            let bytes = (self.include)(name, self.dictionary);
            Scan::new(&bytes, self.dictionary, self.include, self.nesting + 1).runs();
        }
    }
}
