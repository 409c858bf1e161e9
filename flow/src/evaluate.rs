//! The plain evaluator, which defines what a description means, in cells or in any other arithmetic.

use forthwith_language::Listing;
use smallvec::SmallVec;

use crate::library::{digits, primes};
use crate::{Candidates, Domain, Expr, Flow, Fold, Nth, Operator, Recurrence, Routine, Statement};

/// The step limit of a called program, for each round that is left.
const STEPS_PER_ROUND: u32 = 16;

/// The integers that a description is evaluated in, and the work that is left. `None` is a fault, or the end of the work.
pub(crate) trait Arithmetic {
    type Value: Clone + PartialEq + From<i32>;

    /// Whether a program that was made for a recurrence stands for it.
    const USES_CODE: bool;

    fn as_cell(value: &Self::Value) -> Option<i32>;

    fn apply(&mut self, operator: Operator, operands: &[Self::Value]) -> Option<Self::Value>;

    /// The last output of a program.
    fn run(&mut self, code: &Listing, inputs: &[Self::Value]) -> Option<Self::Value>;

    /// See [`Domain::elements`]. `of` is the domain's number, or the end of a range that starts at `first`.
    fn elements(&mut self, domain: &Domain, first: Self::Value, of: Self::Value) -> Option<Vec<[Self::Value; 2]>>;

    /// Uses up one round of a loop.
    fn turn(&mut self) -> Option<()>;
}

type Values<A> = SmallVec<[<A as Arithmetic>::Value; 8]>;

/// The language's own arithmetic, with the rounds that are left.
struct Cells<'a>(&'a mut u32);

impl Arithmetic for Cells<'_> {
    type Value = i32;

    const USES_CODE: bool = true;

    fn as_cell(value: &i32) -> Option<i32> {
        Some(*value)
    }

    fn apply(&mut self, operator: Operator, operands: &[i32]) -> Option<i32> {
        operator.value(operands)
    }

    fn run(&mut self, code: &Listing, inputs: &[i32]) -> Option<i32> {
        let steps = self.0.saturating_add(code.length() as u32).saturating_mul(STEPS_PER_ROUND);
        code.interpreter(steps).run(inputs).ok()?.last().copied()
    }

    fn elements(&mut self, domain: &Domain, first: i32, of: i32) -> Option<Vec<[i32; 2]>> {
        let alone = |element: i32| [element, 0];
        let elements: Vec<_> = match domain {
            Domain::Range(..) => {
                let range = first..=of;
                (range.size_hint().0 <= *self.0 as usize).then(|| range.map(alone).collect())?
            }
            Domain::Divisors(_) => primes::divisors(of).into_iter().map(alone).collect(),
            Domain::Digits(..) if of < 1 => Vec::new(),
            Domain::Digits(_, base) => digits::of(of, *base)?.map(alone).collect(),
            Domain::PrimePowers(_) => primes::powers(of).map(Into::into).collect(),
        };
        *self.0 = self.0.checked_sub(elements.len() as u32)?;
        Some(elements)
    }

    fn turn(&mut self) -> Option<()> {
        self.0.checked_sub(1).map(|left| *self.0 = left)
    }
}

impl Flow {
    /// The outputs. `None` after a fault, or after more than `rounds` rounds of all loops together.
    pub fn evaluate(&self, inputs: &[i32], mut rounds: u32) -> Option<Vec<i32>> {
        self.outputs_in(&mut Cells(&mut rounds), inputs)
    }

    fn outputs_in<A: Arithmetic>(&self, arithmetic: &mut A, inputs: &[A::Value]) -> Option<Vec<A::Value>> {
        let mut vars = inputs.to_vec();
        run(arithmetic, &self.body, &mut vars)?;
        self.outputs.iter().map(|output| output.value_in(arithmetic, &vars)).collect()
    }
}

/// Whether a `Break` ended the statements.
fn run<A: Arithmetic>(arithmetic: &mut A, statements: &[Statement], vars: &mut Vec<A::Value>) -> Option<bool> {
    for statement in statements {
        match statement {
            Statement::Assign(pairs) => {
                let values = pairs.iter().map(|(_, expr)| expr.value_in(arithmetic, vars));
                let values: Values<A> = values.collect::<Option<_>>()?;
                for (&(var, _), value) in pairs.iter().zip(values) {
                    vars.resize(vars.len().max(usize::from(var) + 1), 0.into());
                    vars[usize::from(var)] = value;
                }
            }
            Statement::If(condition, then, otherwise) => {
                let chosen = if condition.holds_in(arithmetic, vars)? { then } else { otherwise };
                if run(arithmetic, chosen, vars)? {
                    return Some(true);
                }
            }
            Statement::Loop(body) => {
                while !run(arithmetic, body, vars)? {
                    arithmetic.turn()?;
                }
            }
            Statement::Break => return Some(true),
        }
    }
    Some(false)
}

impl Expr {
    /// The value for these variables, or `None` for a fault. Loops in routines use up `rounds`.
    pub fn value(&self, vars: &[i32], rounds: &mut u32) -> Option<i32> {
        self.value_in(&mut Cells(rounds), vars)
    }

    pub(crate) fn value_in<A: Arithmetic>(&self, arithmetic: &mut A, vars: &[A::Value]) -> Option<A::Value> {
        let mut values =
            |exprs: &[Expr]| exprs.iter().map(|expr| expr.value_in(arithmetic, vars)).collect::<Option<Values<A>>>();
        match self {
            Expr::Var(var) => Some(vars.get(usize::from(*var)).cloned().unwrap_or_else(|| 0.into())),
            Expr::Const(constant) => Some((*constant).into()),
            Expr::Apply(operator, operands) => {
                let operands = values(operands)?;
                arithmetic.apply(*operator, &operands)
            }
            Expr::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                let chosen = if condition.holds_in(arithmetic, vars)? { then } else { otherwise };
                chosen.value_in(arithmetic, vars)
            }
            Expr::Call(routine, inputs) => {
                let inputs = values(inputs)?;
                routine.value_in(arithmetic, &inputs)
            }
        }
    }

    fn holds_in<A: Arithmetic>(&self, arithmetic: &mut A, vars: &[A::Value]) -> Option<bool> {
        self.value_in(arithmetic, vars).map(|value| A::as_cell(&value) != Some(0))
    }
}

impl Routine {
    fn value_in<A: Arithmetic>(&self, arithmetic: &mut A, inputs: &[A::Value]) -> Option<A::Value> {
        let index = || A::as_cell(inputs.first()?);
        match self {
            Routine::Code(_, code) => arithmetic.run(code, inputs),
            Routine::Recurrence(Recurrence { code: Some(code), .. }) if A::USES_CODE => arithmetic.run(code, inputs),
            Routine::Flow(flow) => flow.outputs_in(arithmetic, inputs)?.pop(),
            Routine::Fold(fold) => fold.value_in(arithmetic, inputs),
            Routine::Nth(nth) => nth.value_in(arithmetic, inputs),
            Routine::Recurrence(recurrence) => recurrence.value_in(arithmetic, index()?),
            Routine::Triangle(entry) => {
                let place = index()?;
                let row = Operator::TriangularRoot.value(&[place])?;
                entry.value_in(arithmetic, &[row.into(), (place - row * (row + 1) / 2).into()])
            }
            Routine::Table(entries) => entries.get(usize::try_from(index()?).ok()?).map(|&entry| entry.into()),
        }
    }
}

impl Domain {
    /// The values of the two variables that it binds, for each element; the second is zero where it binds one.
    /// `None` for a fault, or when there are more elements than rounds.
    pub fn elements(&self, inputs: &[i32], rounds: &mut u32) -> Option<Vec<[i32; 2]>> {
        self.elements_in(&mut Cells(rounds), inputs)
    }

    fn elements_in<A: Arithmetic>(&self, arithmetic: &mut A, inputs: &[A::Value]) -> Option<Vec<[A::Value; 2]>> {
        let (first, of) = match self {
            Domain::Range(first, last) => (first.value_in(arithmetic, inputs)?, last),
            Domain::Divisors(of) | Domain::Digits(of, _) | Domain::PrimePowers(of) => (0.into(), of),
        };
        let of = of.value_in(arithmetic, inputs)?;
        arithmetic.elements(self, first, of)
    }
}

impl Fold {
    fn value_in<A: Arithmetic>(&self, arithmetic: &mut A, inputs: &[A::Value]) -> Option<A::Value> {
        // The start of a minimum only stands for infinity, and exact terms may be greater.
        let mut total = (self.join != Operator::Min).then(|| self.start().into());
        for element in self.domain.elements_in(arithmetic, inputs)? {
            let vars: Values<A> = inputs.iter().cloned().chain(element).collect();
            let term = self.body.value_in(arithmetic, &vars)?;
            total = Some(if let Some(total) = total { arithmetic.apply(self.join, &[total, term])? } else { term });
        }
        Some(total.unwrap_or_else(|| self.start().into()))
    }
}

impl Nth {
    fn value_in<A: Arithmetic>(&self, arithmetic: &mut A, inputs: &[A::Value]) -> Option<A::Value> {
        let mut to_skip = A::as_cell(&self.skipped.value_in(arithmetic, inputs)?)?;
        let mut candidate = match &self.candidates {
            Candidates::From(first, _) => first.value_in(arithmetic, inputs)?,
            Candidates::Primes => 2.into(),
        };
        for rank in 1..i32::MAX {
            let vars: Values<A> = inputs.iter().cloned().chain([candidate.clone(), rank.into()]).collect();
            if self.test.holds_in(arithmetic, &vars)? {
                if to_skip <= 0 {
                    return Some(candidate);
                }
                to_skip -= 1;
            }
            arithmetic.turn()?;
            candidate = match self.candidates {
                Candidates::From(_, step) => arithmetic.apply(Operator::Add, &[candidate, step.into()])?,
                Candidates::Primes => arithmetic.apply(Operator::NextPrime, &[candidate])?,
            };
        }
        None
    }
}

impl Recurrence {
    fn value_in<A: Arithmetic>(&self, arithmetic: &mut A, index: i32) -> Option<A::Value> {
        let place = (i64::from(index) - i64::from(self.first)).max(0) as usize;
        if let Some(&term) = self.initial.get(place) {
            return Some(term.into());
        }
        // The index, and then the terms from the newest back.
        let mut vars: Values<A> = [0].iter().chain(self.initial.iter().rev()).map(|&term| term.into()).collect();
        for n in self.first + self.initial.len() as i32..=index {
            arithmetic.turn()?;
            vars[0] = n.into();
            let term = self.next.value_in(arithmetic, &vars)?;
            vars.insert(1, term);
            vars.pop();
        }
        vars.get(1).cloned()
    }
}
