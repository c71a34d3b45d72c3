// Keeping a tab's data and results across a reload.
//
// They are too large for the tab's session storage, so they are in the browser's database,
// encrypted with a key that is only in that storage, and so ends with the tab.

/** @import { Run, Work } from "./types.js" */
import { Data } from "./api.js";
import { recall, remember } from "./remembering.js";

const STORE = "sealed";
const KEPT_DAYS = 7;
const NONCE_BYTES = 12;

/** @typedef {{ of: Data | Run, id: string }} Slot Its record's id starts with when it was made. */

export class Keeper {
  /** @type {{ data?: Slot, run?: Slot }} */
  #slots = {};
  #writing = Promise.resolve(true);

  /**
   * @param {Work} work
   * @returns {Promise<boolean>} Whether the browser had room for it all.
   */
  async keep({ data, lastRun }) {
    this.#fill("data", data, () => data.content);
    this.#fill("run", lastRun, () => new Blob([JSON.stringify({ ...lastRun, data: null })]));
    const ids = { data: this.#slots.data?.id, run: this.#slots.run?.id };
    return remember("records", { name: data.name, ids }) && this.#writing;
  }

  /** @returns {Promise<{ name?: string, data?: Data, lastRun: Run | null }>} What is left. */
  async restore() {
    const { name, ids = {} } = recall("records") ?? {};
    const [content, run] = await Promise.all([unseal(ids.data), unseal(ids.run)]);
    sweep([ids.data, ids.run]).catch(() => {});
    if (!content) return { name, lastRun: null };
    const data = new Data(content, name);
    const lastRun = run && { ...JSON.parse(await run.text()), data };
    this.#slots = {
      data: { of: data, id: ids.data },
      run: lastRun && { of: lastRun, id: ids.run },
    };
    return { name, data, lastRun };
  }

  async forget() {
    this.#fill("data", null, () => new Blob());
    this.#fill("run", null, () => new Blob());
    await this.#writing;
    sessionStorage.clear();
  }

  /**
   * @param {"data" | "run"} name
   * @param {Data | Run | null} of
   * @param {() => Blob} content
   */
  #fill(name, of, content) {
    const old = this.#slots[name];
    if ((old?.of ?? null) === of) return;
    // A redrawn run overwrites its record, so that a reload meanwhile still finds the run.
    const isRedrawn = old && of && "id" in old.of && "id" in of && old.of.id === of.id;
    const id = isRedrawn ? old.id : `${Date.now()} ${crypto.randomUUID()}`;
    this.#slots[name] = of ? { of, id } : undefined;
    const write = async (/** @type {boolean} */ allKept) => {
      if (old && !isRedrawn) await inStore((store) => store.delete(old.id));
      if (of) await seal(id, content());
      return allKept || name === "data";
    };
    this.#writing = this.#writing.then(write).catch(() => false);
  }
}

function tabKey() {
  if (!recall("key")) remember("key", [...crypto.getRandomValues(new Uint8Array(32))]);
  const bytes = new Uint8Array(recall("key"));
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}

/**
 * @param {string} id
 * @param {Blob} content
 */
async function seal(id, content) {
  const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
  const plain = await content.arrayBuffer();
  const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, await tabKey(), plain);
  await inStore((store) => store.put({ iv, sealed }, id));
}

/** @param {string | undefined} id */
async function unseal(id) {
  if (!id) return null;
  try {
    const { iv, sealed } = await inStore((store) => store.get(id));
    return new Blob([await crypto.subtle.decrypt({ name: "AES-GCM", iv }, await tabKey(), sealed)]);
  } catch {
    return null;
  }
}

/**
 * Delete what closed tabs have left, which nobody can read any more.
 * @param {string[]} own
 */
async function sweep(own) {
  const old = IDBKeyRange.upperBound(`${Date.now() - KEPT_DAYS * 24 * 3600 * 1000}`);
  for (const id of await inStore((store) => store.getAllKeys(old))) {
    if (!own.includes(String(id))) await inStore((store) => store.delete(id));
  }
}

/**
 * @template T
 * @param {(store: IDBObjectStore) => IDBRequest<T>} ask
 * @returns {Promise<T>}
 */
async function inStore(ask) {
  /** @type {IDBDatabase} */
  const database = await new Promise((resolve, reject) => {
    const opening = indexedDB.open("allsubsets");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  const transaction = database.transaction(STORE, "readwrite");
  const request = ask(transaction.objectStore(STORE));
  database.close();
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}
