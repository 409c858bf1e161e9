//! Standard Forth, word by word. Its cells may be wider than 32 bits, its true is -1, its `IF` jumps on zero, and its
//! division may round down, so each of those is mended.
//!
//! Jumps become the usual control words where they nest. `CS-ROLL` serves where they cross.

use super::names::{fill, heading, identifier, parameters};
use super::{Export, ExportError, Language};
use crate::effect::{fixed_depths, reached};
use forthwith_language::{Op, Word};

const LINE_WIDTH: usize = 72;

/// Each helper calls only those before it. They are written for 32 bits.
const HELPERS: [(&str, &str); 4] = [
    ("WRAP", "\\ Wraps to a 32-bit signed integer.\n: WRAP ( n -- n' )  $80000000 + $FFFFFFFF AND $80000000 - ;"),
    (
        "QUOT-REM",
        "\\ Divides 32-bit integers, truncating toward zero.
: QUOT-REM ( a b -- quotient remainder )
  DUP 0= IF -10 THROW THEN
  OVER -2147483648 = OVER -1 = AND IF -11 THROW THEN
  >R S>D R> SM/REM SWAP ;",
    ),
    ("QUOT", ": QUOT ( a b -- quotient )  QUOT-REM DROP ;"),
    ("REM", ": REM ( a b -- remainder )  QUOT-REM NIP ;"),
];

pub(super) fn file(export: &Export, ops: &[Op], bits: u32) -> Result<String, ExportError> {
    // A stray jump is named by its place before any loop is turned.
    reached(ops)?;
    let turned = std::iter::successors(Some(ops.to_vec()), |ops| turn_a_loop(ops)).last().unwrap_or_default();
    let mut writer = Writer {
        ops: &turned,
        reached: reached(&turned)?,
        open: Vec::new(),
        words: Vec::new(),
        lines: Vec::new(),
        depth: 0,
    };
    writer.write();
    let mut definition = format!(": {}", identifier(export.name, Some(Language::Forth)).to_ascii_uppercase());
    // Forth can run a program with no fixed effect, too. It only gets no stack comment.
    if let Ok([Some(inputs), .., Some(outputs)] | [Some(inputs @ outputs)]) =
        fixed_depths(ops, export.inputs).as_deref()
    {
        let results = (1..=*outputs).map(|number| if *outputs == 1 { "result".into() } else { format!("r{number}") });
        let cells: Vec<_> =
            parameters(export.comment, *inputs).into_iter().chain(["--".into()]).chain(results).collect();
        definition += &format!(" ( {} )", cells.join(" "));
    }
    let calls = |name: &str| writer.lines.iter().any(|line| line.split(' ').any(|word| word == name));
    let is_used = |name: &str| calls(name) || (name == "QUOT-REM" && (calls("QUOT") || calls("REM")));
    let sized = |helper: &str| {
        let sign = 1_u64 << (bits - 1);
        let helper = helper.replace("32-bit", &format!("{bits}-bit")).replace("-2147483648", &format!("-{sign}"));
        helper.replace("$80000000", &format!("${sign:X}")).replace("$FFFFFFFF", &format!("${:X}", sign - 1 + sign))
    };
    let helpers = HELPERS.iter().filter(|(name, _)| is_used(name)).map(|(_, helper)| sized(helper) + "\n\n");
    let mut lines: Vec<_> = heading(export).iter().map(|line| format!("\\ {line}")).collect();
    lines.push(definition);
    lines.extend(writer.lines.iter().cloned());
    Ok(helpers.chain([lines.join("\n") + " ;\n"]).collect())
}

/// Finds a loop that is entered by a jump to the test at its end, and puts the test first, where `WHILE` has it.
fn turn_a_loop(ops: &[Op]) -> Option<Vec<Op>> {
    ops.iter().enumerate().find_map(|(entry, op)| {
        let (body, &Op::Goto(test)) = (entry + 1, op) else { return None };
        let end = (test..ops.len()).find(|&index| ops[index].target().is_some())?;
        let hindering =
            ops.iter().filter_map(|op| op.target()).filter(|&to| to == body || (test + 1..=end).contains(&to));
        if test <= body || ops[end] != Op::If(body) || hindering.count() > 1 {
            return None;
        }
        let moved = |index: usize| match index {
            _ if index <= entry => index,
            _ if index < test => index + end - test + 1,
            _ if index == test => entry,
            _ => index + 1,
        };
        let parts = [&ops[..entry], &ops[test..=end], &[Op::Goto(end + 1)], &ops[body..test], &[*op], &ops[end + 1..]];
        Some(parts.concat().into_iter().map(|op| op.retarget(moved)).collect())
    })
}

/// A jump whose one end has been written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    /// A jump forward to this instruction.
    Forward(usize),
    /// A `BEGIN` for the jump at this instruction.
    Backward(usize),
}

struct Writer<'a> {
    ops: &'a [Op],
    reached: Vec<bool>,
    /// Mirrors the control-flow stack of the Forth that compiles the text.
    open: Vec<Open>,
    /// The line being written.
    words: Vec<String>,
    lines: Vec<String>,
    /// How far that line is indented.
    depth: usize,
}

impl Writer<'_> {
    fn jumps_to(&self, target: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.ops.len()).filter(move |&from| self.reached[from] && self.ops[from].target() == Some(target))
    }

    /// The instruction at this index, if only the one before it leads there.
    fn next_in_line(&self, index: usize) -> Option<Op> {
        self.ops.get(index).copied().filter(|_| self.jumps_to(index).next().is_none())
    }

    fn write(&mut self) {
        let mut index = 0;
        while index < self.ops.len() {
            self.land(index);
            index += if self.reached[index] { self.instruction(index) } else { 1 };
        }
        self.land(index);
        self.end_line();
    }

    fn end_line(&mut self) {
        let lines = fill(self.words.iter().map(String::as_str), LINE_WIDTH);
        self.words.clear();
        let opens = |line: &str| matches!(line.rsplit(' ').next(), Some("IF" | "AHEAD" | "ELSE" | "BEGIN" | "WHILE"));
        let closes = |line: &str| {
            matches!(line.rsplit(' ').next(), Some("THEN" | "ELSE" | "UNTIL" | "AGAIN" | "WHILE" | "REPEAT"))
        };
        for line in lines {
            self.depth = self.depth.saturating_sub(closes(&line).into());
            self.lines.push(format!("{}{line}", "  ".repeat(1 + self.depth.min(LINE_WIDTH / 4))));
            self.depth += usize::from(opens(&line));
        }
    }

    /// Writes the ends of the jumps that lead to this instruction.
    fn land(&mut self, index: usize) {
        while self.open.contains(&Open::Forward(index)) {
            self.end_line();
            self.close(Open::Forward(index), "THEN");
        }
        for from in self.jumps_to(index).rev().filter(|&from| from >= index).collect::<Vec<_>>() {
            self.end_line();
            self.words.push("BEGIN".into());
            self.end_line();
            self.open.push(Open::Backward(from));
        }
    }

    /// Ends the line with a word that takes this entry from the control-flow stack.
    fn close(&mut self, entry: Open, word: &str) {
        if let Some(position) = self.open.iter().rposition(|open| *open == entry) {
            self.open.remove(position);
            let above = self.open.len() - position;
            self.words.extend((above > 0).then(|| format!("[ {above} CS-ROLL ]")));
        }
        self.words.push(word.into());
        self.end_line();
    }

    /// Writes the instruction, and any after it that make one phrase with it. Returns how many that is.
    fn instruction(&mut self, index: usize) -> usize {
        let is_tested = matches!(self.next_in_line(index + 1), Some(Op::If(_)));
        match self.ops[index] {
            Op::Const(value) => self.words.push(value.to_string()),
            Op::Word(word @ (Word::Gt | Word::Lt | Word::Eq | Word::IsZero | Word::IsPos | Word::IsNeg)) => {
                self.words.push(word.name().into());
                self.words.extend((!is_tested).then(|| "NEGATE".into()));
            }
            Op::Word(word) => {
                self.words.push(spelling(word).into());
                self.words.extend((wraps(word) && !self.is_wrapped_later(index + 1)).then(|| "WRAP".into()));
            }
            Op::If(target) => match self.next_in_line(index + 1) {
                // A jump over a jump is one jump on zero, which is what Forth has.
                Some(Op::Goto(onward)) if target == index + 2 => {
                    self.jump_on_zero(index + 1, onward);
                    return 2;
                }
                _ => {
                    if self.words.pop_if(|last| last == "0=").is_none() {
                        self.words.push("0=".into());
                    }
                    self.jump_on_zero(index, target);
                }
            },
            Op::Goto(target) => self.jump(index, target),
            Op::Call(_) => {}
        }
        1
    }

    /// Whether the top cell goes straight into another sum or product.
    fn is_wrapped_later(&self, index: usize) -> bool {
        match (self.next_in_line(index), self.next_in_line(index + 1)) {
            (Some(Op::Const(_)), Some(Op::Word(word))) => wraps(word) && word.takes() == 2,
            (Some(Op::Word(word)), _) => wraps(word),
            _ => false,
        }
    }

    fn jump_on_zero(&mut self, index: usize, target: usize) {
        if target <= index {
            self.end_line();
            return self.close(Open::Backward(index), "UNTIL");
        }
        if matches!(self.open.last(), Some(Open::Backward(end)) if *end < target) {
            self.end_line();
            self.words.push("WHILE".into());
            self.open.insert(self.open.len() - 1, Open::Forward(target));
            self.end_line();
        } else {
            self.words.push("IF".into());
            self.open.push(Open::Forward(target));
            self.end_line();
        }
    }

    fn jump(&mut self, index: usize, target: usize) {
        self.end_line();
        let next = Open::Forward(index + 1);
        let (closed, word, opened) = match self.open[..] {
            [.., before, last] if (before, last) == (next, Open::Backward(index)) => (2, "REPEAT", None),
            _ if target <= index => return self.close(Open::Backward(index), "AGAIN"),
            [.., last] if last == next => (1, "ELSE", Some(Open::Forward(target))),
            _ => (0, "AHEAD", Some(Open::Forward(target))),
        };
        self.open.truncate(self.open.len() - closed);
        self.words.push(word.into());
        self.end_line();
        self.open.extend(opened);
    }
}

fn wraps(word: Word) -> bool {
    matches!(word, Word::Neg | Word::Add | Word::Sub | Word::Mul | Word::Inc | Word::Dec)
}

fn spelling(word: Word) -> &'static str {
    match word {
        Word::RotBack => "ROT ROT",
        Word::Pick2 => "2 PICK",
        Word::Pick3 => "3 PICK",
        Word::Pick4 => "4 PICK",
        Word::Roll3 => "3 ROLL",
        Word::Roll4 => "4 ROLL",
        Word::Neg => "NEGATE",
        Word::Div => "QUOT",
        Word::Rem => "REM",
        Word::DivRem => "QUOT-REM",
        Word::Inc => "1+",
        Word::Dec => "1-",
        Word::Not => "INVERT",
        same => same.name(),
    }
}
