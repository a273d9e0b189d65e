// The barcodes that Lotmark prints for operators: badges, commands, and the entries of lists. No serial can hold their
// first character. server/plant/reports/cards.c prints them.
import { getOrRecall } from "../core/api.js";
import { saved } from "../core/saved.js";
import { nameOf, t, term } from "../core/text.js";
import { proofOf } from "./operator.js";

/** @import { Answer, Schema } from "../core/types.js" */
/** @typedef {keyof Lists} ListName */
/** @typedef {Schema<"ListEntry">} ListEntry */
/** @typedef {Answer<"/lists">} Lists */

/**
 * @typedef {object} Command
 * @property {string} kind The word of a fixed command, the name of a list, "badge" or "unknown".
 * @property {string} value The entry's code, or the badge's proof.
 * @property {string} title What to call it.
 */

/** @typedef {Record<string, (command: Command) => unknown>} Orders What a page does for each kind of command. */

const PREFIX = "%LM%";
const PROOF = `${PREFIX}:`;
/** A key that was touched before the scan, or a scanner's own prefix. Anything longer may be another scan. */
const STRAY = /^.{1,4}?(?=%LM%)/;
/** A command that lost its first keys, or ran into another scan. It may be a defect, or show the text of a badge. */
const DAMAGED = /%LM%|^(L?M)?%[A-Z\d]{4,}$|^B\d{24}$/;

/** What is recorded for "Other defect" and its like. */
const UNSPECIFIED = "unspecified";

/** @type {Record<string, ListName>} The commands that stand for it. */
const OTHERS = { DEFECT: "defects", CLOSE: "reasons", REPAIRED: "repairs" };
const WORDS = "FAIL CANCEL UNDO REPRINT BEGIN NEXT SHIP ORDER CONFIRM LEAVE DISMISS SHIFT BOXES PALLETS REPAIRS SHIPPING".split(" ");

const lists = saved("lists", /** @type {Lists | null} */ (null));

/** Fetches the lists, if the server is there. */
export const checkLists = () => getOrRecall(lists, "/lists").catch(() => undefined);

/** @param {ListName} list */
export const entriesOf = (list) => lists.get()?.[list] ?? [];

/**
 * What people call an entry, also one that is in no list.
 * @param {ListName} list
 * @param {string} code
 */
export function titleOf(list, code) {
  if (list === "steps" || list === "parts") return nameOf(code);
  return entriesOf(list).find((entry) => entry.code === code)?.name ?? (code === UNSPECIFIED ? term("other", list) : code);
}

/**
 * The text of a command, whatever the layout, the input method and Caps Lock made of it. A badge's text goes no further
 * than this: its proof takes its place.
 * @param {string[]} readings
 * @returns {string | undefined} Undefined for any other scan.
 */
export function commandText(...readings) {
  const texts = readings.map((reading) => reading.normalize("NFKC").trim().toUpperCase().replace(STRAY, ""));
  const text = texts.find((one) => one.startsWith(PREFIX));
  if (!text) return texts.some((one) => DAMAGED.test(one)) ? PREFIX : undefined;
  return /^B\d/.test(text.slice(PREFIX.length)) ? PROOF + proofOf(text).toUpperCase() : text;
}

/**
 * @param {string} text From commandText.
 * @returns {Command}
 */
export function commandOf(text) {
  if (text.startsWith(PROOF)) return { kind: "badge", value: text.slice(PROOF.length).toLowerCase(), title: t("badge.badge") };
  const word = text.slice(PREFIX.length);
  if (WORDS.includes(word)) return { kind: word, value: "", title: term("command", word) };
  if (word in OTHERS) return { kind: OTHERS[word], value: UNSPECIFIED, title: titleOf(OTHERS[word], UNSPECIFIED) };
  for (const list of /** @type {ListName[]} */ (Object.keys(lists.get() ?? {}))) {
    const entry = entriesOf(list).find(({ barcode }) => barcode === text);
    if (entry) return { kind: list, value: entry.code, title: titleOf(list, entry.code) };
  }
  return { kind: "unknown", value: "", title: t("command.unknown") };
}
