//! Networks of compare-and-swap steps, for targets that only ever pick one of a row's values.

use std::cmp::Reverse;

use forthwith_flow::{Expr, Operator};
use forthwith_spine::Stop;
use rustc_hash::FxHashMap;

use super::{Job, Site, listed};
use crate::enumerate::Leaf;
use crate::hunt::Hunt;

const MOST_WIRES: usize = 6;
const MOST_STEPS: usize = 12;
const MOST_NETWORKS: usize = 3;

/// The width of the beam in each step.
const WIDTHS: [usize; 3] = [24, 256, 4096];

pub(super) fn work(site: Site, step: u32) -> Option<u64> {
    let applies = may_be_picked(site.goal.table.variables(), std::slice::from_ref(&site.goal.target));
    listed(&[200, 4_000, 80_000], step).filter(|_| applies)
}

pub(super) fn run(hunt: &mut Hunt, job: Job) {
    let found = networks(hunt.table.variables(), &[hunt.target.to_vec()], WIDTHS[job.step as usize], hunt.tools.stop);
    found.into_iter().flatten().for_each(|expr| _ = hunt.offer(expr));
}

fn may_be_picked(leaves: &[Leaf], targets: &[Vec<i32>]) -> bool {
    let is_picked =
        |target: &Vec<i32>| (0..target.len()).all(|row| leaves.iter().any(|leaf| leaf.values[row] == target[row]));
    (2..=MOST_WIRES).contains(&leaves.len()) && targets.iter().all(is_picked)
}

/// Every column that some network has made, each once.
struct Wires<'a> {
    targets: &'a [Vec<i32>],
    values: Vec<Vec<i32>>,
    /// For each wire and target, the rows on which they are equal.
    matches: Vec<Vec<usize>>,
    numbers: FxHashMap<Vec<i32>, usize>,
    sorted: FxHashMap<[usize; 2], [usize; 2]>,
}

impl Wires<'_> {
    fn number(&mut self, values: Vec<i32>) -> usize {
        *self.numbers.entry(values).or_insert_with_key(|values| {
            let matches = |target: &Vec<i32>| target.iter().zip(values).filter(|(a, b)| a == b).count();
            self.matches.push(self.targets.iter().map(matches).collect());
            self.values.push(values.clone());
            self.values.len() - 1
        })
    }

    /// The lesser and the greater of two wires.
    fn sort(&mut self, pair: [usize; 2]) -> [usize; 2] {
        if let Some(&sorted) = self.sorted.get(&pair) {
            return sorted;
        }
        let sorted = [Operator::Min, Operator::Max].map(|op| {
            let mut values = self.values[pair[0]].clone();
            op.apply(&[&self.values[pair[0]], &self.values[pair[1]]], &mut values);
            self.number(values)
        });
        self.sorted.insert(pair, sorted);
        sorted
    }

    /// The place of the wire that is most like a target, and on how many rows.
    fn closest(&self, wires: &[usize], target: usize) -> (usize, usize) {
        wires.iter().map(|&wire| self.matches[wire][target]).enumerate().max_by_key(|place| place.1).unwrap_or_default()
    }
}

#[derive(Clone)]
struct Network {
    wires: Vec<usize>,
    /// The places of each pair that is sorted.
    steps: Vec<[usize; 2]>,
}

/// Expressions for all targets from each of a few shortest networks, by a beam search of this width.
pub(crate) fn networks(leaves: &[Leaf], targets: &[Vec<i32>], width: usize, stop: &Stop) -> Vec<Vec<Expr>> {
    if !may_be_picked(leaves, targets) {
        return Vec::new();
    }
    let (values, matches, numbers, sorted) = Default::default();
    let mut all = Wires { targets, values, matches, numbers, sorted };
    let wires = leaves.iter().map(|leaf| all.number(leaf.values.clone())).collect();
    let (mut beam, goal) = (vec![Network { wires, steps: Vec::new() }], targets.len() * leaves[0].values.len());
    // Neighbours on the stack are the cheapest to sort, so they come first.
    let pairs: Vec<[usize; 2]> =
        (1..leaves.len()).flat_map(|gap| (gap..leaves.len()).rev().map(move |high| [high - gap, high])).collect();
    for _ in (0..MOST_STEPS).take_while(|_| !stop.is_set()) {
        let (mut seen, mut longer) = (rustc_hash::FxHashSet::default(), Vec::new());
        for (network, &step) in beam.iter().flat_map(|network| pairs.iter().map(move |step| (network, step))) {
            let (mut wires, pair) = (network.wires.clone(), step.map(|place| network.wires[place]));
            [wires[step[0]], wires[step[1]]] = all.sort(pair);
            let mut key = wires.clone();
            key.sort_unstable();
            let score: usize = (0..targets.len()).map(|target| all.closest(&wires, target).1).sum();
            if !pair.contains(&wires[step[0]]) && (seen.insert(key) || score == goal) {
                longer.push((Reverse(score), Network { wires, steps: [&network.steps[..], &[step]].concat() }));
            }
        }
        longer.sort_by_key(|network| network.0);
        let complete = longer.iter().take_while(|network| network.0.0 == goal).take(MOST_NETWORKS);
        let found: Vec<_> = complete.map(|(_, network)| spell(network, leaves, &all)).collect();
        if !found.is_empty() {
            return found;
        }
        beam = longer.into_iter().take(width).map(|network| network.1).collect();
    }
    Vec::new()
}

fn spell(network: &Network, leaves: &[Leaf], all: &Wires) -> Vec<Expr> {
    let mut exprs: Vec<Expr> = leaves.iter().map(|leaf| leaf.expr.clone()).collect();
    for &[low, high] in &network.steps {
        [exprs[low], exprs[high]] =
            [Operator::Min, Operator::Max].map(|op| op.of([exprs[low].clone(), exprs[high].clone()]));
    }
    (0..all.targets.len()).map(|target| exprs[all.closest(&network.wires, target).0].clone()).collect()
}
