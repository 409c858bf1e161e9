//! A block of numbers: rows, each with an optional label, and the lines of text around them.

use crate::read::examples::{Cell, MAX_CELLS, is_question};
use crate::read::lines::{Line, Source, is_ellipsis};
use crate::read::names::{is_one_of, role};
use crate::read::values::{is_bare_hex, is_number, looks_numeric};

#[derive(Default)]
pub(super) struct Row<'a> {
    /// What stands before the values: `x`, `n\k`, or the `3` of `3:` and `n=3`.
    pub(super) label: Option<Cell<'a>>,
    /// At least one.
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) ends_in_comma: bool,
    pub(super) ends_in_dots: bool,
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
        // The OEIS starts the rows of a triangle with a point, to keep their indent.
        let text = text.strip_prefix(". ").map_or(text, str::trim_start);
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
            .map(|text| {
                without_name(text.trim_matches('"'), label.is_some_and(|label| label == "k" || label.contains('\\')))
            })
            .take(MAX_CELLS)
            .collect();
        let ends_in_dots = texts.last().is_some_and(|last| is_ellipsis(last));
        while texts.pop_if(|last| is_ellipsis(last)).is_some() {}
        // A table on its side may skip to a last column, in which `n` stands for any input.
        let skips =
            label.is_some_and(|label| !is_number(label)) && texts.len() > 2 && is_ellipsis(texts[texts.len() - 2]);
        if skips {
            texts.remove(texts.len() - 2);
        }
        let is_value = |text: &&str| {
            let is_numeric = looks_numeric(text) && !text.contains(['(', ')']);
            is_question(text) || is_bare_hex(text) || is_numeric || (skips && is_variable(text))
        };
        if !texts.iter().all(is_value) || !texts.iter().any(|text| looks_numeric(text)) {
            return None;
        }
        let cell = |(column, text)| Cell { text, line: line.number as u32, column };
        Some(Row {
            label: label.map(|text| cell((1, text))),
            cells: (1 + u32::from(label.is_some())..).zip(texts).map(cell).collect(),
            ends_in_comma: text.ends_with(','),
            ends_in_dots,
        })
    }
}

pub(super) fn is_variable(text: &str) -> bool {
    is_one_of(text, &["n", "x", "k"])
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
    let is_row = text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("row "));
    if let Some((head, rest)) = text.split_once(|c| ":])|".contains(c) || (is_row && c == '=')) {
        let index = head.trim_start_matches(|c: char| c.is_alphabetic() || " =[(".contains(c)).trim_end();
        let is_one_bar = !text[head.len()..].starts_with('|') || !rest.contains('|');
        if index.parse::<i32>().is_ok() && is_one_bar && role(head).is_none() {
            return (Some(index), rest);
        }
    }
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    match word.split_once('=') {
        // The numbers of a grid's columns, `k=0 k=1` or `k = 0 1`, and those of its rows.
        Some(("k", _)) => return (Some("k"), text.strip_prefix("k= ").unwrap_or(text)),
        Some(("n", index)) if index.parse::<i32>().is_ok() => return (Some(index), rest),
        None if word == "k" && rest.starts_with('=') => return (Some(word), &rest[1..]),
        None if word.ends_with(')') && !word.contains(char::is_numeric) => return (Some(word), rest),
        _ => {}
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
        // A spreadsheet saves an empty row as its separators.
        let has_cells = |line: &Line| line.text.contains(|c| !is_separator(c) && c != ',' && c != '"');
        for line in source.lines().filter(has_cells) {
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
        // Below the outputs of a table on its side, a total is no variable.
        if let [_, .., outputs, last] = &block.rows[..]
            && outputs.name().is_some_and(|name| is_one_of(name, &["y", "f(x)"]))
            && last.name().is_some_and(|name| is_one_of(name, &["total"]))
            && (0..last.cells.len()).all(|column| block.adds_up(column))
        {
            let line = block.rows.pop()?.cells[0].line as usize;
            block.below.insert(0, source.all_lines().nth(line - 1)?);
        }
        Some(block).filter(|block| !block.rows.is_empty())
    }

    /// Whether the last value in the column is the sum of the others.
    fn adds_up(&self, column: usize) -> bool {
        let cells: Option<Vec<_>> = self.rows.iter().map(|row| row.cells.get(column).copied()).collect();
        let values = cells.and_then(numbers).unwrap_or_default();
        values.split_last().is_some_and(|(last, others)| others.iter().sum::<f64>() == *last)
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
