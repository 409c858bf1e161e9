//! Examples that mark their own inputs and outputs: with an arrow, `=` or `:`, or as a call.

use std::collections::HashMap;

use super::tokens::{Kind, Mark, Token, closing, has, values};
use super::{calls, is_value, lines_of, note_words, refuse_gaps, shown_line, with_thousands};
use crate::read::examples::{Cell, Example, Examples, Form};
use crate::read::names::is_one_of;
use crate::read::{Context, Layout, ReadError, Reading, counted, shapes, values};
use crate::text::shown;

/// Words that may stand in some examples and not in others.
const CONNECTIVES: [&str; 10] = ["if", "then", "and", "so", "when", "what", "is", "given", "find", "but"];

pub(super) struct Statement<'t, 'a> {
    left: &'t [Token<'a>],
    right: &'t [Token<'a>],
    /// The mark, or the name of the function.
    pivot: Cell<'a>,
    pub(super) outputs: Vec<Cell<'a>>,
}

impl<'t, 'a> Statement<'t, 'a> {
    pub(super) fn new(left: &'t [Token<'a>], right: &'t [Token<'a>], pivot: Cell<'a>) -> Statement<'t, 'a> {
        let mut outputs = values(right);
        // The `?` that ends a sentence asks for nothing more.
        if outputs.len() > 1 && outputs[outputs.len() - 1].text == "?" && !has(right, Kind::Comma) {
            outputs.pop();
        }
        Statement { left, right, pivot, outputs }
    }

    /// `[1, 2, 3, 4, 5] -> [4, 7, 12, 19, 28]`
    fn is_two_lists(&self) -> bool {
        let are_bracketed = has(self.left, Kind::Open) && has(self.right, Kind::Open);
        are_bracketed && self.outputs.len() >= shapes::WIDE && values(self.left).len() == self.outputs.len()
    }
}

pub(super) fn are_in(tokens: &[Token]) -> bool {
    let lines: Vec<_> = lines_of(tokens).collect();
    let is_session = |pair: &[&[Token]]| calls::has_call(pair[0]) && is_result(pair[1]) && !has(pair[0], Kind::Label);
    let is_statement = |line: &&&[Token]| mark_of(line).is_some() || calls::has_result(line);
    let statements =
        lines.iter().filter(is_statement).count() + lines.windows(2).filter(|pair| is_session(pair)).count();
    // Among records, a remark may hold an equation: `Explanation: 1 + 2 = 3`.
    let fields = lines.iter().filter(|line| line[0].is(Kind::Label) && has(line, Kind::Value) && !is_statement(line));
    statements > 0 && statements >= fields.count()
}

/// The strongest mark that follows a value, or that starts a line of values.
fn mark_of(line: &[Token]) -> Option<Mark> {
    let first = line.iter().position(is_value)?;
    let start = if line[0].mark().is_some() { 0 } else { first };
    line[start..].iter().filter_map(Token::mark).max()
}

/// Whether the line is what an interpreter prints below a call.
fn is_result(line: &[Token]) -> bool {
    has(line, Kind::Value)
        && line.iter().all(|token| !token.is_text() && !token.is(Kind::Label) && token.mark().is_none())
}

/// The lines, with those joined over which a value in brackets goes on.
fn joined_lines<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut is_after_mark = false;
    let mut depth = 0_u32;
    let mut has_value = false;
    tokens.split_inclusive(move |token| {
        match token.kind {
            Kind::Value => has_value = true,
            Kind::Mark(_) => is_after_mark = has_value,
            Kind::Open if is_after_mark => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            Kind::LineEnd if depth == 0 => {
                has_value = false;
                is_after_mark = false;
                return true;
            }
            _ => {}
        }
        false
    })
}

#[derive(Default)]
struct Found<'t, 'a> {
    statements: Vec<Statement<'t, 'a>>,
    /// The words and symbols in statements with a mark, and how many such statements there are.
    words: Vec<Cell<'a>>,
    marked: usize,
    function: Option<Cell<'a>>,
    prose: Vec<&'t [Token<'a>]>,
    /// A line of prose with numbers, which is a fault if more statements follow.
    doubtful: Option<Cell<'a>>,
}

pub(super) fn read<'a>(tokens: &[Token<'a>], text: &'a str, context: &mut Context) -> Result<Reading, ReadError> {
    let mut found = Found::default();
    for line in joined_lines(tokens) {
        found.add_line(line)?;
    }
    found.refuse_stray_words()?;
    found.join_thousands(text);
    context.note_left_out("line", found.prose.iter().map(|line| shown_line(line, text)).collect());
    note_words(found.words.iter().copied(), context);

    if let [only] = &found.statements[..]
        && only.is_two_lists()
        && context.options.layout != Some(Layout::Rows)
    {
        if context.options.layout.is_none() {
            let cause = "may stand in one item, or between lists of inputs and outputs: \
                pass `--layout rows` or `--layout columns`";
            return Err(only.pivot.fault(cause));
        }
        return shapes::read_rows(vec![values(only.left), only.outputs.clone()], &[], context);
    }
    context.note_unused_options();
    let mut examples = Examples::default();
    let Some(first) = found.statements.first() else { return Ok(Reading::empty()) };
    examples.input_names = names(first.left);
    examples.output_names = match found.function {
        Some(function) if first.outputs.len() == 1 => vec![function.text.trim_end_matches('_').into()],
        _ => names(first.right),
    };
    let how = found.function.map_or("with arrows".into(), |function| format!("from calls of {}", shown(function.text)));
    let sizes =
        format!("{} and {}", counted(values(first.left).len(), "input"), counted(first.outputs.len(), "output"));
    for statement in found.statements {
        refuse_gaps(statement.left).and_then(|()| refuse_gaps(statement.right))?;
        if statement.outputs.is_empty() {
            return Err(no_output(&statement));
        }
        examples.push(Example::written(values(statement.left), statement.outputs))?;
    }
    values::read(examples, Form::Items(format!(" {how}; the first has {sizes}")), context)
}

fn no_output(statement: &Statement) -> ReadError {
    match statement.right.iter().find(|token| token.is_text()) {
        Some(word) => word.cell.fault("is not a number"),
        None => {
            let place = statement.right.first().map_or(statement.pivot, |token| token.cell);
            place.error(format!("no output after {}: write one, or `?` to ask for it", shown(statement.pivot.text)))
        }
    }
}

/// The label of each value on one side, if all have one.
fn names(side: &[Token]) -> Vec<String> {
    let labelled = side.windows(2).filter(|pair| pair[0].is(Kind::Label) && is_value(&pair[1]));
    let names: Vec<String> = labelled.map(|pair| pair[0].cell.text.into()).collect();
    if names.len() == values(side).len() { names } else { Vec::new() }
}

impl<'t, 'a> Found<'t, 'a> {
    fn add_line(&mut self, line: &'t [Token<'a>]) -> Result<(), ReadError> {
        let (line, remark) = split_remark(line);
        self.prose.extend(remark);
        let calls = calls::calls(line);
        let statements = match (calls.first(), mark_of(line)) {
            (Some(call), _) => {
                let first = *self.function.get_or_insert(call.name);
                if !is_one_of(call.name.text, &[first.text]) {
                    return Err(call
                        .name
                        .fault(&format!("is a second function, after {}: a file holds one task", first.shown())));
                }
                calls::statements(line, &calls)?
            }
            (None, Some(mark)) => self.marked_statements(entries(line, mark), mark)?,
            (None, None) => return self.add_other(line),
        };
        if let Some(doubtful) = self.doubtful {
            return Err(no_arrow(doubtful));
        }
        self.statements.extend(statements);
        Ok(())
    }

    /// A line with neither a call nor a mark.
    fn add_other(&mut self, line: &'t [Token<'a>]) -> Result<(), ReadError> {
        let has_digits = line.iter().any(|token| token.is(Kind::Word) && token.cell.text.contains(char::is_numeric));
        let is_coded =
            has_digits && line.iter().any(|token| token.mark() == Some(Mark::Arrow)) && !has(line, Kind::Open);
        let start = line.iter().find(|token| !token.is(Kind::Open) && !token.is(Kind::Symbol)).unwrap_or(&line[0]);
        match self.statements.last_mut() {
            Some(last) if last.outputs.is_empty() && self.function.is_some() && is_result(line) => {
                last.outputs = values(line)
            }
            _ if is_value(start) => return Err(no_arrow(start.cell)),
            Some(_) if has(line, Kind::Value) || is_coded => {
                self.doubtful = self.doubtful.or(Some(start.cell));
                self.prose.push(line);
            }
            _ if has(line, Kind::Word) || has(line, Kind::Value) => self.prose.push(line),
            _ => {}
        }
        Ok(())
    }

    /// With several marks on a line, each statement has as many inputs as the first.
    fn marked_statements(&mut self, line: &'t [Token<'a>], mark: Mark) -> Result<Vec<Statement<'t, 'a>>, ReadError> {
        let first_value = line.iter().position(is_value).filter(|_| line[0].mark().is_none()).unwrap_or(0);
        let marks: Vec<_> = (first_value..line.len()).filter(|&index| line[index].mark() == Some(mark)).collect();
        let inputs = values(&line[..marks[0]]).len();
        let mut statements = Vec::new();
        let mut start = 0;
        for (index, &at) in marks.iter().enumerate() {
            let end = match marks.get(index + 1) {
                Some(&next) => {
                    at + 1 + next_inputs(&line[at + 1..next], inputs).ok_or_else(|| line[next].cell.fault(CHAIN))?
                }
                None => line.len(),
            };
            let statement = match line[at].cell {
                backward @ Cell { text: "<-", .. } => Statement::new(&line[at + 1..end], &line[start..at], backward),
                pivot => Statement::new(&line[start..at], &line[at + 1..end], pivot),
            };
            if statements.first().is_some_and(|first: &Statement| first.outputs.len() != statement.outputs.len()) {
                return Err(statement
                    .pivot
                    .error("the items on this line differ in size: write each on a line of its own"));
            }
            refuse_operators(&statement)?;
            statements.push(statement);
            start = end;
        }
        self.words.extend(line.iter().filter(|token| token.is_text()).map(|token| token.cell));
        self.marked += statements.len();
        Ok(statements)
    }

    /// A word in every statement is part of the notation, as in `T{ 1 2 ADD -> 3 }T`. Any other may be a slip.
    fn refuse_stray_words(&self) -> Result<(), ReadError> {
        let mut counts = HashMap::<&str, usize>::new();
        self.words.iter().for_each(|word| *counts.entry(word.text).or_default() += 1);
        let is_stray = |word: &&Cell| counts[word.text] < self.marked.max(2) && !is_one_of(word.text, &CONNECTIVES);
        self.words.iter().find(is_stray).map_or(Ok(()), |word| Err(word.fault("is not a number")))
    }

    /// Where some statements have one output, `3 125` is one too.
    fn join_thousands(&mut self, text: &'a str) {
        let joined = |statement: &Statement<'t, 'a>| values(&with_thousands(statement.right, text));
        let several = || self.statements.iter().filter(|statement| statement.outputs.len() > 1);
        let inputs = |statement: &Statement| values(statement.left).len();
        let have_same_inputs = self.statements.windows(2).all(|pair| inputs(&pair[0]) == inputs(&pair[1]));
        if several().count() < self.statements.len()
            && have_same_inputs
            && several().all(|long| joined(long).len() == 1)
        {
            for statement in self.statements.iter_mut().filter(|statement| statement.outputs.len() > 1) {
                statement.outputs = joined(statement);
            }
        }
    }
}

/// An example, and the remark in brackets after its value: `3 -> 9 (3*3)`.
fn split_remark<'t, 'a>(line: &'t [Token<'a>]) -> (&'t [Token<'a>], Option<&'t [Token<'a>]>) {
    let Some(open) = line.iter().rposition(|token| token.is(Kind::Open)) else { return (line, None) };
    let (example, remark) = line.split_at(open);
    let is_last = remark[0].cell.text == "(" && closing(remark) == remark.len().checked_sub(2);
    let follows_value = example.last().is_some_and(is_value) && mark_of(example).is_some();
    let is_remark = is_last && follows_value && remark.iter().any(Token::is_text) && has(remark, Kind::Value);
    if is_remark { (example, Some(remark)) } else { (line, None) }
}

/// What a dictionary on one line holds, without `const m = Counter({` and the like. Any other line stays whole.
fn entries<'t, 'a>(line: &'t [Token<'a>], mark: Mark) -> &'t [Token<'a>] {
    let first_value = line.iter().position(is_value).unwrap_or(0);
    let mut open = Vec::new();
    for (index, token) in line[..first_value].iter().enumerate() {
        match token.kind {
            Kind::Open => open.push(index),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    let inside = |start: usize| {
        let end = start + closing(&line[start..])?;
        let inside = &line[start + 1..end];
        let marks = inside.iter().filter(|token| token.mark() == Some(mark)).count();
        let is_bare = !inside.iter().any(Token::is_text);
        (marks > 1 && is_bare && mark_of(inside) == Some(mark) && !line[end..].iter().any(is_value)).then_some(inside)
    };
    open.into_iter().find_map(inside).unwrap_or(line)
}

const CHAIN: &str = "has no inputs of its own: write each item as `1 -> 2`, or a chain of terms with commas";

/// Where the next statement starts among the tokens between two marks: at its last `inputs` values.
fn next_inputs(between: &[Token], inputs: usize) -> Option<usize> {
    let mut places = (0..between.len()).rev().filter(|&index| is_value(&between[index]));
    places.nth(inputs).map(|last_output| last_output + 1)
}

/// An operator may stand between inputs, as in `1 + 4 = 5`. Anywhere else it would change a value.
fn refuse_operators(statement: &Statement) -> Result<(), ReadError> {
    let is_operator = |token: &&Token| token.is(Kind::Symbol) && !token.is_bar();
    let first_input = statement.left.iter().position(is_value).unwrap_or(0);
    let is_sign =
        |token: &&Token| is_operator(token) && values::ascii(token.cell.text.chars().next().unwrap_or(' ')) == '-';
    let sign = statement.left[..first_input].last().filter(is_sign);
    let inner_mark = statement.right.iter().find(|token| token.mark().is_some());
    let stray = sign.or(statement.right.iter().find(is_operator)).or(inner_mark);
    stray.map_or(Ok(()), |token| Err(token.cell.fault("is not a number")))
}

fn no_arrow(start: Cell) -> ReadError {
    ReadError::on_line(start.line as usize, "no arrow: an item is written like `1 2 -> 3` or `f(1, 2) = 3`")
}
