// The ground under the map, the choice of a scenario, and what a scenario takes away from a plan.

/** A sentence names so many places or sites, and counts the rest. */
const MOST_NAMED = 8;
const CUT_OFF = -2;

const called = (label) => label.name || label.id;
const { ground } = data.map;
const scenarios = data.scenarios.shown;
const scenarioName = (scenario) => numberAndName(scenario, ground.scenarios);

/** A site's capacity in a scenario, which is null if it has no limit. */
function capacityIn(scenario, site) {
  const changed = scenarios[scenario].capacities;
  return site in changed ? changed[site] : data.map.sites[site].capacity;
}

/** The open sites that a scenario destroys, and those that it leaves with less than usual. */
function damageTo(open, scenario) {
  const isReduced = (site) => (capacityIn(scenario, site) ?? Infinity) < (data.map.sites[site].capacity ?? Infinity);
  const reduced = open.filter(isReduced);
  return {
    lost: reduced.filter((site) => capacityIn(scenario, site) === 0),
    damaged: reduced.filter((site) => capacityIn(scenario, site) > 0),
  };
}

/** Draws the basemap and a scenario's hazards. Returns their entries for the legend. */
function drawGround(view, scenario) {
  const trace = (points) => `M${points.map((point) => at(...view.project(point))).join("L")}`;
  const areas = (kind, { polygons = [] }) =>
    polygons.map((rings) =>
      path(
        kind,
        rings.map((ring) => `${trace(ring)}z`),
      ),
    );
  const [entries, ways] = [[], []];
  let landLayers = 0;
  for (const { name, drawings } of ground.basemap) {
    const [land, way] = [`land ${"abc"[landLayers % 3]}`, `way ${"abc"[ways.length % 3]}`];
    const [polygons, lines] = [drawings.flatMap((own) => areas(land, own)), drawings.flatMap((own) => own.lines ?? [])];
    view.chart.append(...polygons);
    if (polygons.length) landLayers += 1;
    if (lines.length) ways.push(path(way, lines.map(trace)));
    entries.push(lines.length ? [way, "line", name] : polygons.length > 0 && [land, "square", name]);
  }
  const hazards = ground.hazards.filter((area) => area.scenario === scenario);
  const isTotal = (area) => area.capacity_share === 0;
  view.chart.append(...ways, ...hazards.flatMap((area) => areas(isTotal(area) ? "hazard total" : "hazard", area)));
  return [
    hazards.some(isTotal) && ["hazard total", "square", "hazard: no site survives"],
    !hazards.every(isTotal) && ["hazard", "square", "hazard"],
    ...entries,
  ];
}

const offered = Object.keys(scenarios)
  .map(Number)
  .filter((scenario) => scenarios[scenario].moves);
const offersScenarios = (index) => index >= data.scenarios.plans.start && index < data.scenarios.plans.end;

/** Fills the list of scenarios, if the page has one, with what a plan loses in each. */
function offerScenarios({ index, point }, picked) {
  const picker = byId("scenario");
  if (!picker) return;
  const isStruck = (scenario) => {
    const { capacities, cuts } = scenarios[scenario];
    return (
      Object.keys(capacities).length + cuts.length > 0 || ground.hazards.some((area) => area.scenario === scenario)
    );
  };
  const title = (scenario) =>
    `${scenarioName(scenario)}${isStruck(scenario) ? ", with a hazard" : ""}: ${amount(point.losses[scenario])} uncovered`;
  const others = offersScenarios(index) ? offered : [];
  picker.replaceChildren(
    html("option", { value: "" }, "this plan's worst"),
    ...others.map((scenario) => html("option", { value: scenario + 1 }, title(scenario))),
  );
  picker.value = others.includes(picked) ? picked + 1 : "";
  const { plans } = data.scenarios;
  byId("scenario-note").textContent = others.length
    ? ""
    : `This page has the others for plans ${whole.format(plans.start + 1)} to ${whole.format(plans.end)} only.`;
}

function namesOf(labels) {
  const names = labels.slice(0, MOST_NAMED).map(called);
  if (labels.length > MOST_NAMED) names.push(`${whole.format(labels.length - MOST_NAMED)} more`);
  return new Intl.ListFormat("en").format(names);
}

function tellDamage({ point, scenario, lost, damaged, fates, demands }) {
  const { places, sites } = data.map;
  const cutOff = [...places.keys()]
    .filter((place) => fates[place] === "cutoff")
    .sort((a, b) => demands[b] - demands[a]);
  const are = (list) => (list.length === 1 ? "is" : "are");
  const fate = (list, words) =>
    `${counted(list.length, "site")} ${are(list)} ${words}: ${namesOf(list.map((site) => sites[site]))}.`;
  const need = amount(sum(cutOff.map((place) => demands[place])));
  return [
    `In scenario ${scenarioName(scenario)}, this plan leaves ${amount(point.losses[scenario])} uncovered.`,
    lost.length ? fate(lost, "lost") : "It loses no site.",
    damaged.length ? fate(damaged, "damaged") : "",
    cutOff.length
      ? `${counted(cutOff.length, "place")} with a demand of ${need} ${are(cutOff)} cut off: ${namesOf(cutOff.map((place) => places[place]))}.`
      : "No place is cut off.",
  ]
    .filter(Boolean)
    .join(" ");
}

function tellCritical({ index, point }) {
  const critical = data.hazards.critical[index];
  if (!critical) return "";
  const [site, cvar] = critical;
  return `The site whose loss would hurt most is ${called(data.map.sites[site])}: without it, the risk would rise from ${amount(point.cvar)} to ${amount(cvar)}.`;
}

function tellUnprepared({ index, point }) {
  const other = data.hazards.unprepared[index];
  if (!other || point.cost === 0) return "";
  const spent = other.cost < point.cost ? ` spend ${exactly(other.cost)} of it, and` : "";
  const excess = other.cvar - point.cvar;
  const ratio = point.cvar > 0 ? ` (${amount(Number(((100 * excess) / point.cvar).toPrecision(2)))} %)` : "";
  const verdict = excess > 0 ? `${amount(excess)}${ratio} more than this plan's` : "no more than this plan's";
  return `Made for the mean demand with no hazard, the best plan${other.proven ? "" : " found"} for the same budget would${spent} have a risk of ${amount(other.cvar)}. That is ${verdict}.`;
}

function tellHazards(state) {
  if (!data.hazards) return;
  byId("damage").textContent = tellDamage(state);
  byId("critical").textContent = tellCritical(state);
  byId("unprepared").textContent = tellUnprepared(state);
}
