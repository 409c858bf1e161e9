//! The flags of the evolutionary strategies, and the files that they pass from one job to the next.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use forthwith_forth::{MAX_FILE_BYTES, decode};
use forthwith_search::{Budget, Evolution, Refinement, Report, Strategy, Tables};

use super::input;
use super::options::strategy_parser;
use super::output::{note, write_file};
use super::programs::DialectArgs;
use crate::error::Error;

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Evolution (random, markov, base, words, genes, split)")]
pub struct EvolutionArgs {
    /// The longest program of a base step's full search [default: 7; 5 in words, genes and split]
    #[arg(long, value_name = "N")]
    l0: Option<usize>,
    /// The longest program that is sampled [default: 14]
    #[arg(long, value_name = "N")]
    l1: Option<usize>,
    /// What one base step samples: a number of programs (500000, 20M), or a time (400s)
    /// [default: 100M; 400k in words and genes; 2M in split]
    #[arg(long, value_name = "T", value_parser = parse_budget)]
    budget: Option<Budget>,
    /// How many random programs a genome's quality is measured on [default: 1M]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    quality_programs: Option<u64>,
    /// The method exactly as published: no refinement but those of --with
    #[arg(long)]
    published: bool,
    /// With --published: the refinements to switch on
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = refinement_parser())]
    #[arg(requires = "published")]
    with: Vec<Refinement>,
    /// With split: the strategy for its sub-tasks [default: structured]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = strategy_parser())]
    subtasks: Option<Strategy>,
    /// Your own genes, for any strategy: definitions, and for evolution one line for each group of words
    #[arg(long, value_name = "FILE", help_heading = "The search")]
    library: Option<PathBuf>,
    /// Frequency tables to start from, as --save-tables or --json writes them
    #[arg(long, value_name = "FILE")]
    tables: Option<PathBuf>,
    /// Write the frequency tables, for --tables
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    save_tables: Option<PathBuf>,
    /// Write the definitions of the genes, for --library
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    save_genes: Option<PathBuf>,
    /// Write the admissible words and genes as an .adm file, for --words
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    save_words: Option<PathBuf>,
}

impl EvolutionArgs {
    /// With an evolutionary strategy, the refinements among the names of `--without` are taken out of that list.
    pub fn options(
        &self,
        strategy: Strategy,
        dialect: DialectArgs,
        without: &mut Vec<String>,
    ) -> Result<Evolution, Error> {
        let evolves = !matches!(strategy, Strategy::Auto | Strategy::Full | Strategy::Structured);
        let refuse = |message: &str| Err(Error::BadInput(message.into()));
        if !evolves && *self != (EvolutionArgs { library: self.library.clone(), ..Self::default() }) {
            return refuse("the options of evolution need --strategy random, markov, base, words, genes or split");
        }
        if self.subtasks.is_some() && strategy != Strategy::Split {
            return refuse("--subtasks needs --strategy split");
        }
        let mut options = Evolution::default();
        (options.full_length, options.budget, options.published) = (self.l0, self.budget, self.published);
        options.sampled_length = self.l1.unwrap_or(options.sampled_length);
        options.quality_programs = self.quality_programs.unwrap_or(options.quality_programs);
        options.subtasks = self.subtasks.unwrap_or(options.subtasks);
        options.with = self.with.clone();
        without.retain(|name| {
            let refinement = Refinement::ALL.iter().find(|(_, known)| evolves && known == name);
            options.without.extend(refinement.map(|(refinement, _)| *refinement));
            refinement.is_none()
        });
        options.tables = self.tables.as_deref().map(read_tables).transpose()?;
        if let Some(path) = &self.library {
            let library = dialect.library(path)?;
            (options.library, options.groups) = (library.genome, library.groups);
            if evolves && !options.uses(Refinement::Library) {
                note("--library is left out, since the refinement `library` is off");
            }
        }
        Ok(options)
    }

    /// Writes the files that were asked for. One that cannot be written does not keep back the others.
    pub fn save(&self, report: &Report) -> Result<(), Error> {
        let files = [&self.save_tables, &self.save_genes, &self.save_words];
        let Some(heritage) = &report.heritage else {
            let unwritten = files.into_iter().flatten();
            unwritten.for_each(|path| note(format!("{} is not written: no stage was finished", path.display())));
            return Ok(());
        };
        let tables = serde_json::to_string_pretty(&heritage.tables).map_err(|error| Error::Other(error.to_string()))?;
        let texts = files.into_iter().zip([&(tables + "\n"), &heritage.genes, &heritage.admissible].map(String::clone));
        let written: Vec<_> = texts.filter_map(|(path, text)| Some(write_file(path.as_deref()?, text))).collect();
        written.into_iter().collect()
    }
}

fn read_tables(path: &Path) -> Result<Tables, Error> {
    let bytes = input::bytes(path)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(input::bad_file(path, format!("the file is over the limit of {MAX_FILE_BYTES} bytes")));
    }
    let text = decode(&bytes).map_err(|error| input::bad_file(path, error))?;
    serde_json::from_str(&text).map_err(|error| input::bad_file(path, format!("not frequency tables: {error}")))
}

fn refinement_parser() -> impl TypedValueParser<Value = Refinement> {
    let names = PossibleValuesParser::new(Refinement::ALL.iter().map(|refinement| refinement.1));
    names.try_map(|name| serde_json::from_value::<Refinement>(name.into()))
}

/// A whole number, perhaps in thousands (`k`), millions (`M`) or billions (`G`).
fn parse_count(text: &str) -> Result<u64, String> {
    let units = [("k", 1_000), ("M", 1_000_000), ("G", 1_000_000_000), ("", 1)];
    let count = |(unit, size): (&str, u64)| text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(size);
    units.into_iter().find_map(count).ok_or_else(|| "a number of programs is written as 500000, 500k or 20M".into())
}

fn parse_budget(text: &str) -> Result<Budget, String> {
    let time = || humantime::parse_duration(text).map(Budget::Time);
    parse_count(text).map(Budget::Programs).or_else(|count| time().map_err(|_| count + ", and a time as 400s or 2m"))
}

#[test]
fn a_budget_is_programs_unless_it_has_a_unit_of_time() {
    let time = |seconds| Budget::Time(std::time::Duration::from_secs(seconds));
    let expected = [Budget::Programs(400), Budget::Programs(2_000_000), time(400), time(120)];
    assert_eq!(["400", "2M", "400s", "2m"].map(parse_budget), expected.map(Ok));
    assert!(["", "-1", "many", "99999999999G"].iter().all(|text| parse_budget(text).is_err()));
}
