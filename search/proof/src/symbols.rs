//! Cells as terms over the inputs. Terms that are written alike, or have one polynomial, get one symbol.

use forthwith_standard::{Algebra, Divided, Dividend, Double, Fixed, Machine, Operator, Rounding, WideShift};
use rustc_hash::FxHashMap;

use crate::paths::Many;
use crate::polynomial::{Bits, Polynomial, wrap};

/// A term's number. Its operands have lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub usize);

/// The operands of a division. One cell that is signed has no `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Division {
    pub rounding: Rounding,
    pub low: Symbol,
    pub high: Option<Symbol>,
    pub by: Symbol,
}

/// A term. The count of a shift is taken modulo the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Input(usize),
    Constant(i128),
    Binary(Operator, Symbol, Symbol),
    Select {
        flag: Symbol,
        yes: Symbol,
        no: Symbol,
    },
    Halve(Symbol),
    ShiftLeft(Symbol, Symbol),
    ShiftRight(Symbol, Symbol),
    /// The high cell of `UM*`.
    HighProduct(Symbol, Symbol),
    Quotient(Division),
    Remainder(Division),
    /// The flag that the quotient does not fit a cell, for a divisor that is not zero.
    Overflows(Division),
}

impl Node {
    pub fn operands(self) -> Vec<Symbol> {
        match self {
            Node::Input(_) | Node::Constant(_) => Vec::new(),
            Node::Halve(a) => vec![a],
            Node::Binary(_, a, b) | Node::ShiftLeft(a, b) | Node::ShiftRight(a, b) | Node::HighProduct(a, b) => {
                vec![a, b]
            }
            Node::Select { flag, yes, no } => vec![flag, yes, no],
            Node::Quotient(division) | Node::Remainder(division) | Node::Overflows(division) => {
                [division.low, division.by].into_iter().chain(division.high).collect()
            }
        }
    }
}

pub(crate) struct Symbols {
    machine: Machine,
    bits: Bits,
    nodes: Vec<Node>,
    polynomials: Vec<Polynomial>,
    by_node: FxHashMap<Node, Symbol>,
    by_polynomial: FxHashMap<Polynomial, Symbol>,
    fault: Option<Symbol>,
}

impl Symbols {
    pub fn new(machine: Machine) -> Symbols {
        Symbols {
            machine,
            bits: machine.width.bits(),
            nodes: Vec::new(),
            polynomials: Vec::new(),
            by_node: FxHashMap::default(),
            by_polynomial: FxHashMap::default(),
            fault: None,
        }
    }

    pub fn node(&self, symbol: Symbol) -> Node {
        self.nodes[symbol.0]
    }

    pub fn inputs(&mut self, count: usize) -> Vec<Symbol> {
        (0..count).map(|index| self.intern(Node::Input(index), None)).collect()
    }

    pub fn constant(&self, symbol: Symbol) -> Option<i128> {
        if let Node::Constant(value) = self.node(symbol) { Some(value) } else { None }
    }

    /// The symbol of a term. Without a polynomial, it is an atom of others.
    fn intern(&mut self, node: Node, polynomial: Option<Polynomial>) -> Symbol {
        let node = polynomial.as_ref().and_then(Polynomial::as_constant).map_or(node, Node::Constant);
        if let Some(&known) = self.by_node.get(&node) {
            return known;
        }
        let new = Symbol(self.nodes.len());
        let polynomial = polynomial.unwrap_or_else(|| Polynomial::atom(new));
        let symbol = *self.by_polynomial.entry(polynomial.clone()).or_insert(new);
        if symbol == new {
            self.nodes.push(node);
            self.polynomials.push(polynomial);
        }
        self.by_node.insert(node, symbol);
        symbol
    }

    fn polynomial(&self, symbol: Symbol) -> &Polynomial {
        &self.polynomials[symbol.0]
    }

    /// The value of an operation on constants, where cells have a width.
    fn folded(&mut self, operands: [Symbol; 2], compute: impl FnOnce(&mut Fixed, i64, i64) -> i64) -> Option<Symbol> {
        let [a, b] = operands.map(|operand| self.constant(operand));
        let value = compute(&mut Fixed::new(self.machine)?, a? as i64, b? as i64);
        Some(self.literal(value.into()))
    }

    /// Whether each bit of one is the opposite of the other's.
    fn are_opposite(&self, a: Symbol, b: Symbol) -> bool {
        self.polynomial(a).plus(1, self.polynomial(b), self.bits).and_then(|sum| sum.as_constant()) == Some(-1)
    }

    /// `g`, for `g AND c` and `g AND NOT c`: the guard from before a branch.
    fn rejoined(&self, a: Symbol, b: Symbol) -> Option<Symbol> {
        let (Node::Binary(Operator::And, p, q), Node::Binary(Operator::And, r, s)) = (self.node(a), self.node(b))
        else {
            return None;
        };
        let orders = [[p, q, r, s], [p, q, s, r], [q, p, r, s], [q, p, s, r]];
        orders.into_iter().find(|&[g, c, h, d]| g == h && self.are_opposite(c, d)).map(|order| order[0])
    }

    /// A simpler term for an operation on bits, or for a comparison. A constant operand is `b`.
    fn simplified(&mut self, operator: Operator, a: Symbol, b: Symbol) -> Option<Symbol> {
        use Operator::*;
        Some(match (operator, self.constant(b)) {
            (And, Some(0)) | (Or, Some(-1)) => b,
            (And, Some(-1)) | (Or | Xor, Some(0)) => a,
            (And | Or, _) if a == b => a,
            (Xor | Less | Below, _) if a == b => self.literal(0),
            (And, _) if self.are_opposite(a, b) => self.literal(0),
            (Or | Xor, _) if self.are_opposite(a, b) => self.literal(-1),
            (Or, _) => self.rejoined(a, b)?,
            (Equal, _) => {
                let difference = self.polynomial(a).plus(-1, self.polynomial(b), self.bits)?.as_constant()?;
                self.literal(-i128::from(difference == 0))
            }
            (Add | Subtract | Multiply | And | Xor | Less | Below, _) => return None,
        })
    }

    fn fault_where(&mut self, flag: Symbol) {
        self.fault = Some(self.fault.map_or(flag, |earlier| self.or(earlier, flag)));
    }

    fn check_count(&mut self, count: Symbol) {
        let is_out_of_range = match (self.bits, self.machine.wide_shift) {
            (Some(_), WideShift::Wraps) => return,
            (Some(bits), WideShift::Faults) => {
                let most = self.literal(i128::from(bits) - 1);
                self.binary(Operator::Below, most, count)
            }
            (None, _) => self.sign(count),
        };
        self.fault_where(is_out_of_range);
    }

    /// The flag that a cell is negative.
    fn sign(&mut self, cell: Symbol) -> Symbol {
        let zero = self.literal(0);
        self.binary(Operator::Less, cell, zero)
    }

    fn divide_constants(&mut self, division: Division) -> Option<Divided<Symbol>> {
        let cell = |symbol| self.constant(symbol).map(|value| value as i64);
        let dividend = match division.high {
            Some(high) => Dividend::Double(Double { low: cell(division.low)?, high: cell(high)? }),
            None => Dividend::Single(cell(division.low)?),
        };
        let mut cells = Fixed::new(self.machine)?;
        let Divided { quotient, remainder } = cells.divide(division.rounding, dividend, cell(division.by)?);
        self.fault = Some(self.literal(-i128::from(cells.take_fault().is_some())));
        Some(Divided { quotient: self.literal(quotient.into()), remainder: self.literal(remainder.into()) })
    }
}

impl Algebra for Symbols {
    type Cell = Symbol;

    fn machine(&self) -> Machine {
        self.machine
    }

    fn literal(&mut self, value: i128) -> Symbol {
        let value = wrap(value, self.bits);
        self.intern(Node::Constant(value), Some(Polynomial::constant(value)))
    }

    fn binary(&mut self, operator: Operator, a: Symbol, b: Symbol) -> Symbol {
        use Operator::*;
        let rank = |symbol| (self.constant(symbol).is_some(), symbol);
        let commutes = matches!(operator, Add | Multiply | And | Or | Xor | Equal);
        let (a, b) = if commutes && rank(b) < rank(a) { (b, a) } else { (a, b) };
        let folded = self.folded([a, b], |cells, a, b| cells.binary(operator, a, b));
        if let Some(simpler) = folded.or_else(|| self.simplified(operator, a, b)) {
            return simpler;
        }
        let polynomial = match operator {
            Add => self.polynomial(a).plus(1, self.polynomial(b), self.bits),
            Subtract => self.polynomial(a).plus(-1, self.polynomial(b), self.bits),
            Multiply => self.polynomial(a).times(self.polynomial(b), self.bits),
            Xor if self.constant(b) == Some(-1) => Polynomial::constant(-1).plus(-1, self.polynomial(a), self.bits),
            And | Or | Xor | Equal | Less | Below => None,
        };
        self.intern(Node::Binary(operator, a, b), polynomial)
    }

    fn select(&mut self, flag: Symbol, yes: Symbol, no: Symbol) -> Symbol {
        match self.constant(flag) {
            Some(0) => no,
            None if yes != no => self.intern(Node::Select { flag, yes, no }, None),
            _ => yes,
        }
    }

    fn halve(&mut self, value: Symbol) -> Symbol {
        match self.constant(value) {
            Some(value) => self.literal(value >> 1),
            None => self.intern(Node::Halve(value), None),
        }
    }

    fn shift_left(&mut self, value: Symbol, count: Symbol) -> Symbol {
        self.check_count(count);
        let known = self.constant(count).map(|count| self.bits.map_or(count, |bits| count.rem_euclid(bits.into())));
        match known {
            Some(count @ 0..127) => {
                let factor = self.literal(1 << count);
                self.binary(Operator::Multiply, value, factor)
            }
            _ => self.intern(Node::ShiftLeft(value, count), None),
        }
    }

    fn shift_right(&mut self, value: Symbol, count: Symbol) -> Symbol {
        self.check_count(count);
        let folded = self.folded([value, count], Fixed::shift_right);
        folded.unwrap_or_else(|| self.intern(Node::ShiftRight(value, count), None))
    }

    fn signed_product(&mut self, a: Symbol, b: Symbol) -> Double<Symbol> {
        let Double { low, mut high } = self.unsigned_product(a, b);
        if self.bits.is_none() {
            return Double { low, high: self.sign(low) };
        }
        // A negative factor was read as 2^bits more than it is.
        for (factor, other) in [(a, b), (b, a)] {
            let is_negative = self.sign(factor);
            let excess = self.and(is_negative, other);
            high = self.binary(Operator::Subtract, high, excess);
        }
        Double { low, high }
    }

    fn unsigned_product(&mut self, a: Symbol, b: Symbol) -> Double<Symbol> {
        let low = self.binary(Operator::Multiply, a, b);
        let folded = self.folded([a, b], |cells, a, b| cells.unsigned_product(a, b).high);
        Double { low, high: folded.unwrap_or_else(|| self.intern(Node::HighProduct(a.min(b), a.max(b)), None)) }
    }

    fn divide(&mut self, rounding: Rounding, dividend: Dividend<Symbol>, by: Symbol) -> Divided<Symbol> {
        let (low, high) = match dividend {
            Dividend::Single(low) => (low, None),
            Dividend::Double(Double { low, high }) if rounding != Rounding::Unsigned && high == self.sign(low) => {
                (low, None)
            }
            Dividend::Double(Double { low, high }) => (low, Some(high)),
        };
        let division = Division { rounding, low, high, by };
        if let Some(divided) = self.divide_constants(division) {
            return divided;
        }
        let is_by_zero = self.equals(by, 0);
        self.fault_where(is_by_zero);
        if high.is_some() {
            let overflows = self.intern(Node::Overflows(division), None);
            self.fault_where(overflows);
        } else if let Some(bits) = self.bits {
            let is_least = self.equals(low, 1 << (bits - 1));
            let is_by_minus_one = self.equals(by, -1);
            let overflows = self.and(is_least, is_by_minus_one);
            self.fault_where(overflows);
        }
        let quotient = self.intern(Node::Quotient(division), None);
        // Only a way that has made this division without a fault holds its quotient, and there this law is true.
        let multiple = self.polynomial(quotient).times(self.polynomial(by), self.bits);
        let rest = multiple.and_then(|multiple| self.polynomial(low).plus(-1, &multiple, self.bits));
        Divided { quotient, remainder: self.intern(Node::Remainder(division), rest) }
    }
}

impl Many for Symbols {
    fn is_zero(&self, cell: &Symbol) -> bool {
        self.constant(*cell) == Some(0)
    }

    fn is_same(a: &Symbol, b: &Symbol) -> bool {
        a == b
    }

    fn take_fault(&mut self) -> Option<Symbol> {
        self.fault.take()
    }
}
