//! Replacing words of a run, in the file's own style. Every line keeps its number.

use std::ops::Range;

use serde::Serialize;

use super::{Run, Source, Term};
use crate::read::number::has_prefix;

/// Some words of a run, and what takes their place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Change {
    /// The line of the first word.
    pub line: usize,
    /// The words as the file has them, with one space between each two.
    pub before: String,
    /// The new words, of which there may be none.
    pub after: String,
    /// The bytes that are replaced.
    #[serde(skip)]
    span: Range<usize>,
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl Source<'_> {
    /// The change that puts these terms in place of some words of a run.
    pub fn change(&self, run: &Run, words: Range<usize>, terms: &[Term]) -> Change {
        let old = &run.tokens[words.clone()];
        let before: Vec<&str> = old.iter().map(|token| token.text.as_ref()).collect();
        let span = old[0].span.start..old[old.len() - 1].span.end;
        let is_hexadecimal = !run.is_decimal || before.iter().any(|word| word.contains(['$', 'x']) && has_prefix(word));
        let in_capitals = self.is_in_capitals(run, span.start);
        let spell = |term: &Term| {
            let as_before = run.terms[words.clone()].iter().position(|old| old == term).map(|index| before[index]);
            match (*term, as_before) {
                (_, Some(word)) => word.to_string(),
                (Term::Number(value @ 2..), _) if is_hexadecimal => format!("${value:X}"),
                (Term::Number(value @ ..-1), _) if is_hexadecimal => format!("$-{:X}", -value),
                _ if in_capitals => term.to_string(),
                _ => term.to_string().to_lowercase(),
            }
        };
        let after: Vec<String> = terms.iter().map(spell).collect();
        Change { line: old[0].line, before: before.join(" "), after: after.join(" "), span }
    }

    /// Whether new words are to be in capitals: as the run's are, or else as the nearest run's.
    fn is_in_capitals(&self, run: &Run, offset: usize) -> bool {
        let case_of = |run: &Run| {
            let words = run.terms.iter().zip(&run.tokens).filter(|(term, _)| !matches!(term, Term::Number(_)));
            let mut letters = words.flat_map(|(_, token)| token.text.chars()).filter(char::is_ascii_alphabetic);
            letters.next_back().map(|letter| letter.is_ascii_uppercase())
        };
        let (earlier, later) =
            self.runs().split_at(self.runs().partition_point(|run| run.tokens[0].span.start < offset));
        let nearby = earlier.iter().rev().take(NEARBY_RUNS).chain(later.iter().take(NEARBY_RUNS));
        let last_letter = || self.bytes[..offset].iter().rev().take(200).find(|byte| byte.is_ascii_alphabetic());
        let case = std::iter::once(run).chain(nearby).find_map(case_of);
        case.unwrap_or_else(|| last_letter().is_none_or(u8::is_ascii_uppercase))
    }

    /// The file with these changes, which are in order and do not overlap.
    pub fn edited(&self, changes: &[Change]) -> Vec<u8> {
        let mut edited = Vec::with_capacity(self.bytes.len());
        let mut copied = 0;
        for Change { span, after, .. } in changes {
            edited.extend(&self.bytes[copied..span.start]);
            edited.extend(after.as_bytes());
            copied = span.end;
            // Of the old words' white space, the line ends stay, and the last line's indent.
            let old = &self.bytes[span.clone()];
            let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
            let last_line_end = old.iter().rposition(is_line_end);
            if let Some(last) = last_line_end {
                trim_blanks(&mut edited);
                edited.extend(old.iter().copied().filter(is_line_end));
                edited.extend(old[last + 1..].iter().copied().take_while(|&byte| is_blank(byte)));
            }
            // Where nothing took the words' place, one of the gaps around them goes too.
            if after.is_empty() || last_line_end.is_some() {
                copied += self.bytes[copied..].iter().take_while(|&&byte| is_blank(byte)).count();
                if self.bytes.get(copied).is_none_or(is_line_end) {
                    trim_blanks(&mut edited);
                }
            }
        }
        edited.extend(&self.bytes[copied..]);
        edited
    }
}

/// How many runs on each side are asked for the letter case.
const NEARBY_RUNS: usize = 20;

fn trim_blanks(bytes: &mut Vec<u8>) {
    while bytes.pop_if(|byte| is_blank(*byte)).is_some() {}
}
