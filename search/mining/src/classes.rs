//! Classes of sequences that look alike in their earlier terms. More work pays far better on some than on others.

use forthwith_flow::primes;

use crate::sequence::Sequence;

/// What the terms are like. A sequence has the first that fits.
const LOOKS: [&str; 12] = [
    "two values",
    "digits",
    "primes",
    "dense lists",
    "sparse lists",
    "triangles",
    "steps",
    "small terms",
    "signed terms",
    "rising terms",
    "large terms",
    "other terms",
];
/// The numbers of earlier terms from which a sequence is of middling length, and long.
const LENGTHS: [usize; 2] = [14, 28];
/// For each look: the three lengths, and whether the first term is 0 or 1.
const VARIANTS: u8 = 6;

/// The class of the drills, which is the last.
pub(crate) const DRILLS: u8 = LOOKS.len() as u8 * VARIANTS;
/// For what is not searched.
pub(crate) const NONE: u8 = u8::MAX;

pub(crate) fn of(sequence: &Sequence) -> u8 {
    let terms = sequence.earlier_cells();
    let are_cells = terms.len() == sequence.earlier();
    let all = |test: &dyn Fn(i32) -> bool| are_cells && terms.iter().all(|&term| test(term));
    let rises = terms.is_sorted_by(|a, b| a < b);
    let last = terms[terms.len() - 1];
    let other = terms.iter().copied().find(|&term| term != last);
    let is_level =
        |edge: fn(usize) -> usize| (2..6).all(|row| terms.get(edge(row)).is_some_and(|&term| term == terms[edge(1)]));
    let fits: [&dyn Fn() -> bool; LOOKS.len()] = [
        &|| all(&|term| term == last || Some(term) == other),
        &|| all(&|term| (0..10).contains(&term)),
        &|| rises && all(&|term| term < 100_000 && primes::is_prime(term)),
        &|| rises && all(&|term| term < 20 * terms.len() as i32),
        &|| rises && all(&|term| term < 30_000),
        &|| is_level(|row| row * (row + 1) / 2) || is_level(|row| row * (row + 3) / 2),
        &|| terms.is_sorted() && all(&|term| term < 30_000),
        &|| all(&|term| (0..1_000).contains(&term)),
        &|| terms.iter().any(|&term| term < 0),
        &|| terms.is_sorted() && are_cells,
        &|| !are_cells,
        &|| true,
    ];
    let look = fits.iter().take_while(|fits| !fits()).count() as u8;
    let length = LENGTHS.partition_point(|&least| least <= sequence.earlier()) as u8;
    look * VARIANTS + 2 * length + u8::from(matches!(terms[0], 0 | 1))
}

pub(crate) fn name(class: u8) -> &'static str {
    LOOKS.get(usize::from(class / VARIANTS)).unwrap_or(&"drills")
}
