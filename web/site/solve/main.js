// The Solve door. A model is solved as soon as it is given.

import { byId } from "../draw.js";
import { engine } from "../shell/engine.js";
import { Fields } from "../shell/fields.js";
import { acceptDrops, chooser, example, input, size, stem, taken } from "../shell/files.js";
import { Memory, NOTICES } from "../shell/memory.js";
import { Fault, failure, listNotes } from "../shell/message.js";
import { handFocus, isSearching, search, takesInput } from "../shell/search.js";
import "../shell/start.js";
import { record } from "./chart.js";
import { drawAnswer, showAnswer, showRunning } from "./outcome.js";

const SOLUTION = "solution.sol";
const SMALLER = "Close other tabs or allow the tree less memory, or solve this model with the tailcut command.";

const memory = new Memory("solve");
const fields = new Fields(byId("form"), remember);
const mention = (part) => fields.mention(part);
const box = (error) => failure(error, { mention, smaller: SMALLER });
let model = null;
let run = null;
let redraw = () => {};

async function remember() {
  const state = { model, values: fields.values(), run: run?.files ? run : null, wasSearching: isSearching() };
  if (!(await memory.keep(state))) byId("memory").textContent = NOTICES.unkept;
}

/** Shows the model, and empties the outcome under a heading, or with none hides it. */
function showModel(heading) {
  for (const part of document.querySelectorAll(".dropzone, .examples")) part.hidden = Boolean(model);
  byId("file").hidden = byId("forget").hidden = !model;
  [byId("name").textContent, byId("size").textContent] = model ? [model.name, size(model.blob.size)] : ["", ""];
  for (const id of ["trouble", "failure", "verdict", "figures", "notes", "downloads", "tables"])
    byId(id).replaceChildren();
  [byId("outcome").hidden, byId("drawing").hidden, byId("outcome-title").textContent] = [!heading, true, heading];
  redraw = () => {};
}

function showRun(json) {
  showModel("The answer");
  listNotes(byId("notes"), run.notes, mention);
  showAnswer(run, json, () => solve({ iis: true }));
  redraw = () => drawAnswer(run, json);
}

/** Gives the JSON of `milp`, and keeps all else in `run`. */
async function follow({ stop, signal, seconds }, more) {
  remember();
  const onProgress = (progress) => {
    run.progress = progress;
    if (progress.kind === "search") record(run.history, { ...progress, seconds: seconds() });
    showRunning(run);
  };
  const onNote = (note) => listNotes(byId("notes"), (run.notes = [...run.notes, note]), mention);
  const hasTwoObjectives = /\.mop(\.gz)?$/i.test(model.name);
  const options = { ...fields.options(), ...more, solution: hasTwoObjectives ? undefined : SOLUTION };
  const control = { stop, signal, onProgress, onNote };
  const { json, files, notes } = await (await engine()).run("milp", await input(model), options, control);
  if (!json.points) record(run.history, { seconds: seconds(), objective: json.objective, bound: json.bound });
  const blob = (name) => files[name] && new Blob([files[name]]);
  // The user did not ask for that file, and so need not hear that there is no solution to put in it.
  run.notes = notes.filter((note) => !note.text.includes(SOLUTION));
  Object.assign(run, { seconds: seconds(), files: { json: blob("result.json"), solution: blob(SOLUTION) } });
  return json;
}

/** `more` has options for this once. */
async function solve(more) {
  if (!model || isSearching()) return;
  run = { title: stem(model.name), notes: [], history: [] };
  byId("memory").textContent = "";
  showModel("The search");
  redraw = () => showRunning(run);
  redraw();
  try {
    const json = await search((control) => follow(control, more));
    await remember();
    showRun(json);
  } catch (error) {
    // What the search had reached stays in view.
    if (run.progress) byId("outcome-title").textContent = "No answer";
    else showModel("No answer");
    byId("failure").append(box(error));
    remember();
  }
  handFocus(byId("outcome-title"));
}

async function take(fetchModel) {
  try {
    model = await fetchModel();
  } catch (error) {
    return byId("trouble").replaceChildren(box(error));
  }
  solve();
}

const takeFiles = (files) =>
  take(() => {
    if (files.length > 1) throw new Fault(`One model is solved at a time, and these are ${files.length} files`);
    return taken(files[0]);
  });

byId("add").append(chooser("Choose a file", takeFiles, "primary"));
byId("replace").append(chooser("Another file", takeFiles));
acceptDrops(document.documentElement, takeFiles, takesInput);
for (const control of document.querySelectorAll("[data-example]"))
  control.onclick = () => take(() => example(control.dataset.example));
byId("form").onsubmit = (event) => {
  event.preventDefault();
  solve();
};
byId("forget").onclick = () => {
  [model, run, byId("memory").textContent] = [null, null, ""];
  fields.show({});
  showModel();
  remember();
  byId("add").querySelector("button").focus();
};
addEventListener("resize", () => redraw());
// The solver loads while the user looks for a file. If that fails, it is tried again when it is needed.
engine().catch(() => {});

const last = await memory.recall();
if (last) {
  model = last.model?.blob ? last.model : null;
  run = last.run?.files.json ? last.run : null;
  fields.show(last.values);
  if (last.wasSearching) byId("memory").textContent = NOTICES.cutShort;
  if (last.model && !model) byId("memory").textContent = NOTICES.lost([last.model.name]);
  if (run) showRun(JSON.parse(await run.files.json.text()));
  else showModel();
}
byId("inputs").disabled = false;
