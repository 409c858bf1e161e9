//! Hashes of rows, wide enough to stand for them.

use super::{BLOCK, Backend, Row, with_lanes};

/// A row has 96 bits of hash. Among the ten million that a search may compare, two agree by chance about once in
/// 10^15 searches. It is the same for every instruction set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64, u64);

/// Odd numbers without a pattern: one row to tell the lanes apart, and one for each sum.
static KEYS: [Row; 4] = {
    let (mut keys, mut state, mut index) = ([Row::ZERO; 4], 1u64, 0);
    while index < 4 * BLOCK {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        keys[index / BLOCK].0[index % BLOCK] = (state >> 32) as i32 | 1;
        index += 1;
    }
    keys
};

impl Fingerprint {
    /// Of the given lanes of a row.
    pub fn of(backend: Backend, row: &Row, width: usize, alive: u64) -> Fingerprint {
        Fingerprint::of_scaled(backend, (row, 1, 0), width, alive)
    }

    /// Of the given lanes of `times * row + plus`.
    pub fn of_scaled(backend: Backend, scaled: (&Row, i32, i32), width: usize, alive: u64) -> Fingerprint {
        let [a, b, c] =
            with_lanes!(backend, width, |lanes| lanes.hash(scaled, alive, &KEYS)).map(|sum| u64::from(sum as u32));
        Fingerprint(a << 32 | b, c)
    }

    /// Of a set of lanes. No row has the same.
    pub fn of_lanes(lanes: u64) -> Fingerprint {
        Fingerprint(lanes, u64::MAX)
    }

    /// Of a sequence that goes on with one more.
    #[inline]
    pub fn then(self, next: Fingerprint) -> Fingerprint {
        let mixed = (u128::from(self.1 ^ next.1) << 64 | u128::from(self.0 ^ next.0)).wrapping_add(1);
        let product = mixed.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645);
        Fingerprint((product >> 64) as u64, product as u64 ^ (product >> 64) as u64)
    }
}
