// The nodes of the search: their families, and the fate that each has at a step.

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

const roots = nodes.filter((node) => !node.parent);

/** The node at which the best solution was found. A heuristic may find it before or beside the nodes. */
const bestNode = nodes[steps[data.best]?.node];

/** A node and all above it. */
function lineage(node) {
  const all = [];
  for (let each = node; each; each = each.parent) all.push(each);
  return all;
}

/** The latest bound of each node that the steps up to one tell of. */
const boundsAt = (index) => new Map(steps.slice(0, index + 1).map(({ node, nodeBound }) => [nodes[node], nodeBound]));

/** The cuts that the steps up to one have added. */
const cutsAt = (index) => steps.slice(0, index + 1).flatMap(({ cuts = [] }) => cuts);

/** How a node ended: a step to show, with its `index`. One that the search never came to has no step of its own. */
function endOf(node) {
  const own = nodes.indexOf(node);
  if (node.last === undefined)
    return { index: node.ended, node: own, lines: ["No step takes this node up."], point: null, nodeBound: null };
  const lines = steps.flatMap((step) => (step.node === own ? step.lines : []));
  return { ...steps[node.last], index: node.last, lines };
}
