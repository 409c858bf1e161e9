//! Standard code in the paper's dialect, for a given width.
//!
//! That dialect has no return stack. A definition keeps those cells on the data stack, just below the deepest cell
//! that it reaches, and so needs one depth at each instruction that uses them.

use forthwith_language::text::shown;
use forthwith_language::{Gene, Genome, Listing, Op, Program, TextError, Word};

use super::bodies::{Body, body, body_after_literal};
use crate::effect::{Depths, return_depths};
use crate::{Algebra, Code, Definition, Fixed, Instruction, Machine, Primitive, read_words};

/// `>R S>D R> SM/REM`, which is how a portable program divides toward zero.
const SYMMETRIC_DIVISION: [Instruction; 4] = [
    Instruction::ToReturn,
    Instruction::Apply(Primitive::Widen),
    Instruction::FromReturn,
    Instruction::Apply(Primitive::SymmetricDivRem),
];

const TOO_LONG: &str = "is too long for the paper's dialect, whose jumps reach 127 bytes";
const NO_FIXED_EFFECT: &str = "needs the stack to have one depth there, whichever way leads to it";

/// The program in the paper's dialect. At the machine's width it leaves the same stack, and faults on the same
/// inputs, as long as it needs no more than that dialect's 16 cells.
pub fn to_listing(code: &Code, machine: Machine) -> Result<Listing, TextError> {
    let mut lowering = Lowering { machine, genome: Genome::default() };
    let program = lowering.program(code)?;
    Ok(Listing::new(&program, &lowering.genome))
}

/// What some instructions become.
#[derive(Default)]
struct Piece {
    /// Their own jumps count from the piece's start, and stay within it.
    ops: Vec<Op>,
    /// A jump after them, whose target is still an instruction of the definition.
    jump: Option<Op>,
}

/// An instruction, with what is known of its place.
struct Site<'a> {
    definition: &'a Definition,
    index: usize,
    /// The instructions from it on, up to where a jump lands.
    ahead: &'a [Instruction],
    depths: &'a Depths,
    has_return_cells: bool,
}

impl Site<'_> {
    /// The cells of the data stack that are above those of the return stack, before an instruction.
    fn cells_before(&self, index: usize) -> Result<usize, &'static str> {
        let span = self.depths.before[index].filter(|span| span.least == span.most).ok_or(NO_FIXED_EFFECT)?;
        Ok(self.depths.reach.saturating_add_signed(span.least))
    }
}

struct Lowering {
    machine: Machine,
    genome: Genome,
}

impl Lowering {
    fn program(&mut self, code: &Code) -> Result<Program, TextError> {
        let failure = |definition: &Definition, index: usize, cause: &str| {
            let label = definition.label_of(index);
            let word = label.map_or(&definition.name, |label| &label.word);
            TextError { line: label.map_or(1, |label| label.place), cause: format!("{} {cause}", shown(word)) }
        };
        let last = &code.definitions[code.start().definition];
        let depths = code.depths().ok_or_else(|| failure(last, 0, "begins a program that takes cells without end"))?;
        let mut bodies: Vec<Program> = Vec::new();
        for (definition, depths) in code.definitions.iter().zip(&depths) {
            let body = self.definition(definition, depths, &bodies);
            bodies.push(body.map_err(|(index, cause)| failure(definition, index, cause))?);
        }
        Ok(bodies.pop().unwrap_or_default())
    }

    /// The error is an instruction, and what is wrong with it.
    fn definition(
        &mut self,
        definition: &Definition,
        depths: &Depths,
        callees: &[Program],
    ) -> Result<Program, (usize, &'static str)> {
        let instructions = &definition.instructions;
        let return_cells = return_depths(instructions).map_err(|index| (index, NO_FIXED_EFFECT))?;
        let mut is_landing = vec![false; instructions.len() + 1];
        instructions.iter().filter_map(|each| each.target()).for_each(|target| is_landing[target] = true);
        let mut pieces: Vec<Piece> = instructions.iter().map(|_| Piece::default()).collect();
        let mut index = 0;
        while index < instructions.len() {
            let further = (index + 1..instructions.len()).take(SYMMETRIC_DIVISION.len());
            let ahead = &instructions[index..=index + further.take_while(|&next| !is_landing[next]).count()];
            let mut used = 1;
            if depths.before[index].is_some() {
                let site = Site { definition, index, ahead, depths, has_return_cells: return_cells[index] != Some(0) };
                (pieces[index], used) = self.piece(&site, callees).map_err(|cause| (index, cause))?;
            }
            index += used;
        }
        let plain = self.lay_out(&pieces, &is_landing, false);
        plain.or_else(|_| self.lay_out(&pieces, &is_landing, true)).map_err(|cause| (0, cause))
    }

    /// Joins the pieces. With `packs`, each stretch between jumps becomes a gene, which brings the jumps closer.
    fn lay_out(&mut self, pieces: &[Piece], is_landing: &[bool], packs: bool) -> Result<Program, &'static str> {
        let mut ops: Vec<Op> = Vec::new();
        let mut stretch: Vec<Op> = Vec::new();
        let mut starts = Vec::new();
        let mut jumps = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            starts.push(ops.len());
            append(&mut stretch, &piece.ops);
            if piece.jump.is_some() || is_landing[index + 1] || index + 1 == pieces.len() {
                if packs && stretch.len() > 1 {
                    stretch = vec![self.call(Program::assemble(&stretch).ok_or(TOO_LONG)?)?];
                }
                append(&mut ops, &std::mem::take(&mut stretch));
                jumps.extend(piece.jump.map(|_| ops.len()));
                ops.extend(piece.jump);
            }
        }
        starts.push(ops.len());
        jumps.into_iter().for_each(|jump| ops[jump] = ops[jump].retarget(|target| starts[target]));
        let program = Program::assemble(&ops).ok_or(TOO_LONG)?;
        self.genome.expanded_length(&program).map(|_| program).map_err(|_| TOO_LONG)
    }

    /// The call of a gene with this body.
    fn call(&mut self, body: Program) -> Result<Op, &'static str> {
        let known = self.genome.genes().iter().position(|gene| gene.body == body).map(|index| index as u8);
        let name = format!("PART{}", self.genome.genes().len());
        known.map_or_else(|| self.genome.push(Gene { name, body }).map_err(|_| TOO_LONG), Ok).map(Op::Call)
    }

    /// What the instruction at a site becomes, and how many instructions that covers.
    fn piece(&mut self, site: &Site, callees: &[Program]) -> Result<(Piece, usize), &'static str> {
        use Instruction::*;
        let straight = |ops, used| Ok((Piece { ops, jump: None }, used));
        let jumping = |ops, jump, used| Ok((Piece { ops, jump: Some(jump) }, used));
        if site.ahead.starts_with(&SYMMETRIC_DIVISION) {
            return straight(paper("/% SWAP"), SYMMETRIC_DIVISION.len());
        }
        if let [Literal(value), Apply(word), ..] = *site.ahead
            && let Some(body) = body_after_literal(word, self.wrapped(value), self.machine)
        {
            return straight(self.ops(body)?, 2);
        }
        if let [Apply(word), next, ..] = *site.ahead
            && let Body::Test(text) = body(word, self.machine)
        {
            match next {
                Apply(Primitive::Negate) => return straight(paper(text), 2),
                JumpIfZero(target) => return jumping(paper(&negated(text)), Op::If(target), 2),
                JumpUnlessZero(target) => return jumping(paper(text), Op::If(target), 2),
                _ => {}
            }
        }
        match *site.ahead {
            [Literal(below @ 0..=127), Pick, ..] => return straight(pick(below as usize), 2),
            [Literal(below @ 0..=127), Roll, ..] => return straight(roll(below as usize), 2),
            _ => {}
        }
        match site.ahead[0] {
            Literal(value) => straight(number(self.wrapped(value)), 1),
            Apply(word) => straight(self.ops(body(word, self.machine))?, 1),
            Pick | Roll if site.has_return_cells => Err("needs a number before it, where the return stack is in use"),
            Pick => straight(vec![Op::Word(Word::Pick)], 1),
            Roll => straight(vec![Op::Word(Word::Roll)], 1),
            Depth => Err("has no counterpart in a function"),
            ToReturn => straight(bury(site.cells_before(site.index)? - 1), 1),
            FromReturn => straight(roll(site.cells_before(site.index)?), 1),
            CopyReturn(below) => straight(pick(site.cells_before(site.index)? + below), 1),
            Jump(target) => jumping(Vec::new(), Op::Goto(target), 1),
            JumpIfZero(target) => jumping(paper("0="), Op::If(target), 1),
            JumpUnlessZero(target) => jumping(Vec::new(), Op::If(target), 1),
            Call(callee) => {
                let body = callees.get(callee).ok_or("cannot be translated: write the recursion as a loop")?;
                straight(vec![self.call(body.clone())?], 1)
            }
            // A fault is a division by zero. What follows never runs, but keeps the depths in step.
            Throw | Stray => {
                let end = site.definition.instructions.len();
                let returns = return_depths(&site.definition.instructions).map_err(|_| NO_FIXED_EFFECT)?;
                let here = site.cells_before(site.index).unwrap_or(1) + returns[site.index].unwrap_or(0);
                let wanted = site.cells_before(end).unwrap_or(here);
                let mut ops = paper("CONST 0 /");
                ops.extend((wanted..here).map(|_| Op::Word(Word::Drop)).chain((here..wanted).map(|_| Op::Const(0))));
                jumping(ops, Op::Goto(end), 1)
            }
        }
    }

    fn wrapped(&self, value: i128) -> i128 {
        Fixed::new(self.machine).map_or(value, |mut arithmetic| arithmetic.literal(value).into())
    }

    fn ops(&mut self, body: Body) -> Result<Vec<Op>, &'static str> {
        Ok(match body {
            Body::Paper(text) => paper(&text),
            Body::Test(text) => paper(&format!("{text} NEG")),
            Body::Standard(text) => {
                let code = read_words(&text, self.machine).expect("the bodies of primitives are valid");
                let program = self.program(&code).map_err(|_| TOO_LONG)?;
                vec![self.call(program)?]
            }
        })
    }
}

fn append(ops: &mut Vec<Op>, more: &[Op]) {
    let start = ops.len();
    ops.extend(more.iter().map(|op| op.retarget(|target| start + target)));
}

fn paper(text: &str) -> Vec<Op> {
    Listing::parse(&format!(": BODY {text} ;")).expect("the bodies of primitives are valid").1.ops()
}

/// The opposite test, for a jump, to which any cell but 0 is true.
fn negated(test: &str) -> String {
    match test.strip_suffix("0=") {
        Some(rest) => rest.into(),
        None => format!("{test} 0="),
    }
}

/// Any number, by Horner's rule.
fn number(value: i128) -> Vec<Op> {
    const BASE: i8 = 64;
    if let Ok(small) = i8::try_from(value) {
        return vec![Op::Const(small)];
    }
    let digit = value.rem_euclid(BASE.into()) as i8;
    let borrows = digit >= BASE / 2;
    let mut ops = number(value.div_euclid(BASE.into()) + i128::from(borrows));
    ops.extend([Op::Const(BASE), Op::Word(Word::Mul)]);
    if digit != 0 {
        ops.extend([Op::Const(if borrows { digit - BASE } else { digit }), Op::Word(Word::Add)]);
    }
    ops
}

fn pick(below: usize) -> Vec<Op> {
    match [Word::Dup, Word::Over, Word::Pick2, Word::Pick3, Word::Pick4].get(below) {
        Some(&word) => vec![Op::Word(word)],
        None => [number(below as i128), vec![Op::Word(Word::Pick)]].concat(),
    }
}

fn roll(below: usize) -> Vec<Op> {
    match below.checked_sub(1).map(|index| [Word::Swap, Word::Rot, Word::Roll3, Word::Roll4].get(index)) {
        None => Vec::new(),
        Some(Some(&word)) => vec![Op::Word(word)],
        Some(None) => [number(below as i128), vec![Op::Word(Word::Roll)]].concat(),
    }
}

/// Moves the top cell under this many others.
fn bury(under: usize) -> Vec<Op> {
    if under == 2 { vec![Op::Word(Word::RotBack)] } else { roll(under).repeat(under) }
}
