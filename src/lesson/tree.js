// The search tree, with the fate that each node has at the current step.

const { steps, nodes } = data;
const FATES = [
  ["waiting", "circle", "waiting"],
  ["active", "circle", "being solved"],
  ["branched", "circle", "branched"],
  ["solved", "diamond", "gave a solution"],
  ["bounded", "square", "pruned by its bound"],
  ["no-better", "square", "pruned: holds nothing better"],
  ["infeasible", "cross", "infeasible"],
  ["refused", "cross", "closed by the callback"],
  ["dropped", "circle", "dropped at a restart"],
  ["left-open", "circle", "left open"],
  ["untold", "circle", "not followed further"],
];
const withSigns = (words) => words.replaceAll(">=", "≥").replaceAll("<=", "≤");
const fateInWords = (fate) => FATES.find(([kind]) => kind === fate)[2];

// Each node gets its family, the steps that gave it its first and last fate, and the last that tells of it.
for (const node of nodes) {
  node.parent = nodes[node.parent];
  [node.depth, node.children] = [node.parent ? node.parent.depth + 1 : 0, []];
  node.parent?.children.push(node);
}
steps.forEach(({ node, changes = [] }, index) => {
  for (const change of changes) {
    nodes[change.node].born ??= index;
    nodes[change.node].ended = index;
  }
  if (node !== null) nodes[node].last = index;
});

/** The fate of each node that the steps up to one have made. */
const fatesAt = (index) =>
  new Map(
    steps.slice(0, index + 1).flatMap(({ changes = [] }) => changes.map(({ node, fate }) => [nodes[node], fate])),
  );
const fatesMet = new Set(steps.flatMap(({ changes = [] }) => changes.map(({ fate }) => fate)));

/** Places the top of the tree, level by level, until there is no room for more leaves. The rest is folded. */
function layOut(mostLeaves, mostDepth) {
  const roots = nodes.filter((node) => !node.parent);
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

/** A click on a node, even on one that is still to come, calls `pick` with it. */
function drawTree(index, step, pick) {
  const [chart, height] = [byId("tree"), 330];
  const width = clear(chart, height);
  const { columns, leaves, depth } = layOut(width / 14, 16);
  const [across, down] = [(width - 40) / (leaves || 1), Math.min(70, (height - 50) / (depth || 1))];
  const size = Math.max(3.5, Math.min(8, across / 3, down / 3.2));
  const spot = (node) => [20 + (columns.get(node) + 0.5) * across, 16 + node.depth * down];
  const fates = fatesAt(index);
  const fate = (node) => fates.get(node);

  const [shownAs, hidden] = [new Map(), new Map()];
  for (const node of nodes) {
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
  const current = shownAs.get(nodes[step.node]);
  if (current) chart.append(path("current", [shapes.circle(...spot(current), size + 4)]));
  const folded = sum([...hidden.values()]);
  byId("folded").textContent = folded
    ? `The tree is folded: ${counted(folded, "more node")} ${folded === 1 ? "lies" : "lie"} under the triangles.`
    : "";
  const { node, nodeBound } = step;
  const bound = nodeBound === null ? "" : `. Its bound: ${nodeBound}`;
  byId("node").textContent = node === null ? "" : `Node ${nodes[node].id}: ${fateInWords(fate(nodes[node]))}${bound}.`;
  legend("tree-legend", [
    ...FATES.filter(([kind]) => fatesMet.has(kind)),
    folded > 0 && ["fold", "triangle", "folded"],
  ]);

  const under = (x, y) => {
    const distance = (node) => Math.hypot(spot(node)[0] - x, spot(node)[1] - y);
    const placed = [...columns.keys()];
    const node = placed[least(placed, distance)];
    return node && distance(node) < 16 ? node : null;
  };
  explainOnHover(chart, (x, y) => {
    const node = under(x, y);
    const below = hidden.has(node) ? `, with ${counted(hidden.get(node), "node")} below` : "";
    return node && `${node.heading}\n${fates.has(node) ? fateInWords(fate(node)) : "still to come"}${below}`;
  });
  chart.onclick = (event) => {
    const node = under(...pointer(chart, event));
    if (node) pick(node);
  };
}
