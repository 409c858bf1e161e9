//! The lease loop. The next lease is asked for as soon as one thread runs out of numbers, while the others finish
//! theirs and the report goes out.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use forthwith_proto::v1::report_request::Outcome;
use forthwith_proto::v1::{AskRequest, Lease, Pace, ReportRequest};
use forthwith_proto::{duration, encode};
use tokio::task::JoinSet;
use tracing::error;

use crate::Error;
use crate::activity::{Activity, Busy};
use crate::batch::Batch;
use crate::pool::Pool;
use crate::session::{Hold, Session};
use crate::stages::Stages;

/// Beyond one lease for each thread, how many may be unfinished or unacknowledged.
const MAX_PENDING: usize = 64;

pub async fn take_leases(session: Arc<Session>, stages: Stages, pool: Arc<Pool>, activity: Activity) -> Error {
    let mut taker = Taker { session, stages, pool, activity, pending: JoinSet::new(), last_number: 0, pace: None };
    loop {
        if let Err(error) = taker.take_one().await {
            return error;
        }
    }
}

struct Taker {
    session: Arc<Session>,
    stages: Stages,
    pool: Arc<Pool>,
    activity: Activity,
    pending: JoinSet<Result<(), Error>>,
    last_number: u64,
    pace: Option<Pace>,
}

impl Taker {
    /// Asks for a lease, and returns once the threads have taken all that they will of it.
    async fn take_one(&mut self) -> Result<(), Error> {
        let hold = self.session.hold(self.last_number + 1);
        self.last_number = hold.number;
        let Some(lease) = self.ask(hold.number).await? else { return Ok(()) };
        let busy = self.activity.begin();
        let start = Instant::now();
        let ready = tokio::select! {
            biased;
            () = hold.recall.cancelled() => return Ok(()),
            ready = self.stages.prepare(&lease) => ready,
        };
        let prepare_seconds = start.elapsed().as_secs_f64();
        let mut pace =
            Pace { lease: hold.number, job: lease.job, stage: lease.stage, prepare_seconds, ..Pace::default() };
        match ready {
            Ok(ready) => {
                let time = lease.seconds.and_then(|seconds| duration(seconds).ok());
                let batch = Batch::start(&self.pool, ready, lease.start..lease.end, time);
                self.pending.spawn(see_through(batch.clone(), lease, hold, busy));
                (pace.end, pace.numbers_per_second) = batch.drained().await;
            }
            Err(cause) => report(&lease, &hold, lease.start..lease.start.saturating_add(1), failure(cause)).await?,
        }
        self.pace = Some(Pace { seconds: start.elapsed().as_secs_f64(), ..pace });
        Ok(())
    }

    async fn ask(&mut self, number: u64) -> Result<Option<Lease>, Error> {
        while self.pending.len() > MAX_PENDING + self.pool.threads() {
            self.pending.join_next().await.and_then(Result::ok).transpose()?;
        }
        let (worker, stages) = (self.session.worker(), self.stages.held());
        let asking = self.session.ask(AskRequest { worker, lease: number, stages, pace: self.pace.take() });
        tokio::pin!(asking);
        loop {
            tokio::select! {
                reply = &mut asking => return reply,
                Some(Ok(reported)) = self.pending.join_next() => reported?,
            }
        }
    }
}

async fn see_through(batch: Arc<Batch>, lease: Lease, hold: Hold, busy: Busy) -> Result<(), Error> {
    let (range, searched) = tokio::select! {
        // Polled first, so that it has begun, and stops the threads when it is dropped.
        biased;
        finished = batch.finish() => finished,
        () = hold.recall.cancelled() => return Ok(()),
    };
    // A report may wait for long, and the next stage for this one's memory.
    drop((batch, busy));
    report(&lease, &hold, range, searched.map_or_else(failure, |tally| Outcome::Tally(encode(&tally).into()))).await
}

fn failure(cause: String) -> Outcome {
    error!(cause, "a range could not be searched");
    Outcome::Failure(cause)
}

async fn report(lease: &Lease, hold: &Hold, Range { start, end }: Range<u64>, outcome: Outcome) -> Result<(), Error> {
    let (worker, job, stage, outcome) = (hold.session.worker(), lease.job, lease.stage, Some(outcome));
    hold.session.report(ReportRequest { worker, lease: hold.number, job, stage, start, end, outcome }).await
}
