//! Reads the user's program in its dialect, and says what was assumed.

use std::fmt::Display;
use std::path::Path;

use forthwith_forth::{Library, Listing, forth_text, read_library};
use forthwith_proof::{Pair, Verdict, Written};
use forthwith_search::Stop;
use forthwith_standard::{
    BigInt, Code, Dialect, Division, Machine, Told, Width, library_in_paper_dialect, read, to_listing,
};

use crate::cli::input::{self, bad_file};
use crate::cli::output::note;
use crate::error::Error;

/// The width of the language in which the searches work.
pub const DEFAULT_WIDTH: Width = Width::Bits(32);
/// The work of a comparison that the user does not wait for.
pub const GLANCE_MICROS: u64 = 100_000;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading Forth")]
pub struct DialectArgs {
    /// Which Forth it is [default: told from the text; the paper's where it could be either]
    #[arg(long, value_name = "standard|paper")]
    pub dialect: Option<Dialect>,
    /// How / and MOD round in standard Forth [default: floored, as in gforth]
    #[arg(long, value_name = "floored|symmetric")]
    pub division: Option<Division>,
}

/// The last definition of a file, with those that it needs.
pub struct Program {
    pub code: Code,
    /// Its bytecode, if it is in the paper's dialect.
    pub listing: Option<Listing>,
    pub written: Written,
    pub machine: Machine,
}

impl DialectArgs {
    pub fn machine(self, width: Width) -> Machine {
        Machine { division: self.division.unwrap_or_default(), ..Machine::new(width) }
    }

    pub fn read(self, path: &Path, width: Width) -> Result<Program, Error> {
        let machine = self.machine(width);
        let text = forth_text(&input::bytes(path)?).map_err(|error| bad_file(path, error))?;
        let Told { reading, as_standard } =
            read(&text, self.dialect, machine).map_err(|error| bad_file(path, error))?;
        let dialect = reading.dialect();
        let mut notes = reading.notes;
        notes.extend(as_standard.and_then(|other| ambiguity([reading.code.clone(), other], machine)));
        if self.division.is_none() && reading.code.uses(|word| word.depends_on_division()) {
            notes.push("division is taken as floored, as in gforth; --division symmetric rounds toward zero".into());
        }
        notes.iter().for_each(|text| note(format!("{}: {text}", input::place(path))));
        Ok(Program { code: reading.code, listing: reading.listing, written: Written { text, dialect }, machine })
    }

    /// Reads the genes of `--library`. Those in standard Forth are translated.
    pub fn library(self, path: &Path) -> Result<Library, Error> {
        let machine = self.machine(DEFAULT_WIDTH);
        let bytes = input::bytes(path)?;
        let as_paper = read_library(&bytes).map_err(|error| bad_file(path, error));
        let text = forth_text(&bytes).map_err(|error| bad_file(path, error))?;
        let translated = library_in_paper_dialect(&text, machine).filter(|_| self.dialect != Some(Dialect::Paper));
        let Some(translated) = translated else {
            let is_other = self.dialect == Some(Dialect::Standard);
            return if is_other { Err(bad_file(path, "it has words of the paper's dialect")) } else { as_paper };
        };
        let as_standard = translated
            .map_err(|error| bad_file(path, error))
            .and_then(|text| read_library(text.as_bytes()).map_err(|error| bad_file(path, error.cause)));
        match (as_paper, as_standard) {
            (Ok(paper), standard) if self.dialect.is_none() => {
                let code = |library: &Library, index: usize| {
                    let gene = &library.genome.genes()[index];
                    Code::from_listing(&gene.name, &Listing::new(&gene.body, &library.genome))
                };
                let genes = |other: &Library| 0..paper.genome.genes().len().min(other.genome.genes().len());
                let differing = standard.ok().and_then(|other| {
                    genes(&other).find_map(|index| ambiguity([code(&paper, index), code(&other, index)], machine))
                });
                differing.iter().for_each(|text| note(format!("{}: {text}", input::place(path))));
                Ok(paper)
            }
            (_, standard) => standard,
        }
    }
}

/// A note on a text that is valid in both dialects, unless it means the same in both.
fn ambiguity(readings: [Code; 2], machine: Machine) -> Option<String> {
    if !readings.iter().any(Code::may_differ_by_dialect) {
        return None;
    }
    let name = readings[0].name().to_string();
    let inputs = Pair::inputs_of(&readings).unwrap_or(0);
    let differs = match Pair::new(readings, machine, inputs).decide(GLANCE_MICROS, &Stop::default()) {
        Verdict::Equal(_) => return None,
        Verdict::Different(inputs) if inputs.is_empty() => "differs".into(),
        Verdict::Different(inputs) => format!("differs on `{}`", spaced(&inputs)),
        Verdict::Unknown(_) => "may differ".into(),
    };
    Some(format!(
        "{name} is read in the paper's dialect, where true is 1 and division rounds toward zero. \
         As standard Forth it {differs}: for that, give --dialect standard"
    ))
}

impl Program {
    /// The program in the paper's dialect, translated if need be.
    pub fn to_listing(&self, path: &Path) -> Result<Listing, Error> {
        let translated = || to_listing(&self.code, self.machine).map_err(|error| bad_file(path, error));
        self.listing.clone().map_or_else(translated, Ok)
    }

    /// Its bytecode, if the interpreter that judges the searches can run it at the width that was asked for.
    pub fn plain(&self) -> Option<&Listing> {
        self.listing.as_ref().filter(|_| self.machine.width == DEFAULT_WIDTH)
    }

    /// The stack that it leaves, or its fault.
    pub fn outcome(&self, inputs: &[BigInt], steps: u32) -> Result<Vec<BigInt>, String> {
        self.code.run(self.machine, inputs, steps).map_err(|fault| fault.to_string())
    }
}

/// Numbers as they are typed, deepest first.
pub fn spaced(values: &[impl Display]) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

/// What a run gave, after the word "got" or "gives".
pub fn described(outcome: &Result<Vec<impl Display>, String>) -> String {
    match outcome {
        Ok(stack) if stack.is_empty() => "an empty stack".into(),
        Ok(stack) => spaced(stack),
        Err(fault) => format!("a fault: {fault}"),
    }
}

pub fn widened<T: Copy + Into<BigInt>>(cells: &[T]) -> Vec<BigInt> {
    cells.iter().map(|&cell| cell.into()).collect()
}
