//! What all forms of a task share: the `#T` header, comments, and lines that hold nothing.

use super::ReadError;
use crate::text::shown;

/// How many lines tell a file's form, and how much of each.
const SAMPLE_LINES: usize = 400;
const SAMPLE_BYTES: usize = 4096;

/// A decoded file.
pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    /// What follows `#T`.
    pub(super) header: &'a str,
    /// Whether the text is a workbook's sheet, with tabs between its cells.
    pub(super) is_sheet: bool,
}

/// A line, or a part of one.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// The column of its first character, counted from 1.
    pub(super) start: usize,
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.lines()).map(|(number, text)| Line { number, text, start: 1 })
}

impl<'a> Source<'a> {
    pub(super) fn new(text: &'a str) -> Result<Source<'a>, ReadError> {
        let mut source = Source { text, header: "", is_sheet: false };
        let mut headers = source.all_lines().filter_map(|line| Some((line, line.header()?)));
        if let Some((first, header)) = headers.next() {
            if let Some((second, _)) = headers.find(|(_, other)| first_word(other) != first_word(header)) {
                let cause = format!("a second task starts here, after that of line {}: a file holds one", first.number);
                return Err(ReadError::on_line(second.number, cause));
            }
            source.header = header;
        }
        Ok(source)
    }

    /// The task's name and comment. Either may be empty.
    pub(super) fn header(&self) -> (String, String) {
        let text = self.header.replace(|c: char| c.is_control() || c.is_whitespace(), " ");
        let name = first_word(&text);
        (name.into(), text.trim_start()[name.len()..].trim().into())
    }

    pub(super) fn all_lines(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        lines(self.text)
    }

    /// The lines that are neither comments nor empty of meaning.
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        self.all_lines().filter(|line| !line.is_comment() && !line.is_filler())
    }

    /// The starts of the first such lines.
    pub(super) fn sample(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let start = |line: Line<'a>| Line { text: &line.text[..line.text.floor_char_boundary(SAMPLE_BYTES)], ..line };
        self.lines().take(SAMPLE_LINES).map(start)
    }

    /// Names the formats that people give by mistake, which would otherwise get a puzzling message.
    pub(super) fn refuse_other_formats(&self) -> Result<(), ReadError> {
        let Some(line) = self.lines().next() else { return Ok(()) };
        let text = line.text.trim();
        let starts = |starts: &[&str]| starts.iter().any(|start| text.to_ascii_lowercase().starts_with(start));
        let cause = if starts(&[": "]) {
            "this is a program, where a task's items are expected"
        } else if starts(&["<?xml", "<!doctype", "<html", "<table"]) {
            "this is a web page or XML: save the items as CSV"
        } else {
            return Ok(());
        };
        Err(ReadError::on_line(line.number, cause))
    }
}

impl<'a> Line<'a> {
    fn header(self) -> Option<&'a str> {
        let rest = self.text.trim_start().strip_prefix('#')?.strip_prefix(['T', 't'])?;
        (rest.is_empty() || rest.starts_with(char::is_whitespace)).then_some(rest)
    }

    pub(super) fn is_comment(self) -> bool {
        starts_comment(self.text.trim_start())
    }

    /// Whether the line is blank, an ellipsis, a ruler or a code fence.
    pub(super) fn is_filler(self) -> bool {
        let text = self.text.trim();
        let is_drawn =
            || text.chars().all(|c| ".…⋮-=+|:,;".contains(c) || ('─'..='╿').contains(&c) || c.is_whitespace());
        let is_mark = || {
            ["..", ". .", "…", "⋮", "--", "==", "-|", "-+", "-:", "─", "━", "═"].iter().any(|mark| text.contains(mark))
        };
        text.is_empty() || is_fence(text) || (is_drawn() && (is_mark() || text.starts_with("- | -")))
    }

    /// The column of `part`, which is a slice of this line.
    fn column(self, part: &str) -> usize {
        let offset = part.as_ptr().addr() - self.text.as_ptr().addr();
        self.start + self.text[..offset].chars().count()
    }

    /// A slice of this line, as a line that keeps its place.
    pub(super) fn part(self, text: &'a str) -> Line<'a> {
        Line { text, start: self.column(text), ..self }
    }

    /// An error at `part`, which is a slice of this line.
    pub(super) fn error(self, part: &str, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.number, self.column(part), cause)
    }

    /// The line as a note names it.
    pub(super) fn shown(self) -> String {
        format!("line {} {}", self.number, shown(self.text.trim()))
    }
}

/// Whether a comment starts here. A spreadsheet's error, such as `#N/A`, `#DIV/0!` or `####`, is a cell instead.
pub(super) fn starts_comment(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return text.starts_with("//") || text.starts_with('\\') };
    let (cell, is_row) = rest.split_once([',', ';', '\t']).map_or((rest, false), |(cell, _)| (cell, true));
    let is_code = !cell.contains(|c: char| c.is_lowercase() || c.is_whitespace()) && cell.contains(['!', '?', '/']);
    !(is_code || is_row && !cell.is_empty() && cell.bytes().all(|byte| byte == b'#'))
}

/// Whether the text is dots that stand for more of the same.
pub(super) fn is_ellipsis(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| ".…⋯ ".contains(c))
}

/// Whether the line opens or closes a Markdown code block.
pub(super) fn is_fence(text: &str) -> bool {
    text.strip_prefix("```").is_some_and(|language| language.chars().all(|c| c.is_alphabetic() || "+#".contains(c)))
}

fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}
