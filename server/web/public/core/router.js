// Moves between addresses without loading the document again.
import { isLong, queryText, withQuery } from "./api.js";

/** @import { Query } from "./api.js" */

/**
 * What a page is drawn from.
 * @typedef {object} View
 * @property {string[]} params The variable parts of its address.
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal Aborted when the page is left or drawn again.
 * @property {() => Promise<void>} refresh Draws it again.
 */

/** Fires "move" when the address has changed. */
export const router = new EventTarget();

/**
 * @param {string} address
 * @param {{replace?: boolean}} [options]
 */
export function go(address, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", address);
  router.dispatchEvent(new Event("move"));
}

/**
 * A long query is kept in the fragment, which survives a reload and is never sent to the server.
 * @param {string} base
 * @param {Query} query
 */
export const pageAddress = (base, query) =>
  isLong(query) ? `${base}#${queryText(query)}` : withQuery(base, query);

/** The query that pageAddress has put into the current address. */
export const pageQuery = () =>
  new URLSearchParams(location.search || (location.hash.includes("=") ? location.hash.slice(1) : ""));

export function followLinks() {
  addEventListener("popstate", () => router.dispatchEvent(new Event("move")));
  document.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const plainClick = !(
      event.ctrlKey ||
      event.metaKey ||
      event.shiftKey ||
      event.altKey ||
      event.defaultPrevented
    );
    if (!link || !plainClick || link.origin !== location.origin || link.pathname.startsWith("/api/")) return;
    event.preventDefault();
    go(link.pathname + link.search + link.hash);
  });
}

/**
 * Runs `work` again and again until the page is left or it gives false. After a failure, which the shell
 * shows as a lost connection or session, it tries again.
 * @param {AbortSignal} signal
 * @param {number} pauseMs
 * @param {() => Promise<boolean | void>} work
 */
export async function poll(signal, pauseMs, work) {
  do await new Promise((resolve) => setTimeout(resolve, pauseMs));
  while (!signal.aborted && (await work().catch(() => true)) !== false);
}
