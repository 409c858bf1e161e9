//! What the name of a column, a key or a list says about its values.

/// How much of a name can say anything.
const MAX_NAME_CHARS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Input,
    Output,
}

/// The words of a name in small letters: `trainOutput_12` has `train`, `output` and `12`.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in name.chars().take(MAX_NAME_CHARS) {
        if c.is_alphanumeric() {
            let goes_on = last.is_alphanumeric() && last.is_numeric() == c.is_numeric();
            match words.last_mut() {
                Some(word) if goes_on && !(last.is_lowercase() && c.is_uppercase()) => word.extend(c.to_lowercase()),
                _ => words.push(c.to_lowercase().collect()),
            }
        }
        last = c;
    }
    words
}

/// Whether one of the name's words is among `wanted`.
pub(super) fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// Whether the text is one of `wanted`, in any letter case.
pub(super) fn is_one_of(text: &str, wanted: &[&str]) -> bool {
    wanted.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(super) fn role(name: &str) -> Option<Role> {
    let words = words(name);
    // `in` and `out` count only on their own: `Length in cm` names no role.
    let is_filler = |word: &String| word.len() == 1 || word.parse::<u32>().is_ok() || word == "train" || word == "test";
    let alone = words.iter().filter(|word| !is_filler(word)).count() == 1;
    let says = |anywhere: [&str; 2], on_its_own: &[&str]| {
        words.iter().any(|word| anywhere.contains(&word.as_str()) || (alone && on_its_own.contains(&word.as_str())))
    };
    let input = says(["input", "inputs"], &["in", "arg", "args", "argument", "arguments"]);
    let output = says(["output", "outputs"], &["out", "result", "expected", "answer"]);
    (input != output).then_some(if input { Role::Input } else { Role::Output })
}

/// A text as its stem and the number that ends it: `case 12` is `case ` and `12`, and `a₃` is `a` and `₃`.
pub(super) fn stem_and_number(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(char::is_numeric).len())
}

/// Whether the texts only number what they stand beside, as `t1`, `t2`, `t3` do.
pub(super) fn are_numbered_labels<'a>(mut texts: impl Iterator<Item = &'a str>) -> bool {
    let Some((stem, first)) = texts.next().map(stem_and_number) else { return false };
    let Ok(first) = first.parse::<u32>() else { return false };
    let follows = |(text, expected): (&str, u64)| {
        let (other_stem, number) = stem_and_number(text);
        other_stem == stem && number.parse() == Ok(expected)
    };
    !stem.is_empty() && texts.zip(u64::from(first) + 1..).all(follows)
}

/// The user's text as one short line that is safe to print.
pub(super) fn printable(text: &str, most_chars: usize) -> String {
    let visible = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
    text.chars().take(most_chars).map(visible).collect::<String>().trim().into()
}
