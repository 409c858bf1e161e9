//! All that the command has replied. No input is asked twice.

use std::collections::BTreeMap;

use forthwith_forth::{Interpreter, Item, MAX_DEPTH, Task};
use forthwith_proto::printable;

use super::process::Process;
use crate::cli::output::cells;
use crate::error::Error;

pub type Inputs = Vec<i32>;

pub struct Replies {
    process: Process,
    /// `None` where the function is undefined.
    known: BTreeMap<Inputs, Option<Vec<i32>>>,
    /// The number of outputs, which the first reply with any has set.
    outputs: Option<usize>,
    /// The first reply that was not a line of outputs, for a message.
    first_other: Option<(Inputs, String)>,
}

impl Replies {
    pub fn new(process: Process) -> Replies {
        Replies { process, known: BTreeMap::new(), outputs: None, first_other: None }
    }

    pub async fn ask(&mut self, questions: impl IntoIterator<Item = Inputs>) -> Result<(), Error> {
        for inputs in questions {
            if !self.known.contains_key(&inputs) {
                let reply = self.process.ask(&inputs).await?;
                let outputs =
                    numbers(&reply).filter(|outputs| *self.outputs.get_or_insert(outputs.len()) == outputs.len());
                if outputs.is_none() && self.first_other.is_none() {
                    self.first_other = Some((inputs.clone(), reply));
                }
                self.known.insert(inputs, outputs);
            }
        }
        Ok(())
    }

    /// Asks about a line that the command was asked before, to see that it is a function and replies in step.
    pub async fn confirm(&mut self, inputs: &Inputs) -> Result<(), Error> {
        let reply = self.process.ask(inputs).await?;
        match self.outputs_of(inputs) {
            Some(before) if numbers(&reply).as_deref() != Some(before) => Err(Error::BadInput(format!(
                "--oracle: on the input `{}`, the command gave `{}` and later `{}`. It must be a function, and print one \
                 line for each that it reads",
                cells(inputs),
                cells(before),
                printable(&reply, 80)
            ))),
            _ => Ok(()),
        }
    }

    /// Refuses a command that has given no outputs at all.
    pub fn require_any(&self) -> Result<(), Error> {
        let Some((inputs, reply)) = self.first_other.as_ref().filter(|_| self.outputs.is_none()) else { return Ok(()) };
        Err(Error::BadInput(format!(
            "--oracle: none of {} replies is a line of 32-bit integers. On the input `{}`, the command printed `{}`",
            self.known.len(),
            cells(inputs),
            printable(reply, 80)
        )))
    }

    pub fn outputs_of(&self, inputs: &Inputs) -> Option<&[i32]> {
        self.known.get(inputs)?.as_deref()
    }

    /// The inputs that have outputs, in order.
    pub fn defined(&self) -> impl Iterator<Item = &Inputs> {
        self.known.iter().filter(|(_, outputs)| outputs.is_some()).map(|(inputs, _)| inputs)
    }

    pub fn undefined(&self) -> usize {
        self.known.values().filter(|outputs| outputs.is_none()).count()
    }

    /// Whether a program gives the outputs, if there are any.
    pub fn is_met(&self, interpreter: &Interpreter, inputs: &Inputs) -> Option<bool> {
        self.outputs_of(inputs).map(|outputs| interpreter.run(inputs).is_ok_and(|stack| *stack == *outputs))
    }

    /// The task of those of these inputs that have outputs.
    pub fn task<'a>(&self, inputs: impl Iterator<Item = &'a Inputs>) -> Task {
        let given = inputs.filter_map(|inputs| Some((inputs.clone(), self.outputs_of(inputs)?.to_vec())));
        let items = given.zip(2..).map(|((inputs, outputs), line)| Item { inputs, outputs, line }).collect();
        Task { name: "ORACLE".into(), comment: String::new(), items }
    }
}

fn numbers(reply: &str) -> Option<Vec<i32>> {
    let words = reply.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let numbers: Vec<i32> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    (1..=MAX_DEPTH).contains(&numbers.len()).then_some(numbers)
}
