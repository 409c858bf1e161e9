//! The error of every command.

use forthwith_proto::LinkError;

/// Why a command cannot go on. The message is complete, and fit for a terminal.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The user's task, options or job id are at fault.
    #[error("{0}")]
    BadInput(String),
    /// The server, the network, the store or the search is.
    #[error("{0}")]
    Other(String),
}

impl From<LinkError> for Error {
    fn from(error: LinkError) -> Error {
        Error::BadInput(error.to_string())
    }
}
