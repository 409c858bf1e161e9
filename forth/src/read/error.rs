//! Why a file was refused.

use std::fmt;

use crate::{TaskError, TextError};

/// A fault in a user's file. It prints as `line 3, column 2: cause`; the caller puts the file's name in front.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// Counted from 1. `None` when the fault is the whole file's, or the cause names its lines itself.
    pub line: Option<usize>,
    /// Counted from 1: in a table the cell, and elsewhere the character.
    pub column: Option<usize>,
    /// What is wrong. It is short, and free of control characters.
    pub cause: String,
}

impl ReadError {
    pub(super) fn new(cause: impl Into<String>) -> ReadError {
        ReadError { line: None, column: None, cause: cause.into() }
    }

    pub(super) fn on_line(line: usize, cause: impl Into<String>) -> ReadError {
        ReadError { line: Some(line), ..ReadError::new(cause) }
    }

    pub(super) fn at(line: usize, column: usize, cause: impl Into<String>) -> ReadError {
        ReadError { column: Some(column), ..ReadError::on_line(line, cause) }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: {}", self.cause),
            (Some(line), None) => write!(f, "line {line}: {}", self.cause),
            (None, _) => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for ReadError {}

impl From<TextError> for ReadError {
    fn from(error: TextError) -> ReadError {
        ReadError::on_line(error.line, error.cause)
    }
}

impl From<TaskError> for ReadError {
    fn from(error: TaskError) -> ReadError {
        ReadError::new(error.to_string())
    }
}
