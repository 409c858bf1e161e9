//! How much of the machine's arithmetic an explanation has to keep.

use forthwith_language::Item;

use crate::Width;
use crate::exact::{BigInt, Exact};

/// An answer under the usual step limit takes less than this on one item.
const WORK_PER_ITEM: u64 = 3_000_000;
/// For all readings together. It is about a second.
const WORK: u64 = 40_000_000;

/// An answer's outputs for some inputs.
pub(super) type Outputs<'a> = &'a dyn Fn(&mut Exact, &[BigInt]) -> Option<Vec<BigInt>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    /// Exact, or 32 bits.
    pub width: Width,
    /// Whether divisions may round down, as Python's do.
    pub floors: bool,
    /// Whether a quotient ever drops a remainder.
    pub rounds: bool,
}

impl Reading {
    pub const PLAIN: Reading = Reading { width: Width::Exact, floors: true, rounds: false };
    /// The language's own arithmetic.
    pub const CELLS: Reading = Reading { width: Width::Bits32, floors: false, rounds: true };

    /// The first that gives the items, if one does before the work is spent.
    pub fn plainest(items: &[Item], outputs: Outputs) -> Option<Reading> {
        let mut work = WORK;
        let choices = [(Width::Exact, true), (Width::Exact, false), (Width::Bits32, true), (Width::Bits32, false)];
        choices.into_iter().find_map(|(width, floors)| {
            let mut rounds = false;
            for item in items {
                let allowed = work.min(WORK_PER_ITEM);
                let mut exact = Reading { width, floors, rounds }.evaluator(allowed);
                let found = outputs(&mut exact, &wide(&item.inputs));
                work -= allowed - exact.work();
                (found? == wide(&item.outputs)).then_some(())?;
                rounds |= exact.has_rounded();
            }
            Some(Reading { width, floors, rounds })
        })
    }

    pub fn evaluator(self, work: u64) -> Exact {
        Exact::new(work).width(self.width).floors(self.floors)
    }

    pub fn is_exact(self) -> bool {
        self.width == Width::Exact
    }
}

pub(super) fn wide(cells: &[i32]) -> Vec<BigInt> {
    cells.iter().map(|&cell| cell.into()).collect()
}
