// The best program, ready to copy, and the doubts about it.

import { h } from "./dom.js";
import { cells, counted, itemText, whole } from "./format.js";
import { card, notice, picker } from "./parts.js";
import { choices, choose } from "./screen.js";

export function answerCard({ answer }, items) {
  if (answer.passed === 0) return null;
  const solved = answer.passed === items;
  const [forth, forthControl] = picker("forth", "Which Forth", answer.forth);
  const [other, otherControl] = picker("language", "Which language", answer.translations);
  const panes = [codePane("program", forth, forthControl), other && codePane("translation", other, otherControl)];
  return card(solved ? "Answer" : "Best so far", { about: claims(answer, items) }, h("div.pair", null, panes), outlook(answer, items), doubts(answer, items));
}

function claims({ passed, length, shortest, searched_below }, items) {
  const fits = passed === items ? (items === 1 ? "the one item" : `all ${whole(items)} items`) : `${whole(passed)} of ${whole(items)} items`;
  const first = `It fits ${fits} in ${counted(length, "byte")}.`;
  const limits = "with this job's words, constants and steps";
  if (shortest) return `${first} None is shorter, ${limits}.`;
  const ruledOut = searched_below > 1 ? ` None of up to ${counted(searched_below - 1, "byte")} fits them all, ${limits}.` : "";
  return `${first}${passed === items ? " It is not known to be shortest." : ""}${ruledOut}`;
}

function outlook({ evidence, next, overflows_from }, items) {
  const sentences = [
    next?.length && `Next terms: ${next.join(", ")}.`,
    evidence && `It predicted ${whole(evidence.predicted)} of ${counted(items + evidence.large_terms, "item")} beyond those that pin it down.`,
    Number.isInteger(overflows_from) && `The 32-bit program overflows from the input ${overflows_from}.`,
  ].filter(Boolean);
  return sentences.length > 0 && h("p", { id: "outlook" }, sentences.join(" "));
}

function doubts({ too_few_items, rival, suspects }, items) {
  const suspect = (item) => {
    const instead = item.program_outputs ? `gives ${cells(item.program_outputs)}` : "faults";
    return notice("warn", `Line ${item.line} may be wrong: it says ${itemText(item)}, and the program ${instead}.`);
  };
  const differs = ({ program, inputs, outputs, rival_outputs }) => [
    h("code", null, program),
    ` fits all the items too. For ${cells(inputs)} it gives ${cells(rival_outputs)}, and the answer ${cells(outputs)}.`,
    " Add an item for that input.",
  ];
  return [
    too_few_items && notice("warn", `Too few items: an answer like this can fit ${counted(items, "item")} by chance. Add more.`),
    rival && notice("warn", differs(rival)),
    suspects.map(suspect),
  ];
}

function codePane(id, { label, text }, control) {
  const said = choices.copy?.text === text ? choices.copy.outcome : "Copy";
  const button = h("button", { type: "button", "aria-live": "polite", onclick: () => copy(id, text) }, said, h("span.unseen", null, ` ${label}`));
  return h("div.code", null, h("header", null, control || h("h3", null, label), button), h("pre", { id }, text));
}

async function copy(id, text) {
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A page that came over plain HTTP from another machine has only the old way.
    getSelection().selectAllChildren(document.getElementById(id));
    copied = document.execCommand("copy");
  }
  choose("copy", { text, outcome: copied ? "Copied" : "Selected" });
  setTimeout(() => choose("copy", null), 1500);
}
