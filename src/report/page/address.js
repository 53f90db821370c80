// Keeps a state in the address, after its #.

/** Browsers allow 100 changes of the address in 10 s. After half of them, it follows only when the state rests. */
const ADDRESS = { changes: 50, within: 10000, rest: 300 };
const addressKeeper = { changes: 0, timer: 0 };

/** `how` is "pushState" for a state that Back should return from. */
export function keepInAddress(state, how = "replaceState") {
  const write = () => history[how](null, "", `#${state}`);
  clearTimeout(addressKeeper.timer);
  if (addressKeeper.changes >= ADDRESS.changes && how === "replaceState") {
    addressKeeper.timer = setTimeout(write, ADDRESS.rest);
    return;
  }
  addressKeeper.changes += 1;
  setTimeout(() => (addressKeeper.changes -= 1), ADDRESS.within);
  write();
}
