// The lesson: everything on the page is what the steps up to the current one have made.

const INVITATION = data.probabilities
  ? "The dotted lines are the search to come. Press Next: what will the solver open?"
  : "The dotted lines are the search to come. Press Next to begin.";

function drawBounds(index) {
  const chart = byId("bounds");
  const known = steps
    .flatMap((step) => [step.bound?.value, step.incumbent?.value, step.relaxation])
    .filter(Number.isFinite);
  const [low, high] = known.length ? extent(known) : [0, 1];
  const margin = (high - low) * 0.06;
  const { x, y, top, bottom } = axes(chart, 290, {
    across: [1, steps.length],
    up: [low - margin, high + margin],
    xTitle: "step",
    yTitle: "objective",
    xStep: 1,
  });
  const stairs = (key, last = index) => {
    const parts = [];
    steps.slice(0, last + 1).forEach((step, i) => {
      const value = step[key]?.value;
      if (value === undefined || (i && i < last && value === steps[i - 1][key]?.value)) return;
      parts.push(parts.length ? `H${x(i + 1)}V${y(value)}` : `M${at(x(i + 1) - 2, y(value))}h2`);
    });
    return parts;
  };
  const solved = steps
    .slice(0, index + 1)
    .flatMap((step, i) => (step.relaxation === null ? [] : [[x(i + 1), y(step.relaxation)]]));
  chart.append(
    ...["bound", "incumbent"].map((key) => path("ahead", stairs(key, steps.length - 1))),
    path(
      "relaxation",
      solved.map((spot) => shapes.circle(...spot, steps.length > 300 ? 1 : 3)),
    ),
  );
  chart.append(
    path("edge", [segment(x(index + 1), top, x(index + 1), bottom)]),
    path("curve", stairs("bound")),
    path("incumbent", stairs("incumbent")),
  );
  const value = (key) => steps[index][key]?.text ?? (index < steps.length - 1 ? "none yet" : "none");
  legend("bounds-legend", [
    ["incumbent", "line", `incumbent: ${value("incumbent")}`],
    ["curve", "line", `bound: ${value("bound")}`],
    ["relaxation", "circle", "a node's relaxation"],
  ]);
}

function tell(index, step) {
  const lines = [...step.lines, ...(index === steps.length - 1 ? [data.closing.join(" ")] : [])];
  const heading = nodes[step.node]?.heading;
  const context = heading ? [html("p", { class: lines.length ? "aside" : "" }, withSigns(heading))] : [];
  if (index === 0 && steps.length > 1) lines.push(INVITATION);
  byId("forward").classList.toggle("inviting", index === 0 && steps.length > 1);
  byId("story").replaceChildren(...context, ...lines.map((line) => html("p", {}, withSigns(line))));
  byId("position").textContent = `step ${whole.format(index + 1)} of ${whole.format(steps.length)}`;
  const nextCut = steps.findIndex((other, i) => i > index && other.cut);
  byId("next-cut").disabled = nextCut < 0;
  byId("next-cut").onclick = () => go(nextCut);
}

function show(index, step) {
  shown = step;
  tell(index, step);
  drawTree(index, step, showEnd);
  drawBounds(index);
  if (byId("losses")) drawPoint(index, step);
  if (view) drawMap(view, step);
}

/** A node that the search never came to has no step of its own, so it is shown at the one that gave it up. */
function showEnd(node) {
  go(node.last ?? node.ended);
  if (node.last !== undefined) return;
  const lines = ["No step takes this node up."];
  show(node.ended, { node: nodes.indexOf(node), lines, point: null, nodeBound: null });
}

let shown;
const view = byId("map") && new MapView(byId("map"), () => drawMap(view, shown));
const go = stepper(steps.length, (index) => show(index, steps[index]));
go(0);
