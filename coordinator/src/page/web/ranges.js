// The map of the current stage: which ranges are done, leased and to whom, or open.

import { h } from "./dom.js";
import { counted, duration, extent, percent, whole } from "./format.js";
import { card, firstFew, legend, named, table } from "./parts.js";

const rangeText = ({ start, end }) => (end - start > 1 ? `${whole(start)} to ${whole(end - 1)}` : whole(start));

/** Between two stages the card stays, empty, so that what is below it does not jump. */
const NO_STAGE = { size: 1, done: [], leases: [] };

export function stageCard(job, current) {
  const stage = current ?? NO_STAGE;
  const left = job.stage_seconds_left == null ? "" : `, about ${duration(Math.ceil(job.stage_seconds_left))} to go`;
  const about = current ? `Stage ${whole(job.stage_number)}, ${job.stage}: ${percent(job.stage_done)} done${left}.` : "Between stages.";
  const control = legend(["done", "done"], ["leased", "leased"], ["open", "open"]);
  const { leases } = stage;
  const [shown, more] = firstFew("leases", leases, 8);
  const entry = (lease) => h("li", null, named(lease.worker), h("span.muted", null, rangeText(lease)));
  return card(
    "Ranges",
    { about, control },
    rangeMap(stage, { start: 0, end: stage.size }, "The whole stage"),
    // In a long stage the leases are too thin to see, so their part of it is drawn again.
    rangeMap(stage, leasedPart(leases, stage.size), "Where the leases are"),
    h("h3", null, leases.length > 0 ? counted(leases.length, "lease") : "No leases"),
    h("ul.leases", null, shown.map(entry)),
    more,
  );
}

function leasedPart(leases, size) {
  if (leases.length === 0) return { start: 0, end: size };
  const [start, end] = [leases[0].start, Math.max(...leases.map((lease) => lease.end))];
  const margin = Math.ceil((end - start) / 6);
  return { start: Math.max(start - margin, 0), end: Math.min(end + margin, size) };
}

function rangeMap({ done, leases }, part, caption) {
  const share = (number) => Math.min(Math.max((number - part.start) / (part.end - part.start), 0), 1);
  const span = (kind, range, holder) => {
    const width = share(range.end) - share(range.start);
    const title = `${rangeText(range)}: ${holder == null ? "done" : `leased to ${holder}`}`;
    const style = `left:${extent(share(range.start))};width:${extent(width)}`;
    return width > 0 && h("span", { class: kind, style, title }, width > 0.08 && holder != null && named(holder));
  };
  const spans = [done.map((range) => span("done", range)), leases.map((lease) => span("leased", lease, lease.worker))];
  const ends = h("figcaption.muted", null, h("span", null, caption), h("span", null, part.end > 1 && rangeText(part)));
  return h("figure.ranges", null, ends, h("div.open", { "aria-hidden": "true" }, spans));
}

const HANDOVER_COLUMNS = [
  { title: "Lost by", class: "name", cell: (handover) => named(handover.from) },
  { title: "Taken by", class: "name", cell: (handover) => named(handover.to) },
  { title: "Range", class: "number wraps", cell: rangeText },
  { title: "Stage", class: "number wide", cell: (handover) => handover.stage },
  { title: "After", class: "number", cell: (handover) => duration(handover.seconds) },
];

export function handoversCard(handovers) {
  const [shown, more] = firstFew("handovers", handovers.toReversed(), 3);
  const about = "When a worker dies or falls silent, its range goes to another. The latest come first.";
  return handovers.length > 0 && card("Ranges handed on", { about }, table(HANDOVER_COLUMNS, shown), more);
}
