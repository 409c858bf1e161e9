//! One job as `web/job.js` takes it, live or in a report.

use std::ops::Range;
use std::sync::Arc;

use forthwith_forth::{Item, Task};
use forthwith_proto::v1::{self, Gain, Job, JobDetails};
use forthwith_search::Report;
use serde::Serialize;

use super::document;
use super::findings::Findings;
use super::histogram::Histogram;
use crate::ledger::{Handover, JobDetail, StageMap};

#[derive(Serialize)]
pub struct View {
    job: Job,
    history: Vec<Gain>,
    stage: Option<StageView>,
    handovers: Vec<Handover>,
    /// Names the findings, which are left out for a page that has them already.
    pub version: Option<String>,
    pub findings: Option<Arc<Findings>>,
}

#[derive(Serialize)]
struct StageView {
    /// The numbers that matter: those after a solution do not.
    size: u64,
    done: Vec<Range<u64>>,
    leases: Vec<Lease>,
    histogram: Option<Histogram>,
}

#[derive(Serialize)]
struct Lease {
    start: u64,
    end: u64,
    worker: String,
}

impl From<JobDetail> for View {
    fn from(JobDetail { job, history, map, handovers }: JobDetail) -> View {
        View { job, history, stage: map.map(StageView::from), handovers, version: None, findings: None }
    }
}

impl From<StageMap> for StageView {
    fn from(StageMap { limit, done, leased, shares }: StageMap) -> StageView {
        let leases = leased.into_iter().map(|(Range { start, end }, worker)| Lease { start, end, worker }).collect();
        StageView { size: limit.max(1), done, leases, histogram: Histogram::new("This stage", shares.histograms()) }
    }
}

impl View {
    /// The job as a part of a report.
    pub fn entry(&self) -> String {
        let Job { name, passed, items, note, .. } = &self.job;
        let program = self.findings.as_ref().map_or("", |findings| &findings.program);
        let advice = "Open this file in a browser with JavaScript to see the charts.";
        document::entry(self, &format!("{name}: {passed} of {items} items. {note}\n{program}\n{advice}"))
    }
}

/// What a report begins with. It is whole after any number of entries.
pub fn report_start() -> &'static str {
    &document::REPORT.html
}

/// A result as a part of a report.
pub fn report_entry(JobDetails { job, comment, items, history }: JobDetails, report: &Report) -> String {
    let items = items.into_iter().map(|v1::Item { inputs, outputs, line }| Item { inputs, outputs, line }).collect();
    let (task, mut job) = (Task { name: report.name.clone(), comment, items }, job.unwrap_or_default());
    // A job that is still running may have gone on since its result was taken.
    (job.passed, job.items, job.seconds) = (report.passed as u32, report.items as u32, report.seconds);
    let view = View::from(JobDetail { job, history, map: None, handovers: Vec::new() });
    View { findings: Some(Arc::new(Findings::new(report, &task))), ..view }.entry()
}
