//! The steps that a replacement is made of, and the alphabets from which they are drawn.

use forthwith_standard::source::Term;
use forthwith_standard::{Algebra, Fixed, Origin, Primitive};

/// A word, or `PICK` or `ROLL` with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Number(i128),
    Primitive(Primitive),
    Pick(usize),
    Roll(usize),
    /// Each of these is for one cell, or for two.
    ToReturn(usize),
    FromReturn(usize),
    CopyReturn(usize),
}

/// The two stacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Stacks {
    pub data: Vec<i64>,
    pub returns: Vec<i64>,
}

impl Stacks {
    /// Copies without allocating.
    pub fn set(&mut self, other: &Stacks) {
        self.data.clone_from(&other.data);
        self.returns.clone_from(&other.returns);
    }
}

impl Move {
    pub fn terms(self) -> Vec<Term> {
        let of = |cells: usize, names: [&'static str; 2]| vec![Term::Other(names[cells - 1])];
        match self {
            Move::Number(value) => vec![Term::Number(value)],
            Move::Primitive(word) => vec![Term::Primitive(word)],
            Move::Pick(below) => vec![Term::Number(below as i128), Term::Other("PICK")],
            Move::Roll(below) => vec![Term::Number(below as i128), Term::Other("ROLL")],
            Move::ToReturn(cells) => of(cells, [">R", "2>R"]),
            Move::FromReturn(cells) => of(cells, ["R>", "2R>"]),
            Move::CopyReturn(cells) => of(cells, ["R@", "2R@"]),
        }
    }

    #[inline]
    pub fn words(self) -> usize {
        1 + usize::from(matches!(self, Move::Pick(_) | Move::Roll(_)))
    }

    /// The depths of the two stacks after it. `None` if it lacks a cell.
    #[inline]
    pub fn depths_after(self, [data, returns]: [usize; 2]) -> Option<[usize; 2]> {
        Some(match self {
            Move::Number(_) => [data + 1, returns],
            Move::Primitive(word) => [data.checked_sub(word.takes())? + word.leaves(), returns],
            Move::Pick(below) => [(below < data).then_some(data + 1)?, returns],
            Move::Roll(below) => [(below < data).then_some(data)?, returns],
            Move::ToReturn(cells) => [data.checked_sub(cells)?, returns + cells],
            Move::FromReturn(cells) => [data + cells, returns.checked_sub(cells)?],
            Move::CopyReturn(cells) => [data + cells, (cells <= returns).then_some(returns)?],
        })
    }

    /// Makes the move on stacks that have its cells. False on a fault.
    #[inline]
    pub fn make(self, cells: &mut Fixed, Stacks { data, returns }: &mut Stacks) -> bool {
        let depth = data.len();
        match self {
            Move::Number(value) => data.push(cells.literal(value)),
            Move::Primitive(word) => word.apply(cells, data),
            Move::Pick(below) => data.push(data[depth - 1 - below]),
            Move::Roll(below) => data[depth - 1 - below..].rotate_left(1),
            Move::ToReturn(count) => returns.extend(data.drain(depth - count..)),
            Move::FromReturn(count) => data.extend(returns.drain(returns.len() - count..)),
            Move::CopyReturn(count) => data.extend(&returns[returns.len() - count..]),
        }
        cells.take_fault().is_none()
    }
}

fn core_words() -> impl Iterator<Item = Primitive> {
    Primitive::ALL.iter().copied().filter(|word| word.origin() == Origin::Core)
}

/// The moves that compute nothing, for a stack of up to this many cells.
pub(super) fn shuffles(depth: usize, uses_return_stack: bool) -> Vec<Move> {
    let mut moves: Vec<Move> = core_words().filter(|word| word.shuffle().is_some()).map(Move::Primitive).collect();
    moves.extend((2..depth).map(Move::Pick).chain((3..depth).map(Move::Roll)));
    for cells in (1..=2).filter(|_| uses_return_stack) {
        moves.extend([Move::ToReturn(cells), Move::FromReturn(cells), Move::CopyReturn(cells)]);
    }
    moves
}

/// Two alphabets for replacing these terms. The narrow one only rearranges what they have, and so reaches further.
/// The wide one has every Core word, and `numbers`.
pub(super) fn alphabets(terms: &[Term], inputs: usize, numbers: &[i128], barred: &[String]) -> [Vec<Move>; 2] {
    let has = |term: Term| terms.contains(&term);
    let mut narrow = shuffles(inputs + 1, has(Term::Other(">R")) || has(Term::Other("2>R")));
    narrow.extend(terms.iter().filter_map(|term| match *term {
        Term::Number(value) => Some(Move::Number(value)),
        Term::Primitive(word) => Some(Move::Primitive(word)),
        Term::Other(_) => None,
    }));
    // That `CELLS` multiplies by 8 is no reason to write it for a product that is no address.
    let is_about_cells = |word: Primitive| matches!(word, Primitive::Cells | Primitive::CellPlus);
    let has_addresses = core_words().any(|word| is_about_cells(word) && has(Term::Primitive(word)));
    let mut wide = narrow.clone();
    wide.extend(numbers.iter().copied().map(Move::Number));
    wide.extend(core_words().filter(|&word| has_addresses || !is_about_cells(word)).map(Move::Primitive));
    [narrow, wide].map(|moves| {
        let mut kept = Vec::new();
        for each in moves {
            let is_barred = !barred.is_empty() && each.terms().iter().any(|term| barred.contains(&term.to_string()));
            kept.extend((!is_barred && !kept.contains(&each)).then_some(each));
        }
        kept
    })
}
