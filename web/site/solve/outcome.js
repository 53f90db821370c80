// A search as it goes, and its answer. Both are a `run`: the model's `title`, its `notes`, the `history` of bound and
// objective, the last `progress`, and at the end the command's `files` as blobs.

import { amount, byId, counted } from "../draw.js";
import { download } from "../shell/files.js";
import { button } from "../shell/message.js";
import { clock, showFigures } from "../shell/search.js";
import { drawHistory, drawPoints, hasCourse } from "./chart.js";
import { gap, rounded } from "./numbers.js";
import { csv, listing, tablesOf } from "./tables.js";

const ENDINGS = {
  optimal: ["Optimal", "No solution is better, within the gap that was asked for."],
  infeasible: ["There is no solution", "The model is infeasible: its rows and bounds cannot all hold."],
  unbounded: ["There is no best solution", "The model is unbounded: the objective can be improved without end."],
  interrupted: ["Stopped"],
  time_limit: ["The time is up"],
  node_limit: ["The limit of nodes is reached"],
  memory_limit: ["The tree has filled its memory"],
};

function showSearch({ objective = null, bound = null, nodes }, more) {
  showFigures(byId("figures"), [
    ["Best solution", rounded(objective)],
    ["Bound", rounded(bound)],
    ["Gap", gap(objective, bound)],
    ...(nodes === undefined ? [] : [["Nodes", amount(nodes)]]),
    ...more,
  ]);
}

export function showRunning({ progress, history }) {
  byId("drawing").hidden = progress?.kind !== "search";
  if (progress?.kind === "points") return showFigures(byId("figures"), [["Points so far", amount(progress.count)]]);
  showSearch(progress ?? {}, progress ? [["Open nodes", amount(progress.open)]] : []);
  if (progress) drawHistory(history);
}

/** The heading and the sentence for the JSON of `milp`. */
function verdict({ status, objective, points, complete }) {
  if (points && complete) return ["The frontier is complete", `It has ${counted(points.length, "point")}.`];
  if (points) return ["The frontier is not proven complete", `So far it has ${counted(points.length, "point")}.`];
  const unproven =
    objective === null
      ? "No solution was found so far. There may still be one."
      : "This is the best solution so far. It is valid, but not proven to be the best.";
  const [title = "Cut short", sentence = unproven] = ENDINGS[status] ?? [];
  return [title, sentence];
}

/** Draws what depends on the width of the page. */
export function drawAnswer({ history }, { points }) {
  byId("drawing").hidden = !(points ? points.length : hasCourse(history));
  if (byId("drawing").hidden) return;
  if (points) drawPoints(points);
  else drawHistory(history);
}

/** `explain` is called if the user asks why there is no solution. */
export function showAnswer(run, json, explain) {
  [byId("outcome-title").textContent, byId("verdict").textContent] = verdict(json);
  if (json.status === "infeasible" && !json.iis) byId("verdict").append(" ", button("Find out why", explain, "remedy"));
  const time = ["Time", clock(run.seconds)];
  if (json.points || ["infeasible", "unbounded"].includes(json.status)) showFigures(byId("figures"), [time]);
  else showSearch({ objective: json.objective, bound: json.bound, nodes: run.progress?.nodes }, [time]);
  drawAnswer(run, json);

  const tables = tablesOf(json);
  byId("tables").replaceChildren(...tables.map(listing));
  const offer = (words, ending, contents) => button(words, () => download(run.title + ending, contents()));
  const names = { Variables: "-values.csv", Rows: "-rows.csv", Points: "-points.csv" };
  const offers = [
    run.files.solution && offer("Save the solution (.sol)", ".sol", () => run.files.solution),
    ...tables
      .filter((table) => table.title in names)
      .map((table) => offer(`${table.title} as a table`, names[table.title], () => csv(table))),
    offer("The answer as JSON", ".json", () => run.files.json),
  ].filter(Boolean);
  offers[0].className = "primary";
  byId("downloads").replaceChildren(...offers);
}
