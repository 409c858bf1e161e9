//! A block of numbers: rows, each with an optional label, and the lines of text around them.

use crate::read::examples::{Cell, MAX_CELLS, is_question};
use crate::read::lines::{Line, Source, is_ellipsis};
use crate::read::names::role;
use crate::read::values::{is_bare_hex, is_number, looks_numeric};

#[derive(Default)]
pub(super) struct Row<'a> {
    /// What stands before the values: `x`, `n\k`, or the `3` of `3:` and `n=3`.
    pub(super) label: Option<Cell<'a>>,
    /// At least one.
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) ends_in_comma: bool,
}

impl<'a> Row<'a> {
    /// The label, if it is a number.
    pub(super) fn index(&self) -> Option<Cell<'a>> {
        self.label.filter(|label| is_number(label.text))
    }

    /// The label, if it is text.
    pub(super) fn name(&self) -> Option<&'a str> {
        self.label.map(|label| label.text).filter(|text| !is_number(text))
    }

    /// `None` if the line has text after its label, or an empty cell between its values.
    fn of(line: Line<'a>) -> Option<Row<'a>> {
        let text = line.text.trim().trim_start_matches(['|', ',', ';', '\t', ' ']);
        let (label, rest) = split_label(text);
        let inner = rest.trim_matches(|c: char| is_separator(c) || c == ',');
        if inner.split([',', ';', '|']).any(|cell| cell.trim().is_empty()) {
            return None;
        }
        let runs = || inner.split(is_separator).map(|run| run.trim_matches([',', '"'])).filter(|run| !run.is_empty());
        // Between other separators, the comma of `1,234` is part of its number.
        let has_others = runs().nth(1).is_some();
        let mut texts: Vec<_> = runs()
            .flat_map(|run| {
                let is_whole = has_others && is_number(run);
                run.split(move |c| c == ',' && !is_whole)
            })
            .map(|text| without_name(text.trim_matches('"'), label.is_some_and(|label| label.contains('\\'))))
            .take(MAX_CELLS)
            .collect();
        while texts.pop_if(|last| is_ellipsis(last)).is_some() {}
        let is_value =
            |text: &&str| is_question(text) || is_bare_hex(text) || (looks_numeric(text) && !text.contains(['(', ')']));
        if !texts.iter().all(is_value) || !texts.iter().any(|text| looks_numeric(text)) {
            return None;
        }
        let cell = |(column, text)| Cell { text, line: line.number as u32, column };
        Some(Row {
            label: label.map(|text| cell((1, text))),
            cells: (1 + u32::from(label.is_some())..).zip(texts).map(cell).collect(),
            ends_in_comma: text.ends_with(','),
        })
    }
}

fn is_separator(c: char) -> bool {
    (c.is_whitespace() && !matches!(c, '\u{a0}' | '\u{202f}')) || ";|&".contains(c)
}

/// `k=3` in a grid's header is `3`.
fn without_name(text: &str, is_header: bool) -> &str {
    text.split_once('=').filter(|_| is_header).map_or(text, |(_, value)| value)
}

/// The label that starts a line, and the rest.
fn split_label(text: &str) -> (Option<&str>, &str) {
    // `3:`, `n=3:`, `Row 3:`, `[3]`, `3)`, and `3 |` where no other bar follows.
    if let Some((head, rest)) = text.split_once([':', ']', ')', '|']) {
        let index = head.trim_start_matches(|c: char| c.is_alphabetic() || " =[(".contains(c)).trim_end();
        let is_one_bar = !text[head.len()..].starts_with('|') || !rest.contains('|');
        if index.parse::<i32>().is_ok() && is_one_bar && role(head).is_none() {
            return (Some(index), rest);
        }
    }
    let first = text.split(|c: char| is_separator(c) || c == ',').next().unwrap_or_default().trim_matches('"');
    if looks_numeric(first) || is_question(first) || (is_bare_hex(first) && first.starts_with(char::is_numeric)) {
        return (None, text);
    }
    // A cell of its own may hold a number, as `Input 1` does.
    let own_cell =
        text.find(['\t', ';', '|', ':']).or(text.find(',').filter(|&comma| !text[comma..].starts_with(", ")));
    let is_start = |&(at, _): &(usize, char)| {
        let next = text[at..].strip_prefix([' ', ',']).and_then(|rest| rest.split([' ', ',']).next());
        next.is_some_and(|next| is_number(next) || next.starts_with("k="))
    };
    let first_value = text.char_indices().find(is_start).map(|(at, _)| at);
    let holds_one = |end: &usize| text[..*end].split(' ').filter(|word| is_number(word)).count() < 2;
    let (label, rest) = text.split_at(own_cell.filter(holds_one).or(first_value).unwrap_or(text.len()));
    (
        Some(label.trim_matches(['"', ' ', ',', '*'])).filter(|label| !label.is_empty()).or(Some(label)),
        rest.trim_start_matches(':'),
    )
}

#[derive(Default)]
pub(super) struct Block<'a> {
    /// At least one.
    pub(super) rows: Vec<Row<'a>>,
    pub(super) above: Vec<Line<'a>>,
    pub(super) below: Vec<Line<'a>>,
}

impl<'a> Block<'a> {
    /// `None` if the text has no row, or other lines among its rows.
    pub(super) fn of(source: &Source<'a>) -> Option<Block<'a>> {
        let mut block = Block::default();
        let mut cells = 0;
        for line in source.lines() {
            // A title may end in a number, as `Table 2` does.
            let is_row =
                |row: &Row| row.name().is_none_or(|name| row.cells.len() > 1 && !name.contains(['=', '{', '[', '>']));
            match Row::of(line).filter(is_row) {
                Some(row) if block.below.is_empty() && cells <= MAX_CELLS => {
                    cells += row.cells.len();
                    block.rows.push(row);
                }
                None if is_prose(line.text) && block.rows.is_empty() => block.above.push(line),
                None if is_prose(line.text) => block.below.push(line),
                _ => return None,
            }
        }
        Some(block).filter(|block| !block.rows.is_empty())
    }

    /// How many values the first row has.
    pub(super) fn width(&self) -> usize {
        self.rows[0].cells.len()
    }

    pub(super) fn is_rectangle(&self) -> bool {
        self.rows.iter().all(|row| row.cells.len() == self.width())
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell<'a>> {
        self.rows.iter().flat_map(|row| row.cells.iter().copied())
    }

    /// Whether a line above has a name for each column.
    pub(super) fn has_header(&self) -> bool {
        let is_header = |line: &Line| {
            let named =
                |separators: &[char]| line.text.split(separators).filter(|name| !name.trim().is_empty()).count();
            let is_sentence = line.text.trim_end().ends_with([':', '?', '.']);
            let fits = |names: usize| (self.width()..=self.width() + 1).contains(&names);
            named(&[',', ';', '\t', '|']) >= self.width().max(2) || (fits(named(&[' ', '\t'])) && !is_sentence)
        };
        self.above.iter().any(is_header)
    }
}

/// Whether the line is mostly words, and holds no example.
fn is_prose(text: &str) -> bool {
    let parts = || text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
    let numbers = parts().filter(|part| part.starts_with(char::is_numeric)).count();
    let is_marked = text.contains(['{', '[']) || (numbers > 0 && text.contains(['=', '>', '→']) && parts().count() < 6);
    parts().next().is_some_and(|first| first.starts_with(char::is_alphabetic))
        && 2 * numbers <= parts().count()
        && !is_marked
}

/// The cells as plain numbers, without questions. `None` if some are written otherwise.
pub(super) fn numbers<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Option<Vec<f64>> {
    let given = cells.into_iter().filter(|cell| !is_question(cell.text));
    given.map(|cell| cell.text.replace('\u{2212}', "-").parse().ok()).collect()
}

/// Whether the cells never fall, or never rise.
pub(super) fn is_monotonic<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> bool {
    numbers(cells).is_some_and(|values| values.is_sorted() || values.iter().rev().is_sorted())
}

/// Whether the cells go in equal steps.
pub(super) fn is_progression<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> bool {
    let has_equal_steps = |values: Vec<f64>| {
        values.windows(3).all(|three| three[1] - three[0] == three[2] - three[1] && three[0] != three[1])
    };
    numbers(cells).is_some_and(has_equal_steps)
}
