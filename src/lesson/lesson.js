// The lesson. The story, the tree and the bounds are what the steps up to the current one have made. The point and the
// cuts are that step's too, unless a node is picked: then they show how that node ended.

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

const paragraphs = (lines) => lines.map((line) => html("p", {}, withSigns(line)));

function tell(index) {
  const step = steps[index];
  const lines = [...step.lines, ...(index === steps.length - 1 ? [data.closing.join(" ")] : [])];
  const heading = nodes[step.node]?.heading;
  const context = heading ? [html("p", { class: lines.length ? "aside" : "" }, withSigns(heading))] : [];
  if (index === 0 && steps.length > 1) lines.push(INVITATION);
  byId("forward").classList.toggle("inviting", index === 0 && steps.length > 1);
  byId("story").replaceChildren(...context, ...paragraphs(lines));
  byId("position").textContent = `step ${whole.format(index + 1)} of ${whole.format(steps.length)}`;
  const nextCut = steps.findIndex((other, i) => i > index && other.cuts);
  enable(byId("next-cut"), nextCut >= 0);
  enable(byId("first"), index > 0);
  enable(byId("last"), index < steps.length - 1);
  byId("next-cut").onclick = () => go(nextCut);
}

/** The node on show: its fate and its bound, and all that happened in it if it is picked. */
function tellNode(step) {
  const node = nodes[step.node];
  const bound = step.nodeBound === null ? "" : `. Its bound: ${step.nodeBound}`;
  const fate = node && fateInWords(fatesAt(picked ? node.ended : step.index).get(node));
  byId("node").textContent = node ? `Node ${node.id}: ${fate}${bound}.` : "";
  byId("picked").hidden = !picked;
  byId("picked-story").replaceChildren(...(picked ? paragraphs([picked.heading, ...step.lines]) : []));
  byId("to-node").textContent = `Go to step ${whole.format(step.index + 1)}`;
}

function draw() {
  drawTree(current, nodes[shown.node], pick);
  drawBounds(current);
  listValues(shown);
  listCuts(shown);
  if (byId("losses")) drawPoint(shown);
  if (view) drawMap(view, shown);
  plane?.draw(shown);
}

/** Shows how a node ended, or with none the current step again. */
function pick(node) {
  picked = node;
  shown = node ? endOf(node) : { ...steps[current], index: current };
  tellNode(shown);
  draw();
  remember({ step: current + 1, node: node && nodes.indexOf(node) });
}

/** The buttons under a picked node go with it, and hand the focus to the tree. */
const leavingNode = (action) => () => {
  action();
  byId("tree").querySelector("[tabindex='0']").focus({ preventScroll: true });
};

let current, picked, shown;
const view = byId("map") && new MapView(byId("map"), () => drawMap(view, shown));
const plane = data.plane && new PlaneView(byId("plane"), () => plane.draw(shown));
const go = stepper(steps.length, (index) => {
  current = index;
  tell(index);
  pick(undefined);
});
byId("first").onclick = () => go(0);
byId("last").onclick = () => go(steps.length - 1);
byId("next-cut").hidden = !steps.some(({ cuts }) => cuts);
byId("to-node").onclick = leavingNode(() => go(shown.index));
byId("unpick").onclick = leavingNode(() => pick(undefined));
addEventListener("keydown", ({ key }) => key === "Escape" && picked && byId("unpick").click());
for (const line of document.querySelectorAll("#statement li")) line.textContent = withSigns(line.textContent);
const scenarioNames = data.map?.ground.scenarios ?? [];
if (scenarioNames.length)
  byId("scenario-key").textContent = `Scenarios: ${scenarioNames.map((name, i) => `${i + 1} ${name}`).join(" · ")}`;
start({
  restore(number) {
    go((number("step") ?? 1) - 1);
    if (nodes[number("node")]) pick(nodes[number("node")]);
  },
  redraw: draw,
});
