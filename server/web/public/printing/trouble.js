// What is wrong with a station's labels, in sight for as long as it lasts.
import { get, routeTo } from "../core/api.js";
import { poll } from "../core/router.js";
import { t } from "../core/text.js";
import { h, live } from "../ui/dom.js";
import { button, linkButton, notice } from "../ui/parts.js";
import { isStopped } from "./status.js";

/** @import { Printer } from "../core/types.js" */
/** @typedef {{id: string, kind: string, note?: string | null}} Label */
/** @typedef {{stopped?: string | false, unknown?: number, failed: Label[], unscanned: Label[]}} Trouble */

const CHECK_MS = 2000;
const MOST_NAMED = 5;

/** @param {Label[]} labels */
const named = (labels) => labels.slice(0, MOST_NAMED).map(({ id }) => id).join(", ") + (labels.length > MOST_NAMED ? ", …" : "");

/**
 * @param {{station: string, kind: string, printer?: string | null}} place `kind` is that of its labels.
 * @param {() => unknown} reprint Prints the first label that has failed.
 * @param {AbortSignal} signal
 */
export function watchLabels({ station, kind, printer }, reprint, signal) {
  const element = h("div", { class: "printer-trouble stack slot", "aria-live": "polite" });
  const draw = live(element, (/** @type {Trouble} */ { stopped, unknown = 0, failed, unscanned }) => {
    const message = [stopped, unknown > 0 && t("print.unknown", { count: unknown })].filter(Boolean).join(" · ");
    return [
      !!message &&
        notice("warn", h("strong", {}, t("bench.printerStopped", { name: printer ?? "", message })), linkButton(t("bench.seePrinter"), "/printing", { kind: "small" })),
      failed.length > 0 &&
        notice("warn", [h("strong", {}, t("bench.labelFailed", { ids: named(failed) })), " ", failed[0].note], button(t("command.REPRINT"), reprint, { kind: "small" })),
      unscanned.length > 0 && notice("info", t("bench.labelDue", { ids: named(unscanned) })),
    ];
  });

  async function check() {
    /** @type {[Printer | undefined, Trouble]} */
    const [state, { failed, unscanned }] = await Promise.all([
      // A station may name a printer that is not there yet.
      printer ? get(routeTo("/printers/{name}", printer)).catch((error) => (error.status === 404 ? undefined : Promise.reject(error))) : undefined,
      get(routeTo("/stations/{name}/labels", station)),
    ]);
    const ours = (/** @type {Label} */ label) => label.kind === kind;
    const stopped = state ? isStopped(state.status) && state.status.message : !!printer && t("bench.noSuchPrinter");
    const printed = unscanned.filter(({ id }) => !failed.some((label) => label.id === id));
    draw({ stopped, unknown: state?.unknown, failed: failed.filter(ours), unscanned: printed.filter(ours) });
  }
  poll(signal, CHECK_MS, check);
  const checkNow = () => check().catch(() => undefined);
  checkNow();
  return { element, check: checkNow };
}
