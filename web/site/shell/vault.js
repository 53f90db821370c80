// Keeps blobs for as long as the browser keeps the tab.
//
// Only session storage ends with the tab, and it holds a few megabytes of text. So a blob goes into IndexedDB,
// encrypted with a key that is in session storage alone. What a closed tab leaves is unreadable, and is swept away
// by a later visit. On plain http there is no encryption, and session storage takes what fits.

const STORE = "blobs";
const KEY = "tailcut key";
const LIFE_MS = 7 * 24 * 3600 * 1000;
/** Encrypting takes two more copies in memory. */
const LARGEST = 2 ** 27;

const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

let opening;

async function transact(mode, act) {
  opening ??= result(
    Object.assign(indexedDB.open("tailcut"), {
      onupgradeneeded: ({ target }) => target.result.createObjectStore(STORE),
    }),
  );
  const transaction = (await opening).transaction(STORE, mode);
  const request = act(transaction.objectStore(STORE));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

const randomBytes = (count) => crypto.getRandomValues(new Uint8Array(count));

function key() {
  if (!sessionStorage.getItem(KEY)) sessionStorage.setItem(KEY, randomBytes(32).join());
  const bytes = Uint8Array.from(sessionStorage.getItem(KEY).split(","));
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}

const encrypted = {
  async put(id, blob) {
    if (blob.size > LARGEST) throw new RangeError("too large to keep");
    const iv = randomBytes(12);
    const data = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, await key(), await blob.arrayBuffer());
    await transact("readwrite", (store) => store.put({ iv, data }, id));
  },
  async get(id) {
    const { iv, data } = await transact("readonly", (store) => store.get(id));
    return new Blob([await crypto.subtle.decrypt({ name: "AES-GCM", iv }, await key(), data)]);
  },
  remove: (id) => transact("readwrite", (store) => store.delete(id)),
  sweep: () => transact("readwrite", (store) => store.delete(IDBKeyRange.upperBound(`${Date.now() - LIFE_MS}`))),
};

const inSession = {
  async put(id, blob) {
    const reader = new FileReader();
    await new Promise((resolve) => Object.assign(reader, { onloadend: resolve }).readAsDataURL(blob));
    sessionStorage.setItem(id, reader.result.split(",")[1] ?? "");
  },
  async get(id) {
    const text = sessionStorage.getItem(id);
    return text === null ? null : new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  },
  remove: async (id) => sessionStorage.removeItem(id),
  sweep: async () => {},
};

export const vault = crypto.subtle ? encrypted : inSession;

/** Ids sort by age. */
export const newId = () => `${Date.now()} ${randomBytes(8).join("")}`;
