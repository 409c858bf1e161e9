//! The text of routines. Folds, searches and tables are written in place. The rest are defined apart, unless one is
//! the whole answer.

use std::sync::Arc;

use super::forms::is_flag;
use super::polish::bound;
use super::recurrences::offset;
use super::straight;
use super::writer::{Document, Notation, Part, Writer};
use crate::Expr::{self, Const};
use crate::Operator::*;
use crate::export::names::{identifier, parameters};
use crate::export::print::{Level, Printer, Text, indented, list};
use crate::export::statement::Function;
use crate::{Candidates, Domain, Fold, Nth, Recurrence, Routine, Var};

/// What the names of routines start with.
pub(super) const STEMS: [&str; 3] = ["seq", "triangle", "loop"];

/// The first of the wishes that is not taken, or else the first with a number.
fn fresh(wishes: &[&str], is_taken: impl Fn(&String) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{}{number}", wishes[0]));
    wishes.iter().map(|wish| wish.to_string()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

pub(super) fn definition(name: &str, parameters: &[String], lines: Vec<String>) -> String {
    format!("def {name}({}):\n{}", parameters.join(", "), indented(lines).collect::<Vec<_>>().join("\n"))
}

impl Document {
    /// The formula, or the body of the answer's function. No item has a first input below `least_input`.
    pub fn answer(&self, description: &[Expr], parameters: &[String], least_input: Option<i32>) -> Vec<String> {
        if let [Expr::Call(routine, inputs)] = description
            && (*inputs == Expr::vars(parameters.len()) || self.is_whole_triangle(routine, inputs, least_input))
        {
            let name = match **routine {
                Routine::Triangle(_) => "T".into(),
                _ => fresh(&["a", "b"], |name| parameters.contains(name)),
            };
            if let Some(lines) = self.whole(routine, &name, parameters, least_input) {
                return lines;
            }
        }
        let results = self.writer(parameters).results(description);
        vec![if self.notation == Notation::Formula { results } else { format!("return {results}") }]
    }

    /// A triangle's formula names no index, so it is the same from whichever index the first entry has.
    fn is_whole_triangle(&self, routine: &Routine, inputs: &[Expr], least_input: Option<i32>) -> bool {
        let first_index = inputs.first().and_then(offset).and_then(i32::checked_neg);
        let is_triangle = self.notation == Notation::Formula && matches!(routine, Routine::Triangle(_));
        is_triangle && first_index.is_some() && first_index == least_input
    }

    /// The lines for a routine that cannot be written in place. The name is what a formula calls it.
    fn whole(&self, routine: &Routine, name: &str, parameters: &[String], least: Option<i32>) -> Option<Vec<String>> {
        match routine {
            Routine::Recurrence(recurrence) => Some(self.recurrence(recurrence, name, parameters.first()?, least)),
            Routine::Triangle(entry) => Some(self.triangle(entry, name, parameters.first()?)),
            Routine::Code(name, _) if !name.is_empty() && self.parts.borrow().is_empty() => None,
            Routine::Code(..) | Routine::Flow(_) => {
                let function = self.decompiled(routine, parameters.len())?;
                Some(match straight::expressions(&function, self.reading) {
                    Some(results) => self.answer(&results, parameters, least),
                    None => self.statements(&function, parameters),
                })
            }
            Routine::Fold(_) | Routine::Nth(_) | Routine::Table(_) => None,
        }
    }

    fn decompiled(&self, routine: &Routine, inputs: usize) -> Option<Function> {
        let function = Function::of_routine(routine, inputs, self.reading.width, true);
        function.map_err(|error| self.failure.replace(Some(error))).ok()
    }

    /// The name of a routine that is defined apart.
    fn part(&self, routine: &Arc<Routine>, inputs: usize) -> String {
        if let Some(part) = self.parts.borrow().iter().find(|part| part.routine == *routine && part.inputs == inputs) {
            return part.name.clone();
        }
        let [sequence, triangle, other] = STEMS.map(String::from);
        let (stem, parameters) = match &**routine {
            Routine::Recurrence(_) => (sequence, vec!["n".into()]),
            Routine::Triangle(_) => (triangle, vec!["place".into()]),
            // Nothing else has a name in capitals.
            Routine::Code(name, _) if !name.is_empty() => {
                (identifier(name, None).to_ascii_uppercase(), parameters("", inputs))
            }
            _ => (other, parameters("", inputs)),
        };
        let name = fresh(&[&stem], |name| self.parts.borrow().iter().any(|part| part.name == *name));
        let place = self.parts.borrow().len();
        self.parts.borrow_mut().push(Part {
            routine: routine.clone(),
            inputs,
            name: name.clone(),
            text: String::new(),
        });

        let lines = self.whole(routine, &name, &parameters, None).unwrap_or_default();
        let head = format!("{name}({})", parameters.join(", "));
        let text = match (self.notation, &**routine, &lines[..]) {
            (Notation::Python, ..) => definition(&name, &parameters, lines),
            (_, Routine::Recurrence(_) | Routine::Triangle(_), _) => lines.concat(),
            (_, _, [only]) => format!("{head} = {}", only.trim_start_matches("return ")),
            _ => [format!("{head} is:")].into_iter().chain(indented(lines)).collect::<Vec<_>>().join("\n"),
        };
        self.parts.borrow_mut()[place].text = text;
        name
    }

    fn recurrence(&self, recurrence: &Recurrence, name: &str, index: &String, least: Option<i32>) -> Vec<String> {
        let given = || (i64::from(recurrence.first)..).zip(&recurrence.initial);
        let next = |index: &str, earlier: &dyn Fn(usize) -> String| {
            let names: Vec<String> = [index.into()].into_iter().chain((1..=given().count()).map(earlier)).collect();
            let next = self.reading.polish_recurrence(&bound(&recurrence.next, &Expr::vars(names.len())));
            self.writer(&names).value(&next).text
        };
        if self.notation == Notation::Formula {
            let next = next(index, &|back| format!("{name}({index}-{back})"));
            return vec![format!(
                "{name}({index}) = {next}, {}",
                list(given().map(|(n, term)| format!("{name}({n}) = {term}")))
            )];
        }
        let terms = fresh(&["a", "b"], |name| name == index);
        let k = fresh(&["k", "i"], |name| name == index);
        let first = recurrence.first;
        let wanted =
            if least.is_some_and(|least| least >= first) { index.clone() } else { format!("max({index}, {first})") };
        vec![
            format!("{terms} = {{{}}}", list(given().map(|(n, term)| format!("{n}: {term}")))),
            format!("for {k} in range({}, {index} + 1):", i64::from(first) + given().count() as i64),
            format!("    {terms}[{k}] = {}", next(&k, &|back| format!("{terms}[{k} - {back}]"))),
            format!("return {terms}[{wanted}]"),
        ]
    }

    fn triangle(&self, entry: &Expr, name: &str, place: &String) -> Vec<String> {
        let entry = |names: &[String]| self.writer(names).polished(&bound(entry, &Expr::vars(2))).text;
        if self.notation == Notation::Formula {
            return vec![format!(
                "{name}(n, k) = {}, read by rows from {name}(0, 0)",
                entry(&["n".into(), "k".into()])
            )];
        }
        let names = ["row", "column"].map(|wish| fresh(&[wish], |name| name == place));
        let [row, column] = &names;
        vec![
            format!("{row} = triangular_root({place})"),
            format!("{column} = {place} - {row} * ({row} + 1) // 2"),
            format!("return {}", entry(&names)),
        ]
    }
}

impl Writer<'_> {
    pub fn routine(&self, routine: &Arc<Routine>, inputs: &[Expr]) -> Text {
        let document = self.document;
        match (&**routine, inputs) {
            (Routine::Fold(fold), _) => self.clone().fold(fold, inputs),
            (Routine::Nth(nth), _) => self.clone().nth(nth, inputs),
            (Routine::Table(entries), [place, ..]) => {
                let place = self.inner(self.value(place)).text;
                Text::new(format!("[{}][{place}]", list(entries.iter().map(i32::to_string))), Level::Atom)
            }
            (Routine::Recurrence(_) | Routine::Triangle(_), [index, ..]) => {
                self.call(&document.part(routine, 1), [self.value(index)])
            }
            _ => self.call(&document.part(routine, inputs.len()), self.values(inputs)),
        }
    }

    /// A new variable, and its name.
    fn bind(&mut self, wishes: &[&str]) -> (Var, String) {
        let names = &mut self.named.names;
        let var = names.keys().next_back().map_or(0, |last| last + 1);
        let name = fresh(wishes, |name| names.values().any(|taken| taken == name || *taken == format!("wrap({name})")));
        names.insert(var, name.clone());
        (var, name)
    }

    /// One more than the value, which never wraps.
    fn successor(&self, expr: &Expr) -> Text {
        if self.document.reading.is_exact() || matches!(expr, Const(last) if *last < i32::MAX) {
            self.polished(&(expr.clone() + Const(1)))
        } else {
            Text::infix(self.polished(expr), "+", Text::number(1))
        }
    }

    fn end(&self, expr: &Expr) -> String {
        self.inner(self.polished(expr)).at_least(Level::Sum)
    }

    /// The ` if` of a comprehension, unless the test always holds.
    fn filter(&self, test: &Expr) -> String {
        match self.document.reading.polish(&test.truth()) {
            Const(1) => String::new(),
            test => format!(" if {}", self.test(&test).at_least(Level::Logic)),
        }
    }

    fn fold(mut self, fold: &Fold, inputs: &[Expr]) -> Text {
        let outside = |expr: &Expr| self.polished(&bound(expr, inputs));
        let (source, wishes): (String, &[&[&str]]) = match &fold.domain {
            Domain::Range(first, last) if self.is_formula() => (
                format!("{}..{}", self.end(&bound(first, inputs)), self.end(&bound(last, inputs))),
                &[&["k", "j", "i"]],
            ),
            Domain::Range(first, last) => {
                let first = Some(outside(first)).filter(|first| first.text != "0");
                (
                    self.call("range", first.into_iter().chain([self.successor(&bound(last, inputs))])).text,
                    &[&["k", "j", "i"]],
                )
            }
            Domain::Divisors(of) => (self.call("divisors", [outside(of)]).text, &[&["d", "e", "c"]]),
            Domain::Digits(of, base) => {
                (self.call("digits", [outside(of), Text::number(base)]).text, &[&["d", "e", "c"]])
            }
            Domain::PrimePowers(of) => (self.call("prime_powers", [outside(of)]).text, &[&["p", "q"], &["e", "f"]]),
        };
        let (vars, targets): (Vec<Var>, Vec<String>) = wishes.iter().map(|wishes| self.bind(wishes)).unzip();
        let values: Vec<Expr> = inputs.iter().cloned().chain(vars.iter().copied().map(Expr::Var)).collect();
        let body = self.document.reading.polish(&bound(&fold.body, &values));

        // A term that changes nothing is left out by a condition.
        let nothing = Const(fold.start());
        let (test, term) = match body.choice() {
            Some([test, term, other]) if *other == nothing => (test.clone(), term.clone()),
            Some([test, other, term]) if *other == nothing => (test.negated(), term.clone()),
            _ if fold.join == Add && is_flag(&body) => (body, Const(1)),
            _ => (Const(1), body),
        };
        let text = if matches!(fold.join, Add | Mul) { self.low_bits(&term) } else { self.value(&term) };
        let terms = format!("{} for {} in {source}{}", text.text, targets.join(", "), self.filter(&test));
        let is_element = !matches!(fold.domain, Domain::Range(..)) && vars.iter().any(|&var| term == Expr::Var(var));
        let is_natural = is_element || *term.bounds(self.document.reading.width).start() >= 0;
        let text = match (fold.join, self.is_formula()) {
            (Add, _) => format!("sum({terms})"),
            (Mul, _) => format!("prod({terms})"),
            (Max, true) if !is_natural => format!("max(0, {terms})"),
            (Max, false) if !is_natural => format!("max([0, *({terms})])"),
            (join, true) => format!("{}({terms})", join.name()),
            (join, false) => format!("{}(({terms}), default={})", join.name(), fold.start()),
        };
        Text::new(text, Level::Atom)
    }

    fn nth(mut self, nth: &Nth, inputs: &[Expr]) -> Text {
        let rank = self.inner(self.successor(&bound(&nth.skipped, inputs))).text;
        let (mut source, wishes) = match &nth.candidates {
            Candidates::From(first, 1) if self.is_formula() => {
                (self.end(&bound(first, inputs)) + "..", ["k", "j", "i"])
            }
            Candidates::From(first, step) => {
                let step = (*step != 1).then(|| Text::number(step));
                (
                    self.call("count", [self.polished(&bound(first, inputs))].into_iter().chain(step)).text,
                    ["k", "j", "i"],
                )
            }
            Candidates::Primes => ("primes()".into(), ["p", "q", "r"]),
        };
        let (candidate, mut targets) = self.bind(&wishes);
        if !self.document.reading.is_exact() && nth.candidates != Candidates::Primes {
            self.named.names.insert(candidate, format!("wrap({targets})"));
        }
        let mut values = [inputs, &[Expr::Var(candidate)]].concat();
        if nth.test.reads(values.len() as Var) {
            let (counter, name) = self.bind(&["i", "j", "m"]);
            values.push(Expr::Var(counter));
            targets = format!("{name}, {targets}");
            source = format!("enumerate({source}, 1)");
        }
        let found = format!(
            "{} for {targets} in {source}{}",
            self.named.name(candidate),
            self.filter(&bound(&nth.test, &values))
        );
        let text = match (&rank[..], self.is_formula()) {
            ("1", true) => format!("first({found})"),
            ("1", false) => format!("next({found})"),
            (_, true) => format!("nth({rank}, {found})"),
            (_, false) => format!("nth({rank}, ({found}))"),
        };
        Text::new(text, Level::Atom)
    }
}
