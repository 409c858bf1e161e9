//! Values with names: records such as `{"x": 1, "y": 4}`, or parallel lists such as `x = [1, 2]` and `y = [4, 7]`.

use std::collections::{HashMap, HashSet};

use super::lists::{self, elements, unwrapped};
use super::tokens::{Kind, Token, has, values};
use super::{note_words, refuse_gaps, with_thousands};
use crate::read::examples::{Cell, Example, Examples, Form};
use crate::read::names::{Role, has_word, is_one_of, role, stem_and_number};
use crate::read::parallel::{self, List};
use crate::read::roles::MAX_COLUMNS;
use crate::read::{Context, Layout, ReadError, Reading, counted, values};
use crate::text::shown;

const REMARKS: [&str; 7] = ["explanation", "constraints", "note", "comment", "description", "reason", "message"];

/// A label and what follows it.
#[derive(Clone, Copy)]
struct Field<'t, 'a> {
    label: Cell<'a>,
    /// Its own, or that of the field that it is in.
    role: Option<Role>,
    content: &'t [Token<'a>],
    /// Whether `}, {` comes before it.
    starts_record: bool,
}

impl<'a> Field<'_, 'a> {
    fn key(&self) -> (&'a str, Option<Role>) {
        (self.label.text, self.role)
    }

    /// Whether it starts with a value, rather than with text or nothing.
    fn has_values(&self) -> bool {
        let is_call = |index: usize| self.content.get(index + 1).is_some_and(|next| next.is(Kind::Open));
        let mut content = self.content.iter().enumerate();
        let first = content.find(|(index, token)| token.is(Kind::Value) || (token.is(Kind::Word) && !is_call(*index)));
        first.is_some_and(|(_, token)| token.is(Kind::Value)) && !has_word(self.label.text, &REMARKS)
    }

    /// Its values. Words may follow them, but not stand among them.
    fn values(&self) -> Result<Vec<Cell<'a>>, ReadError> {
        refuse_gaps(self.content)?;
        let end = if self.has_values() { self.content.iter().rposition(|token| token.is(Kind::Value)) } else { None };
        let start = end.and(self.content.iter().position(|token| token.is(Kind::Value))).unwrap_or(0);
        let checked = &self.content[start..end.unwrap_or(self.content.len())];
        let sign = self.content[..start].iter().find(|token| token.is(Kind::Symbol));
        match sign
            .or(checked.iter().find(|token| token.is_text() || token.is(Kind::Ellipsis) || token.mark().is_some()))
        {
            Some(stray) => Err(stray.cell.fault("is not a number")),
            None if end.is_none() => Err(self.label.fault("has no value")),
            None => Ok(values(self.content)),
        }
    }

    /// One list for each place in the rows, which are all as long as the first.
    fn lists(&self, rows: Vec<Vec<Cell<'a>>>) -> Result<Vec<List<'a>>, ReadError> {
        let columns = parallel::transposed(rows)?;
        let is_alone = columns.len() == 1;
        let list = |(index, cells)| {
            let name = if is_alone { self.label.text.into() } else { format!("{}{}", self.label.text, index + 1) };
            List { name, role: self.role, cells }
        };
        Ok(columns.into_iter().enumerate().map(list).collect())
    }
}

/// The innermost fields. A value outside them all is refused.
fn fields<'t, 'a>(tokens: &'t [Token<'a>]) -> Result<Vec<Field<'t, 'a>>, ReadError> {
    let mut fields = Vec::new();
    // The role that fields inherit at each level of brackets.
    let mut roles = vec![None];
    let mut starts_record = false;
    let mut is_after_close = false;
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        index += 1;
        let inherited = roles.last().copied().flatten();
        match token.kind {
            Kind::Open => {
                starts_record |= is_after_close && token.cell.text == "{";
                roles.push(inherited);
            }
            Kind::Close => drop(roles.pop()),
            Kind::Value => return Err(token.cell.fault("has no name, unlike the other values")),
            Kind::Label => {
                let own = role(token.cell.text);
                let content = content(&tokens[index..]);
                let holds_fields = !has(content, Kind::Value)
                    && !content.iter().any(|token| token.is(Kind::Word))
                    && tokens.get(index + content.len()).is_some_and(|next| next.is(Kind::Label));
                let opens = content.iter().any(|token| token.is(Kind::Open));
                if holds_fields && opens {
                    index += content.iter().position(|token| token.is(Kind::Open)).map_or(0, |open| open + 1);
                    roles.push(own.or(inherited));
                } else if let Some(last) = roles.last_mut().filter(|_| holds_fields) {
                    *last = own;
                } else {
                    let starts_record = std::mem::take(&mut starts_record);
                    fields.push(Field { label: token.cell, role: own.or(inherited), content, starts_record });
                    index += content.len();
                    let depth = |kind| content.iter().filter(|token| token.is(kind)).count();
                    roles.extend(vec![inherited; depth(Kind::Open) - depth(Kind::Close)]);
                }
            }
            _ => {}
        }
        is_after_close = token.is(Kind::Close) || (is_after_close && matches!(token.kind, Kind::Comma | Kind::LineEnd));
    }
    Ok(fields)
}

/// The tokens up to the next label, or to the bracket that closes around them.
fn content<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(token.is(Kind::Open)) - i32::from(token.is(Kind::Close));
        depth < 0 || token.is(Kind::Label)
    });
    &tokens[..end.unwrap_or(tokens.len())]
}

pub(super) fn read<'a>(tokens: &[Token<'a>], text: &'a str, context: &mut Context) -> Result<Reading, ReadError> {
    let mut fields = fields(tokens)?;
    let numeric: HashSet<_> = fields.iter().filter(|field| field.has_values()).map(Field::key).collect();
    let mut left_out = Vec::new();
    let is_coded =
        |field: &Field| field.role.is_some() || field.content.iter().any(|token| values::is_code(token.cell.text));
    let mut starts_record = false;
    fields.retain_mut(|field| {
        let is_kept = numeric.contains(&field.key())
            || (is_coded(field)
                && !has_word(field.label.text, &["id", "name"])
                && !has_word(field.label.text, &REMARKS));
        starts_record |= field.starts_record;
        if is_kept {
            field.starts_record = std::mem::take(&mut starts_record)
        } else {
            left_out.push(field.label)
        }
        is_kept
    });
    let mut counts = HashMap::<_, usize>::new();
    fields.iter().for_each(|field| *counts.entry(field.key()).or_default() += 1);

    // What stands once, outside the records or beside the lists, only describes them: `"version": 2`.
    let is_repeated = |field: &Field| counts[&field.key()] > 1;
    let records = fields.iter().position(is_repeated).zip(fields.iter().rposition(is_repeated));
    let has_list = fields.iter().any(|field| values(field.content).len() > 2);
    let describes = |index: usize, field: &Field| match records {
        Some((first, last)) => index < first || index > last,
        None => has_list && values(field.content).len() == 1,
    };
    let (described, fields): (Vec<_>, Vec<_>) =
        fields.into_iter().enumerate().partition(|(index, field)| field.role.is_none() && describes(*index, field));
    let fields: Vec<_> = fields.into_iter().map(|(_, field)| field).collect();
    let mut seen = HashSet::new();
    let left_out = left_out.into_iter().chain(described.iter().map(|(_, field)| field.label));
    context.note_left_out(
        "field",
        left_out.filter(|label| seen.insert(label.text)).map(|label| shown(label.text)).collect(),
    );

    match fields[..] {
        [] => Err(tokens[0].cell.error("no items: no name here has a number")),
        [field] => lists::read(field.content, text, context),
        _ => {
            let after_values = fields.iter().flat_map(|field| field.content.iter().filter(|token| token.is_text()));
            note_words(after_values.map(|token| token.cell), context);
            if records.is_some() { read_records(&fields, context) } else { read_once(&fields, text, context) }
        }
    }
}

fn read_records(fields: &[Field], context: &mut Context) -> Result<Reading, ReadError> {
    // For each name, its first field and its values in each record.
    let mut columns: Vec<(Field, Vec<Vec<Cell>>)> = Vec::new();
    let mut places = HashMap::new();
    let mut record = 1;
    let mut start = fields[0].label;
    let refuse_missing = |columns: &[(Field, Vec<_>)], record: usize, start: Cell| {
        let missing = columns.iter().find(|(_, rows)| rows.len() < record);
        missing.map_or(Ok(()), |(field, _)| Err(start.error(format!("this record has no {}", shown(field.label.text)))))
    };
    for (index, field) in fields.iter().enumerate() {
        let place = *places.entry(field.key()).or_insert(columns.len());
        if place == MAX_COLUMNS {
            return Err(field.label.error(format!("too many names: the limit is {MAX_COLUMNS}")));
        }
        let is_known = place < columns.len();
        let is_full = is_known && columns[place].1.len() == record;
        // `Input 1:` and `Input 2:` have one label.
        let goes_on = is_full && field.role.is_some() && fields[index - 1].key() == field.key() && !field.starts_record;
        if (is_full && !goes_on) || (field.starts_record && index > 0) {
            refuse_missing(&columns, record, start)?;
            record += 1;
            start = field.label;
        }
        if !is_known && record > 1 {
            return Err(field.label.fault("is not in the first record"));
        }
        if !is_known {
            columns.push((*field, Vec::new()));
        }
        columns[place].1.resize(record, Vec::new());
        columns[place].1[record - 1].extend(field.values()?);
    }
    refuse_missing(&columns, record, start)?;
    let lists: Result<Vec<_>, _> = columns.into_iter().map(|(field, rows)| field.lists(rows)).collect();
    let mut lists: Vec<_> = lists?.into_iter().flatten().collect();
    if !context.options.chooses_columns() && lists.iter().all(|list| list.role != Some(Role::Output)) {
        find_output(&mut lists, context);
    }
    parallel::read(lists, "from records", context)
}

/// The order of a record's fields says less than that of a table's columns, so their names count for more.
fn find_output(lists: &mut Vec<List>, context: &mut Context) {
    let is_flag = |list: &List| {
        let is_always = |truth| list.cells.iter().all(|cell| is_one_of(cell.text, &[truth]));
        list.role.is_none() && list.cells.len() > 2 && (is_always("true") || is_always("false"))
    };
    if lists.iter().filter(|list| !is_flag(list)).count() > 1 {
        let flags = lists.extract_if(.., |list| is_flag(list));
        context.note_left_out("constant field", flags.map(|list| shown(&list.name)).collect());
    }
    let place = |names: &[&str]| lists.iter().position(|list| is_one_of(&list.name, names));
    if let Some(output) = place(&["want", "wanted"]).or(place(&["target"]).filter(|&place| place == 0)) {
        lists[output].role = Some(Role::Output);
    }
}

/// Fields whose names all differ: parallel lists, numbered terms, or a single record.
fn read_once<'a>(fields: &[Field<'_, 'a>], text: &'a str, context: &mut Context) -> Result<Reading, ReadError> {
    let all = fields.iter().map(Field::values).collect::<Result<Vec<_>, _>>()?;
    if all.iter().all(|values| values.len() == 1) {
        if let Some(examples) = numbered_terms(fields, &all)? {
            return values::read(examples, Form::Sequence("a sequence with its indices"), context);
        }
        if context.options.layout == Some(Layout::Sequence) {
            let examples = Examples::of_terms(all.concat(), context.options.offset)?;
            return values::read(examples, Form::Sequence("a sequence"), context);
        }
        if fields.len() > 3 && fields.iter().all(|field| field.role.is_none()) && context.options.layout.is_none() {
            let cause = "these named values may be one item, or terms: pass `--layout rows` or `--layout sequence`";
            return Err(fields[0].label.error(cause));
        }
    }
    if fields.iter().zip(&all).any(|(field, values)| field.role == Some(Role::Output) && values.len() == 1)
        || context.options.layout == Some(Layout::Rows)
    {
        return read_records(fields, context);
    }
    let mut lists = Vec::new();
    for field in fields {
        let content = unwrapped(field.content);
        let content = if has(content, Kind::Comma) { with_thousands(content, text) } else { content.to_vec() };
        let rows: Vec<_> = elements(&content).into_iter().map(values).collect();
        let width = rows.first().map_or(0, Vec::len);
        if width > 1 && field.role.is_none() && std::ptr::eq(field, &fields[fields.len() - 1]) {
            let cause = format!(
                "holds rows of {}, after another list: name the lists `inputs` and `outputs`, or join them",
                counted(width, "value")
            );
            return Err(field.label.fault(&cause));
        }
        lists.extend(field.lists(rows)?);
    }
    parallel::read(lists, "from parallel lists", context)
}

/// `a1 = 4, a2 = 7, a3 = 12`
fn numbered_terms<'a>(fields: &[Field<'_, 'a>], all: &[Vec<Cell<'a>>]) -> Result<Option<Examples<'a>>, ReadError> {
    let (stem, _) = stem_and_number(fields[0].label.text);
    let mut examples = Examples::default();
    for (field, term) in fields.iter().zip(all) {
        let (own_stem, index) = stem_and_number(field.label.text);
        if own_stem != stem || index.is_empty() {
            return Ok(None);
        }
        examples.push(Example::written([Cell { text: index, ..field.label }], term.clone()))?;
    }
    examples.output_names = vec![stem.trim_end_matches('_').into()];
    Ok(Some(examples))
}
