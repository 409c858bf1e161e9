//! The fewest standard words for a stack effect, by a breadth-first search over the two stacks.

use forthwith_language::Stop;
use forthwith_standard::source::Term;
use forthwith_standard::{Fixed, Machine, Shuffle};
use rustc_hash::FxHashMap;

use super::moves::{Move, Stacks, shuffles};
use super::{Passage, Rules};

/// Each takes some 50 bytes.
const MOST_STATES: usize = 3_000_000;
/// How many cells the stacks may hold together, beyond the more of the inputs and the outputs.
const SPARE_CELLS: usize = 3;

/// Standard words for a shuffle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shuffled {
    pub terms: Vec<Term>,
    /// Whether every shorter sequence of the stack words was ruled out, with up to 3 spare cells.
    pub is_shortest: bool,
}

/// Both stacks in one number: 5 bits for each cell, and for the gap between them.
fn packed(stacks: &Stacks) -> u128 {
    let cells = stacks.data.iter().chain(&[30]).chain(&stacks.returns);
    cells.fold(0, |packed, &cell| packed << 5 | (cell + 1) as u128)
}

fn unpacked(packed: u128) -> Stacks {
    let cells = (0..25).rev().map(|place| (packed >> (5 * place) & 31) as i64 - 1).filter(|&cell| cell >= 0);
    let mut data: Vec<i64> = cells.collect();
    let returns = data.split_off(data.iter().position(|&cell| cell == 30).unwrap_or(0)).split_off(1);
    Stacks { data, returns }
}

/// Where the search is too large, the words are those of the plainest way, with its windows shortened.
pub fn shortest_shuffle(shuffle: &Shuffle) -> Shuffled {
    if let Some(moves) = search(shuffle) {
        return Shuffled { terms: moves.into_iter().flat_map(Move::terms).collect(), is_shortest: true };
    }
    let passage = Passage { words: shuffle.plain_words(), barred: Vec::new() };
    let rules = Rules { width: None, division: None, breadth: Rules::DEFAULT_BREADTH / 10 };
    let mut terms = Term::parse_all(&passage.words).unwrap_or_default();
    for rewrite in passage.shorten(&rules, &Stop::default()).into_iter().rev() {
        terms.splice(rewrite.words, Term::parse_all(&rewrite.after).unwrap_or_default());
    }
    Shuffled { terms, is_shortest: false }
}

fn search(shuffle: &Shuffle) -> Option<Vec<Move>> {
    let mut cells = Fixed::new(Machine::with_bits(64))?;
    let wanted: Vec<i64> = shuffle.outputs().iter().map(|&input| input as i64).collect();
    let most_cells = shuffle.inputs().max(wanted.len()) + SPARE_CELLS;
    let moves = shuffles(most_cells, true);
    let start = packed(&Stacks { data: (0..shuffle.inputs() as i64).collect(), returns: Vec::new() });
    let goal = packed(&Stacks { data: wanted.clone(), returns: Vec::new() });
    // Each state that was reached, with the state before it and the move from there.
    let mut origins = FxHashMap::from_iter([(start, (start, 0_u8))]);
    // The states by the fewest words that reach them.
    let mut levels = vec![vec![start]];
    let mut after = Stacks::default();
    while !origins.contains_key(&goal) {
        let mut level = Vec::new();
        for (words, earlier) in (1..=2).zip(levels.iter().rev()) {
            for &state in earlier {
                let before = unpacked(state);
                for (index, each) in moves.iter().enumerate().filter(|(_, each)| each.words() == words) {
                    let depths = each.depths_after([before.data.len(), before.returns.len()]);
                    if depths.is_none_or(|[data, returns]| data + returns > most_cells) {
                        continue;
                    }
                    after.set(&before);
                    each.make(&mut cells, &mut after);
                    if wanted.iter().all(|cell| after.data.contains(cell) || after.returns.contains(cell)) {
                        origins.entry(packed(&after)).or_insert_with_key(|&next| {
                            level.push(next);
                            (state, index as u8)
                        });
                    }
                }
                if origins.len() > MOST_STATES {
                    break;
                }
            }
        }
        if origins.len() > MOST_STATES && !origins.contains_key(&goal) {
            return None;
        }
        levels.push(level);
    }
    let back = std::iter::successors(Some(goal), |state| Some(origins[state].0)).take_while(|&state| state != start);
    let mut path: Vec<Move> = back.map(|state| moves[usize::from(origins[&state].1)]).collect();
    path.reverse();
    Some(path)
}
