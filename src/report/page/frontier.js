// The frontier as a chart and as a table, and what each plan changes. Choosing a plan in either calls `choose`.

/** For each plan, the sites that it opens and closes against the one before. Existing sites are not opened. */
const changes = (() => {
  const isOpen = data.map.sites.map(() => false);
  return data.points.map(({ toggled }) => {
    for (const site of toggled) isOpen[site] = !isOpen[site];
    return {
      added: toggled.filter((site) => isOpen[site] && !data.map.sites[site].existing),
      dropped: toggled.filter((site) => !isOpen[site]),
    };
  });
})();

/** The first plan has none before it to differ from. */
const changeTo = (index) => (index ? changes[index] : { added: [], dropped: [] });

function changeInWords(index) {
  const { added, dropped } = changeTo(index);
  const part = (verb, some) => (some.length ? [`${verb} ${namesOf(some.map((site) => data.map.sites[site]))}`] : []);
  return [...part("adds", added), ...part("drops", dropped)].join("; ");
}

function drawFrontier({ index, point }) {
  const chart = byId("frontier");
  const pairs = points.map((each) => [each.cost, each.cvar]);
  const all = [pairs, ...data.comparisons.map((other) => other.points)].flat();
  const [cheapest, dearest] = extent(all.map((pair) => pair[0]));
  const onScreen = places.length > 300 && innerWidth > 820 ? 430 : 310;
  const { x, y, left, right, bottom } = axes(chart, isOnPaper() ? 190 : onScreen, {
    across: [points.length > 1 ? cheapest : 0, dearest * 1.02],
    up: [0, extent(all.map((pair) => pair[1]))[1] * 1.04],
    xTitle: "opening cost",
    yTitle: hasScenarios ? riskTitle : "demand left uncovered",
    xStep: all.every((pair) => Number.isInteger(pair[0])) ? 1 : 0,
  });
  const stairs = (steps) =>
    steps.map(([cost, cvar], i) => (i ? `H${x(cost).toFixed(1)}V${y(cvar).toFixed(1)}` : `M${at(x(cost), y(cvar))}`));
  const doubt = (each, i) =>
    each.bound < each.cvar
      ? shapes.box(x(each.cost), y(each.cvar), points[i + 1] ? x(points[i + 1].cost) : right, y(each.bound))
      : "";
  if (!data.complete) chart.append(path("band", points.map(doubt)));
  const styles = data.comparisons.map((_, i) => `other ${"abc"[i % 3]}`);
  chart.append(
    ...data.comparisons.map((other, i) => path(styles[i], stairs(other.points))),
    path("curve", stairs(pairs)),
  );
  if (points.length <= 80)
    chart.append(
      path(
        "dot",
        pairs.map(([cost, cvar]) => shapes.circle(x(cost), y(cvar), 2.8)),
      ),
    );
  const [px, py] = [x(point.cost), y(point.cvar)];
  chart.append(path("guide", [`M${at(left, py)}H${px}V${bottom}`]));
  if (data.knee !== null) {
    const [kx, ky] = [x(points[data.knee].cost), y(points[data.knee].cvar)];
    chart.append(path("knee", [shapes.diamond(kx, ky, 7)]), text(kx + 11, ky - 9, "knee", "start", "label strong"));
  }
  chart.append(path("picked", [shapes.circle(px, py, 6)]));
  legend("frontier-legend", [
    ["curve", "line", data.comparisons.length ? data.level : "best plans"],
    ...data.comparisons.map((other, i) => [styles[i], "line", other.level]),
    ["picked", "circle", `plan ${whole.format(index + 1)} of ${whole.format(points.length)}`],
    !data.complete && ["band", "square", "not yet proven"],
  ]);

  const nearest = (u, v) => least(pairs, ([cost, cvar]) => Math.hypot(x(cost) - u, y(cvar) - v));
  chart.onclick = (event) => choose(nearest(...pointer(chart, event)));
  explainOnHover(chart, (u, v) => {
    const [cost, cvar] = pairs[nearest(u, v)];
    return `Cost ${exactly(cost)}, risk ${amount(cvar)}`;
  });
}

/** Gives the rows of the table of all plans their changes, and makes each a way to its plan. */
function offerPlans() {
  const [header, ...rows] = byId("plans").rows;
  // On a narrow screen the cells flow, and keep in line only if those of a column ask for the same room.
  const longestWord = (cell) => extent(cell.textContent.split(" ").map((word) => word.length))[1];
  [...header.cells].forEach((title, column) => {
    const letters = extent([longestWord(title), ...rows.map((row) => row.cells[column].textContent.length)])[1];
    for (const row of [header, ...rows]) row.cells[column].style.setProperty("--letters", letters);
  });
  header.append(html("th", { class: "text change" }, "against the plan before"));
  rows.forEach((row, index) => {
    const cost = row.cells[0];
    cost.replaceChildren(html("button", { class: "name", title: "Show this plan" }, cost.textContent));
    row.append(html("td", { class: "text change" }, changeInWords(index)));
    row.onclick = () => {
      choose(index);
      byId("slider").focus({ preventScroll: true });
      byId("story").scrollIntoView();
    };
  });
}

function markPlan({ index }) {
  byId("plans").querySelector("[aria-current]")?.removeAttribute("aria-current");
  byId("plans").tBodies[0].rows[index].setAttribute("aria-current", true);
}
