// A long run as the user sees it: the form rests, a clock runs, and Stop ends it with what was found.

import { byId, html } from "../draw.js";
import { doing } from "./engine.js";

/** How long Stop may take before the user is offered to drop the run. */
const PATIENCE_MS = 3000;

export const clock = (seconds) =>
  seconds < 60
    ? `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`
    : `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;

export const isSearching = () => !byId("searching").hidden;

/** The form rests during a search, and until the door has recalled its state. */
export const takesInput = () => !byId("inputs").disabled;

/** Moves the keyboard on to an element, unless the user has taken it elsewhere. */
export function handFocus(element) {
  const active = document.activeElement;
  if (active === document.body || active.matches(":disabled") || !active.getClientRects().length) element.focus();
}

/**
 * Runs `work` with the solver's `stop` and `signal`, and the `seconds` so far. The page has the fieldset #inputs, and
 * in #searching the #doing, the #clock and the buttons #stop and #drop.
 */
export async function search(work) {
  const [stop, drop, start] = [new AbortController(), new AbortController(), performance.now()];
  const seconds = () => (performance.now() - start) / 1000;
  const tick = () => {
    const words = stop.signal.aborted ? "Stopping, and writing up what was found" : doing("Searching");
    // A screen reader would repeat a text that is set again.
    if (byId("doing").textContent !== words) byId("doing").textContent = words;
    byId("clock").textContent = clock(seconds());
  };
  const ticking = setInterval(tick, 200);
  let impatience;
  byId("stop").onclick = () => {
    stop.abort();
    tick();
    impatience ??= setTimeout(() => (byId("drop").hidden = false), PATIENCE_MS);
  };
  byId("drop").onclick = () => drop.abort();
  [byId("inputs").disabled, byId("searching").hidden, byId("drop").hidden] = [true, false, true];
  tick();
  byId("stop").focus({ preventScroll: true });
  byId("outcome").scrollIntoView({ block: "start" });
  onbeforeunload = (event) => event.preventDefault();
  try {
    return await work({ stop: stop.signal, signal: drop.signal, seconds });
  } finally {
    clearInterval(ticking);
    clearTimeout(impatience);
    [byId("inputs").disabled, byId("searching").hidden] = [false, true];
    onbeforeunload = null;
  }
}

/** Fills a description list from pairs of a term and its value. */
export function showFigures(list, figures) {
  const pair = ([term, value]) => html("div", {}, html("dt", {}, term), html("dd", {}, value));
  list.replaceChildren(...figures.map(pair));
}
