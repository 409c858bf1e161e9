//! Shorter standard words for some given ones: a superoptimiser for the windows of a straight run.
//!
//! `swap drop 1 +` has the windows `swap drop`, `drop 1`, `1 +`, `swap drop 1` and so on. The narrowest one that has a
//! shorter equal is replaced, until none has. `moves` lists what may be written, and `enumerate` tries it.

mod enumerate;
mod moves;
mod shuffle;

use std::ops::Range;

use forthwith_language::Stop;
use forthwith_standard::source::Term;
use forthwith_standard::{Code, Division, Machine, WideShift, Width, read_words};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::enumerate::shortest;
pub use self::shuffle::{Shuffled, shortest_shuffle};
use crate::{Pair, Verdict};

/// The most words of a window.
const WIDEST: usize = 12;
/// The prover's work on one candidate for one machine.
const PROOF_MICROS: u64 = 200_000;
const CHECK_MICROS: u64 = 40_000;

/// What a replacement must hold for, and how hard one is sought.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    /// Without it: 16, 32 and 64 bits.
    pub width: Option<Width>,
    /// Without it: both kinds.
    pub division: Option<Division>,
    /// A length is searched if its alphabet spells at most this many candidates.
    pub breadth: u64,
}

/// Words to shorten.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Passage {
    /// A straight run. Any other body of a definition can only be replaced as a whole, by a straight run.
    pub words: String,
    /// What must not be brought in, in capitals, since the file gives it another meaning.
    pub barred: Vec<String>,
}

/// Some words of a passage, and fewer that do the same wherever they stand.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rewrite {
    pub words: Range<usize>,
    pub after: String,
}

impl Rules {
    pub const DEFAULT_BREADTH: u64 = 4_000_000;

    /// The systems that matter to these programs, widest first.
    pub(crate) fn machines(&self, divides: bool) -> Vec<Machine> {
        let widths = self.width.map_or_else(|| [64, 32, 16].map(Width::Bits).to_vec(), |width| vec![width]);
        let mut divisions = vec![self.division.unwrap_or(Division::Floored)];
        divisions.extend((divides && self.division.is_none()).then_some(Division::Symmetric));
        let machine = |width| move |&division: &Division| Machine { width, division, wide_shift: WideShift::Faults };
        widths.into_iter().flat_map(|width| divisions.iter().map(machine(width))).collect()
    }

    /// The first system on which the two are not proved equal, with the verdict there.
    fn objection(&self, programs: [Code; 2], inputs: usize, stop: &Stop) -> Option<(Machine, Verdict)> {
        let divides = programs.iter().any(|code| code.uses(|word| word.depends_on_division()));
        // A narrow cell is the quickest to refute on.
        self.machines(divides).into_iter().rev().find_map(|machine| {
            let verdict = Pair::new(programs.clone(), machine, inputs).decide(PROOF_MICROS, stop);
            (!matches!(verdict, Verdict::Equal(_))).then_some((machine, verdict))
        })
    }

    /// Checks the rewrites that another process has proved. They must be in order, and each must be shorter, reach
    /// no deeper, and agree with the words that it replaces on some trial inputs.
    pub fn confirms(&self, passage: &Passage, rewrites: &[Rewrite]) -> bool {
        let words: Vec<&str> = passage.words.split_whitespace().collect();
        let holds = |rewrite: &Rewrite| {
            let terms = Term::parse_all(&rewrite.after).filter(|terms| terms.len() < rewrite.words.len())?;
            let (before, inputs) = compiled(&words.get(rewrite.words.clone())?.join(" "))?;
            let (after, needed) = compiled(&Term::join(&terms))?;
            let pair = |machine| Pair::new([before.clone(), after.clone()], machine, inputs);
            let mut machines = self.machines(true).into_iter();
            Some(needed <= inputs && machines.all(|machine| pair(machine).refute(CHECK_MICROS).is_none()))
        };
        rewrites.windows(2).all(|two| two[0].words.end <= two[1].words.start)
            && rewrites.iter().all(|rewrite| holds(rewrite) == Some(true))
    }
}

/// The words as a program, and the cells that it takes. `None` unless it can stand alone, and touches no other cell.
fn compiled(words: &str) -> Option<(Code, usize)> {
    let code = read_words(words, Machine::with_bits(64)).ok()?;
    let inputs = code.effect().filter(|_| !code.sees_the_whole_stack())?.inputs;
    Some((code, inputs))
}

/// A term of the run as it now is, or a place where terms were removed.
#[derive(Clone)]
struct Piece {
    /// The words of the passage that it stands for.
    words: Range<usize>,
    terms: Vec<Term>,
}

impl Passage {
    /// The most words of a straight run. A longer one is cut into several passages.
    pub const MOST_WORDS: usize = 64;

    /// The rewrites in order. They do not overlap.
    pub fn shorten(&self, rules: &Rules, stop: &Stop) -> Vec<Rewrite> {
        let Some(terms) = Term::parse_all(&self.words) else {
            let length = self.words.split_whitespace().count();
            let after = shortest(&self.words, &self.barred, rules, stop);
            return Vec::from_iter(after.map(|after| Rewrite { words: 0..length, after: Term::join(&after) }));
        };
        let piece = |(index, &term): (usize, &Term)| Piece { words: index..index + 1, terms: vec![term] };
        let mut pieces: Vec<Piece> = terms.iter().enumerate().map(piece).collect();
        let mut known = FxHashMap::<Vec<Term>, Option<Vec<Term>>>::default();
        let mut shorter = |window: &[Term]| {
            let seek = || shortest(&Term::join(window), &self.barred, rules, stop);
            known.entry(window.to_vec()).or_insert_with(seek).clone()
        };
        while replace_a_window(&mut pieces, &mut shorter) {}
        pieces.retain(|piece| piece.terms.len() < piece.words.len());
        pieces.into_iter().map(|piece| Rewrite { words: piece.words, after: Term::join(&piece.terms) }).collect()
    }
}

/// Replaces the narrowest window that has a shorter equal. The pieces that it touches become one.
fn replace_a_window(pieces: &mut Vec<Piece>, mut shorter: impl FnMut(&[Term]) -> Option<Vec<Term>>) -> bool {
    let terms: Vec<Term> = pieces.iter().flat_map(|piece| piece.terms.clone()).collect();
    let owners: Vec<usize> = (0..pieces.len()).flat_map(|index| vec![index; pieces[index].terms.len()]).collect();
    let mut windows = (2..=WIDEST).flat_map(|width| (width..=terms.len()).map(move |end| end - width..end));
    let Some((window, after)) = windows.find_map(|window| Some((window.clone(), shorter(&terms[window])?))) else {
        return false;
    };
    let first = owners[window.start];
    let last = owners[window.end - 1];
    let head = &terms[owners.partition_point(|&owner| owner < first)..window.start];
    let tail = &terms[window.end..owners.partition_point(|&owner| owner <= last)];
    let merged =
        Piece { words: pieces[first].words.start..pieces[last].words.end, terms: [head, &after, tail].concat() };
    pieces.splice(first..=last, [merged]);
    true
}
