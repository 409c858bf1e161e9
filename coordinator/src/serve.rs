//! The `serve` command.

use crate::client::Error;

#[derive(Debug, clap::Args)]
pub struct ServeArgs {}

/// Serves until SIGTERM or Ctrl-C.
pub async fn serve(_args: ServeArgs) -> Result<(), Error> {
    Err(Error::Other("this build has no server".into()))
}
