//! Rust. Its `/` and `%` panic exactly where the language faults, in every profile.

use std::collections::BTreeMap;

use super::expr::{Expr, Operator};
use super::names::{heading, identifier};
use super::print::{Keywords, Level, Named, Printer, Text, function_name, indented, infix_parts, list};
use super::statement::{Function, Statement, all};
use super::{Export, Language, scope};

pub(super) fn file(export: &Export, mut function: Function) -> String {
    scope::declare(&mut function);
    let rust = Rust { named: Named::new(&function, export) };
    let mut lines: Vec<_> = heading(export).iter().map(|line| format!("/// {line}")).collect();
    if rust.named.has(Expr::is_risky_division) {
        let panics = ["///", "/// # Panics", "///", "/// On a division by zero, or of `i32::MIN` by -1."];
        lines.extend(panics.map(String::from));
    }
    lines.extend(has_sure_fault(&function.body).then(|| "#[allow(unconditional_panic)]".into()));
    let parameters = list(rust.named.parameters().map(|(var, name)| {
        let changes = all(&function.body).any(|statement| statement.writes(var));
        format!("{}{}{name}: i32", if changes { "mut " } else { "" }, if rust.named.is_read(var) { "" } else { "_" })
    }));
    let results = match function.signature.outputs {
        0 => String::new(),
        count => format!(" -> {}", tuple(vec!["i32".into(); count])),
    };
    lines.push(format!("pub fn {}({parameters}){results} {{", identifier(export.name, Some(Language::Rust))));
    match rust.named.body() {
        [body @ .., Statement::Return(results)] => {
            lines.extend(rust.body(body));
            lines.extend(indented(vec![rust.tuple_of(results)]));
        }
        body => lines.extend(rust.body(body)),
    }
    lines.join("\n") + "\n}\n"
}

/// Whether some division must fault if it is reached, as the compiler can tell from the constants just before it.
fn has_sure_fault(body: &[Statement]) -> bool {
    let mut known = BTreeMap::new();
    body.iter().any(|statement| {
        if matches!(statement, Statement::Loop(..)) {
            known.clear();
        }
        let evaluated = |expr: &Expr| expr.substituted(&|var| known.get(&var).cloned());
        let is_sure = |part: &Expr| {
            part.is_risky_division()
                && matches!(part.operands(), [_, Expr::Const(0)] | [Expr::Const(_), Expr::Const(_)])
        };
        let faults = statement.exprs().into_iter().any(|expr| evaluated(expr).parts().any(is_sure));
        let stores: Vec<_> = statement.stores().into_iter().map(|(var, value)| (var, evaluated(value))).collect();
        known.extend(stores);
        known.retain(|_, value| matches!(value, Expr::Const(_)) && statement.bodies().is_empty());
        faults || statement.bodies().into_iter().any(has_sure_fault)
    })
}

/// One part as it is, and several in brackets.
fn tuple(parts: Vec<String>) -> String {
    if parts.len() > 1 { format!("({})", list(parts)) } else { list(parts) }
}

struct Rust<'a> {
    named: Named<'a>,
}

impl Rust<'_> {
    fn tuple_of<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        tuple(self.values(exprs).into_iter().map(|value| value.text).collect())
    }

    fn typed(&self, expr: &Expr) -> Text {
        if let Expr::Const(value) = expr { Text::number(format!("{value}_i32")) } else { self.value(expr) }
    }

    fn method(&self, name: &str, operands: &[Expr]) -> Text {
        let receiver = self.typed(&operands[0]);
        Text::call(&format!("{}.{name}", receiver.at_least(Level::Atom)), self.values(&operands[1..]))
    }
}

impl Printer for Rust<'_> {
    const KEYWORDS: Keywords = Keywords {
        if_: ["if ", " {"],
        else_if: ["} else if ", " {"],
        while_: ["while ", " {"],
        forever: "loop {",
        ..Keywords::C
    };

    fn named(&self) -> &Named<'_> {
        &self.named
    }

    fn value(&self, expr: &Expr) -> Text {
        match (expr.operator(), expr.operands()) {
            (Some(Operator::Select), [test, yes, no]) => {
                let (test, yes, no) = (self.test(test).text, self.value(yes).text, self.value(no).text);
                Text::new(format!("if {test} {{ {yes} }} else {{ {no} }}"), Level::Choice)
            }
            (Some(operator @ (Operator::Min | Operator::Max)), operands) => {
                self.method(function_name(operator), operands)
            }
            (Some(Operator::Abs), operands) => self.method("wrapping_abs", operands),
            (Some(Operator::Not), [operand]) => Text::prefix("!", self.value(operand)),
            // Two bare numbers would have no type for a method to be called on.
            (Some(Operator::Div | Operator::Rem), [Expr::Const(_), Expr::Const(_)]) => {
                self.plain(expr, &|operand| self.typed(operand))
            }
            _ if expr.is_test() => Text::call("i32::from", [self.test(expr)]),
            (_, operands) if expr.wraps() => match infix_parts(expr) {
                Some((left, "+", right)) => self.method("wrapping_add", &[left.clone(), right]),
                Some((left, "-", right)) => self.method("wrapping_sub", &[left.clone(), right]),
                Some(_) => self.method("wrapping_mul", operands),
                None => self.method("wrapping_neg", operands),
            },
            _ => self.plain(expr, &|operand| self.value(operand)),
        }
    }

    fn own_form(&self, statement: &Statement) -> Option<Vec<String>> {
        Some(vec![match statement {
            Statement::Declare { var, value, changes } => {
                // A method cannot be called on a number whose type is still open.
                let is_open = value.as_ref().is_none_or(|value| matches!(value, Expr::Const(_)) || value.has_select());
                let kind = if is_open && !self.named.function.flags.contains(var) { ": i32" } else { "" };
                let value = value.as_ref().map(|value| format!(" = {}", self.stored(*var, value))).unwrap_or_default();
                format!("let {}{}{kind}{value};", if *changes { "mut " } else { "" }, self.named.name(*var))
            }
            Statement::Assign(pairs) if pairs.len() > 1 => {
                let names = pairs.iter().map(|(var, _)| self.named.name(*var).into()).collect();
                format!("{} = {};", tuple(names), self.tuple_of(statement.exprs()))
            }
            Statement::Check(value) => format!("let _ = {}; // The division can fail.", self.value(value).text),
            Statement::Return(results) if results.is_empty() => "return;".into(),
            Statement::Return(results) => format!("return {};", self.tuple_of(results)),
            _ => return None,
        }])
    }
}
