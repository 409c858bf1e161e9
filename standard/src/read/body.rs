//! Compiles the built-in words of one definition: those of the stacks, and the control structures.

use crate::code::Spelt;
use crate::effect::return_depths;
use crate::{Definition, Instruction, Label, Primitive};

use Instruction::{Apply, CopyReturn, FromReturn, Jump, JumpIfZero, JumpUnlessZero, Literal, Throw, ToReturn};
use Primitive::*;

/// The target of a jump until the word that ends its structure is read.
const UNKNOWN: usize = usize::MAX;

/// `2>R`, and so also `DO`: the index is on top of the limit.
const PAIR_TO_RETURN: &[Instruction] = &[Apply(Swap), ToReturn, ToReturn];
const UNLOOP: &[Instruction] = &[FromReturn, FromReturn, Apply(TwoDrop)];

/// Adds 1 to the index, and leaves whether it has reached the limit.
const COUNT: &[Instruction] = &[FromReturn, Apply(Increment), CopyReturn(0), Apply(Over), ToReturn, Apply(Equal)];

/// Adds a step to the index, and leaves whether that crossed the boundary just below the limit. With `d` for the old
/// index less the limit, it did if `d + step` and `step` both have another sign than `d`.
#[rustfmt::skip]
const COUNT_BY_STEP: &[Instruction] = &[
    FromReturn, Apply(TwoDup), Apply(Add), CopyReturn(0), Apply(Swap), ToReturn, Apply(Subtract), // step d
    Apply(TwoDup), Apply(Add), Apply(Over), Apply(Xor), Apply(RotBack), Apply(Xor), Apply(And), Apply(IsNegative),
];

/// The instructions of a built-in word that has no jump.
pub(crate) fn straight(key: &str) -> Option<Vec<Instruction>> {
    let instructions: &[Instruction] = match key {
        "TRUE" => &[Literal(-1)],
        "FALSE" => &[Literal(0)],
        "BL" => &[Literal(32)],
        "CHARS" => &[],
        "CHAR+" => &[Apply(Increment)],
        "CELL" => &[Literal(1), Apply(Cells)],
        "PICK" => &[Instruction::Pick],
        "ROLL" => &[Instruction::Roll],
        "DEPTH" => &[Instruction::Depth],
        ">R" => &[ToReturn],
        "R>" => &[FromReturn],
        "R@" | "I" => &[CopyReturn(0)],
        "J" => &[CopyReturn(2)],
        "K" => &[CopyReturn(4)],
        "RDROP" => &[FromReturn, Apply(Drop)],
        "2>R" => PAIR_TO_RETURN,
        "2R>" => &[FromReturn, FromReturn, Apply(Swap)],
        "2R@" => &[CopyReturn(1), CopyReturn(0)],
        "UNLOOP" | "2RDROP" => UNLOOP,
        "ABORT" => &[Literal(-1), Throw],
        _ => &[Apply(Primitive::from_name(key)?)],
    };
    Some(instructions.to_vec())
}

/// An entry of the control-flow stack.
#[derive(Clone)]
enum Open {
    /// The jump of an `IF`, `ELSE`, `WHILE`, `OF` or `AHEAD`.
    Forward(usize),
    /// The place of a `BEGIN`.
    Backward(usize),
    /// The start of a counted loop's body, and the jumps out of it.
    Do { start: usize, exits: Vec<usize> },
    /// The jumps of a `CASE`'s `ENDOF`s.
    Case(Vec<usize>),
}

/// A definition that is being compiled.
#[derive(Default)]
pub(super) struct Body {
    definition: Definition,
    /// Each entry, with the word that made it.
    open: Vec<(Open, Label)>,
    exits: Vec<usize>,
    /// The last place that a jump can land on.
    landing: usize,
    /// Where the last `?DUP` begins and ends.
    dup_if_nonzero: Option<(usize, usize)>,
}

impl Body {
    fn here(&self) -> usize {
        self.definition.instructions.len()
    }

    fn emit(&mut self, instructions: &[Instruction]) {
        self.definition.instructions.extend(instructions);
        self.definition.labels.resize(self.here(), None);
    }

    /// Emits a jump whose target is yet to come, and says where it is.
    fn emit_forward(&mut self, jump: fn(usize) -> Instruction) -> usize {
        self.emit(&[jump(UNKNOWN)]);
        self.here() - 1
    }

    fn land(&mut self, jump: usize) {
        self.landing = self.here();
        self.definition.instructions[jump] = self.definition.instructions[jump].retarget(self.landing);
    }

    /// Adds one word, which `compile` turns into instructions.
    fn word<T>(&mut self, label: &Label, spelt: Spelt, compile: impl FnOnce(&mut Body) -> T) -> T {
        let start = self.here();
        let compiled = compile(self);
        if let Some(first) = self.definition.labels.get_mut(start) {
            *first = Some(label.clone());
        }
        self.definition.spelling.push(spelt);
        compiled
    }

    /// Adds a word that has no jump.
    pub fn add(&mut self, label: &Label, spelt: Spelt, instructions: &[Instruction]) {
        self.word(label, spelt, |body| body.emit(instructions));
    }

    /// Adds `ABORT"`, whose whole text is in the label.
    pub fn add_abort(&mut self, label: &Label) {
        self.word(label, Spelt::Word(label.word.clone()), |body| {
            let jump = body.emit_forward(JumpIfZero);
            body.emit(&[Literal(-2), Throw]);
            body.land(jump);
        });
    }

    /// Adds a word that has jumps. `None` if it is no such word; an error if it fits no open structure.
    pub fn add_control(&mut self, label: &Label, key: &str) -> Option<Result<(), String>> {
        let fits = self.word(label, Spelt::Word(label.word.clone()), |body| body.control(label, key));
        if fits.is_none() {
            self.definition.spelling.pop();
        }
        Some(fits?.map_err(|opener| format!("`{}` has no `{opener}` to match it", label.word)))
    }

    fn control(&mut self, label: &Label, key: &str) -> Option<Result<(), &'static str>> {
        let opened = match key {
            "IF" => Open::Forward(self.branch()),
            "AHEAD" => Open::Forward(self.emit_forward(Jump)),
            "BEGIN" => {
                self.landing = self.here();
                Open::Backward(self.landing)
            }
            "DO" => self.begin_counting(None),
            "?DO" => self.begin_counting(Some(Unequal)),
            "+DO" => self.begin_counting(Some(Greater)),
            "U+DO" => self.begin_counting(Some(Above)),
            "CASE" => Open::Case(Vec::new()),
            "OF" => {
                self.emit(&[Apply(Over), Apply(Equal)]);
                let jump = self.emit_forward(JumpIfZero);
                self.emit(&[Apply(Drop)]);
                Open::Forward(jump)
            }
            "EXIT" => {
                let jump = self.emit_forward(Jump);
                self.exits.push(jump);
                return Some(Ok(()));
            }
            "?DUP" => {
                let start = self.here();
                self.emit(&[Apply(Dup), JumpIfZero(start + 3), Apply(Dup)]);
                self.dup_if_nonzero = Some((start, self.here()));
                return Some(Ok(()));
            }
            "THROW" => {
                self.emit(&[Apply(Dup), JumpIfZero(self.here() + 3), Throw, Apply(Drop)]);
                return Some(Ok(()));
            }
            "ELSE" => return Some(self.otherwise(label)),
            "THEN" | "ENDIF" => return Some(self.take_forward("IF").map(|jump| self.land(jump))),
            "UNTIL" => return Some(self.jump_back(Body::branch)),
            "AGAIN" => return Some(self.jump_back(|body| body.emit_forward(Jump))),
            "WHILE" => return Some(self.test_in_loop(label)),
            "REPEAT" => return Some(self.repeat()),
            "LOOP" => return Some(self.end_counting(COUNT)),
            "+LOOP" => return Some(self.end_counting(COUNT_BY_STEP)),
            "LEAVE" => return Some(self.leave()),
            "ENDOF" => return Some(self.end_of()),
            "ENDCASE" => return Some(self.end_case()),
            _ => return None,
        };
        self.open.push((opened, label.clone()));
        Some(Ok(()))
    }

    /// Emits the jump on false of `IF`, `WHILE` or `UNTIL`, and says where it is. After `?DUP` or `?DUP 0=`, the test
    /// takes the place of the one in `?DUP`, so that each instruction has one depth of the stack.
    fn branch(&mut self) -> usize {
        let Some((start, end)) = self.dup_if_nonzero.take().filter(|&(start, _)| self.landing <= start) else {
            return self.emit_forward(JumpIfZero);
        };
        let (fused, jump): (&[Instruction], usize) = match self.definition.instructions[end..] {
            [] => (&[JumpUnlessZero(end + 1), Apply(Drop), Jump(UNKNOWN)], end),
            [Apply(IsZero)] => (&[JumpUnlessZero(UNKNOWN), Apply(Drop)], start + 1),
            _ => return self.emit_forward(JumpIfZero),
        };
        self.definition.instructions.truncate(start + 1);
        self.definition.labels.truncate(start + 1);
        self.emit(fused);
        self.landing = self.here();
        jump
    }

    fn take_forward(&mut self, opener: &'static str) -> Result<usize, &'static str> {
        if let Some((Open::Forward(jump), _)) = self.open.pop() { Ok(jump) } else { Err(opener) }
    }

    fn otherwise(&mut self, label: &Label) -> Result<(), &'static str> {
        let on_false = self.take_forward("IF")?;
        let to_end = self.emit_forward(Jump);
        self.land(on_false);
        self.open.push((Open::Forward(to_end), label.clone()));
        Ok(())
    }

    fn jump_back(&mut self, emit_jump: fn(&mut Body) -> usize) -> Result<(), &'static str> {
        let Some((Open::Backward(start), _)) = self.open.pop() else { return Err("BEGIN") };
        let jump = emit_jump(self);
        self.definition.instructions[jump] = self.definition.instructions[jump].retarget(start);
        Ok(())
    }

    fn test_in_loop(&mut self, label: &Label) -> Result<(), &'static str> {
        let Some((Open::Backward(_), _)) = self.open.last() else { return Err("BEGIN") };
        let jump = self.branch();
        self.open.insert(self.open.len() - 1, (Open::Forward(jump), label.clone()));
        Ok(())
    }

    fn repeat(&mut self) -> Result<(), &'static str> {
        self.jump_back(|body| body.emit_forward(Jump))?;
        self.take_forward("WHILE").map(|jump| self.land(jump))
    }

    /// `enters` compares the limit with the index, for a loop that may run no turn at all.
    fn begin_counting(&mut self, enters: Option<Primitive>) -> Open {
        let mut exits = Vec::new();
        if let Some(comparison) = enters {
            self.emit(&[Apply(TwoDup), Apply(comparison), JumpUnlessZero(self.here() + 5), Apply(TwoDrop)]);
            exits.push(self.emit_forward(Jump));
        }
        self.emit(PAIR_TO_RETURN);
        Open::Do { start: self.here(), exits }
    }

    fn end_counting(&mut self, count: &[Instruction]) -> Result<(), &'static str> {
        let Some((Open::Do { start, exits }, _)) = self.open.pop() else { return Err("DO") };
        self.emit(count);
        self.emit(&[JumpIfZero(start)]);
        self.emit(UNLOOP);
        exits.into_iter().for_each(|jump| self.land(jump));
        Ok(())
    }

    fn leave(&mut self) -> Result<(), &'static str> {
        self.emit(UNLOOP);
        let jump = self.emit_forward(Jump);
        for (open, _) in self.open.iter_mut().rev() {
            if let Open::Do { exits, .. } = open {
                exits.push(jump);
                return Ok(());
            }
        }
        Err("DO")
    }

    fn end_of(&mut self) -> Result<(), &'static str> {
        let on_other = self.take_forward("OF")?;
        let to_end = self.emit_forward(Jump);
        self.land(on_other);
        let Some((Open::Case(ends), _)) = self.open.last_mut() else { return Err("CASE") };
        ends.push(to_end);
        Ok(())
    }

    fn end_case(&mut self) -> Result<(), &'static str> {
        let Some((Open::Case(ends), _)) = self.open.pop() else { return Err("CASE") };
        self.emit(&[Apply(Drop)]);
        ends.into_iter().for_each(|jump| self.land(jump));
        Ok(())
    }

    /// `CS-ROLL`, or with `copies` `CS-PICK`, which takes only a `BEGIN`. False if there is no such entry.
    pub fn reach_control(&mut self, below: usize, copies: bool) -> bool {
        let Some(index) = self.open.len().checked_sub(below.saturating_add(1)) else { return false };
        let entry = match &self.open[index] {
            entry @ (Open::Backward(_), _) if copies => entry.clone(),
            _ if copies => return false,
            _ => self.open.remove(index),
        };
        self.open.push(entry);
        let word = if copies { "CS-PICK" } else { "CS-ROLL" };
        self.definition.spelling.push(Spelt::Word(format!("[ {below} {word} ]")));
        true
    }

    /// The finished definition, or the word that is at fault and what is wrong with it.
    pub fn finish(mut self, name: String) -> Result<Definition, (Label, &'static str)> {
        if let Some((_, label)) = self.open.pop() {
            return Err((label, "is still open at the end of the definition"));
        }
        std::mem::take(&mut self.exits).into_iter().for_each(|jump| self.land(jump));
        if let Err(index) = return_depths(&self.definition.instructions) {
            let label = self.definition.label_of(index).cloned().unwrap_or(Label { place: 1, word: name });
            return Err((
                label,
                "finds or leaves the return stack unbalanced: a definition may use only its own cells",
            ));
        }
        Ok(Definition { name, ..self.definition })
    }
}
