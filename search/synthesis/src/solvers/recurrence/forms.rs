//! The many loops that compute one recurrence. They differ by some bytes, and only the compiler can tell which way.
//!
//! Not every form is right for every input; a loop that tests last runs at least once. The caller tries them.

use forthwith_flow::{Expr, Flow, Operator, Statement, Var};

use super::formula::{Division, Index, linear};
use super::rule::{Rule, Terms};
use crate::algebra::{constant, plus};

/// The input, which becomes the counter or the limit; the index; a sum; and the first of the terms, newest first.
const COUNTER: Var = 0;
const INDEX: Var = 1;
const SUM: Var = 2;
const TERMS: Var = 3;

/// The most variables that a loop can keep within reach on the stack.
const REACH: usize = 5;

/// The distances between the index's variable and the index that are tried.
const SHIFTS: std::ops::RangeInclusive<i64> = -1..=2;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Step,
    Count,
    Test,
}

/// The order of the three things that each turn of a loop does.
#[derive(Clone, Copy)]
struct Turn([Action; 3]);

impl Turn {
    const ALL: [Turn; 6] = {
        use Action::{Count, Step, Test};
        [
            Turn([Step, Count, Test]),
            Turn([Count, Step, Test]),
            Turn([Step, Test, Count]),
            Turn([Test, Step, Count]),
            Turn([Test, Count, Step]),
            Turn([Count, Test, Step]),
        ]
    };

    /// One if `first` comes before `second`, else zero.
    fn before(self, first: Action, second: Action) -> i64 {
        i64::from(self.0.into_iter().find(|&action| action == first || action == second) == Some(first))
    }

    /// How many more steps the loop makes than its counter is away from its end.
    fn extra_steps(self) -> i64 {
        self.before(Action::Step, Action::Test) - self.before(Action::Count, Action::Test)
    }

    fn as_loop(self, step: &[(Var, Expr)], count: &[(Var, Expr)], test: &Expr) -> Statement {
        let statement = |action| match action {
            Action::Step => Statement::Assign(step.to_vec()),
            Action::Count => Statement::Assign(count.to_vec()),
            Action::Test => Statement::break_unless(test.clone()),
        };
        Statement::Loop(self.0.map(statement).into())
    }
}

/// Where a loop begins and ends.
struct Course<'a> {
    rule: &'a Rule,
    /// The index of the newest of the initial terms, and those terms, newest first.
    start: i64,
    initial: &'a [i32],
    /// How far the newest term has run past the one that is asked for, at the end.
    overrun: usize,
    turn: Turn,
}

fn term(age: usize) -> Var {
    TERMS + age as Var
}

/// Each form with a guess at its length. Loops start from the terms at each of `starts`.
pub(super) fn forms(rule: &Rule, terms: &Terms, starts: &[i64]) -> Vec<(usize, Flow)> {
    let order = rule.order();
    let mut forms = Vec::new();
    if order >= REACH {
        return forms;
    }
    let choices = if rule.divides() { &[false, true][..] } else { &[false] };
    let divisions = choices.iter().flat_map(|&split| choices.iter().map(move |&reduced| Division { reduced, split }));
    let shifts = if rule.needs_index() { SHIFTS } else { 0..=0 };
    let mut steps: Vec<(i64, Expr)> = Vec::new();
    for (division, shift) in divisions.flat_map(|division| shifts.clone().map(move |shift| (division, shift))) {
        let step =
            (shift, Index { value: Expr::Var(INDEX), shift }.next_term(rule, division, |lag| Expr::Var(term(lag - 1))));
        steps.extend((!steps.contains(&step)).then_some(step));
    }
    let fits = |one_more: bool| 1 + order + usize::from(one_more) <= REACH;
    for &start in starts {
        let initial: Option<Vec<i32>> = (0..order).map(|age| terms.get(&(start - age as i64)).copied()).collect();
        let Some(initial) = &initial else { continue };
        let repeats = (1..order).filter(|&age| initial[..age].contains(&initial[age])).count();
        for (overrun, turn) in (0..order).flat_map(|overrun| Turn::ALL.map(|turn| (overrun, turn))) {
            let course = Course { rule, start, initial, overrun, turn };
            let flows =
                steps.iter().filter(|_| fits(rule.needs_index())).flat_map(|(shift, step)| course.upward(*shift, step));
            let goto = 2 * usize::from(turn.0[2] != Action::Test);
            let downward = (!rule.divides() && rule.modulus.is_none() && fits(rule.adds()))
                .then(|| course.downward())
                .into_iter()
                .flatten();
            forms.extend(flows.chain(downward).map(|flow| (flow.size() + goto - repeats, flow)));
        }
    }
    forms
}

impl Course<'_> {
    /// The counter's first value, for a loop that ends at zero, less the input.
    fn lead(&self) -> i64 {
        self.overrun as i64 - self.start - self.turn.extra_steps()
    }

    fn flow(&self, mut setup: Vec<(Var, Expr)>, lead: i64, body: Statement, output: Expr) -> Flow {
        setup.extend((lead != 0).then(|| (COUNTER, plus(Expr::Var(COUNTER), lead))));
        Flow { inputs: 1, body: vec![Statement::Assign(setup), body], outputs: vec![output] }
    }

    /// The loops that count to zero: one stops only there, and the other also at once for an input below the start.
    fn counted(&self, setup: &[(Var, Expr)], step: &[(Var, Expr)], count: &[(Var, Expr)], output: &Expr) -> Vec<Flow> {
        let count = [count, &[(COUNTER, plus(Expr::Var(COUNTER), -1))]].concat();
        let tests = [Expr::Var(COUNTER), Operator::IsPos.of([Expr::Var(COUNTER)])];
        tests
            .map(|test| self.flow(setup.to_vec(), self.lead(), self.turn.as_loop(step, &count, &test), output.clone()))
            .into()
    }

    /// Loops that compute one term after another. `next` is in terms of the index less `shift`.
    fn upward(&self, shift: i64, next: &Expr) -> Vec<Flow> {
        let mut setup: Vec<_> =
            self.initial.iter().enumerate().map(|(age, &value)| (term(age), Expr::Const(value))).collect();
        let older = (1..self.initial.len()).map(|age| (term(age), Expr::Var(term(age - 1))));
        let step: Vec<_> = older.chain([(term(0), next.clone())]).collect();
        let output = Expr::Var(term(self.overrun));
        if !self.rule.needs_index() {
            return self.counted(&setup, &step, &[], &output);
        }
        let first = self.start + 1 - shift - self.turn.before(Action::Count, Action::Step);
        setup.push((INDEX, constant(first)));
        let count = [(INDEX, plus(Expr::Var(INDEX), 1))];
        let mut flows = self.counted(&setup, &step, &count, &output);
        let test = Operator::Lt.of([Expr::Var(INDEX), Expr::Var(COUNTER)]);
        flows.push(self.flow(setup, self.lead() + first, self.turn.as_loop(&step, &count, &test), output));
        flows
    }

    /// Loops that go down from the input, and keep the weights with which earlier terms make up the answer. The
    /// counter serves as the index.
    fn downward(&self) -> Vec<Flow> {
        let (order, rule) = (self.initial.len(), self.rule);
        let shift = self.overrun as i64 - self.lead() + self.turn.before(Action::Count, Action::Step);
        let index = Index { value: Expr::Var(COUNTER), shift };
        let passed_on = |lag: usize, own: Option<Var>| {
            let parts = rule.parts.iter().filter(|part| part.lag == lag);
            let products = parts.map(|part| index.product(part, rule.period, Expr::Var(term(0))));
            index.total(&Vec::from_iter(products.chain(own.map(|own| (vec![1], Expr::Var(own))))))
        };
        let mut setup: Vec<_> = (0..order).map(|age| (term(age), constant((age == self.overrun).into()))).collect();
        let mut step: Vec<_> =
            (1..=order).map(|lag| (term(lag - 1), passed_on(lag, (lag < order).then(|| term(lag))))).collect();
        let mut weighed: Vec<_> =
            self.initial.iter().enumerate().map(|(age, &value)| (value.into(), Expr::Var(term(age)))).collect();
        if rule.adds() {
            setup.push((SUM, constant(0)));
            step.push((SUM, passed_on(0, Some(SUM))));
            weighed.push((1, Expr::Var(SUM)));
        }
        self.counted(&setup, &step, &[], &linear(weighed))
    }
}
