// One job. The live page and the report share this view.

import { answerCard } from "./answer.js";
import { h, memo } from "./dom.js";
import { counted, duration, percent, rounded, whole } from "./format.js";
import { pairsCard, wordsCard } from "./frequencies.js";
import { genesCard } from "./genes.js";
import { histogramCard } from "./histogram.js";
import { historyCard } from "./history.js";
import { isMining, isRunning, isSolved, stateBadge, timeLeft } from "./jobs.js";
import { minedCards } from "./mined.js";
import { partialsCard } from "./partials.js";
import { figures, named, nothing, notice } from "./parts.js";
import { handoversCard, stageCard } from "./ranges.js";
import { choices } from "./screen.js";

/** `actions` are the buttons beside the title, and `notices` stand below it. */
export function jobView({ job, history, stage, handovers, findings }, actions, notices) {
  const fromFindings = (view, ...more) => findings && memo(view, [findings, choices], () => view(findings, ...more));
  const histograms = [...(findings?.histograms ?? []), ...(stage?.histogram ? [stage.histogram] : [])];
  const answer = fromFindings(answerCard, job.items);
  const ranges = isRunning(job) && stageCard(job, stage);
  const charts = job.passed > 0 && [
    h("div.pair", { key: "scores" }, historyCard(job, history), findings && histogramCard(histograms)),
    findings && h("div.pair", { key: "frequencies" }, fromFindings(wordsCard), fromFindings(pairsCard)),
    fromFindings(partialsCard, job.items),
  ];
  const found = isMining(job)
    ? [ranges, job.passed > 0 && historyCard(job, history), findings?.mined && minedCards(findings.mined)]
    : [
        isSolved(job) ? [answer, ranges] : [ranges, answer],
        charts || (job.state !== "failed" && nothing("No program has passed an item, so there are no charts.")),
        fromFindings(genesCard, job.strategy),
      ];
  return h(
    "div.view",
    { key: job.id },
    jobHeading(job, findings, actions),
    job.note !== "" && notice(job.state === "failed" ? "bad" : "warn", named(job.note)),
    h("div.notices", null, notices),
    jobFigures(job),
    found,
    handoversCard(handovers),
  );
}

function jobHeading(job, findings, actions) {
  const settings = [`Job ${job.id}`, `strategy ${job.strategy}`, ...(findings && !isMining(job) ? [`seed ${findings.seed}`, `${counted(findings.steps, "step")} an item`] : [])];
  return h(
    "header.heading",
    null,
    h(
      "div",
      null,
      h("div.title", null, h("h1", null, named(job.name)), h("span", { role: "status" }, stateBadge(job))),
      findings?.comment ? h("p.comment", null, named(findings.comment)) : null,
      h("p.muted", null, settings.join(" · ")),
    ),
    h("div.actions", null, actions),
  );
}

function jobFigures(job) {
  const [rate, rateDetail] = isRunning(job)
    ? [job.programs_per_second, `a second, on ${counted(job.workers, "worker")}`]
    : [job.seconds > 0 ? job.programs / job.seconds : 0, "a second, on average"];
  return figures(
    [isMining(job) ? "Explained" : "Best score", `${whole(job.passed)} of ${whole(job.items)}`, `${percent(job.passed / job.items)} of the ${isMining(job) ? "sequences" : "items"}`],
    ["Time", duration(job.seconds), timeLeft(job) || "in all"],
    ["Programs", rounded(job.programs), "tried or ruled out"],
    ["Rate", rounded(rate), rateDetail],
  );
}
