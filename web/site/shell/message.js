// The solver's messages in the page's terms. A message is a list of strings, which stay text, and of mentions of
// options, which the door turns into its own controls.

import { html } from "../draw.js";

/** A fault that the page finds itself, in the form of the solver's. */
export class Fault extends Error {
  constructor(...parts) {
    super(parts.filter((part) => typeof part === "string").join(""));
    Object.assign(this, { kind: "input", parts });
  }
}

export function button(words, act, kind = "") {
  return Object.assign(html("button", { type: "button", class: kind }, words), { onclick: act });
}

/** The nodes of a message. `mention` gives the node for an option. */
export function sentence(parts, mention) {
  const nodes = parts.map((part, index) => {
    if (typeof part !== "string") return mention(part);
    // One adds a flag to a command, but chooses a setting on a page.
    return index + 1 < parts.length ? part.replace(/\b(add|write) $/, "choose ") : part;
  });
  const isEnded = typeof nodes.at(-1) === "string" && /[.?!]$/.test(nodes.at(-1));
  return isEnded ? nodes : [...nodes, "."];
}

/** Fills a list with notes. */
export function listNotes(list, notes, mention) {
  list.replaceChildren(...notes.map((note) => html("li", {}, ...sentence(note.parts, mention))));
}

/** A box that says what went wrong, and what to do. `smaller` says how to need less memory. */
export function failure(error, { mention, smaller }) {
  const box = (title, ...words) =>
    html("div", { class: "notice fault", tabindex: -1 }, html("strong", {}, title), html("p", {}, ...words));
  // The page's own arrays can be too large too.
  switch (error instanceof RangeError ? "memory" : error.kind) {
    case "input":
      return box("This needs mending", ...sentence(error.parts, mention));
    case "interrupted":
      return box("Stopped", "The search ended before it had an answer to keep.");
    case "memory":
      return box("There is not enough memory", `Your files and settings are still here. ${smaller}`);
    case "unloaded":
      return box(
        "The solver could not be started",
        `Check the network and try again, or use a newer browser. (${error.message})`,
      );
    default:
      return box(
        "tailcut failed",
        `The fault is its own, and your files and settings are still here. (${error.message})`,
      );
  }
}
