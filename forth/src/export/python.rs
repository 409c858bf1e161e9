//! Python, and the readable form, which is Python without what it takes to keep to 32 bits.

use super::expr::{Expr, Operator};
use super::names::{heading, identifier};
use super::print::{Keywords, Level, Named, Printer, Text, function_name, indented, list};
use super::statement::{Function, Statement};
use super::{Export, Language};

const WRAP: &str = r#"def wrap(value: int) -> int:
    """Wrap to a 32-bit signed integer."""
    return (value + 2**31) % 2**32 - 2**31"#;

const DIV: &str = r#"def div(a: int, b: int) -> int:
    """Divide 32-bit integers, truncating toward zero."""
    if a == -(2**31) and b == -1:
        raise OverflowError("the quotient does not fit in 32 bits")
    quotient = abs(a) // abs(b)
    return quotient if (a < 0) == (b < 0) else -quotient"#;

const REM: &str = r#"def rem(a: int, b: int) -> int:
    """Return the remainder of div(a, b), which has the sign of a."""
    return a - div(a, b) * b"#;

pub(super) fn file(export: &Export, function: &Function) -> String {
    let python = Python { named: Named::new(function, export), exact: true };
    let named = &python.named;
    let results = match function.signature.outputs {
        0 => "None".into(),
        1 => "int".into(),
        count => format!("tuple[{}]", vec!["int"; count].join(", ")),
    };
    let parameters = list(named.parameters().map(|(_, name)| format!("{name}: int")));
    let mut lines =
        vec![format!("def {}({parameters}) -> {results}:", identifier(export.name, Some(Language::Python)))];
    let mut docstring = heading(export);
    docstring[0].insert_str(0, r#"""""#);
    if let [only] = &mut docstring[..] {
        *only += r#"""""#
    } else {
        docstring.push(r#"""""#.into())
    }
    lines.extend(indented(docstring));
    lines.extend(python.body(named.body()));

    let uses = |operator| named.has(|part| part.operator() == Some(operator));
    let helpers =
        [(WRAP, named.has(Expr::wraps)), (DIV, uses(Operator::Div) || uses(Operator::Rem)), (REM, uses(Operator::Rem))];
    let helpers = helpers.into_iter().filter(|(_, is_used)| *is_used).map(|(helper, _)| format!("{helper}\n\n\n"));
    helpers.chain(lines.into_iter().map(|line| line + "\n")).collect()
}

pub(super) fn readable(export: &Export, function: &Function) -> String {
    let python = Python { named: Named::new(function, export), exact: false };
    let parameters = list(python.named.parameters().map(|(_, name)| name.into()));
    format!(
        "def {}({parameters}):\n{}",
        identifier(export.name, Some(Language::Python)),
        python.body(python.named.body()).join("\n")
    )
}

struct Python<'a> {
    named: Named<'a>,
    exact: bool,
}

impl Python<'_> {
    /// Sums and products need wrapping only once, at the end.
    fn unwrapped(&self, expr: &Expr) -> Text {
        let is_ring = |expr: &Expr| expr.wraps() && expr.operator() != Some(Operator::Abs);
        self.plain(expr, &|operand| {
            if is_ring(expr) && operand.wraps() { self.unwrapped(operand) } else { self.value(operand) }
        })
    }
}

impl Printer for Python<'_> {
    const KEYWORDS: Keywords = Keywords {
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

    fn named(&self) -> &Named<'_> {
        &self.named
    }

    fn value(&self, expr: &Expr) -> Text {
        match (expr.operator(), expr.operands()) {
            (Some(Operator::Select), [test, yes, no]) => {
                let (yes, test, no) = (self.value(yes).text, self.test(test).text, self.value(no).text);
                Text::new(format!("{yes} if {test} else {no}"), Level::Choice)
            }
            _ if expr.is_test() => Text::call("int", [self.test(expr)]),
            _ if self.exact && expr.wraps() => Text::call("wrap", [self.unwrapped(expr)]),
            (Some(operator @ (Operator::Div | Operator::Rem)), operands) if self.exact => {
                Text::call(function_name(operator), self.values(operands))
            }
            _ => self.plain(expr, &|operand| self.value(operand)),
        }
    }

    fn own_form(&self, statement: &Statement) -> Option<Vec<String>> {
        let values = || {
            let values = self.values(statement.exprs());
            let needs = if values.len() > 1 { Level::Logic } else { Level::Choice };
            list(values.into_iter().map(|value| value.at_least(needs)))
        };
        Some(vec![match statement {
            Statement::Assign(pairs) if pairs.len() > 1 => {
                format!("{} = {}", list(pairs.iter().map(|(var, _)| self.named.name(*var).into())), values())
            }
            Statement::Check(_) => format!("_ = {}  # The division can fail.", values()),
            Statement::Return(_) => format!("return {}", values()).trim_end().into(),
            _ => return None,
        }])
    }
}
