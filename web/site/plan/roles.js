// What a column can be read as, in a planner's words, and what it means to correct that.
//
// Corrections are the solver's option `column`: for each role its headers, or null for none. A role that is not
// listed is guessed.

/** The roles by the table that they belong to. Those of the `offer` are the sites', and the places' if there are none. */
const ROLES = {
  places: {
    name: "Name",
    id: "Id",
    lat: "Latitude",
    lon: "Longitude",
    population: "Population",
    demand: "Demand",
    scenario: "Demand in a scenario",
    x: "x (east)",
    y: "y (north)",
    geometry: "Shape",
    district: "District",
    required: "Must be reached",
    scenario_id: "The row’s scenario",
    probability: "Probability",
  },
  sites: {
    site_name: "Name",
    site_id: "Id",
    site_lat: "Latitude",
    site_lon: "Longitude",
    site_x: "x (east)",
    site_y: "y (north)",
    site_geometry: "Shape",
  },
  offer: {
    capacity: "Capacity",
    cost: "Cost",
    status: "Status",
    existing: "Exists already",
    excluded: "Ruled out",
    candidate: "May be opened",
    choice: "Alternatives",
    scenario_capacity: "Capacity in a scenario",
  },
  distances: { place: "Place", site: "Site", distance: "Distance or time", pair_scenario: "Scenario" },
  hazard: {
    hazard_scenario: "Scenario",
    hazard_probability: "Probability",
    capacity_share: "Capacity left",
    capacity_loss: "Capacity lost",
    demand_factor: "Demand factor",
    demand_rise: "Demand rise",
  },
};

export const TITLES = Object.assign({}, ...Object.values(ROLES));

/** Whether a role has a column for each scenario. */
export const isSeries = (role) => role === "scenario" || role === "scenario_capacity";

/** The roles that the files of one kind answer for. */
export function rolesOf(kind, hasSites) {
  const hasOffer = kind === (hasSites ? "sites" : "places");
  return Object.keys({ ...ROLES[kind], ...(hasOffer && ROLES.offer) });
}

/** A table's columns with their roles. After a fault the solver may not have come to those that the user named. */
export function columnsOf(table, corrections) {
  const named = (header) => table.roles.find((role) => corrections[role]?.includes(header));
  return table.columns.map(({ header, role }) => ({ header, role: named(header) ?? role }));
}

/** The corrections after some columns of a table are given a role, or null for none. */
export function corrected(corrections, table, headers, role) {
  const columns = columnsOf(table, corrections);
  const isChosen = (column) => headers.includes(column.header);
  const after = (column) => {
    if (isChosen(column)) return role;
    return column.role === role && !isSeries(role) ? null : column.role;
  };
  const changed = new Set([role, ...columns.filter(isChosen).map((column) => column.role)].filter(Boolean));
  const settle = (own) => {
    const ofOtherTables = (corrections[own] ?? []).filter((header) => !columns.some((it) => it.header === header));
    const all = [...ofOtherTables, ...columns.filter((column) => after(column) === own).map((it) => it.header)];
    return [own, all.length ? all : null];
  };
  return { ...corrections, ...Object.fromEntries([...changed].map(settle)) };
}
