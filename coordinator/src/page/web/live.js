// The live page: it asks the coordinator for what is on the screen, once a second, while it can be seen.

import { address, get, post } from "./api.js";
import { draw, h } from "./dom.js";
import { jobView } from "./job.js";
import { isRunning, isSolved } from "./jobs.js";
import { overview } from "./overview.js";
import { named, nothing, notice } from "./parts.js";
import { choices, choose, jobInAddress, redraw, setTitle, show } from "./screen.js";
import { startForm } from "./submit.js";

const PERIOD_MS = 1000;
const MORE_SECONDS = 600;

/** The last answer, and the job that it is about: null for the overview. */
let latest = { id: undefined, data: null };
/** What the readers said about each task that this page submitted. */
const readingNotes = new Map();
let [pollTimer, polls] = [0, 0];

async function poll() {
  clearTimeout(pollTimer);
  const [id, turn] = [jobInAddress(), ++polls];
  const known = latest.id === id ? latest.data : null;
  const path = id === null ? "api/overview" : `api/jobs/${id}?known=${known?.version ?? ""}`;
  const { data, error } = await get(path).then((data) => ({ data }), (error) => ({ error }));
  if (turn !== polls) return;
  if (!document.hidden) pollTimer = setTimeout(poll, PERIOD_MS);
  draw(document.querySelector("#trouble"), [error && notice("bad", `${error.message} What is shown may be out of date; trying again.`)]);
  if (error) return;
  // Findings that have not changed are not sent again.
  if (data?.version && data.version === known?.version) data.findings = known.findings;
  latest = { id, data };
  redraw();
}

async function steer(path) {
  const refusal = await post(path).then(() => null, (error) => error.message);
  choose("refusal", refusal);
  poll();
}

function jobActions(job) {
  const button = (text, path) => h("button", { key: text, type: "button", onclick: () => steer(`api/jobs/${job.id}/${path}`) }, text);
  const resumable = ["cancelled", "out_of_time"].includes(job.state) && !isSolved(job);
  return [
    job.state !== "failed" && h("a.button", { href: address(`api/jobs/${job.id}/report`), download: `job-${job.id}.html` }, "Save report"),
    isRunning(job) && button("Cancel job", "cancel"),
    resumable && button(`Continue for ${MORE_SECONDS / 60} min`, `extend?seconds=${MORE_SECONDS}`),
  ];
}

function liveView() {
  const { id, data } = latest;
  if (id !== jobInAddress()) return nothing("Loading…");
  setTitle(data?.job?.name);
  if (id === null) return overview(data);
  if (data === null) return nothing(`There is no job ${id}. `, h("a", { href: "#/" }, "See all jobs."));
  const notes = (readingNotes.get(data.job.id) ?? []).map((note) => notice("plain", named(note)));
  return jobView(data, jobActions(data.job), [choices.refusal && notice("bad", choices.refusal), notes]);
}

show(liveView);
startForm(
  ({ job, notes }) => readingNotes.set(job, notes),
  (ids) => (location.hash = ids.length === 1 ? `#/jobs/${ids[0]}` : "#/"),
);
addEventListener("hashchange", poll);
document.addEventListener("visibilitychange", () => document.hidden || poll());
poll();
