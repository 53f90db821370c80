// A study is what the planner has given: files by kind, corrections to their reading, and the form's values.
// This module turns it into the solver's arguments, and knows nothing of the page.

import { fraction, number } from "../shell/fields.js";
import { input, stem } from "../shell/files.js";
import { Fault } from "../shell/message.js";
import { rolesOf } from "./roles.js";

export const KINDS = {
  places: { title: "Places", isSingle: true },
  sites: { title: "Sites" },
  distances: { title: "Distances", isSingle: true },
  hazard: { title: "Hazard" },
  basemap: { title: "Background" },
};

const OF_A_SHAPEFILE = /\.(shp|dbf|shx|prj|cpg)$/i;
/** Indices and metadata that a GIS saves beside a Shapefile. */
const CLUTTER = /\.(sbn|sbx|qix|qmd|qpj|qml|shp\.xml)$/i;

export const emptyStudy = () => ({
  files: Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, []])),
  column: {},
  status: {},
});

export const partsOf = (file) => [file, ...(file.beside ?? [])];

/** Makes one file of a Shapefile's several. `earlier` files complete it, since its parts may come one by one. */
export function bundled(files, earlier) {
  const key = (file) => (OF_A_SHAPEFILE.test(file.name) ? stem(file.name).toLowerCase() : file);
  const groups = new Map();
  for (const file of files.filter((file) => files.length === 1 || !CLUTTER.test(file.name))) {
    groups.set(key(file), [...(groups.get(key(file)) ?? []), file]);
  }
  return [...groups].map(([own, parts]) => {
    const isMissing = (part) => key(part) === own && !parts.some((other) => other.name === part.name);
    const all = [...parts, ...earlier.flatMap(partsOf).filter(isMissing)];
    const main = [/\.shp$/i, /\.dbf$/i, /./].map((end) => all.find((part) => end.test(part.name))).find(Boolean);
    const beside = all.filter((part) => part !== main).map((part) => ({ ...part, beside: undefined }));
    return { ...main, beside };
  });
}

/** Whether a file is a later version of another, such as the same table after a cell was mended. */
export const renews = (file, old) => !old.isExample && partsOf(file).some((part) => part.name === old.name);

const roles = (study, kind) => rolesOf(kind, study.files.sites.length > 0);

export const isCorrected = (study, kind) =>
  roles(study, kind).some((role) => role in study.column || (role === "status" && Object.keys(study.status).length));

export function forgetCorrections(study, kind) {
  for (const role of roles(study, kind)) delete study.column[role];
  if (roles(study, kind).includes("status")) study.status = {};
}

export function checkCount(kind, files) {
  if (!KINDS[kind].isSingle || files.length <= 1) return;
  const names = files.map((file) => file.name).join(", ");
  throw new Fault(`One table goes here, and ${names} are several. Give each where it belongs, in step 1 or 2`);
}

/** Adds bundled files. One that renews another takes its place, and keeps its corrections. */
export function addFiles(study, kind, files) {
  for (const file of files) {
    const own = study.files[kind];
    const old = own.find((old) => renews(file, old));
    if (old) {
      own[own.indexOf(old)] = { ...old, ...file };
      continue;
    }
    study.files[kind] = KINDS[kind].isSingle ? [file] : [...own, file];
    if (study.files[kind].length === 1) forgetCorrections(study, kind);
  }
}

export function removeFile(study, kind, file) {
  forgetCorrections(study, kind);
  study.files[kind] = study.files[kind].filter((other) => other !== file);
}

/** The level at which the CVaR is the mean of this worst share. */
function level(share, option) {
  if (!share) throw new Fault({ option }, " must be more than 0");
  return Number((1 - share).toFixed(12));
}

/** The form's options as the solver's, parted into those of `reading` and of `searching`. Throws a `Fault`. */
export function parted({ risk, share, budget, compareAlpha, compareRadius, target, timeLimit, gap, ...reading }) {
  const searching = {
    ...(risk === "worst" ? { tail: 1 } : { alpha: risk === "mean" ? 0 : level(share, "share") }),
    budget: budget && [0, budget],
    compareAlpha: compareAlpha?.map((share) => level(fraction(share, "compareAlpha"), "compareAlpha")),
    compareRadius,
    target,
    timeLimit,
    gap,
  };
  return { reading, searching };
}

/** The places, and the solver's options for reading them. */
export async function problem({ files, column, status }, options) {
  const hazard = async (file) => {
    const parts = [file.scenario?.trim(), await input(file), number(file.probability ?? "")].filter(Boolean);
    return parts.length > 1 ? parts : parts[0];
  };
  const some = (kind, read) => (files[kind].length ? Promise.all(files[kind].map(read)) : undefined);
  return {
    places: await input(files.places[0]),
    options: {
      ...options,
      sites: await some("sites", input),
      distances: (await some("distances", input))?.[0],
      hazard: await some("hazard", hazard),
      column,
      status,
    },
  };
}

/** The `kind` and the `file` that the fault of an `Inspection` is in, if any. One workbook may serve as several kinds. */
export function culprit(study, { tables, error }) {
  const tableOf = (kind, index) => tables.filter((table) => table.kind === kind)[index];
  const named = Object.entries(study.files)
    .flatMap(([kind, files]) => files.map((file, index) => ({ kind, file, table: tableOf(kind, index) })))
    .filter(({ file }) => error?.location?.file.startsWith(file.name));
  const isOfItsSheet = ({ table }) =>
    table?.sheet && !error.location.sheets.length && error.message.includes(`"${table.sheet}"`);
  return named.find(isOfItsSheet) ?? named.find(({ table }) => !table) ?? named[0];
}

/** A text that differs if the plans may. */
export function signature(study, values) {
  const sized = (_, value) => (value instanceof Blob ? value.size : value);
  return JSON.stringify([study, { ...values, timeLimit: undefined }], sized);
}
