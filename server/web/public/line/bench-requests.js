// Turns a bench's scans and commands into requests. Which box each is for is settled only when its turn comes, and is
// then fixed, so that every attempt sends the same.
import { ApiError, isVerdict, path, request } from "../core/api.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { dismiss, entryBefore, markUndone, pin } from "./outbox.js";

/** @import { Bench, Entry, Outcome } from "./outbox.js" */
/** @import { Container } from "../core/types.js" */
/** @typedef {(route: string, body: object, keySuffix?: string) => Promise<any>} Post */

export const PATIENCE_MS = 8000;
/** A second undo so soon is a scanner that has read it twice, or a double click. */
const UNDO_ECHO_MS = 1000;
/** No code is written like this. */
const NEW_CONTAINER = "(new)";

/** The container that each bench has in hand. */
const inHand = saved("in-hand", /** @type {Record<string, string>} */ ({}));

/** @param {Bench} bench */
const keyOf = ({ station, kind, product }) => path`${station}/${kind}/${product}`;

/** @type {(bench: Bench, id: string) => void} */
const takeInHand = (bench, id) => inHand.set({ ...inHand.get(), [keyOf(bench)]: id });

/** @type {(route: string, query?: import("../core/api.js").Query) => Promise<any>} */
const ask = (route, query) => request("GET", route, { query, patience: PATIENCE_MS });

/** @param {string} detail */
export const objection = (detail) => new ApiError(409, { code: "nothing_to_do", detail });

/**
 * @param {Bench} bench
 * @returns {Promise<Container[]>} Oldest first.
 */
async function openContainers({ station, kind, product }) {
  /** @type {{items: Container[]}} */
  const { items } = await ask("/containers", { station, kind, product, closed: false });
  return items.filter((one) => one.count < one.capacity).reverse();
}

/**
 * The container that a bench is filling: the one in hand, or else of its open ones the fullest, then the oldest.
 * @param {Bench} bench
 * @param {Container[]} open
 * @returns {Container | undefined}
 */
function filledAmong(bench, open) {
  const held = inHand.get()[keyOf(bench)];
  if (held === NEW_CONTAINER) return undefined;
  return open.find(({ id }) => id === held) ?? [...open].sort((a, b) => b.count - a.count)[0];
}

/** @param {Bench} bench */
export const openContainer = async (bench) => filledAmong(bench, await openContainers(bench));

/**
 * @param {Entry} entry
 * @param {() => Promise<string | undefined>} find
 * @param {string} none The refusal if it finds none.
 */
async function containerFor({ id, container }, find, none) {
  const found = container ?? (await find());
  if (!found) throw objection(none);
  return container ?? (await pin(id, { container: found })).container ?? found;
}

/**
 * What cannot be packed may be the label of a closed box, or a module that shows which box such a label is on.
 * @param {Entry} entry
 * @param {ApiError} refusal
 * @param {Post} post
 * @returns {Promise<Outcome>}
 */
async function scanLabel(entry, refusal, post) {
  const { code, ...rest } = entry.body;
  const before = await entryBefore(entry, ({ desk }) => desk === "bench");
  const proves = refusal.problem.code === "already_packed" && before?.answer?.code === "other_label";
  if (!proves && (refusal.problem.code !== "wrong_kind" || refusal.problem.kind !== entry.bench?.kind)) throw refusal;
  const label = proves ? before.answer.container : code;
  const answer = await post(path`/containers/${label}/label-scan`, proves ? { ...rest, item: code } : rest, "-label");
  if (proves) await dismiss([before.id]);
  return ["confirmed", { ...answer, item: answer.id }];
}

/**
 * Prints the first label of a kind that has failed at the station.
 * @param {Entry} entry
 * @param {string} kind
 * @param {() => Promise<string | undefined>} otherwise Whose label to print if none has failed.
 * @param {Post} post
 * @returns {Promise<Outcome>}
 */
export async function reprint(entry, kind, otherwise, post) {
  async function find() {
    /** @type {{failed: {id: string, kind: string}[]}} */
    const { failed } = await ask(path`/stations/${String(entry.body.station)}/labels`);
    return failed.find((one) => one.kind === kind)?.id ?? otherwise();
  }
  const id = await containerFor(entry, find, t(entry.bench ? "bench.noneClosed" : "station.noneFailed"));
  const { printer } = await post("/print-jobs", { ...entry.body, code: undefined, codes: [id] });
  return ["reprinted", { item: id, printer }];
}

/** @type {Record<string, (entry: Entry, bench: Bench, post: Post) => Promise<Outcome>>} By the entry's action. */
export const BENCH_REQUESTS = {
  // With no container open, one request opens it and packs, or does neither.
  async scan(entry, bench, post) {
    const id = await containerFor(entry, async () => (await openContainer(bench))?.id ?? NEW_CONTAINER, "");
    try {
      const answer = await (id === NEW_CONTAINER
        ? post("/containers", { ...bench, ...entry.body })
        : post(path`/containers/${id}/items`, entry.body));
      takeInHand(bench, answer.id);
      return ["packed", answer];
    } catch (error) {
      if (!isVerdict(error)) throw error;
      return scanLabel(entry, error, post);
    }
  },

  async undo(entry, bench, post) {
    // The packer means the scan that was refused, and the item before it still lies in the box.
    const before = await entryBefore(entry, ({ desk }) => desk === "bench");
    if (before?.bench && !before.action && before.state === "refused") throw objection(t("station.nothingToUndo"));
    if (before?.action === "undo" && before.state === "undone" && entry.at - before.at < UNDO_ECHO_MS) {
      const { item, id, reopened } = before.answer;
      if (reopened) return ["undone", before.answer];
      throw objection(t("bench.undoneTwice", { code: item, id }));
    }
    if (before?.action === "close" && before.state === "closed" && keyOf(before.bench ?? bench) === keyOf(bench)) {
      const answer = await post(path`/containers/${before.answer.id}/reopen`, { ...entry.body, code: undefined });
      takeInHand(bench, answer.id);
      return ["undone", { ...answer, item: answer.id, reopened: true }];
    }
    const held = inHand.get()[keyOf(bench)];
    const find = async () => (held && held !== NEW_CONTAINER ? held : (await openContainer(bench))?.id);
    const id = await containerFor(entry, find, t("bench.nothing"));
    const last = entry.item ?? (await ask(path`/containers/${id}`)).contents.at(-1);
    if (!last) throw objection(t("bench.nothing"));
    const { item } = await pin(entry.id, { item: last });
    const answer = await post(path`/containers/${id}/unpack`, { ...entry.body, code: item });
    const packing = await entryBefore(entry, (earlier) => earlier.desk === "bench" && !earlier.action && earlier.state !== "refused" && earlier.answer?.item === item);
    if (packing) await markUndone(packing.id);
    return ["undone", { ...answer, item }];
  },

  async close(entry, bench, post) {
    const id = await containerFor(entry, async () => (await openContainer(bench))?.id, t("bench.noneOpen"));
    const answer = await post(path`/containers/${id}/close`, { ...entry.body, code: undefined });
    return ["closed", { ...answer, item: id }];
  },

  async begin(_, bench) {
    takeInHand(bench, NEW_CONTAINER);
    return ["switched", {}];
  },

  async next(entry, bench) {
    async function find() {
      const open = await openContainers(bench);
      const current = filledAmong(bench, open);
      return open[(open.findIndex(({ id }) => id === current?.id) + 1) % open.length]?.id;
    }
    const id = await containerFor(entry, find, t("bench.noneOpen"));
    takeInHand(bench, id);
    return ["switched", { ...(await ask(path`/containers/${id}`)), item: id }];
  },

  reprint(entry, { station, kind, product }, post) {
    async function closedLast() {
      /** @type {{items: Container[]}} */
      const { items } = await ask("/containers", { station, kind, product, closed: true, limit: 20 });
      return items.sort((a, b) => Date.parse(b.closed_at ?? "") - Date.parse(a.closed_at ?? ""))[0]?.id;
    }
    return reprint(entry, kind, closedLast, post);
  },
};
