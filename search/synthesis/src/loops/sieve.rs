//! The expressions after a loop, all tried at once: a table gives those that turn a value into a probe's output.

use fearless_simd::Simd;
use forthwith_flow::{Law, Operator};
use forthwith_vector::{BLOCK, Backend, Lanes, Row, ones, with_lanes};

use super::circuit::Circuit;
use super::probes::{Example, PROBES, Probes};
use super::term::{A, Term, Token};
use super::terms::Terms;

/// A set of endings, one bit for each.
pub(super) type Endings = u64;

/// The table is indexed by a value's low bits. It is filled for a window of small values and for those that undo
/// common endings, so it admits some junk, and misses a large value that only a remainder would bring down.
const TABLE: usize = 1024;
const WINDOW: std::ops::Range<i32> = -64..448;
/// After so many endings, the rest of the room goes to those that map many values to the output, such as remainders.
const PLAIN_ENDINGS: usize = 40;
const MANY_VALUES: u32 = 24;

pub(super) struct Sieve {
    /// Terms of the loop's value, in slot [`A`], and of the inputs. The cheapest come first.
    pub endings: Vec<Term>,
    /// The cheapest few, which most loops are tried with alone.
    pub first: Endings,
    /// How many probes a loop must pass.
    pub probes: usize,
    tables: Box<[[Endings; TABLE]; PROBES]>,
}

impl Sieve {
    /// How many terms endings are chosen from.
    pub const CANDIDATES: usize = 512;
    pub const BYTES: u64 = (PROBES * TABLE * size_of::<Endings>()) as u64;

    /// Keeps the first of the terms that can give every probe's output. Tests are made to give 1 or 0.
    pub fn new(probes: &Probes, terms: &Terms, tests: bool) -> Sieve {
        // Tests come in pairs of opposites.
        let mut sieve = Sieve { first: if tests { 0x3ff } else { 0xf }, ..Sieve::uniform(0, PROBES) };
        let values: Vec<Vec<Row>> = probes.witnesses[..PROBES].iter().map(values_to_try).collect();
        let mut circuit = Circuit::new();
        for term in terms.iter().take(Sieve::CANDIDATES) {
            let ending = if tests { as_flag(term) } else { term.to_vec() };
            if sieve.endings.len() < Endings::BITS as usize {
                let trial = (&mut circuit, probes, &values[..]);
                with_lanes!(Backend::default(), BLOCK, |lanes| sieve.offer(lanes, ending, trial));
            }
        }
        sieve
    }

    /// A sieve that admits every value with the same endings.
    pub fn uniform(endings: Endings, probes: usize) -> Sieve {
        let tables = vec![[endings; TABLE]; PROBES].try_into().expect("there is a table for each probe");
        Sieve { endings: Vec::new(), first: endings, probes, tables }
    }

    /// The endings that may give the probe's output from this value.
    #[inline(always)]
    pub fn admits(&self, probe: usize, value: i32) -> Endings {
        self.tables[probe % PROBES][value as usize % TABLE]
    }

    #[inline(always)]
    fn offer<S: Simd>(&mut self, lanes: Lanes<S>, ending: Term, trial: (&mut Circuit, &Probes, &[Vec<Row>])) {
        let (circuit, probes, values) = trial;
        circuit.clear();
        let (result, mut hits, mut output) = (circuit.add(lanes, &ending), Vec::new(), Row::ZERO);
        let least = if self.endings.len() < PLAIN_ENDINGS { 1 } else { MANY_VALUES };
        for (probe, rows) in values.iter().enumerate() {
            probes.load(&mut circuit.cells[..], |_| probe);
            lanes.fill(&mut output, probes.witnesses[probe].output);
            let mut count = 0;
            for row in rows {
                lanes.copy(&mut circuit.cells[usize::from(A)], row);
                circuit.run(u64::MAX);
                let equal = lanes.equal(&circuit.cells[result], &output) & !circuit.faults[result];
                count += equal.count_ones();
                hits.push((probe, row, equal));
            }
            if count < if probe == 0 { least } else { 1 } {
                return;
            }
        }
        for (probe, row, equal) in hits {
            ones(equal).for_each(|lane| self.tables[probe][row.0[lane] as usize % TABLE] |= 1 << self.endings.len());
        }
        self.endings.push(ending);
    }
}

fn as_flag(test: &[Token]) -> Term {
    let zero = Token::Apply(Operator::IsZero);
    match test.last() {
        Some(Token::Apply(operator)) if operator.obeys(Law::Flag) => test.to_vec(),
        _ => [test, &[zero, zero]].concat(),
    }
}

fn values_to_try(probe: &Example) -> Vec<Row> {
    use Operator::{Add, Div, Mul, Sub, Xor};
    let output = probe.output;
    let mut values: Vec<i32> = WINDOW.collect();
    values.extend([output.wrapping_neg(), output.saturating_abs().isqrt()]);
    for other in [1, 2, 3].into_iter().chain(probe.inputs) {
        let undone = [Add, Sub, Mul, Div, Xor].map(|operator| operator.value(&[output, other]));
        values.extend(undone.into_iter().flatten());
        values.extend([other.wrapping_sub(output), output.wrapping_mul(other).wrapping_add(1)]);
    }
    let row = |values: &[i32]| Row(std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(output)));
    values.chunks(BLOCK).map(row).collect()
}
