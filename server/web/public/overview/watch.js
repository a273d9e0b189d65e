// Keeps the overview's figures up to date, and says so plainly when they are not.
import { request } from "../core/api.js";
import { minuteOf, timeOfDay } from "../core/clock.js";
import { poll } from "../core/router.js";
import { t } from "../core/text.js";
import { h, live } from "../ui/dom.js";
import { notice } from "../ui/parts.js";

/** @import { Overview } from "./figures.js" */

const PAUSE_MS = 5000;
const PATIENCE_MS = 20_000;
const STALE_MS = 30_000;

/**
 * Gives `show` the figures now and whenever they come again. `updated` holds their time, and `warning` is filled
 * while they are old.
 * @param {AbortSignal} signal
 * @param {(overview: Overview) => void} show
 */
export async function watchOverview(signal, show) {
  const updated = h("span", {});
  const warning = h("div", { class: "slot stale" });
  const warn = live(warning, (/** @type {string} */ since) =>
    since ? notice("bad", [h("strong", {}, t("today.stale")), " ", t("today.staleSince", { time: minuteOf(since) })]) : null,
  );
  let last = { at: "", asked: 0 };
  // The browser's own clock, which goes on while the computer sleeps.
  const judge = () => warn(Date.now() - last.asked > STALE_MS ? last.at : "");

  /** @param {number} [patience] */
  async function load(patience) {
    const asked = Date.now();
    const { at, ...overview } = await request("GET", "/overview", { patience });
    last = { at, asked };
    updated.textContent = t("today.updated", { time: timeOfDay(at) });
    show(/** @type {Overview} */ (overview));
    judge();
  }
  await load();
  poll(signal, PAUSE_MS, () => load(PATIENCE_MS));
  poll(signal, 1000, async () => judge());
  return { updated, warning };
}
