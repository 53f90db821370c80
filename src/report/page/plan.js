// The report: choosing a point of the frontier redraws everything else.

/** A longer list of places would slow each step from plan to plan. */
const MOST_LISTED = 500;

const { points } = data;
const { places, sites } = data.map;
const hasScenarios = data.probabilities.length > 1;
/** Curves for other levels of caution share the axis, and mean other years. */
const riskTitle = `risk: demand left uncovered ${data.levels ? "at each curve's alpha" : `in ${data.year}`}`;
/** Sums of decimals carry noise in their last digits. */
const exceeds = (value, limit) => value > limit * (1 + 1e-12);
const sitesOf = (trips) => namesOf(trips.map(([site]) => sites[site]));
const countOf = (fates, fate) => whole.format(fates.filter((each) => each === fate).length);

/** Each point stores how it differs from the one before, so a plan is the sum of those up to it. */
function replay(index) {
  const isOpen = sites.map(() => false);
  const siteOf = places.map(() => -1);
  const parts = [];
  const picked = pickedScenario();
  points.slice(0, index + 1).forEach(({ toggled, moved }, step) => {
    for (const site of toggled) isOpen[site] = !isOpen[site];
    for (const [place, site, own] of data.hazards?.scenarios[picked]?.moves[step] ?? moved)
      [siteOf[place], parts[place]] = [site, own];
  });
  const scenario = picked ?? points[index].scenario;
  const demands = data.demands[scenario];
  const [asked, users] = [sites.map(() => 0), sites.map(() => 0)];
  /** For each place: its sites, each with what it asks there. */
  const trips = siteOf.map((site, place) => parts[place] ?? (site < 0 ? [] : [[site, demands[place]]]));
  for (const [site, part] of trips.flat()) [asked[site], users[site]] = [asked[site] + part, users[site] + 1];
  const isFull = (site) => exceeds(asked[site], capacityIn(scenario, site) ?? Infinity);
  const ration = (site) => (isFull(site) ? capacityIn(scenario, site) / asked[site] : 1);
  const served = (place) => {
    const gets = sum(trips[place].map(([site, part]) => part * ration(site)));
    return exceeds(demands[place], gets) ? gets : demands[place];
  };
  const fate = (site, place) => {
    if (site >= 0) return isFull(site) || served(place) < demands[place] ? "short" : "served";
    if (demands[place] === 0) return "idle";
    return site === CUT_OFF ? "cutoff" : "missed";
  };
  const open = [...sites.keys()].filter((site) => isOpen[site]).sort((a, b) => asked[b] - asked[a] || a - b);
  const plan = { index, point: points[index], isOpen, open, ...damageTo(open, scenario) };
  return { ...plan, scenario, trips, demands, asked, users, isFull, served, fates: siteOf.map(fate) };
}

function drawFrontier({ index, point }) {
  const chart = byId("frontier");
  const pairs = points.map((each) => [each.cost, each.cvar]);
  const all = [pairs, ...data.comparisons.map((other) => other.points)].flat();
  const [cheapest, dearest] = extent(all.map((pair) => pair[0]));
  const { x, y, left, right, bottom } = axes(chart, places.length > 300 && innerWidth > 820 ? 430 : 310, {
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

function drawMap({ open, isOpen, lost, damaged, scenario, trips, demands, asked, users, fates }) {
  view.begin(places.length > 300 ? 600 : 470);
  const groundLegend = drawGround(view, scenario);
  const isLost = new Set(lost);
  const cuts = (data.hazards?.scenarios[scenario].cuts ?? []).filter(([, site]) => isOpen[site]);
  const spots = places.map((place) => view.project(place.at));
  const seen = [...places.keys()].filter((place) => view.shows(spots[place]));
  const size = Math.max(1.3, 0.17 * view.spacing(seen.map((place) => spots[place])));
  const most = extent(demands)[1] || 1;
  const radius = (place) => size * (0.6 + 0.8 * Math.sqrt(demands[place] / most));
  const located = open.filter((site) => sites[site].at);
  const centre = (site) => view.project(sites[site].at);
  const siteSize = Math.max(
    size,
    0.16 * view.spacing(located.map(centre).filter((spot) => view.shows(spot))) - (seen.length > 300 ? 0.8 : 0),
  );
  const lineTo = (place, site) => (sites[site]?.at ? segment(...spots[place], ...centre(site)) : "");
  const marks = (fate, shape, factor = 1) =>
    path(
      fate,
      seen
        .filter((place) => fates[place] === fate)
        .map((place) => shapes[shape](...spots[place], radius(place) * factor)),
    );
  const siteMarks = (kind, shape, existing) =>
    path(
      kind,
      located
        .filter((site) => sites[site].existing === existing && !isLost.has(site))
        .map((site) => shapes[shape](...centre(site), siteSize)),
    );
  const harmMarks = (kind, harmed, mark) =>
    path(
      kind,
      harmed.filter((site) => sites[site].at).map((site) => mark(...centre(site))),
    );
  const byRadius = data.map.radius !== null;
  view.chart.classList.toggle("dense", size < 2);
  view.chart.append(
    byRadius
      ? path(
          "reach",
          located.filter((site) => !isLost.has(site)).map((site) => view.reach(sites[site])),
        )
      : path(
          "link",
          places.flatMap((place, index) =>
            place.reach.filter((site) => isOpen[site]).map((site) => lineTo(index, site)),
          ),
        ),
    path(
      "trip",
      trips.flatMap((own, place) => own.map(([site]) => lineTo(place, site))),
    ),
    path(
      "severed",
      cuts.map(([place, site]) => lineTo(place, site)),
    ),
    marks("idle", "circle"),
    marks("served", "circle"),
    marks("short", "triangle"),
    marks("missed", "cross", 0.8),
    siteMarks("site", "square", false),
    siteMarks("site existing", "diamond", true),
    harmMarks("damaged", damaged, (x, y) => shapes.square(x, y, siteSize + 2)),
    harmMarks("lost", lost, (x, y) => shapes.square(x, y, siteSize + 2)),
    marks("cutoff", "diamond", 0.75),
  );
  const entry = (label, kind, gap) => ({ point: view.project(label.at), words: called(label), kind, gap });
  const isFocus = (label) => String(label.at) === String(view.focus?.at);
  const named = located
    .filter((site) => !isFocus(sites[site]))
    .map((site) => entry(sites[site], "label strong", siteSize + 3))
    .filter((each) => view.shows(each.point));
  if (view.focus) named.unshift(entry(view.focus, "label strong", 2 * siteSize + 7));
  const isSparse = seen.length <= 60;
  const others = seen.filter((place) => isSparse && !named.some(({ point }) => String(point) === String(spots[place])));
  if (named.length <= 250) {
    const obstacles = [
      ...named.map(({ point }) => [...point, siteSize]),
      ...others.map((place) => [...spots[place], size]),
    ];
    const entries = [...named, ...others.map((place) => entry(places[place], "", radius(place) + 3))];
    view.name(
      entries,
      isSparse || named.length <= 30 ? 60 : Math.round(view.width / (view.zoom > 1 ? 16 : 55)),
      obstacles,
    );
  }
  if (view.focus) view.chart.append(path("focus", [shapes.circle(...view.project(view.focus.at), 2 * siteSize + 4)]));
  view.scaleBar();

  const outside = located.filter((site) => !view.shows(centre(site))).length;
  byId("map-part").textContent =
    view.zoom > 1
      ? `The map is zoomed in, and shows ${whole.format(located.length - outside)} of ${counted(open.length, "open site")} and ${whole.format(seen.length)} of ${counted(places.length, "place")}. The legend counts them all.`
      : "";
  const count = (fate) => countOf(fates, fate);
  legend("map-legend", [
    ["site", "square", "open site"],
    sites.some((site) => site.existing) && ["site existing", "diamond", "existing site"],
    lost.length > 0 && ["lost", "square", `lost site (${whole.format(lost.length)})`],
    damaged.length > 0 && ["damaged", "square", `damaged site (${whole.format(damaged.length)})`],
    byRadius ? ["reach", "square", "in reach"] : ["link", "line", "in reach"],
    ["trip", "line", "goes to"],
    cuts.length > 0 && ["severed", "line", "road cut"],
    ["served", "circle", `served (${count("served")})`],
    fates.includes("short") && ["short", "triangle", `served in part (${count("short")})`],
    ["missed", "cross", `left out (${count("missed")})`],
    fates.includes("cutoff") && ["cutoff", "diamond", `cut off (${count("cutoff")})`],
    fates.includes("idle") && ["idle", "circle", `needs nothing (${count("idle")})`],
    ...groundLegend,
  ]);
  explainOnHover(view.chart, (x, y) => {
    const [site, place] = [view.find(sites, x, y, (index) => isOpen[index]), view.find(places, x, y)];
    const load = () =>
      isLost.has(site) ? "lost" : `${counted(users[site], "place")}, asked for ${amount(asked[site])}`;
    const lines = site < 0 ? [] : [`Site ${called(sites[site])}: ${load()}`];
    if (place >= 0) {
      const nowhere = fates[place] === "cutoff" ? "is cut off" : "goes to no site";
      const where = trips[place].length ? `goes to ${sitesOf(trips[place])}` : nowhere;
      lines.push(`${called(places[place])} needs ${amount(demands[place])} and ${where}`);
    }
    return lines.join("\n");
  });
}

/** A table's cell with a name, which shows it on the map. */
function nameCell(label) {
  const canShow = view && label.at;
  const name = html(canShow ? "button" : "span", { class: "name" }, called(label));
  if (canShow) {
    name.title = "Show on the map";
    name.onclick = () => {
      view.closeIn(label);
      drawMap(shown);
      view.chart.scrollIntoView({ block: "nearest" });
    };
  }
  return html("td", { class: "text" }, name, " ", html("small", {}, label.name ? label.id : ""));
}

/** Letters that have no accent to take off, as a plain keyboard types them. */
const PLAIN_LETTERS = {
  æ: "ae",
  œ: "oe",
  ß: "ss",
  ø: "o",
  ɔ: "o",
  ɛ: "e",
  ə: "e",
  ı: "i",
  ł: "l",
  đ: "d",
  ɗ: "d",
  ɓ: "b",
  ƙ: "k",
  ŋ: "ng",
};

/** A name as it is searched: no case, accents, apostrophes, hyphens or spaces. */
const plain = (words) =>
  words
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]|\p{Lm}/gu, "")
    .replace(/[^a-z]/gu, (letter) => PLAIN_LETTERS[letter] ?? letter);

/** The title says which places are listed, also on paper, where the search field is not. */
function directoryTitle(query, found) {
  if (!query && found <= MOST_LISTED) return "Every place under this plan";
  const which = query ? `Places under this plan that match “${query}”` : "Places under this plan";
  return `${which}: ${whole.format(Math.min(found, MOST_LISTED))} of ${whole.format(places.length)}`;
}

/** Those left out come first, and among them the neediest. */
function listPlaces({ trips, demands, fates }) {
  if (!byId("directory").open) return;
  const query = byId("search").value.trim();
  const wanted = plain(query);
  const rank = (place) => ["cutoff", "missed", "short", "served", "idle"].indexOf(fates[place]);
  const found = [...places.keys()].filter((place) =>
    [places[place].name, places[place].id].some((words) => !wanted || plain(words).includes(wanted)),
  );
  byId("directory-title").textContent = directoryTitle(query, found.length);
  const row = (place) => {
    const remark =
      { cutoff: "cut off", missed: "left out", short: " (served in part)", idle: "needs nothing" }[fates[place]] ?? "";
    return html(
      "tr",
      { "data-id": places[place].id },
      nameCell(places[place]),
      html("td", {}, amount(demands[place])),
      html("td", { class: "text" }, sitesOf(trips[place]), remark),
    );
  };
  found.sort((a, b) => rank(a) - rank(b) || demands[b] - demands[a] || a - b);
  const rows = found.slice(0, MOST_LISTED).map(row);
  if (found.length > MOST_LISTED)
    rows.push(
      remarkRow(`${counted(found.length - MOST_LISTED, "more place")}: search by name, or export all with --plan-csv.`),
    );
  fillTable("places", rows, "No place has such a name or id.");
}

function listSites({ open, lost, scenario, asked, users, isFull }) {
  const row = (index) => {
    const [site, capacity, isLost] = [sites[index], capacityIn(scenario, index), lost.includes(index)];
    const limit = capacity === null ? "unlimited" : amount(capacity);
    const used =
      capacity === null || isLost
        ? []
        : [
            html(
              "span",
              { class: "gauge" },
              html("i", {
                class: isFull(index) ? "full" : "",
                style: `width:${Math.min(100, (100 * asked[index]) / capacity || 0)}%`,
              }),
            ),
          ];
    return html(
      "tr",
      { "data-id": site.id, class: isLost ? "gone" : "" },
      nameCell(site),
      html("td", {}, site.existing ? "existing" : exactly(site.cost)),
      html("td", {}, whole.format(users[index])),
      html("td", {}, isFull(index) ? html("small", { class: "excess" }, "too much: ") : "", amount(asked[index])),
      html("td", {}, isLost ? "lost" : limit, ...used),
    );
  };
  fillTable("sites", [...new Set([...lost, ...open])].map(row), "This plan opens no site.");
}

function tell({ index, point, scenario, open, fates }) {
  const existing = open.filter((site) => sites[site].existing).length;
  const kept = existing ? `keeps ${counted(existing, "existing site")} and ` : "";
  const outcome = hasScenarios
    ? `It covers ${share(point.covered)} of the demand on average, and leaves ${amount(point.cvar)} uncovered in ${data.year} (the mean of ${data.tail}).`
    : `It covers ${share(point.covered)} of the demand, and leaves ${amount(point.cvar)} uncovered.`;
  const next = points[index + 1];
  const step = next
    ? ` Spending ${exactly(Number((next.cost - point.cost).toPrecision(12)))} more would lower that by ${amount(point.cvar - next.cvar)}.`
    : "";
  const story = `This plan ${kept}opens ${counted(open.length - existing, "site")} at a cost of ${exactly(point.cost)}. ${outcome}${step}`;
  byId("story").textContent = story;
  byId("slider").setAttribute("aria-valuetext", `cost ${exactly(point.cost)}, risk ${amount(point.cvar)}`);
  const which = scenario === point.scenario ? "this plan's worst scenario, number" : "scenario";
  const inScenario = hasScenarios ? `In ${which} ${scenarioName(scenario)}. ` : "";
  byId("map-note").textContent = `${inScenario}${view ? "The more a place needs, the larger its mark." : ""}`;
  for (const note of document.querySelectorAll(".in-scenario")) note.textContent = inScenario;
  const cutOff = fates.includes("cutoff") ? ` and ${countOf(fates, "cutoff")} cut off` : "";
  const remark = html("small", {}, cutOff, hasScenarios ? ` in scenario ${scenario + 1}` : "");
  const figures = [
    ["Cost", exactly(point.cost)],
    ["Open sites", whole.format(open.length)],
    ["Risk (CVaR)", amount(point.cvar)],
    [hasScenarios ? "Mean coverage" : "Covered", share(point.covered)],
    hasScenarios && ["Uncovered at worst", amount(point.losses[point.scenario])],
    data.complete ? ["Places left out", countOf(fates, "missed"), remark] : ["Proven floor", amount(point.bound)],
  ];
  byId("figures").replaceChildren(
    ...figures
      .filter(Boolean)
      .map(([name, ...value]) => html("div", {}, html("dt", {}, name), html("dd", {}, ...value))),
  );
}

let shown;
const view = byId("map") && new MapView(byId("map"), () => drawMap(shown));
const choose = stepper(points.length, (index) => {
  shown = replay(index);
  const { losses, cvar } = shown.point;
  const mean = sum(losses.map((loss, scenario) => loss * data.probabilities[scenario]));
  const levels =
    data.share < 1
      ? [
          ["risk", cvar],
          ["mean", mean],
        ]
      : [["risk", cvar]];
  drawFrontier(shown);
  if (view) drawMap(shown);
  if (hasScenarios) {
    const { probabilities, share, hazards } = data;
    const bars = { losses, probabilities, share, levels, shown: hazards ? shown.scenario : undefined };
    const scenarioAt = drawLosses(byId("losses"), 290, bars);
    byId("losses").onclick = (event) => pickScenario(scenarioAt(pointer(byId("losses"), event)[0]));
  }
  listSites(shown);
  listPlaces(shown);
  tell(shown);
  tellHazards(shown);
  tellField(shown);
});
legend("losses-legend", [
  ["tail", "square", `${data.share < 1 ? "the tail" : "all scenarios"}, whose mean is the risk`],
  data.share < 1 && ["bar", "square", "the other scenarios"],
]);
if (view && places.length > 60) byId("map-hint").textContent = "Zoom in for more names, or click one in a table.";
byId("directory").ontoggle = byId("search").oninput = () => listPlaces(shown);
for (const cell of document.querySelectorAll(".numbers td")) {
  cell.textContent = cell.textContent.replace(/^\d+/, (digits) => whole.format(BigInt(digits)));
}
offerScenarios(() => choose(shown.index));
choose(data.chosen);
