// The point of a step in the facility model: its losses against what it claims, the cuts so far, and its sites.

function captionOf({ node, point }) {
  if (point !== null)
    return `${data.points[point].name}: ${data.points[point].areTrue ? "what its sites really lose" : "the losses that it claims"}.`;
  return node === null ? "No point belongs to this step." : `Node ${nodes[node].id} has no solved relaxation to show.`;
}

/** A point is said to be cut off only where the story has a cut for it. */
function verdictAt(index, step) {
  const point = data.points[step.point];
  if (!point || index === 0) return "";
  const claim = data.claim.replace(/^the/, "The");
  const state = point.shortfall
    ? `${claim} lies ${point.shortfall} below the mean of the marked tail`
    : `${claim} reaches the mean of the marked tail`;
  const cutAt = steps.findIndex(({ cut, point }) => cut && point === step.point);
  if (cutAt === index + 1) return `${state}, so this point must be cut off.`;
  // The engine's own cuts of the same round come first.
  if (cutAt > index) return `${state}.`;
  if (cutAt >= 0) return `${state}, and cut ${steps[cutAt].cut.number} has removed this point.`;
  const isFractional = point.open.some(({ share }) => share.text !== "1");
  return point.shortfall && isFractional
    ? `${state}. This point is fractional, and gets no cut for that.`
    : `${state}.`;
}

function drawPoint(index, step) {
  const [chart, height, point] = [byId("losses"), 235, data.points[step.point]];
  if (point) {
    const { losses, order, rho, mean } = point;
    const levels = [index > 0 && [data.claim, rho.value, rho.text], ["mean of the tail", mean.value, mean.text]];
    const { probabilities, share } = data;
    drawLosses(chart, height, { losses, order, probabilities, share, levels: levels.filter(Boolean) });
  } else {
    clear(chart, height);
    explainOnHover(chart, () => null);
  }
  byId("caption").textContent = captionOf(step);
  byId("verdict").textContent = verdictAt(index, step);
  const cuts = steps.slice(0, index + 1).flatMap(({ cut }) => cut ?? []);
  if (data.initialCut) cuts.unshift({ number: 0, words: `${data.initialCut}, the initial cut` });
  const item = (cut) =>
    html("li", { value: cut.number, class: cut === step.cut ? "newest" : "" }, withSigns(cut.words));
  const list = byId("cuts");
  list.replaceChildren(...cuts.map(item));
  list.scrollTop = list.scrollHeight;
}

/** The sites that the branches down to a node have opened or closed. */
const fixedAt = (node) => (node ? [...fixedAt(node.parent), ...node.fixed] : []);

/** A step with no point shows what its branches have fixed. */
function drawMap(view, step) {
  const { places, sites } = data.map;
  view.begin(310);
  const point = data.points[step.point];
  const fixed = point ? [] : fixedAt(nodes[step.node]);
  const open =
    point?.open ?? fixed.filter(({ isOpen }) => isOpen).map(({ site }) => ({ site, share: { value: 1, text: "1" } }));
  const shares = new Map(open.filter(({ site }) => sites[site].at).map(({ site, share }) => [site, share]));
  const closed = fixed.filter(({ site, isOpen }) => !isOpen && sites[site].at).map(({ site }) => site);
  byId("map-caption").textContent = fixed.length
    ? `What the branches to node ${nodes[step.node].id} fix: a full site is open, and a crossed one closed.`
    : point
      ? `${point.name}.`
      : captionOf(step);
  const located = [...sites.keys()].filter((site) => sites[site].at);
  const size = Math.max(3, Math.min(13, 36 * Math.sqrt(view.zoom / located.length)));
  const centre = (site) => view.project(sites[site].at);
  const slice = ([site, { value: share }]) => {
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
    path(
      "closed",
      closed.map((site) => shapes.cross(...centre(site), 0.7 * size)),
    ),
  );
  const entry = (site) => ({
    point: centre(site),
    words: `${site + 1} ${called(sites[site])}${shares.has(site) ? `: ${shares.get(site).text}` : ""}`,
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
