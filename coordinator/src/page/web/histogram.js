// How many programs have each score, on a log scale.

import { h } from "./dom.js";
import { extent, rounded, whole } from "./format.js";
import { card, nothing, picker } from "./parts.js";
import { plot, roundTicks } from "./plot.js";

/** Each histogram has a `label`, the highest possible score `items`, and `counts` for runs of `width` scores. */
export function histogramCard(histograms) {
  const title = "Programs by score";
  if (histograms.length === 0) return card(title, {}, nothing("No programs have been counted."));
  const [{ label, items, width, counts }, control] = picker("histogram", "Which programs to count", histograms);
  const decades = Math.max(Math.ceil(Math.log10(Math.max(...counts))), 1);
  // The axis starts below 1, so that a single program shows.
  const foot = decades / 12;
  const up = (count) => (Math.log10(count) + foot) / (decades + foot);
  const scores = (index) => [...new Set([index * width, Math.min((index + 1) * width - 1, items)])].map(whole).join(" to ");
  const text = (count, index) => `Score ${scores(index)}: ${count < 1e15 ? whole(count) : rounded(count)}`;
  const bar = (count, index) =>
    h("div", { title: text(count, index) }, count > 0 && h("i", { style: `height:${extent(up(count))}`, class: index * width === items ? "good" : "" }));
  const powers = Array.from({ length: decades + 1 }, (_, power) => power).filter((power) => power % Math.ceil(decades / 5) === 0);
  const axes = {
    across: roundTicks(items).map((score) => [(score + 0.5) / width / counts.length, whole(score)]),
    up: powers.map((power) => [up(10 ** power), rounded(10 ** power)]),
    caption: "Items passed",
    summary: counts.flatMap((count, index) => (count > 0 ? [text(count, index)] : [])).join(". "),
  };
  const total = rounded(counts.reduce((sum, count) => sum + count));
  const about = `${control ? "" : `${label}: `}${total} in all, on a log scale.`;
  return card(title, { about, control }, plot(axes, h("div.columns", null, counts.map(bar))));
}
