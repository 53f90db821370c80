// What both pages are built on: their data, their slider, and a view that outlives a reload.
//
// A page on its own keeps its view in the address, as in `#plan=3`. A page in a frame leaves that to its parent:
//   it posts   {tailcut: "state", state: "plan=3", ...}   when its view changes, and {tailcut: "height", height};
//   it obeys   {tailcut: "restore", state}   and {tailcut: "print"}.

const data = JSON.parse(byId("data").textContent);
const isFramed = parent !== window;

let isStarted = false;

/** Records the view, whose `values` are left out where undefined. A parent also gets the `details`. */
function remember(values, details = {}) {
  if (!isStarted) return;
  const state = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value !== undefined)));
  if (isFramed) parent.postMessage({ tailcut: "state", state, ...details }, "*");
  else keepInAddress(state);
}

/**
 * Starts a page. `restore` shows a recorded view, and is given a function for the whole number of each name, which is
 * undefined if the record has none. `redraw` fits the charts to a new width, or to paper.
 */
function start({ restore, redraw }) {
  const show = (state) => {
    const values = new URLSearchParams(state);
    restore((name) => (/^\d+$/.test(values.get(name)) ? Number(values.get(name)) : undefined));
  };
  show(location.hash.slice(1));
  isStarted = true;
  addEventListener("hashchange", () => show(location.hash.slice(1)));

  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth) redraw();
    width = innerWidth;
  });
  const fitTo = (isPaper) => {
    document.documentElement.classList.toggle("printing", isPaper);
    redraw();
  };
  addEventListener("beforeprint", () => fitTo(true));
  addEventListener("afterprint", () => fitTo(false));
  matchMedia("print").addEventListener("change", ({ matches }) => fitTo(matches));

  if (!isFramed) return;
  document.documentElement.classList.add("framed");
  addEventListener("message", ({ source, data: message }) => {
    if (source !== parent) return;
    if (message?.tailcut === "restore") show(String(message.state ?? ""));
    if (message?.tailcut === "print") print();
  });
  const tellHeight = () => parent.postMessage({ tailcut: "height", height: document.body.offsetHeight }, "*");
  new ResizeObserver(tellHeight).observe(document.body);
}

/** A button that is disabled while it has the focus hands that on, or the keyboard would lose its place. */
function enable(button, isEnabled) {
  if (!isEnabled && document.activeElement === button) byId("slider").focus({ preventScroll: true });
  button.disabled = !isEnabled;
}

/** Ties a slider and its two buttons to a function that shows one of `count` states. Returns a way to go to one. */
function stepper(count, show) {
  const [slider, back, forward] = ["slider", "back", "forward"].map(byId);
  const go = (wanted) => {
    const index = Math.max(0, Math.min(count - 1, wanted));
    slider.value = index;
    enable(back, index > 0);
    enable(forward, index < count - 1);
    show(index);
  };
  const move = (by) => go(Number(slider.value) + by);
  slider.max = count - 1;
  slider.oninput = () => move(0);
  back.onclick = () => move(-1);
  forward.onclick = () => move(1);
  addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const isTaken = event.defaultPrevented || event.altKey || event.metaKey;
    if (by && !isTaken && !["INPUT", "SELECT"].includes(event.target.tagName)) move(by);
  });
  return go;
}
