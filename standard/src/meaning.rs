//! What each primitive computes. It is written once, in a few operations that an [`Algebra`] supplies: on numbers to
//! run a program, and on symbols to prove something of it.

use crate::{Division, Machine, Primitive};

/// An operation on two cells that cannot fault. A comparison gives -1 for true and 0 for false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are those of arithmetic")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    Equal,
    /// Signed.
    Less,
    /// Unsigned.
    Below,
}

/// How a division reads its operands, and rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// Signed, and down.
    Floored,
    /// Signed, and toward zero.
    Symmetric,
    /// Unsigned.
    Unsigned,
}

/// A number of two cells.
#[derive(Clone, Copy, Debug)]
pub struct Double<Cell> {
    /// The deeper cell.
    pub low: Cell,
    /// The cell on top.
    pub high: Cell,
}

/// What is divided.
#[derive(Clone, Copy, Debug)]
pub enum Dividend<Cell> {
    /// One cell, which is signed.
    Single(Cell),
    /// Two cells.
    Double(Double<Cell>),
}

/// What a division gives.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names are those of arithmetic")]
pub struct Divided<Cell> {
    pub quotient: Cell,
    pub remainder: Cell,
}

/// Arithmetic on some kind of cell. An operation that faults gives any value, and the algebra remembers the fault.
pub trait Algebra {
    /// A number, or a symbol for one.
    type Cell: Clone;

    /// The system that is modelled.
    fn machine(&self) -> Machine;
    /// A number, wrapped to the width.
    fn literal(&mut self, value: i128) -> Self::Cell;
    /// See [`Operator`].
    fn binary(&mut self, operator: Operator, a: Self::Cell, b: Self::Cell) -> Self::Cell;
    /// `yes` if the flag is not zero, or else `no`.
    fn select(&mut self, flag: Self::Cell, yes: Self::Cell, no: Self::Cell) -> Self::Cell;
    /// `2/`
    fn halve(&mut self, value: Self::Cell) -> Self::Cell;
    /// `LSHIFT`
    fn shift_left(&mut self, value: Self::Cell, count: Self::Cell) -> Self::Cell;
    /// `RSHIFT`
    fn shift_right(&mut self, value: Self::Cell, count: Self::Cell) -> Self::Cell;
    /// `M*`
    fn signed_product(&mut self, a: Self::Cell, b: Self::Cell) -> Double<Self::Cell>;
    /// `UM*`
    fn unsigned_product(&mut self, a: Self::Cell, b: Self::Cell) -> Double<Self::Cell>;
    /// It faults on a zero divisor, and on a quotient that does not fit a cell.
    fn divide(&mut self, rounding: Rounding, dividend: Dividend<Self::Cell>, by: Self::Cell) -> Divided<Self::Cell>;
}

impl Primitive {
    /// Runs the word on a stack that holds at least the cells that it takes.
    #[inline]
    pub fn apply<A: Algebra>(self, algebra: &mut A, stack: &mut Vec<A::Cell>) {
        let base = stack.len() - self.takes();
        match self.shuffle() {
            Some(order) => order.iter().for_each(|&index| stack.push(stack[base + index].clone())),
            None => self.compute(algebra, stack, base),
        }
        for index in base..base + self.leaves() {
            stack.swap(index, index + self.takes());
        }
        stack.truncate(base + self.leaves());
    }

    /// Pushes the results above the operands, of which the first is at `base`.
    #[inline]
    fn compute<A: Algebra>(self, algebra: &mut A, stack: &mut Vec<A::Cell>, base: usize) {
        use Operator as O;
        use Primitive::*;
        // A small notation: `a`, `b` and `c` are the operands, `[5]` is a literal, and `(Op x y)` an operation.
        macro_rules! of {
            (a) => { stack[base].clone() };
            (b) => { stack[base + 1].clone() };
            (c) => { stack[base + 2].clone() };
            ([$value:expr]) => { algebra.literal($value) };
            ((not $x:tt)) => { of!((Xor $x [-1])) };
            ((if $flag:tt $yes:tt $no:tt)) => {{
                let flag = of!($flag);
                let yes = of!($yes);
                let no = of!($no);
                algebra.select(flag, yes, no)
            }};
            (($operator:ident $x:tt $y:tt)) => {{
                let x = of!($x);
                let y = of!($y);
                algebra.binary(O::$operator, x, y)
            }};
        }
        let cell_bytes = i128::from(algebra.machine().cell_bytes());
        let value = match self {
            Add => of!((Add a b)),
            Subtract => of!((Subtract a b)),
            Increment => of!((Add a [1])),
            Decrement => of!((Subtract a [1])),
            Negate => of!((Subtract [0] a)),
            Multiply => of!((Multiply a b)),
            Double => of!((Add a a)),
            Cells => of!((Multiply a [cell_bytes])),
            CellPlus => of!((Add a [cell_bytes])),
            And => of!((And a b)),
            Or => of!((Or a b)),
            Xor => of!((Xor a b)),
            Invert => of!((not a)),
            Halve => algebra.halve(of!(a)),
            ShiftLeft => algebra.shift_left(of!(a), of!(b)),
            ShiftRight => algebra.shift_right(of!(a), of!(b)),
            Equal => of!((Equal a b)),
            Unequal => of!((not (Equal a b))),
            Less => of!((Less a b)),
            Greater => of!((Less b a)),
            AtMost => of!((not (Less b a))),
            AtLeast => of!((not (Less a b))),
            Below => of!((Below a b)),
            Above => of!((Below b a)),
            NotAbove => of!((not (Below b a))),
            NotBelow => of!((not (Below a b))),
            IsZero => of!((Equal a [0])),
            IsNonZero => of!((not (Equal a [0]))),
            IsNegative => of!((Less a [0])),
            IsPositive => of!((Less [0] a)),
            IsNotPositive => of!((not (Less [0] a))),
            IsNotNegative => of!((not (Less a [0]))),
            Abs => of!((if (Less a [0]) (Subtract [0] a) a)),
            Min => of!((if (Less a b) a b)),
            Max => of!((if (Less a b) b a)),
            Within => of!((Below (Subtract a b) (Subtract c b))),
            Widen => {
                stack.push(of!(a));
                of!((Less a [0]))
            }
            SignedProduct => {
                let product = algebra.signed_product(of!(a), of!(b));
                stack.push(product.low);
                product.high
            }
            UnsignedProduct => {
                let product = algebra.unsigned_product(of!(a), of!(b));
                stack.push(product.low);
                product.high
            }
            Divide | Scale => self.divided(algebra, &stack[base..]).quotient,
            Mod => self.divided(algebra, &stack[base..]).remainder,
            DivMod | ScaleMod | UnsignedDivMod | FlooredDivMod | SymmetricDivRem => {
                let divided = self.divided(algebra, &stack[base..]);
                stack.push(divided.remainder);
                divided.quotient
            }
            QuotRem => {
                let divided = self.divided(algebra, &stack[base..]);
                stack.push(divided.quotient);
                divided.remainder
            }
            Dup | Drop | Swap | Over | Rot | Nip | Tuck | TwoDup | TwoDrop | TwoSwap | TwoOver | RotBack | TwoRot
            | TwoNip | Pick2 | Pick3 | Pick4 | Roll3 | Roll4 => unreachable!("a shuffle computes nothing"),
        };
        stack.push(value);
    }

    /// The division of a word that divides.
    fn divided<A: Algebra>(self, algebra: &mut A, operands: &[A::Cell]) -> Divided<A::Cell> {
        let rounding = match algebra.machine().division {
            _ if self == Primitive::UnsignedDivMod => Rounding::Unsigned,
            _ if self == Primitive::FlooredDivMod => Rounding::Floored,
            Division::Floored if self.depends_on_division() => Rounding::Floored,
            Division::Floored | Division::Symmetric => Rounding::Symmetric,
        };
        let dividend = match operands {
            [a, b, _] if self.depends_on_division() => Dividend::Double(algebra.signed_product(a.clone(), b.clone())),
            [low, high, _] => Dividend::Double(Double { low: low.clone(), high: high.clone() }),
            _ => Dividend::Single(operands[0].clone()),
        };
        algebra.divide(rounding, dividend, operands[operands.len() - 1].clone())
    }
}
