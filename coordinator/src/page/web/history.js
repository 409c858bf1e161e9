// The best score over time.

import { h } from "./dom.js";
import { duration, extent, whole } from "./format.js";
import { card, nothing } from "./parts.js";
import { plot, roundTicks } from "./plot.js";

const TIME_TICKS = [[0.001, "1 ms"], [0.01, "10 ms"], [0.1, "0.1 s"], [1, "1 s"], [10, "10 s"], [60, "1 min"], [600, "10 min"], [3600, "1 h"], [86400, "1 day"], [2592000, "30 days"]];

export function historyCard(job, history) {
  const title = "Best score over time";
  if (history.length === 0) return card(title, {}, nothing("No program has passed an item."));
  // Most gains come in a search's first moments, which a linear axis would crush.
  const last = history.at(-1);
  const end = Math.max(job.seconds, last.seconds, 0.01);
  const [start] = TIME_TICKS.findLast(([seconds]) => seconds <= Math.max(history[0].seconds, end / 1e5) / 2) ?? TIME_TICKS[0];
  const across = (seconds) => Math.log(Math.max(seconds, start) / start) / Math.log(end / start);
  const up = (passed) => passed / job.items;
  const steps = history.map(({ seconds, passed }) => `H${across(seconds).toFixed(3)}V${(1 - up(passed)).toFixed(3)}`);
  const path = `M0 1${steps.join("")}H1`;
  const point = ({ seconds, passed }) =>
    h("i.point", {
      style: `left:${extent(across(seconds))};bottom:${extent(up(passed))}`,
      title: `${whole(passed)} after ${duration(seconds)}`,
    });
  const about = `It reached ${whole(last.passed)} after ${duration(last.seconds)}.`;
  const axes = {
    across: TIME_TICKS.filter(([seconds]) => seconds >= start && seconds <= end).map(([seconds, label]) => [across(seconds), label]),
    up: roundTicks(job.items).map((passed) => [up(passed), whole(passed)]),
    caption: "Time, on a log scale",
    summary: about,
  };
  const curve = h("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" }, h("path.under", { d: `${path}V1Z` }), h("path.curve", { d: path }));
  return card(title, { about }, plot(axes, curve, history.map(point)));
}
