//! What a file's name tells: whether it holds a task, in which form, and what to call the task.

/// Whether a file in a folder counts as one of the folder's tasks: `.tst`, `.csv`, `.tsv` or an OEIS b-file.
pub fn is_task_file(file_name: &str) -> bool {
    let name = FileName::new(file_name);
    let is_hidden = name.stem.starts_with(['.', '~']);
    !is_hidden && (name.extension == "tst" || name.is_table() || name.sequence_number().is_some())
}

pub(super) struct FileName<'a> {
    stem: &'a str,
    /// In small letters.
    extension: String,
}

impl<'a> FileName<'a> {
    pub(super) fn new(path: &'a str) -> FileName<'a> {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        FileName { stem, extension: extension.to_ascii_lowercase() }
    }

    pub(super) fn is_table(&self) -> bool {
        matches!(self.extension.as_str(), "csv" | "tsv")
    }

    /// The digits of a b-file's name, such as `b000045.txt`.
    pub(super) fn sequence_number(&self) -> Option<&str> {
        let digits = self.stem.strip_prefix(['b', 'B'])?;
        (self.extension == "txt" && digits.len() == 6 && digits.bytes().all(|b| b.is_ascii_digit())).then_some(digits)
    }

    pub(super) fn task_name(&self) -> String {
        if let Some(digits) = self.sequence_number() {
            return format!("A{digits}");
        }
        let words: Vec<_> = self.stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "TASK".into() } else { words.join("_").to_uppercase().chars().take(60).collect() }
    }
}
