//! LaTeX, Markdown's emphasis, C's comments and drawn tables become the plain text that they show.

use crate::read::lines::{Line, Source};
use crate::read::roles::counts_up;
use crate::read::values::is_number;

/// LaTeX's commands, without their backslash, by what they show.
const COMMANDS: [(&str, &[&str]); 5] = [
    (
        "",
        &["left", "right", "big", "Big", "quad", "qquad", "displaystyle", "hline", "toprule", "midrule", "bottomrule"],
    ),
    ("...", &["dots", "ldots", "cdots", "vdots", "ddots"]),
    ("->", &["to", "mapsto", "rightarrow", "Rightarrow", "longrightarrow", "implies"]),
    ("×", &["times"]),
    ("\\", &["backslash", "setminus"]),
];
/// Commands that show what follows them in braces.
const WITH_TEXT: [&str; 5] = ["text", "textbf", "mathbf", "mathrm", "boxed"];
/// No argument in braces, comment or pair in angle brackets is sought further than this many bytes.
const REACH: usize = 200;

pub(in crate::read) fn without_markup(source: &Source) -> String {
    let is_latex = source.all_lines().any(|line| !is_remark(line) && has_latex(line.text));
    let has_frames =
        source.sample().any(|line| frame(line.text).is_some_and(|bytes| bytes.contains(char::is_alphabetic)));
    let mut plain = String::with_capacity(source.text.len());
    let mut lines = source.all_lines().peekable();
    while let Some(line) = lines.next() {
        let mut text = line.text.to_string();
        if line.is_comment() && lines.peek().is_some_and(|next| heads_grid(line.text, next.text)) {
            text = text.replacen(['#', '\\'], "*", 1);
        } else if !is_remark(line) {
            if let Some(bytes) = frame(line.text).filter(|_| has_frames) {
                text = text.replacen(bytes, &bytes.replace([':', '-'], " "), 1);
            }
            // A backslash may join a line of terms to the next.
            if let Some(start) = text.trim_end().strip_suffix('\\').filter(|start| start.trim_end().ends_with(',')) {
                text.truncate(start.len());
            }
            text = without_dollars(text);
            if is_latex {
                text = without_latex(&text);
            }
            text = without_drawing(text, line);
        }
        plain.extend([&text, "\n"]);
    }
    plain
}

/// A comment, unless its backslash starts LaTeX.
fn is_remark(line: Line) -> bool {
    line.is_comment() && command(line.text.trim_start()).is_none()
}

/// Whether the `#` or `\` of a line such as `# 1 2 3` is a grid's corner, by the row below it.
fn heads_grid(line: &str, row: &str) -> bool {
    let mut words = line.split_whitespace();
    let has_corner = matches!(words.next(), Some("#" | "\\"));
    let width = words.clone().count();
    has_corner && width > 2 && row.split_whitespace().count() == width + 1 && counts_up(words)
}

fn has_latex(text: &str) -> bool {
    // Neither a path such as `C:\data\to` nor a string with escapes.
    let has_command = || {
        text.match_indices('\\')
            .any(|(at, _)| !text[..at].ends_with(char::is_alphabetic) && command(&text[at..]).is_some())
    };
    !text.contains('"') && (text.contains("{,}") || text.contains(",\\ ") || has_command())
}

/// What the command that starts the text shows, and how many bytes it takes.
fn command(text: &str) -> Option<(&str, usize)> {
    let rest = text.strip_prefix('\\')?;
    let name = &rest[..rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len())];
    let mut end = 1 + name.len();
    match (name, rest.chars().next()?) {
        ("", '{' | '}') => Some((&rest[..1], 2)),
        ("", ',' | ';' | ':' | '!' | '(' | ')' | '[' | ']') => Some(("", 2)),
        ("", '\\') => Some(("", 2)),
        ("begin" | "end", _) => {
            // The environment's name, and then the alignment of a table's columns.
            while let Some(inside) = braced(&text[end..]).filter(|inside| !inside.contains(char::is_numeric)) {
                end += inside.len() + 2;
            }
            Some(("", end))
        }
        _ if WITH_TEXT.contains(&name) => braced(&text[end..]).map(|inside| (inside, end + inside.len() + 2)),
        _ => COMMANDS.iter().find(|(_, names)| names.contains(&name)).map(|(shown, _)| (*shown, end)),
    }
}

/// What stands between `open`, which starts the text, and a `close` nearby.
fn between<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    let rest = text.strip_prefix(open)?;
    rest[..rest.floor_char_boundary(REACH)].split_once(close).map(|(inside, _)| inside)
}

fn braced(text: &str) -> Option<&str> {
    between(text, "{", "}")
}

/// Writes a line again. For each place, `replace` may give what is shown there, and for how many bytes.
fn rewritten<'a>(text: &'a str, mut replace: impl FnMut(&str, &'a str) -> Option<(&'a str, usize)>) -> String {
    let mut result = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (shown, length) = replace(&result, rest).unwrap_or((&rest[..first.len_utf8()], first.len_utf8()));
        result += shown;
        // A mark between digits cannot be padded.
        if shown != "'" {
            result.extend(rest[..length].chars().skip(shown.chars().count()).map(|_| ' '));
        }
        rest = &rest[length..];
    }
    result
}

fn without_latex(text: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();

    let has_values_up_to = text.rfind(is_digit).unwrap_or(0);
    rewritten(text, |before, rest| {
        let grouping = ["{,}", "\\,"].into_iter().find(|mark| {
            let digits = rest.strip_prefix(mark).map(|after| after.bytes().take(4).take_while(u8::is_ascii_digit));
            before.ends_with(is_digit) && digits.is_some_and(|digits| digits.count() == 3)
        });
        match rest.as_bytes() {
            _ if grouping.is_some() => grouping.map(|mark| ("'", mark.len())),
            [b'&', b'=', ..] => Some(("", 1)),
            [b'&', ..] => Some(("\t", 1)),
            [b'\\', b'\\', ..] if text.len() - rest.len() < has_values_up_to => Some(("\n", 2)),
            // Any other command stays as a word, where its backslash would start a comment.
            [b'\\', ..] => command(rest).or((!before.ends_with(char::is_alphabetic)).then_some(("", 1))),
            _ => None,
        }
    })
}

/// The `$` around mathematics come in pairs, and the last follows what it closes. Those of `$1F $2A` and `5$` do not.
fn without_dollars(text: String) -> String {
    let Some((first, last)) = text.find('$').zip(text.rfind('$')) else { return text };
    let opens = !text[..first].ends_with(char::is_alphanumeric);
    let closes = !text[last + 1..].trim_start_matches('-').starts_with(char::is_alphanumeric);
    if opens && closes && text.matches('$').count().is_multiple_of(2) { text.replace('$', " ") } else { text }
}

/// Removes `**`, backticks and `/* */`, and makes drawn bars and angle brackets plain.
fn without_drawing(text: String, line: Line) -> String {
    if !text.contains(['*', '`', '<', '│', '┃', '║', '⟨', '⟩']) || line.is_filler() {
        return text;
    }
    let is_paired = text.matches("**").count().is_multiple_of(2);
    let is_tuple = |inside: &str| inside.contains(',') && inside.split(',').all(|part| is_number(part.trim()));
    let mut is_in_tuple = false;
    rewritten(&text, |before, rest| match rest.chars().next()? {
        '`' => Some(("", 1)),
        '*' if is_paired && rest.starts_with("**") => {
            let is_between = |kind: fn(char) -> bool| before.ends_with(kind) && rest[2..].starts_with(kind);
            let is_power = is_between(char::is_alphanumeric) || is_between(char::is_whitespace);
            (!is_power).then_some(("", 2))
        }
        '/' => {
            let length = between(rest, "/*", "*/")?.len() + 4;
            // At a line's end, a comment may hold the value of a call.
            let is_last = rest[length..].trim_start().is_empty();
            Some(if is_last { ("//", 2) } else { ("", length) })
        }
        '*' if rest.strip_prefix("*/").is_some_and(|after| after.trim_start().is_empty()) => Some(("", 2)),
        '<' if between(rest, "<", ">").is_some_and(is_tuple) => {
            is_in_tuple = true;
            Some(("(", 1))
        }
        '>' if std::mem::take(&mut is_in_tuple) => Some((")", 1)),
        bar @ ('│' | '┃' | '║') => Some(("|", bar.len_utf8())),
        '⟨' => Some(("(", '⟨'.len_utf8())),
        '⟩' => Some((")", '⟩'.len_utf8())),
        _ => None,
    })
}

/// The bytes that start a line such as `A5:16:11:CC`.
fn frame(text: &str) -> Option<&str> {
    let word = text.split_whitespace().next()?;
    let is_byte = |part: &str| part.len() == 2 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
    (word.len() > "A5:16".len() && word.split([':', '-']).all(is_byte)).then_some(word)
}
