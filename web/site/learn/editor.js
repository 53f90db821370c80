// The typed model: a text with numbered lines, and help with the slips that come from writing it as on paper.

import { byId, counted } from "../draw.js";
import { Fault, button } from "../shell/message.js";

/** A longer model makes no lesson, and no link that can be sent. */
const MOST_LETTERS = 20000;
const VISIBLE_LINES = { least: 8, most: 16 };

/** What is likely to be wrong with a line that the solver refuses. The first that matches is said. */
const SLIPS = [
  [/;|^\s*(max|min)\w*:/im, "Begin with Maximize or Minimize on a line of its own, and use no semicolons."],
  [/[*×·]/, "Write a product as 3 x, with no sign between."],
  [/\d,\d/, "Write decimals with a point, and thousands with no comma."],
  [/,/, "Give each variable a row or a bound of its own, with no commas."],
  [/[(/]/, "Multiply out brackets, and write fractions as decimals."],
  [/^\s*\w+\s*=\s*[-\d. ]*[a-z]/i, "A name is followed by a colon, as in worth: 5 x + 4 y."],
  [/[<>=].*[a-z]/i, "Bring every variable to the left, as in x - y >= 0."],
];

const editor = byId("model");

export function numberLines() {
  const count = editor.value.slice(0, MOST_LETTERS).split("\n").length;
  byId("lines").textContent = Array.from({ length: count }, (_, index) => index + 1).join("\n");
  editor.parentElement.style.setProperty("--lines", Math.max(VISIBLE_LINES.least, Math.min(VISIBLE_LINES.most, count)));
  byId("lines").scrollTop = editor.scrollTop;
}
editor.onscroll = () => (byId("lines").scrollTop = editor.scrollTop);

export const isTooLong = () => editor.value.length > MOST_LETTERS;

/** The model as the solver takes it. It may have the signs that the page itself prints, and need not end with End. */
export function modelFile() {
  if (isTooLong())
    throw new Fault(
      `A lesson takes at most ${counted(MOST_LETTERS, "letter")}. The Solve door takes a model of any size`,
    );
  const text = editor.value.replaceAll("≤", "<=").replaceAll("≥", ">=").replace(/[−–]/g, "-");
  return { name: "model.lp", bytes: /^\s*end\b/im.test(text) ? text : `${text.trimEnd()}\nEnd\n` };
}

function selectLine(index) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, index).reduce((total, line) => total + line.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + lines[index].length);
}

/** What to add to the solver's message about a line: a likely cause, and a way to get there. */
export function adviceFor(error) {
  const lines = modelLines();
  const named = error.message.match(/\bline (\d+):/);
  if (!named) return [];
  const index = Math.min(Number(named[1]), lines.length) - 1;
  const slip = SLIPS.find(([pattern]) => pattern.test(lines[index]));
  const hasRows = lines.some((line) => /^\s*(subject|such|st|s\.t\.)/i.test(line));
  const advice =
    slip?.[1] ?? (hasRows || !/[<>≤≥]/.test(lines[index]) ? "" : "Put Subject To on a line before the rows.");
  return [`${advice} `, button(`Go to line ${index + 1}`, () => selectLine(index), "link")];
}

/** Without their comments. */
const modelLines = () => editor.value.split("\n").map((line) => line.replace(/\\.*/, ""));
