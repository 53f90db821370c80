// The point of a step: its values and the cuts so far. In the facility model also its losses, and its sites on a map.

function whyNoPoint({ node }) {
  if (node === null) return "No point belongs to this step.";
  return `Node ${nodes[node].id} has no solved relaxation to show.`;
}

function captionOf(step) {
  const point = data.points[step.point];
  if (!point) return whyNoPoint(step);
  return `${point.name}: ${point.areTrue ? "what its sites really lose" : "the losses that it claims"}.`;
}

function listValues(step) {
  const point = data.points[step.point];
  const item = ({ words, isFractional }) => html("li", { class: isFractional ? "fractional" : "" }, words);
  const rest = ({ unlisted, zeros }) => [
    ...(unlisted ? [`${whole.format(unlisted)} more that are not 0`] : []),
    ...(zeros ? [`${whole.format(zeros)} at 0`] : []),
  ];
  const remarks = point ? rest(point).map((words) => html("li", { class: "aside" }, words)) : [];
  byId("values").replaceChildren(...(point?.values ?? []).map(item), ...remarks);
  byId("values-note").hidden = !point?.values.some(({ isFractional }) => isFractional);
  const objective = data.map ? "" : `, with an objective of ${point?.objective}`;
  byId("point-caption").textContent = point ? `${point.name}${objective}.` : whyNoPoint(step);
}

/** A long search has thousands of cuts, so the list changes only at its end. */
function listCuts(step) {
  const [list, cuts] = [byId("cuts"), cutsAt(step.index)];
  if (data.initialCut) cuts.unshift({ number: 0, words: data.initialCut, kind: "the initial cut" });
  while (list.children.length > cuts.length) list.lastChild.remove();
  for (const { number, words, kind } of cuts.slice(list.children.length))
    list.append(html("li", { value: number }, withSigns(words), ...(kind ? [html("small", {}, ` ${kind}`)] : [])));
  for (const item of list.querySelectorAll(".newest")) item.classList.remove("newest");
  const newest = [...list.children].slice(cuts.length - (step.cuts?.length ?? 0));
  for (const item of newest) item.classList.add("newest");
  list.scrollTop = newest[0]?.offsetTop ?? list.scrollHeight;
  const none = steps.some(({ cuts }) => cuts) ? "None so far." : "This search adds none.";
  if (byId("no-cuts")) byId("no-cuts").textContent = cuts.length ? "" : none;
}

/** A point is said to be cut off only where the story has a cut for it. */
function verdictAt(step) {
  const { index } = step;
  const point = data.points[step.point];
  if (!point || index === 0) return "";
  const claim = data.claim.replace(/^the/, "The");
  const state = point.shortfall
    ? `${claim} lies ${point.shortfall} below the mean of the marked tail`
    : `${claim} reaches the mean of the marked tail`;
  const cutAt = steps.findIndex(({ cuts, point }) => cuts && !cuts[0].kind && point === step.point);
  if (cutAt === index + 1) return `${state}, so this point must be cut off.`;
  // The engine's own cuts of the same round come first.
  if (cutAt > index) return `${state}.`;
  if (cutAt >= 0) return `${state}, and cut ${steps[cutAt].cuts[0].number} has removed this point.`;
  const isFractional = point.open.some(({ share }) => share.text !== "1");
  return point.shortfall && isFractional
    ? `${state}. This point is fractional, and gets no cut for that.`
    : `${state}.`;
}

function drawPoint(step) {
  const [chart, height, point] = [byId("losses"), 235, data.points[step.point]];
  if (point) {
    const { losses, order, rho, mean } = point;
    const levels = [step.index > 0 && [data.claim, rho.value, rho.text], ["mean of the tail", mean.value, mean.text]];
    const { probabilities, share } = data;
    const names = data.map.ground.scenarios;
    drawLosses(chart, height, { losses, order, probabilities, share, names, levels: levels.filter(Boolean) });
  } else {
    clear(chart, height);
    explainOnHover(chart, () => null);
  }
  byId("caption").textContent = captionOf(step);
  byId("verdict").textContent = verdictAt(step);
}

/** A step with no point shows what its branches have fixed. */
function drawMap(view, step) {
  const { places, sites } = data.map;
  view.begin(310);
  const point = data.points[step.point];
  const fixed = point ? [] : lineage(nodes[step.node]).flatMap((node) => node.fixed);
  const open =
    point?.open ?? fixed.filter(({ isOpen }) => isOpen).map(({ site }) => ({ site, share: { value: 1, text: "1" } }));
  const shares = new Map(open.filter(({ site }) => sites[site].at).map(({ site, share }) => [site, share]));
  const closed = fixed.filter(({ site, isOpen }) => !isOpen && sites[site].at).map(({ site }) => site);
  if (fixed.length)
    byId("point-caption").textContent =
      `What the branches to node ${nodes[step.node].id} fix: a full site is open, and a crossed one closed.`;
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
    words: `${`${sites[site].id} ${sites[site].name}`.trim()}${shares.has(site) ? `: ${shares.get(site).text}` : ""}`,
    kind: shares.has(site) ? "label strong" : "label",
    gap: size + 4,
  });
  const named = [...shares.keys(), ...located.filter((site) => !shares.has(site) && located.length <= 30)];
  const names = view.names();
  names.avoid(named.map((site) => [...centre(site), size]));
  for (const site of named.slice(0, 30)) names.beside({ ...entry(site), most: 40 }, FURTHER);
  view.scaleBar();
}
