// The bound and the best solution over time, or the frontier of two objectives.

import { at, axes, byId, extent, legend, path, shapes } from "../draw.js";

const HEIGHT = 280;
/** A long search forgets every second moment of its history, so that drawing it stays cheap. */
const MOST_MOMENTS = 600;
/** An early solution may be off by orders of magnitude. The chart shows this many times the bound's own rise, or more. */
const ROOM = 4;

/** Adds `{seconds, objective, bound}` to a history. */
export function record(history, moment) {
  history.push(moment);
  if (history.length <= MOST_MOMENTS) return;
  const isNew = (own, index) => own.objective !== history[index - 1].objective;
  const thinned = history.filter((own, index) => index % 2 === 0 || own === moment || isNew(own, index));
  const halved = () => history.filter((own, index) => index % 2 === 0 || own === moment);
  history.splice(0, Infinity, ...(thinned.length < 0.9 * MOST_MOMENTS ? thinned : halved()));
}

function padded([low, high]) {
  const margin = 0.06 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

/** The values that the chart has room for: all late ones, and the early ones that are not far off. */
function worthShowing(history) {
  const valuesOf = (moments) => moments.flatMap((own) => [own.objective, own.bound]).filter((value) => value !== null);
  const late = history.filter((own) => own.seconds >= history.at(-1).seconds / 5);
  const [low, high] = extent(valuesOf(late));
  const room = high > low ? ROOM * (high - low) : Infinity;
  return valuesOf(history).filter((value) => value >= low - room && value <= high + room);
}

/** Whether anything moved, so that there is something to draw. */
export const hasCourse = (history) =>
  ["objective", "bound"].some((name) => new Set(history.map((own) => own[name]).filter((it) => it !== null)).size > 1);

export function drawHistory(history) {
  const chart = byId("chart");
  chart.setAttribute("aria-label", "The best solution and the bound over time");
  const values = worthShowing(history);
  const up = padded(values.length ? extent(values) : [0, 1]);
  const across = [0, history.at(-1)?.seconds ?? 1];
  const { x, y } = axes(chart, HEIGHT, { across, up, xTitle: "seconds", yTitle: "objective" });
  const height = (value) => y(Math.max(up[0], Math.min(up[1], value)));
  const known = (name) => history.filter((own) => own[name] !== null);
  const steps = (name) =>
    known(name).map((own, index) =>
      index
        ? `H${x(own.seconds).toFixed(1)}V${height(own[name]).toFixed(1)}`
        : `M${at(x(own.seconds), height(own[name]))}`,
    );
  const found = known("objective").filter((own, index, all) => own.objective !== all[index - 1]?.objective);
  const dots = found.map((own) => shapes.circle(x(own.seconds), height(own.objective), 3.5));
  chart.append(path("limit", steps("bound")), path("curve", steps("objective")), path("dot", dots));
  legend("legend", [
    ["curve", "line", "the best solution so far (the incumbent)"],
    ["limit", "line", "the bound, which no solution can beat"],
  ]);
}

export function drawPoints(points) {
  const chart = byId("chart");
  chart.setAttribute("aria-label", "The frontier of the two objectives");
  const [across, up] = [0, 1].map((axis) => padded(extent(points.map((point) => point.objectives[axis]))));
  const { x, y } = axes(chart, HEIGHT, { across, up, xTitle: "first objective", yTitle: "second objective" });
  const dots = points.map(({ objectives }) => shapes.circle(x(objectives[0]), y(objectives[1]), 4));
  chart.append(path("dot", dots));
  legend("legend", [["dot", "circle", "a solution that no other found beats in both"]]);
}
