//! Arithmetic on rows of lanes, written once for every instruction set. A set of lanes is a `u64`, one bit for each.

use fearless_simd::prelude::*;
use forthwith_language::{Item, Word};

/// The most items that run together.
pub const BLOCK: usize = 64;

/// A block of up to this many items runs in code of its own, which is one vector wide on most processors.
pub const NARROW: usize = 8;

/// One value for each item of a block. The lanes past the block's width hold anything.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Row(pub [i32; BLOCK]);

impl Row {
    pub const ZERO: Row = Row([0; BLOCK]);
}

/// Up to [`BLOCK`] items, as a row for each cell of their stacks.
#[derive(Clone, Debug)]
pub struct Block {
    pub width: usize,
    pub inputs: Vec<Row>,
    pub outputs: Vec<Row>,
}

impl Block {
    /// Cuts items of one signature into blocks.
    pub fn all(items: &[Item]) -> Vec<Block> {
        let rows = |items: &[Item], cells: fn(&Item) -> &[i32]| {
            let row = |cell| Row(std::array::from_fn(|lane| items.get(lane).map_or(0, |item| cells(item)[cell])));
            (0..cells(&items[0]).len()).map(row).collect()
        };
        let block = |items: &[Item]| Block {
            width: items.len(),
            inputs: rows(items, |item| &item.inputs),
            outputs: rows(items, |item| &item.outputs),
        };
        items.chunks(BLOCK).map(block).collect()
    }

    /// The lanes that hold an item.
    #[inline]
    pub fn lanes(&self) -> u64 {
        u64::MAX >> (BLOCK - self.width)
    }
}

/// The positions of the bits that are set, ascending.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// An instruction set, and how many of its vectors a row uses.
#[derive(Clone, Copy)]
pub struct Lanes<S> {
    simd: S,
    vectors: usize,
}

/// Runs the body for the first lane of each vector in use. A closure would not be sure to get the instruction set.
macro_rules! each {
    ($lanes:ident, |$at:ident| $body:expr) => {
        for vector in 0..BLOCK / S::i32s::LEN {
            let $at = vector * S::i32s::LEN;
            $body;
            if vector + 1 == $lanes.vectors {
                break;
            }
        }
    };
}

/// The lanes in which a comparison of vectors holds.
macro_rules! lanes_where {
    ($lanes:ident, |$at:ident| $comparison:expr) => {{
        let mut found = 0;
        each!($lanes, |$at| found |= $comparison.to_bitmask() << $at);
        found
    }};
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, width: usize) -> Lanes<S> {
        Lanes { simd, vectors: width.div_ceil(S::i32s::LEN) }
    }

    /// The same instruction set, for another number of lanes.
    #[inline(always)]
    pub fn narrowed(self, width: usize) -> Lanes<S> {
        Lanes::new(self.simd, width)
    }

    #[inline(always)]
    fn load(self, row: &Row, at: usize) -> S::i32s {
        S::i32s::from_slice(self.simd, &row.0[at..at + S::i32s::LEN])
    }

    #[inline(always)]
    fn store(self, row: &mut Row, at: usize, vector: S::i32s) {
        vector.store_slice(&mut row.0[at..at + S::i32s::LEN]);
    }

    #[inline(always)]
    fn splat(self, value: i32) -> S::i32s {
        S::i32s::splat(self.simd, value)
    }

    #[inline(always)]
    fn mask(self, lanes: u64, at: usize) -> S::mask32s {
        S::mask32s::from_bitmask(self.simd, lanes >> at)
    }

    #[inline(always)]
    pub fn fill(self, row: &mut Row, value: i32) {
        each!(self, |at| self.store(row, at, self.splat(value)));
    }

    #[inline(always)]
    pub fn copy(self, to: &mut Row, from: &Row) {
        each!(self, |at| self.store(to, at, self.load(from, at)));
    }

    /// Copies only the given lanes.
    #[inline(always)]
    pub fn blend(self, to: &mut Row, from: &Row, lanes: u64) {
        each!(self, |at| self.store(to, at, self.mask(lanes, at).select(self.load(from, at), self.load(to, at))));
    }

    /// Adds a value to the given lanes.
    #[inline(always)]
    pub fn add(self, row: &mut Row, value: i32, lanes: u64) {
        each!(self, |at| self.store(row, at, self.load(row, at) + (self.mask(lanes, at).to_vector() & value)));
    }

    #[inline(always)]
    pub fn equal(self, a: &Row, b: &Row) -> u64 {
        lanes_where!(self, |at| self.load(a, at).simd_eq(self.load(b, at)))
    }

    /// The lanes in which `times * a + plus` equals `b`.
    #[inline(always)]
    pub fn equal_scaled(self, a: &Row, times: i32, plus: i32, b: &Row) -> u64 {
        lanes_where!(self, |at| (self.load(a, at) * times + plus).simd_eq(self.load(b, at)))
    }

    /// Sets row `to` to `times * from + plus`.
    #[inline(always)]
    pub fn scale(self, rows: &mut [Row], to: usize, from: usize, times: i32, plus: i32) {
        each!(self, |at| {
            let vector = self.load(&rows[from], at) * times + plus;
            self.store(&mut rows[to], at, vector)
        });
    }

    /// Three sums over the given lanes of `times * row + plus`, each lane scrambled with its key in the first row
    /// of keys, and weighted with its key in each other.
    #[inline(always)]
    pub fn hash(self, (row, times, plus): (&Row, i32, i32), lanes: u64, keys: &[Row; 4]) -> [i32; 3] {
        let [mut a, mut b, mut c] = [self.splat(0); 3];
        each!(self, |at| {
            let spread = ((self.load(row, at) * times + plus) ^ self.load(&keys[0], at)) * 0x2c1b_3c6d;
            let scrambled = (spread ^ (spread.cast_unsigned() >> 15).cast_signed()) & self.mask(lanes, at).to_vector();
            a += scrambled * self.load(&keys[1], at);
            b += scrambled * self.load(&keys[2], at);
            c += scrambled * self.load(&keys[3], at);
        });
        [a.reduce_sum(), b.reduce_sum(), c.reduce_sum()]
    }

    /// The lanes in which two stacks hold the same cells.
    #[inline(always)]
    pub fn equal_stacks(self, a: &[Row], b: &[Row]) -> u64 {
        let mut same = u64::MAX;
        for (a, b) in a.iter().zip(b) {
            same &= self.equal(a, b);
        }
        same
    }

    #[inline(always)]
    pub fn zero(self, row: &Row) -> u64 {
        lanes_where!(self, |at| self.load(row, at).simd_eq(0))
    }

    #[inline(always)]
    pub fn above(self, row: &Row, bound: i32) -> u64 {
        lanes_where!(self, |at| self.load(row, at).simd_gt(bound))
    }

    #[inline(always)]
    pub fn copy_within(self, rows: &mut [Row], to: usize, from: usize) {
        each!(self, |at| {
            let vector = self.load(&rows[from], at);
            self.store(&mut rows[to], at, vector)
        });
    }

    /// Moves each of these rows to the place of the one before it, and the first to the last.
    #[inline(always)]
    pub fn rotate<const N: usize>(self, rows: &mut [Row], places: [usize; N]) {
        each!(self, |at| {
            let first = self.load(&rows[places[0]], at);
            for index in 1..N {
                let moved = self.load(&rows[places[index]], at);
                self.store(&mut rows[places[index - 1]], at, moved);
            }
            self.store(&mut rows[places[N - 1]], at, first);
        });
    }

    /// Sets row `to` to the word's value on rows `a` and `b`, or on `b` alone if it takes one cell. `/%` sets rows
    /// `to` and `b`. Returns the lanes that fault.
    #[inline(always)]
    pub fn compute(self, word: Word, rows: &mut [Row], to: usize, a: usize, b: usize) -> u64 {
        macro_rules! set {
            (|$x:pat_param, $y:ident| $value:expr) => {
                each!(self, |at| {
                    let ($x, $y) = (self.load(&rows[a], at), self.load(&rows[b], at));
                    self.store(&mut rows[to], at, $value)
                })
            };
        }
        match word {
            Word::Neg => set!(|_, y| -y),
            Word::Inc => set!(|_, y| y + 1),
            Word::Dec => set!(|_, y| y - 1),
            Word::Not => set!(|_, y| !y),
            Word::IsZero => set!(|_, y| -y.simd_eq(0).to_vector()),
            Word::IsPos => set!(|_, y| -y.simd_gt(0).to_vector()),
            Word::IsNeg => set!(|_, y| -y.simd_lt(0).to_vector()),
            Word::Add => set!(|x, y| x + y),
            Word::Sub => set!(|x, y| x - y),
            Word::Mul => set!(|x, y| x * y),
            Word::And => set!(|x, y| x & y),
            Word::Or => set!(|x, y| x | y),
            Word::Xor => set!(|x, y| x ^ y),
            Word::Gt => set!(|x, y| -x.simd_gt(y).to_vector()),
            Word::Lt => set!(|x, y| -x.simd_lt(y).to_vector()),
            Word::Eq => set!(|x, y| -x.simd_eq(y).to_vector()),
            Word::Div | Word::Rem | Word::DivRem => return self.divide(word, rows, to, a, b),
            _ => unreachable!("the word computes no value"),
        }
        0
    }

    #[inline(always)]
    fn divide(self, word: Word, rows: &mut [Row], to: usize, a: usize, b: usize) -> u64 {
        lanes_where!(self, |at| {
            let (x, y) = (self.load(&rows[a], at), self.load(&rows[b], at));
            let faults = self.cannot_divide(x, y);
            let quotient = self.quotient(x, faults.select(self.splat(1), y));
            let remainder = x - quotient * y;
            self.store(&mut rows[to], at, if word == Word::Rem { remainder } else { quotient });
            if word == Word::DivRem {
                self.store(&mut rows[b], at, remainder);
            }
            faults
        })
    }

    #[inline(always)]
    pub fn division_faults(self, dividend: &Row, divisor: &Row) -> u64 {
        lanes_where!(self, |at| self.cannot_divide(self.load(dividend, at), self.load(divisor, at)))
    }

    #[inline(always)]
    fn cannot_divide(self, x: S::i32s, y: S::i32s) -> S::mask32s {
        y.simd_eq(0) | (x.simd_eq(i32::MIN) & y.simd_eq(-1))
    }

    /// No lane may fault. An `f64` has so many more bits than the operands that its rounding never reaches the next
    /// integer, and the compiler turns the loop into vector instructions.
    #[inline(always)]
    #[expect(unsafe_code, reason = "the checked conversion is not vectorised")]
    fn quotient(self, mut x: S::i32s, y: S::i32s) -> S::i32s {
        for (x, &y) in x.as_mut_slice().iter_mut().zip(y.as_slice()) {
            // SAFETY: `divide` has replaced the divisor wherever it is 0 or the quotient would not fit an `i32`.
            *x = unsafe { (f64::from(*x) / f64::from(y)).to_int_unchecked() };
        }
        x
    }
}
