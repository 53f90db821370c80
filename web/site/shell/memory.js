// What a door remembers over a reload and Back: plain data with blobs in it. It belongs to the tab, and ends with it.
// A browser may refuse to store anything, and then the door works on without.

import { newId, vault } from "./vault.js";

export const NOTICES = {
  unkept: "This browser has no room to keep everything over a reload, so save what you need before you leave.",
  cutShort: "The search ended when the page was left. Your files and settings are still here.",
  lost: (names) =>
    `This browser did not keep ${names.join(", ")}. Please give ${names.length > 1 ? "them" : "it"} again.`,
};

const ignore = () => null;

export class Memory {
  #name;
  #text = null;
  /** For each blob that is remembered, its id and the promise of whether it was stored. */
  #stored = new Map();

  constructor(door) {
    this.#name = `tailcut ${new URL(door, location).pathname}`;
    // Back may bring this page as it was, though the door has been used again since.
    addEventListener("pageshow", (event) => event.persisted && this.#read() !== this.#text && location.reload());
    vault.sweep().catch(ignore);
  }

  #read() {
    try {
      return sessionStorage.getItem(this.#name);
    } catch {
      return null;
    }
  }

  /** The last state, or null. A blob that was not kept is null. */
  async recall() {
    this.#text = this.#read();
    const blobs = new Map();
    JSON.parse(this.#text, (_, value) => (value?.blobId && blobs.set(value.blobId, null), value));
    for (const id of blobs.keys()) {
      const blob = await vault.get(id).catch(ignore);
      blobs.set(id, blob);
      if (blob) this.#stored.set(blob, { id, isKept: true });
    }
    return JSON.parse(this.#text, (_, value) => (value?.blobId ? blobs.get(value.blobId) : value));
  }

  /** Replaces the state. Resolves to whether all of it was kept. */
  async keep(state) {
    const [before, now] = [this.#stored, new Map()];
    const store = (blob, id = newId()) => ({ id, isKept: vault.put(id, blob).then(() => true, ignore) });
    const text = JSON.stringify(state, (_, value) => {
      if (!(value instanceof Blob)) return value;
      now.set(value, now.get(value) ?? before.get(value) ?? store(value));
      return { blobId: now.get(value).id };
    });
    this.#stored = now;
    const drop = ({ id, isKept }) =>
      Promise.resolve(isKept)
        .then(() => vault.remove(id))
        .catch(ignore);
    const drops = [...before].filter(([blob]) => !now.has(blob)).map(([, entry]) => drop(entry));
    try {
      sessionStorage.setItem(this.#name, text);
      this.#text = text;
    } catch {
      return false;
    }
    await Promise.all(drops);
    return (await Promise.all([...now.values()].map((entry) => entry.isKept))).every(Boolean);
  }
}
