//! What the code so far has settled about the stack at places that are still to be written or jumped to.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::{Cells, Id, JUNK};

/// The most cells at a label that hold no parameter.
const MAX_JUNK: usize = 3;
/// The most ways in which equal values are dealt out to the parameters of a label.
const MAX_DEALS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Promises {
    /// The stack at each label, in its parameters, from the first jump to it until nothing more depends on it.
    pub labels: Vec<Option<Cells>>,
    /// The stack at the start of each arm that waits for its turn, and the guess at the arm's cost.
    pub arms: Vec<(Cells, u32)>,
}

/// Numbers the promises that have been seen, so that a state is small.
#[derive(Default)]
pub(super) struct Register {
    list: Vec<Rc<Promises>>,
    numbers: FxHashMap<Rc<Promises>, u32>,
}

impl Register {
    pub fn number(&mut self, promises: Promises) -> u32 {
        *self.numbers.entry(Rc::new(promises)).or_insert_with_key(|promises| {
            self.list.push(promises.clone());
            self.list.len() as u32 - 1
        })
    }

    pub fn get(&self, number: u32) -> &Promises {
        &self.list[number as usize]
    }
}

/// Whether the cells hold `args` where a label's stack has its parameters.
pub(super) fn fits(cells: Cells, label: Cells, args: &[Id]) -> bool {
    let agree = |(cell, param): (Id, Id)| param == JUNK || args[usize::from(param)] == cell;
    cells.len() == label.len() && cells.iter().zip(label.iter()).all(agree)
}

/// The stacks for a label that these cells would fit.
pub(super) fn deals(cells: Cells, args: &[Id]) -> Vec<Cells> {
    if cells.len() > args.len() + MAX_JUNK || args.iter().any(|&arg| cells.count(arg) == 0) {
        return Vec::new();
    }
    let mut deals = vec![vec![JUNK; cells.len()]];
    for (param, &arg) in (0..).zip(args) {
        let mut extended = Vec::new();
        for deal in &deals {
            for (place, _) in cells.iter().enumerate().filter(|&(place, cell)| cell == arg && deal[place] == JUNK) {
                let mut deal = deal.clone();
                deal[place] = param;
                extended.push(deal);
            }
        }
        extended.truncate(MAX_DEALS);
        deals = extended;
    }
    deals.into_iter().filter_map(Cells::of).collect()
}

/// A stack near to `cells` that has `args` as the label wants them, or anywhere if the label is not yet settled.
/// Cells that hold no parameter are given to values that `is_needed` afterwards before any others.
pub(super) fn target(cells: Cells, label: Option<Cells>, args: &[Id], is_needed: impl Fn(Id) -> bool) -> Vec<Id> {
    let (mut lacking, mut kept, mut spare) = (args.to_vec(), Vec::new(), Vec::new());
    for cell in cells.iter() {
        match lacking.iter().position(|&arg| arg == cell) {
            Some(position) => kept.push(lacking.remove(position)),
            None if is_needed(cell) && !kept.contains(&cell) => {
                kept.push(cell);
                spare.push(cell);
            }
            None => spare.insert(0, cell),
        }
    }
    let Some(label) = label else { return [kept, lacking].concat() };
    let mut fill = |param: Id| match args.get(usize::from(param)) {
        Some(&arg) => arg,
        None => spare.pop().or(args.first().copied()).unwrap_or(JUNK),
    };
    label.iter().map(&mut fill).collect()
}
