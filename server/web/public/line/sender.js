// Sends the outbox, oldest first and one at a time, on whichever page is open.
//
// A scan is sent only when the one before it has its answer, and always with the same key and body. So it
// does no harm if two tabs, or one tab before and after a reload, send the same scan: the server takes it
// once. The turn that tabs take below only saves requests, and needs no lock (plain HTTP has no Web Locks).
import { ApiError, connection, isVerdict, messageOf, newKey, path, request } from "../core/api.js";
import { saved } from "../core/saved.js";
import { currentUser, session } from "../core/session.js";
import { t } from "../core/text.js";
import { countWaiting, isStoring, isUnspent, oldestWaiting, outbox, pin, scanBefore, settle } from "./outbox.js";

/** @import { Bench, Entry } from "./outbox.js" */
/** @import { Container } from "../core/types.js" */

export const PATIENCE_MS = 8000;
export const RETRY_MS = 1500;
const DELAY_MS = 2000;
const TURN_MS = 3000;
/** A scan this soon after a wrong barcode is of the module that was meant. */
const SAME_MODULE_MS = 5000;
/** No code is written like this. */
const NEW_CONTAINER = "(new)";

const tab = newKey();
const turn = saved("turn", { tab: "", until: 0 });

/** @typedef {{entry: Entry, kind: "other_user" | "fault", detail: string}} Obstacle */
/** @typedef {{detail: string, until: number}} Delay */

/**
 * Fires "change" when `obstacle` does: why the oldest scan is stuck, if waiting alone will not cure it.
 * It also fires when `delayed` does: the scans that wait for an import, by their codes.
 * @type {EventTarget & {obstacle: Obstacle | null, delayed: Map<string, Delay>}}
 */
export const sender = Object.assign(new EventTarget(), { obstacle: null, delayed: new Map() });

/** @param {Obstacle | null} obstacle */
function report(obstacle) {
  if (JSON.stringify(obstacle) === JSON.stringify(sender.obstacle)) return;
  sender.obstacle = obstacle;
  sender.dispatchEvent(new Event("change"));
}

function takeTurn() {
  const held = turn.get();
  if (held.tab !== tab && Math.abs(held.until - Date.now()) <= TURN_MS && held.until > Date.now())
    return false;
  turn.set({ tab, until: Date.now() + TURN_MS });
  return true;
}

function endTurn() {
  if (turn.get().tab === tab) turn.set({ tab: "", until: 0 });
}

/**
 * The container that a bench is filling: of its open ones the fullest, then the oldest.
 * @param {Bench} bench
 * @returns {Promise<Container | undefined>}
 */
export async function openContainer({ station, kind, product }) {
  const query = { station, kind, product, closed: false };
  /** @type {{items: Container[]}} */
  const { items } = await request("GET", "/containers", { query, patience: PATIENCE_MS });
  return items
    .filter((one) => one.count < one.capacity)
    .reverse()
    .sort((a, b) => b.count - a.count)[0];
}

/**
 * The route and the body of a scan. With no container open, one request opens it and packs, or does neither.
 * @param {Entry} entry
 * @returns {Promise<[string, object]>}
 */
async function requestFor({ id, bench, body, container }) {
  if (!bench) return ["/scans", body];
  const target = container ?? (await pin(id, (await openContainer(bench))?.id ?? NEW_CONTAINER));
  return target === NEW_CONTAINER ? ["/containers", { ...bench, ...body }] : [path`/containers/${target}/items`, body];
}

/**
 * A refused scan whose defect or measurements may belong to this one, because the operator could not yet know of the
 * refusal. It depends only on what is settled, so every attempt sends the same body.
 * @param {Entry} entry
 */
async function unseenRefusal(entry) {
  if (entry.seen === undefined || entry.entered) return undefined;
  const before = await scanBefore(entry);
  return before && before.id > entry.seen && isUnspent(before) ? before : undefined;
}

/**
 * The verdict on a code that a bench could not pack, if it is the label of a closed container of the bench's own kind.
 * @param {Bench} bench
 * @param {string} code
 * @returns {Promise<["confirmed" | "refused", object] | undefined>}
 */
async function labelVerdict({ station, kind, product }, code) {
  /** @type {Container | undefined} */
  const scanned = await request("GET", path`/containers/${code}`, { patience: PATIENCE_MS }).catch((error) => {
    if (!isVerdict(error)) throw error;
  });
  if (scanned?.kind !== kind || !scanned.closed) return undefined;
  const query = { station, kind, product, closed: true, limit: 1 };
  const [last] = (await request("GET", "/containers", { query, patience: PATIENCE_MS })).items;
  if (last?.id === scanned.id) return ["confirmed", { ...scanned, item: scanned.id }];
  return last && ["refused", { code: "other_label", detail: t("bench.otherLabel", { id: scanned.id, last: last.id }) }];
}

/** @param {Entry} entry */
async function deliver(entry) {
  const { id, key, bench, at } = entry;
  const before = await unseenRefusal(entry);
  if (before && (before.answer.status === 409 || at - before.at > SAME_MODULE_MS)) {
    // A refusal with nothing entered, so that the doubt ends with this scan.
    return settle(id, "refused", { code: "in_doubt", detail: t("station.inDoubt", { code: before.body.code }) });
  }
  try {
    const [route, body] = await requestFor(entry);
    const answer = await request("POST", route, { body: { ...body, ...before?.entered }, key, patience: PATIENCE_MS });
    await settle(id, bench ? "packed" : answer.result === "pass" ? "passed" : "failed", answer, before?.entered);
  } catch (error) {
    if (!isVerdict(error)) throw error;
    const [state, answer] = (bench && (await labelVerdict(bench, entry.body.code))) ?? ["refused", error.problem];
    await settle(id, state, answer, before?.entered);
  }
}

/**
 * Other modules overtake a scan that waits for an import. In packing they do not, or the box would fill without a
 * module that lies in it.
 * @param {Entry} entry
 */
const isDelayed = (entry) => !entry.bench && (sender.delayed.get(entry.body.code)?.until ?? 0) > Date.now();

/**
 * @param {Entry} entry
 * @param {string} [detail] Left out when it waits no longer.
 */
function delay({ body: { code } }, detail) {
  if (detail) sender.delayed.set(code, { detail, until: Date.now() + DELAY_MS * (sender.delayed.size + 1) });
  if (detail || sender.delayed.delete(code)) sender.dispatchEvent(new Event("change"));
}

/** Gives whether there may be more to send at once. */
async function sendOldest() {
  const entry = await oldestWaiting(isDelayed);
  const user = currentUser();
  if (entry && user && entry.actor !== user.name) {
    report({ entry, kind: "other_user", detail: entry.actor });
    return false;
  }
  if (sender.obstacle?.kind === "other_user" || sender.obstacle?.entry.id !== entry?.id) report(null);
  // Another tab may have sent them.
  if (!entry && sender.delayed.size && !(await countWaiting())) {
    sender.delayed.clear();
    sender.dispatchEvent(new Event("change"));
  }
  if (!entry || !user || user.expired || !takeTurn()) return false;
  try {
    await deliver(entry);
    delay(entry);
    return true;
  } catch (error) {
    if (error instanceof ApiError && error.problem.code === "import_running") {
      delay(entry, error.message);
      return !entry.bench;
    }
    const passing = error instanceof ApiError && [0, 401, 408, 429, 503].includes(error.status);
    report(passing ? null : { entry, kind: "fault", detail: messageOf(error) });
    return false;
  }
}

let running = false;
let wanted = false;

export async function sendWaiting() {
  wanted = true;
  if (running) return;
  running = true;
  try {
    while (wanted) {
      wanted = false;
      if (await sendOldest()) wanted = true;
    }
  } finally {
    running = false;
    endTurn();
  }
}

export function startSender() {
  setInterval(sendWaiting, RETRY_MS);
  addEventListener("online", sendWaiting);
  session.addEventListener("change", sendWaiting);
  outbox.addEventListener("change", () => connection.reachable && !sender.obstacle && sendWaiting());
  addEventListener("pagehide", endTurn);
  addEventListener("beforeunload", (event) => isStoring() && event.preventDefault());
  sendWaiting();
}
