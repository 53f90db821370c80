// The report: choosing a point of the frontier redraws everything else.

/** A longer list of places would slow each step from plan to plan. */
const MOST_LISTED = 500;
/** A map has room for so many names. Among more sites than the second, only those that the page speaks of get one. */
const MOST_LABELS = 60;
const MOST_SITES_NAMED = 250;

const { points } = data;
const { places, sites } = data.map;
const hasScenarios = data.probabilities.length > 1;
/** Curves for other levels of caution share the axis, and mean other years. */
const riskTitle = `risk: demand left uncovered ${data.levels ? "at each curve's alpha" : `in ${data.year}`}`;
/** Sums of decimals carry noise in their last digits. */
const exceeds = (value, limit) => value > limit * (1 + 1e-12);
const sitesOf = (trips) => namesOf(trips.map(([site]) => sites[site]));
const countOf = (fates, fate) => whole.format(fates.filter((each) => each === fate).length);

/**
 * Each point stores how it differs from the one before, so a plan is the sum of those up to it. It is shown in the
 * scenario that is picked, if it offers that, and else in its worst.
 */
function replay(index, picked) {
  const isOpen = sites.map(() => false);
  const siteOf = places.map(() => -1);
  const parts = [];
  const isPicked = picked !== undefined && offersScenarios(index);
  const soFar = points.slice(0, index + 1);
  for (const site of soFar.flatMap(({ toggled }) => toggled)) isOpen[site] = !isOpen[site];
  const moves = isPicked
    ? scenarios[picked].moves.slice(0, index + 1 - data.scenarios.plans.start)
    : soFar.map(({ moved }) => moved);
  for (const moved of moves) for (const [place, site, own] of moved) [siteOf[place], parts[place]] = [site, own];
  const scenario = isPicked ? picked : points[index].scenario;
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
  return { ...plan, isPicked, scenario, trips, demands, asked, users, isFull, served, fates: siteOf.map(fate) };
}

/**
 * Names what the page speaks of, wherever there is room, and then the other sites from the busiest on. Places are named
 * only if they are few and every site has its name. `sizeOf` gives the size of a place's mark.
 */
function nameMap({ index, open, lost }, { seen, siteSize, sizeOf }) {
  const names = view.names();
  const isShown = (site) => sites[site]?.at && view.shows(view.project(sites[site].at));
  const entry = (label, kind, gap) => ({ point: view.project(label.at), words: called(label), kind, gap });
  const ofSite = (site) =>
    entry(sites[site], lost.includes(site) ? "label strong harmed" : "label strong", siteSize + 4);
  const inView = open.filter(isShown);
  const isSparse = seen.length <= MOST_LABELS;
  const hasSite = new Set([...inView.map((site) => sites[site]), view.focus].map((label) => String(label?.at)));
  const bare = isSparse ? seen.filter((place) => !hasSite.has(String(places[place].at))) : [];
  if (inView.length <= MOST_SITES_NAMED) names.avoid(inView.map((site) => [...ofSite(site).point, siteSize]));
  names.avoid(bare.map((place) => [...view.project(places[place].at), sizeOf(place)]));

  if (view.focus) names.insist(entry(view.focus, "label strong", 2 * siteSize + 7));
  const unnamed = new Set(inView.filter((site) => String(sites[site].at) !== String(view.focus?.at)));
  const added = changeTo(index).added.slice(0, MOST_NAMED);
  const spokenOf = [data.hazards?.critical[index]?.[0], open[0], ...lost.slice(0, MOST_LABELS), ...added];
  for (const site of spokenOf) if (unnamed.has(site) && names.insist(ofSite(site))) unnamed.delete(site);
  if (inView.length > MOST_SITES_NAMED) return;
  let room = isSparse || inView.length <= 30 ? MOST_LABELS : Math.round(view.width / (view.zoom > 1 ? 16 : 55));
  for (const site of unnamed) {
    if (room === 0 || !names.beside(ofSite(site), isSparse ? FURTHER : NEAR)) continue;
    unnamed.delete(site);
    room -= 1;
  }
  if (unnamed.size) return;
  bare.sort((a, b) => sizeOf(b) - sizeOf(a) || a - b);
  for (const place of bare) names.beside(entry(places[place], "", sizeOf(place) + 3));
}

function drawMap(plan) {
  const { index, open, isOpen, lost, damaged, scenario, trips, demands, asked, users, served, fates } = plan;
  view.begin(places.length > 300 ? 600 : isOnPaper() ? 390 : 470);
  const groundLegend = drawGround(view, scenario);
  const isLost = new Set(lost);
  const cuts = scenarios[scenario].cuts.filter(([, site]) => isOpen[site]);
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
  const { added } = changeTo(index);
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
    harmMarks("added", added, (x, y) => shapes.circle(x, y, 1.5 * siteSize + 3)),
  );
  nameMap(plan, { seen, siteSize, sizeOf: radius });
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
    added.length > 0 && ["added", "circle", "new in this plan"],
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
      const part = fates[place] === "short" ? `, where it gets ${amount(served(place))}` : "";
      lines.push(`${called(places[place])} needs ${amount(demands[place])} and ${where}${part}`);
    }
    if (lines.length && hasScenarios) lines.push(`In scenario ${scenarioName(scenario)}`);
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
function listPlaces({ trips, demands, served, fates }) {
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
      html("td", {}, amount(served(place))),
      html("td", { class: "text" }, sitesOf(trips[place]), remark),
    );
  };
  found.sort((a, b) => rank(a) - rank(b) || demands[b] - demands[a] || a - b);
  const rows = found.slice(0, MOST_LISTED).map(row);
  if (found.length > MOST_LISTED)
    rows.push(
      remarkRow(`${counted(found.length - MOST_LISTED, "more place")}: search by name, or export the plan as CSV.`),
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

function tell({ index, point, isPicked, scenario, open, fates }) {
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
  const change = changeInWords(index);
  byId("change").textContent = change && `Against the next cheaper plan, this one ${change}.`;
  byId("slider").setAttribute("aria-valuetext", `cost ${exactly(point.cost)}, risk ${amount(point.cvar)}`);
  const which = isPicked ? "scenario" : "this plan's worst scenario, number";
  const inScenario = hasScenarios ? `In ${which} ${scenarioName(scenario)}. ` : "";
  byId("map-note").textContent = `${inScenario}${view ? "A place with more demand has a larger mark." : ""}`;
  for (const note of document.querySelectorAll(".in-scenario")) note.textContent = inScenario;
  const cutOff = fates.includes("cutoff") ? ` and ${countOf(fates, "cutoff")} cut off` : "";
  const meaning = (words) => html("small", {}, ` ${words.trim()}`);
  const remark = meaning(`${cutOff}${hasScenarios ? ` in scenario ${scenario + 1}` : ""}`);
  const figures = [
    ["Cost", exactly(point.cost)],
    ["Open sites", whole.format(open.length)],
    ["Risk (CVaR)", amount(point.cvar), meaning(`demand left uncovered${hasScenarios ? ` in ${data.year}` : ""}`)],
    [hasScenarios ? "Mean coverage" : "Covered", share(point.covered), meaning("of the demand is met")],
    hasScenarios && [
      "Worst case",
      amount(point.losses[point.scenario]),
      meaning(`demand left uncovered in scenario ${point.scenario + 1}`),
    ],
    data.complete
      ? ["Places left out", countOf(fates, "missed"), remark]
      : ["Proven floor", amount(point.bound), meaning("no plan for this cost has less risk")],
  ];
  byId("figures").replaceChildren(
    ...figures
      .filter(Boolean)
      .map(([name, ...value]) => html("div", {}, html("dt", {}, name), html("dd", {}, ...value))),
  );
}

function drawScenarios({ point: { losses, cvar }, scenario }) {
  const { probabilities, share } = data;
  const mean = sum(losses.map((loss, own) => loss * probabilities[own]));
  const levels = [["risk", cvar], ...(share < 1 ? [["mean", mean]] : [])];
  const bars = { losses, probabilities, share, levels, shown: scenario, names: ground.scenarios };
  const scenarioAt = drawLosses(byId("losses"), 290, bars);
  byId("losses").onclick = (event) => {
    const wanted = scenarioAt(pointer(byId("losses"), event)[0]);
    if (offered.includes(wanted)) pickScenario(wanted);
  };
}

function drawCharts() {
  drawFrontier(shown);
  if (view) drawMap(shown);
  if (hasScenarios) drawScenarios(shown);
}

/** Shows a plan, by default the present one, in a scenario. One that is not offered stands for each plan's worst. */
function pickScenario(scenario, index = shown.index) {
  picked = offered.includes(scenario) ? scenario : undefined;
  choose(index);
}

let shown, picked;
const view = byId("map") && new MapView(byId("map"), () => drawMap(shown));
const choose = stepper(points.length, (index) => {
  shown = replay(index, picked);
  offerScenarios(shown, picked);
  drawCharts();
  listSites(shown);
  listPlaces(shown);
  markPlan(shown);
  tell(shown);
  tellHazards(shown);
  tellField(shown);
  const scenario = shown.isPicked ? picked + 1 : undefined;
  remember({ plan: index + 1, scenario }, { cost: shown.point.cost, scenario: scenario ?? null });
});
legend("losses-legend", [
  ["tail", "square", `${data.share < 1 ? "the tail" : "all scenarios"}, whose mean is the risk`],
  data.share < 1 && ["bar", "square", "the other scenarios"],
]);
if (view && places.length > MOST_LABELS) byId("map-hint").append(" Zoom in for more names, or click one in a table.");
if (hasScenarios) byId("scenario").onchange = ({ target }) => pickScenario(target.value - 1);
byId("directory").ontoggle = byId("search").oninput = () => listPlaces(shown);
for (const cell of document.querySelectorAll(".numbers td")) {
  cell.textContent = cell.textContent.replace(/^\d+/, (digits) => whole.format(BigInt(digits)));
}
offerPlans();
start({
  restore: (number) => pickScenario(number("scenario") - 1, (number("plan") ?? data.chosen + 1) - 1),
  redraw: drawCharts,
});
