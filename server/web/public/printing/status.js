// The states of printers, jobs and labels, and what starts or settles a print.
import { ApiError, list, path, write } from "../core/api.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t, term } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { ask, checkbox, fields, input, numberOrNone, select } from "../ui/forms.js";
import { badge } from "../ui/parts.js";

/** @import { Customer, Printer, PrinterStatus, PrintJob, Stock } from "../core/types.js" */
/** @import { Tone } from "../ui/parts.js" */

/** @type {Record<string, Tone>} */
const TONES = {
  printing: "info",
  done: "good",
  sent: "good",
  confirmed: "good",
  verified: "good",
  in_doubt: "warn",
  unknown: "warn",
  failed: "bad",
};

export const LABEL_KINDS = ["module", "box", "pallet", "shipping"];

export const lastPrinter = saved("printer", "");

/** @param {PrintJob} job */
export function jobBadge({ state, remaining, printer_status: status }) {
  if (remaining > 0 && isStopped(status)) return badge("warn", status.message);
  return badge(TONES[state] ?? "plain", term("job", state), state === "printing" ? "printer" : undefined);
}

/** @param {string} state */
export const labelBadge = (state) => badge(TONES[state] ?? "plain", term("label", state));

/** @param {PrinterStatus} status */
export const isStopped = (status) => !status.ready && !status.reasons.includes("unchecked");

/** @param {PrinterStatus} status */
export const printerBadge = (status) =>
  badge(status.ready ? "good" : isStopped(status) ? "warn" : "plain", status.message);

/** @param {Stock | undefined} stock */
export const stockText = (stock) =>
  stock &&
  t((stock.across ?? 1) > 1 ? "stock.sizeAcross" : "stock.size", {
    width: stock.width_mm,
    height: stock.height_mm,
    across: stock.across ?? 1,
  });

/**
 * @param {Printer[]} printers
 * @returns {[string, string][]}
 */
export const printerChoices = (printers) =>
  printers.map(({ name, status }) => [name, isStopped(status) ? `${name} (${status.message})` : name]);

/**
 * Asks where to print, and why if it is a reprint. Then goes to the job.
 * @param {{lot: string} | {codes: string[]} | {shipment: string}} what
 * @param {boolean} printed Whether it is known to have a label already.
 * @param {string[]} [packages] Those of a shipment, of which one may be chosen.
 */
export async function askToPrint(what, printed, packages = []) {
  /** @type {[Printer[], Customer[]]} */
  const [printers, customers] = await Promise.all([
    list("/printers"),
    "shipment" in what ? [] : list("/customers"),
  ]);
  const reason = h("div", { class: "slot" });
  const askWhy = () =>
    fill(reason, input(t("print.why"), "reason", { required: printed, hint: t("print.whyHint") }));
  if (printed) askWhy();
  const title = printed ? t("print.reprint") : t("print.print");
  ask(
    { title, submit: t("print.print") },
    [
      select(t("common.printer"), "printer", printerChoices(printers), {
        required: true,
        value: lastPrinter.get(),
      }),
      packages.length > 1 && select(t("print.package"), "package", [["", t("print.allPackages")], ...packages]),
      fields(
        input(t("print.copies"), "copies", { type: "number", min: 1, placeholder: "1" }),
        printers.some(({ sheet = "none" }) => sheet !== "none") &&
          input(t("print.firstPosition"), "first_position", { type: "number", min: 1, placeholder: "1" }),
      ),
      customers.length > 0 &&
        select(t("print.customer"), "customer", [["", t("common.none")], ...customers.map(({ name }) => name)]),
      "lot" in what && checkbox(t("print.skip"), "skip", { checked: true }),
      reason,
    ],
    async (values) => {
      lastPrinter.set(values.printer);
      try {
        const body = {
          ...what,
          ...(values.package ? { codes: [values.package] } : {}),
          printer: values.printer,
          customer: values.customer,
          reason: values.reason,
          copies: numberOrNone(values.copies),
          first_position: numberOrNone(values.first_position),
          skip_printed: "skip" in values,
        };
        const { id } = await write("POST", "/print-jobs", body);
        go(path`/printing/jobs/${id}`);
      } catch (error) {
        if (error instanceof ApiError && error.problem.code === "reason_required" && !reason.firstChild)
          askWhy();
        throw error;
      }
    },
  );
}
