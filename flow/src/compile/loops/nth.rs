//! "The n-th candidate that passes a test" as a loop.

use super::{Local, Test, bound, is_flag};
use crate::Expr::Const;
use crate::Operator::{IsPos, IsZero, NextPrime};
use crate::{Candidates, Flow, Nth, Statement};

pub(super) fn flows(nth: &Nth) -> Vec<Flow> {
    let [wanted, rank, candidate] = Local::after(nth.inputs);
    let (before_first, next) = match &nth.candidates {
        Candidates::From(first, step) => {
            (bound(first, nth.inputs, &[]).plus(step.wrapping_neg()), candidate.get().plus(*step))
        }
        Candidates::Primes => (Const(1), NextPrime.of([candidate.get()])),
    };
    let start =
        [wanted.set(bound(&nth.skipped, nth.inputs, &[]).plus(1)), rank.set(Const(0)), candidate.set(before_first)];
    let advance = vec![candidate.set(next), rank.add(1)];
    let test = bound(&nth.test, nth.inputs, &[candidate.get(), rank.get()]);
    let find_one = Statement::do_while(advance.clone(), IsZero.of([test.clone()]));

    let mut loops = Vec::new();
    if matches!(nth.skipped, Const(..=0)) {
        loops.push(find_one);
    } else {
        let flag = if is_flag(&test) { test } else { IsZero.of([IsZero.of([test])]) };
        let count_flag = [advance, vec![wanted.set(wanted.get() - flag)]].concat();
        let count_one = vec![find_one, wanted.add(-1)];
        loops.push(Statement::do_while(count_one.clone(), IsPos.of([wanted.get()])));
        loops.extend([count_flag, count_one].map(|turn| Test::DiffersAfter.down_to(wanted.get(), Const(0), turn)));
    }
    let flow = |search| {
        let body = start.iter().cloned().chain([search]).collect();
        Flow { inputs: nth.inputs.into(), body, outputs: vec![candidate.get()] }
    };
    loops.into_iter().map(flow).collect()
}
