//! Rewriting expressions for reading. The result has the same value wherever the original has one.

use super::forms::{Forms, is_flag};
use super::polynomial::Polynomial;
use super::reading::Reading;
use super::straight;
use crate::Expr::{self, Const, Var};
use crate::Operator::{self, *};
use crate::export::statement::Function;
use crate::simplify::Simplifier;
use crate::{Law, Routine, Statement};

/// A routine's expression with these values for its variables.
pub(super) fn bound(expr: &Expr, values: &[Expr]) -> Expr {
    expr.substitute(&|var| values.get(usize::from(var)).cloned().unwrap_or(Const(0)))
}

impl Reading {
    pub(super) fn polish(self, expr: &Expr) -> Expr {
        self.polish_part(expr, true)
    }

    /// A recurrence's next term. One that is linear has its earlier terms in order, each with its coefficient.
    pub(super) fn polish_recurrence(self, next: &Expr) -> Expr {
        let polished = self.polish(next);
        let in_order = |sum: &Expr| {
            let mut atoms = Expr::vars(usize::from(sum.variables().max()?) + 1);
            let polynomial = Polynomial::of(sum, &mut atoms, false)?;
            let is_linear = polynomial.terms.keys().all(|term| term.iter().filter(|&&atom| atom > 0).count() <= 1);
            (is_linear && polynomial.atoms().iter().filter(|&&atom| atom > 0).count() > 0).then_some(())?;
            Forms { atoms: &atoms, reading: self }.collected_in(&polynomial, 0)
        };
        let ordered = match polished.applied() {
            Some((operator @ (Div | Rem), [sum, divisor])) => {
                in_order(sum).map(|sum| operator.of([sum, divisor.clone()]))
            }
            _ => in_order(&polished),
        };
        ordered.unwrap_or(polished)
    }

    /// Only a whole sum or product may become a choice, since the rest of it may cancel against an arm.
    fn polish_part(self, expr: &Expr, may_choose: bool) -> Expr {
        if let Expr::Call(routine, inputs) = expr
            && let Routine::Flow(flow) = &**routine
            && flow.body.iter().all(|statement| matches!(statement, Statement::Assign(_)))
            && let Ok(function) = Function::of_routine(routine, inputs.len(), self.width, true)
            && let Some([result]) = straight::expressions(&function, self).as_deref()
        {
            return self.polish_part(&bound(result, inputs), may_choose);
        }
        if let Expr::Select(operands) = expr
            && matches!(operands[0].operator(), Some(TrailingZeros | Valuation))
        {
            let [test, yes, no] = (**operands).clone();
            return self.polish_part(&Expr::select(test.truth(), yes, no), may_choose);
        }
        let is_sum = matches!(expr.operator(), Some(Neg | Inc | Dec | Add | Sub | Mul));
        let expr = Simplifier(self.width).rebuild(expr, |operand| self.polish_part(operand, !is_sum));
        let Some((operator, operands)) = expr.applied() else { return expr };
        let polished = match (operator, operands) {
            (Mul, [a, b]) if a == b => Some(self.arithmetic(Pow.of([a.clone(), Const(2)]), may_choose)),
            (Div | FloorDiv, [inner, Const(divisor @ 1..)])
                if let Some((own, dividend, first @ 1..)) = inner.with_constant()
                    && own == operator =>
            {
                first.checked_mul(*divisor).map(|both| operator.of([dividend.clone(), Const(both)]))
            }
            (Neg | Add | Sub | Mul, _) | (Div | FloorDiv, [_, Const(_)]) => {
                Some(self.arithmetic(expr.clone(), may_choose))
            }
            (Triangular, [n]) if self.is_exact() && n.nodes() <= 3 => {
                Some(self.polish(&(n.clone() * n.clone().plus(1) / Const(2))))
            }
            (Not, [sum]) if matches!(sum.operator(), Some(Add | Sub)) => {
                Some(self.arithmetic(expr.clone(), may_choose))
            }
            (And, [p, q]) if is_flag(p) && is_flag(q) => Some(Expr::select(p.truth(), q.truth(), Const(0))),
            (Or, [p, q]) if is_flag(p) && is_flag(q) => Some(Expr::select(p.truth(), Const(1), q.truth())),
            (Eq, [flag, Const(1)]) if is_flag(flag) => Some(flag.truth()),
            // A number that has a base as a factor no times leaves a remainder.
            (Eq, [count, Const(0)]) if let Some((TrailingZeros | Valuation, operands)) = count.applied() => {
                let base = operands.get(1).cloned().unwrap_or(Const(2));
                Some(Mod.of([operands[0].clone(), base]).truth())
            }
            // A remainder is zero whichever way the division rounds.
            (Eq, [rest, Const(0)]) if let Some((Rem, operands)) = rest.applied() => {
                Some(Eq.of([Mod.of(operands), Const(0)]))
            }
            (Eq | Lt | Gt, [a, b]) if self.is_exact() => self.balanced(operator, a, b),
            (Rem, [shifted, Const(k @ 1..)]) if let Some((Add, rest, j)) = shifted.with_constant() => {
                let dividend = rest.with_constant().filter(|&(inner, _, i)| (inner, i, j) == (Rem, *k, *k));
                dividend.filter(|_| *k < 1 << 30).map(|(_, x, _)| Mod.of([x.clone(), Const(*k)]))
            }
            _ => None,
        };
        match polished.unwrap_or(expr) {
            Expr::Apply(operator, operands)
                if operator.obeys(Law::Commutes)
                    && let [Var(a), Var(b)] = operands[..] =>
            {
                operator.of([Var(a.min(b)), Var(a.max(b))])
            }
            polished => polished,
        }
    }

    /// The polynomial, and its atoms: the variables in their order, and then the rest.
    fn polynomial(self, expr: &Expr) -> Option<(Polynomial, Vec<Expr>)> {
        let mut atoms = std::collections::BTreeSet::from_iter(expr.variables()).into_iter().map(Var).collect();
        Polynomial::of(expr, &mut atoms, self.is_exact()).map(|polynomial| (polynomial, atoms))
    }

    /// A usual form of a sum or a product, unless that is much longer. A nested one is short, but hard to read.
    fn arithmetic(self, expr: Expr, may_choose: bool) -> Expr {
        let Some((polynomial, atoms)) = self.polynomial(&expr) else { return expr };
        let forms = Forms { atoms: &atoms, reading: self };
        let length = expr.nodes() + 2 * expr.operands().iter().filter(|operand| operand.under(Not).is_some()).count();
        let allowed = if polynomial.degree() > 1 && !has_power_of_sum(&expr) { length + length / 3 } else { length };
        let choice = may_choose
            .then(|| forms.choice(&polynomial))
            .flatten()
            .filter(|choice| choice.nodes() <= length + length / 2 + 1);
        choice.or_else(|| forms.arithmetic(&polynomial).filter(|form| form.nodes() <= allowed)).unwrap_or(expr)
    }

    /// A comparison with no negative term, and with the constant on the right: `x - y + 1 > 0` is `x >= y`.
    fn balanced(self, operator: Operator, a: &Expr, b: &Expr) -> Option<Expr> {
        let (difference, atoms) = self.polynomial(&(a.clone() - b.clone()))?;
        let forms = Forms { atoms: &atoms, reading: self };
        let left =
            Polynomial::new(difference.each().filter(|(term, coefficient)| !term.is_empty() && *coefficient > 0), 1)?;
        let right = left.plus(&difference.scaled(-difference.denominator)?)?;
        if left.terms.is_empty() {
            return None;
        }
        let offset = right.terms.get(&Vec::new()).copied().filter(|_| right.degree() > 0).unwrap_or(0);
        let opposite = match (operator, offset) {
            (Gt, -1) => Some(Lt),
            (Lt, 1) => Some(Gt),
            _ => None,
        };
        let right = if opposite.is_some() { right.plus(&Polynomial::constant(-offset))? } else { right };
        let sides = [forms.arithmetic(&left)?, forms.arithmetic(&right)?];
        let balanced = opposite.map_or(operator.of(sides.clone()), |opposite| opposite.of(sides).negated());
        (balanced.nodes() <= a.nodes() + b.nodes()).then_some(balanced)
    }
}

/// As in `(x + y)**2`, which its writer most likely meant.
fn has_power_of_sum(expr: &Expr) -> bool {
    expr.parts()
        .any(|part| matches!(part.applied(), Some((Pow, [base, _])) if matches!(base.operator(), Some(Add | Sub))))
}
