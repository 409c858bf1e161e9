//! Python, and the readable form, which is Python without what it takes to keep to 32 bits.

use super::Export;
use super::names::heading;
use super::print::{Keywords, Level, Named, Printer, Text, indented, list};
use super::statement::Statement;
use super::unit::Unit;
use crate::{Expr, Operator, Width};

/// The helpers that make Python's integers behave as cells of this width: `wrap`, `div` and `rem`.
pub(crate) fn arithmetic(width: Width) -> [String; 3] {
    let bits = width.bits().unwrap_or(64);
    let sign = bits - 1;
    let wrap = format!(
        r#"def wrap(value: int) -> int:
    """Wrap to a {bits}-bit signed integer."""
    return (value + 2**{sign}) % 2**{bits} - 2**{sign}"#
    );
    let start = match width {
        Width::Exact => r#""""Divide, truncating toward zero.""""#.into(),
        _ => format!(
            r#""""Divide {bits}-bit integers, truncating toward zero."""
    if a == -(2**{sign}) and b == -1:
        raise OverflowError("the quotient does not fit in {bits} bits")"#
        ),
    };
    let div = format!(
        "def div(a: int, b: int) -> int:
    {start}
    quotient = abs(a) // abs(b)
    return quotient if (a < 0) == (b < 0) else -quotient"
    );
    let rem = r#"def rem(a: int, b: int) -> int:
    """Return the remainder of div(a, b), which has the sign of a."""
    return a - div(a, b) * b"#;
    [wrap, div, rem.into()]
}

pub(super) fn file(export: &Export, unit: &Unit) -> String {
    let uses = |operator| unit.has(|part| part.operator() == Some(operator));
    let is_used =
        [unit.has(|part| part.wraps(export.width)), uses(Operator::Div) || uses(Operator::Rem), uses(Operator::Rem)];
    let helpers = arithmetic(export.width).into_iter().zip(is_used);
    let mut parts: Vec<String> = helpers.filter_map(|(helper, is_used)| is_used.then_some(helper)).collect();
    for helper in &unit.helpers {
        let python = Python { named: Named::new(&helper.function, ""), unit, exact: true };
        parts.push(python.definition(&helper.name, Vec::new()));
    }
    let mut docstring = heading(export);
    docstring[0].insert_str(0, r#"""""#);
    if let [only] = &mut docstring[..] {
        *only += r#"""""#
    } else {
        docstring.push(r#"""""#.into())
    }
    parts.push(
        Python { named: Named::new(&unit.main, export.comment), unit, exact: true }.definition(&unit.name, docstring),
    );
    parts.join("\n\n\n") + "\n"
}

pub(super) fn readable(export: &Export, unit: &Unit) -> String {
    let python = Python { named: Named::new(&unit.main, export.comment), unit, exact: false };
    let parameters = list(python.named.parameters().map(|(_, name)| name.into()));
    format!("def {}({parameters}):\n{}", unit.name, python.body(python.named.body()).join("\n"))
}

struct Python<'a> {
    named: Named<'a>,
    unit: &'a Unit,
    exact: bool,
}

impl Python<'_> {
    fn definition(&self, name: &str, docstring: Vec<String>) -> String {
        let results = match self.named.function.signature.outputs {
            0 => "None".into(),
            1 => "int".into(),
            count => format!("tuple[{}]", vec!["int"; count].join(", ")),
        };
        let parameters = list(self.named.parameters().map(|(_, name)| format!("{name}: int")));
        let mut lines = vec![format!("def {name}({parameters}) -> {results}:")];
        lines.extend(indented(docstring));
        lines.extend(self.body(self.named.body()));
        lines.join("\n")
    }

    /// Sums and products need wrapping only once, at the end.
    fn unwrapped(&self, expr: &Expr) -> Text {
        let is_ring = |expr: &Expr| expr.wraps(self.named.width()) && expr.operator() != Some(Operator::Abs);
        self.plain(expr, &|operand| {
            if is_ring(expr) && operand.wraps(self.named.width()) {
                self.unwrapped(operand)
            } else {
                self.value(operand)
            }
        })
    }
}

impl Printer for Python<'_> {
    const KEYWORDS: Keywords = Keywords::PYTHON;

    fn named(&self) -> &Named<'_> {
        &self.named
    }

    fn value(&self, expr: &Expr) -> Text {
        match (expr.operator(), expr.operands()) {
            (_, inputs) if let Some(helper) = self.unit.called(expr) => Text::call(helper, self.values(inputs)),
            _ if let Some([test, yes, no]) = expr.choice() => {
                let (yes, test, no) = (self.value(yes).text, self.test(test).text, self.value(no).text);
                Text::new(format!("{yes} if {test} else {no}"), Level::Choice)
            }
            _ if expr.is_test() => Text::call("int", [self.test(expr)]),
            _ if self.exact && expr.wraps(self.named.width()) => Text::call("wrap", [self.unwrapped(expr)]),
            (Some(operator @ (Operator::Div | Operator::Rem)), operands) if self.exact => {
                Text::call(operator.name(), self.values(operands))
            }
            _ => self.plain(expr, &|operand| self.value(operand)),
        }
    }

    fn own_form(&self, statement: &Statement) -> Option<Vec<String>> {
        own_form(self, statement)
    }
}

/// See [`Printer::own_form`].
pub(crate) fn own_form(python: &impl Printer, statement: &Statement) -> Option<Vec<String>> {
    let values = || {
        let values = python.values(statement.exprs());
        let needs = if values.len() > 1 { Level::Logic } else { Level::Choice };
        list(values.into_iter().map(|value| value.at_least(needs)))
    };
    Some(vec![match statement {
        Statement::Assign(pairs) if pairs.len() > 1 => {
            format!("{} = {}", list(pairs.iter().map(|(var, _)| python.named().name(*var).into())), values())
        }
        Statement::Check(_) => format!("_ = {}  # The division can fail.", values()),
        Statement::Return(_) => format!("return {}", values()).trim_end().into(),
        _ => return None,
    }])
}
