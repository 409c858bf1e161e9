//! The `scoreboard` program.

use std::fmt::Display;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::{ArgGroup, Parser};
use forthwith_scoreboard::{Comparison, Contribution, Exam, Outcome, Run, Settings, contributions, summary};
use serde_json::{Map, Value};

const EXAMPLES: &str = "Examples:
  scoreboard run tst tst/beyond --effort 5s --save before.jsonl
  scoreboard compare before.jsonl after.jsonl
  scoreboard parts before.jsonl";

/// Solves suites of tasks, and judges each answer on the unseen items in check/
#[derive(Parser)]
#[command(name = "scoreboard", after_help = EXAMPLES)]
enum Command {
    /// Solve tasks, and print a line for each and a row for each folder. Exits with 1 if a search is at fault
    Run(RunArgs),
    /// Print a saved run
    Show { run: PathBuf },
    /// Print what changed between two saved runs. Exits with 1 if a task is lost
    Compare { before: PathBuf, after: PathBuf },
    /// Print what each part contributes to a saved run, by solving again without it
    Parts(PartsArgs),
}

#[derive(clap::Args)]
#[command(group = ArgGroup::new("limit").required(true).multiple(true))]
struct RunArgs {
    /// Folders of .tst files, or single tasks
    #[arg(required = true)]
    tasks: Vec<PathBuf>,
    /// The work for each task, such as 5s, as the search counts it. The result is the same on any machine
    #[arg(long, value_name = "TIME", group = "limit", value_parser = parse_seconds)]
    effort: Option<f64>,
    /// The time for each task, by the clock
    #[arg(long, value_name = "TIME", group = "limit", value_parser = parse_seconds)]
    time: Option<f64>,
    /// Stop each search at its first answer, without shortening it
    #[arg(long)]
    first: bool,
    /// The parts of the search to switch off
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    without: Vec<String>,
    /// Search with this prior, such as one from `coordinator mine --save-prior`
    #[arg(long, value_name = "FILE")]
    prior: Option<PathBuf>,
    /// Other options of the search, as in '{"strategy": "structured", "seed": 2}'
    #[arg(long, value_name = "JSON", value_parser = |text: &str| serde_json::from_str::<Map<String, Value>>(text))]
    options: Option<Map<String, Value>>,
    /// The threads of each search [default: 1]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The tasks that are searched at a time [default: as many as keep each core busy]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Write the run to this file as it goes, as JSON lines
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print a line for each stage on standard error
    #[arg(long)]
    stages: bool,
}

#[derive(clap::Args)]
struct PartsArgs {
    run: PathBuf,
    /// The parts to switch off, one at a time [default: all]
    parts: Vec<String>,
    /// Solve every task again, and not only those whose answer names the part
    #[arg(long)]
    every_task: bool,
    /// The tasks that are searched at a time [default: as many as keep each core busy]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Write each part's run to PART.jsonl in this folder
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
}

fn parse_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().or_else(|_| humantime::parse_duration(text).map(|time| time.as_secs_f64()));
    let seconds = seconds.ok().filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0);
    seconds.ok_or("a time is above zero, and written as 500ms, 5s or 2m".into())
}

fn print(text: impl Display) -> Result<(), String> {
    writeln!(io::stdout(), "{text}").map_err(|error| format!("cannot print: {error}"))
}

/// Prints the totals, and tells whether no search was at fault.
fn conclude(run: &Run) -> Result<bool, String> {
    print(format!("\n{}", summary(&run.outcomes).trim_end()))?;
    Ok(!run.outcomes.iter().any(Outcome::is_fault))
}

fn run(args: RunArgs) -> Result<bool, String> {
    let mut options = args.options.unwrap_or_default();
    if let Some(path) = &args.prior {
        options
            .insert("prior".into(), read_prior(path).map_err(|cause| format!("{}: {cause}", path.display()))?.into());
    }
    let settings = Settings {
        effort: args.effort,
        time: args.time,
        first: args.first,
        threads: args.threads.map(usize::from),
        without: args.without,
        options,
        shows_stages: args.stages,
    };
    let exams = Exam::read_all(&args.tasks)?;
    let jobs = args.jobs.map(usize::from);
    conclude(&Run::sit(&exams, settings, jobs, args.save.as_deref(), |outcome| print(outcome))?)
}

fn read_prior(path: &Path) -> Result<String, String> {
    let bytes = fs::read(path).map_err(|error| error.to_string())?;
    let text = forthwith_forth::decode(&bytes).map_err(|error| error.to_string())?;
    forthwith_search::check_prior(&text).map(|()| text)
}

fn show(path: &Path) -> Result<bool, String> {
    let run = Run::read(path)?;
    run.outcomes.iter().try_for_each(print)?;
    conclude(&run)
}

fn compare(before: &Path, after: &Path) -> Result<bool, String> {
    let before = Run::read(before)?;
    let after = Run::read(after)?;
    let comparison = Comparison::new(&before, &after);
    if comparison.tasks() == 0 {
        return Err("the runs share no task. A task is known by its path, as it was given".into());
    }
    print(comparison.to_string().trim())?;
    let unpaired = before.outcomes.len() + after.outcomes.len() - 2 * comparison.tasks();
    if unpaired > 0 {
        print(format!("\nIn one run only, and left out: {unpaired}"))?;
    }
    Ok(comparison.lost() == 0)
}

fn parts(args: PartsArgs) -> Result<bool, String> {
    let run = Run::read(&args.run)?;
    let mut names: Vec<&str> = args.parts.iter().map(String::as_str).collect();
    if names.is_empty() {
        names = forthwith_search::parts();
    }
    // Every name and file is checked before the first search.
    let planned: Vec<_> =
        names.iter().map(|name| Contribution::of(name, &run, args.every_task)).collect::<Result<_, _>>()?;
    if let Some(folder) = &args.save {
        fs::create_dir_all(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    }
    let mut without = Vec::new();
    for Contribution { part, settings, exams } in planned {
        let file = args.save.as_ref().map(|folder| folder.join(format!("{part}.jsonl")));
        let again = Run::sit(&exams, settings, args.jobs.map(usize::from), file.as_deref(), |outcome| {
            eprintln!("without {part}: {outcome}");
            Ok(())
        })?;
        without.push((part, again));
    }
    print(contributions(&run, &without).trim_end())?;
    Ok(!without.iter().flat_map(|(_, run)| &run.outcomes).any(Outcome::is_fault))
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Run(args) => run(args),
        Command::Show { run } => show(&run),
        Command::Compare { before, after } => compare(&before, &after),
        Command::Parts(args) => parts(args),
    };
    match result {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}
