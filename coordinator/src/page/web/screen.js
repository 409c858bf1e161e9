// What is on the screen: the address, the reader's choices, and when to draw again.

import { draw } from "./dom.js";

/** What the reader has opened or picked, by name. It is replaced at each change, so `memo` can depend on it. */
export let choices = {};
let currentView = () => [];

export function choose(name, value) {
  choices = { ...choices, [name]: value };
  redraw();
}

export function redraw() {
  draw(document.querySelector("main"), [currentView()]);
}

/** The number in an address such as `#/jobs/3`, or null. */
export function jobInAddress() {
  return location.hash.match(/^#\/jobs\/(\d+)$/)?.[1] ?? null;
}

/** Shows `view`, and shows it afresh whenever the address changes. */
export function show(view) {
  currentView = view;
  addEventListener("hashchange", () => {
    choices = {};
    redraw();
    scrollTo(0, 0);
    document.querySelector("main").focus({ preventScroll: true });
  });
  redraw();
}

export function setTitle(subject) {
  const title = subject ? `${subject} · Forthwith` : "Forthwith";
  if (document.title !== title) document.title = title;
}
