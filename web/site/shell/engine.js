// The page's one solver, which runs in a worker.

import { load } from "../tailcut.js";

/** How long a call that nobody wants any more may go on. Dropping it costs a new worker, so a quick one is let be. */
const PATIENCE_MS = 1000;

let loading;
let isLoaded = false;

/** What to say while the user waits for some work. On a slow line, the wait is for the solver itself. */
export const doing = (work) => (isLoaded ? work : "Loading the solver");

/** The loaded module. After a failure, the next call tries again. */
export function engine() {
  const fail = (cause) => {
    loading = undefined;
    throw Object.assign(new Error(cause.message), { kind: "unloaded" });
  };
  const succeed = (module) => {
    isLoaded = true;
    return module;
  };
  loading ??= load().then(succeed, fail);
  return loading;
}

/**
 * For work that is repeated at each change, of which only the last matters. `work` gets a signal that drops it.
 * The function that is returned gives its result, or null, and no error, if it has been called again since.
 */
export function latest(work) {
  let [newest, turn] = [null, Promise.resolve()];
  return (...values) => {
    const [older, own] = [newest, new AbortController()];
    newest = own;
    const impatience = setTimeout(() => older?.abort(), PATIENCE_MS);
    const attempt = async () => {
      clearTimeout(impatience);
      try {
        const result = newest === own ? await work(own.signal, ...values) : null;
        return newest === own ? result : null;
      } catch (error) {
        if (newest === own) throw error;
        return null;
      }
    };
    return (turn = turn.then(attempt, attempt));
  };
}
