//! Whether a worker has anything to prepare or to search.

use std::time::Duration;

use tokio::sync::watch;

/// Counts the leases that are being worked on.
#[derive(Clone, Default)]
pub struct Activity(watch::Sender<usize>);

/// The worker is busy while one of these lives.
pub struct Busy(Activity);

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.0.send_modify(|leases| *leases -= 1);
    }
}

impl Activity {
    pub fn begin(&self) -> Busy {
        self.0.send_modify(|leases| *leases += 1);
        Busy(self.clone())
    }

    /// Returns once the worker has been without work for this long on end.
    pub async fn idle_for(&self, time: Duration) {
        let mut leases = self.0.subscribe();
        loop {
            leases.wait_for(|&leases| leases == 0).await.ok();
            if tokio::time::timeout(time, leases.changed()).await.is_err() {
                return;
            }
        }
    }
}
