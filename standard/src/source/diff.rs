//! The unified diff of an edit that keeps every line's number.

/// The unchanged lines that are shown around a change.
const CONTEXT: usize = 3;

/// What `patch` needs to turn `old` into `new`. It is empty when they are the same.
pub fn unified_diff(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let [old, new] = [old, new].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    // Only a last line without a line end can go altogether.
    let changed: Vec<usize> = (0..old.len()).filter(|&line| new.get(line) != Some(&old[line])).collect();
    if changed.is_empty() {
        return Vec::new();
    }
    let name = quoted(name);
    let mut diff = format!("--- {name}\n+++ {name}\n").into_bytes();
    for hunk in changed.chunk_by(|first, second| second - first <= 2 * CONTEXT + 1) {
        let start = hunk[0].saturating_sub(CONTEXT);
        let [old_end, new_end] = [&old, &new].map(|lines| lines.len().min(hunk[hunk.len() - 1] + CONTEXT + 1));
        diff.extend(format!("@@ -{0},{1} +{0},{2} @@\n", start + 1, old_end - start, new_end - start).bytes());
        for (line, text) in (start..).zip(&old[start..old_end]) {
            if hunk.binary_search(&line).is_ok() {
                append(&mut diff, b'-', text);
                new.get(line).into_iter().for_each(|text| append(&mut diff, b'+', text));
            } else {
                append(&mut diff, b' ', text);
            }
        }
    }
    diff
}

fn append(diff: &mut Vec<u8>, mark: u8, line: &[u8]) {
    diff.push(mark);
    diff.extend(line);
    if !line.ends_with(b"\n") {
        diff.extend(b"\n\\ No newline at end of file\n");
    }
}

/// A file's name as a diff's header has it: in quotes, with octal escapes, unless it is plain.
fn quoted(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && byte != b'"' && byte != b'\\';
    if name.bytes().all(is_plain) {
        return name.into();
    }
    let escape =
        |byte: u8| if is_plain(byte) || byte == b' ' { char::from(byte).into() } else { format!("\\{byte:03o}") };
    format!("\"{}\"", name.bytes().map(escape).collect::<String>())
}
