// The search tree at the current step. What does not fit is folded, but never the way to the best solution, nor to the
// node on show. The mouse and the keys pick a node, which opens its fold and leaves the step as it is.

/** The pixels that a leaf needs across, and the least and the most that a level takes down. */
const LEAF_WIDTH = 14;
const LEVEL_HEIGHT = { least: 24, most: 84 };
/** Unless they are asked for, levels below this one are folded. */
const MOST_DEPTH = 16;

/** The nodes whose folds the reader has opened. */
const opened = new Set();

/** The nodes whose children are drawn: level by level until there is no room for more leaves, and all that are asked for. */
function unfold(mostLeaves, current) {
  const unfolded = new Set(lineage(bestNode?.parent));
  let leaves = roots.length + sum([...unfolded].map((node) => node.children.length - 1));
  const queue = [...roots];
  for (const node of queue) {
    const fits = node.depth < MOST_DEPTH && leaves + node.children.length - 1 <= mostLeaves;
    if (fits && node.children.length && !unfolded.has(node)) {
      leaves += node.children.length - 1;
      unfolded.add(node);
    }
    if (unfolded.has(node)) queue.push(...node.children);
  }
  for (const asked of [current?.parent, ...opened]) for (const node of lineage(asked)) unfolded.add(node);
  return unfolded;
}

/** Gives each leaf a column, from the left, and each other node the middle of its children's. */
function layOut(unfolded) {
  const [stack, inner, columns] = [[...roots].reverse(), [], new Map()];
  while (stack.length) {
    const node = stack.pop();
    if (unfolded.has(node)) {
      inner.push(node);
      stack.push(...[...node.children].reverse());
    } else columns.set(node, columns.size);
  }
  const leaves = columns.size;
  for (const node of inner.reverse())
    columns.set(node, (columns.get(node.children[0]) + columns.get(node.children.at(-1))) / 2);
  return { columns, leaves, depth: extent([0, ...[...columns.keys()].map((node) => node.depth)])[1] };
}

/** Clears the chart. Returns the nodes that have a place in it, where each is, and the size of a mark. */
function placeTree(chart, current) {
  const room = roomFor(chart);
  const { columns, leaves, depth } = layOut(unfold((room - 40) / LEAF_WIDTH, current));
  const down = Math.max(LEVEL_HEIGHT.least, Math.min(LEVEL_HEIGHT.most, 280 / (depth || 1)));
  const height = Math.max(depth ? 200 : 90, 70 + depth * down);
  const width = clear(chart, height, Math.max(room, 40 + leaves * LEAF_WIDTH));
  chart.style.setProperty("--width", `${width}px`);
  const across = (width - 40) / (leaves || 1);
  return {
    placed: [...columns.keys()],
    spot: (node) => [20 + (columns.get(node) + 0.5) * across, 22 + node.depth * down],
    size: Math.max(3.5, Math.min(8, across / 3, down / 3.2)),
    names: across >= 20 && new Names(chart, [0, 0, width, height]),
  };
}

/** Numbers, then bounds, then branches, where each has room. They keep clear of the edges and of each other. */
function nameTree({ names, spot, size }, visible, bounds) {
  names.avoid(visible.map((node) => [...spot(node), size]));
  const isLeft = (node) => node.parent && spot(node)[0] < spot(node.parent)[0];
  const beside = (node, line, words, kind) => {
    const [x, y] = spot(node);
    if (!node.children.length) return names.put(x, y + size + 12 + 12 * line, words, "middle", kind);
    const side = isLeft(node) ? -1 : 1;
    return names.put(x + side * (size + 6), y - 9 + 12 * line, words, side < 0 ? "end" : "start", kind);
  };
  for (const node of visible) beside(node, 0, String(node.id), "small");
  for (const node of visible.filter((node) => bounds.get(node)))
    beside(node, 1, bounds.get(node), "label small strong bound");
  for (const node of visible.filter((node) => node.parent && node.limits.length)) {
    const [x, y] = spot(node).map((value, axis) => (value + spot(node.parent)[axis]) / 2);
    names.put(
      x + (isLeft(node) ? -5 : 5),
      y - 3,
      withSigns(node.restriction),
      isLeft(node) ? "end" : "start",
      "label small",
    );
  }
}

/** The node that a key leads to from another: up, down, or along its level. */
function nodeTowards(key, node, { placed, spot }) {
  const level = placed.filter((other) => other.depth === node.depth).sort((a, b) => spot(a)[0] - spot(b)[0]);
  const along = (by) => level[level.indexOf(node) + by] ?? node;
  const ways = { ArrowUp: node.parent ?? node, ArrowDown: node.children[0] ?? node, Enter: node, " ": node };
  return { ...ways, ArrowLeft: along(-1), ArrowRight: along(1), Home: roots[0], End: bestNode ?? node }[key];
}

/** Scrolls the tree's own frame, and nothing else, so that a spot is in it. */
function bringIntoFrame(frame, [x, y]) {
  const into = (value, from, size) => (value < from + 20 || value > from + size - 20 ? value - size / 2 : from);
  frame.scrollTo(into(x, frame.scrollLeft, frame.clientWidth), into(y, frame.scrollTop, frame.clientHeight));
}

/** `current` is the node on show. Picking a node, even one that is still to come, calls `pick` with it. */
function drawTree(index, current, pick) {
  const chart = byId("tree");
  const hadFocus = chart.contains(document.activeElement);
  const layout = placeTree(chart, current);
  const { placed, spot, size } = layout;
  const fates = fatesAt(index);

  const [isPlaced, shownAs, hidden] = [new Set(placed), new Map(), new Map()];
  for (const node of nodes) {
    shownAs.set(node, isPlaced.has(node) ? node : shownAs.get(node.parent));
    if (fates.has(node) && !isPlaced.has(node)) hidden.set(shownAs.get(node), (hidden.get(shownAs.get(node)) ?? 0) + 1);
  }
  const foldAt = (node) => [spot(node)[0], spot(node)[1] + 2.2 * size];
  const visible = placed.filter((node) => fates.has(node));
  const edges = (some) =>
    some.filter((node) => node.parent).map((node) => segment(...spot(node), ...spot(node.parent)));
  const marks = ([kind, shape]) =>
    visible
      .filter((node) => fates.get(node) === kind)
      .map((node) => shapes[shape](...spot(node), size * (shape === "circle" ? 1 : 0.85)));
  const hasBest = bestNode && index >= data.best;
  chart.append(
    path("ahead", edges(placed.filter((node) => !fates.has(node)))),
    path("edge", edges(visible)),
    path(
      "fold",
      [...hidden.keys()].map((node) => shapes.triangle(...foldAt(node), 1.2 * size)),
    ),
    path("best", hasBest ? [shapes.circle(...spot(bestNode), size + 7)] : []),
    ...FATES.map((fate) => path(fate[0], marks(fate))),
  );
  if (current) chart.append(path("current", [shapes.circle(...spot(current), size + 4)]));
  if (layout.names) nameTree(layout, visible, boundsAt(index));

  const describe = (node) => {
    const below = hidden.has(node) ? `, with ${counted(hidden.get(node), "node")} folded below` : "";
    return `${withSigns(node.heading)}\n${fates.has(node) ? fateInWords(fates.get(node)) : "still to come"}${below}`;
  };
  // The tree is one stop of the tab key, and the arrow keys move within it.
  const stop = current ?? roots[0];
  const button = (node) => {
    const [cx, cy] = spot(node);
    const looks = { class: fates.has(node) ? "node" : "node to-come", cx, cy, r: fates.has(node) ? size + 4 : size };
    return svg("circle", { ...looks, role: "button", tabindex: node === stop ? 0 : -1, "aria-label": describe(node) });
  };
  for (const node of placed) chart.append(button(node));
  if (stop) bringIntoFrame(chart.parentElement, spot(stop));
  if (hadFocus) chart.querySelector("[tabindex='0']").focus({ preventScroll: true });

  const folded = sum([...hidden.values()]);
  byId("folded").textContent = folded
    ? `The tree is folded: ${counted(folded, "more node")} ${folded === 1 ? "lies" : "lie"} under the triangles. Click one to open it.`
    : "";
  legend("tree-legend", [
    ...FATES.filter(([kind]) => fatesMet.has(kind)),
    hasBest && ["best", "circle", "found the best solution"],
    folded > 0 && ["fold", "triangle", "folded"],
  ]);

  const under = (x, y) => {
    const from = ([ownX, ownY]) => Math.hypot(ownX - x, ownY - y);
    const distance = (node) => Math.min(from(spot(node)), hidden.has(node) ? from(foldAt(node)) : Infinity);
    const node = placed[least(placed, distance)];
    return node && distance(node) < 16 ? node : null;
  };
  const open = (node) => {
    const isFolded = node.children.length > 0 && !isPlaced.has(node.children[0]);
    for (const each of isFolded ? [node, ...node.children] : []) if (each.children.length) opened.add(each);
    pick(node);
  };
  explainOnHover(chart, (x, y) => under(x, y) && describe(under(x, y)));
  chart.onclick = (event) => {
    const node = under(...pointer(chart, event));
    if (node) open(node);
  };
  chart.onkeydown = (event) => {
    const node = !event.altKey && !event.metaKey && nodeTowards(event.key, stop, layout);
    if (!node) return;
    event.preventDefault();
    open(node);
  };
}
