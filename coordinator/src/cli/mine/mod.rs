//! The `mine` command: one job for a whole file of sequences.

mod read;
mod results;

use std::path::PathBuf;
use std::time::Duration;

use forthwith_proto::attach;
use forthwith_search::{Mining, Options, Strategy};
pub use results::give;

use super::interrupt::Interrupt;
use super::options::{PlaceArgs, parse_time, read_prior};
use super::output::{print, print_json};
use super::{Exit, progress};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  coordinator mine stripped.gz --time 20m --json > explained.jsonl
  coordinator mine bfiles/ --effort 5m --save-prior ours.txt
  coordinator submit task.csv --prior ours.txt";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct MineArgs {
    /// The OEIS's stripped or stripped.gz, a file with lines like theirs, or a folder of b-files; - reads standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Search for up to this long, such as 20m. Without it, the job ends by itself after an effort of 20 ms a sequence
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    time: Option<Duration>,
    /// End after this much work, in rough seconds of one core. The result is the same on any machine or cluster
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    effort: Option<Duration>,
    /// The parts to switch off: matching, guessing, learning, or any of the structured search
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    without: Vec<String>,
    /// Begin with this prior, such as one from --save-prior
    #[arg(long, value_name = "FILE")]
    prior: Option<PathBuf>,
    /// Write the prior that is learnt to this file
    #[arg(long, value_name = "FILE", conflicts_with = "detach")]
    save_prior: Option<PathBuf>,
    /// Also learn from so many made-up tasks of several inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    drills: u32,
    /// Print one line of JSON for each sequence that is explained
    #[arg(long)]
    json: bool,
    /// Also write the results to this folder, as sequences.csv
    #[arg(long, value_name = "DIR", conflicts_with = "detach")]
    csv: Option<PathBuf>,
    /// With a server: print the job's id and return; `result JOB` waits for its end
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    place: PlaceArgs,
}

impl MineArgs {
    fn options(&self) -> Result<Options, Error> {
        if self.detach && self.place.server.url().is_none() {
            return Err(Error::BadInput("--detach needs a server: give --server URL, or set FORTHWITH_SERVER".into()));
        }
        let mut options = Options::default();
        options.strategy = Strategy::Mine;
        options.effort = self.effort.map(|effort| effort.as_secs_f64());
        options.without = self.without.clone();
        options.memory = self.place.memory.as_u64();
        options.open_ended = self.place.state.is_some();
        options.prior = self.prior.as_deref().map(read_prior).transpose()?;
        options.validate().map_err(Error::BadInput)?;
        results::check_places(self.csv.as_deref(), self.save_prior.as_deref())?;
        options.mining = Some(Mining { sequences: attach(read::corpus(&self.file)?), drills: self.drills });
        Ok(options)
    }
}

pub async fn mine(args: MineArgs) -> Result<Exit, Error> {
    let options = args.options()?;
    let name = args.file.file_stem().map(|stem| stem.to_string_lossy()).unwrap_or_default();
    let name: String = name.chars().filter(|c| c.is_alphanumeric() || *c == '_').take(24).collect();
    let task = forthwith_mining::task(if name.starts_with(char::is_alphabetic) { &name } else { "sequences" });
    let client = args.place.client().await?;
    let outcome = async {
        let job = client.submit(task, &options, args.time).await?;
        if args.detach {
            return if args.json { print_json(&job) } else { print(job.id.to_string()) }.map(|()| Exit::Success);
        }
        let report = progress::see_through(&client, job, &mut Interrupt::default()).await?;
        give(&report, args.json, args.csv.as_deref(), args.save_prior.as_deref())?;
        Ok(Exit::solved_if(report.passed > 0))
    };
    let outcome = outcome.await;
    let closed = client.close().await;
    outcome.and_then(|exit| closed.map(|()| exit))
}
