// What the form asks, as a link and as the solver's options.
//
// A link names an example, the controls that differ from it, and the view of the search, as in
// `#example=lesson&budget=2&Acacia.1=90&step=7`.

import { byId } from "../draw.js";
import { Fault } from "../shell/message.js";
import { EXAMPLES } from "./examples.js";

const SECONDS = 30;
/** What the page of a search keeps. */
const VIEW = ["step", "node"];

const controls = () => [...byId("form").querySelectorAll("[name]")];
const control = (name) => byId("form").elements[name];
const valueOf = (own) => (own.type === "checkbox" && !own.checked ? "off" : own.value);

/** Every control's value, by its name. */
export const currentValues = () => Object.fromEntries(controls().map((own) => [own.name, valueOf(own)]));

/** Reads a link. Values that a list or a box cannot take are passed over, and an example that is not known is the lesson. */
export function readLink(hash) {
  const given = new URLSearchParams(hash.slice(1));
  const canTake = (own) => {
    const choices = own.options ? [...own.options].map(({ value }) => value) : own.type === "checkbox" && ["on", "off"];
    return given.has(own.name) && (!choices || choices.includes(given.get(own.name)));
  };
  const named = given.get("example");
  return {
    name: Object.hasOwn(EXAMPLES, named) ? named : given.has("lp") ? "lorry" : "lesson",
    changes: Object.fromEntries(controls().flatMap((own) => (canTake(own) ? [[own.name, given.get(own.name)]] : []))),
    view: String(new URLSearchParams([...given].filter(([key]) => VIEW.includes(key)))),
  };
}

/** `usual` has the values of the example. */
export function writeLink({ name, usual, view }) {
  const changes = Object.entries(currentValues()).filter(([key, value]) => value !== usual[key]);
  return [String(new URLSearchParams([["example", name], ...changes])), view].filter(Boolean).join("&");
}

/** Throws a `Fault` for a field with no number. */
export function options(isModel) {
  const values = currentValues();
  const isOn = (name) => values[name] === "on";
  const parts = [
    ...["presolve", "cuts", "propagation"].filter(isOn),
    ...(isOn("heuristics") ? values.which.split(",") : []),
  ];
  const { branching, nodeOrder, nodeLimit, cutsAt, model } = values;
  const search = { with: parts.length ? parts : undefined, branching, nodeOrder, nodeLimit, timeLimit: SECONDS };
  if (isModel) return search;
  const amount = (option) => {
    const { validity, min, max, value } = control(option);
    const range = max ? ` from ${min} to ${max}` : `, ${min} or more`;
    if (!value || !validity.valid) throw new Fault({ option }, ` must be a number${range}`);
    return [option, Number(value)];
  };
  const question = Object.fromEntries(["budget", "tail", "radius"].map(amount));
  return { ...search, ...question, cutsAt, model, initialCut: isOn("initialCut") || undefined };
}
