//! Numbers as Forth writes them.

use num_bigint::BigInt;

/// Longer words are no numbers, which keeps reading quick. It is more than the largest exact number has.
const MOST_DIGITS: usize = 140_000;

/// The base that a prefix stands for, and the rest of the word. `&` and `0x` are gforth's.
fn prefixed(text: &str) -> Option<(u32, &str)> {
    let prefixes = [("#", 10), ("&", 10), ("$", 16), ("0x", 16), ("0X", 16), ("%", 2)];
    prefixes.into_iter().find_map(|(prefix, base)| Some((base, text.strip_prefix(prefix)?)))
}

/// Whether the word is a number that has a prefix, and so means the same in any base.
pub(crate) fn has_prefix(text: &str) -> bool {
    prefixed(text.strip_prefix('-').unwrap_or(text)).is_some()
}

/// The value of `12`, `-12`, `#12`, `$-C`, `-$C`, `%1100`, `0xC` or `'c'`. `base` is that of a number with no prefix.
pub fn parse_number(text: &str, base: u32) -> Option<BigInt> {
    if let Some(quoted) = text.strip_prefix('\'') {
        let mut characters = quoted.chars();
        let character = characters.next()?;
        return matches!(characters.as_str(), "" | "'").then(|| u32::from(character).into());
    }
    let after_sign = text.strip_prefix('-');
    let rest = after_sign.unwrap_or(text);
    let (base, rest) = prefixed(rest).unwrap_or((base, rest));
    let after_inner_sign = rest.strip_prefix('-').filter(|_| after_sign.is_none());
    let digits = after_inner_sign.unwrap_or(rest);
    if digits.len() > MOST_DIGITS || !digits.chars().all(|digit| digit.is_digit(base)) {
        return None;
    }
    let magnitude = BigInt::parse_bytes(digits.as_bytes(), base)?;
    Some(if after_sign.or(after_inner_sign).is_some() { -magnitude } else { magnitude })
}

#[test]
fn numbers_take_the_usual_prefixes() {
    let value = |text| parse_number(text, 10).map(|number| i64::try_from(number).unwrap());
    for text in ["12", "#12", "&12", "$C", "$c", "0xC", "%1100", "012"] {
        assert_eq!(value(text), Some(12), "{text}");
    }
    assert_eq!(["-12", "#-12", "$-C", "-$C"].map(value), [Some(-12); 4]);
    assert_eq!(["'a'", "'a", "'''"].map(value), [Some(97), Some(97), Some(39)]);
    assert_eq!(["", "-", "$", "--1", "-$-1", "+5", "1_0", "1.", "1e3", "%2", "C", "'", "'ab'"].map(value), [None; 13]);
    assert_eq!(parse_number("ff", 16), Some(255.into()));
}
