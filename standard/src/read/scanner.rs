//! Forth's way of taking words and strings from a text. It works on bytes, so any 8-bit encoding passes through it.

use std::borrow::Cow;
use std::ops::Range;

/// A word of the text.
#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub text: Cow<'a, str>,
    /// Its bytes in the text.
    pub span: Range<usize>,
    /// Counted from 1.
    pub line: usize,
}

impl Token<'_> {
    /// The form in which it is looked up.
    pub fn key(&self) -> String {
        self.text.to_uppercase()
    }
}

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Scanner<'a> {
        let mark = "\u{feff}".as_bytes();
        Scanner { bytes, offset: if bytes.starts_with(mark) { mark.len() } else { 0 }, line: 1 }
    }

    /// Moves on while the bytes are of a kind.
    fn skip_while(&mut self, mut is_skipped: impl FnMut(u8) -> bool) {
        while let Some(&byte) = self.bytes.get(self.offset).filter(|&&byte| is_skipped(byte)) {
            self.offset += 1;
            self.line += usize::from(byte == b'\n' || byte == b'\r' && self.bytes.get(self.offset) != Some(&b'\n'));
        }
    }

    /// Skips the rest of the line.
    pub fn skip_line(&mut self) {
        self.skip_while(|byte| !is_line_end(byte));
    }

    /// Skips a comment up to its last character, across lines. False if that never comes.
    pub fn skip_past(&mut self, end: u8) -> bool {
        self.skip_while(|byte| byte != end);
        self.take(end)
    }

    /// The string that the word before it opens, which ends at `end` or with the line. With `escapes`, a backslash
    /// hides the character after it.
    pub fn string(&mut self, end: u8, escapes: bool) -> Cow<'a, str> {
        let start = self.offset;
        let mut is_hidden = false;
        self.skip_while(|byte| {
            let goes_on = !is_line_end(byte) && (is_hidden || byte != end);
            is_hidden = escapes && !is_hidden && byte == b'\\';
            goes_on
        });
        let text = String::from_utf8_lossy(&self.bytes[start..self.offset]);
        self.take(end);
        text
    }

    fn take(&mut self, byte: u8) -> bool {
        let is_there = self.bytes.get(self.offset) == Some(&byte);
        self.offset += usize::from(is_there);
        is_there
    }

    /// The next word of this line: what a word such as `CHAR` or `'` takes.
    pub fn next_on_line(&mut self) -> Option<Token<'a>> {
        self.skip_while(|byte| byte <= b' ' && !is_line_end(byte));
        if self.bytes.get(self.offset).is_some_and(|&byte| is_line_end(byte)) { None } else { self.next() }
    }

    /// Skips to just after the `[THEN]` that ends an open `[IF]`, or after its `[ELSE]`. True for the `[ELSE]`.
    pub fn skip_conditional(&mut self) -> bool {
        let mut open = 1;
        for token in self {
            match token.key().as_str() {
                "[IF]" | "[IFDEF]" | "[IFUNDEF]" => open += 1,
                "[ELSE]" if open == 1 => return true,
                "[THEN]" | "[ENDIF]" if open == 1 => break,
                "[THEN]" | "[ENDIF]" => open -= 1,
                _ => {}
            }
        }
        false
    }
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_while(|byte| byte <= b' ');
        let start = self.offset;
        self.skip_while(|byte| byte > b' ');
        let span = start..self.offset;
        let text = String::from_utf8_lossy(&self.bytes[span.clone()]);
        (!span.is_empty()).then_some(Token { text, span, line: self.line })
    }
}

/// Whether a word in capitals is in a list, which has a space between each two.
pub(crate) fn is_among(list: &str, key: &str) -> bool {
    list.split(' ').any(|word| word == key)
}
