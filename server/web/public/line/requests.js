// Turns an entry of the outbox into its request, and the answer into its outcome.
import { ApiError, isVerdict, path, request } from "../core/api.js";
import { t } from "../core/text.js";
import { BENCH_REQUESTS, objection, PATIENCE_MS, reprint } from "./bench-requests.js";
import { ECHO_MS, entryBefore, isUnspent, markUndone, settle } from "./outbox.js";

/** @import { Post } from "./bench-requests.js" */
/** @import { Entry, Outcome } from "./outbox.js" */

/** A scan this soon after a wrong barcode is of the module that was meant. */
const SAME_MODULE_MS = 5000;

/**
 * A refused scan whose defect or measurements may belong to this one, because the operator could not yet know of the
 * refusal. It depends only on what is settled, so every attempt sends the same body.
 * @param {Entry} entry
 */
async function unseenRefusal(entry) {
  if (entry.seen === undefined || entry.entered?.result) return undefined;
  const before = await entryBefore(entry, ({ body }) => body.step === entry.body.step && body.station === entry.body.station);
  if (!before || before.id <= entry.seen || !isUnspent(before)) return undefined;
  // New values take the place of the old ones, but not of a failure.
  return !entry.entered || before.entered?.result ? before : undefined;
}

/**
 * Where a step allows a retest, a second reading of a module that has just failed would pass it.
 * @param {Entry} entry
 */
async function refuseEcho(entry) {
  if (entry.entered) return;
  const before = await entryBefore(entry, ({ state }) => state !== "refused");
  if (before?.state === "failed" && before.body.code === entry.body.code && entry.at - before.at < ECHO_MS)
    throw objection(t("station.readTwice", { code: before.answer.serial }));
}

/** @type {Record<string, (entry: Entry, post: Post) => Promise<Outcome>>} By the entry's action. */
const REQUESTS = {
  async scan(entry, post) {
    await refuseEcho(entry);
    const answer = await post("/scans", entry.body);
    return [answer.result === "pass" ? "passed" : "failed", answer];
  },

  // Only the newest scan, and never one before it, which the operator no longer has in hand.
  async undo(entry, post) {
    const { station, step, badge, reason } = entry.body;
    const before = await entryBefore(entry, ({ desk, body }) => desk === "station" && (body.station ?? station) === station);
    if (before?.state === "loaded") throw objection(t("station.reelStays"));
    if (!before || before.action || !before.answer.event || before.body.step !== step) throw objection(t("station.nothingToUndo"));
    try {
      const { warnings } = await post("/corrections", { event: before.answer.event, reason, badge });
      await markUndone(before.id);
      return ["undone", { serial: before.answer.serial, warnings }];
    } catch (error) {
      // That of another operator, or too old. No waiting cures this.
      if (error instanceof ApiError && error.status === 403) return ["refused", error.problem];
      throw error;
    }
  },

  async load({ key, body: { station, part, ...body } }) {
    const route = path`/stations/${String(station)}/materials/${String(part)}`;
    const answer = await request("PUT", route, { body, key, patience: PATIENCE_MS });
    return ["loaded", { ...answer, item: answer.lot }];
  },

  reprint: (entry, post) => reprint(entry, "module", async () => undefined, post),

  repair: async (entry, post) => ["repaired", await post("/repairs", entry.body)],
};

/**
 * Settles an entry, or throws while the server cannot judge it.
 * @param {Entry} entry
 */
export async function deliver(entry) {
  const { id, key, bench, at, action = "scan" } = entry;
  const before = await unseenRefusal(entry);
  if (before && (entry.entered || before.answer.status === 409 || at - before.at > SAME_MODULE_MS)) {
    // A refusal with nothing entered, so that the doubt ends with this scan.
    return settle(id, "refused", { code: "in_doubt", detail: t("station.inDoubt", { code: before.body.code }) });
  }
  /** @type {Post} */
  const post = (route, body, keySuffix = "") =>
    request("POST", route, { body: { ...body, ...before?.entered }, key: key + keySuffix, patience: PATIENCE_MS });
  try {
    const [state, answer] = await (bench ? BENCH_REQUESTS[action](entry, bench, post) : REQUESTS[action](entry, post));
    await settle(id, state, answer, before?.entered);
  } catch (error) {
    if (!isVerdict(error)) throw error;
    await settle(id, "refused", error.problem, before?.entered);
  }
}
