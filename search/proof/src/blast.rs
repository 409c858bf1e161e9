//! Terms as circuits (bit-blasting), so that the SAT solver can look for inputs that make a flag true.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use batsat::Lit;
use forthwith_language::Stop;
use forthwith_standard::{Operator, Rounding};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Word};
use crate::symbols::{Division, Node, Symbol, Symbols};

/// A gate takes some hundred bytes, and about this long to build.
const MOST_GATES: usize = 400_000;
const GATE_MICROS: u64 = 2;

/// Whether a flag can be true.
pub(crate) enum Sought {
    /// It is for these inputs.
    Found(Vec<i64>),
    Never,
    /// The circuit is too large, or the work too little.
    TooHard,
}

struct DivisionCircuit {
    quotient: Word,
    remainder: Word,
    overflows: Lit,
}

/// Builds the circuits of one set of symbols, as they are needed.
pub(crate) struct Blaster {
    circuit: Circuit,
    bits: usize,
    inputs: Vec<Word>,
    /// Whether every input is in its range.
    is_in_range: Lit,
    words: FxHashMap<Symbol, Word>,
    divisions: FxHashMap<Division, DivisionCircuit>,
}

impl Blaster {
    pub fn new(bits: u32, ranges: &[RangeInclusive<i64>], stop: &Stop) -> Blaster {
        let bits = bits as usize;
        let mut circuit = Circuit::new(stop);
        let mut is_in_range = circuit.bit(true);
        let mut inputs = Vec::new();
        for range in ranges {
            // The bits above those that the range needs only repeat the sign.
            let used = |end: &i64| 65 - (end ^ end >> 63).leading_zeros() as usize;
            let mut input: Word = (0..used(range.start()).max(used(range.end()))).map(|_| circuit.unknown()).collect();
            let top = input.len() - 1;
            if *range.start() >= 0 {
                input[top] = circuit.bit(false);
            }
            input.resize(bits, input[top]);
            let [least, most] = [range.start(), range.end()].map(|&end| circuit.constant(end.into(), bits));
            for (lower, upper) in [(&least, &input), (&input, &most)] {
                let is_outside = less(&mut circuit, upper, lower);
                is_in_range = circuit.and(is_in_range, !is_outside);
            }
            inputs.push(input);
        }
        Blaster { circuit, bits, inputs, is_in_range, words: FxHashMap::default(), divisions: FxHashMap::default() }
    }

    /// Looks for inputs in range that make a flag true, within about this work.
    pub fn seek(&mut self, symbols: &Symbols, flag: Symbol, micros: u64) -> Sought {
        let mut needed = BTreeSet::new();
        let mut open = vec![flag];
        while let Some(symbol) = open.pop() {
            if !self.words.contains_key(&symbol) && needed.insert(symbol) {
                open.extend(symbols.node(symbol).operands());
            }
        }
        let most_gates = MOST_GATES.min(self.circuit.gates() + (micros / GATE_MICROS) as usize);
        for symbol in needed {
            if self.circuit.gates() > most_gates {
                return Sought::TooHard;
            }
            let word = self.build(symbols, symbols.node(symbol));
            self.words.insert(symbol, word);
        }
        let goal = self.circuit.and(self.words[&flag][0], self.is_in_range);
        match self.circuit.can_hold(goal, micros) {
            Some(true) => Sought::Found(self.inputs.iter().map(|input| self.circuit.value(input)).collect()),
            Some(false) => Sought::Never,
            None => Sought::TooHard,
        }
    }

    /// The circuit of a term whose operands have theirs.
    fn build(&mut self, symbols: &Symbols, node: Node) -> Word {
        let Blaster { circuit, bits, words, .. } = self;
        let bits = *bits;
        let reversed = |word: &Word| word.iter().rev().copied().collect::<Word>();
        match node {
            Node::Input(index) => self.inputs[index].clone(),
            Node::Constant(value) => circuit.constant(value, bits),
            // A small negative number has many ones, and each would cost a row of the product.
            Node::Binary(Operator::Multiply, a, b) if symbols.constant(b).is_some_and(|factor| factor < 0) => {
                let magnitude = circuit.negated_if(circuit.bit(true), &words[&b]);
                let product = circuit.multiply(&words[&a], &magnitude);
                circuit.negated_if(circuit.bit(true), &product)
            }
            Node::Binary(operator, a, b) => binary(circuit, operator, &words[&a], &words[&b]),
            Node::Select { flag, yes, no } => {
                let test = circuit.any(&words[&flag]);
                circuit.select(test, &words[&yes], &words[&no])
            }
            Node::Halve(value) => [&words[&value][1..], &words[&value][bits - 1..]].concat(),
            Node::ShiftLeft(value, count) => reversed(&circuit.shift_down(&reversed(&words[&value]), &words[&count])),
            Node::ShiftRight(value, count) => circuit.shift_down(&words[&value], &words[&count]),
            Node::HighProduct(a, b) => {
                let [a, b] = [a, b].map(|factor| circuit.widened(&words[&factor], 2 * bits));
                circuit.multiply(&a, &b).split_off(bits)
            }
            Node::Quotient(division) => self.division(division).quotient.clone(),
            Node::Remainder(division) => self.division(division).remainder.clone(),
            Node::Overflows(division) => vec![self.division(division).overflows; bits],
        }
    }

    fn division(&mut self, division: Division) -> &DivisionCircuit {
        self.divisions.entry(division).or_insert_with(|| {
            let cells = [division.low].into_iter().chain(division.high);
            let dividend: Word = cells.flat_map(|cell| self.words[&cell].clone()).collect();
            divide(&mut self.circuit, division.rounding, &dividend, &self.words[&division.by])
        })
    }
}

fn binary(circuit: &mut Circuit, operator: Operator, a: &[Lit], b: &[Lit]) -> Word {
    match operator {
        Operator::Add => circuit.add(a, b, circuit.bit(false)).0,
        Operator::Subtract => circuit.subtract(a, b).0,
        Operator::Multiply => circuit.multiply(a, b),
        Operator::And => circuit.bitwise(a, b, Circuit::and),
        Operator::Or => circuit.bitwise(a, b, Circuit::or),
        Operator::Xor => circuit.bitwise(a, b, Circuit::xor),
        Operator::Equal => {
            let differences = circuit.bitwise(a, b, Circuit::xor);
            vec![!circuit.any(&differences); a.len()]
        }
        Operator::Less => vec![less(circuit, a, b); a.len()],
        Operator::Below => vec![circuit.below(a, b); a.len()],
    }
}

/// With their sign bits inverted, signed numbers are in unsigned order.
fn less(circuit: &mut Circuit, a: &[Lit], b: &[Lit]) -> Lit {
    let top = a.len() - 1;
    let [a, b] = [a, b].map(|word| [&word[..top], &[!word[top]]].concat());
    circuit.below(&a, &b)
}

/// Divides the magnitudes, and then gives the results their signs.
fn divide(circuit: &mut Circuit, rounding: Rounding, dividend: &[Lit], by: &[Lit]) -> DivisionCircuit {
    let bits = by.len();
    if rounding == Rounding::Unsigned {
        let (quotient, remainder) = circuit.divide(dividend, by);
        return DivisionCircuit {
            overflows: circuit.any(&quotient[bits..]),
            quotient: quotient[..bits].into(),
            remainder,
        };
    }
    let is_negative = dividend[dividend.len() - 1];
    let signs_differ = circuit.xor(is_negative, by[bits - 1]);
    let magnitude = circuit.negated_if(is_negative, dividend);
    let divisor = circuit.negated_if(by[bits - 1], by);
    let (quotient, remainder) = circuit.divide(&magnitude, &divisor);
    let is_inexact = circuit.any(&remainder);
    // One more bit keeps the sign of the largest magnitude.
    let mut quotient = circuit.negated_if(signs_differ, &circuit.widened(&quotient, dividend.len() + 1));
    let mut remainder = circuit.negated_if(is_negative, &remainder);
    if rounding == Rounding::Floored {
        let rounds_down = circuit.and(signs_differ, is_inexact);
        quotient = circuit.add(&quotient, &vec![rounds_down; quotient.len()], circuit.bit(false)).0;
        let correction = circuit.bitwise(by, &vec![rounds_down; bits], Circuit::and);
        remainder = circuit.add(&remainder, &correction, circuit.bit(false)).0;
    }
    let beyond_the_sign = circuit.bitwise(&quotient[bits..], &quotient[bits - 1..], Circuit::xor);
    DivisionCircuit { overflows: circuit.any(&beyond_the_sign), quotient: quotient[..bits].into(), remainder }
}
