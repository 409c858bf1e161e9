//! Forecasts: what a description gives on inputs that the items lack. Programs that pass the items alike are told
//! apart by how far they follow one.

use forthwith_flow::Expr;
use forthwith_flow::exact::{BigInt, Exact};
use forthwith_language::{Fault, Interpreter, Item, Listing};
use forthwith_spine::Problem;
use forthwith_spine::evidence::{is_sequence, probes};

/// So many terms after a sequence's last are forecast, or else so many inputs that are like the items'.
const NEXT_TERMS: usize = 24;
const PROBES: usize = 48;
/// The work of a whole forecast, as [`Exact`] counts it.
const WORK: u64 = 300_000;
/// The turns of a description's loops on one input, where it is evaluated in cells.
const ROUNDS: u32 = 2_000;
/// Each counts as one more term, for a program that could take so many times its steps.
const SPARE_STEPS: [u32; 3] = [2, 4, 8];
/// The steps of a program on an input that is no term of a sequence.
const PROBE_STEPS: u32 = 20_000;

pub(crate) struct Forecast {
    /// The nearest first.
    items: Vec<Item>,
    steps: u32,
    /// The last item, if the next terms are too slow to forecast. A program then needs steps to spare on it.
    slow: Option<Item>,
    pub is_sequence: bool,
}

impl Forecast {
    /// Values that a cell cannot hold are left out, unless the items themselves wrap. Beyond a whole domain there is
    /// nothing to forecast.
    pub fn of(outputs: &[Expr], problem: &Problem, is_whole_domain: bool) -> Forecast {
        if is_whole_domain {
            return Forecast { items: Vec::new(), steps: problem.steps, slow: None, is_sequence: false };
        }
        let mut given: Vec<&Item> = problem.items.iter().collect();
        given.sort_by_key(|item| &item.inputs);
        let is_sequence = given.len() > 1 && is_sequence(given.iter().map(|item| &item.inputs[..]));
        let last = given[given.len() - 1];

        let in_cells = |inputs: &[i32]| outputs.iter().map(|output| output.value(inputs, &mut { ROUNDS })).collect();
        let exactly = |exact: &mut Exact, inputs: &[i32]| -> Option<Vec<i32>> {
            let inputs: Vec<BigInt> = inputs.iter().map(|&input| input.into()).collect();
            exact.outputs(outputs, &inputs)?.into_iter().map(|value| value.try_into().ok()).collect()
        };
        let mut trial = Exact::new(WORK);
        let mut largest = given.iter().rev().step_by(given.len().div_ceil(4));
        let wraps =
            largest.any(|item| exactly(&mut trial, &item.inputs).as_ref() != Some(&item.outputs) && !trial.is_spent());

        let mut exact = Exact::new(WORK);
        let mut item = |inputs: Vec<i32>| {
            let outputs: Option<Vec<i32>> = if wraps { in_cells(&inputs) } else { exactly(&mut exact, &inputs) };
            // Nobody asks of a black box that it be exact where the plain formula overflows.
            let is_plain = is_sequence || wraps || in_cells(&inputs) == outputs;
            Some(Item { outputs: outputs.filter(|_| is_plain)?, inputs, line: 0 })
        };
        let items = if is_sequence {
            let next = std::iter::successors(Some(last.inputs[0]), |n| n.checked_add(1)).skip(1);
            next.take(NEXT_TERMS.min(given.len())).map_while(|n| item(vec![n])).collect()
        } else {
            let probes = probes(&problem.items);
            let stride = probes.len().div_ceil(PROBES).max(1);
            probes.into_iter().step_by(stride).filter_map(item).collect()
        };
        let steps = if is_sequence { problem.steps } else { problem.steps.min(PROBE_STEPS) };
        Forecast { items, steps, slow: (is_sequence && exact.is_spent()).then(|| last.clone()), is_sequence }
    }

    pub fn len(&self) -> usize {
        self.items.len() + self.slow.as_ref().map_or(0, |_| SPARE_STEPS.len())
    }

    /// How many of its items a program gives before the first that it does not.
    pub fn reach(&self, listing: &Listing) -> usize {
        let interpreter = listing.interpreter(self.steps);
        let reach = self.items.iter().take_while(|item| self.is_met(&interpreter, item)).count();
        let Some(last) = self.slow.as_ref().filter(|_| reach == self.items.len()) else { return reach };
        let mut steps = 0;
        let _ = interpreter.trace(&last.inputs, |_, _| steps += 1);
        reach + SPARE_STEPS.iter().filter(|&&times| steps <= self.steps / times).count()
    }

    /// Whether a program computes the description's function, as far as the program has values and is exact.
    pub fn is_followed_by(&self, listing: &Listing) -> bool {
        let Some(missed) = self.items.get(self.reach(listing)) else { return true };
        let interpreter = listing.interpreter(self.steps);
        interpreter.run(&missed.inputs).is_err()
            || !forthwith_spine::overflow::is_exact(&interpreter, &listing.ops(), &missed.inputs)
    }

    fn is_met(&self, interpreter: &Interpreter, item: &Item) -> bool {
        match interpreter.run(&item.inputs) {
            Ok(stack) => *stack == *item.outputs,
            Err(fault) => !self.is_sequence && fault == Fault::Steps,
        }
    }
}

#[cfg(test)]
mod tests {
    use forthwith_spine::testing::{items_of, listing, problem_of};

    use super::*;

    #[test]
    fn a_program_that_overflows_sooner_follows_a_sequence_less_far() {
        let forecast = Forecast::of(&[Expr::Var(0)], &problem_of(items_of(46_330..46_338, |n| n)), false);
        let [plain, wide, other] = ["NEG NEG", "DUP DUP * SWAP /", "++"].map(listing);
        assert_eq!([&plain, &wide, &other].map(|program| forecast.reach(program)), [8, 3, 0]);
        assert_eq!([&plain, &wide, &other].map(|program| forecast.is_followed_by(program)), [true, true, false]);
    }

    #[test]
    fn items_that_wrap_are_forecast_to_wrap() {
        let problem = problem_of(items_of((1..20).map(|x| x * 99_991), |x| x.wrapping_mul(x)));
        let forecast = Forecast::of(&[Expr::Var(0) * Expr::Var(0)], &problem, false);
        assert!(forecast.reach(&listing("DUP *")) > 20);
    }
}
