//! The price of a description: the sum of those of its symbols, in which a part that is used again is cheap.

use forthwith_flow::{Domain, Expr, Flow, Fold, Operator, Recurrence, Routine};
use forthwith_spine::integers::bit_length;

use super::constants::CLASSES;
use super::{Column, Constants, DESCRIPTION, Price, Sheet, bits};

/// The row of the operators that have none of their own.
const UNLISTED: &str = "gene";
/// What it takes to say that a list is written in cells of one width, and which.
const PACKING: Price = bits(4);

#[derive(Clone, Debug)]
pub(crate) struct Prices {
    operators: Vec<Price>,
    constants: Constants,
    pub variable: Price,
    repeat: Price,
    pub select: Price,
    any_loop: Price,
    pub fold: Price,
    nth: Price,
    recurrence: Price,
    triangle: Price,
    table: Price,
    pub given: Price,
}

impl Column<'_> {
    /// The operators that have a price here: those that are listed, in order, and then the others.
    pub fn operators(self) -> impl Iterator<Item = (Operator, Price)> {
        let listed = self.prices().filter_map(|(name, price)| Some((Operator::from_name(name)?, price)));
        let unlisted = Operator::ALL.iter().filter(move |operator| !self.has_row(operator.name()));
        listed.chain(unlisted.filter_map(move |&operator| Some((operator, self.price(UNLISTED)?))))
    }
}

impl Prices {
    pub fn of(symbols: &Sheet) -> Result<Prices, String> {
        let column = symbols.column(DESCRIPTION);
        let price =
            |row: &str| column.price(row).ok_or_else(|| format!("`{row}` has no price in the column `{DESCRIPTION}`"));
        CLASSES.iter().try_for_each(|class| price(class).map(drop))?;
        let mut operators = vec![price(UNLISTED)?; Operator::ALL.len()];
        column.operators().for_each(|(operator, price)| operators[operator as usize] = price);
        Ok(Prices {
            operators,
            constants: Constants::of(column),
            variable: price("variable")?,
            repeat: price("repeat")?,
            select: price("select")?,
            any_loop: price("loop")?,
            fold: price("fold")?,
            nth: price("nth")?,
            recurrence: price("recurrence")?,
            triangle: price("triangle")?,
            table: price("table")?,
            given: price("given")?,
        })
    }

    pub fn operator(&self, operator: Operator) -> Price {
        self.operators[operator as usize]
    }

    pub fn constant(&self, constant: i32) -> Price {
        self.constants.price(constant).expect("every class was checked for a price")
    }

    /// Each entry by itself, or all in cells of one width.
    pub fn list(&self, entries: &[i32]) -> Price {
        let apart = entries.iter().map(|&entry| self.constant(entry)).sum::<Price>();
        let least = entries.iter().copied().min().unwrap_or(0);
        let most = entries.iter().copied().max().unwrap_or(0);
        let width = bit_length(i64::from(most) - i64::from(least));
        apart.min(PACKING + self.constant(least) + bits(width) * entries.len() as Price)
    }

    /// The price of an expression in which each of `known` costs no more than a repeat.
    pub fn expr<'a>(&self, expr: &'a Expr, known: impl IntoIterator<Item = &'a Expr>) -> Price {
        Pricer { prices: self, seen: known.into_iter().collect(), routines: Vec::new() }.expr(expr)
    }

    /// The price of several expressions, which may share their parts.
    pub fn exprs(&self, exprs: &[Expr]) -> Price {
        let mut pricer = Pricer { prices: self, seen: Vec::new(), routines: Vec::new() };
        exprs.iter().map(|expr| pricer.expr(expr)).sum()
    }
}

/// How far each given term is from what the rule makes of the terms before it, with zeros before the first. These
/// are the numerator of the generating function, which is often far simpler than the terms.
fn surprises(Recurrence { first, initial, next, .. }: &Recurrence) -> Option<Vec<i32>> {
    let surprise = |at: usize| {
        let vars: Vec<i32> =
            [first.wrapping_add(at as i32)].into_iter().chain(initial[..at].iter().rev().copied()).collect();
        Some(initial[at].wrapping_sub(next.value(&vars, &mut 0)?))
    };
    (0..initial.len()).map(surprise).collect()
}

struct Pricer<'p, 'a> {
    prices: &'p Prices,
    seen: Vec<&'a Expr>,
    routines: Vec<&'a Routine>,
}

impl<'a> Pricer<'_, 'a> {
    fn expr(&mut self, expr: &'a Expr) -> Price {
        let prices = self.prices;
        let is_repeat = self.seen.contains(&expr);
        let own = match expr {
            Expr::Var(_) => return prices.variable,
            Expr::Const(constant) if is_repeat => return prices.constant(*constant).min(2 * prices.repeat),
            _ if is_repeat => return prices.repeat,
            Expr::Const(constant) => prices.constant(*constant),
            Expr::Apply(operator, _) => prices.operator(*operator),
            Expr::Select(_) => prices.select,
            Expr::Call(routine, inputs) => {
                // To pass on one's own variables is no choice.
                let is_plain = *inputs == Expr::vars(inputs.len());
                let passed = if is_plain { 0 } else { inputs.iter().map(|input| self.expr(input)).sum() };
                self.seen.push(expr);
                return passed + self.routine(routine);
            }
        };
        self.seen.push(expr);
        own + expr.operands().iter().map(|operand| self.expr(operand)).sum::<Price>()
    }

    fn routine(&mut self, routine: &'a Routine) -> Price {
        let prices = self.prices;
        if self.routines.contains(&routine) {
            return prices.repeat;
        }
        self.routines.push(routine);
        let own = match routine {
            Routine::Code(..) => prices.given,
            Routine::Flow(Flow { body, .. }) if body.is_empty() => 0,
            Routine::Flow(_) => prices.any_loop,
            // Its base is a constant, and most often one that the body has too.
            Routine::Fold(Fold { domain: Domain::Digits(..), .. }) => prices.fold + 2 * prices.repeat,
            Routine::Fold(_) => prices.fold,
            Routine::Nth(_) => prices.nth,
            Routine::Recurrence(recurrence) => {
                let surprises = surprises(recurrence).map_or(Price::MAX, |surprises| prices.list(&surprises));
                prices.recurrence + prices.list(&recurrence.initial).min(surprises)
            }
            Routine::Triangle(_) => prices.triangle,
            Routine::Table(entries) => prices.table + prices.list(entries),
        };
        // Its variables are its own, so only constants can be repeats of what stands outside.
        let constants = self.seen.iter().copied().filter(|seen| matches!(seen, Expr::Const(_))).collect();
        let outside = std::mem::replace(&mut self.seen, constants);
        let inside = routine.exprs().into_iter().map(|expr| self.expr(expr)).sum::<Price>();
        self.seen = outside;
        own + inside
    }
}
