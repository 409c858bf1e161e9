//! What the printers share: precedence, and the walk over statements.

use std::collections::BTreeMap;

use super::names;
use super::statement::{Function, Statement, all};
use crate::simplify::Condition;
use crate::{Expr, Operator, Var, Width};

/// How tightly an expression's text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Choice,
    Logic,
    Comparison,
    Bits,
    Sum,
    Product,
    Prefix,
    Power,
    Atom,
}

#[derive(Clone)]
pub(crate) struct Text {
    pub(crate) text: String,
    pub(crate) level: Level,
    /// The infix sign at its top, if any.
    pub(crate) sign: &'static str,
}

impl Text {
    pub(crate) fn new(text: String, level: Level) -> Text {
        Text { text, level, sign: "" }
    }

    pub(crate) fn number(value: impl ToString) -> Text {
        let text = value.to_string();
        let level = if text.starts_with('-') { Level::Prefix } else { Level::Atom };
        Text::new(text, level)
    }

    pub(crate) fn call(name: &str, args: impl IntoIterator<Item = Text>) -> Text {
        Text::new(format!("{name}({})", list(args.into_iter().map(|arg| arg.text))), Level::Atom)
    }

    pub(crate) fn prefix(sign: &str, operand: Text) -> Text {
        Text::new(format!("{sign}{}", operand.at_least(Level::Prefix)), Level::Prefix)
    }

    /// The languages rank bit and logic operators differently, and few readers know how. So those get brackets unless
    /// they repeat.
    pub(crate) fn infix(left: Text, sign: &'static str, right: Text) -> Text {
        Text::spaced(left, sign, right, " ")
    }

    /// As [`Text::infix`], with this space on both sides of the sign.
    pub(crate) fn spaced(left: Text, sign: &'static str, right: Text, space: &str) -> Text {
        let (level, left_needs, right_needs) = match sign {
            "**" => (Level::Power, Level::Atom, Level::Atom),
            "<<" | ">>" => (Level::Bits, Level::Prefix, Level::Prefix),
            "*" | "/" | "//" | "%" => (Level::Product, Level::Product, Level::Prefix),
            "+" | "-" => (Level::Sum, Level::Sum, Level::Product),
            "&" | "|" | "^" => (Level::Bits, Level::Prefix, Level::Prefix),
            "&&" | "||" | "and" | "or" => (Level::Logic, Level::Comparison, Level::Comparison),
            _ => (Level::Comparison, Level::Sum, Level::Sum),
        };
        let side = |side: Text, needs| {
            if side.sign == sign && matches!(sign, "&" | "|" | "^" | "&&" | "||" | "and" | "or") {
                side.text
            } else {
                side.at_least(needs)
            }
        };
        Text {
            text: format!("{}{space}{sign}{space}{}", side(left, left_needs), side(right, right_needs)),
            level,
            sign,
        }
    }

    pub(crate) fn at_least(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }
}

pub(crate) fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// The sign and operands of a binary operation as C writes it, with `x + -1` turned into `x - 1`.
pub(crate) fn infix_parts(expr: &Expr) -> Option<(&Expr, &'static str, Expr)> {
    let (left, sign, right) = match (expr.condition(), expr.applied()) {
        (Some(Condition::Compare(left, relation, right)), _) => (left, relation.sign(), right),
        (Some(Condition::Both(left, right)), _) => (left, "&&", right),
        (Some(Condition::Either(left, right)), _) => (left, "||", right),
        // The least number of a width has no opposite.
        (_, Some((Operator::Add, [left, Expr::Const(k @ ..0)]))) if *k != i32::MIN && *k != i16::MIN.into() => {
            return Some((left, "-", Expr::Const(-k)));
        }
        (_, Some((operator, [left, right]))) => (left, operator.sign()?, right),
        _ => return None,
    };
    Some((left, sign, right.clone()))
}

/// The fixed words of a language. Each pair goes around a test.
pub(crate) struct Keywords {
    pub(crate) if_: [&'static str; 2],
    pub(crate) else_if: [&'static str; 2],
    pub(crate) else_: &'static str,
    pub(crate) while_: [&'static str; 2],
    pub(crate) forever: &'static str,
    /// The line after a body, if there is one.
    pub(crate) end: Option<&'static str>,
    /// The line for an empty body, if it needs one.
    pub(crate) pass: Option<&'static str>,
    pub(crate) semicolon: &'static str,
    /// And, or, not.
    pub(crate) logic: [&'static str; 3],
    /// False, true.
    pub(crate) truths: [&'static str; 2],
}

impl Keywords {
    pub(crate) const C: Keywords = Keywords {
        if_: ["if (", ") {"],
        else_if: ["} else if (", ") {"],
        else_: "} else {",
        while_: ["while (", ") {"],
        forever: "for (;;) {",
        end: Some("}"),
        pass: None,
        semicolon: ";",
        logic: ["&&", "||", "!"],
        truths: ["false", "true"],
    };

    pub(crate) const PYTHON: Keywords = Keywords {
        if_: ["if ", ":"],
        else_if: ["elif ", ":"],
        else_: "else:",
        while_: ["while ", ":"],
        forever: "while True:",
        end: None,
        pass: Some("pass"),
        semicolon: "",
        logic: ["and", "or", "not "],
        truths: ["False", "True"],
    };
}

/// A function with names for its variables.
#[derive(Clone)]
pub(crate) struct Named<'a> {
    pub(crate) function: &'a Function,
    pub(crate) names: BTreeMap<Var, String>,
}

impl<'a> Named<'a> {
    pub(crate) fn new(function: &'a Function, comment: &str) -> Named<'a> {
        Named { function, names: names::variables(function, names::parameters(comment, function.signature.inputs)) }
    }

    pub(crate) fn width(&self) -> Width {
        self.function.width
    }

    pub(crate) fn name(&self, var: Var) -> &str {
        &self.names[&var]
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = (Var, &str)> {
        (0..self.function.signature.inputs as Var).map(|var| (var, self.name(var)))
    }

    pub(crate) fn is_read(&self, var: Var) -> bool {
        all(&self.function.body).any(|statement| statement.reads(var))
    }

    /// The body without a last `return` that has no results.
    pub(crate) fn body(&self) -> &'a [Statement] {
        let body = &self.function.body;
        body.strip_suffix(&[Statement::Return(Vec::new())]).unwrap_or(body)
    }
}

pub(crate) fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}

/// One language's way of writing a function's body.
pub(crate) trait Printer {
    const KEYWORDS: Keywords;

    fn named(&self) -> &Named<'_>;

    /// An expression as an integer.
    fn value(&self, expr: &Expr) -> Text;

    /// The lines of a statement for which the language has a form of its own. They include every declaration, check,
    /// `return` and assignment of several variables.
    fn own_form(&self, statement: &Statement) -> Option<Vec<String>>;

    fn values<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Text> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    /// An expression as a truth.
    fn test(&self, expr: &Expr) -> Text {
        let [and, or, not] = Self::KEYWORDS.logic;
        match infix_parts(expr) {
            Some((&Expr::Var(var), sign, _)) if self.named().function.flags.contains(&var) => Text::new(
                format!("{}{}", if sign == "==" { not } else { "" }, self.named().name(var)),
                Level::Comparison,
            ),
            Some((left, "&&", right)) => Text::infix(self.test(left), and, self.test(&right)),
            Some((left, "||", right)) => Text::infix(self.test(left), or, self.test(&right)),
            Some((left, sign, right)) => Text::infix(self.value(left), sign, self.value(&right)),
            None => Text::number(Self::KEYWORDS.truths[usize::from(*expr != Expr::Const(0))]),
        }
    }

    /// The operation with its usual sign.
    fn plain(&self, expr: &Expr, operand: &dyn Fn(&Expr) -> Text) -> Text {
        match (expr, infix_parts(expr)) {
            (_, Some((left, sign, right))) => Text::infix(operand(left), sign, operand(&right)),
            (Expr::Const(value), _) => Text::number(value),
            (Expr::Var(var), _) => Text::new(self.named().name(*var).into(), Level::Atom),
            (Expr::Apply(operator, operands), _) => match (operator.sign(), &operands[..]) {
                (Some(sign), [only]) => Text::prefix(sign, operand(only)),
                _ => Text::call(operator.name(), operands.iter().map(operand)),
            },
            (Expr::Select(_) | Expr::Call(..), _) => self.value(expr),
        }
    }

    /// What is stored in a variable, which may hold a truth.
    fn stored(&self, var: Var, value: &Expr) -> String {
        if self.named().function.flags.contains(&var) { self.test(value).text } else { self.value(value).text }
    }

    fn assignment(&self, var: Var, value: &Expr) -> String {
        let name = self.named().name(var);
        // Rust warns of `x /= y` where only its fault matters.
        let written = self.value(value).sign;
        match infix_parts(value).filter(|_| !value.can_fault()) {
            // Python's sign for a quotient is `//`.
            Some((left, sign, right)) if *left == Expr::Var(var) && !value.is_test() && written.starts_with(sign) => {
                format!("{name} {written}= {}", self.value(&right).text)
            }
            _ => format!("{name} = {}", self.stored(var, value)),
        }
    }

    /// A body's lines, indented.
    fn body(&self, body: &[Statement]) -> Vec<String> {
        let mut lines: Vec<_> = body.iter().flat_map(|statement| self.statement(statement)).collect();
        lines.extend(Self::KEYWORDS.pass.filter(|_| body.is_empty()).map(String::from));
        indented(lines).collect()
    }

    fn statement(&self, statement: &Statement) -> Vec<String> {
        if let Some(lines) = self.own_form(statement) {
            return lines;
        }
        let Keywords { if_, else_if, else_, while_, forever, end, semicolon, .. } = Self::KEYWORDS;
        let around = |[before, after]: [&str; 2], test| format!("{before}{}{after}", self.test(test).text);
        let mut lines = Vec::new();
        match statement {
            Statement::If(test, yes, no) => {
                lines.push(around(if_, test));
                lines.extend(self.body(yes));
                let mut rest = &no[..];
                while let [Statement::If(test, yes, no)] = rest {
                    lines.push(around(else_if, test));
                    lines.extend(self.body(yes));
                    rest = no;
                }
                if !rest.is_empty() {
                    lines.push(else_.into());
                    lines.extend(self.body(rest));
                }
                lines.extend(end.map(String::from));
            }
            Statement::Loop(test, body) => {
                lines.push(test.as_ref().map_or(forever.into(), |test| around(while_, test)));
                lines.extend(self.body(body));
                lines.extend(end.map(String::from));
            }
            Statement::Break => lines.push(format!("break{semicolon}")),
            Statement::Continue => lines.push(format!("continue{semicolon}")),
            _ => lines.extend(statement.stores().iter().map(|(var, value)| self.assignment(*var, value) + semicolon)),
        }
        lines
    }
}
