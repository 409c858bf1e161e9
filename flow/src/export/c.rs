//! C. Arithmetic that may wrap is done unsigned, since signed overflow is undefined.

use super::names::heading;
use super::print::{Keywords, Level, Named, Printer, Text, indented, infix_parts, list};
use super::statement::{Statement, all};
use super::unit::Unit;
use super::{Export, scope};
use crate::{Expr, Operator, Width};

/// These and the check are written for 32 bits, and changed for another width.
const HELPERS: [(Operator, &str); 5] = [
    (Operator::Min, "static int32_t min32(int32_t a, int32_t b)\n{\n    return a < b ? a : b;\n}"),
    (Operator::Max, "static int32_t max32(int32_t a, int32_t b)\n{\n    return a > b ? a : b;\n}"),
    (Operator::Abs, "static int32_t abs32(int32_t a)\n{\n    return a < 0 ? (int32_t)(0u - a) : a;\n}"),
    (Operator::Div, "static int32_t div32(int32_t a, int32_t b)\n{\n    check_division(a, b);\n    return a / b;\n}"),
    (Operator::Rem, "static int32_t rem32(int32_t a, int32_t b)\n{\n    check_division(a, b);\n    return a % b;\n}"),
];

const CHECK_DIVISION: &str = "static void check_division(int32_t a, int32_t b)
{
    if (b == 0 || (a == INT32_MIN && b == -1)) {
        abort();
    }
}";

pub(super) fn file(export: &Export, mut unit: Unit, bits: u32) -> String {
    unit.functions_mut().for_each(scope::declare);
    let divides = unit.has(Expr::is_risky_division);
    let has_flags = unit.functions().any(|function| !function.flags.is_empty());
    let headers = [("stdbool", has_flags), ("stdint", true), ("stdlib", divides)];
    let includes = headers.iter().filter(|(_, is_used)| *is_used).map(|(header, _)| format!("#include <{header}.h>"));
    let mut parts = vec![includes.collect::<Vec<_>>().join("\n")];
    let (_, suffix) = unsigned_type(export.width);
    let sized = |helper: &str| helper.replace("32", &bits.to_string()).replace("0u", &format!("0{suffix}"));
    parts.extend(divides.then(|| sized(CHECK_DIVISION)));
    let is_used = |operator| unit.has(|part| part.operator() == Some(operator) && needs_helper(part));
    parts.extend(HELPERS.iter().filter(|(operator, _)| is_used(*operator)).map(|(_, helper)| sized(helper)));
    for helper in &unit.helpers {
        let c = C { named: Named::new(&helper.function, ""), unit: &unit, bits };
        parts.push(format!("static {}", c.definition(&helper.name)));
    }
    let c = C { named: Named::new(&unit.main, export.comment), unit: &unit, bits };
    parts.push(format!("/* {} */\n{}\n", heading(export).join("\n   "), c.definition(&unit.name)));
    parts.join("\n\n")
}

/// The cast and the suffix for arithmetic that wraps. A narrower type than `int` would be made signed again.
fn unsigned_type(width: Width) -> (&'static str, &'static str) {
    if width == Width::Bits64 { ("(uint64_t)", "ull") } else { ("(uint32_t)", "u") }
}

fn needs_helper(expr: &Expr) -> bool {
    matches!(expr.operator(), Some(Operator::Min | Operator::Max | Operator::Abs)) || expr.is_risky_division()
}

struct C<'a> {
    named: Named<'a>,
    unit: &'a Unit,
    bits: u32,
}

impl C<'_> {
    fn cell(&self) -> String {
        format!("int{}_t", self.bits)
    }

    fn definition(&self, name: &str) -> String {
        let function = self.named.function;
        let outputs = function.signature.outputs;
        let cell = self.cell();
        let mut parameters: Vec<_> = self.named.parameters().map(|(_, name)| format!("{cell} {name}")).collect();
        parameters.extend((outputs > 1).then(|| format!("{cell} out[{outputs}]")));
        let parameters = if parameters.is_empty() { "void".into() } else { list(parameters) };
        let result = if outputs == 1 { &cell } else { "void" };
        let mut lines = vec![format!("{result} {name}({parameters})\n{{")];
        let unused = self.named.parameters().filter(|(var, _)| !self.named.is_read(*var));
        lines.extend(indented(unused.map(|(_, name)| format!("(void){name};")).collect()));
        if outputs > 1 && !all(&function.body).any(|statement| matches!(statement, Statement::Return(_))) {
            lines.push("    (void)out;".into());
        }
        lines.extend(self.body(&function.body));
        lines.pop_if(|last| last == "    return;");
        lines.join("\n") + "\n}"
    }

    /// The value without a sign. One unsigned operand makes an operation unsigned, so few casts are needed.
    fn unsigned(&self, expr: &Expr) -> Text {
        let (cast, suffix) = unsigned_type(self.named.width());
        let is_ring = |expr: &Expr| expr.wraps(self.named.width()) && !needs_helper(expr);
        let is_unsigned = |expr: &Expr| is_ring(expr) || matches!(expr, Expr::Const(0..));
        let either = |expr: &Expr| if is_unsigned(expr) { self.unsigned(expr) } else { self.value(expr) };
        match (expr, infix_parts(expr)) {
            (Expr::Const(value @ 0..), _) => Text::number(format!("{value}{suffix}")),
            _ if !is_ring(expr) => Text::prefix(cast, self.value(expr)),
            (_, Some((left, sign, right))) if is_unsigned(&right) => Text::infix(either(left), sign, either(&right)),
            (_, Some((left, sign, right))) => Text::infix(self.unsigned(left), sign, self.value(&right)),
            (_, None) => Text::infix(Text::number(format!("0{suffix}")), "-", either(&expr.operands()[0])),
        }
    }

    /// `do { ... } while`, for a loop that ends in its way out.
    fn do_while(&self, body: &[Statement]) -> Option<Vec<String>> {
        let (last, rest) = body.split_last()?;
        let test = last.break_test()?.negated();
        let hinders = |statement: &Statement| match statement {
            Statement::Declare { var, .. } => test.reads(*var),
            other => *other == Statement::Continue,
        };
        let end = format!("}} while ({});", self.test(&test).text);
        (!all(rest).any(hinders)).then(|| [vec!["do {".into()], self.body(rest), vec![end]].concat())
    }
}

impl Printer for C<'_> {
    const KEYWORDS: Keywords = Keywords::C;

    fn named(&self) -> &Named<'_> {
        &self.named
    }

    fn value(&self, expr: &Expr) -> Text {
        match (expr.operator(), expr.operands()) {
            (_, inputs) if let Some(helper) = self.unit.called(expr) => Text::call(helper, self.values(inputs)),
            _ if let Some([test, yes, no]) = expr.choice() => {
                let (test, yes, no) = (self.test(test).text, self.value(yes).text, self.value(no).text);
                Text::new(format!("{test} ? {yes} : {no}"), Level::Choice)
            }
            (Some(operator), operands) if needs_helper(expr) => {
                Text::call(&format!("{}{}", operator.name(), self.bits), self.values(operands))
            }
            _ if expr.is_test() => self.test(expr),
            _ if expr.wraps(self.named.width()) => Text::prefix(&format!("({})", self.cell()), self.unsigned(expr)),
            _ if *expr == Expr::Const(i32::MIN) => Text::number("INT32_MIN"),
            _ => self.plain(expr, &|operand| self.value(operand)),
        }
    }

    fn own_form(&self, statement: &Statement) -> Option<Vec<String>> {
        Some(match statement {
            Statement::Declare { var, value, .. } => {
                let kind = if self.named.function.flags.contains(var) { "bool".into() } else { self.cell() };
                let value = value.as_ref().map(|value| format!(" = {}", self.stored(*var, value))).unwrap_or_default();
                vec![format!("{kind} {}{value};", self.named.name(*var))]
            }
            Statement::Check(value) => {
                vec![format!("{}; /* The division can fail. */", Text::prefix("(void)", self.value(value)).text)]
            }
            Statement::Return(results) if results.len() == 1 => {
                vec![format!("return {};", self.value(&results[0]).text)]
            }
            Statement::Return(results) => {
                let stores = self.values(results).into_iter().enumerate();
                stores
                    .map(|(index, value)| format!("out[{index}] = {};", value.text))
                    .chain(["return;".into()])
                    .collect()
            }
            Statement::Loop(None, body) => self.do_while(body)?,
            _ => return None,
        })
    }
}
