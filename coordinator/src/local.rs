//! The service and a worker inside this process.

use std::path::Path;

use forthwith_proto::Link;

use crate::client::Error;

pub struct Local(Link);

impl Local {
    pub async fn start(_threads: Option<usize>, _memory: u64, _state: Option<&Path>) -> Result<Local, Error> {
        Err(Error::Other("this build has no built-in coordinator".into()))
    }

    pub fn link(&self) -> Link {
        self.0.clone()
    }

    pub fn is_durable(&self) -> bool {
        false
    }

    pub async fn stop(self) -> Result<(), Error> {
        Ok(())
    }
}
