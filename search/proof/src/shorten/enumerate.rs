//! The shortest straight run that is proved to do what some words do.
//!
//! Candidates are tried by length, on one sample. The few that pass it meet the other samples, and then the prover,
//! whose counterexamples become samples in turn.

use forthwith_language::Stop;
use forthwith_standard::source::Term;
use forthwith_standard::{Code, Fixed, Interpreter, Machine, Width};

use super::moves::{Move, Stacks, alphabets};
use super::{Rules, compiled};
use crate::trials::Trials;
use crate::{Pair, Verdict};

const SAMPLES: usize = 24;
const SAMPLE_STEPS: u32 = 5_000;
/// The most candidates that go to the prover, and the most of them that it may leave undecided.
const MOST_PROOFS: usize = 40;
const MOST_UNDECIDED: usize = 2;
/// The most numbers that are made from the words, besides their own.
const MOST_NUMBERS: usize = 12;
/// No word changes the depth by more than this.
const STRIDE: usize = 2;

struct Sample {
    cells: Fixed,
    inputs: Vec<i64>,
    /// `None` for a fault.
    outputs: Option<Vec<i64>>,
}

impl Sample {
    /// Exact cells are sampled as 64 bits, which can lose a replacement but never lets a wrong one by.
    fn of(code: &Code, machine: Machine, inputs: &[i64]) -> Option<Sample> {
        let cells = Fixed::new(machine).or(Fixed::new(Machine { width: Width::Bits(64), ..machine }))?;
        let inputs: Vec<i64> = inputs.iter().map(|&input| cells.wrap(input)).collect();
        let outputs = match Interpreter::new(code, cells).run(&inputs, SAMPLE_STEPS) {
            Err(fault) if fault.is_undecided() => return None,
            outcome => outcome.ok().map(<[i64]>::to_vec),
        };
        Some(Sample { cells, inputs, outputs })
    }

    fn is_passed_by(&self, moves: &[Move], stacks: &mut Stacks) -> bool {
        let mut cells = self.cells;
        stacks.data.clone_from(&self.inputs);
        stacks.returns.clear();
        let has_result = moves.iter().all(|each| each.make(&mut cells, stacks));
        self.outputs.as_ref() == has_result.then_some(&stacks.data)
    }
}

struct Enumeration<'a> {
    code: Code,
    rules: &'a Rules,
    stop: &'a Stop,
    /// What candidates must make of the sample on which they are grown.
    cells: Fixed,
    goal: Vec<i64>,
    /// The stacks after each move of the candidate, from the start on.
    trail: Vec<Stacks>,
    candidate: Vec<Move>,
    /// The one that refuted a candidate last comes first.
    samples: Vec<Sample>,
    scratch: Stacks,
    proofs: usize,
    undecided: usize,
}

/// Fewer words than these that do the same under the rules, and take no more cells.
pub(super) fn shortest(words: &str, barred: &[String], rules: &Rules, stop: &Stop) -> Option<Vec<Term>> {
    let (code, inputs) = compiled(words)?;
    let machines = rules.machines(true);
    let ranges = vec![Pair::all_cells(machines[0]); inputs];
    let mut trials = Trials::new(&ranges, std::slice::from_ref(&code));
    // Cells that differ in many bits tell the most, but a shift or a loop may need small ones.
    let mut starts = [1 << 14, 1 << 14, 60, 60, 14, 14, 14, 14].into_iter().map(|most| trials.small(most));
    let (start, goal) = starts.find_map(|inputs| {
        let sample = Sample::of(&code, machines[0], &inputs)?;
        let goal = sample.outputs.clone()?;
        Some((sample, goal))
    })?;
    let sample = |&machine: &Machine| Sample::of(&code, machine, &trials.mixed());
    let samples = machines.iter().cycle().take(SAMPLES).filter_map(sample).collect();

    let terms: Vec<Term> = words.split_whitespace().filter_map(Term::parse).collect();
    let alphabets = alphabets(&terms, inputs, &numbers(&code, machines[0], &terms, inputs), barred);
    let longest = code.words().checked_sub(1)?;
    let mut enumeration = Enumeration {
        code,
        rules,
        stop,
        cells: start.cells,
        goal,
        trail: vec![Stacks { data: start.inputs, returns: Vec::new() }],
        candidate: Vec::new(),
        samples,
        scratch: Stacks::default(),
        proofs: 0,
        undecided: 0,
    };
    for length in 0..=longest.min(u64::BITS as usize) {
        enumeration.trail.push(Stacks::default());
        let is_affordable = |moves: &&Vec<Move>| (moves.len() as u64).saturating_pow(length as u32) <= rules.breadth;
        if alphabets.iter().filter(is_affordable).any(|moves| enumeration.extend(moves, length)) {
            return Some(enumeration.terms());
        }
    }
    None
}

/// Numbers that a replacement may need. On inputs of 0, 1 and -1, a sum, a product and a mask show their constants.
fn numbers(code: &Code, machine: Machine, terms: &[Term], inputs: usize) -> Vec<i128> {
    let shown = [0, 1, -1].into_iter().filter_map(|input| Sample::of(code, machine, &vec![input; inputs])?.outputs);
    let shown = shown.flatten().map(i128::from).flat_map(|value| [value.abs(), value]);
    let own = terms.iter().filter_map(|term| if let Term::Number(value) = term { Some(*value) } else { None });
    let mut numbers = Vec::new();
    for number in [0, 1, -1].into_iter().chain(shown).chain(own.flat_map(|value| [value + 1, value - 1])) {
        numbers.extend((i64::try_from(number).is_ok() && !numbers.contains(&number)).then_some(number));
    }
    numbers.truncate(MOST_NUMBERS);
    numbers
}

impl Enumeration<'_> {
    fn terms(&self) -> Vec<Term> {
        self.candidate.iter().flat_map(|each| each.terms()).collect()
    }

    /// Tries each way to add exactly this many words. True when the candidate is then proved.
    fn extend(&mut self, moves: &[Move], words: usize) -> bool {
        let made = self.candidate.len();
        let Stacks { data, returns } = &self.trail[made];
        if words == 0 {
            return *data == self.goal && self.passes_the_samples() && self.is_proved();
        }
        if self.stop.is_set() || self.proofs >= MOST_PROOFS || self.undecided >= MOST_UNDECIDED {
            return false;
        }
        let depths = [data.len(), returns.len()];
        for &each in moves {
            let Some(left) = words.checked_sub(each.words()) else { continue };
            let can_end = |[data, returns]: [usize; 2]| data.abs_diff(self.goal.len()).max(returns) <= STRIDE * left;
            if !each.depths_after(depths).is_some_and(can_end) {
                continue;
            }
            let (before, after) = self.trail.split_at_mut(made + 1);
            after[0].set(&before[made]);
            if each.make(&mut self.cells, &mut after[0]) {
                self.candidate.push(each);
                if self.extend(moves, left) {
                    return true;
                }
                self.candidate.pop();
            }
        }
        false
    }

    fn passes_the_samples(&mut self) -> bool {
        let failed = self.samples.iter().position(|sample| !sample.is_passed_by(&self.candidate, &mut self.scratch));
        failed.inspect(|&index| self.samples.swap(0, index)).is_none()
    }

    fn is_proved(&mut self) -> bool {
        let Some((candidate, _)) = compiled(&Term::join(&self.terms())) else { return false };
        self.proofs += 1;
        match self.rules.objection([self.code.clone(), candidate], self.trail[0].data.len(), self.stop) {
            None => return true,
            Some((machine, Verdict::Different(inputs))) => {
                self.samples.extend(Sample::of(&self.code, machine, &inputs))
            }
            Some(_) => self.undecided += 1,
        }
        false
    }
}
