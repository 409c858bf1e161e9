//! The choices of a search that both the command line and the page's form offer.

use forthwith_forth::{Admissible, read_admissible};
use forthwith_search::Options;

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

#[cfg(test)]
mod tests {
    use forthwith_search::Strategy;

    use super::*;

    #[test]
    fn every_strategy_is_offered() {
        // Serde's refusal of a name lists those that it knows.
        let refusal = serde_json::from_value::<Strategy>("".into()).unwrap_err().to_string();
        let known = STRATEGIES.map(|name| format!("`{name}`")).join(", ");
        assert!(refusal.ends_with(&format!("one of {known}")), "{refusal}");
    }

    #[test]
    fn a_word_list_may_span_lines() {
        assert_eq!(read_word_list("DUP *\r\nSWAP").unwrap().words, ["DUP", "*", "SWAP"]);
    }
}
