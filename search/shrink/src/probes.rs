//! Inputs like the items', on which a rewrite must agree with the program that it came from.
//!
//! The probes of `doubt` are others on purpose: they are an item's neighbours, which a user can check by hand, and they
//! can show a difference that these have let pass.

use forthwith_language::{Item, Op};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::alphabet::constants;

const DRAWS: usize = 1500;
/// Items whose least value is above this were probably not meant to show where the domain begins.
const DELIBERATE_EDGE: i64 = 2;

/// The values of one input: the signs that the items have, and up to about twice their size.
#[derive(Clone, Copy)]
struct Span {
    least: i64,
    most: i64,
}

impl Span {
    fn of(values: impl Iterator<Item = i32> + Clone) -> Span {
        let widened = |edge: i64| match edge {
            1.. => 2 * edge + 4,
            _ if edge < -DELIBERATE_EDGE => -1,
            _ => edge,
        };
        let (least, most) = (values.clone().min().unwrap_or(0).into(), values.max().unwrap_or(0).into());
        // An input that is only ever a flag stays one.
        if least >= 0 && most <= 1 {
            return Span { least, most };
        }
        Span { least: (-widened(-least)).max(i32::MIN.into()), most: widened(most).min(i32::MAX.into()) }
    }
}

/// Distinct inputs that no item has. They keep each order between two inputs that all items have. `code` lends its
/// constants, since a program's behaviour changes near them.
pub(super) fn probes(items: &[Item], code: &[Op]) -> Vec<Vec<i32>> {
    let places = 0..items[0].inputs.len();
    let spans: Vec<Span> = places.clone().map(|place| Span::of(items.iter().map(|item| item.inputs[place]))).collect();
    let pairs = places.clone().flat_map(|a| places.clone().map(move |b| (a, b)));
    // Two ranges that merely lie apart show no such order.
    let is_ordered = |&(a, b): &(usize, usize)| {
        let least = items.iter().map(|item| item.inputs[b]).min();
        items.iter().all(|item| item.inputs[a] <= item.inputs[b])
            && items.iter().any(|item| Some(item.inputs[a]) > least)
    };
    let orders: Vec<_> = pairs.filter(is_ordered).collect();
    let constants: Vec<i64> = constants(code).map(i64::from).collect();
    let mut seen: FxHashSet<Vec<i32>> = items.iter().map(|item| item.inputs.clone()).collect();
    let (mut random, mut probes) = (Xoshiro256PlusPlus::seed_from_u64(0), Vec::new());
    // A sequence is asked for its next terms above all.
    if let [span] = spans[..]
        && span.most - span.least < DRAWS as i64 / 4
    {
        return (span.least..=span.most)
            .map(|value| vec![value as i32])
            .filter(|inputs| !seen.contains(inputs))
            .collect();
    }
    for draw in 0..DRAWS {
        let mut inputs = items[draw % items.len()].inputs.clone();
        let (only, small) = (random.random_range(0..=3 * spans.len()), draw % 4 == 0);
        for (place, span) in spans.iter().enumerate().filter(|&(place, _)| only >= spans.len() || only == place) {
            let value =
                if small { small_value(*span, &mut random) } else { value(*span, &inputs, &constants, &mut random) };
            inputs[place] = value.clamp(span.least, span.most) as i32;
        }
        if orders.iter().all(|&(a, b)| inputs[a] <= inputs[b]) && seen.insert(inputs.clone()) {
            probes.push(inputs);
        }
    }
    probes
}

fn small_value(span: Span, random: &mut impl Rng) -> i64 {
    let reach = 1 << random.random_range(1..7);
    0.clamp(span.least, span.most) + random.random_range(if span.least < 0 { -reach } else { 0 }..=reach)
}

fn value(span: Span, inputs: &[i32], constants: &[i64], random: &mut impl Rng) -> i64 {
    let bits = random.random_range(0..=span.most.max(-span.least).max(1).ilog2());
    let sized: i64 = random.random_range(1 << bits..2 << bits);
    let other = inputs.choose(random).map_or(0, |&other| i64::from(other));
    let sign = if span.least < 0 && (span.most <= 0 || random.random()) { -1 } else { 1 };
    let nudge = random.random_range(-1..=1);
    match random.random_range(0..12) {
        0 => other + nudge,
        1 => other * random.random_range(-1..=4),
        2 => sign * (1 << bits) + nudge,
        3 => sign * 10_i64.pow(sized.ilog10()) + nudge,
        4 => sign * sized.isqrt().pow(2) + nudge,
        5 => constants.choose(random).map_or(0, |constant| sign * constant.pow(random.random_range(1..=2))) + nudge,
        6..9 => sign * sized,
        _ => random.random_range(span.least..=span.most),
    }
}
