// The solver for a browser and for Node. It runs in a worker, which takes one call at a time and is replaced whenever
// a call ends it. tailcut.d.ts states the interface.

const IN_NODE = typeof process === "object" && process.versions?.node !== undefined && typeof window === "undefined";

/** For each command, the option that takes its first argument, and whether it has a result in JSON. */
const COMMANDS = {
  inspect: { input: "places", hasJson: false },
  solve: { input: "places", hasJson: true },
  evaluate: { input: "places", hasJson: true },
  explain: { input: "places", hasJson: false },
  report: { input: "result", hasJson: true },
  milp: { input: "model", hasJson: true },
};
const JSON_FILE = "result.json";
/** The name under which the worker sends what a command prints. */
const PRINTED = "-";
/** The milliseconds after a stop in which a run must be through with reading, and so able to hear it. */
const GRACE = 1000;
/** WebAssembly never gives memory back, so a worker that has grown beyond so many bytes is replaced. */
const LARGEST_IDLE_HEAP = 512 * 2 ** 20;

export class TailcutError extends Error {
  name = "TailcutError";

  constructor({ kind, text, parts = [text], location }) {
    super(text);
    Object.assign(this, { kind, parts }, location && { location });
  }
}

const interrupted = (text) => new TailcutError({ kind: "interrupted", text });
const dropped = () => interrupted("the run was dropped, so there is no result");

let compiled;

export async function load() {
  compiled ??= compile().catch((error) => {
    compiled = undefined;
    throw new TailcutError({ kind: "internal", text: `the solver could not be loaded: ${error.message}` });
  });
  const module = await compiled;
  const worker = await Thread.start(module);
  return new Tailcut(module, worker);
}

async function compile() {
  const url = new URL("./tailcut-core.wasm", import.meta.url);
  if (IN_NODE) return WebAssembly.compile(await (await nodeModule("fs/promises")).readFile(url));
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave status ${response.status}`);
  // Streaming is quicker, but not every server names the type that it needs.
  const canStream = response.headers.get("Content-Type") === "application/wasm";
  return canStream ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

/** The name is put together here, so that a bundler for browsers does not look for it. */
const nodeModule = (name) => import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`);

/** A worker of either platform. Only while somebody listens to it does it keep Node from exiting. */
class Thread {
  #worker;
  #listener;
  isAlive = true;
  about;

  static async start(module) {
    const thread = new Thread();
    const fail = (cause) => {
      thread.#listener?.({ type: "done", error: { kind: "internal", text: `the solver's worker failed: ${cause}` } });
      thread.end();
    };
    if (IN_NODE) {
      const { Worker: NodeWorker } = await nodeModule("worker_threads");
      // The parent's arguments may be of no use to a worker, as `--eval` is.
      thread.#worker = new NodeWorker(new URL("./tailcut-worker.js", import.meta.url), { execArgv: [] });
      thread.#worker.on("message", (event) => thread.#listener?.(event)).on("error", (error) => fail(error.message));
    } else {
      thread.#worker = new Worker(new URL("./tailcut-worker.js", import.meta.url), { type: "module" });
      thread.#worker.onmessage = ({ data }) => thread.#listener?.(data);
      thread.#worker.onerror = (error) => fail(error.message ?? "its script could not be loaded");
    }
    const { about, error } = await thread.ask({ module }, () => {});
    if (error) {
      thread.end();
      throw new TailcutError(error);
    }
    thread.about = about;
    return thread;
  }

  /** Sends a request, and resolves with the last event of its answer. `hear` gets the others. */
  ask(request, hear) {
    return new Promise((resolve) => {
      this.#worker.postMessage(request);
      this.#worker.ref?.();
      this.#listener = (event) => {
        if (event.type !== "done") return hear(event);
        this.#listener = undefined;
        this.#worker.unref?.();
        resolve(event);
      };
    });
  }

  /** A request that is under way fails with this error. */
  end(error = dropped()) {
    this.isAlive = false;
    this.#listener?.({ type: "done", error: { kind: error.kind, text: error.message } });
    this.#worker.terminate();
  }
}

/**
 * A flag that a worker can see while it computes, and so hears no messages. Shared memory needs special headers in a
 * browser. Without it, the flag is the URL of a blob, which the worker fetches until it is revoked.
 */
function newFlag() {
  if (typeof SharedArrayBuffer === "function") {
    const cell = new Int32Array(new SharedArrayBuffer(4));
    return { token: cell, raise: () => Atomics.store(cell, 0, 1) };
  }
  const url = URL.createObjectURL(new Blob());
  return { token: url, raise: () => URL.revokeObjectURL(url) };
}

/** Calls `act` when a signal is aborted, or now if it has been, until `until` is. */
function whenAborted(signal, until, act) {
  if (signal?.aborted) act();
  else signal?.addEventListener("abort", act, { signal: until });
}

class Tailcut {
  #module;
  #thread;
  #about;
  /** Settles when all calls so far have ended. */
  #queue = Promise.resolve();
  /** Is aborted by `close`. */
  #opened = new AbortController();

  constructor(module, thread) {
    this.#module = module;
    this.#thread = thread;
    this.#about = thread.about;
  }

  get version() {
    return this.#about.version;
  }

  async solve(places, options, control) {
    return (await this.#call("solve", places, options, control, { wantsText: false })).json;
  }

  async milp(model, options, control) {
    return (await this.#call("milp", model, options, control, { wantsText: false })).json;
  }

  async inspect(places, options, control) {
    // A parser that panics on a damaged file ends the worker, and so its fault comes as an error.
    const asAnswer = (error) => (error.kind === "input" ? { tables: [], notes: [], error } : Promise.reject(error));
    const unpack = ({ error, ...rest }) => (error ? { ...rest, error: new TailcutError(error) } : rest);
    return this.#call("inspect", places, options, control, { wantsText: false }).then(unpack, asAnswer);
  }

  async run(command, input, options, control) {
    return this.#call(command, input, options, control, { wantsText: true });
  }

  async example() {
    const { text, ...example } = this.#about.example;
    return { ...example, bytes: new TextEncoder().encode(text) };
  }

  close() {
    this.#opened.abort();
    this.#opened = new AbortController();
    this.#thread.end();
  }

  async #call(command, input, given, control, { wantsText }) {
    if (!Object.hasOwn(COMMANDS, command)) {
      throw new TailcutError({ kind: "input", text: `the commands are ${Object.keys(COMMANDS).join(", ")}` });
    }
    const { input: first, hasJson } = COMMANDS[command];
    const jsonFile = hasJson ? (given?.json ?? JSON_FILE) : undefined;
    let options;
    try {
      // The call may have to wait, and the caller may change its arguments meanwhile.
      options = structuredClone({ ...given, [first]: input, ...(hasJson && { json: jsonFile }) });
    } catch (error) {
      throw new TailcutError({ kind: "input", text: `options must be plain data: ${error.message}` });
    }
    const { files, notes, inspection } = await this.#inTurn({ command, options, wantsText }, control ?? {});
    if (inspection) return inspection;
    const decode = (name) => new TextDecoder().decode(files.get(name));
    let json;
    return {
      // A large result takes a second to parse, and a page may only want its files.
      get json() {
        return (json ??= files.has(jsonFile) ? JSON.parse(decode(jsonFile)) : undefined);
      },
      text: decode(PRINTED),
      notes,
      files: Object.fromEntries([...files].filter(([name]) => name !== PRINTED)),
    };
  }

  /** A call that is dropped fails at once, also while it waits for its turn. */
  #inTurn(request, control) {
    const [drop, ended] = [new AbortController(), new AbortController()];
    for (const signal of [control.signal, this.#opened.signal]) whenAborted(signal, ended.signal, () => drop.abort());
    const answer = this.#queue.then(() => this.#ask(request, control, drop.signal, ended.signal));
    this.#queue = answer.catch(() => {}).then(() => ended.abort());
    return new Promise((resolve, reject) => {
      whenAborted(drop.signal, ended.signal, () => reject(dropped()));
      answer.then(resolve, reject);
    });
  }

  async #ask(request, { stop, onProgress, onNote }, drop, ended) {
    if (!this.#thread.isAlive && !drop.aborted) this.#thread = await Thread.start(this.#module);
    if (drop.aborted) throw dropped();
    const [thread, flag, notes] = [this.#thread, stop && newFlag(), []];
    let isListening = false;
    let timer;
    whenAborted(drop, ended, () => thread.end());
    whenAborted(stop, ended, () => {
      flag.raise();
      const unread = interrupted("stopped while the input was being read, so there is no result");
      timer = setTimeout(() => isListening || thread.end(unread), GRACE);
    });
    const answer = await thread.ask({ ...request, flag: flag?.token }, (event) => {
      if (event.type === "listening") isListening = true;
      if (event.type === "progress") onProgress?.(event.progress);
      if (event.type === "note") {
        notes.push(event.note);
        onNote?.(event.note);
      }
    });
    clearTimeout(timer);
    flag?.raise();
    if (answer.isFatal || answer.heap > LARGEST_IDLE_HEAP) thread.end();
    if (answer.error) throw new TailcutError(answer.error);
    return { ...answer, notes };
  }
}
