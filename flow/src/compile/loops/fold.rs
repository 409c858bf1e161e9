//! Sums, products, maxima and minima as loops. Every join commutes, so the elements may come in any order.

use super::{Local, Test, bound, is_flag, is_harmless, when};
use crate::Expr::Const;
use crate::Operator::{Gt, IsZero};
use crate::{Domain, Expr, Flow, Fold, Operator, Statement};

/// A fold, and the variables of its loop.
struct Writer<'a> {
    fold: &'a Fold,
    total: Local,
    /// The end of a range, or the number that is taken apart.
    number: Local,
    element: Local,
    exponent: Local,
}

pub(super) fn flows(fold: &Fold) -> Vec<Flow> {
    let [total, number, element, exponent] = Local::after(fold.inputs);
    let writer = Writer { fold, total, number, element, exponent };
    let outside = |expr: &Expr| bound(expr, fold.inputs, &[]);
    let loops = match &fold.domain {
        Domain::Range(first, last) => writer.ranges(outside(first), outside(last)),
        Domain::Divisors(of) => vec![
            writer.paired_divisors(outside(of)),
            writer.every_divisor(outside(of), Test::DiffersAfter),
            writer.every_divisor(outside(of), Test::Above),
        ],
        Domain::Digits(of, base) => Test::ALL.map(|test| writer.digits(outside(of), *base, test)).into(),
        Domain::PrimePowers(of) => vec![
            writer.prime_powers(outside(of), true, Test::Above),
            writer.prime_powers(outside(of), false, Test::Above),
            writer.prime_powers(outside(of), false, Test::Differs),
        ],
    };
    let flow = |body| Flow { inputs: fold.inputs.into(), body, outputs: vec![total.get()] };
    loops.into_iter().map(flow).collect()
}

impl Writer<'_> {
    fn start(&self) -> Statement {
        self.total.set(Const(self.fold.start()))
    }

    fn term(&self, element: &[Expr]) -> Expr {
        bound(&self.fold.body, self.fold.inputs, element)
    }

    /// Joins a term to the total. An arm of a choice that would change nothing is left out.
    fn join(&self, term: Expr) -> Statement {
        let joined = |term| self.total.set(self.fold.join.of([self.total.get(), term]));
        let nothing = Const(self.fold.start());
        let Expr::Select(operands) = &term else { return joined(term) };
        let (test, term) = match (**operands).clone() {
            [test, then, otherwise] if otherwise == nothing => (test, then),
            [test, then, otherwise] if then == nothing => (IsZero.of([test]), otherwise),
            _ => return joined(term),
        };
        if self.fold.join == Operator::Add && is_flag(&test) && is_harmless(&term) {
            return joined(test * term);
        }
        when(test, vec![self.join(term)])
    }

    fn ranges(&self, first: Expr, last: Expr) -> Vec<Vec<Statement>> {
        let Writer { number: end, element: k, .. } = *self;
        let join = self.join(self.term(&[k.get()]));
        let has_fixed_end = matches!(first, Const(first) if first > i32::MIN);
        // Ending at zero saves a comparison, so a range from 0 steps before it joins.
        let (from, to, turn) = match has_fixed_end && first != Const(0) {
            true => (last, first.plus(-1), vec![join, k.add(-1)]),
            false => (last.plus(1), first, vec![k.add(-1), join]),
        };
        let started = |rest| vec![end.set(to.clone()), k.set(from.clone()), self.start(), rest];
        let counted = |test: Test| test.down_to(k.get(), end.get(), turn.clone());
        // A short range may end at the greatest integer, and then only a test for equality outlasts the wrapping.
        let has_elements = IsZero.of([Gt.of([end.get(), k.get().plus(-1)])]);
        let guarded = (!has_fixed_end).then(|| when(has_elements, vec![counted(Test::DiffersAfter)]));
        guarded.into_iter().chain(Test::ALL.map(counted)).map(started).collect()
    }

    /// Tries divisors up to the square root. The inner loop joins one and its cofactor with one copy of the body.
    fn paired_divisors(&self, of: Expr) -> Vec<Statement> {
        let Writer { number: n, element: d, exponent: before, .. } = *self;
        let pair = Statement::do_while(
            vec![self.join(self.term(&[d.get()])), before.set(d.get()), d.set(n.get() / d.get())],
            Gt.of([d.get(), before.get()]),
        );
        let is_small = IsZero.of([Gt.of([d.get(), n.get() / d.get()])]);
        let turn = vec![d.add(1), Statement::break_unless(is_small), when(divides(d, n), vec![pair])];
        vec![n.set(of), d.set(Const(0)), self.start(), Statement::Loop(turn)]
    }

    fn every_divisor(&self, of: Expr, test: Test) -> Vec<Statement> {
        let Writer { number: n, element: d, .. } = *self;
        let term = Expr::select(divides(d, n), self.term(&[d.get()]), Const(self.fold.start()));
        vec![n.set(of), d.set(n.get()), self.start(), test.down_to(d.get(), Const(0), vec![self.join(term), d.add(-1)])]
    }

    fn digits(&self, of: Expr, base: i32, test: Test) -> Vec<Statement> {
        let Writer { number: n, element: digit, .. } = *self;
        let turn =
            vec![digit.set(n.get() % Const(base)), n.set(n.get() / Const(base)), self.join(self.term(&[digit.get()]))];
        vec![n.set(of), self.start(), test.down_to(n.get(), Const(0), turn)]
    }

    /// Divides each factor out. With `leaps`, a candidate above the square root leaps to what is left, a prime.
    fn prime_powers(&self, of: Expr, leaps: bool, test: Test) -> Vec<Statement> {
        let Writer { number: n, element: p, exponent: e, .. } = *self;
        let mut turn = vec![p.add(1)];
        if leaps {
            turn.push(when(Gt.of([p.get(), n.get() / p.get()]), vec![p.set(n.get())]));
        }
        let divide_out = Statement::do_while(vec![n.set(n.get() / p.get()), e.add(1)], divides(p, n));
        turn.push(when(divides(p, n), vec![e.set(Const(0)), divide_out, self.join(self.term(&[p.get(), e.get()]))]));
        vec![self.start(), n.set(of), p.set(Const(1)), test.down_to(n.get(), Const(1), turn)]
    }
}

fn divides(divisor: Local, number: Local) -> Expr {
    IsZero.of([number.get() % divisor.get()])
}
