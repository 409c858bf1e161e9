// The wording of numbers.

const COUNT_UNITS = [[1e18, "E"], [1e15, "P"], [1e12, "T"], [1e9, "G"], [1e6, "M"], [1e3, "k"]];
const TIME_UNITS = [[365.25 * 86400, "years"], [86400, "days"], [3600, "h"], [60, "min"]];
const grouped = new Intl.NumberFormat("en");

/** `1,234`. */
export const whole = (count) => grouped.format(count);

/** `1 item`, `2 items`. */
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `950`, `1.24 M`. */
export function rounded(count) {
  const short = Number(Math.round(count).toPrecision(3));
  const [size, unit] = COUNT_UNITS.find(([size]) => short >= size) ?? [];
  return size ? `${whole(short / size)} ${unit}` : `${short}`;
}

/** `40 ms`, `0.25 s`, `12 min`, `300 years`. */
export function duration(seconds) {
  if (seconds < 0.1) return `${Math.round(seconds * 1000)} ms`;
  const [size, unit] = TIME_UNITS.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  const count = seconds / size;
  return `${count < 10 ? Number(count.toPrecision(2)) : whole(Math.round(count))} ${unit}`;
}

/** A share for the reader. It is 100% only when it is whole. */
export const percent = (share) => `${Math.floor(share * 1000) / 10}%`;

/** A share as a CSS length. */
export const extent = (share) => `${(100 * Math.min(Math.max(share || 0, 0), 1)).toFixed(2)}%`;

/** A stack, deepest cell first. */
export const cells = (values) => values.join(" ") || "nothing";

export const itemText = (item) => `${cells(item.inputs)} → ${cells(item.outputs)}`;
