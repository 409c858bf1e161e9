// The words and genes that a strategy tried.

import { h } from "./dom.js";
import { whole } from "./format.js";
import { badge, card, firstFew, named, nothing, picker, table } from "./parts.js";

const change = (before, after) => [h("span.muted", null, `${before} → `), after];

const TRIAL_COLUMNS = [
  { title: "Word or gene", class: "name", cell: (trial) => h("code", null, named(trial.tried)) },
  { title: "Verdict", cell: (trial) => (trial.kept ? badge("Kept", "good") : badge("Dropped", "plain")) },
  { title: "Quality", class: "number wraps", cell: (trial) => change(trial.quality_before.toFixed(4), trial.quality_after.toFixed(4)) },
  { title: "Best score", class: "number", cell: (trial) => change(trial.best_before, trial.best_after) },
];

/** Strategies that try none get no card. */
export function genesCard({ story }, strategy) {
  const title = "Words and genes tried";
  if (story.length === 0) return ["words", "genes"].includes(strategy) && card(title, {}, nothing("None has been tried."));
  const kept = story.filter((trial) => trial.kept);
  const options = [{ label: "All", trials: story }, ...(kept.length > 0 ? [{ label: "Kept", trials: kept }] : [])];
  const [{ trials }, control] = picker("verdict", "Which to list", options);
  const [shown, more] = firstFew("trials", trials.toReversed(), 10);
  const about = `${whole(kept.length)} kept of ${whole(story.length)}, the latest first.`;
  return card(title, { about, control }, table(TRIAL_COLUMNS, shown), more);
}
