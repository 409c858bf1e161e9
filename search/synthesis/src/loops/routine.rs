//! A loop as the search spells it, its plain evaluator, and helpers: genes and given programs that serve as operators.

use forthwith_flow::{Expr, Flow, Statement, Var};
use forthwith_language::Interpreter;

use super::term::{self, A, INPUT, Inputs, K, MAX_INPUTS, REGISTERS, SLOTS, Slot, Term, Token};
use crate::repertoire::{Gene, Given};

/// When a loop tests, and when its registers step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Order {
    /// The test, and then all registers at once.
    #[default]
    While,
    /// The same, but with no test before the first turn.
    Do,
    /// The test, then the first register, and then the others at once.
    Ahead,
}

/// One loop, or with no registers just its result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Routine {
    /// Each register's first value, a term of the inputs.
    pub starts: Vec<Term>,
    /// Each register's next value.
    pub steps: Vec<Term>,
    /// The loop goes on while this is not zero.
    pub test: Term,
    pub order: Order,
    /// The value of slot [`K`].
    pub constant: i8,
    pub result: Term,
}

impl Routine {
    /// The result. `None` after a fault, or when the fuel runs out; a unit of it is about one step.
    pub fn run(&self, inputs: &Inputs, helper: Option<&Helper>, fuel: &mut u32) -> Option<i32> {
        let mut slots = [0; SLOTS];
        slots[usize::from(K)] = self.constant.into();
        slots[usize::from(INPUT)..].copy_from_slice(inputs);
        let mut value = |term: &[Token], slots: &[i32; SLOTS]| {
            *fuel = fuel.checked_sub(term.len() as u32)?;
            term::value(term, slots, &mut |inputs| helper?.call(inputs, fuel))
        };
        for (register, start) in self.starts.iter().enumerate() {
            slots[register] = value(start, &slots)?;
        }
        let mut untested = self.order == Order::Do;
        while !self.steps.is_empty() && (std::mem::take(&mut untested) || value(&self.test, &slots)? != 0) {
            let mut next = [0; REGISTERS];
            for (register, step) in self.steps.iter().enumerate() {
                next[register] = value(step, &slots)?;
                if self.order == Order::Ahead && register == 0 {
                    slots[0] = next[0];
                }
            }
            slots[..REGISTERS].copy_from_slice(&next);
        }
        value(&self.result, &slots)
    }

    /// The routine as a flow with this many inputs.
    pub fn flow(&self, inputs: usize, helper: Option<&Helper>) -> Flow {
        let var = |register: Slot| inputs as Var + Var::from(register);
        let slot = |slot: Slot| match slot {
            K => Expr::Const(self.constant.into()),
            INPUT.. => Expr::Var((slot - INPUT).into()),
            _ => Expr::Var(var(slot)),
        };
        let expr = |term: &Term| term::expr(term, &slot, helper);
        let assignments = |terms: &[Term]| -> Vec<_> { (var(A)..).zip(terms.iter().map(expr)).collect() };
        let mut flow = Flow::of(inputs, vec![expr(&self.result)]);
        if !self.steps.is_empty() {
            let mut steps = assignments(&self.steps);
            let later = if self.order == Order::Ahead { steps.split_off(1) } else { Vec::new() };
            let body = [steps, later].into_iter().flat_map(statements).collect();
            let repeat = match self.order {
                Order::Do => Statement::do_while(body, expr(&self.test)),
                Order::While | Order::Ahead => Statement::while_loop(expr(&self.test), body),
            };
            flow.body = vec![Statement::Assign(assignments(&self.starts)), repeat];
        }
        flow
    }

    /// The inputs in the form that [`Routine::run`] takes.
    pub fn inputs(values: &[i32]) -> Inputs {
        let mut inputs = [0; MAX_INPUTS];
        inputs[..values.len()].copy_from_slice(values);
        inputs
    }
}

/// Simultaneous assignments as statements. Those that choose by one test share a branch, unless others read them.
fn statements(assignments: Vec<(Var, Expr)>) -> Vec<Statement> {
    let assign = |pairs: Vec<(Var, Expr)>| -> Vec<Statement> {
        let pairs: Vec<_> = pairs.into_iter().filter(|(var, expr)| *expr != Expr::Var(*var)).collect();
        if pairs.is_empty() { Vec::new() } else { vec![Statement::Assign(pairs)] }
    };
    let (mut shared, mut then, mut otherwise, mut rest) = (None, Vec::new(), Vec::new(), Vec::new());
    for (var, expr) in &assignments {
        match expr {
            Expr::Select(operands)
                if let [test, a, b] = &**operands
                    && *shared.get_or_insert(test) == test =>
            {
                then.push((*var, a.clone()));
                otherwise.push((*var, b.clone()));
            }
            _ => rest.push((*var, expr.clone())),
        }
    }
    let chosen = |var: Var| then.iter().any(|pair| pair.0 == var);
    let reads_chosen =
        |expr: &Expr| *expr != expr.substitute(&|var| if chosen(var) { Expr::Const(0) } else { Expr::Var(var) });
    match shared {
        Some(test) if !rest.iter().any(|(_, expr)| reads_chosen(expr)) => {
            [vec![Statement::If(test.clone(), assign(then), assign(otherwise))], assign(rest)].concat()
        }
        _ => assign(assignments),
    }
}

/// What [`Token::Call`] runs.
#[derive(Clone, Debug)]
pub(super) enum Helper {
    Gene(Gene),
    /// With an interpreter for each of [`Helper::GIVEN_STEPS`].
    Given(Box<(Given, [Interpreter; 2])>),
}

impl Helper {
    /// The step limits of one call of a given program. The first is for a caller with no more fuel than that, such as
    /// a sweep, most of whose calls are junk that may never end.
    const GIVEN_STEPS: [u32; 2] = [1500, 50_000];
    /// The fuel that a call is taken to burn.
    const FUEL: u32 = 64;

    pub fn of_given(given: &Given) -> Helper {
        Helper::Given(Box::new((given.clone(), Helper::GIVEN_STEPS.map(|steps| given.listing.interpreter(steps)))))
    }

    pub fn call(&self, inputs: &[i32], fuel: &mut u32) -> Option<i32> {
        let is_ample = *fuel > Helper::GIVEN_STEPS[0];
        *fuel = fuel.checked_sub(Helper::FUEL)?;
        match self {
            Helper::Gene(gene) => gene.value(inputs),
            Helper::Given(given) => given.1[usize::from(is_ample)].run(inputs).ok()?.last().copied(),
        }
    }

    pub fn of(&self, operands: Vec<Expr>) -> Expr {
        match self {
            Helper::Gene(gene) => gene.of(operands),
            Helper::Given(given) => given.0.of(operands),
        }
    }
}
