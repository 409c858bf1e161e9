//! `submit --effect`: a stack effect as a task.

use forthwith_forth::{ReadOptions, Reading, read_task};
use forthwith_proof::shortest_shuffle;
use forthwith_standard::source::Term;
use forthwith_standard::{Shuffle, Spelling};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use crate::cli::Exit;
use crate::cli::output::{counted, print, print_json};
use crate::error::Error;

const NAME: &str = "SHUFFLE";

fn bad_effect(cause: impl std::fmt::Display) -> Error {
    Error::BadInput(format!("--effect: {cause}"))
}

/// Random items of the effect, for a search in the paper's dialect.
pub fn shuffle_as_task(effect: &str) -> Result<Reading, Error> {
    let text = Shuffle::parse(effect).map_err(bad_effect)?.task_text(&mut Xoshiro256PlusPlus::seed_from_u64(1));
    read_task(text.as_bytes(), "", &ReadOptions::default()).map_err(bad_effect)
}

/// Prints the fewest standard words for the effect.
pub fn shuffle_in_standard_words(effect: &str, as_json: bool) -> Result<Exit, Error> {
    let found = shortest_shuffle(&Shuffle::parse(effect).map_err(bad_effect)?);
    let program = Spelling { name: NAME.into(), words: found.terms.iter().map(Term::to_string).collect() }.to_string();
    let length = found.terms.len();
    if as_json {
        let shortest = found.is_shortest;
        print_json(
            &json!({ "name": NAME, "status": "solved", "program": program, "length": length, "shortest": shortest }),
        )?;
    } else {
        let claim = if found.is_shortest {
            "Known to be shortest (stack words, 3 spare cells)"
        } else {
            "Not known to be shortest"
        };
        print(format!("\\ {NAME}: {} of standard Forth\n\\ {claim}\n{program}", counted(length, "word")))?;
    }
    Ok(Exit::Success)
}
