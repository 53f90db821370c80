// The Learn door. Each change of the form is solved again, and shown as the page that `tailcut explain` writes.

import { byId, html } from "../draw.js";
import { engine, latest } from "../shell/engine.js";
import { Fields } from "../shell/fields.js";
import { download, example } from "../shell/files.js";
import { showPage } from "../shell/frame.js";
import { button, failure } from "../shell/message.js";
import "../shell/start.js";
import { keepInAddress } from "./address.js";
import { adviceFor, isTooLong, modelFile, numberLines } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { Places } from "./places.js";
import { currentValues, options, readLink, writeLink } from "./question.js";

/** Typing must rest this long before it is solved, and a search last this long before it offers Stop. */
const TYPING_MS = 400;
const QUICK_MS = 300;
const REPORT = "lesson.html";
/** The page takes a step beyond its last for the last, which has the whole tree. */
const WHOLE_TREE = `step=${Number.MAX_SAFE_INTEGER}`;
const SMALLER = "Allow fewer nodes, or make the model smaller.";

const fields = new Fields(byId("form"), changed);
/** The example's name and its values, and the view of its search. Null while an example is being fetched. */
let state = null;
let places, typing, lastChanged, lastCounts, page;

const isModel = () => Boolean(EXAMPLES[state.name].file);
const textOf = async (name) => (await example(name)).blob.text();

/** A model that is too long for a link leaves the last one in the address. */
function keepLink(how) {
  byId("copied").textContent = "";
  if (!isTooLong()) keepInAddress(writeLink(state), how);
}

/** Changes to one control in a row are one step of Back. */
function changed() {
  if (!state) return;
  const values = currentValues();
  const name = Object.keys(values).find((key) => values[key] !== state.values[key]);
  Object.assign(state, { values, view: "" });
  keepLink(name === lastChanged ? "replaceState" : "pushState");
  lastChanged = name;
  numberLines();
  clearTimeout(typing);
  const isTyped = name && byId("form").elements[name].matches("textarea, input:not([type=checkbox])");
  typing = setTimeout(solve, isTyped ? TYPING_MS : 0);
}

const explain = latest(async (signal) => {
  const [file, asked] = [isModel() ? modelFile() : places.file(), options(isModel())];
  const stop = new AbortController();
  const offerStop = (isOffered) => {
    if (!isOffered && document.activeElement === byId("stop")) byId("reset").focus();
    byId("running").hidden = byId("stop").hidden = !isOffered;
  };
  const slow = setTimeout(offerStop, QUICK_MS, true);
  byId("stop").onclick = () => stop.abort();
  try {
    const all = { ...asked, steps: 0, report: REPORT };
    return await (await engine()).run("explain", file, all, { signal, stop: stop.signal });
  } finally {
    clearTimeout(slow);
    offerStop(false);
  }
});

/** The command's text ends with how the search ended, and then a table of what it took. */
function summarise(text) {
  const [ending, table] = text.trim().split("\n\n").slice(-2);
  const [titles, counts] = table.split("\n").map((line) => line.trim().split(/ {2,}/));
  const count = (title, column) => {
    const before = lastCounts?.[column] ?? counts[column];
    return `${title} ${counts[column]}${before === counts[column] ? "" : ` (was ${before})`}`;
  };
  const took = titles.slice(0, titles.indexOf("root bound") + 1).map(count);
  byId("summary").replaceChildren(ending.split("\n")[0], " ", html("small", {}, took.join(" · ")));
  lastCounts = counts;
}

/** The last search stays in view, but dimmed and out of reach, since it is not of what the form now asks. */
function showTrouble(error, ...advice) {
  const box = error && failure(error, { mention: (part) => fields.mention(part), smaller: SMALLER });
  if (advice.length) box.append(html("p", {}, ...advice));
  byId("trouble").replaceChildren(...(box ? [box] : []));
  byId("page").classList.toggle("stale", Boolean(error));
  byId("page").inert = byId("save").disabled = Boolean(error);
  if (error) byId("summary").textContent = "There is no search to show. The form says why.";
}

async function solve() {
  clearTimeout(typing);
  const own = state;
  if (!own) return;
  try {
    const outcome = await explain();
    if (!outcome || state !== own) return;
    page = outcome.files[REPORT];
    showTrouble(null);
    summarise(outcome.text);
    let view = own.view || WHOLE_TREE;
    const onState = (message) => {
      // The whole tree is what a link shows by itself.
      if (state === own && view !== WHOLE_TREE) {
        state.view = message.state;
        keepLink();
      }
      view = message.state;
    };
    showPage(byId("page"), {
      page: new TextDecoder().decode(page),
      title: "The search, step by step",
      state: view,
      onState,
    });
  } catch (error) {
    if (state !== own) return;
    if (error.kind !== "input") showTrouble(error, button("Try again", solve));
    else showTrouble(error, ...(isModel() ? adviceFor(error) : []));
  }
}

function showExample(name) {
  const { part, title, about, file } = EXAMPLES[name];
  const subject = file ? "model" : "lesson";
  byId("title").replaceChildren(title, " ", html("small", {}, `Guide, part ${part}`));
  byId("about").textContent = about;
  for (const element of document.querySelectorAll("[data-for]")) element.hidden = element.dataset.for !== subject;
  for (const link of document.querySelectorAll("main a"))
    link.ariaCurrent = (link.id ? link.id === `to-${subject}` : link.hash === `#example=${name}`) ? "true" : null;
}

/** Shows what the address names. */
async function follow() {
  const { hash } = location;
  const { name } = readLink(hash);
  const { file, values } = EXAMPLES[name];
  state = lastChanged = lastCounts = null;
  showExample(name);
  try {
    const text = await textOf(file ?? "lesson.csv");
    if (location.hash !== hash) return;
    if (!file) places ??= new Places(text);
    const own = { ...values, ...(file && { lp: text }) };
    fields.show(own);
    const [usual, { changes, view }] = [currentValues(), readLink(hash)];
    fields.show({ ...own, ...changes });
    state = { name, usual, view, values: currentValues() };
  } catch (error) {
    return showTrouble(error, button("Try again", follow));
  }
  numberLines();
  solve();
}

for (const [name, { part, title }] of Object.entries(EXAMPLES)) {
  const link = html("a", { href: `#example=${name}` }, title);
  link.onclick = () => {
    byId("guide").open = false;
    byId("title").focus();
  };
  byId("examples").append(html("li", {}, html("small", {}, `Part ${part}`), link));
}
byId("form").onsubmit = (event) => event.preventDefault();
byId("reset").onclick = () => {
  keepInAddress(`example=${readLink(location.hash).name}`, "pushState");
  follow();
};
byId("save").onclick = () => download(REPORT, page);
byId("copy").onclick = async () => {
  const link = new URL(state ? `#${writeLink(state)}` : location.hash, location.href);
  try {
    await navigator.clipboard.writeText(link.href);
    byId("copied").textContent = "The link is copied. It leads to this question, at this step.";
  } catch {
    byId("copied").textContent = "This browser does not allow that. Copy the address instead: it is the same link.";
  }
};
addEventListener("popstate", follow);
follow();
