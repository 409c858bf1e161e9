// The small pieces that several views use.

import { h } from "./dom.js";
import { extent, whole } from "./format.js";
import { choices, choose } from "./screen.js";

/** A titled section. `about` says what it shows, and `control` stands beside the title. */
export function card(title, { about, control }, ...content) {
  const heading = h("div", null, h("h2", null, title), about && h("p.muted", null, about));
  return h("section.card", { key: title, "aria-label": title }, h("header", null, heading, control), ...content);
}

/** A row of large figures, each `[label, value, detail]`. */
export function figures(...all) {
  const figure = ([label, value, detail]) =>
    h("div", null, h("dt", null, label), h("dd.value", null, value), h("dd.muted", null, detail));
  return h("dl.figures", null, all.map(figure));
}

/** Each column is `{ title, cell(row), class }`. */
export function table(columns, rows, keyOf) {
  const heading = (column) => h("th", { scope: "col", class: column.class }, column.title);
  const line = (row, index) =>
    h("tr", { key: keyOf?.(row) ?? index }, columns.map((column) => h("td", { class: column.class }, column.cell(row))));
  const head = h("thead", null, h("tr", null, columns.map(heading)));
  return h("div.scrolls", null, h("table.rows", null, head, h("tbody", null, rows.map(line))));
}

/** The first `few` of a list, and a button that shows the rest. */
export function firstFew(name, all, few) {
  const open = Boolean(choices[name]);
  const attributes = { key: name, type: "button", "aria-expanded": `${open}`, onclick: () => choose(name, !open) };
  const button = h("button.more", attributes, open ? "Show fewer" : `Show all ${whole(all.length)}`);
  return [open ? all : all.slice(0, few), all.length > few && button];
}

/** A list to pick from, and the option that is picked: the first, until the reader takes another. */
export function picker(name, label, options) {
  const picked = options.find((option) => option.label === choices[name]) ?? options[0];
  const entry = (option) => h("option", { key: option.label, selected: option === picked }, option.label);
  const attributes = { "aria-label": label, onchange: (event) => choose(name, event.target.value) };
  return [picked, options.length > 1 && h("select", attributes, options.map(entry))];
}

/** `tone` is `active`, `good`, `warn`, `bad` or `plain`. The words carry the meaning; the colour only repeats it. */
export const badge = (text, tone) => h("span.badge", { class: tone }, text);

export const notice = (tone, ...content) => h("div.notice", { class: tone }, ...content);

export const nothing = (...content) => h("p.nothing", null, ...content);

export const meter = (share, tone) => h("span.meter", { class: tone }, h("i", { style: `width:${extent(share)}` }));

/** Each entry is `[class of its swatch, text]`. */
export function legend(...entries) {
  return h("ul.legend", null, entries.map(([kind, text]) => h("li", null, h("i.swatch", { class: kind }), text)));
}

/** Another's text, which must not turn the direction of what is around it. */
export const named = (text) => h("bdi", null, text);
