//! Rust. Its `/` and `%` panic exactly where the language faults, in every profile.

use std::collections::BTreeMap;

use super::names::heading;
use super::print::{Keywords, Level, Named, Printer, Text, indented, infix_parts, list};
use super::statement::{Statement, all};
use super::unit::Unit;
use super::{Export, scope};
use crate::simplify::Simplifier;
use crate::{Expr, Operator};

pub(super) fn file(export: &Export, mut unit: Unit, bits: u32) -> String {
    unit.functions_mut().for_each(scope::declare);
    let cell = &format!("i{bits}");
    let mut lines = Vec::new();
    for helper in &unit.helpers {
        let rust = Rust { named: Named::new(&helper.function, ""), unit: &unit, cell };
        lines.push(rust.definition("fn", &helper.name));
    }
    lines.extend(heading(export).iter().map(|line| format!("/// {line}")));
    if unit.has(Expr::is_risky_division) {
        lines.push(format!("///\n/// # Panics\n///\n/// On a division by zero, or of `{cell}::MIN` by -1."));
    }
    lines.push(
        Rust { named: Named::new(&unit.main, export.comment), unit: &unit, cell }.definition("pub fn", &unit.name),
    );
    lines.join("\n")
}

/// Whether some division must fault if it is reached, as the compiler can tell from the constants just before it.
fn has_sure_fault(simplifier: Simplifier, body: &[Statement]) -> bool {
    let mut known = BTreeMap::new();
    body.iter().any(|statement| {
        if matches!(statement, Statement::Loop(..)) {
            known.clear();
        }
        let evaluated = |expr: &Expr| simplifier.substitute(expr, &|var| known.get(&var).cloned());
        let is_sure = |part: &Expr| {
            part.is_risky_division()
                && matches!(part.operands(), [_, Expr::Const(0)] | [Expr::Const(_), Expr::Const(_)])
        };
        let faults = statement.exprs().into_iter().any(|expr| evaluated(expr).parts().any(is_sure));
        let stores: Vec<_> = statement.stores().into_iter().map(|(var, value)| (var, evaluated(value))).collect();
        known.extend(stores);
        known.retain(|_, value| matches!(value, Expr::Const(_)) && statement.bodies().is_empty());
        faults || statement.bodies().into_iter().any(|body| has_sure_fault(simplifier, body))
    })
}

/// One part as it is, and several in brackets.
fn tuple(parts: Vec<String>) -> String {
    if parts.len() > 1 { format!("({})", list(parts)) } else { list(parts) }
}

struct Rust<'a> {
    named: Named<'a>,
    unit: &'a Unit,
    /// The type of a cell.
    cell: &'a str,
}

impl Rust<'_> {
    fn definition(&self, keywords: &str, name: &str) -> String {
        let function = self.named.function;
        let is_sure_to_fault = has_sure_fault(Simplifier(function.width), &function.body);
        let mut lines = Vec::from_iter(is_sure_to_fault.then(|| "#[allow(unconditional_panic)]".into()));
        let parameters = list(self.named.parameters().map(|(var, name)| {
            let mutability = if all(&function.body).any(|statement| statement.writes(var)) { "mut " } else { "" };
            format!("{mutability}{}{name}: {}", if self.named.is_read(var) { "" } else { "_" }, self.cell)
        }));
        let results = match function.signature.outputs {
            0 => String::new(),
            count => format!(" -> {}", tuple(vec![self.cell.into(); count])),
        };
        lines.push(format!("{keywords} {name}({parameters}){results} {{"));
        match self.named.body() {
            [body @ .., Statement::Return(results)] => {
                lines.extend(self.body(body));
                lines.extend(indented(vec![self.tuple_of(results)]));
            }
            body => lines.extend(self.body(body)),
        }
        lines.join("\n") + "\n}\n"
    }

    fn tuple_of<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        tuple(self.values(exprs).into_iter().map(|value| value.text).collect())
    }

    fn typed(&self, expr: &Expr) -> Text {
        if let Expr::Const(value) = expr { Text::number(format!("{value}_{}", self.cell)) } else { self.value(expr) }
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
            (_, inputs) if let Some(helper) = self.unit.called(expr) => Text::call(helper, self.values(inputs)),
            _ if let Some([test, yes, no]) = expr.choice() => {
                let (test, yes, no) = (self.test(test).text, self.value(yes).text, self.value(no).text);
                Text::new(format!("if {test} {{ {yes} }} else {{ {no} }}"), Level::Choice)
            }
            (Some(operator @ (Operator::Min | Operator::Max)), operands) => self.method(operator.name(), operands),
            (Some(Operator::Abs), operands) => self.method("wrapping_abs", operands),
            (Some(Operator::Not), [operand]) => Text::prefix("!", self.value(operand)),
            // Two bare numbers would have no type for a method to be called on.
            (Some(Operator::Div | Operator::Rem), [Expr::Const(_), Expr::Const(_)]) => {
                self.plain(expr, &|operand| self.typed(operand))
            }
            _ if expr.is_test() => Text::call(&format!("{}::from", self.cell), [self.test(expr)]),
            (_, operands) if expr.wraps(self.named.width()) => match infix_parts(expr) {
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
                let is_open = value.as_ref().is_none_or(|value| matches!(value, Expr::Const(_)) || value.has_choice());
                let kind =
                    if is_open && !self.named.function.flags.contains(var) { &format!(": {}", self.cell) } else { "" };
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
