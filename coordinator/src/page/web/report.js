// The report: the jobs that are written in this file, with no server behind it.

import { h } from "./dom.js";
import { counted, whole } from "./format.js";
import { jobView } from "./job.js";
import { isSolved, jobsTable } from "./jobs.js";
import { card } from "./parts.js";
import { jobInAddress, setTitle, show } from "./screen.js";

const saved = [...document.querySelectorAll("script[type='application/json']")].map((script) => JSON.parse(script.text));

function reportView() {
  const chosen = saved.length === 1 ? saved[0] : saved.find(({ job }) => `${job.id}` === jobInAddress());
  setTitle(chosen?.job.name);
  if (chosen) return jobView(chosen, saved.length > 1 && h("a.button", { href: "#/" }, "All tasks"), null);
  const jobs = saved.map(({ job }) => job);
  const title = `${whole(jobs.filter(isSolved).length)} of ${counted(jobs.length, "task")} solved`;
  return h("div.view", { key: "tasks" }, h("h1", null, title), card("Tasks", {}, jobsTable(jobs)));
}

show(reportView);
