// The best partial programs, and which items each passes.

import { h } from "./dom.js";
import { counted, itemText, whole } from "./format.js";
import { card, firstFew, legend, named, nothing } from "./parts.js";
import { choices, choose } from "./screen.js";

/** A program's `passes` has a `1` or a `0` for each of `items`; it is shorter if running them took too long. */
export function partialsCard({ partials, items }, allItems) {
  const title = "Partial programs";
  if (partials.length === 0) return card(title, {}, nothing("No program has passed an item."));
  const [shown, more] = firstFew("partials", partials, 10);
  const which = items.length < allItems ? `each of the first ${whole(items.length)} items` : "each item";
  const about = `The best, with a mark for ${which}. Open one to see the items.`;
  const control = legend(["active", "passes"], ["plain", "fails"]);
  return card(title, { about, control }, h("ol.partials", null, shown.map((partial) => partialRow(partial, items))), more);
}

function partialRow({ program, body, passed, length, passes }, items) {
  const open = choices.partial === program;
  const attributes = { type: "button", "aria-expanded": `${open}`, onclick: () => choose("partial", open ? null : program) };
  const summary = [h("b.number", { title: "Its score" }, whole(passed)), h("code", null, named(body)), passStrip(passes, items.length)];
  return h("li", { key: program }, h("button", attributes, summary), open && partialDetail(program, length, passes, items));
}

function passStrip(passes, count) {
  const width = count > 80 ? 1 : 0.8;
  const marks = (wanted) => [...passes].map((mark, index) => (mark === wanted ? `M${index} 0h${width}v1h-${width}z` : "")).join("");
  const attributes = { viewBox: `0 0 ${count} 1`, preserveAspectRatio: "none", "aria-hidden": "true", style: `max-width:${count}rem` };
  return h("svg", attributes, h("path.passes", { d: marks("1") }), h("path.fails", { d: marks("0") }));
}

function partialDetail(program, length, passes, items) {
  const list = (title, wanted) => {
    const some = items.filter((_, index) => passes[index] === wanted);
    const entry = (item) => h("li", { title: `Line ${item.line}` }, itemText(item));
    return some.length > 0 && [h("h3", null, `${title} ${counted(some.length, "item")}`), h("ul.items", null, some.map(entry))];
  };
  return h(
    "div.detail",
    null,
    h("h3", null, counted(length, "byte")),
    h("pre", null, program),
    list("Passes", "1"),
    list("Fails", "0"),
    list("Too slow to run here on", undefined),
  );
}
