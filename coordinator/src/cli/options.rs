//! The flags that `submit` and `shrink` share: what to search with, and where.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use forthwith_forth::{Admissible, decode, read_admissible};
pub use forthwith_proto::parse_time;
use forthwith_search::{Options, Strategy, check_prior};

use super::input;
use crate::choices::{STRATEGIES, allow_only, read_word_list};
use crate::client::{Client, ServerArgs};
use crate::error::Error;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The search")]
pub struct SearchArgs {
    /// Search each task for up to this long, such as 30s or 2h. Without it, a search ends by itself within minutes
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub time: Option<Duration>,
    /// End each search by itself after this much work, in rough seconds of one core, such as 30s. The search counts
    /// its work, so the result is the same on any machine or cluster
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    effort: Option<Duration>,
    /// The parts of the search to switch off, such as full,shrink; with an evolutionary strategy, also refinements
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    without: Vec<String>,
    /// The longest program to try, in bytes
    #[arg(long, value_name = "N")]
    max_len: Option<usize>,
    /// The allowed words, separated by spaces, or an .adm file [default: all 33]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    words: Option<String>,
    /// The operands of CONST, as in -3..11,60,100 [default: chosen from the items]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = parse_constants)]
    constants: Option<Constants>,
    /// The step limit for one item [default: chosen from the items]
    #[arg(long, value_name = "N")]
    pub steps: Option<u32>,
    /// The length of the list of partial programs
    #[arg(long, value_name = "N", default_value_t = Options::default().top)]
    top: usize,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// Search with this prior, such as one from `mine --save-prior`
    #[arg(long, value_name = "FILE")]
    prior: Option<PathBuf>,
    #[command(flatten)]
    pub place: PlaceArgs,
}

#[derive(Debug, clap::Args)]
pub struct PlaceArgs {
    /// The most memory that a worker may use for the search
    #[arg(long, value_name = "SIZE", default_value_t = ByteSize(Options::default().memory))]
    pub memory: ByteSize,

    #[command(flatten, next_help_heading = "Where it runs")]
    pub server: ServerArgs,
    /// With no server: the threads of the built-in worker [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// With no server: save the search in this folder, so that the same command continues it
    #[arg(long, value_name = "DIR")]
    pub state: Option<PathBuf>,
}

impl SearchArgs {
    pub fn options(&self) -> Result<Options, Error> {
        let mut options = Options::default();
        if let Some(words) = &self.words {
            allow_only(&mut options, read_words(words)?);
        }
        options.constants = self.constants.clone().map(|constants| constants.0);
        (options.max_len, options.steps, options.top) = (self.max_len, self.steps, self.top);
        (options.seed, options.memory) = (self.seed, self.place.memory.as_u64());
        options.effort = self.effort.map(|effort| effort.as_secs_f64());
        options.without = self.without.clone();
        options.prior = self.prior.as_deref().map(read_prior).transpose()?;
        // A time limit makes a search open-ended. A saved one may get a limit later, and must be the same then.
        options.open_ended = self.place.state.is_some();
        Ok(options)
    }

    pub async fn client(&self) -> Result<Client, Error> {
        self.place.client().await
    }
}

impl PlaceArgs {
    /// The server that is named, or else a service and a worker inside this process.
    pub async fn client(&self) -> Result<Client, Error> {
        let threads = self.threads.map(NonZeroUsize::get);
        match self.server.url() {
            None => Client::local(threads, self.memory.as_u64(), self.state.as_deref()).await,
            Some(url) if self.state.is_some() => {
                Err(Error::BadInput(format!("--state is for a search with no server; {url} keeps its own state")))
            }
            Some(_) => {
                if threads.is_some() {
                    super::output::note("--threads is left out: a server's workers choose their own");
                }
                Client::connect(&self.server).await
            }
        }
    }
}

/// The text of the file of `--prior`.
pub fn read_prior(path: &Path) -> Result<String, Error> {
    let text = decode(&input::bytes(path)?).map_err(|error| input::bad_file(path, error))?;
    check_prior(&text).map_err(|fault| input::bad_file(path, fault))?;
    Ok(text)
}

/// The value of `--words`: a file if it names one, and otherwise a list.
fn read_words(words: &str) -> Result<Admissible, Error> {
    let path = Path::new(words);
    if path.is_file() || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("adm")) {
        read_admissible(&input::bytes(path)?).map_err(|error| input::bad_file(path, error))
    } else {
        read_word_list(words).map_err(Error::BadInput)
    }
}

pub fn strategy_parser() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(STRATEGIES).try_map(|name| serde_json::from_value::<Strategy>(name.to_lowercase().into()))
}

#[derive(Clone, Debug, PartialEq)]
struct Constants(Vec<i8>);

fn parse_constants(text: &str) -> Result<Constants, String> {
    let value = |text: &str| {
        let value = text.trim().replace('\u{2212}', "-").parse::<i8>();
        value.map_err(|_| format!("`{}` is not an operand of CONST, which is from -128 to 127", text.trim()))
    };
    let mut constants = Vec::new();
    for part in text.split(',').filter(|part| !part.trim().is_empty()) {
        let (first, last) = part.split_once("..").unwrap_or((part, part));
        let range = value(first)?..=value(last.strip_prefix('=').unwrap_or(last))?;
        if range.is_empty() {
            return Err(format!("the range {} is empty: its lesser end comes first", part.trim()));
        }
        constants.extend(range);
    }
    constants.sort_unstable();
    constants.dedup();
    Ok(Constants(constants))
}

/// The inverse of `--constants`, for ascending values.
pub fn constants_text(constants: &[i8]) -> String {
    let runs = constants.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| match run {
        [first, .., last] => format!("{first}..{last}"),
        _ => run[0].to_string(),
    });
    if constants.is_empty() { "none".into() } else { runs.collect::<Vec<_>>().join(",") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_inclusive_ranges_and_single_values() {
        let Constants(constants) = parse_constants("100, -2..1,0,126..127").unwrap();
        assert_eq!(constants, [-2, -1, 0, 1, 100, 126, 127]);
        assert_eq!(constants_text(&constants), "-2..1,100,126..127");
        assert!(parse_constants("1..128").unwrap_err().contains("`128`"));
        assert!(parse_constants("5..3").unwrap_err().contains("empty"));
    }

    #[test]
    fn a_time_has_a_unit_or_is_seconds() {
        assert_eq!(["90", "1m30s"].map(parse_time), [Ok(Duration::from_secs(90)), Ok(Duration::from_secs(90))]);
        assert!(["0s", "-1", "soon", "inf"].iter().all(|text| parse_time(text).is_err()));
    }
}
