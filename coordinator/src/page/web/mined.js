// What a mining job has found.

import { h } from "./dom.js";
import { whole } from "./format.js";
import { card, firstFew, named, nothing, table } from "./parts.js";

const SEQUENCE_COLUMNS = [
  { title: "Sequence", class: "name", cell: (row) => named(row.name) },
  { title: "Offset", class: "number wide", cell: (row) => whole(row.offset) },
  { title: "Explanation", cell: (row) => h("code", null, row.explanation.formula) },
  { title: "Terms", class: "number wide", cell: (row) => whole(row.terms) },
  { title: "Bytes", class: "number wide", cell: (row) => whole(row.length) },
];

const PART_COLUMNS = [
  { title: "Part", cell: ([part]) => part },
  { title: "Sequences", class: "number", cell: ([, count]) => whole(count) },
];

const MINED_GENE_COLUMNS = [
  { title: "Gene", class: "name", cell: ([name]) => name },
  { title: "Computes", cell: ([, formula]) => h("code", null, formula) },
];

function listCard(title, about, columns, rows, none) {
  const [shown, more] = firstFew(title, rows, 10);
  return card(title, { about }, rows.length === 0 ? nothing(none) : [table(columns, shown), more]);
}

export function minedCards({ explained, sample, parts, genes }) {
  const which = sample.length < explained ? `${whole(sample.length)} of the ${whole(explained)}, evenly spread. ` : "";
  const none = "No sequence is explained yet.";
  return [
    listCard("Explained sequences", `${which}The command \`result\` prints them all.`, SEQUENCE_COLUMNS, sample, none),
    h(
      "div.pair",
      { key: "learnt" },
      listCard("What found them", "Several parts can share a find.", PART_COLUMNS, parts, none),
      listCard("Mined genes", "Parts that shorten many explanations.", MINED_GENE_COLUMNS, genes, "None has earned its place yet."),
    ),
  ];
}
