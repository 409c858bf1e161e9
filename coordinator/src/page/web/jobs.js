// The list of jobs.

import { h } from "./dom.js";
import { duration, percent, whole } from "./format.js";
import { badge, firstFew, meter, named, table } from "./parts.js";

const STATES = {
  running: ["Running", "active"],
  finished: ["Not solved", "warn"],
  out_of_time: ["Out of time", "warn"],
  cancelled: ["Cancelled", "plain"],
  failed: ["Failed", "bad"],
};

export const isRunning = (job) => job.state === "running";
export const isMining = (job) => job.strategy === "mine";
export const isSolved = (job) => job.passed === job.items;

export function stateBadge(job) {
  if (isSolved(job) && !isRunning(job) && job.state !== "failed") return badge("Solved", "good");
  if (isMining(job) && job.state === "finished") return badge("Finished", "good");
  return badge(...(STATES[job.state] ?? [job.state, "plain"]));
}

/** Until the time limit; without one, only the stage's end can be foreseen. */
export function timeLeft(job) {
  if (!isRunning(job)) return "";
  if (job.time_limit_seconds != null) return `${duration(Math.ceil(Math.max(job.time_limit_seconds - job.seconds, 0)))} left`;
  return job.stage_seconds_left == null ? "no limit" : `${duration(Math.ceil(job.stage_seconds_left))} left in stage`;
}

const scoreCell = (job) => [
  h("span.wide", null, meter(job.passed / job.items, isSolved(job) ? "good" : "")),
  `${whole(job.passed)}/${whole(job.items)}`,
];

const progressCell = (job) => job.note || (job.stage && `${job.stage}, ${percent(job.stage_done)}`);

const JOB_COLUMNS = [
  { title: "Job", class: "muted wide", cell: (job) => job.id },
  { title: "Task", class: "name", cell: (job) => h("a", { href: `#/jobs/${job.id}` }, named(job.name)) },
  { title: "State", cell: stateBadge },
  { title: "Best score", class: "unbroken", cell: scoreCell },
  { title: "Strategy", class: "wide", cell: (job) => job.strategy },
  { title: "Progress", class: "muted name wide", cell: progressCell },
  { title: "Time", class: "number", cell: (job) => [duration(job.seconds), h("div.muted.wraps.narrow", null, timeLeft(job))] },
  { title: "Time left", class: "number muted wide", cell: timeLeft },
];

export function jobsTable(jobs) {
  const [shown, more] = firstFew("jobs", jobs, 12);
  return [table(JOB_COLUMNS, shown, (job) => job.id), more];
}
