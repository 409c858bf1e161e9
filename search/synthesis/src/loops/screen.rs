//! What becomes of the loops that a sweep tries.

use forthwith_vector::Row;

use super::routine::{Helper, Routine};
use super::sieve::{Endings, Sieve};

/// A loop that the sieve has admitted on every probe.
pub(super) struct Candidate<'a> {
    /// Its value on the first probes.
    #[cfg_attr(not(test), expect(dead_code, reason = "the tests compare the lanes with the plain evaluator"))]
    pub values: &'a [i32],
    pub endings: Endings,
    /// Spells it out, which takes longer than it took to try.
    pub routine: &'a dyn Fn() -> Routine,
}

/// The search screens candidates for one that fits the items; the tests take them all.
pub(super) trait Screen<'a> {
    /// Says which helper the next candidates call.
    fn set_helper(&mut self, helper: &'a Helper);

    fn take(&mut self, candidate: Candidate);
}

/// What stands between a loop's values and the screen.
pub(super) struct Filter<'s, 'a> {
    pub sieve: &'s Sieve,
    /// The endings that are tried. With fewer, fewer probes refute a loop.
    pub endings: Endings,
    pub screen: &'s mut dyn Screen<'a>,
}

impl Filter<'_, '_> {
    /// The lanes whose values some ending may turn into the probe's output.
    #[inline(always)]
    pub fn admitted(&self, probe: usize, values: &Row) -> u64 {
        let admitted = |&value: &i32| u64::from(self.sieve.admits(probe, value) & self.endings != 0);
        values.0.iter().rev().fold(0, |lanes, value| 2 * lanes + admitted(value))
    }
}
