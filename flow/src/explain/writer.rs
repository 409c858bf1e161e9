//! The text of expressions and statements.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use forthwith_language::Signature;

use super::counted::{Counted, counted};
use super::forms::is_flag;
use super::reading::Reading;
use crate::Expr::{self, Const};
use crate::Operator::{self, *};
use crate::export::print::{Keywords, Level, Named, Printer, Text, indented, infix_parts, list};
use crate::export::statement::{Function, Statement};
use crate::export::{names, python};
use crate::simplify::Condition;
use crate::{ExportError, Routine, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// Like Python, but with fewer spaces, with `/` where nothing is left over, and with truths as numbers.
    Formula,
    Python,
}

impl Notation {
    pub const BOTH: [Notation; 2] = [Notation::Formula, Notation::Python];
}

/// A routine that is defined apart, and called by name.
pub(super) struct Part {
    pub routine: Arc<Routine>,
    pub inputs: usize,
    pub name: String,
    pub text: String,
}

/// One explanation in one notation.
pub(super) struct Document {
    pub notation: Notation,
    pub reading: Reading,
    pub parts: RefCell<Vec<Part>>,
    /// Why a routine could not be written.
    pub failure: RefCell<Option<ExportError>>,
    /// The function around an expression that stands alone.
    nothing: Function,
}

impl Document {
    pub fn new(notation: Notation, reading: Reading) -> Document {
        let signature = Signature { inputs: 0, outputs: 0 };
        let nothing =
            Function { signature, body: Vec::new(), flags: BTreeSet::new(), state: None, width: reading.width };
        Document { notation, reading, parts: RefCell::default(), failure: RefCell::default(), nothing }
    }

    /// The definitions of the routines that were called by name.
    pub fn into_parts(self) -> Result<Vec<String>, ExportError> {
        let texts = self.parts.into_inner().into_iter().map(|part| part.text).collect();
        self.failure.into_inner().map_or(Ok(texts), Err)
    }

    /// A writer for expressions whose variables have these names.
    pub fn writer(&self, names: &[String]) -> Writer<'_> {
        Writer { document: self, named: Named { function: &self.nothing, names: (0..).zip(names.to_vec()).collect() } }
    }

    /// The lines of a function's body, not indented.
    pub fn statements(&self, function: &Function, parameters: &[String]) -> Vec<String> {
        let function = &Function { body: self.polished(&function.body), ..function.clone() };
        let named = Named { function, names: names::variables(function, parameters.to_vec()) };
        Writer { document: self, named }.lines(&function.body)
    }

    fn polished(&self, body: &[Statement]) -> Vec<Statement> {
        let polish = |expr: &Expr| self.reading.polish(expr);
        let store = |(var, value): &(Var, Expr)| (*var, polish(value).starting_with(*var));
        let polished = |statement: &Statement| {
            Some(match statement {
                Statement::Check(_) => return None,
                Statement::Assign(pairs) => Statement::Assign(pairs.iter().map(store).collect()),
                Statement::If(test, yes, no) => Statement::If(polish(test), self.polished(yes), self.polished(no)),
                Statement::Loop(test, body) => Statement::Loop(test.as_ref().map(polish), self.polished(body)),
                Statement::Return(results) => Statement::Return(results.iter().map(polish).collect()),
                Statement::Break | Statement::Continue | Statement::Declare { .. } => statement.clone(),
            })
        };
        body.iter().filter_map(polished).collect()
    }
}

/// Writes polished expressions.
#[derive(Clone)]
pub(super) struct Writer<'a> {
    pub document: &'a Document,
    pub named: Named<'a>,
}

/// Whether the low 32 bits of its value follow from those of this operand.
fn passes_low_bits(operator: Operator, operand: usize) -> bool {
    matches!((operator, operand), (Neg | Not | Add | Sub | Mul | And | Or | Xor, _) | (Pow | Shl, 0))
}

impl Writer<'_> {
    pub fn is_formula(&self) -> bool {
        self.document.notation == Notation::Formula
    }

    /// Any expression, once it is polished.
    pub fn polished(&self, expr: &Expr) -> Text {
        self.value(&self.document.reading.polish(expr))
    }

    /// The text as it stands within brackets: in a formula, a plain sum has no spaces there.
    pub fn inner(&self, mut text: Text) -> Text {
        let tight = text.text.replace(" + ", "+").replace(" - ", "-");
        if self.is_formula() && text.level == Level::Sum && !tight.contains(' ') {
            text.text = tight;
        }
        text
    }

    pub fn call(&self, name: &str, args: impl IntoIterator<Item = Text>) -> Text {
        Text::call(name, args.into_iter().map(|arg| self.inner(arg)))
    }

    /// Whether the value is written as `wrap` of something that is right in its low bits.
    fn wraps(&self, expr: &Expr) -> bool {
        let reading = self.document.reading;
        match (expr, expr.applied()) {
            _ if reading.is_exact() => false,
            (Expr::Call(routine, _), _) => matches!(&**routine, Routine::Fold(fold) if matches!(fold.join, Add | Mul)),
            (_, Some((Pow | Shl, _))) => true,
            (_, Some((And, [_, Const(0..)]))) => false,
            (_, Some((Not | And | Or | Xor, operands))) => operands.iter().any(|operand| self.wraps(operand)),
            _ => expr.wraps(reading.width),
        }
    }

    /// The value, but for a multiple of 2^32 if it wraps.
    pub fn low_bits(&self, expr: &Expr) -> Text {
        match expr {
            Expr::Var(var) => Text::new(self.named.name(*var).into(), Level::Atom),
            Const(value) => Text::number(value),
            _ if is_flag(expr) && self.is_formula() => self.test(expr),
            _ if is_flag(expr) => Text::call("int", [self.test(expr)]),
            Expr::Select(operands) => {
                let [test, yes, no] = &**operands;
                let yes = self.value(yes).at_least(Level::Logic);
                let test = self.test(test).at_least(Level::Logic);
                Text::new(format!("{yes} if {test} else {}", self.value(no).text), Level::Choice)
            }
            Expr::Call(routine, inputs) => self.routine(routine, inputs),
            Expr::Apply(operator, _) => self.operation(*operator, expr),
        }
    }

    fn operation(&self, operator: Operator, expr: &Expr) -> Text {
        let reading = self.document.reading;
        let is_masked = matches!(expr.with_constant(), Some((And, _, 0..)));
        let operand = |place: usize, operand: &Expr| {
            let is_cut_later = (self.wraps(expr) || is_masked) && passes_low_bits(operator, place);
            if is_cut_later { self.low_bits(operand) } else { self.value(operand) }
        };
        let sign = match operator {
            Div if self.is_formula() && !reading.rounds => Some("/"),
            Div => (reading.floors || !reading.rounds).then_some("//"),
            Rem => reading.floors.then_some("%"),
            _ => operator.sign(),
        };
        match (sign, expr.operands(), infix_parts(expr)) {
            (Some(sign), [a], _) => Text::prefix(sign, self.inner(operand(0, a))),
            (Some("+" | "-"), _, Some((a, sign, b))) => {
                let right = operand(1, &b);
                Text::infix(operand(0, a), sign, self.inner(right))
            }
            (Some("*"), [a, b @ Const(_)], _) if a.operator() != Some(Mul) => {
                self.infix(operand(1, b), "*", operand(0, a))
            }
            (Some(sign), [a, b], _) => self.infix(operand(0, a), sign, operand(1, b)),
            _ => self.call(operator.name(), self.values(flattened(operator, expr))),
        }
    }

    fn infix(&self, mut left: Text, sign: &'static str, right: Text) -> Text {
        // Few readers know that `a % b * c` takes the remainder first.
        if matches!(left.sign, "%" | "//" | "/") && matches!(sign, "*" | "//" | "/") {
            left.level = Level::Sum;
        }
        let is_tight = sign == "**" || self.is_formula() && matches!(sign, "*" | "/" | "//");
        Text::spaced(self.inner(left), sign, self.inner(right), if is_tight { "" } else { " " })
    }

    /// Not indented.
    fn lines(&self, body: &[Statement]) -> Vec<String> {
        let counted = |place| counted(self.named.function, body, place).filter(|_| self.document.reading.is_exact());
        let loops: Vec<Option<Counted>> = (0..body.len()).map(counted).collect();
        let mut lines = Vec::new();
        for (place, statement) in body.iter().enumerate() {
            match &loops[place] {
                Some(counted) => lines.extend(self.for_loop(counted)),
                None if loops.iter().flatten().any(|counted| counted.start == Some(place)) => {}
                None => lines.extend(self.statement(statement)),
            }
        }
        lines.extend(lines.is_empty().then(|| "pass".into()));
        lines
    }

    fn for_loop(&self, counted: &Counted) -> Vec<String> {
        let [first, end] = counted.range.clone();
        let mut range = match (counted.counter, counted.step) {
            (None, step) => vec![(end - first) * Const(step)],
            (Some(_), 1) => vec![first, end],
            (Some(_), step) => vec![first, end, Const(step)],
        };
        if range.len() == 2 && self.document.reading.polish(&range[0]) == Const(0) {
            range.remove(0);
        }
        let range = self.call("range", range.iter().map(|expr| self.polished(expr))).text;
        let head = format!("for {} in {range}:", counted.counter.map_or("_", |counter| self.named.name(counter)));
        [vec![head], self.body(&counted.body)].concat()
    }

    /// The results, with commas between.
    pub fn results(&self, results: &[Expr]) -> String {
        let needs = if results.len() > 1 { Level::Logic } else { Level::Choice };
        list(results.iter().map(|result| self.polished(result).at_least(needs)))
    }
}

/// The operands, with `min(x, min(y, z))` as `min(x, y, z)`.
fn flattened(operator: Operator, expr: &Expr) -> Vec<&Expr> {
    let joins = |operand: &Expr| matches!(operator, Min | Max) && operand.operator() == Some(operator);
    expr.operands()
        .iter()
        .flat_map(|operand| if joins(operand) { flattened(operator, operand) } else { vec![operand] })
        .collect()
}

impl Printer for Writer<'_> {
    const KEYWORDS: Keywords = Keywords::PYTHON;

    fn named(&self) -> &Named<'_> {
        &self.named
    }

    fn value(&self, expr: &Expr) -> Text {
        if self.wraps(expr) { Text::call("wrap", [self.low_bits(expr)]) } else { self.low_bits(expr) }
    }

    fn test(&self, expr: &Expr) -> Text {
        let is_truth =
            |expr: &Expr| is_flag(expr) || matches!(expr, Expr::Var(var) if self.named.function.flags.contains(var));
        match (expr.condition(), expr) {
            (Some(Condition::Both(p, q)), _) => Text::infix(self.test(p), "and", self.test(q)),
            (Some(Condition::Either(p, q)), _) => Text::infix(self.test(p), "or", self.test(q)),
            (Some(Condition::Compare(truth, relation, Const(0))), _) if relation.operator == Eq && is_truth(truth) => {
                match relation.holds {
                    true => Text::new(format!("not {}", self.test(truth).at_least(Level::Atom)), Level::Comparison),
                    false => self.test(truth),
                }
            }
            (Some(Condition::Compare(a, relation, b)), _) => Text::infix(self.value(a), relation.sign(), self.value(b)),
            (None, Const(value)) => Text::number(Self::KEYWORDS.truths[usize::from(*value != 0)]),
            (None, Expr::Apply(gene, operands)) if is_flag(expr) => self.call(gene.name(), self.values(operands)),
            (None, _) => self.value(expr),
        }
    }

    fn body(&self, body: &[Statement]) -> Vec<String> {
        indented(self.lines(body)).collect()
    }

    fn own_form(&self, statement: &Statement) -> Option<Vec<String>> {
        python::own_form(self, statement)
    }
}
