//! The stated baseline and counting oracle: the published full search, written plainly. It shares no code with the
//! engine, and is not to be tuned.
//!
//! One thread visits every valid program over the 33 static words and the constants -3..=11, and interprets it on
//! every item with a budget of 1000 steps.

#[derive(Clone, Copy, PartialEq, Debug)]
#[rustfmt::skip]
enum Op {
    Goto, If, Const, Operand, Dup, Drop, Swap, Over, Rot, RotBack, Pick2, Pick3, Pick4, Roll3, Roll4,
    Neg, Add, Sub, Mul, Div, Rem, DivRem, Inc, Dec, And, Or, Xor, Not, Gt, Lt, Eq, IsZero, IsPos, IsNeg,
}
use Op::*;

/// Each one-byte word with the cells it takes and leaves.
#[rustfmt::skip]
const WORDS: [(Op, usize, usize); 30] = [
    (Dup, 1, 2), (Drop, 1, 0), (Swap, 2, 2), (Over, 2, 3), (Rot, 3, 3), (RotBack, 3, 3), (Pick2, 3, 4),
    (Pick3, 4, 5), (Pick4, 5, 6), (Roll3, 4, 4), (Roll4, 5, 5), (Neg, 1, 1), (Add, 2, 1), (Sub, 2, 1),
    (Mul, 2, 1), (Div, 2, 1), (Rem, 2, 1), (DivRem, 2, 2), (Inc, 1, 1), (Dec, 1, 1), (And, 2, 1), (Or, 2, 1),
    (Xor, 2, 1), (Not, 1, 1), (Gt, 2, 1), (Lt, 2, 1), (Eq, 2, 1), (IsZero, 1, 1), (IsPos, 1, 1), (IsNeg, 1, 1),
];
const MAX_DEPTH: usize = 16;
const STEPS: u32 = 1000;

#[rustfmt::skip]
fn forbidden(a: Op, b: Op) -> bool {
    matches!((a, b),
        (Dup | Over | Pick2 | Pick3 | Pick4 | Const | Neg | Inc | Dec | Not | IsZero | IsPos | IsNeg, Drop)
        | (Dup, Swap | And | Or) | (Swap, Swap | Add | Mul | And | Or | Xor | Eq | Gt | Lt)
        | (Rot | RotBack, Rot | RotBack) | (Neg, Neg | Add | Sub) | (Not, Not) | (Inc, Dec) | (Dec, Inc))
}

struct Search {
    items: Vec<(Vec<i32>, Vec<i32>)>,
    all: bool,
    code: Vec<(Op, i32)>,
    /// The depth before each byte, once an instruction starts there or a jump goes there.
    depth: Vec<Option<usize>>,
    histogram: Vec<u64>,
}

impl Search {
    fn place(&mut self, pc: usize, depth: usize, previous: Op) {
        let jumped_to = self.depth[pc];
        if depth > MAX_DEPTH || jumped_to.is_some_and(|d| d != depth) {
            return;
        }
        self.depth[pc] = Some(depth);
        let previous = if self.all || jumped_to.is_some() { Goto } else { previous };
        if pc == self.code.len() {
            self.score();
        } else {
            for (op, takes, leaves) in WORDS {
                if depth >= takes && !forbidden(previous, op) {
                    self.code[pc] = (op, 0);
                    self.place(pc + 1, depth - takes + leaves, op);
                }
            }
            if pc + 2 <= self.code.len() && self.depth[pc + 1].is_none() {
                self.place_two_bytes(pc, depth);
            }
        }
        self.depth[pc] = jumped_to;
    }

    fn place_two_bytes(&mut self, pc: usize, depth: usize) {
        self.code[pc + 1] = (Operand, 0);
        for value in -3..=11 {
            self.code[pc] = (Const, value);
            self.place(pc + 2, depth + 1, Const);
        }
        for (op, takes) in [(If, 1), (Goto, 0)] {
            for target in (0..=pc).chain(pc + 2..=self.code.len()) {
                let known = self.depth[target];
                if depth < takes || known.map_or(target < pc, |d| d != depth - takes) {
                    continue;
                }
                self.depth[target] = Some(depth - takes);
                self.code[pc] = (op, target as i32);
                let next = if op == If { depth - 1..=depth - 1 } else { 0..=MAX_DEPTH };
                next.for_each(|d| self.place(pc + 2, d, op));
                self.depth[target] = known;
            }
        }
    }

    fn all_reachable(&self) -> bool {
        let (mut seen, mut open) = (0u32, 1u32);
        while open != 0 {
            let pc = open.trailing_zeros() as usize;
            seen |= 1 << pc;
            open |= match self.code.get(pc) {
                None => 0,
                Some(&(Goto, target)) => 1 << target,
                Some(&(If, target)) => 1 << target | 4 << pc,
                Some(&(Const, _)) => 4 << pc,
                Some(_) => 2 << pc,
            };
            open &= !seen;
        }
        seen.count_ones() as usize == self.code.iter().filter(|c| c.0 != Operand).count() + 1
    }

    fn score(&mut self) {
        if self.all_reachable() {
            let passed = self.items.iter().filter(|(input, output)| self.passes(input, output)).count();
            self.histogram[passed] += 1;
        }
    }

    #[rustfmt::skip]
    fn passes(&self, input: &[i32], output: &[i32]) -> bool {
        let mut s = [0i32; MAX_DEPTH];
        s[..input.len()].copy_from_slice(input);
        let (mut n, mut pc, mut steps) = (input.len(), 0, 0);
        macro_rules! unary { ($f:expr) => { s[n - 1] = $f(s[n - 1]) } }
        macro_rules! binary { ($f:expr) => {{ n -= 1; s[n - 1] = $f(s[n - 1], s[n]) }} }
        macro_rules! push { ($v:expr) => {{ s[n] = $v; n += 1 }} }
        macro_rules! roll { ($k:expr) => {{ for i in n - 1 - $k..n - 1 { s.swap(i, i + 1) } }} }
        while let Some(&(op, operand)) = self.code.get(pc) {
            steps += 1;
            if steps > STEPS || matches!(op, Div | Rem | DivRem) && s[n - 2].checked_div(s[n - 1]).is_none() {
                return false;
            }
            pc += 1;
            match op {
                Goto => pc = operand as usize,
                If => { n -= 1; pc = if s[n] != 0 { operand as usize } else { pc + 1 } }
                Const => { push!(operand); pc += 1 }
                Operand => unreachable!("jumps land on instructions"),
                Dup => push!(s[n - 1]), Over => push!(s[n - 2]), Drop => n -= 1,
                Pick2 => push!(s[n - 3]), Pick3 => push!(s[n - 4]), Pick4 => push!(s[n - 5]),
                Swap => roll!(1), Rot => roll!(2), Roll3 => roll!(3), Roll4 => roll!(4),
                RotBack => { s.swap(n - 1, n - 2); s.swap(n - 2, n - 3) }
                Neg => unary!(i32::wrapping_neg), Not => unary!(|a: i32| !a),
                Inc => unary!(|a: i32| a.wrapping_add(1)), Dec => unary!(|a: i32| a.wrapping_sub(1)),
                IsZero => unary!(|a| i32::from(a == 0)), IsPos => unary!(|a| i32::from(a > 0)),
                IsNeg => unary!(|a| i32::from(a < 0)),
                Add => binary!(i32::wrapping_add), Sub => binary!(i32::wrapping_sub), Mul => binary!(i32::wrapping_mul),
                Div => binary!(|a, b| a / b), Rem => binary!(|a, b| a % b),
                DivRem => (s[n - 2], s[n - 1]) = (s[n - 2] / s[n - 1], s[n - 2] % s[n - 1]),
                And => binary!(|a, b| a & b), Or => binary!(|a, b| a | b), Xor => binary!(|a, b| a ^ b),
                Gt => binary!(|a, b| i32::from(a > b)), Lt => binary!(|a, b| i32::from(a < b)),
                Eq => binary!(|a, b| i32::from(a == b)),
            }
        }
        s.iter().zip(output).all(|(a, b)| a == b)
    }
}

/// How many programs of a length pass each number of the items. It skips forbidden pairs unless `all` is set.
pub fn histogram(items: &[(Vec<i32>, Vec<i32>)], length: usize, all: bool) -> Vec<u64> {
    let mut search = Search {
        histogram: vec![0; items.len() + 1],
        items: items.to_vec(),
        all,
        code: vec![(Operand, 0); length],
        depth: vec![None; length + 1],
    };
    search.depth[length] = Some(items[0].1.len());
    search.place(0, items[0].0.len(), Goto);
    search.histogram
}
