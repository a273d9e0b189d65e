// Who is signed in. The cookie is the server's and out of a script's reach; this is only what to show, and
// under whose name scans are kept while the server is away.
import { connection, IMPATIENCE_MS, request, write } from "./api.js";
import { syncClock } from "./clock.js";
import { saved } from "./saved.js";

/** @import { Answer, Schema } from "./types.js" */
/** @typedef {Schema<"Role">} Role */
/** @typedef {Answer<"/session", "POST"> & {expired?: boolean}} User */

/** @type {Role[]} Each may do what those before it may. */
export const ROLES = ["viewer", "operator", "quality", "admin"];

const memory = saved("user", /** @type {User | null} */ (null));

/** Fires "change" when someone signs in or out, in any tab, or the session ends. */
export const session = new EventTarget();

/** @param {User | null} user */
function remember(user) {
  memory.set(user);
  session.dispatchEvent(new Event("change"));
}

export const currentUser = () => memory.get();

/** @param {Role} role */
export function may(role) {
  const user = currentUser();
  return user !== null && ROLES.indexOf(user.role) >= ROLES.indexOf(role);
}

/** Asks the server who is signed in. If it is away, the last answer stands. */
export async function resume() {
  const known = await request("GET", "/session", {
    query: { optional: true },
    patience: currentUser() ? IMPATIENCE_MS : undefined,
  }).catch(() => null);
  if (known?.name) await syncClock().catch(() => undefined);
  if (known) remember(known.name ? /** @type {User} */ (known) : null);
}

/** @param {{name: string, password: string} | {token: string} | {link: string}} proof */
export async function signIn(proof) {
  const user = await write("POST", "/session", proof);
  await syncClock().catch(() => undefined);
  remember(user);
}

export async function signOut() {
  await write("DELETE", "/session");
  remember(null);
}

connection.addEventListener("unauthorized", () => {
  const user = currentUser();
  if (user && !user.expired) remember({ ...user, expired: true });
});
addEventListener(
  "storage",
  (event) => event.key === "lotmark.user" && session.dispatchEvent(new Event("change")),
);
