// The plans: the frontier while it is being found, and then the command's report and what can be saved of it.

import { amount, at, axes, byId, counted, extent, legend, path, shapes } from "../draw.js";
import { engine } from "../shell/engine.js";
import { download, input } from "../shell/files.js";
import { showPage } from "../shell/frame.js";
import { showFigures } from "../shell/search.js";

const ENDINGS = { report: "report.html", planCsv: "plan.csv", geojson: "plan.geojson", csv: "plans.csv" };

const twoDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 2, roundingMode: "ceil" });
const percent = (share) => `${twoDigits.format(100 * share)}\u00a0%`;

/** The corners of a staircase that holds each plan's value until the next plan's cost. */
const stairs = (points, value) =>
  points.flatMap((point, index) => [point.cost, points[index + 1]?.cost ?? point.cost].map((x) => [x, value(point)]));

/** Draws a `Progress` of the solver, or with none only says that there is no plan yet. */
export function showProgress(progress) {
  const points = progress?.points ?? [];
  showFigures(byId("figures"), [
    ["Plans so far", amount(points.length)],
    ["Proven best", amount(progress?.proven ?? 0)],
    ["Room to improve", points.length ? percent(progress.gap) : "–"],
  ]);
  const chart = byId("frontier");
  const highest = (value) => extent([0, ...points.map(value)])[1];
  const { x, y } = axes(chart, 300, {
    across: [0, highest((point) => point.cost)],
    up: [0, 1.04 * highest((point) => point.cvar)],
    xTitle: "opening cost",
    yTitle: "risk: demand left uncovered",
  });
  const line = (corners) => corners.map(([cost, risk], index) => `${index ? "L" : "M"}${at(x(cost), y(risk))}`);
  const [found, bound] = [stairs(points, (point) => point.cvar), stairs(points, (point) => point.lower_bound)];
  const dots = points.length > 120 ? [] : points.map((point) => shapes.circle(x(point.cost), y(point.cvar), 3));
  chart.append(path("band", line([...found, ...bound.reverse()])), path("curve", line(found)), path("dot", dots));
  legend("legend", [
    ["curve", "line", "the best plans so far"],
    ["band", "square", "where a better one may still be"],
  ]);
}

/** The outline of a result's JSON, or null if no worker could read it. */
function summary(json) {
  const worker = new Worker(new URL("summary-worker.js", import.meta.url));
  return new Promise((resolve) => {
    worker.onmessage = worker.onerror = (event) => resolve(event.data ?? null);
    worker.postMessage(json);
  }).finally(() => worker.terminate());
}

/** What is kept of the solver's `Outcome`. */
export async function resultOf(outcome, about) {
  const [page, json] = [ENDINGS.report, "result.json"].map((name) => new Blob([outcome.files[name]]));
  const { points, complete, gap, chosen } = (await summary(json)) ?? outcome.json;
  return {
    ...about,
    page,
    json,
    plans: points.length,
    isComplete: complete,
    gap,
    firstCost: points[chosen]?.cost,
    view: {},
  };
}

export const WANTED_FILES = { report: ENDINGS.report };

function verdict({ plans, isComplete, gap, wasStopped }) {
  if (isComplete) return `${counted(plans, "plan")}, proven best for ${plans === 1 ? "its cost" : "their costs"}.`;
  return (
    `${counted(plans, "plan")} when the search ${wasStopped ? "was stopped" : "ended"}. All are real, and none can be ` +
    `bettered by more than ${percent(gap)} of the risk with no new site. A longer search narrows that.`
  );
}

/** One form of a result, for the plan and the scenario on show. */
async function written(result, form) {
  if (form === "json") return result.json;
  const { cost = result.firstCost, scenario } = result.view;
  if (form === "report" && cost === result.firstCost) return result.page;
  const options = { pick: cost, scenario, [form]: ENDINGS[form] };
  const saved = await input({ name: "result.json", blob: result.json });
  return (await (await engine()).run("report", saved, options)).files[ENDINGS[form]];
}

/** Shows a result. `onView` hears that its `view` has changed, and `onFailure` gets the error of a download, or null. */
export async function showResult(result, { onView, onFailure }) {
  byId("verdict").textContent = verdict(result);
  byId("saved").textContent = "";
  const onState = ({ state, cost, scenario }) => {
    result.view = { state, cost, scenario };
    onView();
  };
  const page = await result.page.text();
  const frame = showPage(byId("report"), { page, title: "The report", state: result.view.state, onState, fits: true });
  byId("print").onclick = frame.print;
  for (const control of byId("downloads").querySelectorAll("[data-form]")) {
    const { form } = control.dataset;
    control.hidden = form === "geojson" && !result.hasCoordinates;
    control.onclick = async () => {
      const name = `${result.title}-${ENDINGS[form] ?? "result.json"}`;
      byId("saved").textContent = `Writing ${name}…`;
      onFailure(null);
      try {
        download(name, await written(result, form));
        byId("saved").textContent = `${name} is among your downloads.`;
      } catch (error) {
        byId("saved").textContent = "";
        onFailure(error);
      }
    };
  }
}
