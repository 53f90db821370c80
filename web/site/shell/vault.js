// Keeps blobs for as long as the browser keeps the tab.
//
// Only session storage ends with the tab, and it holds a few megabytes of text. So a blob goes into IndexedDB,
// encrypted with a key that is in session storage alone. What a closed tab leaves is unreadable, and is swept away
// by a later visit. On plain http there is no encryption, and session storage takes what fits.

const STORE = "blobs";
const KEY = "tailcut key";
const LIFE_MS = 7 * 24 * 3600 * 1000;
/** A blob is stored in pieces of so many bytes, so that none holds the page up. */
const PIECE = 2 ** 22;
/** Beyond this, storing takes longer than choosing the file again. */
const LARGEST = 2 ** 28;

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
    const count = Math.max(1, Math.ceil(blob.size / PIECE));
    for (let index = 0; index < count; index++) {
      const [iv, piece] = [randomBytes(12), await blob.slice(index * PIECE, (index + 1) * PIECE).arrayBuffer()];
      const data = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, await key(), piece);
      await transact("readwrite", (store) => store.put({ iv, data, count }, `${id} ${index}`));
    }
  },
  async get(id) {
    const pieces = [];
    for (let count = 1; pieces.length < count;) {
      const record = await transact("readonly", (store) => store.get(`${id} ${pieces.length}`));
      const piece = await crypto.subtle.decrypt({ name: "AES-GCM", iv: record.iv }, await key(), record.data);
      pieces.push(new Blob([piece]));
      count = record.count;
    }
    return new Blob(pieces);
  },
  remove: (id) => transact("readwrite", (store) => store.delete(IDBKeyRange.bound(`${id} `, `${id} ~`))),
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
