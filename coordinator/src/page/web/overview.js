// The whole cluster.

import { h } from "./dom.js";
import { counted, rounded, whole } from "./format.js";
import { jobsTable } from "./jobs.js";
import { card, figures, nothing, notice } from "./parts.js";
import { isAvailable, workerState, workersCard } from "./workers.js";

export function overview({ jobs, all_jobs, running_jobs, workers, trouble }) {
  const available = workers.filter(isAvailable);
  const working = workers.filter((worker) => workerState(worker) === "Working");
  const sum = (some, field) => some.reduce((total, worker) => total + worker[field], 0);
  const about = jobs.length < all_jobs && `${whole(jobs.length)} of ${whole(all_jobs)}. The command line lists them all.`;
  const none = nothing("No jobs yet. Choose Submit a task, or drop a task's file anywhere on this page.");
  return h(
    "div.view",
    { key: "overview" },
    h("h1.unseen", null, "Jobs and workers"),
    trouble && notice("bad", trouble),
    figures(
      ["Jobs running", whole(running_jobs), `of ${whole(all_jobs)}`],
      ["Workers working", whole(working.length), `of ${whole(workers.length)}`],
      ["Threads", whole(sum(available, "threads")), `on ${counted(available.length, "worker")}`],
      ["Rate", rounded(sum(working, "programs_per_second")), "programs a second"],
    ),
    card("Jobs", { about }, jobs.length > 0 ? jobsTable(jobs) : none),
    workersCard(workers),
  );
}
