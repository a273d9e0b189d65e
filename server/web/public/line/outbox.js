// Every scan made in this browser, kept in IndexedDB from before it is sent. All tabs share it.
import { newKey } from "../core/api.js";

/** @typedef {"waiting" | "passed" | "failed" | "packed" | "repaired" | "refused"} Counted */
/** @typedef {Counted | "confirmed" | "undone" | "closed" | "switched" | "reprinted" | "loaded"} State */
/** @typedef {[state: Exclude<State, "waiting">, answer: object]} Outcome */
/** @typedef {{station: string, kind: "box" | "pallet", product: string, capacity?: number}} Bench */
/** @typedef {{result?: "fail", defect?: string, grade?: string, measurements?: Record<string, number | number[]>}} Entered */

/**
 * @typedef {object} Entry
 * @property {number} id Its place in the order of scanning.
 * @property {string} key Its Idempotency-Key.
 * @property {"station" | "bench" | "repair"} desk
 * @property {"undo" | "close" | "begin" | "next" | "reprint" | "load" | "repair"} [action] Absent for a plain scan.
 * @property {string} actor Who was signed in. The server knows a key only from the one who first sent it.
 * @property {number} at When it was made, by the server's clock.
 * @property {{code: string} & Record<string, unknown>} body What is sent. It never changes. The `code` of a command is
 *   only what the lists call it.
 * @property {Entered} [entered] The part of a station's scan that the operator entered for it.
 * @property {number} [seen] The id of the newest station scan whose answer the page had when this one was made.
 * @property {Bench} [bench]
 * @property {string} [container] Where a packing scan goes. It is fixed before the first attempt.
 * @property {string} [item] What an undo takes out of it, fixed in the same way.
 * @property {State} state
 * @property {any} [answer] The server's answer, or its problem.
 * @property {boolean} [dismissed] Someone has seen the refusal.
 */

/** @typedef {{since: number, last: number} & Partial<Record<State, number>>} Shift */

const RECENT = 8;
const KEPT = 60;
/** The same barcode again so soon is a scanner that has read it twice. */
export const ECHO_MS = 3000;
export const SHIFT_BREAK_MS = 6 * 3600 * 1000;

/** Fires "change" in every tab, and "settled", with the entry as `detail`, in the tab that got its answer. */
export const outbox = new EventTarget();

const tabs = new BroadcastChannel("lotmark-outbox");
tabs.onmessage = () => outbox.dispatchEvent(new Event("change"));

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @type {Promise<IDBDatabase> | undefined} */
let opened;

async function open() {
  const request = indexedDB.open("lotmark", 1);
  request.onupgradeneeded = () => {
    const scans = request.result.createObjectStore("scans", { keyPath: "id", autoIncrement: true });
    scans.createIndex("state", "state");
    scans.createIndex("desk", "desk");
    scans.createIndex("desk and state", ["desk", "state"]);
    request.result.createObjectStore("shifts");
  };
  const database = await resultOf(request);
  database.onclose = () => (opened = undefined);
  return database;
}

/**
 * Transactions run in the order of these calls, which is what keeps scans in order.
 * @template T
 * @param {"read" | "write" | "flush"} mode With "flush" it is on the disk when this resolves.
 * @param {(scans: IDBObjectStore, shifts: IDBObjectStore) => Promise<T>} work
 * @returns {Promise<T>}
 */
async function transact(mode, work) {
  const database = await (opened ??= open());
  const transaction = database.transaction(["scans", "shifts"], mode === "read" ? "readonly" : "readwrite", {
    durability: mode === "flush" ? "strict" : "relaxed",
  });
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const [result] = await Promise.all([
    work(transaction.objectStore("scans"), transaction.objectStore("shifts")),
    committed,
  ]);
  if (mode !== "read") {
    outbox.dispatchEvent(new Event("change"));
    tabs.postMessage(null);
  }
  return result;
}

let storing = 0;

/** Whether leaving the page at this instant could lose a scan. */
export const isStoring = () => storing > 0;

/** @param {Omit<Entry, "id" | "key" | "state"> & {state?: State, key?: string}} scan */
export async function add(scan) {
  storing++;
  try {
    const entry = { state: /** @type {State} */ ("waiting"), key: newKey(), ...scan };
    await transact("flush", (scans, shifts) => resultOf(scans.add(entry)).then(() => count(shifts, entry)));
  } finally {
    storing--;
  }
}

/**
 * @param {(entry: Entry) => boolean} passOver
 * @returns {Promise<Entry | undefined>}
 */
export function oldestWaiting(passOver) {
  return transact("read", async (scans) => {
    const request = scans.index("state").openCursor("waiting");
    let cursor = await resultOf(request);
    for (; cursor && passOver(cursor.value); cursor = await resultOf(request)) cursor.continue();
    return cursor?.value;
  });
}

/**
 * Whether a refusal has left what was entered for the next scan. With 409, the code was the module's that was measured.
 * A failure is always kept, so that a bad module cannot pass.
 * @param {Entry} entry
 */
export const isUnspent = ({ state, entered, answer }) =>
  state === "refused" && !!entered && (entered.result === "fail" || answer.status !== 409);

/**
 * The latest entry before this one that `fits`.
 * @param {Entry} entry
 * @param {(earlier: Entry) => boolean} fits
 * @returns {Promise<Entry | undefined>}
 */
export const entryBefore = ({ id }, fits) =>
  transact("read", async (scans) => {
    const request = scans.openCursor(IDBKeyRange.upperBound(id, true), "prev");
    for (let cursor = await resultOf(request); cursor; cursor = await resultOf(request)) {
      if (fits(cursor.value)) return cursor.value;
      cursor.continue();
    }
  });

export function countWaiting() {
  return transact("read", (scans) => resultOf(scans.index("state").count("waiting")));
}

/**
 * Fixes what a bench's entry is about, unless another tab has been quicker. Gives what counts.
 * @param {number} id
 * @param {Pick<Entry, "container" | "item">} choice
 * @returns {Promise<Pick<Entry, "container" | "item">>}
 */
export function pin(id, choice) {
  return transact("flush", async (scans) => {
    const entry = await resultOf(scans.get(id));
    if (entry) scans.put({ ...choice, ...entry });
    return { ...choice, ...entry };
  });
}

/**
 * @param {number} since
 * @returns {Shift}
 */
const emptyShift = (since) => ({ since, last: since });

/**
 * Adds a scan to its shift's counts. A scan that is still waiting only begins or prolongs the shift.
 * @param {IDBObjectStore} shifts
 * @param {Pick<Entry, "desk" | "at" | "state">} entry
 */
async function count(shifts, { desk, at, state }) {
  /** @type {Shift | undefined} */
  const known = await resultOf(shifts.get(desk));
  const shift = known && at - known.last < SHIFT_BREAK_MS ? known : emptyShift(at);
  if (at < shift.since) return;
  if (state !== "waiting") shift[state] = (shift[state] ?? 0) + 1;
  shifts.put({ ...shift, last: Math.max(at, shift.last) }, desk);
}

/**
 * Forgets what is long settled. Waiting scans and unseen refusals are never forgotten.
 * @param {IDBObjectStore} scans
 * @param {number} latest
 */
async function prune(scans, latest) {
  /** @type {Entry[]} */
  const old = await resultOf(scans.getAll(IDBKeyRange.upperBound(latest - KEPT)));
  for (const entry of old) if (entry.state !== "waiting" && !needsAttention(entry)) scans.delete(entry.id);
}

/**
 * Records a scan's answer and counts it, once, however many tabs have got it.
 * @param {number} id
 * @param {Exclude<State, "waiting">} state
 * @param {object} answer
 * @param {Entered} [inherited] What it took over from a refused scan.
 */
export async function settle(id, state, answer, inherited) {
  const settled = await transact("write", async (scans, shifts) => {
    /** @type {Entry | undefined} */
    const entry = await resultOf(scans.get(id));
    if (entry?.state !== "waiting") return null;
    scans.put(Object.assign(entry, { state, answer, entered: inherited ?? entry.entered }));
    await count(shifts, entry);
    if (id % KEPT === 0) await prune(scans, id);
    return entry;
  });
  if (settled) outbox.dispatchEvent(new CustomEvent("settled", { detail: settled }));
}

/**
 * Takes a scan off the shift's counts.
 * @param {number} id
 * @param {State[]} states Those that it may have.
 * @param {(scans: IDBObjectStore, entry: Entry) => void} change
 */
const discount = (id, states, change) =>
  transact("write", async (scans, shifts) => {
    /** @type {Entry | undefined} */
    const entry = await resultOf(scans.get(id));
    if (!entry || !states.includes(entry.state)) return;
    /** @type {Shift | undefined} */
    const shift = await resultOf(shifts.get(entry.desk));
    change(scans, entry);
    if (shift && entry.at >= shift.since) shifts.put({ ...shift, [entry.state]: (shift[entry.state] ?? 1) - 1 }, entry.desk);
  });

/** @param {number} id A scan that the server has withdrawn. */
export const markUndone = (id) => discount(id, ["passed", "failed", "packed"], (scans, entry) => scans.put({ ...entry, state: "undone" }));

/** @param {number} id A refused scan that the page has taken up, to send it again with more. */
export const forget = (id) => discount(id, ["refused"], (scans) => scans.delete(id));

/** @param {Entry} entry */
const needsAttention = (entry) => entry.state === "refused" && !entry.dismissed;

/**
 * @param {State} state
 * @param {(entry: Entry) => Partial<Entry> | false} change
 */
function amend(state, change) {
  return transact("write", async (scans) => {
    for (const entry of await resultOf(scans.index("state").getAll(state))) {
      const changed = change(entry);
      if (changed) scans.put({ ...entry, ...changed });
    }
  });
}

/** @param {number[]} ids */
export const dismiss = (ids) => amend("refused", (entry) => ids.includes(entry.id) && { dismissed: true });

/**
 * Puts the waiting scans under another name.
 * @param {string} actor
 */
export const adopt = (actor) => amend("waiting", () => ({ actor }));

/**
 * @param {Entry["desk"]} desk
 * @param {number} since
 */
export const startShift = (desk, since) =>
  transact("write", (_, shifts) => resultOf(shifts.put(emptyShift(since), desk)));

/**
 * @param {IDBIndex} index
 * @param {IDBValidKey} key
 * @param {number} count
 * @returns {Promise<Entry[]>} Newest first.
 */
async function newest(index, key, count) {
  const found = [];
  const request = index.openCursor(key, "prev");
  for (let cursor = await resultOf(request); cursor; cursor = await resultOf(request)) {
    if (found.push(cursor.value) === count) break;
    cursor.continue();
  }
  return found;
}

/**
 * The latest entry that has one of these states.
 * @param {State[]} states
 * @returns {Promise<Entry | undefined>}
 */
export const latestWith = (states) =>
  transact("read", async (scans) => {
    const latest = await Promise.all(states.map((state) => newest(scans.index("state"), state, 1)));
    return latest.flat().sort((a, b) => b.id - a.id)[0];
  });

/**
 * What a desk shows. It reads no more when thousands of scans are waiting.
 * @param {Entry["desk"]} desk
 * @param {number} now
 * @returns {Promise<{recent: Entry[], refused: Entry[], waiting: number, shift: Shift}>}
 */
export function snapshot(desk, now) {
  return transact("read", async (scans, shifts) => {
    const [recent, refused, waiting, shift] = await Promise.all([
      newest(scans.index("desk"), desk, RECENT),
      resultOf(scans.index("desk and state").getAll([desk, "refused"])),
      resultOf(scans.index("desk and state").count([desk, "waiting"])),
      resultOf(shifts.get(desk)),
    ]);
    return {
      recent,
      refused: refused.filter(needsAttention).reverse(),
      waiting,
      shift: shift && now - shift.last < SHIFT_BREAK_MS ? shift : emptyShift(0),
    };
  });
}

/**
 * Wraps a redraw so that calls which come while it runs become one more run, and leave the store to the scans.
 * @param {() => Promise<void>} redraw
 */
export function unhurried(redraw) {
  let running = Promise.resolve();
  let queued = false;
  return () => {
    if (queued) return running;
    queued = true;
    const run = () => {
      queued = false;
      return redraw();
    };
    return (running = running.then(run, run));
  };
}
