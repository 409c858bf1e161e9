//! Items made from a program itself, for `shrink` to search on and to try its candidates against.

use std::collections::BTreeSet;

use forthwith_forth::{Item, Listing, Op};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The most inputs that one batch tries.
const BATCH: usize = 20_000;
/// A batch ends early after this many steps in all, since many inputs may run a loop to the step limit.
const BATCH_STEPS: u64 = 40_000_000;
/// How many inputs of the first batch count through all small values, before any is drawn at random.
const SMALL_INPUTS: usize = 250;

/// A seeded stream of inputs: every small one, then a mix of small, edge and random values of every size.
pub struct TrialInputs<'a> {
    listing: &'a Listing,
    width: usize,
    steps: u32,
    edges: Vec<i32>,
    random: Xoshiro256PlusPlus,
    tried: BTreeSet<Vec<i32>>,
    /// How many inputs gave no item, because the program faults on them or passes the step limit.
    pub left_out: usize,
}

impl<'a> TrialInputs<'a> {
    /// For a program that takes `width` values.
    pub fn new(listing: &'a Listing, width: usize, steps: u32, seed: u64) -> TrialInputs<'a> {
        let constants =
            listing.ops().into_iter().filter_map(|op| if let Op::Const(k) = op { Some(k.into()) } else { None });
        let constants: Vec<i32> = constants.collect();
        let products = constants.iter().take(8).flat_map(|a| constants.iter().take(8).map(move |b| a * b));
        let powers = (0..32).map(|bit| 1 << bit).chain((1..10).map(|digits| 10_i32.pow(digits)));
        let centres: BTreeSet<i32> = powers.chain(products).chain(constants.iter().copied()).collect();
        let around = |&centre: &i32| [-1, 0, 1].map(|step| centre.wrapping_add(step));
        let edges = centres.iter().flat_map(around).flat_map(|edge| [edge, edge.wrapping_neg()]).collect();
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        TrialInputs { listing, width, steps, edges, random, tried: BTreeSet::new(), left_out: 0 }
    }

    /// Items on inputs that no earlier batch had.
    pub fn batch(&mut self) -> Vec<Item> {
        let (interpreter, mut items, mut spent) = (self.listing.interpreter(self.steps), Vec::new(), 0);
        for number in 0..BATCH {
            let inputs = if number < SMALL_INPUTS { self.small(number) } else { self.drawn() };
            if spent < BATCH_STEPS && self.tried.insert(inputs.clone()) {
                match interpreter.trace(&inputs, |_, _| spent += 1) {
                    Ok(stack) => items.push(Item { inputs, outputs: stack.to_vec(), line: self.tried.len() as u32 }),
                    Err(_) => self.left_out += 1,
                }
            }
        }
        items
    }

    /// The item on some chosen inputs, if the program has a result there within this many steps.
    pub fn item(&mut self, inputs: &[i64], steps: u32) -> Option<Item> {
        // The program may be given more cells than were chosen.
        let mut cells = vec![0; self.width.saturating_sub(inputs.len())];
        cells.extend(inputs.iter().map(|&input| input as i32));
        let outputs = self.listing.interpreter(steps).run(&cells).ok()?.to_vec();
        self.tried.insert(cells.clone());
        Some(Item { inputs: cells, outputs, line: self.tried.len() as u32 })
    }

    /// The number's digits, each standing for one of 0, 1, -1, 2, -2 and so on.
    fn small(&self, mut number: usize) -> Vec<i32> {
        let base = (2..SMALL_INPUTS).rfind(|base| base.saturating_pow(self.width as u32) <= SMALL_INPUTS).unwrap_or(2);
        let mut digit = || {
            let digit = (number % base) as i32;
            number /= base;
            if digit % 2 == 1 { digit / 2 + 1 } else { -digit / 2 }
        };
        (0..self.width).map(|_| digit()).collect()
    }

    fn drawn(&mut self) -> Vec<i32> {
        let mut inputs: Vec<i32> = Vec::new();
        for _ in 0..self.width {
            inputs.push(match (self.random.random_range(0..8), inputs.last()) {
                (0, _) => [i32::MIN, i32::MAX, 0, 1, -1][self.random.random_range(0..5)],
                (1, _) => self.edges[self.random.random_range(0..self.edges.len())],
                (2, Some(before)) => before.wrapping_add(self.random.random_range(-1..=1)),
                (2 | 3, _) => self.random.random_range(-20..=40),
                _ => self.random.random::<i32>() >> self.random.random_range(0..28),
            });
        }
        inputs
    }
}

#[test]
fn batches_hold_edge_values_repeat_no_input_and_leave_faults_out() {
    let listing = Listing::parse(": F CONST 100 SWAP / ;").unwrap().1;
    let mut inputs = TrialInputs::new(&listing, 1, 100, 1);
    let (first, second) = (inputs.batch(), inputs.batch());
    let values = |items: &[Item]| items.iter().map(|item| item.inputs[0]).collect::<BTreeSet<_>>();
    assert!([i32::MIN, i32::MAX, -1, 99, 101, 10_000].iter().all(|value| values(&first).contains(value)));
    assert!(second.len() > 1_000 && values(&first).is_disjoint(&values(&second)));
    assert_eq!((inputs.left_out, values(&first).contains(&0)), (1, false));
}
