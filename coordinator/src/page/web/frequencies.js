// The frequency tables of the partial programs: words as bars, and pairs as a heat map.

import { h } from "./dom.js";
import { whole } from "./format.js";
import { card, firstFew, meter, named, nothing } from "./parts.js";

const WORDS_AT_FIRST = 16;

/** `words` is `[name, count]`, most frequent first. */
export function wordsCard({ words }) {
  if (words.length === 0) return card("Words", {}, nothing("There are no partial programs to count words in."));
  const [shown, more] = firstFew("words", words, WORDS_AT_FIRST);
  const row = ([word, count]) =>
    h("tr", { key: word }, wordHeading(word, "row"), h("td.bar", null, meter(count / words[0][1])), h("td.number", null, whole(count)));
  const about = "How often each occurs in the partial programs.";
  return card("Words", { about }, h("table.bars", null, h("tbody", null, shown.map(row))), more);
}

/** `pairs[a][b]` counts word `a` followed by word `b`, by their places in `words`. */
export function pairsCard({ words, pairs }) {
  const most = Math.max(0, ...pairs.flat());
  if (most === 0) return card("Pairs", {}, nothing("There are no partial programs to count pairs in."));
  const [shown, more] = firstFew("pairs", words.slice(0, pairs.length).map(([word]) => word), WORDS_AT_FIRST);
  // The square root keeps rare pairs apart from those that never occur.
  const cell = (count, pair) =>
    h("td", { title: `${pair}: ${whole(count)}`, style: `--heat:${Math.round(100 * Math.sqrt(count / most))}%` }, h("span.unseen", null, count));
  const row = (first, a) => h("tr", null, wordHeading(first, "row"), shown.map((second, b) => cell(pairs[a][b], `${first} ${second}`)));
  const head = h("thead", null, h("tr", null, h("td"), shown.map((word) => wordHeading(word, "col"))));
  const map = h("table.heat", { style: `--words:${shown.length}` }, head, h("tbody", null, shown.map(row)));
  const scale = h("div.scale.muted", null, "0", h("i"), whole(most));
  return card("Pairs", { about: "How often a row's word is followed by a column's.", control: scale }, h("div.scrolls", null, map), more);
}

const wordHeading = (word, scope) => h("th.word", { scope, title: word, class: word.length > 2 ? "long" : "" }, named(word));
