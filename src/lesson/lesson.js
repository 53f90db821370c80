// The lesson: everything on the page is what the steps up to the current one have made.

const { steps } = data;
const INVITATION = data.probabilities
  ? "The bars are the losses with no new site. The dotted lines are the search to come. Press Next: what will the solver open?"
  : "The dotted lines are the search to come. Press Next to begin.";
const FATES = [
  ["waiting", "circle", "waiting"],
  ["active", "circle", "being solved"],
  ["branched", "circle", "branched"],
  ["solved", "diamond", "gave a solution"],
  ["bounded", "square", "pruned by its bound"],
  ["empty", "cross", "infeasible"],
];

/** The whole tree, each node with the step that made it. A restart adds another root. */
const nodes = new Map();
steps.forEach(({ node, children = [] }, born) => {
  if (node === null) return;
  if (!nodes.has(node)) nodes.set(node, { id: node, born, depth: 0, children: [], restriction: "a root" });
  const parent = nodes.get(node);
  for (const [id, restriction] of children) {
    nodes.set(id, { id, born, depth: parent.depth + 1, children: [], restriction, parent });
    parent.children.push(nodes.get(id));
  }
});

/** Places the top of the tree, level by level, until there is no room for more leaves. The rest is folded. */
function layOut(mostLeaves, mostDepth) {
  const roots = [...nodes.values()].filter((node) => !node.parent);
  const [queue, unfolded, columns] = [[...roots], new Set(), new Map()];
  let leaves = roots.length;
  for (const node of queue) {
    if (!node.children.length || node.depth >= mostDepth || leaves + node.children.length - 1 > mostLeaves) continue;
    leaves += node.children.length - 1;
    unfolded.add(node);
    queue.push(...node.children);
  }
  let next = 0;
  const place = (node) => {
    const below = unfolded.has(node) ? node.children.map(place) : [next++];
    columns.set(node, (below[0] + below.at(-1)) / 2);
    return columns.get(node);
  };
  roots.forEach(place);
  return { columns, leaves, depth: queue.at(-1)?.depth ?? 0 };
}

function drawTree(index) {
  const [chart, height] = [byId("tree"), 330];
  const width = clear(chart, height);
  const { columns, leaves, depth } = layOut(width / 14, 16);
  const [across, down] = [(width - 40) / leaves, Math.min(70, (height - 50) / (depth || 1))];
  const size = Math.max(3.5, Math.min(8, across / 3, down / 3.2));
  const spot = (node) => [20 + (columns.get(node) + 0.5) * across, 16 + node.depth * down];
  const fates = new Map(
    steps
      .slice(0, index + 1)
      .filter((step) => step.fate)
      .map((step) => [step.node, step.fate]),
  );
  const fate = (node) => fates.get(node.id) ?? "waiting";

  const [shownAs, hidden] = [new Map(), new Map()];
  for (const node of nodes.values()) {
    shownAs.set(node, columns.has(node) ? node : shownAs.get(node.parent));
    if (node.born <= index && !columns.has(node))
      hidden.set(shownAs.get(node), (hidden.get(shownAs.get(node)) ?? 0) + 1);
  }
  const visible = [...columns.keys()].filter((node) => node.born <= index);
  const ahead = [...columns.keys()].filter((node) => node.born > index && node.parent);
  chart.append(
    path(
      "ahead",
      ahead.map((node) => segment(...spot(node), ...spot(node.parent))),
    ),
    path(
      "edge",
      visible.filter((node) => node.parent).map((node) => segment(...spot(node), ...spot(node.parent))),
    ),
    path(
      "fold",
      [...hidden.keys()].map((node) => shapes.triangle(spot(node)[0], spot(node)[1] + 2.2 * size, 1.2 * size)),
    ),
    ...FATES.map(([kind, shape]) =>
      path(
        kind,
        visible
          .filter((node) => fate(node) === kind)
          .map((node) => shapes[shape](...spot(node), size * (shape === "circle" ? 1 : 0.85))),
      ),
    ),
  );
  // A number keeps clear of the edges: under a leaf, and else on the side that is away from the parent.
  const numbered = (node) => {
    const [x, y] = spot(node);
    if (!node.children.length) return text(x, y + size + 14, node.id, "middle", "label small");
    const isLeft = node.parent && x < spot(node.parent)[0];
    return text(x + (isLeft ? -size - 5 : size + 5), y - 1, node.id, isLeft ? "end" : "start", "label small");
  };
  if (across >= 20 && down >= 20) chart.append(...visible.map(numbered));
  const current = shownAs.get(nodes.get(steps[index].node));
  if (current) chart.append(path("current", [shapes.circle(...spot(current), size + 4)]));
  const folded = sum([...hidden.values()]);
  byId("folded").textContent = folded
    ? `The tree is folded: ${counted(folded, "more node")} ${folded === 1 ? "lies" : "lie"} under the triangles.`
    : "";
  legend("tree-legend", [...FATES, folded > 0 && ["fold", "triangle", "folded"]]);

  const under = (x, y) => {
    const distance = (node) => Math.hypot(spot(node)[0] - x, spot(node)[1] - y);
    const node = visible[least(visible, distance)];
    return node && distance(node) < 16 ? node : null;
  };
  explainOnHover(chart, (x, y) => {
    const node = under(x, y);
    const below = hidden.has(node) ? `, with ${counted(hidden.get(node), "node")} below` : "";
    return node && `Node ${node.id}: ${node.restriction}\n${FATES.find(([kind]) => kind === fate(node))[2]}${below}`;
  });
  chart.onclick = (event) => {
    const node = under(...pointer(chart, event));
    const first = steps.findIndex((step) => step.node === node?.id);
    if (first >= 0) go(first);
  };
}

function drawBounds(index) {
  const chart = byId("bounds");
  const known = steps
    .flatMap((step) => [step.bound, step.incumbent, step.relaxation])
    .filter((value) => value !== null);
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
      if (step[key] === null || (i && i < last && step[key] === steps[i - 1][key])) return;
      parts.push(parts.length ? `H${x(i + 1)}V${y(step[key])}` : `M${at(x(i + 1) - 2, y(step[key]))}h2`);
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
  const value = (key) => (steps[index][key] === null ? "none yet" : exactly(Number(steps[index][key].toPrecision(7))));
  legend("bounds-legend", [
    ["incumbent", "line", `incumbent: ${value("incumbent")}`],
    ["curve", "line", `bound: ${value("bound")}`],
    ["relaxation", "circle", "a node's relaxation"],
  ]);
}

/** The mean loss over the worst share of the probability. */
function tailMean(losses) {
  let room = data.share;
  const worstFirst = [...losses.keys()].sort((a, b) => losses[b] - losses[a]);
  return sum(
    worstFirst.map((scenario) => {
      const taken = Math.min(room, data.probabilities[scenario]);
      room -= taken;
      return (taken * losses[scenario]) / data.share;
    }),
  );
}

function drawPoint(index, point) {
  const { losses, rho } = point ?? { losses: data.probabilities.map(() => 0), rho: 0 };
  const mean = tailMean(losses);
  const levels = point
    ? [
        ["rho", rho],
        ["mean of the tail", mean],
      ]
    : [];
  drawLosses(byId("losses"), 235, { losses, probabilities: data.probabilities, share: data.share, levels });
  const shortfall =
    mean - rho > 1e-3
      ? `rho lies ${amount(mean - rho)} below the mean of the marked tail, so this point must be cut off.`
      : "rho reaches the mean of the marked tail, so no subset cut is violated.";
  byId("verdict").textContent = point ? shortfall : "No point has been found yet.";
  const cuts = [data.initialCut, ...steps.slice(0, index + 1).map((step) => step.cut)].filter(Boolean);
  const list = byId("cuts");
  list.start = data.initialCut ? 0 : 1;
  list.replaceChildren(
    ...cuts.map((cut, i) =>
      html("li", { class: steps[index].cut && i === cuts.length - 1 ? "newest" : "" }, cut.replace(">=", "≥")),
    ),
  );
  list.scrollTop = list.scrollHeight;
}

function drawMap(point) {
  const { places, sites } = data.map;
  view.begin(310);
  const shares = new Map((point?.open ?? []).filter(([site]) => sites[site].at));
  const located = [...sites.keys()].filter((site) => sites[site].at);
  const size = Math.max(3, Math.min(13, 36 * Math.sqrt(view.zoom / located.length)));
  const centre = (site) => view.project(sites[site].at);
  const slice = ([site, share]) => {
    const [[x, y], angle] = [centre(site), 2 * Math.PI * share];
    const end = at(x + size * Math.sin(angle), y - size * Math.cos(angle));
    return share > 0.995
      ? shapes.circle(x, y, size)
      : `M${at(x, y)}v${-size}A${at(size, size)} 0 ${+(share > 0.5)} 1 ${end}z`;
  };
  const links = places.flatMap((place) =>
    place.reach.filter((site) => sites[site].at).map((site) => segment(...view.project(place.at), ...centre(site))),
  );
  view.chart.append(
    path("edge", links),
    path(
      "branched",
      places.map((place) => shapes.circle(...view.project(place.at), 2)),
    ),
    path(
      "waiting",
      located.map((site) => shapes.circle(...centre(site), size)),
    ),
    path("opened", [...shares].map(slice)),
  );
  const entry = (site) => ({
    point: centre(site),
    words: `${site + 1} ${called(sites[site])}${shares.has(site) ? `: ${amount(Number(shares.get(site).toFixed(2)))}` : ""}`,
    kind: shares.has(site) ? "label strong" : "label",
    gap: size + 4,
  });
  const named = [...shares.keys(), ...located.filter((site) => !shares.has(site) && located.length <= 30)];
  view.name(
    named.map(entry),
    30,
    named.map((site) => [...centre(site), size]),
  );
  view.scaleBar();
}

function tell(index) {
  const step = steps[index];
  const heading = steps.findLast((other, i) => i <= index && other.isHeading);
  const lines = [...step.lines, ...(index === steps.length - 1 ? [data.closing.join(" ")] : [])];
  if (index === 0 && steps.length > 1) lines.push(INVITATION);
  byId("forward").classList.toggle("inviting", index === 0);
  const context = step.isHeading || !heading ? [] : [html("p", { class: "aside" }, heading.lines[0])];
  byId("story").replaceChildren(
    ...context,
    ...lines.map((line) => html("p", {}, line.replace(">=", "≥").replace("<=", "≤"))),
  );
  byId("position").textContent = `step ${whole.format(index + 1)} of ${whole.format(steps.length)}`;
  const nextCut = steps.findIndex((other, i) => i > index && other.cut);
  byId("next-cut").disabled = nextCut < 0;
  byId("next-cut").onclick = () => go(nextCut);
}

let latest;
const view = byId("map") && new MapView(byId("map"), () => drawMap(latest));
const go = stepper(steps.length, (index) => {
  latest = steps.findLast((step, i) => i <= index && step.point)?.point;
  tell(index);
  drawTree(index);
  drawBounds(index);
  if (byId("losses")) drawPoint(index, latest);
  if (view) drawMap(latest);
});
go(0);
