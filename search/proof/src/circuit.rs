//! Gates in a SAT solver, and arithmetic on words of them. Gates that are built alike are built once.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use forthwith_language::Stop;
use rustc_hash::FxHashMap;

/// A number, lowest bit first.
pub(crate) type Word = Vec<Lit>;

/// A conflict takes about this many microseconds, and one more for so many gates.
const CONFLICT_MICROS: u64 = 40;
const GATES_PER_MICRO: u64 = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Choice(Lit, Lit, Lit),
}

/// Ends the solver's work after a count of conflicts, so that no clock decides a verdict.
struct Allowance {
    conflicts: u64,
    stop: Stop,
}

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts = self.conflicts.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.conflicts == 0 || self.stop.is_set()
    }
}

pub(crate) struct Circuit {
    solver: Solver<Allowance>,
    gates: FxHashMap<Gate, Lit>,
    truth: Lit,
}

impl Circuit {
    pub fn new(stop: &Stop) -> Circuit {
        let mut solver = Solver::new(SolverOpts::default(), Allowance { conflicts: 0, stop: stop.clone() });
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Circuit { solver, gates: FxHashMap::default(), truth }
    }

    pub fn gates(&self) -> usize {
        self.gates.len()
    }

    pub fn bit(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    pub fn unknown(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Whether the bit can be true, if that is found within about this work.
    pub fn can_hold(&mut self, bit: Lit, micros: u64) -> Option<bool> {
        self.solver.cb_mut().conflicts = 1 + micros / (CONFLICT_MICROS + self.gates() as u64 / GATES_PER_MICRO);
        let answer = self.solver.solve_limited(&[bit]);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// A word's signed value, after a bit was found able to hold.
    pub fn value(&self, word: &[Lit]) -> i64 {
        let is_set = |bit: &Lit| i64::from(self.solver.value_lit(*bit) == lbool::TRUE);
        word.iter().rev().fold(-is_set(&word[word.len() - 1]), |value, bit| value << 1 | is_set(bit))
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let out = self.unknown();
        let clauses: &[&[Lit]] = match gate {
            Gate::And(a, b) => &[&[!out, a], &[!out, b], &[out, !a, !b]],
            Gate::Xor(a, b) => &[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]],
            Gate::Choice(test, yes, no) => &[
                &[!out, !test, yes],
                &[out, !test, !yes],
                &[!out, test, no],
                &[out, test, !no],
                // These two follow from the rest, but let the solver see more before it guesses.
                &[!out, yes, no],
                &[out, !yes, !no],
            ],
        };
        for clause in clauses {
            self.solver.add_clause_reuse(&mut clause.to_vec());
        }
        self.gates.insert(gate, out);
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (low, high) if low == self.truth || low == high => high,
            (low, high) if low == !self.truth || low == !high => !self.truth,
            (low, high) => self.gate(Gate::And(low, high)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let [low, high] = [a.min(b), a.max(b)].map(|bit| Lit::new(bit.var(), true));
        let plain = match low {
            _ if low == high => !self.truth,
            _ if low == self.truth => !high,
            _ => self.gate(Gate::Xor(low, high)),
        };
        if a.sign() == b.sign() { plain } else { !plain }
    }

    pub fn choice(&mut self, test: Lit, yes: Lit, no: Lit) -> Lit {
        match test {
            _ if !test.sign() => self.choice(!test, no, yes),
            _ if test == self.truth || yes == no => yes,
            _ if yes == self.truth || yes == test => self.or(test, no),
            _ if yes == !self.truth || yes == !test => self.and(!test, no),
            _ if no == self.truth || no == !test => self.or(!test, yes),
            _ if no == !self.truth || no == test => self.and(test, yes),
            _ if yes == !no => self.xor(test, no),
            _ => self.gate(Gate::Choice(test, yes, no)),
        }
    }

    pub fn constant(&self, value: i128, bits: usize) -> Word {
        (0..bits).map(|bit| self.bit(value >> bit & 1 == 1)).collect()
    }

    /// The word with zeros above it, up to this many bits.
    pub fn widened(&self, word: &[Lit], bits: usize) -> Word {
        (0..bits).map(|bit| word.get(bit).copied().unwrap_or(!self.truth)).collect()
    }

    pub fn bitwise(&mut self, a: &[Lit], b: &[Lit], gate: fn(&mut Circuit, Lit, Lit) -> Lit) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn any(&mut self, word: &[Lit]) -> Lit {
        word.iter().fold(!self.truth, |any, &bit| self.or(any, bit))
    }

    pub fn select(&mut self, test: Lit, yes: &[Lit], no: &[Lit]) -> Word {
        yes.iter().zip(no).map(|(&yes, &no)| self.choice(test, yes, no)).collect()
    }

    /// The sum, and the carry out of it.
    pub fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Word, Lit) {
        let mut sum = Word::new();
        for (&a, &b) in a.iter().zip(b) {
            let differ = self.xor(a, b);
            sum.push(self.xor(differ, carry));
            carry = self.choice(differ, carry, a.min(b));
        }
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b` when both are unsigned.
    pub fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Lit) {
        let inverted: Word = b.iter().map(|&bit| !bit).collect();
        self.add(a, &inverted, self.truth)
    }

    pub fn negated_if(&mut self, test: Lit, word: &[Lit]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, test)).collect();
        self.add(&flipped, &self.constant(0, word.len()), test).0
    }

    /// Whether `a` is less than `b`, when both are unsigned.
    pub fn below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(!self.truth, |is_below, (&a, &b)| {
            let differ = self.xor(a, b);
            self.choice(differ, b, is_below)
        })
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let mut product = self.constant(0, a.len());
        for (shift, &bit) in b.iter().enumerate() {
            let row: Word = a[..a.len() - shift].iter().map(|&other| self.and(other, bit)).collect();
            let (sum, _) = self.add(&product[shift..], &row, !self.truth);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// Shifts toward the low bits, by a count that is taken modulo the width.
    pub fn shift_down(&mut self, word: &[Lit], count: &[Lit]) -> Word {
        let mut shifted = word.to_vec();
        for (power, &bit) in count[..word.len().ilog2() as usize].iter().enumerate() {
            let further = self.widened(&shifted[1 << power..], word.len());
            shifted = self.select(bit, &further, &shifted);
        }
        shifted
    }

    /// Unsigned long division: a quotient as wide as the dividend, and a remainder as wide as the divisor.
    pub fn divide(&mut self, dividend: &[Lit], by: &[Lit]) -> (Word, Word) {
        // A remainder has no more bits than its divisor, which makes the circuit small for a small constant.
        let bits = by.iter().rposition(|&bit| bit != !self.truth).map_or(1, |top| top + 1);
        let divisor = self.widened(by, bits + 1);
        let mut remainder = self.constant(0, bits);
        let mut quotient = Word::new();
        for &bit in dividend.iter().rev() {
            remainder.insert(0, bit);
            let (less, fits) = self.subtract(&remainder, &divisor);
            remainder = self.select(fits, &less[..bits], &remainder[..bits]);
            quotient.insert(0, fits);
        }
        (quotient, self.widened(&remainder, by.len()))
    }
}
