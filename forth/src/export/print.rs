//! What the printers share: precedence, and the walk over statements.

use std::collections::BTreeMap;

use super::expr::{Expr, Operator, Var};
use super::statement::{Function, Statement, all};
use super::{Export, names};

/// How tightly an expression's text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Choice,
    Logic,
    Comparison,
    Bits,
    Sum,
    Product,
    Prefix,
    Atom,
}

pub(super) struct Text {
    pub(super) text: String,
    pub(super) level: Level,
    /// The infix sign at its top, if any.
    sign: &'static str,
}

impl Text {
    pub(super) fn new(text: String, level: Level) -> Text {
        Text { text, level, sign: "" }
    }

    pub(super) fn number(value: impl ToString) -> Text {
        let text = value.to_string();
        let level = if text.starts_with('-') { Level::Prefix } else { Level::Atom };
        Text::new(text, level)
    }

    pub(super) fn call(name: &str, args: impl IntoIterator<Item = Text>) -> Text {
        Text::new(format!("{name}({})", list(args.into_iter().map(|arg| arg.text))), Level::Atom)
    }

    pub(super) fn prefix(sign: &str, operand: Text) -> Text {
        Text::new(format!("{sign}{}", operand.at_least(Level::Prefix)), Level::Prefix)
    }

    /// The languages rank bit and logic operators differently, and few readers know how. So those get brackets unless
    /// they repeat.
    pub(super) fn infix(left: Text, sign: &'static str, right: Text) -> Text {
        let (level, left_needs, right_needs) = match sign {
            "*" | "/" | "%" => (Level::Product, Level::Product, Level::Prefix),
            "+" | "-" => (Level::Sum, Level::Sum, Level::Product),
            "&" | "|" | "^" => (Level::Bits, Level::Prefix, Level::Prefix),
            "&&" | "||" | "and" | "or" => (Level::Logic, Level::Comparison, Level::Comparison),
            _ => (Level::Comparison, Level::Sum, Level::Sum),
        };
        let side = |side: Text, needs| {
            if side.sign == sign && matches!(level, Level::Bits | Level::Logic) {
                side.text
            } else {
                side.at_least(needs)
            }
        };
        Text { text: format!("{} {sign} {}", side(left, left_needs), side(right, right_needs)), level, sign }
    }

    pub(super) fn at_least(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }
}

pub(super) fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// The sign and operands of a binary operation as C writes it, with `x + -1` turned into `x - 1`.
pub(super) fn infix_parts(expr: &Expr) -> Option<(&Expr, &'static str, Expr)> {
    let [left, right] = expr.operands() else { return None };
    let sign = match (expr.operator()?, right) {
        (Operator::Add, &Expr::Const(k)) if k < 0 && k != i32::MIN => return Some((left, "-", Expr::Const(-k))),
        (Operator::Add, _) => "+",
        (Operator::Sub, _) => "-",
        (Operator::Mul, _) => "*",
        (Operator::Div, _) => "/",
        (Operator::Rem, _) => "%",
        (Operator::And, _) => "&",
        (Operator::Or, _) => "|",
        (Operator::Xor, _) => "^",
        (Operator::Eq, _) => "==",
        (Operator::Ne, _) => "!=",
        (Operator::Lt, _) => "<",
        (Operator::Le, _) => "<=",
        (Operator::Gt, _) => ">",
        (Operator::Ge, _) => ">=",
        (Operator::Both, _) => "&&",
        (Operator::Either, _) => "||",
        _ => return None,
    };
    Some((left, sign, right.clone()))
}

/// The fixed words of a language. Each pair goes around a test.
pub(super) struct Keywords {
    pub(super) if_: [&'static str; 2],
    pub(super) else_if: [&'static str; 2],
    pub(super) else_: &'static str,
    pub(super) while_: [&'static str; 2],
    pub(super) forever: &'static str,
    /// The line after a body, if there is one.
    pub(super) end: Option<&'static str>,
    /// The line for an empty body, if it needs one.
    pub(super) pass: Option<&'static str>,
    pub(super) semicolon: &'static str,
    /// And, or, not.
    pub(super) logic: [&'static str; 3],
    /// False, true.
    pub(super) truths: [&'static str; 2],
}

impl Keywords {
    pub(super) const C: Keywords = Keywords {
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
}

/// A function with names for its variables.
pub(super) struct Named<'a> {
    pub(super) function: &'a Function,
    pub(super) names: BTreeMap<Var, String>,
}

impl<'a> Named<'a> {
    pub(super) fn new(function: &'a Function, export: &Export) -> Named<'a> {
        Named { function, names: names::variables(function, export.comment) }
    }

    pub(super) fn name(&self, var: Var) -> &str {
        &self.names[&var]
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = (Var, &str)> {
        (0..self.function.signature.inputs).map(|var| (var, self.name(var)))
    }

    pub(super) fn is_read(&self, var: Var) -> bool {
        all(&self.function.body).any(|statement| statement.reads(var))
    }

    /// Whether some part of some expression is like this.
    pub(super) fn has(&self, like: impl Fn(&Expr) -> bool) -> bool {
        all(&self.function.body).flat_map(Statement::exprs).flat_map(Expr::parts).any(like)
    }

    /// The body without a last `return` that has no results.
    pub(super) fn body(&self) -> &'a [Statement] {
        let body = &self.function.body;
        body.strip_suffix(&[Statement::Return(Vec::new())]).unwrap_or(body)
    }
}

pub(super) fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("    {line}"))
}

/// One language's way of writing a function's body.
pub(super) trait Printer {
    const KEYWORDS: Keywords;

    fn named(&self) -> &Named<'_>;

    /// An expression as a 32-bit integer.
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
            (Expr::Apply(Operator::Neg, operands), _) => Text::prefix("-", operand(&operands[0])),
            (Expr::Apply(Operator::Not, operands), _) => Text::prefix("~", operand(&operands[0])),
            (Expr::Apply(operator, operands), _) => Text::call(function_name(*operator), operands.iter().map(operand)),
        }
    }

    /// What is stored in a variable, which may hold a truth.
    fn stored(&self, var: Var, value: &Expr) -> String {
        if self.named().function.flags.contains(&var) { self.test(value).text } else { self.value(value).text }
    }

    fn assignment(&self, var: Var, value: &Expr) -> String {
        let name = self.named().name(var);
        // Rust warns of `x /= y` where only its fault matters.
        match infix_parts(value).filter(|_| !value.can_fault()) {
            Some((left, sign, right))
                if *left == Expr::Var(var) && !value.is_test() && self.value(value).sign == sign =>
            {
                format!("{name} {sign}= {}", self.value(&right).text)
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

/// The usual name of `min`, `max`, `abs` and the two divisions.
pub(super) fn function_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Min => "min",
        Operator::Max => "max",
        Operator::Abs => "abs",
        Operator::Div => "div",
        _ => "rem",
    }
}
