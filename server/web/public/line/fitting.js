// Components at the station: the reels that are loaded, and the parts that are scanned with each module.
import { getOrRecall, path } from "../core/api.js";
import { now } from "../core/clock.js";
import { poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { nameOf, t } from "../core/text.js";
import { fill, h, live } from "../ui/dom.js";
import { badge, button, card, linkButton, meter, mono, muted, notice, twoLines } from "../ui/parts.js";
import { countWaiting, ECHO_MS, outbox, unhurried } from "./outbox.js";
import { play } from "./sound.js";

/** @import { ProductDocument } from "../core/types.js" */
/** @import { Desk, Verdict } from "./desk.js" */
/** @import { Entered, Entry } from "./outbox.js" */
/** @typedef {{part: string, lot: string, quantity: number | null, left: number | null, used: number, held: boolean}} Reel */
/** @typedef {{code: string, entered?: Entered, components?: {part: string, lot: string}[]}} ModuleScan */
/** @typedef {{parts: string[], scan?: ModuleScan}} Question The parts still to scan: for a module, or else to be loaded. */

const CHECK_MS = 5000;
/** A reel with less than this share left is shown as running out. */
const LOW = 0.1;

/** @param {string} text As the server compares names and codes. */
export const keyOf = (text) => text.normalize("NFKC").toUpperCase().replace(/[\s_./\u00ad\u200b-\u200d\u2010-\u2015\u2212-]/g, "");

/**
 * Whether a scan seems to be of another module of the same run, which an operator who has forgotten a part would make.
 * @param {string} code
 * @param {string} module
 */
export function resembles(code, module) {
  const [one, other] = [keyOf(code), keyOf(module)];
  return one.length === other.length && one.startsWith(other.slice(0, Math.ceil(other.length / 2)));
}

/** @param {Reel} reel */
export function stockOf({ quantity, left, used, held }) {
  if (held) return badge("bad", t("common.onHold"), "lock");
  if (left === 0) return badge("bad", t("materials.usedUp"), "ban");
  if (left === null || quantity === null) return t("materials.used", { count: used });
  const text = t("common.countOf", { count: left, total: quantity });
  return left < quantity * LOW ? badge("warn", text) : text;
}

/** @param {Reel} reel */
function reelLine(reel) {
  const { part, lot, left, quantity } = reel;
  return h(
    "li",
    {},
    h("div", { class: "grow" }, twoLines(h("strong", {}, nameOf(part)), mono(lot))),
    stockOf(reel),
    left !== null && quantity && meter(left, quantity, nameOf(part), left < quantity * LOW ? "warn" : "info"),
  );
}

/**
 * Keeps the reels of a station in view. While scans are waiting, it counts down by itself.
 * @param {string} station
 * @param {Record<string, {count?: number}>} required The parts of the step, if the product is known.
 * @param {AbortSignal} signal
 */
function watchReels(station, required, signal) {
  const memory = saved(`reels.${station}`, /** @type {{items: Reel[]} | null} */ (null));
  const reels = () => memory.get()?.items ?? [];
  const missing = () => Object.keys(required).sort().filter((part) => !reels().some((reel) => keyOf(reel.part) === keyOf(part)));
  const element = h("div", { class: "reels slot" });
  const draw = live(element, (/** @type {{loaded: Reel[], scanned: string[]}} */ { loaded, scanned }) => {
    const lines = [
      ...loaded.map(reelLine),
      ...scanned.map((part) => h("li", {}, h("strong", { class: "grow" }, nameOf(part)), muted(t("fitting.withEach")))),
    ];
    const change = linkButton(t("nav.materials"), path`/materials/${station}`, { kind: "quiet small" });
    return lines.length > 0 && card(t("fitting.title"), h("ul", { class: "lines" }, lines), change);
  });

  /** @param {Reel[]} items */
  function set(items) {
    memory.set({ items });
    draw({ loaded: items, scanned: missing() });
  }

  const check = unhurried(async () => {
    if (await countWaiting()) return;
    const known = { get: memory.get, set: () => undefined };
    const { items } = await getOrRecall(known, path`/stations/${station}/materials`).catch(() => ({ items: reels() }));
    if (!(await countWaiting())) set(items);
  });

  /** @param {Reel} reel */
  function lessOne(reel) {
    const pieces = Object.entries(required).find(([part]) => keyOf(part) === keyOf(reel.part))?.[1].count ?? 1;
    return { ...reel, used: reel.used + pieces, left: reel.left && Math.max(0, reel.left - pieces) };
  }

  /** @param {Entry} entry The answer to a scan says what is left of the reels that it used. */
  async function follow({ answer }) {
    if (!answer.materials || answer.held) return check();
    if (await countWaiting()) return;
    /** @type {Pick<Reel, "part" | "lot" | "left" | "used">[]} */
    const used = answer.materials;
    const news = (/** @type {Reel} */ reel) => used.find(({ part, lot }) => keyOf(part) === keyOf(reel.part) && lot === reel.lot);
    if (reels().every(news)) set(reels().map((reel) => ({ ...reel, left: news(reel)?.left ?? reel.left, used: news(reel)?.used ?? reel.used })));
    else check();
  }

  outbox.addEventListener("settled", (event) => reels().length > 0 && follow(/** @type {CustomEvent} */ (event).detail), { signal });
  poll(signal, CHECK_MS, check);
  set(reels());
  return {
    element,
    missing,
    ready: check(),
    use: () => set(reels().map(lessOne)),
    /** @type {(part: string, lot: string) => void} */
    load: (part, lot) =>
      set([...reels().filter((reel) => keyOf(reel.part) !== keyOf(part)), { part, lot, quantity: null, left: null, used: 0, held: false }]),
  };
}

/**
 * @param {{station: string, step: string, product?: ProductDocument}} setting
 * @param {Desk} desk
 * @param {{send(scan: ModuleScan): void, giveBack(entered: Entered): void}} station What to do when the parts are all
 *   there, and when the operator cancels.
 * @param {AbortSignal} signal
 */
export function openFitting({ station, step, product }, desk, { send, giveBack }, signal) {
  const listed = Object.entries(/** @type {Record<string, {step?: string, count?: number}>} */ (product?.definition.components ?? {}));
  const reels = watchReels(station, Object.fromEntries(listed.filter(([, rules]) => rules.step === step)), signal);
  // It outlives a reload, so that the label of a part is not taken for a module.
  const asked = saved(`asked.${station}.${step}`, /** @type {Question | null} */ (null), "tab");
  const reminder = h("div", { class: "asking slot" });
  let answeredAt = 0;

  /** @returns {Verdict | undefined} */
  function awaited() {
    const { parts, scan } = asked.get() ?? {};
    return parts && { state: "asking", title: nameOf(parts[0]), code: scan?.code, detail: t(scan ? "fitting.scanPart" : "fitting.scanReel") };
  }

  /** @param {Question | null} question */
  function ask(question) {
    asked.set(question);
    if (!question) return fill(reminder);
    const [part, code] = [nameOf(question.parts[0]), question.scan?.code];
    const text = code ? t("fitting.waitsFor", { part, code }) : t("fitting.loadWhat", { part });
    fill(reminder, notice("info", text, button(t("common.cancel"), cancel, { kind: "small" })));
    desk.say(/** @type {Verdict} */ (awaited()));
    play("asking");
  }

  /** Gives whether there was a question. */
  function cancel() {
    const question = asked.get();
    if (!question) return false;
    ask(null);
    desk.say({ state: "undone", code: question.scan?.code, detail: t("desk.cancelled") });
    giveBack(question.scan?.entered ?? {});
    return true;
  }

  /** @param {ModuleScan} scan */
  function finish(scan) {
    ask(null);
    reels.use();
    send(scan);
  }

  /**
   * Takes a scan as the answer, if there is a question.
   * @param {string} code
   */
  function answer(code) {
    const question = asked.get();
    if (!question) return false;
    const { parts: [part, ...parts], scan } = question;
    if (!scan) {
      ask(null);
      reels.load(part, code);
      desk.submit({ action: "load", body: { code, station, part, at: new Date(now()).toISOString() } });
    } else if (keyOf(code) === keyOf(scan.code)) finish(scan);
    else if (resembles(code, scan.code)) desk.refuse(code, t("fitting.isModule", { part: nameOf(part), code: scan.code }));
    else if (code === scan.components?.at(-1)?.lot && now() - answeredAt < ECHO_MS)
      desk.refuse(code, t("fitting.waitsFor", { part: nameOf(part), code: scan.code }));
    else begin({ ...scan, components: [...(scan.components ?? []), { part, lot: code }] }, parts);
    answeredAt = now();
    return true;
  }

  /**
   * @param {ModuleScan} scan
   * @param {string[]} parts
   */
  function begin(scan, parts = scan.entered?.result === "fail" ? [] : reels.missing()) {
    if (parts.length > 0) ask({ parts, scan });
    else finish(scan);
  }

  /** Throws while a module waits for a part. */
  function requireNoModule() {
    const { parts = [], scan } = asked.get() ?? {};
    if (scan) throw new Error(t("fitting.waitsFor", { part: nameOf(parts[0]), code: scan.code }));
  }

  /** @param {string} part */
  function load(part) {
    requireNoModule();
    ask({ parts: [part] });
  }

  document.addEventListener("keydown", (event) => event.key === "Escape" && !document.querySelector("dialog[open]") && cancel(), { signal });
  const ready = reels.ready.then(() => ask(asked.get()));
  return { reels: reels.element, reminder, ready, begin, answer, load, cancel, requireNoModule, awaited };
}
