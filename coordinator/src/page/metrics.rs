//! The metrics, in Prometheus's text format. Their names and labels are public: add, but rename none.

use std::fmt::Write;

use forthwith_proto::printable;
use forthwith_proto::v1::{Job, JobState, Worker};

use crate::ledger::Counters;
use crate::service::Service;

pub const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

/// Only so many running jobs get series of their own.
const JOBS_LABELLED: usize = 200;
const MAX_LABEL: usize = 256;

pub fn text(service: &Service) -> String {
    let (counters, counts, mut jobs, workers) = service
        .view(|ledger| (ledger.counters(), ledger.job_counts(), ledger.latest_jobs(JOBS_LABELLED), ledger.workers()));
    jobs.retain(|job| job.state() == JobState::Running);
    let mut text = Text::default();
    text.counters(counters);

    text.family("jobs", "gauge", "Jobs, by state.");
    for state in [JobState::Running, JobState::Finished, JobState::OutOfTime, JobState::Cancelled, JobState::Failed] {
        text.sample("", &[("state", state.name())], counts.get(&state).unwrap_or(&0));
    }
    text.jobs(&jobs);
    text.workers(&workers);

    let commits = service.commits();
    text.family("commit_seconds", "summary", "The time that the store's commits took.");
    text.sample("_sum", &[], commits.seconds);
    text.sample("_count", &[], commits.count);
    text.family("healthy", "gauge", "1 while the store can be written, and otherwise 0.");
    text.sample("", &[], u8::from(service.trouble().is_none()));
    text.lines
}

fn state(worker: &Worker) -> &'static str {
    match (&worker.set_aside, worker.connected, worker.job) {
        (Some(_), ..) => "set_aside",
        (_, false, _) => "gone",
        (.., Some(_)) => "working",
        _ => "idle",
    }
}

#[derive(Default)]
struct Text {
    lines: String,
    family: &'static str,
}

impl Text {
    fn counters(&mut self, counters: Counters) {
        for (name, value, help) in [
            ("programs_total", counters.programs, "Programs tried or ruled out."),
            ("leases_issued_total", counters.leases_issued, "Leases given to workers, of every kind."),
            ("leases_completed_total", counters.leases_completed, "Leases whose result counted."),
            ("leases_expired_total", counters.leases_expired, "Leases whose worker left or fell silent."),
            (
                "leases_duplicated_total",
                counters.leases_duplicated,
                "Leases of a range that another worker was slow on.",
            ),
            ("leases_repeated_total", counters.leases_repeated, "Leases of a finished range, to compare two workers."),
        ] {
            self.family(name, "counter", help);
            self.sample("", &[], value);
        }
    }

    fn jobs(&mut self, running: &[Job]) {
        let mut gauge = |name, help, value: fn(&Job) -> f64| {
            self.family(name, "gauge", help);
            // Prometheus keeps the label `job` for itself.
            running
                .iter()
                .for_each(|job| self.sample("", &[("id", &job.id.to_string()), ("name", &job.name)], value(job)));
        };
        gauge("job_passed_ratio", "A running job's best score, over its items.", |job| {
            f64::from(job.passed) / f64::from(job.items)
        });
        gauge("job_stage_done_ratio", "The share of a running job's stage that is done.", |job| job.stage_done);
    }

    fn workers(&mut self, workers: &[Worker]) {
        self.family("workers", "gauge", "Workers, by state.");
        for name in ["working", "idle", "gone", "set_aside"] {
            self.sample("", &[("state", name)], workers.iter().filter(|worker| state(worker) == name).count());
        }
        self.family("worker_programs_per_second", "gauge", "A worker's recent rate.");
        for Worker { id, name, instruction_set, programs_per_second, .. } in workers {
            self.sample("", &[("id", id), ("name", name), ("instruction_set", instruction_set)], programs_per_second);
        }
    }

    fn family(&mut self, name: &'static str, kind: &str, help: &str) {
        self.family = name;
        let _ = writeln!(self.lines, "# HELP forthwith_{name} {help}\n# TYPE forthwith_{name} {kind}");
    }

    fn sample(&mut self, suffix: &str, labels: &[(&str, &str)], value: impl std::fmt::Display) {
        let escaped = |text| printable(text, MAX_LABEL).replace('\\', r"\\").replace('"', r#"\""#);
        let labels: Vec<_> = labels.iter().map(|(name, text)| format!("{name}=\"{}\"", escaped(text))).collect();
        let labels = if labels.is_empty() { String::new() } else { format!("{{{}}}", labels.join(",")) };
        let _ = writeln!(self.lines, "forthwith_{}{suffix}{labels} {value}", self.family);
    }
}

#[test]
fn a_name_stays_inside_its_label() {
    let mut text = Text { family: "x", ..Text::default() };
    text.sample("", &[("name", "a\\\"} 1\nforged 2")], 3);
    assert_eq!(text.lines, "forthwith_x{name=\"a\\\\\\\"} 1\u{fffd}forged 2\"} 3\n");
}
