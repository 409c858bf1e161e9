//! What an explanation says beyond the items: its values elsewhere, and where the 32-bit program stops following it.

use forthwith_language::{Fault, Listing};
use serde::{Deserialize, Serialize};

use super::reading::{Outputs, Reading, wide};
use crate::exact::{BigInt, Exact};

/// For all values that are asked for, as [`Exact`] counts it.
const VALUES_WORK: u64 = 5_000_000;
/// The work and the steps on one input, where program and explanation are compared.
const TRIAL_WORK: u64 = 20_000;
const TRIAL_STEPS: u32 = 100_000;
/// So many inputs are compared one by one. Beyond them the distance doubles.
const IN_A_ROW: i64 = 16;

/// An input on which a program and its explanation disagree, though they agree on the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parting {
    pub input: i32,
    /// Whether cells of any size would mend it.
    pub is_overflow: bool,
}

/// The outputs in decimal, where there are any and they take little work.
pub(super) fn values(inputs: &[Vec<i32>], reading: Reading, outputs: Outputs) -> Vec<Option<Vec<String>>> {
    let mut exact = reading.evaluator(VALUES_WORK);
    let decimal = |values: Vec<BigInt>| values.iter().map(BigInt::to_string).collect();
    inputs.iter().map(|inputs| outputs(&mut exact, &wide(inputs)).map(decimal)).collect()
}

/// For a function of one input, above the greatest input of its items. `None` if either gets too slow first.
pub(super) fn parting(program: &Listing, greatest: i32, reading: Reading, outputs: Outputs) -> Option<Parting> {
    let interpreter = program.interpreter(TRIAL_STEPS);
    let explained = |input: i32| outputs(&mut reading.evaluator(TRIAL_WORK), &[input.into()]);
    let agree = |input: i32| match interpreter.run(&[input]) {
        Err(Fault::Steps) => None,
        stack => explained(input).map(|values| stack.is_ok_and(|stack| wide(&stack) == values)),
    };
    let mut right = greatest;
    let mut wrong = loop {
        let distance = i64::from(right) - i64::from(greatest);
        let next = i32::try_from(i64::from(right) + if distance < IN_A_ROW { 1 } else { distance }).unwrap_or(i32::MAX);
        (next > right).then_some(())?;
        if !agree(next)? {
            break next;
        }
        right = next;
    };
    while right + 1 < wrong {
        let middle = right.midpoint(wrong);
        if agree(middle)? { right = middle } else { wrong = middle }
    }
    let values = explained(wrong)?;
    let unwrapped = Exact::new(VALUES_WORK).stack(&program.ops(), &[wrong.into()]);
    let is_overflow = values.iter().any(|value| i32::try_from(value).is_err())
        || unwrapped != interpreter.run(&[wrong]).ok().map(|stack| wide(&stack));
    Some(Parting { input: wrong, is_overflow })
}
