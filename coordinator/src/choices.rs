//! The choices of a search that both the command line and the page's form offer.

use forthwith_forth::{Admissible, Reading, read_admissible};
use forthwith_search::{MAX_ASKED, MAX_LARGE_TERMS, Options};

/// The name of every strategy. The first is the default.
pub const STRATEGIES: [&str; 9] = ["auto", "full", "structured", "random", "markov", "base", "words", "genes", "split"];

/// Reads the text of `--words`.
pub fn read_word_list(list: &str) -> Result<Admissible, String> {
    // In a file only the last line of words counts, but here all do.
    let line = list.replace(['\n', '\r'], " ");
    read_admissible(line.as_bytes()).map_err(|error| format!("--words: {}", error.cause))
}

/// Lets a search use these words and genes, and no others.
pub fn allow_only(options: &mut Options, admissible: Admissible) {
    (options.genome, options.words) = (admissible.genome, Some(admissible.words));
}

/// The options, with all that a text says beside its items.
pub fn with_reading(mut options: Options, reading: &Reading) -> Options {
    let inputs = reading.task.signature().map_or(0, |signature| signature.inputs);
    options.names.clone_from(&reading.input_names);
    if reading.questions.iter().all(|question| question.len() == inputs) {
        options.asked = reading.questions.iter().take(MAX_ASKED).cloned().collect();
    }
    if options.describes() && !options.whole_domain {
        let large = reading.terms.get(reading.task.items.len()..).unwrap_or_default();
        // Of very many: the first half in a row, for recurrences, and the rest spread up to the last.
        let (first, later) = large.split_at(large.len().min(MAX_LARGE_TERMS / 2));
        let spread = later.iter().rev().step_by(later.len().div_ceil(MAX_LARGE_TERMS / 2).max(1)).rev();
        let with_index = |(index, term): &(i64, String)| Some((i32::try_from(*index).ok()?, term.clone()));
        options.large_terms = first.iter().chain(spread).filter_map(with_index).collect();
    }
    options
}

#[cfg(test)]
mod tests {
    use forthwith_search::Strategy;

    use super::*;

    #[test]
    fn every_strategy_is_offered() {
        // Serde's refusal of a name lists those that it knows.
        let refusal = serde_json::from_value::<Strategy>("".into()).unwrap_err().to_string();
        let known = STRATEGIES.map(|name| format!("`{name}`")).join(", ");
        // Mining has a command of its own.
        assert!(refusal.ends_with(&format!("one of {known}, `mine`")), "{refusal}");
    }

    #[test]
    fn a_word_list_may_span_lines() {
        assert_eq!(read_word_list("DUP *\r\nSWAP").unwrap().words, ["DUP", "*", "SWAP"]);
    }
}
