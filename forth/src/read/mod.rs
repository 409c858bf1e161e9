//! Readers of users' files.

use crate::{Item, Task, TextError};

/// Reads a task in the `.tst` format.
pub fn parse_tst(text: &str) -> Result<Task, TextError> {
    let mut task = Task { name: "TASK".into(), comment: String::new(), items: Vec::new() };
    for (line, text) in (1..).zip(text.lines()) {
        let error = |cause: &str| TextError { line, cause: cause.into() };
        if let Some(header) = text.strip_prefix("#T") {
            let (name, comment) = header.trim().split_once(' ').unwrap_or((header.trim(), ""));
            (task.name, task.comment) = (name.into(), comment.into());
        } else if !text.trim().is_empty() {
            let values = |open, close| -> Result<Vec<i32>, TextError> {
                let inside = text.split_once::<&str>(open).and_then(|(_, rest)| rest.split_once::<&str>(close));
                let inside = inside.ok_or_else(|| error("a broken tag"))?.0;
                inside.split_whitespace().map(|value| value.parse().map_err(|_| error("not a 32-bit value"))).collect()
            };
            let (inputs, outputs) = (values("<in>", "</in>")?, values("<out>", "</out>")?);
            task.items.push(Item { inputs, outputs, line: line as u32 });
        }
    }
    Ok(task)
}
