// The frame of a chart. Positions are shares of its width and height, so it fits any screen and its text stays sharp.

import { h } from "./dom.js";
import { extent } from "./format.js";

/** `across` and `up` are the axes' ticks, each `[share, label]`. `summary` stands in for the picture. */
export function plot({ across, up, caption, summary }, ...content) {
  const line = ([share, label]) => h("div.up", { style: `bottom:${extent(share)}` }, h("span", null, label));
  const tick = ([share, label]) => h("span.across", { style: `left:${extent(share)}` }, label);
  const area = h("div.area", { role: "img", "aria-label": summary }, h("div.marks", null, content), up.map(line), across.map(tick));
  return h("figure.plot", null, area, h("figcaption.muted", null, caption));
}

/** Up to about five round whole numbers from 0 to `most`, with `most` itself the last. */
export function roundTicks(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(most / 4, 1)));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((step) => most / step <= 5);
  const ticks = Array.from({ length: Math.ceil(most / step) }, (_, index) => index * step);
  return [...ticks.filter((tick) => most - tick > most / 8), most];
}
