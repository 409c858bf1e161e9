//! Mined genes: functions of one operand that a prior defines. A bank takes each as one symbol, so it reaches them
//! sooner. A description holds their bodies, so they change the order of the search and nothing else.

use std::fmt;

use forthwith_flow::{Explainer, Expr, Operator};
use forthwith_language::Item;

/// The first word of a line that defines a gene.
pub(super) const KEYWORD: &str = "define";
pub(super) const MOST_GENES: usize = 64;
const LONGEST_BODY: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MinedGene {
    /// Its row among the symbols.
    pub name: String,
    /// Operators, constants and the first variable.
    pub body: Expr,
}

impl MinedGene {
    /// Names a body after its operators and constants, in the order in which they are written.
    pub(super) fn new(body: Expr) -> MinedGene {
        let text = prefix_form(&body).replace('-', "minus ");
        let words = text.split(['(', ')', ',', ' ']).filter(|word| !["", "x"].contains(word));
        MinedGene { name: words.collect::<Vec<_>>().join("_"), body }
    }

    pub fn of(&self, operand: &Expr) -> Expr {
        self.body.substitute(&|_| operand.clone())
    }

    /// Reads what follows the keyword, such as `after_prime = inc(prime(x))`.
    pub(super) fn read(text: &str) -> Result<MinedGene, String> {
        let form = || format!("a gene is written as `{KEYWORD} name = inc(prime(x))`");
        let (name, body) = text.split_once('=').ok_or_else(form)?;
        let name = name.trim();
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name || Operator::from_name(name).is_some() || body.len() > LONGEST_BODY {
            return Err(format!(
                "a gene needs a new name of letters, digits and `_`, and at most {LONGEST_BODY} bytes"
            ));
        }
        let spaced = body.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
        let mut tokens = spaced.split_whitespace();
        let body = read_expr(&mut tokens).filter(|body| tokens.next().is_none() && body.reads(0));
        Ok(MinedGene { name: name.into(), body: body.ok_or_else(form)? })
    }

    /// What it computes, in one line.
    pub(super) fn formula(&self) -> String {
        let item = |x: i32| Some(Item { inputs: vec![x], outputs: vec![self.body.value(&[x], &mut 0)?], line: 0 });
        let items: Vec<Item> = (1..10).filter_map(item).collect();
        let explanation = Explainer::new(&self.name, &items).description(std::slice::from_ref(&self.body));
        let formula = explanation.map(|explanation| explanation.formula).filter(|formula| !formula.contains('\n'));
        formula.filter(|_| !items.is_empty()).unwrap_or_else(|| prefix_form(&self.body))
    }
}

fn read_expr<'a>(tokens: &mut impl Iterator<Item = &'a str>) -> Option<Expr> {
    let token = tokens.next()?;
    let Some(operator) = Operator::from_name(token) else {
        return if token == "x" { Some(Expr::Var(0)) } else { token.parse().ok().map(Expr::Const) };
    };
    let mut operands = Vec::new();
    for before in ["(", ",", ","].into_iter().take(operator.arity()) {
        tokens.next().filter(|&token| token == before)?;
        operands.push(read_expr(tokens)?);
    }
    (tokens.next()? == ")").then(|| operator.of(operands))
}

pub(super) fn prefix_form(expr: &Expr) -> String {
    match expr {
        Expr::Const(constant) => constant.to_string(),
        Expr::Apply(operator, operands) => {
            format!("{}({})", operator.name(), operands.iter().map(prefix_form).collect::<Vec<_>>().join(", "))
        }
        _ => "x".into(),
    }
}

impl fmt::Display for MinedGene {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{KEYWORD} {} = {}  # {}", self.name, prefix_form(&self.body), self.formula())
    }
}
