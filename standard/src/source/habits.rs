//! What a word does to the text after it: known for the standard words and gforth's, and otherwise told from its name.

use crate::read::scanner::is_among;

/// How much of the text after it a word reads.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reads {
    #[default]
    Nothing,
    /// This many words.
    Words(usize),
    /// A string that ends with this byte, or with the line.
    String(u8),
    /// Any part of the line.
    Line,
    /// Any number of lines, up to one of these words if there are any.
    Lines(Vec<String>),
}

/// What a word does when it runs, as far as it bears on reading the file.
#[derive(Clone, Debug, Default)]
pub(super) struct Habit {
    pub reads: Reads,
    /// Whether what it reads may become a name.
    pub defines: bool,
    /// Whether it may change `BASE`.
    pub sets_base: bool,
    /// Whether it runs even inside a definition.
    pub is_immediate: bool,
    /// Whether it may end or suspend the definition that is being compiled.
    pub stops_compiling: bool,
    /// Whether it takes the compiled words after its call as data. Its callers do not inherit that.
    pub reads_code: bool,
    /// The habit of the words that it defines, from what follows its `DOES>`.
    pub of_children: Option<Box<Habit>>,
}

impl Habit {
    /// Takes in the habit of a word that this one calls.
    pub fn absorb(&mut self, callee: &Habit) {
        self.reads = match (std::mem::take(&mut self.reads), callee.reads.clone()) {
            (Reads::Nothing, reads) | (reads, Reads::Nothing) => reads,
            (Reads::Words(first), Reads::Words(second)) => Reads::Words(first.saturating_add(second)),
            (first, second) => first.max(second).max(Reads::Line),
        };
        self.defines |= callee.defines;
        self.sets_base |= callee.sets_base;
        self.stops_compiling |= callee.stops_compiling;
        self.of_children = self.of_children.take().or_else(|| callee.of_children.clone());
    }

    /// What a word takes in when it postpones one with this habit.
    pub fn postponed(self) -> Habit {
        Habit { stops_compiling: self.stops_compiling || self.reads_code, ..self }
    }
}

const DEFINING: &str = ": CONSTANT 2CONSTANT FCONSTANT VARIABLE 2VARIABLE FVARIABLE VALUE 2VALUE FVALUE CREATE BUFFER: \
    DEFER MARKER CODE ALIAS USER VOCABULARY FIELD +FIELD FIELD: CFIELD: 2FIELD: FFIELD: BEGIN-STRUCTURE END-STRUCT \
    HEADER LABEL EQU VAR METHOD SELECTOR END-CLASS";
const TAKING_A_WORD: &str = "' CHAR PARSE-NAME PARSE-WORD NAME COMP' SEE FORGET INCLUDE REQUIRE NEEDS";
const TAKING_A_WORD_AT_ONCE: &str = "['] [CHAR] POSTPONE [COMPILE] COMPILE TO +TO IS ACTION-OF WHAT'S DEFERS ASCII \
    CONTROL CTRL -> +-> ADDR [DEFINED] [UNDEFINED] [IFDEF] [IFUNDEF] :: SUPER BIND";
/// A word that calls one of these may read anything on its line.
const TAKING_THE_LINE: &str = "PARSE WORD SWORD \\\"-PARSE >IN SOURCE \\ ,\" \"LIT";
/// Open Firmware's words for a number in some base.
const TAKING_A_NUMBER: &str = "H# D# O# B#";
/// Words after which a definition holds data or a jump table.
const TAKING_CODE: &str = "EXEC: LIT (LIT) BRANCH ?BRANCH";
/// Words in brackets that read nothing.
const IN_BRACKETS: &str = "[IF] [ELSE] [THEN] [ENDIF] []";
/// Parts of the names that defining words usually have.
const LIKE_DEFINING: [&str; 9] = ["CONST", "VARIABLE", "VALUE", "CREATE", "FIELD", "ALIAS", "DEFER", "DEFINE", "MACRO"];

/// The habit of a word that the file does not define. `key` is its name in capitals.
pub(super) fn presumed(key: &str) -> Habit {
    let later = |reads| Habit { reads, ..Habit::default() };
    let at_once = |reads| Habit { reads, is_immediate: true, ..Habit::default() };
    let until = |ends: &[&str]| at_once(Reads::Lines(ends.iter().map(|end| end.to_string()).collect()));
    match key {
        "HEX" | "DECIMAL" | "BINARY" | "OCTAL" | "BASE" => Habit { sets_base: true, ..Habit::default() },
        "REFILL" => later(Reads::Lines(Vec::new())),
        "SYNONYM" => Habit { defines: true, ..later(Reads::Words(2)) },
        "LOCAL" | "(LOCAL)" => Habit { defines: true, ..at_once(Reads::Words(1)) },
        "\\\\" | "\\\\\\" => until(&[]),
        "]]" => until(&["[["]),
        "(*" => until(&["*)"]),
        "((" => until(&["))"]),
        "/*" => until(&["*/"]),
        "COMMENT:" => until(&["COMMENT;", ";COMMENT"]),
        "#!" | "//" | "--" => at_once(Reads::Line),
        ".(" => at_once(Reads::String(b')')),
        _ if key == "[" || (key.starts_with(';') && key != ";]") => {
            Habit { stops_compiling: true, ..at_once(Reads::Nothing) }
        }
        _ if is_among(TAKING_CODE, key) => Habit { reads_code: true, ..Habit::default() },
        _ if key.starts_with('\\') => at_once(Reads::Line),
        _ if key.ends_with('"') && key != "'\"" => at_once(Reads::String(b'"')),
        _ if is_among(DEFINING, key) => Habit { defines: true, ..later(Reads::Words(1)) },
        _ if is_among(TAKING_A_WORD, key) => later(Reads::Words(1)),
        _ if is_among(TAKING_A_WORD_AT_ONCE, key) || is_among(TAKING_A_NUMBER, key) => at_once(Reads::Words(1)),
        _ if is_among(TAKING_THE_LINE, key) => later(Reads::Line),
        _ if is_among(IN_BRACKETS, key) => Habit::default(),
        _ if key.len() > 2 && key.starts_with('[') && key.ends_with(']') => at_once(Reads::Words(1)),
        _ if key.len() > 1 && key.ends_with('\'') && !key.starts_with('\'') && key != "I'" => at_once(Reads::Words(1)),
        _ if key.ends_with(':') || LIKE_DEFINING.iter().any(|part| key.contains(part)) => {
            Habit { defines: true, ..later(Reads::Words(1)) }
        }
        _ => Habit::default(),
    }
}
