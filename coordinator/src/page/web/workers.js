// The workers: one square each, to take in at a glance, and a table that puts those in trouble first.

import { h } from "./dom.js";
import { duration, rounded, whole } from "./format.js";
import { badge, card, firstFew, legend, named, nothing, table } from "./parts.js";

const WORKER_TONES = { "Set aside": "bad", Gone: "warn", Working: "active", Idle: "plain" };
const byName = new Intl.Collator("en", { numeric: true });

export function workerState(worker) {
  if (worker.set_aside != null) return "Set aside";
  if (!worker.connected) return "Gone";
  return worker.job == null ? "Idle" : "Working";
}

export const isAvailable = (worker) => worker.connected && worker.set_aside == null;

function workerStateCell(worker) {
  const state = workerState(worker);
  return [
    badge(state, WORKER_TONES[state]),
    state === "Working" && h("a.wide.beside", { href: `#/jobs/${worker.job}` }, `job ${worker.job}`),
    worker.set_aside != null && h("div.muted.reason", null, named(worker.set_aside)),
  ];
}

function lastContact({ seconds_since_contact: seconds }) {
  return seconds < 2 ? "now" : `${duration(Math.round(seconds))} ago`;
}

const WORKER_COLUMNS = [
  { title: "Worker", class: "name", cell: (worker) => [named(worker.name), h("div.muted.narrow", null, worker.instruction_set)] },
  { title: "State", cell: workerStateCell },
  { title: "Instruction set", class: "wide", cell: (worker) => worker.instruction_set },
  { title: "Threads", class: "number wide", cell: (worker) => worker.threads },
  { title: "Ranges done", class: "number wide", cell: (worker) => whole(worker.ranges) },
  { title: "Programs/s", class: "number", cell: (worker) => rounded(worker.programs_per_second) },
  { title: "Last contact", class: "number", cell: lastContact },
];

export function workersCard(workers) {
  if (workers.length === 0) {
    const command = h("code", null, "worker --server URL");
    return card("Workers", {}, nothing("No worker is connected. Run ", command, " on each machine, with the coordinator's gRPC address."));
  }
  const sorted = workers.toSorted((a, b) => byName.compare(a.name, b.name) || byName.compare(a.id, b.id));
  const square = (worker) =>
    h("i.swatch", { key: worker.id, class: WORKER_TONES[workerState(worker)], title: `${worker.name}: ${workerState(worker)}` });
  const counts = Object.entries(WORKER_TONES).flatMap(([state, tone]) => {
    const count = workers.filter((worker) => workerState(worker) === state).length;
    return count > 0 ? [[tone, `${whole(count)} ${state.toLowerCase()}`]] : [];
  });
  const [shown, more] = firstFew("workers", sorted.toSorted((a, b) => isAvailable(a) - isAvailable(b)), 12);
  return card(
    "Workers",
    { control: legend(...counts) },
    h("div.squares", { "aria-hidden": "true" }, sorted.map(square)),
    table(WORKER_COLUMNS, shown, (worker) => worker.id),
    more,
  );
}
