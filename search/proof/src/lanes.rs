//! Cells of up to 32 bits as rows of lanes, one lane for each input. The loops here compile to vector instructions.

use std::rc::Rc;

use forthwith_standard::{Algebra, Divided, Dividend, Double, Fixed, Machine, Operator, Rounding, WideShift};
use forthwith_vector::Backend;

use crate::paths::Many;

/// Enough that following the program costs little beside the arithmetic, and few enough to stay in the first cache.
pub(crate) const LANES: usize = 512;
/// The rows that are kept for use again.
const SPARE_ROWS: usize = 64;

#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Row(pub [i32; LANES]);

pub(crate) struct Lanes {
    backend: Backend,
    cells: Fixed,
    /// How far a cell is shifted up and down again to extend its sign.
    unused_bits: u32,
    /// A row that only this list holds is free.
    rows: Vec<Rc<Row>>,
    constants: Vec<(i32, Rc<Row>)>,
    fault: Option<Rc<Row>>,
}

impl Lanes {
    /// `None` for a machine with wider cells.
    pub fn new(machine: Machine, backend: Backend) -> Option<Lanes> {
        let cells = Fixed::new(machine)?;
        let unused_bits = 32_u32.checked_sub(cells.bits())?;
        Some(Lanes { backend, cells, unused_bits, rows: Vec::new(), constants: Vec::new(), fault: None })
    }

    /// A row with a value for each lane, wrapped to the width.
    #[inline(always)]
    pub fn row(&mut self, value: impl Fn(usize) -> i32) -> Rc<Row> {
        let free = self.rows.iter().rposition(|row| Rc::strong_count(row) == 1);
        let mut row = free.map_or_else(|| Rc::new(Row([0; LANES])), |index| self.rows.remove(index));
        let lanes = &mut Rc::make_mut(&mut row).0;
        let unused_bits = self.unused_bits;
        self.backend.vectorised(
            #[inline(always)]
            move || fill(lanes, value, unused_bits),
        );
        if self.rows.len() < SPARE_ROWS {
            self.rows.push(row.clone());
        }
        row
    }

    #[inline(always)]
    fn map(&mut self, a: &Row, b: &Row, value: impl Fn(i32, i32) -> i32) -> Rc<Row> {
        self.row(
            #[inline(always)]
            move |lane| value(a.0[lane], b.0[lane]),
        )
    }

    /// The mask that reads a cell as unsigned.
    fn mask(&self) -> u32 {
        u32::MAX >> self.unused_bits
    }

    /// Notes the faults of a shift, and gives the mask for its count.
    fn check_count(&mut self, count: &Row) -> i32 {
        let most = self.cells.bits() - 1;
        if self.machine().wide_shift == WideShift::Faults {
            self.fault = Some(self.row(|lane| -i32::from(count.0[lane] as u32 > most)));
        }
        most as i32
    }

    /// A double has the quotient of two cells so nearly that rounding it is exact.
    fn divide_single(&mut self, rounding: Rounding, dividend: &Row, by: &Row) -> Divided<Rc<Row>> {
        // Added to a whole number, this leaves it in the low bits, which needs no check of its range.
        const BIAS: f64 = 1.5 * (1_u64 << 52) as f64;
        let cell = |whole: f64| (whole + BIAS).to_bits() as i32;
        let least = self.cells.least() as i32;
        self.fault = Some(self.map(dividend, by, move |a, b| -i32::from((b == 0) | (a == least) & (b == -1))));
        let quotient = match rounding {
            Rounding::Floored => self.map(dividend, by, |a, b| cell((f64::from(a) / f64::from(b)).floor())),
            Rounding::Symmetric | Rounding::Unsigned => {
                self.map(dividend, by, |a, b| cell((f64::from(a) / f64::from(b)).trunc()))
            }
        };
        let multiple = self.map(&quotient, by, i32::wrapping_mul);
        Divided { quotient, remainder: self.map(dividend, &multiple, i32::wrapping_sub) }
    }

    /// No vector unit divides two cells by one, so this goes lane by lane.
    fn divide_double(&mut self, rounding: Rounding, dividend: &Double<Rc<Row>>, by: &Row) -> Divided<Rc<Row>> {
        let results: [(Divided<i64>, bool); LANES] = std::array::from_fn(|lane| {
            let double = Double { low: dividend.low.0[lane].into(), high: dividend.high.0[lane].into() };
            let divided = self.cells.divide(rounding, Dividend::Double(double), by.0[lane].into());
            (divided, self.cells.take_fault().is_some())
        });
        self.fault = Some(self.row(|lane| -i32::from(results[lane].1)));
        let quotient = self.row(|lane| results[lane].0.quotient as i32);
        Divided { quotient, remainder: self.row(|lane| results[lane].0.remainder as i32) }
    }
}

#[inline(always)]
fn fill(lanes: &mut [i32; LANES], value: impl Fn(usize) -> i32, unused_bits: u32) {
    if unused_bits == 0 {
        for (lane, cell) in lanes.iter_mut().enumerate() {
            *cell = value(lane);
        }
    } else {
        for (lane, cell) in lanes.iter_mut().enumerate() {
            *cell = value(lane).wrapping_shl(unused_bits).wrapping_shr(unused_bits);
        }
    }
}

impl Algebra for Lanes {
    type Cell = Rc<Row>;

    fn machine(&self) -> Machine {
        self.cells.machine()
    }

    fn literal(&mut self, value: i128) -> Rc<Row> {
        let value = value as i32;
        if let Some((_, row)) = self.constants.iter().find(|(known, _)| *known == value) {
            return row.clone();
        }
        let row = self.row(move |_| value);
        if self.constants.len() < SPARE_ROWS / 2 {
            self.constants.push((value, row.clone()));
        }
        row
    }

    fn binary(&mut self, operator: Operator, a: Rc<Row>, b: Rc<Row>) -> Rc<Row> {
        match operator {
            Operator::Add => self.map(&a, &b, i32::wrapping_add),
            Operator::Subtract => self.map(&a, &b, i32::wrapping_sub),
            Operator::Multiply => self.map(&a, &b, i32::wrapping_mul),
            Operator::And => self.map(&a, &b, |a, b| a & b),
            Operator::Or => self.map(&a, &b, |a, b| a | b),
            Operator::Xor => self.map(&a, &b, |a, b| a ^ b),
            Operator::Equal => self.map(&a, &b, |a, b| -i32::from(a == b)),
            Operator::Less => self.map(&a, &b, |a, b| -i32::from(a < b)),
            Operator::Below => self.map(&a, &b, |a, b| -i32::from((a as u32) < b as u32)),
        }
    }

    fn select(&mut self, flag: Rc<Row>, yes: Rc<Row>, no: Rc<Row>) -> Rc<Row> {
        let [flag, yes, no] = [&flag.0, &yes.0, &no.0];
        self.row(move |lane| no[lane] ^ (no[lane] ^ yes[lane]) & -i32::from(flag[lane] != 0))
    }

    fn halve(&mut self, value: Rc<Row>) -> Rc<Row> {
        self.map(&value, &value, |value, _| value >> 1)
    }

    fn shift_left(&mut self, value: Rc<Row>, count: Rc<Row>) -> Rc<Row> {
        let most = self.check_count(&count);
        self.map(&value, &count, move |value, count| value.wrapping_shl((count & most) as u32))
    }

    fn shift_right(&mut self, value: Rc<Row>, count: Rc<Row>) -> Rc<Row> {
        let most = self.check_count(&count);
        let mask = self.mask();
        self.map(&value, &count, move |value, count| (value as u32 & mask).wrapping_shr((count & most) as u32) as i32)
    }

    fn signed_product(&mut self, a: Rc<Row>, b: Rc<Row>) -> Double<Rc<Row>> {
        let bits = self.cells.bits();
        let high = self.map(&a, &b, move |a, b| i64::from(a).wrapping_mul(b.into()).wrapping_shr(bits) as i32);
        Double { low: self.binary(Operator::Multiply, a, b), high }
    }

    fn unsigned_product(&mut self, a: Rc<Row>, b: Rc<Row>) -> Double<Rc<Row>> {
        let bits = self.cells.bits();
        let mask = self.mask();
        let wide = move |cell: i32| u64::from(cell as u32 & mask);
        let high = self.map(&a, &b, move |a, b| wide(a).wrapping_mul(wide(b)).wrapping_shr(bits) as i32);
        Double { low: self.binary(Operator::Multiply, a, b), high }
    }

    fn divide(&mut self, rounding: Rounding, dividend: Dividend<Rc<Row>>, by: Rc<Row>) -> Divided<Rc<Row>> {
        match dividend {
            Dividend::Single(cell) => self.divide_single(rounding, &cell, &by),
            Dividend::Double(double) => self.divide_double(rounding, &double, &by),
        }
    }
}

impl Many for Lanes {
    fn is_zero(&self, cell: &Rc<Row>) -> bool {
        let lanes = &cell.0;
        lanes[0] == 0
            && self.backend.vectorised(
                #[inline(always)]
                || lanes.iter().fold(0, |any, lane| any | lane) == 0,
            )
    }

    fn is_same(a: &Rc<Row>, b: &Rc<Row>) -> bool {
        Rc::ptr_eq(a, b)
    }

    fn take_fault(&mut self) -> Option<Rc<Row>> {
        self.fault.take().filter(|fault| !self.is_zero(fault))
    }
}
