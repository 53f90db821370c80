// The Plan door. Each change to the study has its files read again, so that a fault shows at once, beside its file.

import { byId, counted } from "../draw.js";
import { doing, engine, latest } from "../shell/engine.js";
import { Fields } from "../shell/fields.js";
import { acceptDrops, example, input, stem, taken } from "../shell/files.js";
import { Memory, NOTICES } from "../shell/memory.js";
import { Fault, button, failure, listNotes } from "../shell/message.js";
import { handFocus, isSearching, search, takesInput } from "../shell/search.js";
import "../shell/start.js";
import { mentions } from "./mentions.js";
import { WANTED_FILES, resultOf, showProgress, showResult } from "./outcome.js";
import { Slot } from "./slot.js";
import * as studies from "./study.js";

const EXAMPLES = {
  villages: { places: "villages.csv" },
  flood: { places: "villages.csv", sites: "flood-sites.csv", hazard: "flood.geojson", basemap: "river.geojson" },
  region: { places: "region.csv" },
};
const EXAMPLE_RADIUS = "4";
/** The files are read again once typing has paused for so long. */
const PAUSE_MS = 300;
const SMALLER = "Try fewer places or scenarios, a shorter distance or a highest budget, or close other tabs.";

const memory = new Memory("plan");
let study = studies.emptyStudy();
let result = null;
let progress = null;
let pause;

const fields = new Fields(byId("form"), soon);
const slots = Object.fromEntries(Object.keys(studies.KINDS).map((kind) => [kind, new Slot(kind, actsOn(kind))]));
const mention = mentions({ study: () => study, slots, fields, changed });
const box = (error) => failure(error, { mention, smaller: SMALLER });
const signature = () => studies.signature(study, fields.values());

async function remember() {
  const isKept = await memory.keep({ study, values: fields.values(), result, wasSearching: isSearching() });
  if (!isKept) byId("memory").textContent = NOTICES.unkept;
}

/** Brings all that needs no reading up to date. */
function showStudy() {
  const { files } = study;
  for (const [kind, slot] of Object.entries(slots)) slot.showFiles(files[kind]);
  byId("forget").hidden = !result && !Object.values(files).flat().length;
  byId("go").parentElement.classList.toggle("idle", !files.places.length);
  byId("credit").hidden = !files.places[0]?.isExample;
  byId("share").hidden = fields.values().risk !== "share";
  byId("radius-unit").textContent = files.distances.length
    ? `In the unit of ${files.distances[0].name}, such as minutes or metres.`
    : "In kilometres, in a straight line.";
  byId("stale").hidden = !result || result.signature === signature();
}

/** Shows a fault beside the file that it is in, or else beside the button, and no other. */
function showTrouble(error, slot) {
  const places = [byId("trouble"), ...Object.values(slots).map((slot) => slot.trouble)];
  const hadFocus = [...places, byId("notes")].some((place) => place.contains(document.activeElement));
  for (const place of places) place.replaceChildren();
  if (error) (slot?.trouble ?? byId("trouble")).append(box(error));
  if (hadFocus) (document.querySelector("form .fault") ?? byId("go")).focus();
}

const inspect = latest(async (signal) => {
  if (!study.files.places.length) return { tables: [], notes: [] };
  // The columns can be shown before the radius is known.
  const { places, options } = await studies.problem(study, { radius: 0, ...studies.parted(fields.options()).reading });
  return (await engine()).inspect(places, options, { signal });
});

function readiness({ error, problem }) {
  if (error) return "Something needs mending first.";
  if (!problem) return "Give your places in step 1, or take an example.";
  const counts = `${counted(problem.places, "place")}, ${counted(problem.sites, "site")} and ${counted(problem.scenarios, "scenario")}`;
  return fields.values().radius ? `Ready: ${counts}.` : `${counts}. Now say how far people can travel.`;
}

/** Whether a note is the command's list of roles and headers, which the cards show better. */
const listsColumns = ({ text, parts }, tables) =>
  parts.every((part) => typeof part === "string") &&
  tables.some(({ columns }) => columns.some(({ role, header }) => text.includes(` ${role}="${header}"`)));

/** Reads the files and shows how. Gives the `Inspection`, or null if the study has changed meanwhile. */
async function read() {
  clearTimeout(pause);
  showStudy();
  if (study.files.places.length) byId("readiness").textContent = `${doing("Reading")}…`;
  const [reading] = await Promise.all([inspect().catch((error) => ({ tables: [], notes: [], error })), remember()]);
  if (!reading) return null;
  // A mistyped setting is found before any table is opened, and must not take the columns away.
  const isOfFiles = !reading.error || reading.error.location || reading.tables.length;
  const culprit = studies.culprit(study, reading);
  for (const [kind, slot] of Object.entries(isOfFiles ? slots : {}))
    slot.showReading(reading, culprit?.file, study.column, studies.isCorrected(study, kind));
  showTrouble(reading.error, slots[culprit?.kind]);
  const notes = fields.values().radius ? reading.notes.filter((note) => !listsColumns(note, reading.tables)) : [];
  listNotes(byId("notes"), notes, mention);
  byId("assumed").hidden = !notes.length;
  byId("readiness").textContent = readiness(reading);
  const toNotes = button(`See ${counted(notes.length, "note")}`, () => byId("assumed").focus(), "link");
  if (notes.length && !reading.error) byId("readiness").append(" ", toNotes);
  return reading;
}

function soon() {
  clearTimeout(pause);
  showStudy();
  remember();
  pause = setTimeout(read, PAUSE_MS);
}

function changed(change) {
  change();
  byId("memory").textContent = "";
  return read();
}

/** Settings that were made for other files must not act on the new ones unseen. */
function withdraw(kind, file) {
  studies.removeFile(study, kind, file);
  if (kind === "distances") fields.set("radius", "");
  if (kind !== "places") return;
  fields.reset(byId("reading"));
  fields.show({ ...fields.values(), existing: "", exclude: "" });
  for (const [kind, files] of Object.entries(study.files))
    files.filter((file) => file.isExample).forEach((file) => withdraw(kind, file));
}

async function add(kind, given, replaced) {
  try {
    const files = studies.bundled(await Promise.all(given.map(taken)), study.files[kind]);
    studies.checkCount(kind, files);
    const old = replaced ?? (studies.KINDS[kind].isSingle ? study.files[kind][0] : null);
    if (old && !files.some((file) => studies.renews(file, old))) withdraw(kind, old);
    // A radius in kilometres means nothing in the unit of the distances.
    if (kind === "distances" && !old) fields.set("radius", "");
    changed(() => studies.addFiles(study, kind, files));
    slots[kind].focus();
  } catch (error) {
    showTrouble(error, slots[kind]);
  }
}

function actsOn(kind) {
  return {
    add: (files, replaced) => add(kind, files, replaced),
    remove(file) {
      changed(() => withdraw(kind, file));
      slots[kind].focus();
    },
    pickSheet(file, sheet) {
      file.sheet = sheet || undefined;
      changed(() => studies.forgetCorrections(study, kind));
    },
    describe(file, facts) {
      Object.assign(file, facts);
      soon();
    },
    correct: (corrections) => changed(() => (study.column = corrections)),
    undo() {
      changed(() => studies.forgetCorrections(study, kind));
      slots[kind].focus();
    },
  };
}

async function takeExample(name) {
  try {
    const own = studies.emptyStudy();
    for (const [kind, file] of Object.entries(EXAMPLES[name])) own.files[kind] = [await example(file)];
    fields.show({ radius: EXAMPLE_RADIUS });
    changed(() => (study = own));
    slots.places.focus();
  } catch (error) {
    showTrouble(error, slots.places);
  }
}

/** `state` is "searching", "failed" or "done". A failed search leaves its last frontier, and any earlier result. */
function showOutcome(state, error) {
  const hasResult = Boolean(result) && state !== "searching";
  byId("outcome").hidden = state === "done" && !result;
  byId("live").hidden = state === "done" || (state === "failed" && (hasResult || !progress));
  byId("result").hidden = byId("report").hidden = !hasResult;
  byId("failure").replaceChildren(...(error ? [box(error)] : []));
  if (!byId("live").hidden) showProgress(progress);
  showStudy();
}

async function showPlans() {
  showOutcome("done");
  if (result) await showResult(result, { onView: remember, onFailure: (error) => showOutcome("done", error) });
  else byId("report").replaceChildren();
}

async function findPlans(settings, { hasCoordinates }) {
  const about = { signature: signature(), title: stem(study.files.places[0].name), hasCoordinates };
  progress = null;
  showOutcome("searching");
  return search(async ({ stop, signal }) => {
    remember();
    const { places, options } = await studies.problem(study, settings.reading);
    const basemap = await Promise.all(study.files.basemap.map(input));
    const all = { ...options, ...settings.searching, basemap, ...WANTED_FILES };
    const onProgress = (latest) => showProgress((progress = latest));
    const outcome = await (await engine()).run("solve", places, all, { stop, signal, onProgress });
    return resultOf(outcome, { ...about, wasStopped: stop.aborted });
  });
}

async function go() {
  const reading = await read();
  if (!reading || isSearching()) return;
  if (reading.error) return document.querySelector("form .fault").focus();
  if (!reading.problem) return slots.places.focus();
  if (!fields.values().radius) {
    showTrouble(new Fault("Fill in ", { option: "radius" }));
    return fields.reveal("radius");
  }
  byId("memory").textContent = "";
  try {
    result = await findPlans(studies.parted(fields.options()), reading.problem);
    await remember();
    await showPlans();
  } catch (error) {
    showOutcome("failed", error);
    remember();
  }
  const isWatched = document.activeElement === document.body || byId("searching").contains(document.activeElement);
  handFocus(byId("outcome-title"));
  if (isWatched) byId("outcome").scrollIntoView({ block: "start" });
}

function forget() {
  if (result && !confirm("Remove your files, your settings and the plans from this page?")) return;
  [study, result] = [studies.emptyStudy(), null];
  changed(() => fields.show({}));
  showPlans();
  slots.places.focus();
}

async function recall() {
  const last = await memory.recall();
  if (!last) return;
  const isWhole = (file) => studies.partsOf(file).every((part) => part.blob);
  const lost = Object.values(last.study.files).flatMap((files) => files.filter((file) => !isWhole(file)));
  study = last.study;
  for (const kind in study.files) study.files[kind] = study.files[kind].filter(isWhole);
  result = last.result?.page && last.result.json ? last.result : null;
  fields.show(last.values);
  if (last.wasSearching) byId("memory").textContent = NOTICES.cutShort;
  if (lost.length) byId("memory").textContent = NOTICES.lost(lost.map((file) => file.name));
}

byId("form").onsubmit = (event) => {
  event.preventDefault();
  go();
};
byId("forget").onclick = forget;
for (const control of document.querySelectorAll("[data-example]"))
  control.onclick = () => takeExample(control.dataset.example);
acceptDrops(
  document.documentElement,
  (files) => add("places", files),
  () => takesInput() && !study.files.places.length,
);
addEventListener("resize", () => byId("live").hidden || showProgress(progress));
// The solver loads while the user looks for a file. If that fails, it is tried again when it is needed.
engine().catch(() => {});

await recall();
byId("inputs").disabled = false;
await Promise.all([showPlans(), read()]);
