// The worker of tailcut.js. Its first request has the compiled module, and each later one a command. Every answer is a
// series of events, of which the last is `done`.

import start, { about, run } from "./tailcut-core.js";

/** The milliseconds between two looks at a flag that has to be fetched. One takes about a millisecond. */
const POLL_INTERVAL = 100;
const OUT_OF_MEMORY = {
  kind: "memory",
  text: "there is not enough memory for this run; try a smaller problem, or the tailcut command, which can use all of a machine's",
};

let port = globalThis;
let memory;
/** What the running command has left here. */
let call;

/** What the module calls: see web/src/host.rs. */
globalThis.tailcutHost = {
  tell(json) {
    const event = JSON.parse(json);
    if (event.type === "panic") call.panic = event.error;
    else port.postMessage(event);
  },
  keep(name, bytes) {
    call.files.set(name, bytes.slice());
  },
  mustStop: () => call.mustStop(),
  lacksMemory() {
    call.lacksMemory = true;
  },
};

function canFetch(url) {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", url, false);
    request.send();
  } catch {
    return false;
  }
  return request.status === 200;
}

/** Whether the page's policy lets us fetch a blob. If not, a flag would seem to be raised from the start. */
function canFetchBlobs() {
  const url = URL.createObjectURL(new Blob());
  const can = canFetch(url);
  URL.revokeObjectURL(url);
  return can;
}

/** A function that says whether a flag of tailcut.js is raised. The solver calls it very often. */
function watcher(flag) {
  if (typeof flag !== "string") return () => Atomics.load(flag, 0) !== 0;
  if (!canFetchBlobs()) return undefined;
  let [isRaised, next] = [false, 0];
  return () => {
    if (!isRaised && performance.now() >= next) {
      isRaised = !canFetch(flag);
      next = performance.now() + POLL_INTERVAL;
    }
    return isRaised;
  };
}

function execute({ command, options, wantsText, flag }) {
  const isRaised = flag && watcher(flag);
  call.mustStop = () => {
    port.postMessage({ type: "listening" });
    call.mustStop = isRaised;
    return isRaised();
  };
  const answer = JSON.parse(run(command, options, wantsText, isRaised !== undefined));
  // A reader that finds no room for its file says so as if the file were at fault.
  if (answer.error && call.lacksMemory) answer.error.kind = OUT_OF_MEMORY.kind;
  return { ...answer, files: call.files, heap: memory.buffer.byteLength };
}

/** Why the module was left in the middle of a call. It must not be called again. */
function fatal(thrown) {
  const isOutOfMemory = call.lacksMemory || (thrown instanceof RangeError && memory === undefined);
  const bug = { kind: "internal", text: `this is a bug in tailcut: ${thrown}` };
  return { isFatal: true, error: isOutOfMemory ? OUT_OF_MEMORY : (call.panic ?? bug) };
}

async function serve(request) {
  call = { files: new Map() };
  let answer;
  try {
    if (request.module) ({ memory } = await start({ module_or_path: request.module }));
    answer = request.module ? { about: JSON.parse(about()) } : execute(request);
  } catch (thrown) {
    answer = fatal(thrown);
  }
  const buffers = Array.from(answer.files?.values() ?? [], (bytes) => bytes.buffer);
  port.postMessage({ type: "done", ...answer }, buffers);
}

if (typeof WorkerGlobalScope === "function") {
  globalThis.onmessage = ({ data }) => serve(data);
} else {
  const name = "worker_threads";
  import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`).then(({ parentPort }) => {
    port = parentPort.on("message", serve);
  });
}
