//! Ctrl-C, or SIGTERM, for a command that runs one job after another.

use forthwith_proto::stop_signal;
use tokio::sync::watch;

use crate::error::Error;

/// The first signal, which is remembered even if it comes between two jobs. Until something waits for it, a signal
/// ends the process as usual.
#[derive(Default)]
pub struct Interrupt(Option<watch::Receiver<bool>>);

impl Interrupt {
    pub fn has_come(&self) -> bool {
        self.0.as_ref().is_some_and(|come| *come.borrow())
    }

    /// Returns at once if the signal has come already.
    pub async fn wait(&mut self) -> Result<(), Error> {
        let come = match &mut self.0 {
            Some(come) => come,
            unwatched => unwatched.insert(listen()?),
        };
        come.wait_for(|&come| come).await.ok();
        Ok(())
    }
}

fn listen() -> Result<watch::Receiver<bool>, Error> {
    let signal = stop_signal().map_err(|error| Error::Other(format!("cannot handle signals: {error}")))?;
    let (sender, come) = watch::channel(false);
    tokio::spawn(async move {
        signal.await;
        sender.send_replace(true);
    });
    Ok(come)
}
