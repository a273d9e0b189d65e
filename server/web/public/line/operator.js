// Whose badge was read last in this browser. Neither the badge's text nor anything that it follows from is kept:
// docs/guides/access.md explains the mark and the proof.
import { getOrRecall } from "../core/api.js";
import { now } from "../core/clock.js";
import { saved } from "../core/saved.js";
import { currentUser } from "../core/session.js";
import { SHIFT_BREAK_MS } from "./outbox.js";
import { sha256 } from "./sha256.js";

/** @import { Item } from "../core/types.js" */
/** @typedef {Item<"/badge-marks">} Wearer */

const marks = saved("badge-marks", /** @type {{items: Wearer[]} | null} */ (null));
const worn = saved("badge", /** @type {{proof: string, account: string, last: number} | null} */ (null));

/** Fires "change" when the operator or the known badges may have changed, in any tab. */
export const operator = new EventTarget();
const changed = () => operator.dispatchEvent(new Event("change"));
addEventListener("storage", (event) => event.key === "lotmark.badge" && changed());

/**
 * What the server takes as `badge`. It is of use only to the user who is signed in.
 * @param {string} code
 */
export function proofOf(code) {
  const digest = sha256(code);
  return ["mark", `proof ${currentUser()?.name}`].map((purpose) => sha256(`${purpose} ${digest}`).slice(0, 32)).join("");
}

function current() {
  const badge = worn.get();
  return badge && badge.account === currentUser()?.name && now() - badge.last < SHIFT_BREAK_MS ? badge : undefined;
}

export function wearer() {
  const badge = current();
  return badge && marks.get()?.items.find(({ mark }) => badge.proof.startsWith(mark));
}

export const plantHasBadges = () => !!marks.get()?.items.length;

/** @param {string | null} proof Null gives the desk back to the user who is signed in. */
export function wear(proof) {
  worn.set(proof ? { proof, account: currentUser()?.name ?? "", last: now() } : null);
  changed();
}

/** The member `badge` for a request that is made now. */
export function badgeMember() {
  const proof = current()?.proof;
  wear(proof ?? null);
  return proof ? { badge: proof } : {};
}

/** Fetches the badges that work, if the server is there. */
export const fetchBadges = () => getOrRecall(marks, "/badge-marks").catch(() => undefined);

export const wearsUnknown = () => !!current() && !wearer();

/** Fetches them, and gives whether that has signed the current badge out. */
export async function checkBadges() {
  const asked = current()?.proof;
  await fetchBadges();
  const lost = !!asked && asked === current()?.proof && !wearer();
  if (lost) wear(null);
  else changed();
  return lost;
}
